"""Fails if modules import each other, apart from the imports declared to the layer check.

Imports inside functions and under TYPE_CHECKING count. import-linter's `acyclic_siblings` treats
a sub-package as one module, and does not see a circle through a package's own `__init__.py`.
"""

import sys
import tomllib
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import grimp


def main() -> None:
    settings = tomllib.loads(Path("pyproject.toml").read_text())["tool"]["importlinter"]
    declared = {line for each in settings["contracts"] for line in each.get("ignored_imports", [])}
    graph = grimp.build_graph(settings["root_package"], cache_dir=None)
    order: TopologicalSorter[str] = TopologicalSorter()
    for module in sorted(graph.modules):
        imported = sorted(graph.find_modules_directly_imported_by(module))
        order.add(module, *(each for each in imported if f"{module} -> {each}" not in declared))
    try:
        order.prepare()
    except CycleError as error:
        sys.exit("These modules import each other:\n   " + "\n-> ".join(reversed(error.args[1])))
    print(f"No import circles among {len(graph.modules)} modules.")


if __name__ == "__main__":
    main()

"""Teaches PyTensor's optional backends the package's Ops, as soon as one of them is loaded.

The backends are slow to import and have no plug-in point, and most uses never need them.
"""

from __future__ import annotations

import sys
from collections.abc import Callable
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

_waiting: dict[str, list[Callable[[], None]]] = {}


class _Watcher:
    """An import hook that runs what is waiting for a module, once that has loaded."""

    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        spec: Any = PathFinder.find_spec(name, path) if name in _waiting else None
        if spec is not None:
            load = spec.loader.exec_module

            def load_and_register(module: ModuleType) -> None:
                load(module)
                for register in _waiting.pop(name, ()):
                    register()

            spec.loader.exec_module = load_and_register
        return spec


sys.meta_path.insert(0, _Watcher())


def with_backend(backend: str) -> Callable[[Callable[[], None]], None]:
    """Decorate a function that is to run when ``"numba"`` or ``"jax"`` is available to PyTensor."""

    def schedule(register: Callable[[], None]) -> None:
        if (name := f"pytensor.link.{backend}.dispatch") in sys.modules:
            register()
        else:
            _waiting.setdefault(name, []).append(register)

    return schedule

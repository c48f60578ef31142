"""Re-executes every notebook in place.

With --check it runs them shortened, and saves nothing.
"""

import os
import sys
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient


def main(check):
    if check:
        os.environ["PMLINDLEY_SHORT_NOTEBOOKS"] = "1"
    # The kernel is started as `python`, which must be this environment's.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    for path in sorted(Path(__file__).parent.glob("*.ipynb")):
        start, notebook = time.monotonic(), nbformat.read(path, as_version=4)
        NotebookClient(notebook, timeout=900, record_timing=False).execute()
        if not check:
            nbformat.write(notebook, path)
        print(f"{path.name}: {time.monotonic() - start:.0f} s", flush=True)


if __name__ == "__main__":
    main("--check" in sys.argv[1:])

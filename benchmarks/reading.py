"""Time and memory of read_lifetimes on a million censored rows, beside pandas.read_csv.

Run as ``python benchmarks/reading.py``. Each file is read in a process of its own. The ratio is
given for that process's first reading, and for the best of five.
"""

import csv
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from pmlindley.data.reading import read_lifetimes

ROWS = 1_000_000
# How each file is written, and what pandas needs to be told to read it.
DIALECTS = {
    "comma": ({}, {}),
    "semicolon": ({"sep": ";", "decimal": ","},) * 2,
    "export": ({"lineterminator": "\r\n", "float_format": "%.2f"}, {}),
    "quoted": ({"quoting": csv.QUOTE_NONNUMERIC}, {}),
}


def peak_megabytes():
    # On Linux, ru_maxrss starts from the parent's size.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def cpu_seconds(read, path, **options):
    start = time.process_time()
    read(path, **options)
    return time.process_time() - start


def measure(path, dialect):
    options = DIALECTS[dialect][1]
    ours, theirs = [cpu_seconds(read_lifetimes, path)], []
    megabytes = peak_megabytes()
    for _ in range(5):
        theirs.append(cpu_seconds(pd.read_csv, path, **options))
        ours.append(cpu_seconds(read_lifetimes, path))
    np.testing.assert_allclose(read_lifetimes(path).time, pd.read_csv(path, **options).time)
    first, best = ours[0] / theirs[0], min(ours[1:]) / min(theirs)
    print(f"{dialect:10} {min(ours):6.2f} {first:16.1f} {best:15.1f} {megabytes:8.0f}")


def main():
    rng = np.random.default_rng(0)
    life, end = 1 + 1000 * rng.weibull(2, (2, ROWS))
    plain = pd.DataFrame({"time": np.minimum(life, end), "event": 1 * (life < end)})
    labelled = plain.assign(
        event=np.where(life < end, "failed", "suspended"),
        site=rng.choice(["North", "South", "East"], ROWS),
        age=rng.integers(20, 90, ROWS),
    )
    print("file        CPU s  x pandas, first  x pandas, best  peak MB", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "times.csv"
        for dialect, (options, _) in DIALECTS.items():
            frame = labelled if dialect in ("export", "quoted") else plain
            frame.to_csv(path, index=False, **options)
            subprocess.run([sys.executable, __file__, path, dialect], check=True)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()

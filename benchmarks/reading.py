"""Time and memory of read_lifetimes at 100,000 and 1,000,000 censored rows, beside pandas.

Run as ``python benchmarks/reading.py``. Each reading has a process of its own.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from pmlindley.data.reading import read_lifetimes

DIALECTS = {"comma": {"sep": ",", "decimal": "."}, "semicolon": {"sep": ";", "decimal": ","}}


def peak_megabytes():
    # On Linux, ru_maxrss starts from the parent's size.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def measure(path, dialect):
    start = time.process_time()
    data = read_lifetimes(path)
    seconds, megabytes = time.process_time() - start, peak_megabytes()
    start = time.process_time()
    frame = pd.read_csv(path, **DIALECTS[dialect])
    ratio = seconds / (time.process_time() - start)
    np.testing.assert_allclose(data.time, frame.time)
    print(f"{dialect:10} {len(data):>9,} {seconds:7.2f} {ratio:9.1f} {megabytes:8.0f}")


def main():
    rng = np.random.default_rng(0)
    print("dialect         rows   CPU s  x pandas  peak MB", flush=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "times.csv"
        for dialect, options in DIALECTS.items():
            for rows in (100_000, 1_000_000):
                life, end = 1000 * rng.weibull(2, (2, rows))
                frame = pd.DataFrame({"time": np.minimum(life, end), "event": 1 * (life < end)})
                frame.to_csv(path, index=False, **options)
                subprocess.run([sys.executable, __file__, path, dialect], check=True)


if __name__ == "__main__":
    measure(*sys.argv[1:]) if sys.argv[1:] else main()

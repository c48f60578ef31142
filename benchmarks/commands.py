"""Times commands in fresh processes with empty caches, and `compare` beside an earlier commit.

    python benchmarks/commands.py [versus] [each]

`versus` needs a Git checkout, and alternates the two versions. Memory is the largest sum of the
resident sizes of a command's processes.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import psutil

ROOT = Path(__file__).resolve().parent.parent
EARLIER, ROUNDS = "a22a0d0", 3
COMMANDS = (
    "--help",
    "compare glass_fibres --no-bayes",
    "compare glass_fibres --no-bayes --families all",
    "predict lung_cancer --ahead 100",
    "fit kevlar49 --family WMOPowerLindley --bayes",
    "fit million.csv --family Weibull",
    "reproduce",
)


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def resident(process):
    with suppress(psutil.Error):
        return sum(x.memory_info().rss for x in [process, *process.children(recursive=True)])
    return 0


def run(source, command, folder):
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryFile("w+") as output:
        empty = {"PYTENSOR_FLAGS": f"base_compiledir={cache}", "NUMBA_CACHE_DIR": cache}
        start, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, "-m", "pmlindley", *command.split()],
            cwd=folder,
            env=os.environ | empty | {"PYTHONPATH": str(source)},
            stdout=output,
            stderr=subprocess.DEVNULL,
        )
        while process.poll() is None:
            peak = max(peak, resident(process))
            time.sleep(0.1)
        seconds = time.perf_counter() - start
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        output.seek(0)
        return Run(seconds, peak / 1e6, output.read())


def write_sample(path, units, failures, seed):
    """Draw Weibull lifetimes, and stop the test at the last of the failures."""
    lives = np.sort(1000 * np.random.default_rng(seed).weibull(1.8, units))
    event = (np.arange(units) < failures).astype(int)
    pd.DataFrame({"time": lives.clip(max=lives[failures - 1]), "event": event}).to_csv(
        path, index=False
    )


def describe(found):
    result = json.loads(found.output)
    models = pd.DataFrame(result["models"])
    misses = [note for note in result["notes"] if note.startswith("poor sampling")]
    return (
        f"{found.seconds:.1f} s, {found.megabytes:.0f} MB, {len(models)} families, "
        f"{models.divergences.sum():.0f} divergences, R-hat up to {models.max_rhat.max():.3f}, "
        f"ESS from {models.min_ess.min():.0f}, {misses[0] if misses else 'all healthy'}"
    )


def versus(folder):
    archive = subprocess.check_output(["git", "archive", EARLIER, "pmlindley"], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder / EARLIER, filter="data")
    sources = {EARLIER: folder / EARLIER, "now": ROOT}
    for source in sources.values():
        subprocess.run([sys.executable, "-m", "compileall", "-q", source / "pmlindley"], check=True)
    for data in ("glass_fibres", "12_of_70_failed.csv"):
        ratios = []
        for seed in range(ROUNDS):
            write_sample(folder / "12_of_70_failed.csv", 70, 12, seed)
            command = f"compare {data} --seed {seed} --format json"
            runs = {name: run(source, command, folder) for name, source in sources.items()}
            ratios.append(runs[EARLIER].seconds / runs["now"].seconds)
            for name, found in runs.items():
                print(f"    {name}: {describe(found)}", flush=True)
        print(
            "compare {}: {:.1f}x ({:.1f} to {:.1f})".format(data, *np.quantile(ratios, [0.5, 0, 1]))
        )


def each(folder):
    write_sample(folder / "million.csv", 1_000_000, 700_000, 0)
    for command in COMMANDS:
        found = run(ROOT, command, folder)
        print(f"{command}: {found.seconds:.1f} s, {found.megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    parts = {"versus": versus, "each": each}
    with tempfile.TemporaryDirectory() as scratch:
        for name in sys.argv[1:] or parts:
            parts[name](Path(scratch))

"""The figures on simulation studies.

Run as ``python benchmarks/simulation.py [paper] [speed] [memory] [workers]``; the default is all.
It needs the `dask` extra. The wall times of `workers` mean something only on two idle cores.
"""

import resource
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np

import pmlindley as pml
from pmlindley.studies.simulation.papers import PAPERS

PRESET = PAPERS["al-babtain"].arguments
TRUTH = PRESET["params"][0]
# Al-Babtain et al. (2021), Table 1: the MLE's MSE at n = 400.
PRINTED = {"lam": 0.00391, "theta": 0.00207, "delta": 0.00139, "tau": 0.00174}
ALL_METHODS = {"sizes": PRESET["sizes"], "methods": "all", "start": "truth"}

simulate = partial(pml.simulate, pml.WMOPowerLindley, TRUTH, seed=1, progress=False)


def timed(function, clock=time.perf_counter):
    start = clock()
    result = function()
    return clock() - start, result


def speed():
    for start, replicates in (("truth", 1000), ("search", 200)):
        work = partial(simulate, sizes=200, start=start, replicates=replicates)
        seconds = timed(work, time.process_time)[0]
        print(f"{replicates} MLEs at n = 200, start={start}: {seconds:.1f} CPU s")


def paper():
    columns = ["crb", "mse", "mse_se", "median_abs_error", "coverage"]
    for start in ("truth", "search"):
        table = simulate(sizes=400, start=start).table.set_index("parameter")
        shared = table.iloc[0][["boundary_share", "failed_share", "fitted_cdf_error"]]
        print(f"start={start}:", ", ".join(f"{name} {x:.3g}" for name, x in shared.items()))
        print(table[columns].assign(printed=PRINTED).to_string(float_format="{:.3g}".format))


def peak_megabytes():
    # On Linux, ru_maxrss starts from the parent's size.
    status = Path("/proc/self/status")
    if status.exists():
        return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20


def one_memory(start, replicates):
    study = simulate(sizes=200, start=start, replicates=int(replicates))
    stored = study._outcomes.nbytes / study._outcomes.size
    print(f"start={start}, {replicates} replicates: peak {peak_megabytes():.0f} MB", end=", ")
    print(f"{stored:.0f} bytes stored for each fit")


def memory():
    for case in (("truth", "1000"), ("truth", "10000"), ("search", "200")):
        subprocess.run([sys.executable, __file__, "--memory", *case], check=True)


@contextmanager
def dask_cluster(workers):
    """Start the `dask scheduler` and `dask worker` commands here, and give their client."""
    from distributed import Client  # here, to keep it out of the peak memory

    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        file = str(Path(folder, "scheduler.json"))
        shared = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
        shared += ["--dashboard-address", "127.0.0.1:0"]
        for role in [["scheduler", "--port", "0"], *[["worker", "--nthreads", "1"]] * workers]:
            command = [sys.executable, "-m", "dask", *role, *shared]
            process = stack.enter_context(subprocess.Popen(command, stderr=subprocess.DEVNULL))
            stack.callback(process.terminate)
        with Client(scheduler_file=file) as client:
            client.wait_for_workers(workers, timeout=60)
            yield client


def workers(rounds=3):
    """Time one study on warm workers, by the clock; the rounds alternate the engines."""
    with dask_cluster(2) as client:
        engines = {"one process": {}, "joblib": {"n_jobs": 2}, "Dask": {"client": client}}
        studies = [partial(simulate, **ALL_METHODS, **x) for x in engines.values()]
        for study in studies:
            study(replicates=2)
        runs = [[timed(partial(x, replicates=250)) for x in studies] for _ in range(rounds)]
    assert all(study.table.equals(runs[0][0][1].table) for row in runs for _, study in row)
    seconds = np.array([[wall for wall, _ in row] for row in runs]).T
    for name, own in zip(engines, seconds, strict=True):
        middle, low, high = np.quantile(seconds[0] / own, [0.5, 0, 1])
        print(f"{name}: {np.median(own):.1f} s, speed-up {middle:.2f} ({low:.2f} to {high:.2f})")


if __name__ == "__main__":
    if sys.argv[1:2] == ["--memory"]:
        one_memory(*sys.argv[2:])
    else:
        parts = {each.__name__: each for each in (speed, paper, memory, workers)}
        for name in sys.argv[1:] or parts:
            parts[name]()

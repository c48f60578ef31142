"""Every figure in docs/simulation.md.

Run as ``python benchmarks/simulation.py [paper] [speed] [memory] [workers]``; the default is all.
Only `workers` uses wall time, and so needs two idle cores.
"""

import math
import resource
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import pmlindley as pml
from pmlindley.studies.simulation.batches import plan
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.papers import PAPERS
from pmlindley.workers import run_tasks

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


def measure_engine(name, **engine):
    """Return the seconds to start, those for the study, and those that a task adds."""
    first = timed(partial(simulate, **ALL_METHODS, replicates=2, **engine))[0]
    again = timed(partial(simulate, **ALL_METHODS, replicates=2, **engine))[0]
    seconds, study = timed(partial(simulate, **ALL_METHODS, replicates=250, **engine))
    design, result = study._design, study._outcomes[0, 0, 0]
    # These tasks carry a real design and a real result, and do no work.
    idle = partial(lambda design, result, batch: result, design, result)
    tasks = plan(design) * 10
    overhead = timed(lambda: list(run_tasks(idle, tasks, **engine)))[0] / len(tasks)
    print(
        f"{name}: start {first - again:.1f} s, study {seconds:.1f} s, task {overhead * 1e3:.1f} ms"
    )
    return first - again, seconds, overhead, study


def workers():
    from distributed import Client, LocalCluster

    _, alone, _, reference = measure_engine("one process")
    _, pooled, _, study = measure_engine("two processes", n_jobs=2)
    assert study.table.equals(reference.table)
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, **loopback) as pool,
        Client(pool) as client,
    ):
        start, clustered, overhead, study = measure_engine("two Dask workers", client=client)
    assert study.table.equals(reference.table)
    print(f"speed-up: joblib {alone / pooled:.2f}, Dask {alone / clustered:.2f}")
    measured = len(plan(reference._design))
    for replicates in (1000, 10_000):
        design = PRESET | {"replicates": replicates, "start": "truth", "seed": 1, "censoring": 0}
        tasks = len(plan(Design.of(**design)))
        one = tasks * alone / measured
        # Rounds of 100 tasks, at the pace of the two workers, with all overhead taken as serial.
        many = start + math.ceil(tasks / 100) * 2 * clustered / measured + tasks * overhead
        print(
            f"estimate for the preset, {replicates} replicates, {tasks} tasks: one core "
            f"{one:.0f} s, 100 workers {many:.0f} s, speed-up {one / many:.0f}"
        )


if __name__ == "__main__":
    if sys.argv[1:2] == ["--memory"]:
        one_memory(*sys.argv[2:])
    else:
        parts = {each.__name__: each for each in (speed, paper, memory, workers)}
        for name in sys.argv[1:] or parts:
            parts[name]()

"""Every figure in docs/simulation.md.

Run as ``python benchmarks/simulation.py [paper] [speed] [memory] [workers]``; the default is all.
It needs the `dask` extra. The wall times of `workers` mean something only on two idle cores.
"""

import math
import resource
import subprocess
import sys
import time
from collections import namedtuple
from functools import partial
from pathlib import Path

import psutil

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

Timing = namedtuple("Timing", "wall cpu serial study")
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


def all_cpu():
    """Add up the CPU seconds of this process and its workers."""
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    return sum(sum(each.cpu_times()[:2]) for each in processes)


def measure_engine(name, **engine):
    """Time a study on warm workers, and then tasks that carry its data and do no work."""
    simulate(**ALL_METHODS, replicates=2, **engine)
    work = partial(simulate, **ALL_METHODS, replicates=250, **engine)
    cpu, (wall, study) = timed(partial(timed, work), all_cpu)
    idle = partial(lambda design, result, batch: result, study._design, study._outcomes[0, 0, 0])
    tasks = plan(study._design) * 10

    def run_idle():
        return list(run_tasks(idle, tasks, **engine))

    total, (own, _) = timed(partial(timed, run_idle, time.process_time), all_cpu)
    total, own = total / len(tasks), own / len(tasks)
    print(
        f"{name}: {wall:.1f} s, {cpu:.1f} CPU s; a task adds {total * 1e3:.1f} CPU ms, "
        f"{own * 1e3:.1f} of them in the caller and the scheduler"
    )
    return Timing(wall, cpu, own, study)


def workers():
    from distributed import Client, LocalCluster  # here, to keep it out of the peak memory

    print(f"load from other work: {psutil.getloadavg()[0]:.1f} on {psutil.cpu_count()} cores")
    alone, pooled = measure_engine("one process"), measure_engine("joblib", n_jobs=2)
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, dashboard_address=None, **loopback) as pool,
        Client(pool) as client,
    ):
        simulate(**ALL_METHODS, replicates=2, client=client)
        start = max(client.run(time.process_time).values())
        clustered = measure_engine("Dask", client=client)
    for name, each in (("joblib", pooled), ("Dask", clustered)):
        assert each.study.table.equals(alone.study.table)
        wall, cpu = alone.wall / each.wall, 2 * alone.cpu / each.cpu
        print(f"{name} on two workers: speed-up {wall:.2f}, or {cpu:.2f} from CPU time")
    print(f"a worker imports and compiles for {start:.1f} CPU s")
    measured = len(plan(alone.study._design))
    for replicates in (1000, 10_000):
        design = PRESET | {"replicates": replicates, "start": "truth", "seed": 1, "censoring": 0}
        tasks = len(plan(Design.of(**design)))
        one = start + tasks * alone.cpu / measured
        many = start + math.ceil(tasks / 100) * clustered.cpu / measured + tasks * clustered.serial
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

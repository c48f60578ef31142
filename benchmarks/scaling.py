"""How time and memory grow with the sample, the families and the replicates.

    python benchmarks/scaling.py

Calls are warm. Memory is the peak of what the call allocates, traced in a second call.
"""

import time
import tracemalloc

import numpy as np

import pmlindley as pml


def measure(label, count, function):
    function()
    start = time.perf_counter()
    function()
    seconds = time.perf_counter() - start
    tracemalloc.start()
    function()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{label:<28}{count:>10,}{seconds:>10.4f} s{peak / 1e6:>10.1f} MB", flush=True)


def main():
    rng, truth = np.random.default_rng(0), {"lam": 0.75, "theta": 0.5, "delta": 0.5, "tau": 0.75}
    for family in ("Weibull", "WMOPowerLindley"):
        for rows in (100, 10_000, 100_000, 1_000_000):
            failure = pml.WMOPowerLindley.freeze(**truth).rvs(rows, seed=rng)
            limit = rng.uniform(0, 40, rows)
            data = pml.Lifetimes(np.minimum(failure, limit), failure <= limit)
            measure(f"rows, {family}", rows, lambda d=data, f=family: pml.fit(d, f))
    glass, names = pml.datasets.load("glass_fibres"), rng.permutation(list(pml.families)).tolist()
    for count in (8, 24, len(names)):
        some = names[:count]
        measure(
            "families", count, lambda x=some: pml.compare(glass, x, bayes=False, progress=False)
        )
    for count in (100, 1000, 10_000):
        design = {"sizes": [200], "replicates": count, "start": "truth", "seed": 1}
        measure("replicates", count, lambda x=design: pml.simulate("WMOPowerLindley", truth, **x))


if __name__ == "__main__":
    main()

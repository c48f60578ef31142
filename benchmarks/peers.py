"""Times pmlindley beside its peers: the same data, one run, one thread each.

    make benchmark                       # installs the peers, and runs everything
    python benchmarks/peers.py [NAME...] # see WORK for the names

A ratio is the peer's time over ours, so above 1 we are faster. Rounds alternate the two sides.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"
os.environ["MPLBACKEND"] = "agg"

import json  # noqa: E402
import subprocess  # noqa: E402
import sys  # noqa: E402
import tempfile  # noqa: E402
import time  # noqa: E402
import warnings  # noqa: E402
from pathlib import Path  # noqa: E402

import contenders  # noqa: E402
import numpy as np  # noqa: E402


def timed(function, repeats=1):
    start = time.perf_counter()
    for _ in range(repeats):
        result = function()
    return (time.perf_counter() - start) / repeats, result


def report(work, peer, ratios, ours, theirs):
    low, middle, high = np.quantile(ratios, [0, 0.5, 1])
    print(f"{work}, beside {peer}: {middle:.1f}x ({low:.1f} to {high:.1f})")
    print(f"    ours: {ours}\n    theirs: {theirs}", flush=True)


def race(work, ours, peers, rounds=7, repeats=1):
    """Time warm calls. Each side returns the objective that it reached."""
    sides = {"ours": ours, **peers}
    for function in sides.values():
        function()
    runs = [[timed(function, repeats) for function in sides.values()] for _ in range(rounds)]
    seconds, reached = np.transpose(runs, (2, 1, 0))
    lines = [
        f"{1000 * np.median(own):.2f} ms, objective {value.min():.6f} to {value.max():.6f}"
        for own, value in zip(seconds, reached, strict=True)
    ]
    for index, peer in enumerate(peers, 1):
        report(work, peer, seconds[index] / seconds[0], lines[0], lines[index])


def in_fresh_process(function, seed):
    """Run one of `contenders`' functions with nothing imported and nothing compiled."""
    with tempfile.TemporaryDirectory() as cache:
        code = f"import json, contenders; print(json.dumps(contenders.{function}({seed})))"
        seconds, done = timed(
            lambda: subprocess.run(
                [sys.executable, "-c", code],
                cwd=Path(__file__).parent,
                env=os.environ | {"PYTENSOR_FLAGS": f"base_compiledir={cache}"},
                capture_output=True,
                text=True,
                check=True,
            )
        )
    return seconds, json.loads(done.stdout.splitlines()[-1])


def posterior():
    sides = ("our_posterior", "custom_dist_posterior")
    runs = np.array([[in_fresh_process(side, seed)[1] for side in sides] for seed in range(3)])
    rates = runs[..., 1] / runs[..., 0]
    lines = (
        f"{seconds:.1f} s, smallest ESS {ess:.0f}, {divergences:.0f} divergences"
        for seconds, ess, divergences in np.median(runs, axis=0)
    )
    report("Posterior ESS a second", "pm.CustomDist", rates[:, 0] / rates[:, 1], *lines)


def cold():
    sides = ("our_global_fit", "differential_evolution_fit")
    runs = np.array([[in_fresh_process(side, seed) for side in sides] for seed in range(3)])
    lines = (f"{seconds:.2f} s, objective {value:.6f}" for seconds, value in np.median(runs, 0))
    work = "Cold start to the first global MLE, imports included"
    report(work, "differential_evolution", runs[:, 1, 0] / runs[:, 0, 0], *lines)


def new_models():
    for work, sides in contenders.new_models().items():
        race(work, *sides)


WORK = {
    "global": lambda: race("Global WMOPowerLindley MLE", *contenders.global_fit(), rounds=15),
    "replicates": lambda: race("1,000 MLEs at n = 200", *contenders.replicates(), rounds=3),
    "large": lambda: race("Weibull, 100,000 rows", *contenders.weibull(100_000), rounds=5),
    "small": lambda: race("Weibull, 100 rows", *contenders.weibull(100), repeats=10),
    "new": new_models,
    "density": lambda: race("Density and gradient at 1,000,000 values", *contenders.density()),
    "posterior": posterior,
    "cold": cold,
}

if __name__ == "__main__":
    warnings.simplefilter("ignore")  # the plain formulas overflow all the time
    for name in sys.argv[1:] or WORK:
        WORK[name]()

"""Simulation-based calibration of WMOLindley under fixed priors.

    python benchmarks/calibration.py [runs]

If sampling is right, the rank of each true value among its posterior draws is uniform.
"""

import sys
import warnings

import numpy as np
import pymc as pm
from scipy import stats

import pmlindley as pml

LOG_NORMALS = {"alpha": (0.0, 1.0), "beta": (0.0, 0.5), "a": (0.0, 0.7)}
KEPT = 99


def main(runs=100):
    warnings.simplefilter("ignore", pml.SamplingWarning)
    rng = np.random.default_rng(0)
    priors = {name: pm.LogNormal.dist(*numbers) for name, numbers in LOG_NORMALS.items()}
    ranks = {name: [] for name in [*priors, "median"]}
    for _ in range(runs):
        truth = {name: rng.lognormal(*numbers) for name, numbers in LOG_NORMALS.items()}
        law = pml.WMOLindley.freeze(**truth)
        options = {"priors": priors, "draws": 300, "tune": 300, "chains": 2, "seed": rng}
        posterior = pml.sample(law.rvs(40, seed=rng), "WMOLindley", **options).idata.posterior
        for name, value in (truth | {"median": law.median()}).items():
            ranks[name].append((posterior[name].values.ravel()[::6][:KEPT] < value).sum())
    for name, found in ranks.items():
        counts = np.bincount(np.array(found) // 10, minlength=10)
        print(f"{name:<7} ranks by tenth {counts}, p = {stats.chisquare(counts).pvalue:.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

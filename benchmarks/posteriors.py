"""Times a study of Weibull posteriors at n = 50, and prints it beside the MLE.

python benchmarks/posteriors.py [REPLICATES [N_JOBS]]

The wall time includes starting the workers, and means something only on idle cores.
"""

import sys
import time

import pymc as pm

import pmlindley as pml

CASES = {
    "complete samples, default priors": {"sizes": 50},
    "25 failures with a removal at each, gamma priors": {
        "removals": [1] * 25,
        "priors": {"alpha": pm.Gamma.dist(2, 1), "beta": pm.Gamma.dist(1, 1)},
    },
}
COLUMNS = ["method", "parameter", "bias", "mse", "crb", "coverage", "unhealthy_share"]


def main(replicates=1000, n_jobs=2):
    options = {"methods": ["mle", "bayes"], "replicates": replicates, "n_jobs": n_jobs, "seed": 1}
    for title, case in CASES.items():
        began = time.perf_counter()
        study = pml.simulate("Weibull", {"alpha": 2, "beta": 1}, progress=False, **options, **case)
        seconds = time.perf_counter() - began
        print(f"\n{replicates:,} posteriors, {title}: {seconds:.0f} s with n_jobs={n_jobs}")
        print(study.table[COLUMNS].round(4).to_string(index=False))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

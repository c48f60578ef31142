"""Effective draws a second for censored Weibull regressions, beside Bambi's own Weibull family.

    python benchmarks/versus_bambi.py [rounds]

Both run four chains of nutpie on every core, with 500 tuning steps and 1,000 draws, and their own
priors and step sizes. A call is timed from the data to the draws, after one that is not timed. The
ESS is the smallest among the shape, the coefficients and the groups' standard deviation.
"""

import logging
import sys
import time
import warnings

import arviz as az
import bambi as bmb
import numpy as np
from regressions import clinics

import pmlindley as pml

GROUPED = clinics(np.random.default_rng(0), 100, 2000, 0.5)[0]
#: The data, the formula, and the names of the scalars here and in Bambi.
CASES = {
    "lung_cancer": (
        pml.datasets.load("lung_cancer"),
        "age + sex",
        ["alpha", "age", "sex[T.male]"],
        ["alpha", "age", "sex"],
    ),
    "100 groups, 2,000 rows": (
        GROUPED,
        "x + (1 | clinic)",
        ["alpha", "x", "sd_clinic"],
        ["alpha", "x", "1|clinic_sigma"],
    ),
}


def ours(data, formula, seed):
    return pml.sample(data, "Weibull", formula=formula, seed=seed).idata


def theirs(data, formula, seed):
    frame = data.covariates.assign(time=data.time, status=np.where(data.event, "none", "right"))
    model = bmb.Model(f"censored(time, status) ~ {formula}", frame, family="weibull", link="log")
    options = {"inference_method": "nutpie", "random_seed": seed, "progressbar": False}
    return model.fit(draws=1000, tune=500, chains=4, **options)


def measure(sample, data, formula, names, seed):
    """Return the wall time, the CPU time and the ESS."""
    began = np.array([time.perf_counter(), time.process_time()])
    posterior = sample(data, formula, seed)["posterior"]
    seconds = np.array([time.perf_counter(), time.process_time()]) - began
    return *seconds, min(float(az.ess(posterior[x].values.reshape(4, -1))) for x in names)


def main(rounds=3):
    for label, (data, formula, *names) in CASES.items():
        sides = list(zip((ours, theirs), names, strict=True))
        runs = [[measure(f, data, formula, x, i) for f, x in sides] for i in range(1 + rounds)]
        runs = np.array(runs[1:])
        rates = runs[..., 2:] / runs[..., :2]
        wall, cpu = np.median(rates[:, 0] / rates[:, 1], axis=0)
        print(f"{label}: {wall:.1f} times Bambi's ESS a second, and {cpu:.1f} by CPU time")
        for side, figures in zip(("pmlindley", "Bambi"), np.median(runs, axis=0), strict=True):
            print("  {}: {:.2f} s, {:.2f} s of CPU, ESS {:.0f}".format(side, *figures))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    logging.disable(logging.WARNING)
    main(*map(int, sys.argv[1:]))

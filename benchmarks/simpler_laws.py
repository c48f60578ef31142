"""Measures when a law with two parameters serves better than a headline family.

    python benchmarks/simpler_laws.py [SAMPLES]

The first table ranks both kinds on the data sets. The second fits both to simulated samples.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import pmlindley as pml

HEADLINE = ["WMOPowerLindley", "WMOLindley", "EPLLogarithmic", "WMOPowerLomax", "OLLLWeibull"]
SIMPLE = ["Exponential", "Weibull", "Gamma", "LogNormal", "LogLogistic"]
# The papers' eight samples, and a censored one.
DATA_SETS = [
    "glass_fibres",
    "kevlar49",
    "bladder_cancer",
    "kevlar373",
    "guinea_pigs",
    "indomethacin",
    "windshield",
    "turbocharger",
    "lung_cancer",
]
RIVALS = ("Weibull", "WMOPowerLindley")
SIZES = (30, 100, 300)
SHARES = (0.01, 0.5)


def on_data(name):
    """Set the best headline family whose fit converged beside the best simple law."""
    data = pml.datasets.load(name)
    result = pml.compare(data, HEADLINE + SIMPLE, bayes=False)
    table = result.table
    simple = table.loc[SIMPLE, "aic"].idxmin()
    headline = table.loc[HEADLINE].query("status == 'converged'")["aic"].idxmin()
    gains = table.loc[simple, ["aic", "bic"]] - table.loc[headline, ["aic", "bic"]]
    converged = (table.loc[HEADLINE, "status"] == "converged").sum()
    about = {"data": name, "n": data.n, "simple": simple, "headline": headline}
    return about | gains.astype(float).round(1).to_dict() | {"converged": converged}


def on_samples(truth, size, samples):
    """Return each rival's median error in each quantile, in percent, and how often AIC takes it."""
    rng, rows = np.random.default_rng(size), []
    for _ in range(samples):
        times = truth.rvs(size, seed=rng)
        fits = {name: pml.fit(times, name) for name in RIVALS}
        for name, fit in fits.items():
            errors = 100 * np.abs(fit.distribution.ppf(SHARES) / truth.ppf(SHARES) - 1)
            is_best = fit.aic == min(each.aic for each in fits.values())
            rows.append((name, *errors, 100 * is_best, 100 * (fit.status == "converged")))
    columns = ["fitted", "B1", "median", "best AIC", "converged"]
    summaries = {"B1": "median", "median": "median", "best AIC": "mean", "converged": "mean"}
    return pd.DataFrame(rows, columns=columns).groupby("fitted", sort=False).agg(summaries)


def main(samples=200):
    """Print both tables."""
    warnings.simplefilter("ignore")
    print(pd.DataFrame(map(on_data, DATA_SETS)).to_string(index=False), flush=True)
    glass = pml.datasets.load("glass_fibres")
    for name in RIVALS:
        truth = pml.fit(glass, name).distribution
        for size in SIZES:
            print(f"\n{samples} samples of {size} from {name}, as fitted to glass_fibres")
            print(on_samples(truth, size, samples).round(1), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

"""How often one model's forecasts, contrasts and conditional predictions hold the truth.

    python benchmarks/predictions.py [samples] [fit | posterior]

Lives are Weibull with shape 2, and twice as long where x is 1. The model is the true one.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy import integrate

import pmlindley as pml

# The units, the greatest age at which one is seen, and how its time is recorded.
DESIGNS = {
    "100 units, 33% censored": (100, 4.0, "exact"),
    "300 units, 94% censored": (300, 0.55, "exact"),
    "5,000 units, 98% censored": (5000, 0.35, "exact"),
    "100 units, tied": (100, 4.0, "rounded"),
    "100 units, in intervals": (100, 4.0, "inspected"),
    "20 groups of 10": (200, 2.0, "grouped"),
}
GROUP_SD = 0.4
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(30)


def survival(t, x, sd):
    return np.exp(-((t / 2**x / np.exp(sd * NODES)) ** 2)) @ WEIGHTS / WEIGHTS.sum()


def draw(size, end, how, rng):
    """Return a sample, and the lives that its survivors have left."""
    x, group = np.arange(size) % 2, np.arange(size) // 10
    effects = rng.normal(0, GROUP_SD * (how == "grouped"), size)[group]
    life, age = 2**x * np.exp(effects) * rng.weibull(2, size), rng.uniform(0, end, size)
    step = {"rounded": 0.1, "inspected": 0.5}.get(how)
    age = np.ceil(age / step) * step if step else age
    failed, covariates = life <= age, {"x": x, "group": group}
    if how == "inspected":
        lower = np.where(failed, np.floor(life / step) * step, age)
        upper = np.where(failed, lower + step, np.inf)
        data = pml.Lifetimes.from_intervals(lower, upper, covariates=covariates)
    else:
        time = np.maximum(np.round(life / step), 1) * step if step else life
        data = pml.Lifetimes(np.where(failed, time, age), failed, covariates=covariates)
    return data, (life - age)[~failed]


def answers(result, left, end, sd):
    """Return each question's table with its truth."""
    age, at, one, zero = end / 8, end / 3, {"x": 1}, {"x": 0}
    areas = [integrate.quad(survival, 0, at, (x, sd))[0] for x in (1, 0)]
    return {
        "forecast, a short way": (result.forecast(end / 10), (left <= end / 10).sum()),
        "forecast, as far again": (result.forecast(end), (left <= end).sum()),
        "survival given an age": (
            result.predict("survival", at, covariates=zero, given=age),
            survival(at, 0, sd) / survival(age, 0, sd),
        ),
        "restricted mean": (result.predict("restricted_mean", at, covariates=zero), areas[1]),
        "its difference": (result.contrast("restricted_mean", at, one, zero), np.subtract(*areas)),
        "ratio of medians": (result.contrast("quantile", 0.5, one, zero, "ratio"), 2.0),
        "averaged survival": (
            result.predict("survival", at, average=True),
            (survival(at, 0, sd) + survival(at, 1, sd)) / 2,
        ),
    }


def coverage(design, samples, method):
    (size, end, how), rows, rng = DESIGNS[design], [], np.random.default_rng(2026)
    formula, sd = ("x + (1 | group)", GROUP_SD) if how == "grouped" else ("x", 0.0)
    # Group effects and posteriors are slow.
    for seed in range(samples // 4 if how == "grouped" else samples):
        data, left = draw(size, end, how, rng)
        if method == "fit":
            result = pml.fit(data, "Weibull", formula=formula)
        else:
            result = pml.sample(data, "Weibull", formula=formula, seed=seed)
        found = answers(result, left, end, sd).items()
        rows.append(
            {x: table["lower"][0] <= truth <= table["upper"][0] for x, (table, truth) in found}
        )
    return pd.DataFrame(rows).mean()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    samples, method = int(sys.argv[1]) if sys.argv[1:] else 400, (sys.argv[2:] or ["fit"])[0]
    table = pd.DataFrame({design: coverage(design, samples, method) for design in DESIGNS})
    print(table.T.round(3).to_string())

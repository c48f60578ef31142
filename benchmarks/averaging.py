"""How often a comparison's averaged intervals hold the truth, under each way of weighting.

    python benchmarks/averaging.py run FILE [--bayes] [--samples 100] [--first 0]
    python benchmarks/averaging.py show FILE

`run` appends to a CSV file, a sample of every cell at a time, so it can be stopped and shared out.
"""

import argparse
import copy
import itertools
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

import pmlindley as pml
from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.uncertainty.bands import by_the_curvature

SEED, SHARES = 2026, np.array([0.01, 0.1, 0.5, 0.9])
ASKED = PredictionAsked("quantile", SHARES)
# Quantile functions. The last four are not in the default set, and the last two in no catalogue.
LAWS = {
    "Weibull": stats.weibull_min(1.5).ppf,
    "log-normal": stats.lognorm(0.8).ppf,
    "log-logistic": stats.fisk(2.5).ppf,
    "gamma": stats.gamma(3).ppf,
    "Gompertz": stats.gompertz(0.2).ppf,
    "inverse Gaussian": stats.invgauss(0.7).ppf,
    "folded normal": stats.foldnorm(2).ppf,
    "log-Student": lambda q: np.exp(0.5 * stats.t(5).ppf(q)),
}
# The size, the share censored, and how.
DESIGNS = {
    "30, complete": (30, 0.0, "fixed"),
    "300, complete": (300, 0.0, "fixed"),
    "60, 50% at random": (60, 0.5, "random"),
    "100, 80% at random": (100, 0.8, "random"),
    "30, 80% at a fixed end": (30, 0.8, "fixed"),
    "300, 80% at a fixed end": (300, 0.8, "fixed"),
    "100, 30%, in ten intervals": (100, 0.3, "inspected"),
}
BAYESIAN_DESIGNS = ["30, complete", "100, 80% at random"]


def draw(law, design, rng):
    """Return a sample with two failures or more, its unit of time, and the lives left."""
    size, share, how = design
    end = law(1 - share) if share else np.inf
    if how == "random":
        grid = law((np.arange(200) + 0.5) / 200)
        end = optimize.brentq(lambda top: np.minimum(grid / top, 1).mean() - share, 1e-6, 1e6)
    while True:
        unit = 10 ** rng.uniform(0, 3)  # the Lindley families have no scale
        lives = unit * law(rng.random(size))
        limits = unit * end * (rng.random(size) if how == "random" else np.ones(size))
        if (failed := lives <= limits).sum() >= 2:
            break
    if how == "inspected":
        step = unit * end / 10
        lower = step * np.minimum(np.floor(lives / step), 10)
        data = pml.Lifetimes.from_intervals(lower, np.where(failed, lower + step, np.inf))
    else:
        data = pml.Lifetimes(np.minimum(lives, limits), failed)
    return data, unit, (lives - limits)[~failed]


def wald(fit):
    """Return the log quantiles and their standard errors."""
    request = ASKED.put_to(fit._context)
    centre, _, upper = by_the_curvature(fit._problem, fit._estimate, request.transformed, 0.95)
    return centre, (upper - centre) / stats.norm.ppf(0.975)


def plain_mixture(result):
    """Mix the converged fits' normal laws by Akaike weight, without GeneralizedGamma."""
    fits = [x for x in result.fits.values() if x.status == "converged"]
    fits = [x for x in fits if x.family is not pml.GeneralizedGamma]
    weights = np.exp((fits[0].aic - np.array([x.aic for x in fits])) / 2)
    centres, errors = np.array([wald(x) for x in fits]).transpose(1, 2, 0)
    low, high = np.full((2, 4), -50.0), np.full((2, 4), 50.0)
    for _ in range(30):
        middle = (low + high) / 2
        mass = np.nan_to_num(stats.norm.cdf(middle[..., None], centres, errors)) @ weights
        is_low = mass < np.c_[[0.025, 0.975]] * weights.sum()
        low, high = np.where(is_low, middle, low), np.where(is_low, high, middle)
    return np.exp(low)


def reweighted(result, weights):
    average = copy.copy(result._average)
    weights = weights.where(result.weights > 0, 0.0).fillna(0.0)
    average.weights = weights / weights.sum()
    return average.answer(ASKED)[["lower", "upper"]].to_numpy().T


def intervals(result):
    """Return the two ends for each share, by method."""
    centre, error = wald(next(iter(result.fits.values())))
    found = {
        "best AIC": np.exp(centre + np.c_[[-1.96, 1.96]] * error),
        "plain mixture": plain_mixture(result),
        "predict": result.predict("quantile", SHARES)[["lower", "upper"]].to_numpy().T,
        "weights of exp(-difference / 2)": reweighted(result, result.weights**1.5),
        "weights of exp(-difference / 4)": reweighted(result, result.weights**0.75),
    }
    if result.posteriors:
        found["stacking weights"] = reweighted(result, result.table["stacking_weight"] + 1e-9)
        found["best LOO"] = reweighted(result, 1.0 * (result.weights == result.weights.max()))
    return found


def one_sample(law, design, number, bayes):
    rng = np.random.default_rng([SEED, number, [*LAWS].index(law), [*DESIGNS].index(design)])
    data, unit, left = draw(LAWS[law], DESIGNS[design], rng)
    result = pml.compare(data, bayes=bayes, seed=number, progress=False)
    truth, cell = unit * LAWS[law](SHARES), {"law": law, "design": design, "sample": number}
    for method, (lower, upper) in intervals(result).items():
        for share, *values in zip(SHARES, truth, lower, upper, strict=True):
            own = dict(zip(("truth", "lower", "upper"), values, strict=True))
            yield cell | {"method": method, "target": f"{share:.0%}"} | own
    if len(left):
        ahead = data.lower.max() / 2
        lower, upper = result.forecast(ahead).loc[0, ["lower", "upper"]]
        own = {"truth": (left <= ahead).sum(), "lower": lower, "upper": upper}
        yield cell | {"method": "forecast", "target": "failures"} | own


def run(path, bayes, first, samples):
    warnings.simplefilter("ignore")
    for number in range(first, first + samples):
        cells = itertools.product(LAWS, BAYESIAN_DESIGNS if bayes else DESIGNS)
        rows = [row for cell in cells for row in one_sample(*cell, number, bayes)]
        pd.DataFrame(rows).to_csv(path, mode="a", header=not path.exists(), index=False)
        print(f"sample {number} of each cell is done", flush=True)


def show(path):
    rows = pd.read_csv(path)
    rows["exists"] = np.isfinite(rows["lower"] + rows["upper"])
    rows["covers"] = (rows["lower"] <= rows["truth"]) & (rows["truth"] <= rows["upper"])
    forecasts, rows = rows[rows["method"] == "forecast"], rows[rows["method"] != "forecast"]
    keys = ["law", "design", "sample", "target"]
    widths = rows.assign(width=np.log(rows["upper"] / rows["lower"])).set_index(keys)
    plain = widths.loc[widths["method"] == "plain mixture", "width"]
    rows = widths.assign(width=widths["width"].to_numpy() / plain.loc[widths.index].to_numpy())
    cells = rows.groupby(["method", "law", "design", "target"])["covers"].mean()
    overall = rows.groupby("method", sort=False).agg(
        {"exists": "mean", "covers": "mean", "width": "median"}
    )
    overall["cells under 0.88"] = (cells < 0.88).groupby("method").sum()
    ours, own_cells = rows[rows["method"] == "predict"], cells["predict"]
    tables = [
        overall,
        rows.pivot_table("covers", "method", "target", sort=False),
        ours.pivot_table("covers", "design", "target", sort=False),
        ours.pivot_table("covers", "law", "target", sort=False),
        ours.pivot_table("width", "design", "target", "median", sort=False),
        own_cells[own_cells < 0.88].sort_values(),
        forecasts.pivot_table("covers", "law", "design", sort=False, margins=True),
    ]
    print(f"{len(ours) // 4} samples, in {len(own_cells)} cells")
    print(*(table.round(3).to_string() for table in tables), sep="\n\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=["run", "show"])
    parser.add_argument("file", type=Path)
    parser.add_argument("--bayes", action="store_true")
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--first", type=int, default=0)
    given = parser.parse_args()
    if given.action == "run":
        run(given.file, given.bayes, given.first, given.samples)
    show(given.file)

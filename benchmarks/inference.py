"""Do the intervals cover, and do the tests hold their size, under every scheme of censoring?

    python benchmarks/inference.py [share of the samples] [CSV file]    runs it, on every core
    python benchmarks/inference.py table [CSV file]                     prints the manual's tables

Samples are censored here, with no code of the package, and every scheme is left to be inferred.
A missing interval is a miss. An error is silent if no InferenceWarning or SamplingWarning came
with it. Tests use 19 refits, with which a 5% test is exact for a pivot.
"""

import sys
import warnings
import zlib
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

import pmlindley as pml
from pmlindley.progress import show_progress
from pmlindley.workers import run_tasks

RESULTS = Path(__file__).with_suffix(".csv")
TRUTHS = {
    "Weibull": (1.5, 10.0),
    "WMOLindley": (0.8, 1.5, 1.5),
    "WMOPowerLindley": (0.5, 1.5, 0.75, 1.5),
    "WMOPowerLomax": (1.5, 1.5, 1.5, 2.0, 1.5),
    "EPLLogarithmic": (1.5, 1.0, 0.5, 1.5),
    "OLLLWeibull": (1.5, 1.0, 1.0, 1.5),
}
SCHEMES = (
    "complete",
    "fixed end",
    "stop at a failure",
    "progressive",
    "random",
    "ends by group",
    "rounded",
    "common inspections",
    "own inspections",
    "regression",
)
SHARES = np.array([0.01, 0.1, 0.5, 0.9])
# Samples in a cell. One in so many also gets the slow procedures.
SAMPLES = {"Weibull": (150, 6), "others": (60, 10)}
# Weibull's Wald intervals are quick and nearest to the mark, so they go on to this many samples.
WALD_SAMPLES = 1000


def cells():
    """Give Weibull every cell, and each headline family four, so that each cell has one of them."""
    pairs = list(product(SCHEMES, (50, 200)))
    others = list(TRUTHS)[1:]
    return [("Weibull", *x) for x in pairs] + [(others[i % 5], *x) for i, x in enumerate(pairs)]


def progressive(times, rng):
    """Withdraw two survivors at every third failure."""
    running, seen, removed = list(np.sort(times)), [], []
    while running:
        seen.append(running.pop(0))
        removed.append(min(2 * (len(seen) % 3 == 0), len(running)))
        for _ in range(removed[-1]):
            running.pop(rng.integers(len(running)))
    return pml.Lifetimes.progressive(seen, removed)


def inspected(times, looks):
    looks = np.broadcast_to(looks, (len(times), looks.shape[-1]))
    before = looks < times[:, None]
    lower, upper = np.where(before, looks, 0).max(1), np.where(before, np.inf, looks).min(1)
    return pml.Lifetimes.from_intervals(lower, upper)


def observe(law, times, scheme, rng):
    """Return a sample, and its formula. A unit with x = 0 has the law itself."""
    n, spread, columns, limit = len(times), law.ppf(0.75) - law.ppf(0.25), None, np.inf
    if scheme == "progressive":
        return progressive(times, rng), None
    if scheme == "common inspections":
        return inspected(times, law.ppf(0.9) * np.arange(1, 9) / 8), None
    if scheme == "own inspections":
        gaps = law.ppf(0.9) / 8 * rng.uniform(0.3, 1.7, (n, 8))
        return inspected(times, gaps.cumsum(axis=1)), None
    if scheme == "rounded":
        step = float(f"{spread / 8:.1g}")
        times = np.round(np.round(times / step).clip(1) * step, 9)
    elif scheme == "fixed end":
        limit = law.ppf(0.6)
    elif scheme == "stop at a failure":
        limit = np.sort(times)[int(0.6 * n) - 1]
    elif scheme == "ends by group":
        columns = {"x": np.arange(n) % 2}
        times = times * np.exp(-2.0 * columns["x"])
        limit = np.where(columns["x"], law.ppf(0.3) * np.exp(-2), law.ppf(0.8))
    elif scheme != "complete":
        limit = rng.uniform(0, 1.5 * law.ppf(0.9), n)
    if scheme == "regression":
        columns = {"x": rng.normal(size=n)}
        times = times * np.exp(0.5 * columns["x"])
    data = pml.Lifetimes(np.minimum(times, limit), times <= limit, covariates=columns)
    return data, columns and "x"


def attempt(function):
    """Return what a procedure gave, or None if it refused, and whether it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            result = function()
        except ValueError:
            return None, True
    return result, any(x.category in (pml.InferenceWarning, pml.SamplingWarning) for x in caught)


def intervals(procedure, function, truth):
    table, warned = attempt(function)
    for row, (target, value) in enumerate(truth.items()):
        ends = (np.nan, np.nan) if table is None else table[["lower", "upper"]].iloc[row]
        yield procedure, target, not min(ends) <= value <= max(ends), warned


def rejection(procedure, function):
    p_value, warned = attempt(function)
    yield procedure, "", p_value is not None and p_value <= 0.05, warned


def one_sample(family, scheme, n, number):
    """Yield each procedure and target, whether it missed or rejected, and whether it warned."""
    rng = np.random.default_rng([zlib.crc32(f"{family} {scheme}".encode()), n, number])
    law, is_weibull = pml.families[family].freeze(*TRUTHS[family]), family == "Weibull"
    data, formula = observe(law, law.rvs(n, seed=rng), scheme, rng)
    fit, unit = pml.fit(data, family, formula=formula), formula and {"x": 0}
    lives = dict(zip((f"{x:.0%}" for x in SHARES), law.ppf(SHARES), strict=True))
    params = {name: float(value) for name, value in law.params.items()}
    is_slow = number % SAMPLES["Weibull" if is_weibull else "others"][1] == 0

    def predicted(kind):
        options = {"kind": kind, "replicates": 199 if is_weibull else 99, "seed": rng}
        return lambda: fit.predict("quantile", SHARES, covariates=unit, **options)

    def posterior():
        post = pml.sample(data, family, formula=formula, seed=rng)
        return post.predict("quantile", SHARES, covariates=unit)

    def fit_test(fitted):
        return lambda: fitted.gof(bootstrap=19, seed=rng)["ad_p_bootstrap"]

    def ratio_test(null, alternative, **options):
        return lambda: pml.likelihood_ratio_test(null, alternative, **options).p_value

    if number >= SAMPLES["Weibull"][0]:
        yield from intervals("quantile, default", predicted(None), lives)
        yield from intervals("quantile, Wald", predicted("wald"), lives)
        yield from intervals("parameter, Wald", fit.confint, params)
        return
    shape = next(x for x in params if x not in fit._model.baseline._law.scale_parameters)
    pair = pml.fit(data, family, formula=formula, fixed={shape: params[shape]}), fit
    if family == "WMOLindley" and not formula:
        pair = fit, pml.fit(data, "WMOPowerLindley")
    yield from intervals("quantile, default", predicted(None), lives)
    yield from intervals("quantile, Wald", predicted("wald"), lives)
    yield from intervals("quantile, profile", predicted("profile"), lives)
    yield from intervals("parameter, Wald", fit.confint, params)
    yield from rejection("test of fit", fit_test(fit))
    yield from rejection("likelihood ratio, chi-squared", ratio_test(*pair))
    if number % 2 == 0:
        yield from intervals("quantile, bootstrap", predicted("bootstrap"), lives)
    if is_slow or is_weibull:
        yield from intervals("parameter, profile", lambda: fit.confint("profile"), params)
        yield from rejection(
            "likelihood ratio, bootstrap", ratio_test(*pair, bootstrap=19, seed=rng)
        )
    if is_slow:
        yield from intervals("quantile, posterior", posterior, lives)
        # Two units in five are weak, with lives a tenth as long.
        times = law.rvs(n, seed=rng) * np.where(rng.random(n) < 0.4, 0.1, 1.0)
        mixed = pml.fit(observe(law, times, scheme, rng)[0], family, formula=formula)
        yield from rejection("power, test of fit", fit_test(mixed))
    if is_slow and is_weibull:
        null = pml.fit(data, family, formula=formula, fixed={shape: 1.0})
        yield from rejection(
            "power, likelihood ratio", ratio_test(null, fit, bootstrap=19, seed=rng)
        )


def run_one(task):
    with show_progress("", None, enabled=False):  # which silences the bootstraps inside it
        return [(*task[:3], *row) for row in one_sample(*task)]


def write(rows, path):
    keys = ["family", "scheme", "n", "procedure", "target"]
    frame = pd.DataFrame(rows, columns=[*keys, "wrong", "warned"])
    frame = frame.assign(silent=frame.wrong & ~frame.warned, samples=1)
    frame.groupby(keys)[["samples", "wrong", "warned", "silent"]].sum().to_csv(path)


def run(share=1.0, path=RESULTS):
    counts = {x: WALD_SAMPLES if x[0] == "Weibull" else SAMPLES["others"][0] for x in cells()}
    counts = {x: round(float(share) * count) for x, count in counts.items()}
    tasks = [(*cell, number) for cell, count in counts.items() for number in range(count)]
    # The cells advance together, so that the file can be read on the way.
    tasks.sort(key=lambda task: task[3] / counts[task[:3]])
    rows = []
    with show_progress("Samples", len(tasks)) as advance:
        for done, (_, found) in enumerate(run_tasks(run_one, tasks, n_jobs=-1)):
            rows += found
            advance(1, "")
            if done % 200 == 0:
                write(rows, path)
    write(rows, path)


def tabulated(frame, by):
    """Pool the cells; a row has one figure for each procedure, with its Monte Carlo error."""
    targets = frame.groupby([by, "procedure", "target"])[["samples", "wrong", "silent"]].sum()
    shares = targets.div(targets.samples, axis=0).assign(samples=targets.samples)
    worst = shares.groupby([by, "procedure"]).max()

    def cell(row):
        is_interval = row.name[1].startswith(("quantile", "parameter"))
        error = 100 * np.sqrt(row.wrong * (1 - row.wrong) / row.samples)
        text = f"{100 * (1 - row.wrong if is_interval else row.wrong):.0f} ± {error:.0f}"
        return text + f" ({100 * row.silent:.0f})" * bool(row.silent < row.wrong - 0.005)

    return worst.apply(cell, axis=1).unstack()


def table(path=RESULTS):
    frame = pd.read_csv(path, keep_default_na=False)
    is_weibull = frame.family == "Weibull"
    frame["n"] = "n = " + frame.n.astype(str)
    parts = [(is_weibull, "scheme"), (is_weibull, "n"), (~is_weibull, "family")]
    pooled = frame[~is_weibull].assign(family="All five")
    rows = pd.concat([*(tabulated(frame[x], by) for x, by in parts), tabulated(pooled, "family")])
    for words in ("quantile|parameter", "ratio|fit"):
        own = rows.filter(regex=words).fillna("")
        for cells_of_row in [["", *own.columns], ["---"] * (own.shape[1] + 1), *own.itertuples()]:
            print("|", " | ".join(cells_of_row), "|")
        print()
    checked = frame[~frame.procedure.str.startswith("power")]
    chance = stats.binom.sf(checked.silent - 1, checked.samples, 0.1)
    print(f"Of {len(checked)} counts, these are silently wrong over 10% of the time, at p < 0.05:")
    print(checked[chance < 0.05].to_string())


if __name__ == "__main__":
    table(*sys.argv[2:]) if sys.argv[1:2] == ["table"] else run(*sys.argv[1:])

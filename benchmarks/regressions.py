"""How fast are regressions, do their intervals cover, and does the shortened search suffice?

    python benchmarks/regressions.py [timings | coverage [samples] | search [samples]]

Each timing is the first call in a process of its own, with compilation, and then a second call.
Memory is the peak of what a third call allocates.
"""

import sys
import time
import tracemalloc
import warnings
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context

import numpy as np

import pmlindley as pml
from pmlindley.estimation.search.multistart import search_from

SHAPE, SCALE = 1.5, 10.0


def censored(rng, failure, covariates, horizon=30.0):
    limit = rng.uniform(0, horizon, len(failure))
    return pml.Lifetimes(np.minimum(failure, limit), failure <= limit, covariates=covariates)


def weibull_times(rng, log_hazard_ratio, shape=SHAPE):
    exposure = rng.exponential(size=len(log_hazard_ratio)) * np.exp(-log_hazard_ratio)
    return SCALE * exposure ** (1 / shape)


def wide(rng):
    design = rng.normal(size=(20, 100_000))
    columns = {f"x{i}": column for i, column in enumerate(design)}
    data = censored(rng, weibull_times(rng, rng.normal(0, 0.2, 20) @ design), columns)
    return lambda: pml.fit(data, "Weibull", formula=" + ".join(columns)).status


def many_levels(levels, is_censored, rng):
    batch = np.arange(2000) % levels
    failure, columns = weibull_times(rng, rng.normal(0, 0.5, levels)[batch]), {"batch": batch}
    complete = pml.Lifetimes(failure, covariates=columns)
    data = censored(rng, failure, columns) if is_censored else complete
    return lambda: pml.fit(data, "Weibull", formula="C(batch)").status


def clinics(rng, groups, rows, sd):
    x, clinic, effects = rng.normal(size=rows), np.arange(rows) % groups, rng.normal(0, sd, groups)
    failure = weibull_times(rng, 0.5 * x + effects[clinic])
    return censored(rng, failure, {"x": x, "clinic": clinic}), effects


def grouped(is_bayesian, rng):
    arguments, formula = (clinics(rng, 100, 2000, 0.5)[0], "Weibull"), "x + (1 | clinic)"
    if is_bayesian:
        return lambda: pml.sample(*arguments, formula=formula, seed=1).message
    return lambda: pml.fit(*arguments, formula=formula).status


TIMED = {
    "100,000 rows, 20 covariates": wide,
    "500 levels, complete": partial(many_levels, 500, False),
    "999 levels, complete": partial(many_levels, 999, False),
    "100 groups, MLE": partial(grouped, False),
    "100 groups, posterior": partial(grouped, True),
    "500 levels, censored": partial(many_levels, 500, True),
    "999 levels, censored": partial(many_levels, 999, True),
}


def measure(label):
    warnings.simplefilter("ignore")
    call, seconds = TIMED[label](np.random.default_rng(0)), []
    for _ in range(2):
        start = time.perf_counter()
        verdict = call()
        seconds.append(time.perf_counter() - start)
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    return f"{label:<30}{seconds[0]:>8.2f} s{seconds[1]:>8.2f} s{peak:>8.0f} MB  {verdict}"


def timings():
    for label in TIMED:
        with ProcessPoolExecutor(1, get_context("spawn")) as process:
            print(process.submit(measure, label).result(), flush=True)


def one_replicate(rng, n=200):
    """Yield each claim's label, and whether it held in one new sample."""

    def covered(label, data, family, formula, **truth):
        fit = pml.fit(data, family, formula=formula)
        for name, (lower, upper) in fit.summary().loc[[*truth], ["lower", "upper"]].iterrows():
            yield f"{label}: {name}", lower < truth[name] < upper
        yield f"{label}: converged", fit.status == "converged"
        return fit

    x = rng.normal(size=n)
    columns = {"x": x, "arm": np.arange(n) % 2, "noise": rng.normal(size=n)}
    data = censored(rng, weibull_times(rng, 0.5 * x), columns)
    null = yield from covered("hazard", data, "Weibull", "hazard ~ x", hazard_x=0.5)
    for formula in ("hazard ~ x + noise", ["x", "alpha ~ arm"]):
        test = pml.likelihood_ratio_test(null, pml.fit(data, "Weibull", formula=formula))
        yield f"true null rejected against {formula}", test.p_value < 0.05
    data = censored(rng, SCALE * np.exp((rng.logistic(size=n) - 0.7 * x) / 2), columns)
    yield from covered("odds", data, "LogLogistic", "odds ~ x", odds_x=0.7)
    data = censored(rng, weibull_times(rng, 0 * x, SHAPE * np.exp(0.4 * columns["arm"])), columns)
    yield from covered("shape", data, "Weibull", "alpha ~ arm", alpha=SHAPE, alpha_arm=0.4)
    failure, cutoff = weibull_times(rng, np.zeros(5 * n)), rng.uniform(5, 30, 5 * n)
    seen = np.flatnonzero(failure <= cutoff)[:n]
    data = pml.Lifetimes(failure[seen], cutoff=cutoff[seen])
    yield from covered("right truncated", data, "Weibull", None, alpha=SHAPE, beta=SCALE)
    (data, effects), truth = clinics(rng, 30, 240, 0.7), {"hazard_x": 0.5, "hazard_sd_clinic": 0.7}
    fit = yield from covered("frailty", data, "Weibull", "hazard ~ x + (1 | clinic)", **truth)
    ends = fit.group_effects()
    yield "frailty: group effects", ((ends.lower < effects) & (effects < ends.upper)).mean()


def coverage(samples=400):
    rng, outcomes = np.random.default_rng(1), defaultdict(list)
    for _ in range(samples):
        for label, outcome in one_replicate(rng):
            outcomes[label].append(outcome)
    for label, each in outcomes.items():
        error = np.std(each) / np.sqrt(samples)
        print(f"{label:<55}{np.mean(each):>7.1%} +- {error:.1%}", flush=True)


def search(samples=3, restarts=30):
    """Descend from random points in the full model, to look for what the default search missed."""
    for family in ("ExponentiatedWeibull", "MOPowerLindley", "WMOLindley", "WMOPowerLindley"):
        for formula, groups in (("hazard ~ x + (1 | clinic)", 12), ("x + C(clinic)", 42)):
            for seed in range(samples):
                rng = np.random.default_rng(seed)
                data = clinics(rng, groups, 8 * groups, 0.7)[0]
                fit = pml.fit(data, family, formula=formula)
                box = fit._problem.coordinates
                spread = np.where(box.is_shape, box.spread, 0.3)
                starts = (spread * rng.normal(size=(restarts, box.size))).clip(box.lower, box.upper)
                found = search_from(fit._problem, starts[None])
                gain = np.nan if found.only_spikes[0] else -found.values[0, 0] - fit.loglik
                print(f"{family:<22}{formula:<28}{fit.status:<13}{gain:>+9.4f}", flush=True)


if __name__ == "__main__":
    studies = {"timings": timings, "coverage": coverage, "search": search}
    for study in sys.argv[1:2] or studies:
        studies[study](*map(int, sys.argv[2:]))

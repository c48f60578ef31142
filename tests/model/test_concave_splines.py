"""A spline's likelihood is concave, so Newton's steps find what a global search does."""

import numpy as np
import pandas as pd
import pytest

import pmlindley as pml
from pmlindley.estimation.estimate import estimate
from pmlindley.estimation.search.newton import solve_single_optimum


def sample(rng, n):
    x = rng.normal(size=n)
    life = np.exp(0.4 * x) * rng.weibull(rng.uniform(0.6, 3), n) * rng.choice([1, 4], n)
    limit, is_inspected = rng.uniform(0, 12, n), rng.random(n) < 0.3
    lower = np.where(life > limit, limit, np.where(is_inspected, np.floor(life), life))
    upper = np.where(life > limit, np.inf, np.where(is_inspected, np.ceil(life), life))
    return pml.Lifetimes.from_intervals(lower, upper, covariates=pd.DataFrame({"x": x}))


@pytest.mark.parametrize(
    ("family", "formula"),
    [("Spline1", None), ("Spline3", "hazard ~ x"), ("OddsSpline2", "odds ~ x")],
)
def test_the_global_search_finds_nothing_better(family, formula):
    rng, shortcuts = np.random.default_rng(5), 0
    for n in (25, 60, 200):
        fit = pml.fit(sample(rng, n), family, formula=formula)
        shortcuts += solve_single_optimum(fit._problem) is not None
        searched = estimate(fit._problem, size=2)
        assert fit.loglik == pytest.approx(searched.loglik, abs=1e-6)
        assert fit.status == searched.status
    assert shortcuts >= 2


@pytest.mark.parametrize("formula", ["x", "odds ~ x"])
def test_other_effects_are_searched_in_full(formula):
    fit = pml.fit(sample(np.random.default_rng(0), 60), "Spline1", formula=formula)
    assert solve_single_optimum(fit._problem) is None

"""Tests with no failures, or no survivors, against closed forms."""

import numpy as np
import pytest
from scipy import stats

import pmlindley as pml

RUNNING = pml.Lifetimes([1000], [0], weights=[10])


@pytest.mark.parametrize("unit", [1, 1e-9, 1e12])
def test_the_weibayes_bound(unit):
    data = pml.Lifetimes([1000 * unit], [0], weights=[10])
    fit = pml.fit(data, "Weibull", fixed={"alpha": 2})
    assert (fit.status, fit.k, fit.loglik) == ("boundary", 1, pytest.approx(0, abs=1e-8))
    assert f"With 95% confidence, beta is at least {1827 * unit:.7g} " in fit.message
    assert np.isnan(fit.se["beta"]) and np.isnan(fit.gof()["ks"])
    lower, upper = fit.confint("profile", level=0.9).loc["beta"]
    assert (lower, upper) == (pytest.approx(1000 * unit * (10 / np.log(10)) ** 0.5), np.inf)


def test_predictions_have_the_exact_bound():
    for fit in (pml.fit(RUNNING, "Weibull", fixed={"alpha": 2}), pml.fit(RUNNING, "Exponential")):
        ends = fit.predict("survival", [0, 1000], level=0.9)[["lower", "upper"]]
        np.testing.assert_allclose(ends, [[1, 1], [0.1**0.1, 1]], rtol=1e-5)  # a success run
    ends = fit.predict("mean")[["lower", "upper"]]
    np.testing.assert_allclose(ends, [[1e4 / np.log(20), np.inf]], rtol=1e-5)


def test_a_law_that_is_given_has_a_likelihood():
    assert pml.fit(RUNNING, "Weibull", fixed={"alpha": 2, "beta": 5e3}).loglik == pytest.approx(
        -0.4
    )


def test_other_families():
    assert f"lam is at most {np.log(20) / 1e4:.4g}" in pml.fit(RUNNING, "Exponential").message
    mu = np.log(1000) - 0.5 * stats.norm.isf(0.05 ** (1 / 10))
    assert f"mu is at least {mu:.4g}" in pml.fit(RUNNING, "LogNormal", fixed={"sigma": 0.5}).message


def test_no_survivors():
    dead = pml.Lifetimes.from_intervals([0], [1000], weights=[10])
    scale = 1000 / np.sqrt(-np.log1p(-(0.05**0.1)))
    assert f"beta is at most {scale:.4g}" in pml.fit(dead, "Weibull", fixed={"alpha": 2}).message


def test_a_bound_on_the_scale_is_the_best_point():
    fit = pml.fit(RUNNING, "Weibull", fixed={"alpha": 2}, bounds={"beta": (None, 5000)})
    assert (fit.params["beta"], fit.loglik) == pytest.approx((5000, -0.4))
    assert "to its bound" in fit.message and "at least 1827" in fit.message


@pytest.mark.parametrize(
    "options", [{}, {"fixed": {"beta": 2}}, {"fixed": {"alpha": 2}, "method": "mps"}]
)
def test_what_cannot_be_bounded_is_refused_with_the_remedy(options):
    with pytest.raises(ValueError, match=r"no events.*--fixed"):
        pml.fit(RUNNING, "Weibull", **options)

"""Which regressions the likelihood-ratio test takes for nested."""

import warnings

import pytest
from scipy import stats

import pmlindley as pml
from tests.model.cohorts import censored

DATA = censored(sd=0.3)


def fitted(model):
    family, formula, fixed = (
        (*model, None)[:3] if isinstance(model, tuple) else ("Weibull", model, None)
    )
    return pml.fit(DATA, family, formula=formula, fixed=fixed)


@pytest.mark.parametrize(
    ("null", "alternative", "df"),
    [
        (None, "hazard ~ x", 1),
        ("hazard ~ x", "hazard ~ x + site", 2),
        ("x", "hazard ~ x + arm", 1),
        ("hazard ~ x", "beta ~ x + arm", 1),
        ("x", ["x", "alpha ~ arm"], 1),
        ("x + arm", ["hazard ~ x + arm", "alpha ~ arm"], 1),
        ("x + offset(dose)", "x + dose", 1),
        ("offset(dose)", "x + offset(dose)", 1),
        ("x", "bs(x, df=4)", 3),
        ("x", "cr(x, df=3)", 2),
        (("Exponential", "hazard ~ x"), "hazard ~ x", 1),
        (("Exponential", "x"), "hazard ~ x", 1),
        (("LogLogistic", "x"), ("LogLogistic", "odds ~ x + arm"), 1),
        (("Weibull", "hazard ~ x", {"hazard_x": -0.5}), "hazard ~ x", 1),
    ],
    ids=str,
)
def test_a_nested_model_is_tested(null, alternative, df):
    null, alternative = fitted(null), fitted(alternative)
    test, statistic = pml.likelihood_ratio_test(null, alternative), alternative.loglik - null.loglik
    assert (test.df, test.on_edge) == (df, False)
    assert test.p_value == pytest.approx(stats.chi2.sf(2 * statistic, df))


@pytest.mark.parametrize(
    ("null", "alternative"),
    [
        ("hazard ~ x", "odds ~ x + arm"),
        ("hazard ~ x", "hazard ~ arm + site"),
        (("LogNormal", "x"), ("LogNormal", "hazard ~ x + arm")),
        ("alpha ~ x", "x + arm"),
        ("offset(dose)", "x"),
        ("x", "x + arm + offset(dose)"),
        ("offset(dose)", "hazard ~ x + offset(dose)"),
        ("bs(x, df=4)", "bs(x, df=5)"),
        ("(1 | clinic)", "x + arm"),
        ("(1 | clinic)", "x + (1 | site)"),
        (["x", "alpha ~ arm"], ["hazard ~ x + site", "alpha ~ arm"]),
        ("x", ("Weibull", "x + arm + site", {"arm": 0.5})),
        (("Weibull", "x", {"beta": 2}), ("Weibull", "I(x - 2) + arm", {"beta": 2})),
    ],
    ids=str,
)
def test_a_model_that_is_not_nested_is_refused(null, alternative):
    null, alternative = fitted(null), fitted(alternative)
    assert null.k < alternative.k
    with warnings.catch_warnings(action="ignore"), pytest.raises(ValueError, match="not nested"):
        pml.likelihood_ratio_test(null, alternative)


def test_added_group_effects_put_the_null_on_an_edge():
    with pytest.warns(UserWarning, match="edge"):
        test = pml.likelihood_ratio_test(fitted("x"), fitted("x + (1 | clinic)"))
    assert (test.df, test.on_edge) == (1, True)
    shared = pml.likelihood_ratio_test(fitted("(1 | clinic)"), fitted("hazard ~ x + (1 | clinic)"))
    assert not shared.on_edge


def test_a_varying_shape_gives_the_hazard_an_intercept_that_the_null_cannot_determine():
    with pytest.warns(UserWarning, match="ridge"):
        test = pml.likelihood_ratio_test(
            fitted("hazard ~ x"), fitted(["hazard ~ x", "alpha ~ arm"])
        )
    assert (test.df, test.on_edge) == (2, True)

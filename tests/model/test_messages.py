"""What a user is told about a regression that cannot be fitted as it stands."""

import numpy as np
import pytest

import pmlindley as pml
from tests.model.cohorts import censored

DATA = censored()


@pytest.mark.parametrize("entry_point", [pml.fit, pml.sample, pml.build_model])
@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("shape ~ x", "'shape' is unknown.*hazard.*alpha, beta"),
        (["alpha ~ x", "alpha ~ arm"], "alpha"),
        (["x", "time ~ arm"], "time"),
    ],
    ids=str,
)
def test_a_bad_left_side_is_named(entry_point, formula, cause):
    with pytest.raises(ValueError, match=cause):
        entry_point(DATA, "Weibull", formula=formula)


def without_failures_at(site):
    event = DATA.event & (DATA.covariates.site != site).to_numpy()
    return pml.Lifetimes(DATA.time, event, covariates=DATA.covariates)


@pytest.mark.parametrize("site", ["east", "west"], ids=["reference", "other"])
@pytest.mark.parametrize("formula", ["x + site", "hazard ~ site", "odds ~ site"])
def test_a_category_without_failures_is_named(formula, site):
    fit = pml.fit(without_failures_at(site), "Weibull", formula=formula)
    assert fit.status == "boundary"
    assert f"No unit failed with site = {site}" in fit.message


def test_a_posterior_warns_of_a_category_without_failures():
    with pytest.warns(UserWarning, match="No unit failed with site = west"):
        pml.sample(without_failures_at("west"), "Weibull", formula="site", seed=1)


def test_a_time_beyond_its_cutoff_is_named():
    with pytest.raises(ValueError, match=r"beyond its cutoff.*7\.5"):
        pml.Lifetimes([1.0, 7.5, 2.0], cutoff=5.0)


def test_two_group_terms_point_to_the_sampler():
    with pytest.raises(ValueError, match=r"\(1 \| clinic\).*\(1 \| site\).*pml\.sample"):
        pml.fit(DATA, "Weibull", formula=["(1 | clinic)", "alpha ~ (1 | site)"])


def test_many_levels_suggest_group_effects_and_are_fitted():
    batch = np.arange(240) % 60
    time = np.random.default_rng(0).exponential(size=240)
    data = pml.Lifetimes(time, covariates={"batch": batch})
    with pytest.warns(UserWarning, match=r"60 categories.*\(1 \| batch\)"):
        fit = pml.fit(data, "Exponential", formula="C(batch)")
    means = np.bincount(batch, time) / 4
    assert fit.loglik == pytest.approx(-4 * (np.log(means) + 1).sum(), abs=1e-5)


@pytest.mark.parametrize("levels", [20, 45])
@pytest.mark.parametrize("family", ["Weibull", "LogLogistic", "Gamma"])
def test_small_categories_without_failures_are_named(family, levels):
    batch = np.arange(2 * levels) % levels
    time = np.random.default_rng(1).weibull(1.5, len(batch))
    data = pml.Lifetimes(time, ~np.isin(batch, [3, 7]), covariates={"batch": batch})
    fit = pml.fit(data, family, formula="C(batch)")
    assert fit.status == "boundary"
    assert "No unit failed with C(batch) = 3" in fit.message
    # In the limit, those categories add nothing to the likelihood.
    rest = pml.Lifetimes(time[data.event], covariates={"batch": batch[data.event]})
    others = pml.fit(rest, family, formula="C(batch)")
    assert others.status == "converged"
    assert fit.loglik == pytest.approx(others.loglik, abs=1e-3)
    assert fit.se["alpha"] == pytest.approx(others.se["alpha"], rel=0.01)

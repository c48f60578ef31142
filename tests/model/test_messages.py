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


@pytest.mark.parametrize("target", ["odds", "alpha"])
def test_only_the_empty_category_is_said_to_run_away(target):
    event = DATA.event & (DATA.covariates.arm == 0).to_numpy()
    data = pml.Lifetimes(
        DATA.time, event, covariates=DATA.covariates.assign(arm=lambda x: x.arm > 0)
    )
    data = pml.Lifetimes(
        np.where(DATA.covariates.arm, data.time / 50, data.time), event, covariates=data.covariates
    )
    fit = pml.fit(data, "Weibull", formula=f"{target} ~ arm")
    assert "No unit failed with arm = True" in fit.message
    assert not np.isnan(fit.se["alpha"])


def test_a_ratio_that_is_only_part_of_an_effect_says_so():
    shared, apart = (
        " ".join(repr(pml.fit(DATA, "Weibull", formula=["x + arm", other])).split())
        for other in ("alpha ~ arm", "alpha ~ site")
    )
    assert "only part of the effect of arm" in shared
    assert "only part" not in apart


def test_labels_that_are_equal_as_numbers_stay_apart(tmp_path):
    lots = np.resize(["1.1", "1.10", "1.2", "1.20"], len(DATA))
    rows = [f"{time:.3f},{lot}" for time, lot in zip(DATA.time, lots, strict=True)]
    (tmp_path / "lots.csv").write_text("\n".join(["time,lot", *rows]))
    with pytest.warns(UserWarning, match="1.10.*equal as numbers"):
        data = pml.read_lifetimes(tmp_path / "lots.csv", formula="(1 | lot)")
    assert len(pml.fit(data, "Weibull", formula="(1 | lot)").group_effects()) == 4
    assert pml.read_lifetimes(tmp_path / "lots.csv", formula="lot").covariates.lot.nunique() == 2

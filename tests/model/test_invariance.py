"""Where a covariate's zero lies, the reference category and the order of rows change no fit."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import pmlindley as pml
from pmlindley.model.closure import drifts_of
from pmlindley.model.identifiability import is_closed_under_scaling
from tests.model.cohorts import censored, restated

DATA = censored(sd=0.3)
ORDER = np.random.default_rng(0).permutation(len(DATA))
SITES = DATA.covariates.site.replace({"east": "yard"})
RESTATED = [
    restated(DATA, ORDER, x=DATA.covariates.x + 2020, site=SITES),
    restated(DATA, ORDER[::-1], x=DATA.covariates.x * 3e7 + 1.6e9, site=SITES),
]
YEARS = np.repeat([2020, 2021, 2022, 2023], 3)
TIMES = [90, 160, 230, 170, 260, 390, 240, 430, 610, 380, 690, 950]
YEAR = 365.25 * 86400


@pytest.mark.parametrize(
    ("family", "formula"),
    [
        ("Weibull", "odds ~ x + site"),
        ("Weibull", "alpha ~ x + site"),
        ("Weibull", ["hazard ~ x", "alpha ~ site"]),
        ("Weibull", ["hazard ~ site", "alpha ~ x"]),
        ("Weibull", "hazard ~ x + site + (1 | clinic)"),
        ("Weibull", "cr(x, df=3) + offset(dose)"),
        ("LogNormal", "hazard ~ x + site"),
        ("LogLogistic", ["odds ~ x", "site"]),
        ("Lindley", "x + site"),
        ("Lindley", ["x", "theta ~ site"]),
        ("Lindley", ["x", "hazard ~ site", "odds ~ arm"]),
        ("PowerLindley", "hazard ~ x + site"),
        ("WMOLindley", "a ~ x + site"),
        ("GammaLindley", "x + site"),
        ("GammaWeibull", "theta ~ x + site"),
        ("Series(Weibull, Exponential)", "hazard ~ x + site"),
        ("MO(Weibull)", "odds ~ x + site"),
    ],
    ids=str,
)
def test_restating_the_covariates_changes_nothing(family, formula):
    fit = pml.fit(DATA, family, formula=formula)
    for data in RESTATED:
        other = pml.fit(data, family, formula=formula)
        # A limit is only approached.
        tolerance = 1e-5 if fit.status == "converged" else 5e-3
        assert other.loglik == pytest.approx(fit.loglik, abs=tolerance)
        assert (other.k, other.status) == (fit.k, fit.status)


def test_at_a_corner_the_model_is_the_same_though_the_search_may_end_elsewhere():
    fit = pml.fit(DATA, "WMOPowerLindley", formula="x + site")
    params = dict(fit.params)
    north = params.pop("site[T.north]")
    params["Intercept"] += north - 2020 * params["x"]
    params |= {"site[T.west]": params["site[T.west]"] - north, "site[T.yard]": -north}
    same = pml.fit(RESTATED[0], "WMOPowerLindley", formula="x + site", fixed=params)
    assert "a corner or a hard end" in fit.message
    assert same.loglik == pytest.approx(fit.loglik, abs=1e-5)


@pytest.mark.parametrize(
    ("family", "effect", "intercept"),
    [
        ("Weibull", "time", None),
        ("Weibull", "hazard", None),
        ("Weibull", "odds", "odds_Intercept"),
        ("LogNormal", "hazard", "hazard_Intercept"),
        ("LogLogistic", "odds", None),
        ("Lindley", "time", "Intercept"),
        ("MO(Weibull)", "odds", None),
        ("Series(Weibull, Exponential)", "hazard", None),
    ],
)
def test_an_effect_has_an_intercept_unless_the_family_is_closed_under_it(family, effect, intercept):
    fit = pml.fit(DATA, family, formula=f"{effect} ~ x")
    slope = "x" if effect == "time" else f"{effect}_x"
    assert set(fit.params) == {*fit.family.parameters, slope, intercept} - {None}
    assert fit.k == len(fit.params)


@pytest.mark.parametrize(
    "name", ["Gamma", "LogNormal", "PowerLindley", "GammaLindley", "GammaWeibull", "WeibullLindley"]
)
def test_a_family_takes_up_a_time_shift_exactly_if_it_has_a_scale(name):
    family = pml.families[name]
    assert bool(drifts_of(family, "time")) == is_closed_under_scaling(family)


def by_date(unit):
    date = YEARS if unit == 1 else (YEARS - 1970) * unit
    return pml.Lifetimes(TIMES, covariates=pd.DataFrame({"date": date}))


@pytest.mark.parametrize("unit", [1, YEAR], ids=["year", "timestamp"])
@pytest.mark.parametrize(
    ("family", "slope", "loglik"),
    [("Weibull", 0.474103, -73.834258), ("LogNormal", 0.475201, -74.192586)],
)
def test_a_date_is_fitted_as_by_survreg(family, slope, loglik, unit):
    data = by_date(unit)
    fit = pml.fit(data, family, formula="date")
    assert fit.status == "converged"
    assert (fit.params["date"] * unit, fit.loglik) == pytest.approx((slope, loglik), abs=1e-5)
    centred = pml.fit(restated(data, date=YEARS - 2021), family, formula="date")
    assert fit.se["date"] * unit == pytest.approx(centred.se["date"], rel=1e-3)
    here, there = (x.predict("quantile", 0.5, covariates=x.data.covariates) for x in (fit, centred))
    assert here.iloc[:, -3:].to_numpy() == pytest.approx(there.iloc[:, -3:].to_numpy(), rel=1e-3)
    ends = [x.confint("profile").loc["date"].to_numpy() for x in (fit, centred)]
    assert ends[0] * unit == pytest.approx(ends[1], rel=1e-3)


@pytest.mark.parametrize("unit", [1, YEAR], ids=["year", "timestamp"])
def test_a_date_has_the_posterior_of_a_centred_one(unit):
    data = by_date(unit)
    far = pml.sample(data, "Weibull", formula="date", seed=1)
    near = pml.sample(restated(data, date=YEARS - 2021), "Weibull", formula="date", seed=2)
    assert far.diagnostics["ok"]
    here, there = (x.summary().loc["date", ["mean", "sd"]].to_numpy(float) for x in (far, near))
    assert here * unit == pytest.approx(there, abs=0.15 * there[1])
    here, there = (x.predict("quantile", 0.5, covariates=x.data.covariates) for x in (far, near))
    assert here.estimate.to_numpy() == pytest.approx(there.estimate.to_numpy(), rel=0.04)


def test_a_shape_has_a_profile_wherever_its_covariate_lies():
    fit = pml.fit(restated(DATA, x=DATA.covariates.x + 200), "Weibull", formula="alpha ~ x")
    profile, wald = (np.log(fit.confint(kind).loc["alpha"]) for kind in ("profile", "wald"))
    assert wald.lower < -40
    assert profile.to_numpy() == pytest.approx(wald.to_numpy(), abs=0.01 * np.ptp(wald))


def test_a_bound_that_does_not_bind_leaves_a_date_alone():
    fit = pml.fit(by_date(1), "Weibull", formula="date", bounds={"beta": (None, 100)})
    assert fit.loglik == pytest.approx(-73.834258, abs=1e-5) or "centre" in fit.message


def test_a_fixed_scale_beside_a_date_is_fitted():
    fit = pml.fit(by_date(1), "Weibull", formula="date", fixed={"beta": 10})

    def loss(point):
        scale = 10 * np.exp(point[1] * YEARS / 2020)
        return -stats.weibull_min.logpdf(TIMES, point[0], scale=scale).sum()

    assert fit.status == "converged"
    assert fit.loglik == pytest.approx(-optimize.minimize(loss, [1.5, 3.5]).fun, abs=1e-5)


def test_with_no_room_for_an_intercept_a_ratio_does_not_depend_on_a_zero():
    formula = ["hazard ~ x + arm", "alpha ~ arm"]
    fits = [
        pml.fit(restated(DATA, x=DATA.covariates.x + x), "Weibull", formula=formula) for x in (0, 5)
    ]
    assert fits[0].params == pytest.approx(fits[1].params, rel=1e-4)

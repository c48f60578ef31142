"""Verdicts, constraints and refusals."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

load = pml.datasets.load
GLASS = load("glass_fibres")


def without_se(fit):
    return {name for name, se in fit.se.items() if math.isnan(se)}


@pytest.mark.parametrize(
    ("data", "family", "runaway", "limit"),
    [
        ("kevlar49", "QuasiLindley", {"alpha"}, "Exponential"),
        ("bladder_cancer", "ModifiedWeibull", {"lam"}, "Weibull"),
        ("glass_fibres", "GammaLindley", {"beta"}, "Gamma with shape 2"),
        ("windshield", "PowerLomax", {"lam", "sigma"}, "Weibull"),
        ("turbocharger", "GammaWeibull", {"theta", "k", "xi"}, "a power law"),
    ],
)
def test_a_limit_is_named_with_its_parameters(data, family, runaway, limit):
    fit = pml.fit(load(data), family)
    assert (fit.status, without_se(fit)) == ("boundary", runaway)
    assert f"tends to {limit}" in fit.message
    assert all(name in fit.message for name in runaway)
    if limit in pml.families:
        assert fit.loglik == pytest.approx(pml.fit(load(data), limit).loglik, abs=1e-5)


def test_a_closed_edge_is_reached_exactly():
    fit = pml.fit(GLASS, "TransmutedLindley")
    edge = pml.fit(GLASS, "ExponentiatedLindley", fixed={"alpha": 2})
    assert (fit.status, fit.params["lam"]) == ("boundary", -1)
    assert fit.se["theta"] == pytest.approx(edge.se["a"], rel=1e-6)


def test_an_interior_optimum_that_a_limit_beats_stays_among_the_optima():
    """The first is SciPy's minimum at lam = -1, the second from studies/paper_targets.csv."""
    optima = pml.fit(load("bladder_cancer"), "TransmutedWeibull").optima
    assert list(optima["status"][:2]) == ["boundary", "converged"]
    assert list(optima["objective"][:2]) == pytest.approx([410.98205, 411.95835], abs=1e-4)


@pytest.mark.parametrize(
    ("family", "fixed", "ridge"),
    [
        ("FrechetWeibull", {}, {"alpha", "beta", "lam", "k"}),
        ("WMOPowerLomax", {"sigma": 1}, {"alpha", "lam"}),
        ("MOPowerLomax", {"sigma": 1}, {"p", "lam"}),
        ("KumaraswamyLomax", {"a": 1}, {"b", "sigma"}),
        ("BetaGeneralizedWeibull", {"b": 1}, {"a", "alpha"}),
        ("GeneralizedOddBurrIIILindley", {"beta": 1}, {"alpha", "k"}),
        ("ModifiedWeibull", {"k": 1}, {"lam", "beta"}),
    ],
)
def test_flat_ridges(family, fixed, ridge):
    fit = pml.fit(load("bladder_cancer"), family, fixed=fixed)
    assert (fit.status, without_se(fit)) == ("unidentified", ridge | fixed.keys())


def test_data_that_cannot_identify_a_model():
    one_inspection = pml.Lifetimes.from_intervals([0, 5], [5, np.inf], weights=[10, 20])
    fit = pml.fit(one_inspection, "Weibull")
    assert fit.status == "unidentified"
    assert fit.distribution.cdf(5) == pytest.approx(1 / 3, abs=1e-6)


def test_a_spike_is_never_the_answer():
    """The sound optimum is from studies/paper_targets.csv."""
    fit = pml.fit(load("kevlar49"), "WeibullLindley")  # a spike would reach 90 and below
    assert (fit.status, fit.objective) == ("converged", pytest.approx(102.62742, abs=1e-5))
    lone = pml.fit(pml.Lifetimes([500, 120, 310, 480], [1, 0, 0, 0]), "Weibull")
    assert lone.status == "boundary"
    assert "as alpha runs away" in lone.message
    assert lone.predict("quantile", 0.5)[["lower", "upper"]].isna().all(axis=None)


def test_a_category_without_events_runs_away():
    fit = pml.fit(load("motor_insulation"), "Weibull", formula="C(temperature)")
    assert fit.status == "boundary"
    assert "alpha" not in without_se(fit)


@pytest.mark.parametrize("method", ["mle", "mps", "ls", "wls", "cvm", "ad", "rtad"])
def test_fixed_bounds_and_start(method):
    free = pml.fit(GLASS, "Weibull", method)
    held = pml.fit(GLASS, "Weibull", method, fixed={"alpha": 3})
    bounded = pml.fit(GLASS, "Weibull", method, bounds={"alpha": (None, 3)})
    assert (held.k, held.params["alpha"], bounded.k, bounded.status) == (1, 3, 2, "boundary")
    assert bounded.params == pytest.approx(held.params, rel=1e-5)
    options = {"start": {"alpha": 200, "beta": 9}, "bounds": {"beta": (0.1, 10)}}
    assert pml.fit(GLASS, "Weibull", method, **options).objective == pytest.approx(free.objective)


def test_a_fixed_level_matches_scipy():
    shape = stats.weibull_min.fit(np.asarray(GLASS), floc=0, fscale=1.5)[0]
    fit = pml.fit(GLASS, "Weibull", fixed={"beta": 1.5})
    assert fit.params == {"alpha": pytest.approx(shape, rel=1e-4), "beta": 1.5}


@pytest.mark.parametrize(
    ("family", "fixed", "same_as"),
    [
        ("GammaWeibull", {"xi": 0}, "Weibull"),
        ("ModifiedWeibull", {"lam": 0}, "Weibull"),
        ("TwoParameterLindley", {"alpha": 1}, "Lindley"),
        ("GammaLindley", {"beta": 1}, "Lindley"),
        ("EPLLogarithmic", {"lam": 0, "omega": 1}, "PowerLindley"),
    ],
)
def test_fixing_gives_the_special_case(family, fixed, same_as):
    fit = pml.fit(GLASS, family, fixed=fixed)
    assert fit.status == "converged"
    assert fit.aic == pytest.approx(pml.fit(GLASS, same_as).aic, abs=1e-7)


def test_compositions_fit_and_pickle():
    """The optimum is WMOPowerLindley's in studies/paper_targets.csv."""
    fit = pickle.loads(pickle.dumps(pml.fit(GLASS, "wmo(PowerLindley)")))
    assert fit.objective == pytest.approx(9.829466, abs=1e-6)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (pml.Lifetimes([1, 2, 3], [0, 0, 0]), {}, "no events"),
        ([2.0], {}, "only one value"),
        ([2.0] * 9, {}, "all 9 values are equal"),
        ([1, 2, 3], {"family": "WMOPowerLindley"}, "4 parameters to fit, from 3 values"),
        ([1, -2, 3], {}, "negative"),
        (GLASS, {"method": "ols"}, "unknown method 'ols'"),
        (GLASS, {"fixed": {"shape": 1}}, "no parameter 'shape'; it has alpha, beta"),
        (GLASS, {"fixed": {"alpha": "two"}}, "alpha must be a number"),
        (GLASS, {"start": {"alpha": -1}}, r"start: .*alpha = -1 is outside its domain"),
        (GLASS, {"bounds": {"alpha": (-1, 2)}}, "outside its domain"),
        (GLASS, {"bounds": {"alpha": (3, 2)}}, "must be below the upper"),
        (GLASS, {"bounds": {"alpha": (1, 2)}, "start": {"alpha": 5}}, "outside its bounds"),
        (load("turbine_wheels"), {"method": "mps"}, "interval-censored times; use mle"),
        (pml.Lifetimes([2, 3, 5], entry=1), {"method": "ad"}, "late entry; use mle or mps"),
        (load("lung_cancer"), {"method": "ls", "formula": "age"}, "regression; use mle"),
        (load("lung_cancer"), {"formula": "institution"}, "institution"),
        (load("lung_cancer"), {"formula": "age + I(2 * age)"}, "collinear"),
    ],
)
def test_refusals_name_the_cause(data, options, message):
    with pytest.raises(ValueError, match=message):
        pml.fit(data, **{"family": "Weibull"} | options)

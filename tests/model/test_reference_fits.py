"""Fits that R's survreg and flexsurv, or surpyval, gave for published samples."""

import numpy as np
import pytest

import pmlindley as pml
from tests.model import oracle
from tests.model.cohorts import kidney, published, restated

LUNG, MALE = pml.datasets.load("lung_cancer"), "sex[T.male]"


def motors():
    data = pml.datasets.load("motor_insulation")
    kelvin = data.covariates.temperature + 273.15
    return restated(data, K=kelvin, x=11604.518 / kelvin)


def heart():
    frame = published("heart")
    covariates = frame[["age", "surgery", "transplant"]]
    return pml.Lifetimes(frame.time, frame.event, entry=frame.entry, covariates=covariates)


def aids(adult):
    frame = published("aids").query(f"adult == {adult}")
    return pml.Lifetimes(frame.time, cutoff=frame.rtrunc)


def fluid():
    frame = published("fluid_progressive")
    return pml.Lifetimes.progressive(frame.time, frame.removed)


# Each estimate comes with its standard error, where the other program's was recorded.
REFERENCES = {
    "hazard": (
        (LUNG, "Weibull", "hazard ~ age + sex", -1147.054431, 4),
        {"hazard_age": (0.016255, 0.009188), f"hazard_{MALE}": (0.50671, 0.16707)},
    ),
    "odds": (
        (LUNG, "LogLogistic", "odds ~ age + sex", -1152.89723, 4),
        {"odds_age": (0.024762, None), f"odds_{MALE}": (0.844284, None)},
    ),
    "shape": (
        (LUNG, "Weibull", ["age + sex", "alpha ~ sex"], -1145.689801, 5),
        {
            "age": (-0.011200, 0.006826),
            MALE: (-0.370437, 0.11736),
            "alpha": (1.556332, None),
            f"alpha_{MALE}": (-0.223482, 0.13247),
        },
    ),
    "spline": (
        (LUNG, "Weibull", "bs(age, df=4) + sex", -1145.52449, 7),
        {MALE: (-0.380700, None)},
    ),
    "offset": (
        (motors(), "Weibull", "x + offset(-log(K))", -146.277210, 3),
        {"x": (0.798107, 0.059956)},
    ),
    "frailty": (
        (kidney(), "Weibull", "hazard ~ age + female + (1 | id)", -333.030184, 5),
        {"hazard_female": (-1.628477, 0.49417), "hazard_sd_id": (0.769827, None)},
    ),
    "start-stop": (
        (heart(), "Weibull", "hazard ~ age + surgery + transplant", -490.952126, 5),
        {"hazard_age": (0.034776, 0.014099), "hazard_transplant": (-0.091344, 0.31165)},
    ),
    "right-truncated": (
        (aids(adult=0), "Weibull", None, -38.077315, 2),
        {"alpha": (1.418237, None), "beta": (3.611095, None)},
    ),
    "progressive": (
        (fluid(), "Weibull", None, -25.650320, 2),
        {"alpha": (0.9743, None), "beta": (9.2254, None)},
    ),
}


def assert_agrees(call, estimates):
    data, family, formula, loglik, k = call
    fit = pml.fit(data, family, formula=formula)
    assert (fit.status, fit.k) == ("converged", k)
    assert fit.loglik == pytest.approx(loglik, abs=1e-5)
    for name, (estimate, error) in estimates.items():
        assert fit.params[name] == pytest.approx(estimate, abs=0.01 * (error or fit.se[name]))
        if error:
            assert fit.se[name] == pytest.approx(error, rel=0.01)


@pytest.mark.parametrize("case", REFERENCES)
def test_a_fit_agrees_with_another_program(case):
    assert_agrees(*REFERENCES[case])


def test_the_scale_of_the_truncated_adults_runs_to_infinity():
    data = aids(adult=1)
    fit = pml.fit(data, "Weibull")
    assert fit.status == "boundary"
    assert fit.loglik == pytest.approx(-274.885672, abs=1e-5)
    # In the limit, a time over its cutoff has a power law.
    assert fit.params["alpha"] == pytest.approx(1 / np.log(data.cutoff / data.time).mean(), 1e-3)
    assert oracle.log_likelihood(oracle.weibull(**fit.params), data) == pytest.approx(fit.loglik)


def test_a_summary_shows_hazard_ratios():
    row = pml.fit(LUNG, "Weibull", formula="hazard ~ age + sex").summary().loc[f"hazard_{MALE}"]
    expected = np.exp(0.50671 + 0.16707 * np.array([0, -1.96, 1.96]))
    assert [row.ratio, row.ratio_lower, row.ratio_upper] == pytest.approx(expected, rel=1e-3)

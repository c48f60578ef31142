import json

import formulaic
import numpy as np
import pandas as pd
import pytest
from scipy import interpolate

import pmlindley as pml
from pmlindley.data.design import Design

RNG = np.random.default_rng(4)
FRAME = pd.DataFrame({"x": RNG.integers(30, 81, 90).astype(float), "g": ["a", "b"] * 45})


def build(formula, frame=FRAME, **options):
    return Design.from_formula(formula, frame, reserved=(), **options)


def reopened(design):
    return Design.from_dict(json.loads(json.dumps(design.to_dict(), allow_nan=False)))


@pytest.mark.parametrize(
    "formula",
    [
        "bs(x, df=3)",
        "bs(x, df=7) * g",
        "bs(log(x), 4, degree=1)",
        "bs(x, knots=[45, 60.5], degree=2, lower_bound=0, upper_bound=100)",
    ],
)
def test_bs_is_formulaics_and_keeps_its_knots(formula):
    expected = formulaic.model_matrix(formula, FRAME).iloc[:, 1:]
    design = reopened(build(formula))
    assert list(design.names) == list(expected.columns)
    np.testing.assert_allclose(design.matrix(FRAME), expected, atol=1e-13)
    np.testing.assert_allclose(design.matrix(FRAME[3:4]), expected[3:4], atol=1e-13)


def test_bs_is_scipys_basis_on_the_quantiles():
    knots = np.quantile(FRAME.x, [0, 0, 0, 0, 1 / 3, 2 / 3, 1, 1, 1, 1])
    x = np.linspace(knots[0], knots[-1], 23)
    expected = interpolate.BSpline.design_matrix(x, knots, 3).toarray()[:, 1:]
    found = reopened(build("bs(x, df=5)")).matrix({"x": x})
    np.testing.assert_allclose(found, expected, atol=1e-13)


def test_cr_interpolates_its_coefficients_and_goes_on_straight():
    knots = np.quantile(FRAME.x.unique(), [0, 1 / 3, 2 / 3, 1])
    heights = np.array([0, 2.0, -1, 4])
    curve = interpolate.CubicSpline(knots, heights, bc_type="natural")
    x = np.linspace(0, 120, 41)
    near = x.clip(knots[0], knots[-1])
    found = reopened(build("cr(x, df=3)")).matrix({"x": x}) @ heights[1:]
    np.testing.assert_allclose(found, curve(near) + curve(near, 1) * (x - near), atol=1e-12)


@pytest.mark.parametrize("term", ["bs(x, df=6)", "cr(x, df=4)"])
def test_counts_origin_and_unit_change_no_column(term):
    counts = np.where(FRAME.x > 75, 0, np.arange(90) % 4)
    repeated = FRAME.loc[FRAME.index.repeat(counts)]
    expected = build(term, repeated).matrix(repeated)
    np.testing.assert_allclose(build(term, weights=counts).matrix(repeated), expected, atol=1e-13)
    for x in (repeated.x + 1950, repeated.x + 1.7e9, repeated.x * 1e15 + 1.7e18, repeated.x / 1e90):
        moved = pd.DataFrame({"x": x})
        np.testing.assert_allclose(build(term, moved).matrix(moved), expected, atol=1e-7)


def test_bs_is_not_extrapolated():
    design = build("bs(x, df=4, lower_bound=20, upper_bound=90)")
    with pytest.raises(ValueError, match=r"from 20 to 90, .* outside in row 2 \(91\).* cr\("):
        design.matrix({"x": [90, 91]})


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("bs(x)", "either df= or knots="),
        ("cr(x, df=3, knots=[50])", "either df= or knots="),
        ("bs(x, df=2)", "whole number, 3 to 100"),
        ("cr(x, df=2.5)", "whole number, 2 to 100"),
        ("bs(x, df=4, degree=0)", "degree in"),
        ("cr(x, df=60)", "at least 61 distinct values"),
        ("bs(maximum(x, 70), df=4)", "Many values are tied"),
        ("cr(x, knots=[10])", "strictly between"),
        ("cr(x, knots=50)", "must be a list"),
        ("cr(x, knots=['a'])", "finite numbers"),
        ("cr(x, df=3, degree=2)", "arguments of cr are"),
        ("bs(x, df=len(x))", "plain value"),
        ("bs(g, df=4)", "covariate 'g'"),
        ("log(bs(x, df=4))", "inside another expression"),
        ("x + cr(x, df=3)", "collinear with x"),
    ],
)
def test_bad_splines(formula, message):
    with pytest.raises(ValueError, match=message):
        build(formula)


def test_a_spline_fit_agrees_with_survreg():
    fit = pml.fit(pml.datasets.load("lung_cancer"), "Weibull", formula="bs(age, df=4) + sex")
    assert fit.loglik == pytest.approx(-1145.52449, abs=1e-5)
    assert fit.params["sex[T.male]"] == pytest.approx(-0.380700, abs=1e-4)

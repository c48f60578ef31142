import json
import pickle

import formulaic
import numpy as np
import pandas as pd
import pytest

from pmlindley.data.design import Design


@pytest.fixture
def frame():
    rng = np.random.default_rng(1)
    n = 120
    return pd.DataFrame(
        {
            "age": rng.integers(30, 80, n),
            "dose": rng.gamma(3, size=n),
            "sex": rng.choice(["male", "female"], n).astype(object),
            "site": pd.Categorical(rng.choice(list("abc"), n), categories=list("cab")),
            "batch": rng.choice([3, 7, 11], n),
            "coated": rng.random(n) < 0.5,
            "temp (C)": rng.choice([150.0, 170.0, 190.0, 220.0], n),
        }
    )


def build(formula, frame, reserved=(), **options):
    return Design.from_formula(formula, frame, reserved=reserved, **options)


@pytest.mark.parametrize(
    "formula",
    [
        "age + sex",
        "~ age * sex + site",
        "sex:site",
        "site * C(batch)",
        "age:site + sex / dose",
        "(age + sex + site) ** 2",
        "I(1 / (`temp (C)` + 273.15)) + `temp (C)`",
        "log(dose) + np.sqrt(age) + exp(-dose) + {age ** 2}",
        "center(age) + scale(dose) + scale(log(dose)):sex",
        "poly(dose, 3) * sex + poly(age, 2, raw=True)",
        "C(sex, contr.treatment('male')) + C(batch, Treatment(reference=7))",
        "C(site, levels=['b', 'c', 'a']) + coated + C(age > 50)",
        "I((age > 50) & (sex == 'male')) + Q('temp (C)')",
    ],
)
def test_agrees_with_formulaic_on_old_and_new_rows_and_after_saving(formula, frame):
    reference = formulaic.model_matrix(formula, frame)
    design = build(formula, frame)
    assert design.names == tuple(reference.columns[1:])
    saved = Design.from_dict(json.loads(json.dumps(design.to_dict(), allow_nan=False)))
    for copy in (design, saved, pickle.loads(pickle.dumps(design))):
        assert copy == design
        for rows in (slice(None), slice(5, 7)):
            expected = reference.to_numpy(dtype=float)[rows, 1:]
            np.testing.assert_allclose(copy.matrix(frame[rows]), expected, rtol=1e-10, atol=1e-13)


def test_counts_equal_repeated_rows(frame):
    counts = np.random.default_rng(2).integers(0, 4, len(frame))
    frame.loc[counts == 0, ["sex", "dose"]] = ["unknown", np.nan]
    repeated = frame.loc[frame.index.repeat(counts)]
    formula = "scale(age) + poly(dose, 2) + sex"
    np.testing.assert_allclose(
        build(formula, frame, weights=counts).matrix(repeated),
        build(formula, repeated).matrix(repeated),
        atol=1e-12,
    )


def test_scalars_in_a_mapping_are_repeated(frame):
    design = build("age + sex + C(batch)", frame)
    assert design.columns == ("age", "sex", "batch")
    assert design.matrix({"age": 60, "sex": "male", "batch": "7"}).tolist() == [[60, 1, 1, 0]]
    two = design.matrix({"age": [1, 2], "sex": "female", "batch": 11.0})
    assert two.tolist() == [[1, 0, 0, 1], [2, 0, 0, 1]]


def test_intercept_only(frame):
    assert build("1", None, weights=[1, 2]).names == ()
    assert build("1", frame).matrix(frame).shape == (len(frame), 0)


def test_a_dot_is_every_covariate(frame):
    assert build(". - dose", frame[["age", "dose", "sex"]]).names == ("age", "sex[T.male]")


def test_taken_names_get_a_prefix():
    columns = ["alpha", "coef_alpha", "Intercept"]
    frame = pd.DataFrame(np.random.default_rng(0).random((9, 3)), columns=columns)
    names = build("alpha + coef_alpha + Intercept", frame, ["alpha"]).names
    assert names == ("coef_coef_alpha", "coef_alpha", "coef_Intercept")


def test_column_names_shadow_nothing():
    values = np.random.default_rng(0).random((9, 4))
    frame = pd.DataFrame(values, columns=["log", "np", "C", "ph.ecog"])
    matrix = build("log(log) + np.exp(np) + C + sqrt(ph.ecog)", frame).matrix(frame)
    expected = [np.log(values[:, 0]), np.exp(values[:, 1]), values[:, 2], np.sqrt(values[:, 3])]
    np.testing.assert_allclose(matrix.T, expected)


@pytest.mark.parametrize(
    "code",
    [
        "open('made', 'w')",
        "age.to_csv('made')",
        "np.save('made', age)",
        "I([open('made', 'w') for _ in age])",
        "I((lambda: open('made', 'w'))())",
        "C(sex, levels=open('made', 'w'))",
        "log(age, out=open('made', 'w'))",
    ],
)
def test_runs_no_code_from_a_formula_or_a_saved_design(code, frame, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ValueError, match="not allowed"):
        build(code, frame)
    saved = build("age", frame).to_dict()
    saved["factors"][0]["expression"] = code
    with pytest.raises(ValueError, match="not allowed"):
        Design.from_dict(saved).matrix(frame)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("0 + age", "intercept"),
        ("age - 1", "intercept"),
        ("time ~ age", "left-hand side"),
        ("age | sex", "several parts"),
        ("age +", "cannot read"),
        ("log(age", "cannot read"),
        ("", "must be text"),
        ("agee", "'agee'.*Did you mean 'age'"),
        ("log", "'log', which is not a covariate"),
        ("age^2", r"I\(age \*\* 2\)"),
        ("I(age^2)", r"x \*\* 2"),
        ("I(age > 3 & dose > 1)", "brackets"),
        ("I(9 ** 9 ** 9 ** 9)", "not finite"),
        ("log(age - 50)", r"log\(age - 50\) is not finite in rows"),
        ("log(sex)", "'sex' is not a number"),
        ("dose + age + I(2 * age + 1)", r"I\(2 \* age \+ 1\) is collinear with age and"),
        ("C(batch) + batch", r"batch is collinear with C\(batch\)\[T.7\]"),
        ("I(age / age)", "same value"),
        ("C(sex, Treatment('Male'))", "'Male' is not a category"),
        ("poly(batch, 3)", "needs 4 distinct values"),
        ("C(dose):C(age)", "past 1,000 columns"),
    ],
)
def test_refusals(formula, message, frame):
    with pytest.raises(ValueError, match=message):
        build(formula, frame)


@pytest.mark.parametrize(("unit", "origin"), [(1e-200, 0), (1e200, 0), (1, 1e9)])
def test_collinearity_ignores_units_and_origins(unit, origin, frame):
    frame["x"] = frame.dose * unit + origin
    assert build("x + age", frame).names == ("x", "age")
    with pytest.raises(ValueError, match="dose is collinear with x "):
        build("x + age + dose", frame)


def test_bad_values_are_named(frame):
    design = build("age + sex", frame)
    with pytest.raises(ValueError, match=r"sex has an unseen category in row 2 \('other'\)"):
        design.matrix({"age": 1, "sex": ["male", "other"]})
    with pytest.raises(ValueError, match="uses 'sex'"):
        design.matrix({"age": 1})
    frame.loc[3, "dose"] = np.nan
    with pytest.raises(ValueError, match="'dose' is missing in row 4"):
        build("I(dose > 1)", frame)
    frame["age"] = frame.age.astype(str).where(frame.index != 6, "unknown")
    with pytest.raises(ValueError, match=r"text among its numbers in row 7 \('unknown'\)"):
        build("age", frame)


def test_the_prefix_comes_before_the_rule_for_taken_names(frame):
    design = build("age + sex", frame, ["hazard_age", "sex[T.male]"], prefix="hazard_")
    assert design.names == ("coef_hazard_age", "hazard_sex[T.male]")


def test_a_dot_passes_over_excluded_columns(frame):
    assert build(".", frame[["age", "site"]], exclude=["site"]).names == ("age",)


def test_offsets_are_summed_and_get_no_coefficient(frame):
    design = build("offset(-log(dose)) + sex + offset(center(`temp (C)`))", frame)
    assert (design.names, set(design.columns)) == (("sex[T.male]",), {"dose", "sex", "temp (C)"})
    expected = frame["temp (C)"] - frame["temp (C)"].mean() - np.log(frame.dose)
    saved = Design.from_dict(json.loads(json.dumps(design.to_dict())))
    assert saved.has_offset
    np.testing.assert_allclose(saved.offset(frame[:3]), expected[:3])
    assert build("offset(age)", frame).matrix(frame).shape == (len(frame), 0)
    assert build("1", None).offset(None).tolist() == [0]


@pytest.mark.parametrize(
    "formula",
    ["age - offset(dose)", "age * offset(dose)", "age:offset(dose)", "offset(age) + offset(age)"],
)
def test_an_offset_is_only_added(formula, frame):
    with pytest.raises(ValueError, match="Add each once"):
        build(formula, frame)


def test_categories(frame):
    found = build("age + site + C(batch)", frame).categories(frame)
    assert list(found) == ["site", "C(batch)"]
    codes, levels = found["site"]
    assert levels == ["c", "a", "b"]
    assert [levels[code] for code in codes] == frame.site.tolist()


def test_a_design_of_the_first_format_opens(frame):
    design = build("age + sex", frame)
    saved = design.to_dict() | {"version": 1}
    del saved["offsets"]
    assert Design.from_dict(saved) == design

import json

import numpy as np
import pandas as pd
import pytest

from pmlindley.data.formulas import Formula, parse_formulas
from pmlindley.data.groups import Grouping
from pmlindley.data.incomplete import names_in


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (" age +  sex", ("time", " age +  sex", ())),
        ("~ age", ("time", "~ age", ())),
        ("time ~ age", ("time", "age", ())),
        ("`alpha_2`~age - 1", ("alpha_2", "age - 1", ())),
        ("(1|clinic)", ("time", "1", ("clinic",))),
        ("~ (1 | a) + (1 | ph.site)", ("time", "1", ("a", "ph.site"))),
        (
            "hazard ~ (1 | a) + age + (1 | `b | (c/d)`) - x",
            ("hazard", "age - x", ("a", "b | (c/d)")),
        ),
        ("odds ~ (a + b) ** 2 + ( 1 | g )", ("odds", "(a + b) ** 2", ("g",))),
        ("I((a > 1) | (b > 2)) + (1 | g)", ("time", "I((a > 1) | (b > 2))", ("g",))),
        ("{(1 | g)} + `x ~ (1|g)`", ("time", "{(1 | g)} + `x ~ (1|g)`", ())),
        ("I(s == ') + (1 | g) ~') + (1 | h)", ("time", "I(s == ') + (1 | g) ~')", ("h",))),
    ],
)
def test_a_formula_is_split(text, parts):
    assert parse_formulas(text) == [Formula(*parts)]


def test_lists():
    assert parse_formulas(None) == parse_formulas([]) == []
    both = parse_formulas(("alpha ~ (1 | g)", "age + (1 | g)"))
    assert both == [("alpha", "1", ("g",)), ("time", "age", ("g",))]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        (["age", "time ~ sex"], "two formulas for time: 'age' and 'time ~ sex'"),
        ("Surv(time, status) ~ age", "not one name"),
        ("alpha + beta ~ age", "not one name"),
        ("hazard ~ age, alpha ~ sex", "more than one ~"),
        ("hazard ~ ", "nothing after"),
        ("(age | g)", "random slopes"),
        ("(1 + log(age) | g)", "random slopes"),
        ("(1 || g)", r"has \|\|"),
        ("(1 | a/b)", "Make one column"),
        ("(1 | a:b)", "Make one column"),
        ("(1 | a + b)", "one column after"),
        ("(1 | C(a))", "one column after"),
        ("(1 | g) + (1 | `g`)", "'g' twice"),
        ("age | sex", "several parts"),
        ("age - (1 | g)", "not simply added"),
        ("age * (1 | g)", "not simply added"),
        ("(age + (1 | g))", "not simply added"),
        (["age", None], "must be text"),
        (3, "must be text"),
        (" ", "must be text"),
    ],
)
def test_refusals(formula, message):
    with pytest.raises(ValueError, match=message):
        parse_formulas(formula)


def test_the_names_of_groups_splines_and_offsets_are_seen():
    formulas = ["`alpha` ~ bs(age, df=4) + (1|`the site`)", "cr(x, knots=[1e3]) + offset(-log(K))"]
    assert names_in(formulas) == {"age", "the site", "x", "K"}
    assert names_in("hazard ~ . + (1 | id)") == {".", "id"}


def test_groups_come_from_counted_rows_and_survive_saving():
    frame = pd.DataFrame({"site": [10, 3, np.nan, 7, 3]})
    groups = Grouping.from_column("site", frame, [1, 2, 0, 0, 1])
    assert repr(groups.levels) == "[3, 10]"
    assert Grouping.from_dict(json.loads(json.dumps(groups.to_dict()))) == groups
    assert groups.codes(frame).tolist() == [1, 0, -1, -1, 0]
    assert groups.codes({"site": ["3", None, "new"]}).tolist() == [0, -1, -1]
    assert groups.codes({"site": [None]}).tolist() == [-1]
    assert groups.codes({"age": [1, 2]}).tolist() == [-1, -1]


@pytest.mark.parametrize(
    ("covariates", "message"),
    [
        (None, "not a covariate. There are none"),
        ({"Site": [1, 2]}, "Did you mean 'Site'"),
        ({"site": ["a", None]}, "'site' is missing in row 2"),
        ({"site": ["a", "a"]}, "single group 'a'"),
    ],
)
def test_bad_groups(covariates, message):
    with pytest.raises(ValueError, match=message):
        Grouping.from_column("site", covariates, [1, 1])

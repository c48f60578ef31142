import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pmlindley as pml
from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.incomplete import names_in
from tests.data.tables import quietly, read, written


@pytest.mark.parametrize("name", pml.datasets.names())
def test_a_data_frame_is_read_as_its_file_is(name):
    frame = pml.datasets.load(name).to_frame()
    pd.testing.assert_frame_equal(quietly(frame).to_frame(), frame)
    assert quietly(frame).source == quietly(frame.to_csv(index=False)).source


def test_a_data_frame_keeps_its_values_and_types():
    grade = pd.Categorical(["low", "high", "low"], categories=["low", "high"], ordered=True)
    frame = pd.DataFrame(
        {"hours": [1.344, 408, 0.1 + 0.2], "status": list("FSF"), "grade": grade, "site": "NA"},
        index=[7, 7, 3],
    )
    before = frame.copy()
    data = quietly(frame, time="hours", event="status")
    assert data.time.tolist() == [1.344, 408, 0.1 + 0.2] and data.event.tolist() == [1, 0, 1]
    pd.testing.assert_frame_equal(data.covariates, frame[["grade", "site"]].reset_index(drop=True))
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    ("columns", "options", "expected"),
    [
        ({"time": pd.array([5, 7], "Int64"), "event": pd.array([1, 0], "boolean")}, {}, "5 7+"),
        ({"time": np.array([5, 7], ">f8"), "event": np.array([1, 0], ">i4")}, {}, "5 7+"),
        ({"time": np.longdouble([5, 7]), "status": [b"F", b"S"]}, {}, "5 7+"),
        ({"time": np.array([1.344, 408, 2.522], object)}, {}, "1.344 408 2.522"),
        ({"time": [5, 7], "event": [1, 0], "dead": [0, 1]}, {"formula": "dead"}, "5 7+"),
        ({"time": [5, "7+", "<2"]}, {}, "5 7+ <2"),
        ({"time": pd.to_timedelta(["36h", "2D"])}, {}, "1.5 2"),
        ({"time": pd.to_timedelta(["1D", "2D"])}, {"unit": "h"}, "24 48"),
        ({0: [5, 7], 1: [1, 0]}, {"time": 0, "event": 1}, "5 7+"),
        ({"lower": [np.nan, 2], "upper": [1, np.inf]}, {}, "<1 2+"),
        (
            {
                "start": pd.to_datetime(["2021-03-01", "2021-04-10"]).tz_localize("Asia/Tokyo"),
                "end": pd.to_datetime(["2022-01-15", None]).tz_localize("Asia/Tokyo"),
            },
            {"as_of": pd.Timestamp("2022-06-30")},
            "320 446+",
        ),
    ],
)
def test_column_types(columns, options, expected):
    assert written(quietly(pd.DataFrame(columns), **options)) == expected


def test_refusals_speak_of_rows_and_of_read_lifetimes():
    with pytest.raises(ValueError, match=r"row 2 .*counting from 1.*read_lifetimes"):
        as_lifetimes(pd.DataFrame({"time": [5, np.nan, 7]}))
    with pytest.raises(ValueError, match="could be the time: 'age', 'wear'"):
        as_lifetimes(pd.DataFrame({"age": pd.to_timedelta(["1h", "2h"]), "wear": [1.5, 2.5]}))
    with pytest.raises(ValueError, match="empty"):
        as_lifetimes(pd.DataFrame({"time": []}))
    with pytest.raises(ValueError, match="this is a DataFrame"):
        pml.read_lifetimes(pd.DataFrame({"time": [5]}), header=1)


def test_censored_data_fits_as_in_scipy():
    data = stats.CensoredData([3, 5, 9], left=[2], right=[8, 11], interval=[[4, 6], [7, np.inf]])
    assert sorted(written(as_lifetimes(data)).split()) == sorted(
        ["3", "5", "9", "<2", "8+", "11+", "7+", "4-6"]
    )
    shape, _, scale = stats.weibull_min.fit(data, floc=0)
    assert list(pml.fit(data, "Weibull").params.values()) == pytest.approx([shape, scale], rel=1e-3)


@pytest.mark.parametrize(
    "names", [("event", "time"), ("Status", "Survival_in_days"), ("cens", "t")]
)
def test_scikit_survival_arrays_go_by_position(names):
    outcome = np.array([(True, 5.0), (False, 7.0)], dtype=list(zip(names, "?d", strict=True)))
    assert written(as_lifetimes(outcome)) == "5 7+"


def test_skip_invalid_holds_for_a_formula_given_later():
    text = "time,age,site / 5,61,a / 6,,b / 7,70, / 8,55,a"
    data = pickle.loads(pickle.dumps(read(text, skip_invalid=True)))
    assert as_lifetimes(data) is data
    with pytest.warns(UserWarning, match="left out: covariate 'age' is missing in line 3"):
        fewer = as_lifetimes(data, "age")
    assert written(fewer) == "5 7 8" and fewer.covariates["age"].tolist() == [61, 70, 55]
    with pytest.warns(UserWarning, match="line 4"):
        assert written(as_lifetimes(fewer, "age + site")) == "5 8"
    assert len(as_lifetimes(read(text), "age")) == 4


@pytest.mark.parametrize(
    "formula",
    [
        "age * `load (kN)`",
        "log(ph.ecog + 1) + I(age ** 2 / 1.5e3)",
        "C(site, levels=['age', 'b']) + Q('load (kN)')",
        "poly(age, 2, raw=True) + I(site == 'b')",
    ],
)
def test_a_formula_s_columns_are_those_that_its_design_uses(formula):
    from pmlindley.data.design import Design

    rng = np.random.default_rng(0)
    numbers = {name: rng.random(9) for name in ("age", "load (kN)", "ph.ecog", "log", "raw", "e3")}
    frame = pd.DataFrame(numbers | {"site": ["age", "b", "b"] * 3})
    used = Design.from_formula(formula, frame, reserved=()).columns
    assert names_in(formula) & set(frame) == set(used)

import json
import pickle

import numpy as np
import pandas as pd
import pytest

from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import (
    Lifetimes,
    with_source,
)
from pmlindley.data.saving import lifetimes_from_dict, lifetimes_to_dict

inf, nan = np.inf, np.nan


@pytest.fixture
def mixed():
    return Lifetimes.from_intervals(
        [2, 3, nan, 1, 0, 4],
        [2, 0, 5, 4, 6, None],
        entry=[2, 0, 0, 0, 1, 0],
        weights=[1, 2, 3, 4, 5, 0],
    )


def test_every_kind_of_row(mixed):
    assert mixed.lower.tolist() == [2, 3, 0, 1, 1, 4]
    assert mixed.upper.tolist() == [2, inf, 5, 4, 6, inf]
    masks = [mixed.is_exact, mixed.is_right, mixed.is_left, mixed.is_interval]
    assert [np.flatnonzero(mask).tolist() for mask in masks] == [[0], [1, 5], [2], [3, 4]]
    assert (len(mixed), mixed.n, mixed.is_complete) == (6, 15, False)
    assert mixed.describe() == (
        "15 units: 1 failed, 2 right censored, 3 left censored, 9 interval censored; 6 entered late"
    )
    with pytest.raises(ValueError, match="rows 3, 4, 5"):
        _ = mixed.time


def test_only_complete_data_are_an_array():
    assert np.asarray(Lifetimes([3, 1, 2], weights=[2, 0, 1])).tolist() == [3, 3, 2]
    with pytest.raises(ValueError, match="1 right censored"):
        np.asarray(Lifetimes([1, 2], [True, False]))


def test_inputs_are_copied_and_nothing_can_be_changed():
    times, frame = np.array([1.0, 2.0]), pd.DataFrame({"x": [1, 2]}, index=[7, 9])
    data = Lifetimes(times, covariates=frame)
    returned = data.covariates
    times[0] = frame.iloc[0, 0] = returned.iloc[1, 0] = 5
    for copy in (data, pickle.loads(pickle.dumps(data))):
        assert copy.to_frame().to_numpy().tolist() == [[1, 1, 1], [2, 1, 2]]
        with pytest.raises(ValueError, match="read-only"):
            copy.lower[0] = 9
        with pytest.raises(AttributeError):
            copy.name = "other"


@pytest.mark.parametrize(
    "times",
    [
        range(1, 3),
        (1, np.float32(2)),
        pd.Series([1, 2], dtype="Int64"),
        pd.Categorical([1, 2], categories=[2, 1]),
        np.ma.array([1, 2]),
    ],
)
def test_array_likes(times):
    assert as_lifetimes(times).time.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"time": []}, "empty"),
        ({"time": [1, 0]}, "zero in row 2"),
        ({"time": -np.arange(1, 9)}, r"negative in rows 1 \(-1\), .* 5 \(-5\) and 3 more"),
        ({"time": [1, nan]}, "missing.*row 2"),
        ({"time": [inf, 1]}, "infinite in row 1"),
        ({"time": [1, "x"]}, r"not a number in row 2 \('x'\)"),
        ({"time": [1.5, True]}, "not a number in row 2"),
        ({"time": np.array([True])}, "bool"),
        ({"time": [1j]}, "not a number"),
        ({"time": np.ma.array([1, 2], mask=[0, 1])}, "missing.*row 2"),
        ({"time": pd.Series([1, None], dtype="Int64")}, "missing.*row 2"),
        ({"time": [1, pd.NA]}, "missing.*row 2"),
        ({"time": pd.to_timedelta([1, 2], "D")}, "time spans"),
        ({"time": [np.timedelta64(1, "D")]}, "durations"),
        ({"time": pd.date_range("2020", periods=2, tz="UTC")}, "durations"),
        ({"time": [(5, 1), (7, 1)]}, "one-dimensional"),
        ({"time": {1, 2}}, "set"),
        ({"time": "times.csv"}, "read_lifetimes"),
        ({"event": [1, 2]}, r"event is neither.*row 2 \(2\)"),
        ({"event": pd.array([True, None], dtype="boolean")}, "row 2"),
        ({"event": [1]}, "length 1"),
        ({"entry": [0, 3]}, "entry is after exit in row 2"),
        ({"entry": [nan, 0]}, "entry.*missing.*row 1"),
        ({"weights": [1, 0.5]}, "whole number in row 2"),
        ({"weights": [0, 0]}, "every count is zero"),
        ({"weights": [1, 1e19]}, "limit"),
        ({"covariates": {"x": [1, 2, 3]}}, "3 rows"),
        ({"covariates": np.ones((2, 2))}, "need names"),
        ({"time": pd.Series([1, 2]), "event": pd.Series([1, 0], index=[1, 0])}, "indexes"),
        ({"time": pd.Series([1, 2]), "covariates": {"x": pd.Series([1, 0], [1, 0])}}, "indexes"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(ValueError, match=message):
        Lifetimes(**{"time": [1, 2]} | arguments)


@pytest.mark.parametrize(
    ("lower", "upper", "entry", "message"),
    [
        (3, 2, 0, "lower is above upper"),
        (0, 0, 0, "both ends are open"),
        (-1, 2, 0, "negative"),
        (nan, 2, 2, "entry is after exit"),
        (1, 3, 2, "entry is after exit"),
    ],
)
def test_bad_intervals(lower, upper, entry, message):
    with pytest.raises(ValueError, match=f"{message}.*row 1"):
        Lifetimes.from_intervals([lower], [upper], entry=[entry])


def test_saving_loses_nothing(mixed):
    frame = pd.DataFrame(
        {
            "float": [0.1, nan, inf],
            "small": np.array([0.1, 2, 3], dtype=np.float32),
            "large": [2**62 + 1, 0, -1],
            "nullable": pd.array([1, None, 3], dtype="Int16"),
            "flag": [True, False, True],
            "text": ["nan", None, "é"],
            "anything": [1, "a", None],
            "grade": pd.Categorical(["lo", None, "hi"], ["lo", "mid", "hi"], ordered=True),
            "band": pd.cut([1, 2, 3], 2),
            "made": pd.to_datetime(["2020-01-01", None, "2021-06-01"]).tz_localize("Europe/Paris"),
            "wait": pd.to_timedelta([1, None, 3], "h"),
        }
    )
    labelled = Lifetimes([0.1, 1e-300, 3], covariates=frame, name="pumps", unit="h")
    for data in (mixed, with_source(labelled, "time from 't'")):
        copy = lifetimes_from_dict(json.loads(json.dumps(lifetimes_to_dict(data), allow_nan=False)))
        pd.testing.assert_frame_equal(copy.to_frame(), data.to_frame(), check_exact=True)
        assert (copy.name, copy.unit, copy.source) == (data.name, data.unit, data.source)
    with pytest.raises(ValueError, match="damaged"):
        lifetimes_from_dict({"version": 1})

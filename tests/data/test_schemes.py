"""Files with cutoffs, removals and start-stop rows."""

import datetime

import numpy as np
import pytest

import pmlindley as pml
from pmlindley.data.conversion import as_lifetimes
from tests.data.tables import quietly, read, written

INF = np.inf
RETURNS = "sold,failed on,seen / 2021-01-01,2021-01-11,2021-02-01 / 2021-01-05,2021-01-25,"


@pytest.mark.parametrize(
    ("text", "options", "cutoffs"),
    [
        ("time,event,rtrunc / 5,1,8 / 6,1,6", {}, [8, 6]),
        ("Time;Right truncation time / 5;8,5 / 6; / 7;inf", {}, [8.5, INF, INF]),
        ("time,a / 5,8 / 6,NA", {"cutoff": "a"}, [8, INF]),
        ("time (days),a (weeks) / 5,1 / 6,2", {"cutoff": 2, "unit": "days"}, [7, 14]),
        ("time (days),a / 5,7 / 6,14", {"cutoff": 2, "unit": "weeks"}, [1, 2]),
        ("time,rtrunc / 5 days,7 / 6 days,14", {"unit": "weeks"}, [1, 2]),
        ("time,rtrunc / 5,8 / 6,7", {"cutoff": "none"}, [INF, INF]),
        ("time,cutoff / 5,8 / 6,7", {"formula": "cutoff"}, [INF, INF]),
        ("time,tr / 5,a / 6,b", {}, [INF, INF]),
        (RETURNS, {"cutoff": "seen"}, [31, INF]),
        (RETURNS, {"cutoff": "2021-01-31"}, [30, 26]),
        (RETURNS, {"cutoff": datetime.date(2021, 1, 31), "unit": "hours"}, [720, 624]),
    ],
)
def test_cutoffs(text, options, cutoffs):
    assert quietly(text, **options).cutoff.tolist() == pytest.approx(cutoffs)


def test_bare_entries_are_converted_with_the_times():
    data = quietly("time (days),ltrunc / 14,7 / 21,0", unit="weeks")
    assert data.entry.tolist() == pytest.approx([1, 0])


def test_a_truncated_sample_is_read_back_from_its_frame():
    data = pml.Lifetimes([1, 2, 3], [1, 0, 0], entry=[0, 1, 1], cutoff=[4, 5, INF])
    with pytest.warns(UserWarning, match="'cutoff' was taken for .*--cutoff none"):
        again = pml.read_lifetimes(data.to_frame())
    assert written(again) == "1 2-5 3+"
    assert (again.entry.tolist(), again.cutoff.tolist()) == ([0, 1, 1], [4, 5, INF])
    assert again.covariates is None


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("time,R / 1,0 / 2,3 / 4,1", {"removed": "R"}, "1 2 2+x3 4 4+"),
        ("time,n,R / 1,2,0 / 2,5,3", {"removed": "R"}, "1x2 2x5 2+x3"),
        ("lower,upper,number failed,R / 0,5,2,1 / 5,9,4,6", {"removed": 4}, "<5x2 5+ 5-9x4 9+x6"),
        ("time,removed / 1,0 / 2,3", {"removed": "none", "count": "none"}, "1 2"),
        ("time,status,removed / 1,1,1 / 2,0,0", {}, "1 2+"),
    ],
)
def test_removals(text, options, expected):
    assert written(quietly(text, **options)) == expected


def test_removed_units_keep_their_covariates_and_their_lines():
    text = "time,removed,kv / 1,2,30 / 2,3, / 4,0,34"
    data = quietly(text, removed="removed", covariates="kv", skip_invalid=True)
    np.testing.assert_array_equal(data.covariates.kv, [30, 30, np.nan, np.nan, 34])
    with pytest.warns(UserWarning, match="'kv' is missing in line 3"):
        assert written(as_lifetimes(data, "kv")) == "1 1+x2 4"


def test_a_progressive_file_is_fitted_as_by_survreg():
    # Insulating fluid at 34 kV (R's survival::ifluid), after Viveros and Balakrishnan 1994.
    text = "time,removed / 0.19,0 / 0.78,0 / 0.96,3 / 1.31,0 / 2.78,3 / 4.85,0 / 6.5,0 / 7.35,5"
    with pytest.warns(UserWarning, match="'removed' was taken for .*--removed none"):
        data = read(text)
    assert pml.fit(data, "Weibull").loglik == pytest.approx(-25.650320, abs=1e-5)


@pytest.mark.parametrize(
    ("text", "flag"),
    [
        ("time,status,cutoff / 1,1,4 / 4,0,4", "--cutoff cutoff"),
        ("time,cutoff / 1,4 / 5,4", "--cutoff cutoff"),
        ("time,cutoff / 1,40 / 5,30", "--cutoff cutoff"),
        ("time,event,rtrunc / 0.5,1,1 / 0.2,1,1", "--cutoff rtrunc"),
        ("time,event,right truncated / 5,1,0 / 2,1,1", "--cutoff 'right truncated'"),
        ("time,event,ltrunc / 5,1,0 / 2,1,1", "--entry ltrunc"),
        ("time,r_trunc / 1,4 / 2,4", "--cutoff r_trunc"),
        ("time,Cut-off / 1,4 / 2,4", "--cutoff Cut-off"),
        ("time,truncation limit / 1,4 / 2,4", "--cutoff 'truncation limit'"),
        (RETURNS.replace("seen", "cutoff"), "--cutoff cutoff"),
        ("time,R / 1,0 / 2,3 / 3,1", "--removed R"),
        ("time,No. withdrawn / 1,0 / 2,3 / 3,1", "--removed 'No. withdrawn'"),
        ("time,removed / 1,1 / 2,2 / 3,3", "--removed removed"),
        ("time,removed / 5,0 / 2,3", "--removed removed"),
    ],
)
def test_a_column_that_was_passed_over_is_named_once(text, flag):
    with pytest.warns(UserWarning, match=f"read without it.*{flag}") as caught:
        data = read(text)
    assert len(caught) == 1
    assert np.isinf(data.cutoff).all() and not data.entry.any()
    assert data.n == text.count(" / ")


def test_a_flag_called_removed_stays_a_covariate():
    with pytest.warns(UserWarning, match="read without it.*--removed removed"):
        data = read("time,removed / 1,0 / 2,1 / 4,0", event="none")
    assert (written(data), data.covariates.removed.tolist()) == ("1 2 4", [0, 1, 0])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,rtrunc / 1,4 / 5,4", {}, r"beyond its cutoff in line 3 \(5\)"),
        ("time,rtrunc / 1,4 / 2,soon", {}, "'rtrunc' is not a number in line 3"),
        ("time,rtrunc / 1,4 / 2,>4", {}, "not a plain number in line 3"),
        ("time,truncation / 1,4 / 2,4", {}, "--cutoff truncation"),
        ("time,a / 1,4 / 2,4", {"cutoff": "2021-01-31"}, "do not come from dates"),
        (RETURNS + "soon", {"cutoff": "seen"}, "cutoff is not a date in line 3"),
        (RETURNS, {"cutoff": "2021-01-20"}, "beyond its cutoff in line 3"),
        ("time,removed / 1,0 / 2,1", {}, "may be a status.*--removed removed"),
        ("time,R / 1,0 / 2,", {"removed": 2}, "not a number in line 3.*Write 0"),
        ("time,R / 1,0 / 2,1.5", {"removed": 2}, "not a whole number in line 3"),
        ("time,rtrunc,R / 1,4,0 / 2,4,3", {"removed": 3}, "with a cutoff in line 3"),
        ("a,b,R / 1,4,0", {"failed": 1, "survived": 2, "removed": 3}, "do not go together"),
        ("lower,upper,no. failed,no. removed / 0,5,2,3 / 5,9,4,6", {}, "--removed 'no. removed'"),
        ("start,stop,event / 0,5,0 / 5,7,1 / 2,,1", {}, "missing in line 4"),
        ("start,stop,event / 0,5,0 / 5,7,1 / ,8,1", {}, "entry is not a number in line 4"),
        ("start,stop,event / 0,5,0 / 5,4,1", {}, "entry is after exit in line 3"),
        ("tstart,tstop / 0,5 / 2,7", {}, "--lower tstart.*--entry tstart"),
        ("start,stop,event / 2015,2019,1 / 2016,2020,0", {}, "write them as dates"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize("header", ["start,stop,event", "tstart,tstop,status"])
def test_start_stop_rows(header):
    data = quietly(f"id,{header},treated / 1,0,50,1,0 / 2,0,36,0,0 / 2,36,39,1,1")
    assert (written(data), data.entry.tolist()) == ("50 36+ 39", [0, 0, 36])
    assert list(data.covariates) == ["id", "treated"]
    with pytest.warns(UserWarning, match="watched between .* calendar times"):
        assert read(f"{header} / 0,5,1 / 2,7,0").entry.tolist() == [0, 2]


def test_a_life_in_pieces_counts_its_time_once():
    data = quietly("start,stop,event / 0,50,1 / 0,36,0 / 36,39,1 / 0,4,0 / 4,11,0")
    # Two failures in 100 units of time on test.
    assert pml.fit(data, "Exponential").loglik == pytest.approx(2 * np.log(2 / 100) - 2)


def test_a_spreadsheets_export_keeps_its_cutoffs():
    text = "\ufeffReturns / Time (h);Entry (h);RTRUNC (h) / 6,75;1,5;7,75 / ;; / 1.250,5;4;1.400,0"
    data = quietly(text)
    assert (written(data), data.entry.tolist()) == ("6.75 1250.5", [1.5, 4])
    assert data.cutoff.tolist() == [7.75, 1400]

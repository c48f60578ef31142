import warnings

import numpy as np
import pytest
from scipy import optimize, stats

from tests.data.tables import quietly, read, written

GROUPED = "hours,status,{} / 100,F,2 / 200,F,3 / 300,F,5 / 400,S,490"


def weibull_mle(data):
    """Fit by SciPy alone, so that only the reading is on trial."""

    def loss(x):
        law = stats.weibull_min(np.exp(x[0]), scale=np.exp(x[1]))
        mass = np.where(data.is_exact, law.pdf(data.lower), law.sf(data.lower) - law.sf(data.upper))
        return -data.weights @ np.log(mass)

    start, tight = [0, np.log(data.lower.max())], {"xatol": 1e-8, "fatol": 1e-12}
    with np.errstate(all="ignore"):
        return np.exp(optimize.minimize(loss, start, method="Nelder-Mead", options=tight).x)


# Shape and scale are from R's survival::survreg 3.5.
@pytest.mark.filterwarnings("ignore:left out")
@pytest.mark.parametrize(
    ("text", "shape", "scale"),
    [
        (GROUPED.format("number of events"), 1.599466, 4583.452),
        ("time / <5 / <5 / 7 / 9 / 14", 1.752980, 8.086425),
        ("Start,End,Frequency / *,100,4 / 100,200,7 / 200,*,30", 1.605486, 412.8369),
        (
            "lower,upper,censoring,count / 0,1,Left,2 / 1,2,Interval,3 / 2,3,Interval,6 / "
            "3,,Right,40",
            1.798175,
            6.605606,
        ),
        ("hours,status / 0,S / 120,F / 340,F / 500,S", 1.481572, 445.4624),
        ("failures,right censored / 11,40 / 23,40 / 31,", 1.838334, 40.58131),
    ],
)
def test_fits_agree_with_survreg(text, shape, scale):
    assert weibull_mle(read(text)) == pytest.approx([shape, scale], rel=2e-6)


@pytest.mark.parametrize(
    "name",
    [
        *("number of events", "Number in State", "No. of units", "Number of Devices", "# of parts"),
        *("n_units", "NumUnits", "Units (n)", "Total Qty", "Item count", "How many", "Stückzahl"),
        *("Count of Serial Number", "Sum of Qty", "N Rows", "Total No.", "n_device"),
        *("Number of identical units", "Number of items in the group", "No. failed/suspended"),
    ],
)
def test_usual_names_of_a_count(name):
    assert written(quietly(GROUPED.format(name))) == "100x2 200x3 300x5 400+x490"


@pytest.mark.parametrize("name", ["Number of widgets", "Qty in lot", "Group size", "Pumps"])
def test_a_likely_name_with_a_crowd_of_survivors_is_a_count(name):
    with pytest.warns(UserWarning, match="taken to count.*--count none"):
        assert read(GROUPED.format(name)).n == 500
    assert quietly(GROUPED.format(name), count="none").n == 4


@pytest.mark.parametrize(
    "text",
    [
        GROUPED.format("X"),
        "hours,status,X / 5,F,70 / 6,S,80 / 7,F,4000",
        "hours,X / 100,12 / 200,31 / 300,25 / 400,9",
        "lower,upper,X / 0,1,2 / 1,2,3 / 2,3,6 / 3,,4",
        "hours,X / " + " / ".join(f"{i + 5},{1 + (i % 7 == 0) * (i % 3)}" for i in range(150)),
    ],
)
def test_a_column_that_may_be_a_count_is_never_passed_over_in_silence(text):
    with pytest.warns(UserWarning, match="'X' may be a count.*--count X.*--count none"):
        plain = read(text)
    assert quietly(text, count="X").n == plain.covariates["X"].sum()
    for options in ({"count": "none"}, {"covariates": "X"}, {"formula": "log(X)"}):
        assert quietly(text, **options).n == len(plain)


@pytest.mark.parametrize("name", ["serial number", "Unit no.", "age", "load", "Frequency (Hz)"])
def test_labels_and_measurements_are_not_counts(name):
    assert quietly(GROUPED.format(name)).n == 4


@pytest.mark.parametrize(
    "name",
    [
        *("S/N", "P/N", "Pump N°", "Obs #", "Teile Nr", "Motor frequency", "Sample weights"),
        *("Number of repairs", "number of previous failures", "hardness", "asset"),
    ],
)
def test_ordinary_whole_numbers_are_covariates_without_a_warning(name):
    data = quietly(f"hours,status,{name} / 300,F,7 / 100,F,3 / 400,S,12 / 200,F,5")
    assert written(data) == "300 100 400+ 200" and data.covariates[name].tolist() == [7, 3, 12, 5]


@pytest.mark.parametrize("name", ["No.", "Population (ea)", "Machine total", "Unit ID count"])
def test_a_crowd_of_survivors_under_an_odd_name_gets_a_warning(name):
    with pytest.warns(UserWarning, match="may be a count"):
        assert read(GROUPED.format(name)).n == 4


def test_a_large_count_of_something_else_stays_a_covariate():
    with pytest.warns(UserWarning, match="may be a count"):
        assert read("days,status,cell count / 5,F,70 / 6,S,80 / 7,F,4000").n == 3


def test_a_start_and_an_end_with_nothing_to_show_their_meaning():
    with pytest.warns(UserWarning, match="--entry start"):
        assert written(read("start,end / 10,100 / 50,200")) == "10-100 50-200"


def test_the_last_inspection_begins_an_interval():
    text = (
        "Number in State,Last Inspected,State F or S,State End Time,Subset ID / 2,0,F,10,1 / "
        "3,10,F,20,1 / 1,25,F,25,1 / 40,30,S,30,1 / 4,0,S,35,1"
    )
    assert written(quietly(text)) == "<10x2 10-20x3 25 30+x40 35+x4"
    with pytest.warns(UserWarning, match="taken as exact.*--lower"):
        assert written(read(text, time="State End Time")) == "10x2 20x3 25 30+x40 35+x4"


def test_a_number_of_failures_does_not_erase_the_survivors():
    with pytest.warns(UserWarning, match="may be a count"):
        assert read("hours,State,number of failures / 100,F,2 / 200,F,3 / 400,S,0").n == 3
    with pytest.raises(ValueError, match="--event n_events"):
        read("hours,n_events / 100,1 / 200,1 / 400,0")


@pytest.mark.parametrize(
    ("text", "expected", "unit"),
    [
        ("time / < 5 / 7 / 9 / 14", "<5 7 9 14", None),
        ("≤5 / 7 / >= 9", "<5 7 9+", None),
        ("time status / < 5 F / 6 F / 7 S", "<5 6 7+", None),
        ("time,type / 1,Left / 2,Right / 3,Exact", "<1 2+ 3", None),
        ("time,status / 1,left-censored / 2,failed / 3,Suspended", "<1 2 3+", None),
        ("time,censoring / 1,L / 2,R / 3,E", "<1 2+ 3", None),
        ("time,side / 1,left / 2,right", "1 2", None),
        ("From,To,Qty / 0,100,4 / 100,200,7 / 200,inf,30", "<100x4 100-200x7 200+x30", None),
        ("Start time (h);End time (h) / *;1,5 / 2;2 / 2;*", "<1.5 2 2+", "h"),
        ("Failure times;Suspensions / 11,5;40 / 23;50 / ;60", "11.5 40+ 23 50+ 60+", None),
        ("time,failed,suspended / 100,2,0 / 200,3,5 / 300,,40", "100x2 200x3 200+x5 300+x40", None),
        ("running hours,failure / 5,1 / 7,0", "5 7+", None),
        ("6 days / 11 days / 30 days", "6 11 30", "days"),
        ("time / 1 day / 30+ days / <2 days / 4 days+", "1 30+ <2 4+", "days"),
        ("time;status / 1,5h;F / 1 200 h;S", "1.5 1200+", "h"),
        ("time status / 6 days F / 7 days S", "6 7+", "days"),
        ("time,unit / 6,km / 7,km", "6 7", "km"),
        ("Time (h) / 6 / 7 hours", "6 7", "h"),
        ("time / 5 s / 7 s", "5 7", "s"),
        ("failures,not failed / 11,40 / 23,", "11 40+ 23", None),
        ("5 S / 7 F", "5+ 7", None),
        ("time,status / h,F/S / 5,F / 7,S", "5 7+", "h"),
        ("Exported 2024-01-05 12:30 / time, status / 5, F / 7, S", "5 7+", None),
        ("500 hours / time / 5 / 7", "5 7", None),
        ("Run 2 / wear / 5 / 7", "5 7", None),
        ("500 hours / wear,status / 5,F / 7,S", "5 7+", None),
        ("500 hours / failed;5 / suspended;7", "5 7+", None),
        ("Pump test / 5 March 2024 / time / 5 / 7", "5 7", None),
        ("5 March 2024 / 5 / 7", "5 7", None),
        ("Cycles at 150 C / 5 / 7", "5 7", None),
        ("Hours 1,Status / 5,F / 7,S", "5 7+", None),
        ("time,status / -,h / 5,F / 7,S", "5 7+", None),
        ("time,status / (h),(failed) / 5,F / 7,S", "5 7+", "h"),
        ("12:30,5 / 13:45,7 / 14:00,9", "5 7 9", None),
        ("start,end,wear / 08:00,09:00,1.5 / 08:30,10:30,2.5", "1.5 2.5", None),
        ("time,load,unit / 5,30,kN / 7,40,kN", "5 7", None),
        ("time load u / 5 30 kN / 7 40 kN", "5 7", None),
        ("Miles,unit / 5,h / 7,h", "5 7", None),
        ("Time (h),Entry (age) / 5,1 / 7,2", "5 7", "h"),
        ("Number of parts,status / 5000,F / 7000,S", "5000 7000+", None),
        ("time,Menge / 5,3.5 / 7,4.5", "5 7", None),
        ("hours,failed,censored / 11,1,0 / 23,0,1", "11 23+", None),
        ("hours,Qty failed,Qty OK / 100,2,5 / 200,4,9", "100x2 100+x5 200x4 200+x9", None),
        ("time,status / 5,In service / 6,Failed / 7,not failed", "5+ 6 7+", None),
        ("time,censoring / 5,Left / 6,None / 7,Right", "<5 6 7+", None),
        ("time,maintenance / 5,interval / 7,interval", "5 7", None),
        ("Unit,hours / 4,5 / 2,6 / 6,7 / 1,8 / 5,9 / 3,10", "5 6 7 8 9 10", None),
    ],
)
def test_forms(text, expected, unit):
    data = quietly(text)
    assert (written(data), data.unit) == (expected, unit)


@pytest.mark.parametrize(
    ("text", "message", "options", "expected"),
    [
        ("6 days / 2 weeks", "different units.*--unit", {"unit": "days"}, "6 14"),
        ("time,unit / 6,days / 12,hours", "--unit", {"unit": "hours"}, "144 12"),
        ("time (h),entry (days) / 30,1 / 60,2", "--unit", {"unit": "days"}, "1.25 2.5"),
        ("days,status / 0,F / 12,F / 50,S", "--zero-failures 1", {"zero_failures": 1}, "<1 12 50+"),
        ("lower,upper / 0,0 / 1,2.5", "--zero-failures", {"zero_failures": "0.5"}, "<0.5 1-2.5"),
        ("start,end,event / 1,5,1 / 2,7,0", "--entry start", {"entry": 1, "time": 2}, "5 7+"),
        ("start,end / 2015,2019 / 2016,", "dates", {"lower": 1, "upper": 2}, "2015-2019 2016+"),
        (
            "failure time,censoring time / 11,40",
            "--survived",
            {"failed": 1, "survived": 2},
            "11 40+",
        ),
        ("time,status,type / 5,F,left / 6,F,exact", "--event", {"event": "type"}, "<5 6"),
        ("lower_days,upper_hours / 1,50", "--unit", {"unit": "hours"}, "24-50"),
        ("time,status,unit / 12,F,h / 7,S,d", "--unit", {"unit": "d"}, "0.5 7+"),
        ("a,b / 11,40 / 23,", "--time", {"failed": "a", "survived": "b"}, "11 40+ 23"),
        (
            "time,failed,survivors / 1,2,98 / 2,3,95",
            "still on test.*--survived",
            {"failed": 2, "survived": 3},
            "1x2 1+x98 2x3 2+x95",
        ),
        ("hours,failed on / 5,2021-03-01 / 7,", "--event", {"event": "failed on"}, "5 7+"),
    ],
)
def test_the_message_names_the_option_that_settles_it(text, message, options, expected):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert written(quietly(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lower,upper,type / 0,1,Left / 1,2,Right / 2,2,Exact", "disagrees.*line 3"),
        ("lower,upper,censoring / 1,2,Left / 1,2,Interval", "disagrees.*line 2"),
        ("lower,upper,censoring / 1,2,Exact / 1,,Interval", "disagrees.*lines 2.*3"),
        ("time,status / <5,S / 7,F", "left censored, but the status.*line 2"),
        ("lower,upper / inf,5 / 1,2", "lower is infinite in line 2"),
        ("lower,upper / 1,-inf / 1,2", "upper is not a number in line 2"),
        ("6 days / 11 km", "different units"),
        ("time / 6 days / 11", "no unit in line 3"),
        ("failures,suspensions,qty / 11,40,3 / 23,,4", "both a failure and a survivor in line 2"),
        ("failures,right censored,left censored / 11,40,3 / 23,40,", "'left censored'.*more units"),
        ("time,status / 0,S / 0,S", "No other row"),
        ("time,status / 5,failed in service / 6,running", "not a known code in line 2"),
        ("Start,End,State / *,100,F / 100,200,S", "disagrees.*line 3"),
        ("lower,upper,n failed,n censored / 0,1,2,5 / 1,2,4,9", "'n censored' would be lost"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


@pytest.mark.parametrize(
    "text",
    [
        *(f"time / {cell} / 7 / 9 / 14" for cell in ("about 5", "5 to 6", "pump 5", "(missing)")),
        "wear / still running / 7 / 9",
        "wear / broke / 7 / 9",
        "time,status / -,S / 5,F / 7,S",
        "time,status / ,S / 5,F / 7,F",
        "wear,how / broke,F / 5,F / 7,S",
    ],
)
def test_a_first_row_that_may_be_a_value_is_no_title(text):
    with pytest.raises(ValueError, match="in line 2"):
        read(text)


def test_columns_that_may_tell_of_censoring_get_a_warning():
    for text in ("time,type / 5,L / 7,R", "hours,replaced / 5,2021-03-01 / 7,"):
        with pytest.warns(UserWarning, match="may be a status.*--event"):
            assert written(read(text)) == "5 7"


def test_a_gap_within_one_of_two_lists_is_named():
    with pytest.warns(UserWarning, match="has a gap in line 2"):
        assert written(read("failures,suspensions / n/a,40 / 23,41 / 31,")) == "40+ 23 41+ 31"
    assert written(quietly("failures,suspensions / ,40 / 23, / ,41")) == "40+ 23 41+"


def test_rows_above_a_repeated_header_are_kept():
    with pytest.warns(UserWarning, match="line 3"):
        assert written(read("unit,hours / A,5 / unit,hours / B,7", skip_invalid=True)) == "5 7"


@pytest.mark.parametrize(
    "text",
    [
        *(f"time / 5 / 6 / 7 / {x}" for x in ("5-10", "120*", "over 9", "no failure", "inf")),
        "time / x / y",
        "time / 5 / 6 / 7 / passed",
        "hours,count / 5,1 / 6,2 / 7,1 / end,490",
        "time / 5 / x / y / z",
        "time,status / 5,F / 6,F / 7,F / ,S / ,S",
        "time / 2024-01-05 / 2024-02-07",
        "time / 5 / 6 / 0",
    ],
)
def test_skipping_is_not_advised_where_it_would_bias_the_fit(text):
    with pytest.raises(ValueError, match="line") as caught:
        read(text)
    assert "skip" not in str(caught.value)


def test_skipping_against_advice_warns_of_the_bias():
    with pytest.warns(UserWarning, match="line 5.*may bias the fit"):
        assert written(read("time / 5 / 6 / 7 / over 9", skip_invalid=True)) == "5 6 7"


def test_the_source_says_how_kinds_were_read():
    source = quietly("time,status / 1,Left / 2,failed / 3,Right").source
    assert source.endswith("(failed failed, left, right as written)")


def test_units_at_time_zero():
    with pytest.warns(UserWarning, match="censored at time zero in line 2"):
        data = read("hours,status,site / 0,S,a / 120,F,b / 500,S,c")
    assert "line 2" in data.source and data.covariates["site"].tolist() == ["b", "c"]
    text = "days,status / 0,F / 12,F / 34,F / 50,S"
    with pytest.raises(ValueError, match=r"line 2.*--zero-failures 1.*--zero-failures drop"):
        read(text, skip_invalid=True)
    with pytest.warns(UserWarning, match="left out.*line 2"):
        assert written(read(text, zero_failures="drop")) == "12 34 50+"
    for choice in (0, "keep", True, np.inf, [1]):
        with pytest.raises(ValueError, match="positive time or 'drop'"):
            read(text, zero_failures=choice)


def test_a_gap_in_a_covariate_matters_only_to_a_formula_that_uses_it():
    text = "time,age,site / 5,61,a / 6,,b / 7,70, / 8,55,a"
    assert len(quietly(text, skip_invalid=True)) == 4
    with pytest.raises(ValueError, match=r"'age' is missing in line 3.*--skip-invalid"):
        read(text, formula="log(age)")
    with pytest.warns(UserWarning, match="left out: covariate 'age' is missing in line 3"):
        assert written(read(text, formula="log(age)", skip_invalid=True)) == "5 7 8"
    with pytest.warns(UserWarning, match="lines 3, 4"):
        assert written(read(text, formula=".", skip_invalid=True)) == "5 8"


def test_labels_that_look_alike_are_one_category():
    yards = ["North yard", "North\u00a0yard", "North  yard", "Orle\u0301ans", "Orléans"]
    data = quietly("time,site / " + " / ".join(f"5,{yard}" for yard in yards))
    assert data.covariates["site"].tolist() == ["North yard"] * 3 + ["Orléans"] * 2


@pytest.mark.parametrize("seed", range(40))
def test_every_form_of_a_sample_reads_alike(seed):
    rng = np.random.default_rng(seed)
    times = rng.choice(np.arange(3, 900), 12, replace=False)
    failed, survived = np.sort(times[:7]), np.sort(times[7:])
    rows = [(t, True) for t in failed] + [(t, False) for t in survived]
    sep = rng.choice([",", ";", "\t"])
    forms = [
        [("hours", "status")] + [(t, "SF"[f]) for t, f in rows],
        [("life",)] + [(f"{t}{'' if f else '+'} h",) for t, f in rows],
        [("Start", "End")] + [(t, t if f else "*") for t, f in rows],
        [("failures", "suspensions"), *zip(failed, [*survived, "", ""], strict=True)],
        [("time", "failed", "removed alive")] + [(t, 3 * f, 3 - 3 * f) for t, f in rows],
    ]
    for table in forms:
        options = {"failed": 2, "survived": 3} if len(table[0]) == 3 else {}
        with warnings.catch_warnings(action="error"):
            data = read("\n".join(sep.join(map(str, row)) for row in table), **options)
        assert sorted(zip(data.time, data.event, strict=True)) == sorted(rows)

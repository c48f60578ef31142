import datetime

import numpy as np
import pytest

from tests.data.tables import quietly, read, written

FLEET = "installed,failed on / 2021-03-01,2022-01-15 / 2021-04-10, / 2021-05-02,2021-12-24"


def test_dates_become_ages():
    with pytest.raises(ValueError, match=r"line 3.*--start-date installed.*--end-date.*--as-of"):
        read(FLEET)
    data = quietly(FLEET, start="installed", end="failed on", as_of="2022-06-30", unit="days")
    assert (written(data), data.unit, data.covariates) == ("320 446+ 236", "days", None)
    assert data.source == "start from 'installed'; end from 'failed on'; as of 2022-06-30; in days"
    hours = quietly(FLEET, as_of=datetime.date(2022, 6, 30), unit="h")
    np.testing.assert_array_equal(hours.time, 24 * data.time)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ('start,end / 1-Mar-21,"January 15th, 2022"', {}, "320"),
        ("Einbau;Ausfall / 1. März 2021;15.01.2022", {}, "320"),
        ("a,b / 2021年3月1日,15JAN2022", {"start": "a", "end": "b"}, "320"),
        ("a,b / 20210301,20220115", {"start": "a", "end": "b"}, "320"),
        ("2021-03-01 2022-01-15 / 2021-05-02 2021-12-24", {"start": 1, "end": 2}, "320 236"),
        ("start,end / 3/1/2021 12:00 AM,3/13/2021 6:00 PM", {}, "12.75"),
        ("start,end / 2021-03-27T12:00+01:00,2021-03-28T13:00+02:00", {}, "1"),
        ("start,end / 21/03/01,22/01/15", {"date_order": "ymd"}, "320"),
        (
            "start,end / 2021-03-01,in service / 2021-03-02,9999-12-31",
            {"as_of": "13/3/2021"},
            "12+ 11+",
        ),
        (
            "installed,removed,status / 2021-03-01,2021-03-05,S / 2021-03-01,2021-03-03,F",
            {},
            "4+ 2",
        ),
        (
            "start,end,seen / 2021-03-01,2021-03-05, / 2021-03-01,,2021-03-09",
            {"as_of": "seen"},
            "4 8+",
        ),
        ("installed,removed,hours / 2021-03-01,2021-03-05,17", {}, "17"),
        ("time / 12:30:00 / 100:15:00+", {}, "12.5 100.25+"),
        ('time / "1 day, 6:00:00" / 12:00:00', {}, "1.25 0.5"),
        ("time / 2h 30min / 3h15m+ / 45 min", {}, "2.5 3.25+ 0.75"),
        ("time / 1 year 6 months / 2y 3m", {"unit": "years"}, "1.5 2.25"),
        ("start,end,cost / 2021-03-01,2021-03-05,1500", {}, "4"),
        ("start,end / 2021-03-01 00:00+01,2021-03-02 11:00+00", {}, "1.5"),
        ("Ship date,Claim date / 2021-03-01,2099-12-31", {"as_of": "2021-03-09"}, "8+"),
        (
            "installed,removed,reason / 2021-03-01,2021-03-05,leak / 2021-03-01,2021-03-07,planned"
            " / 2021-03-01,,",
            {"as_of": "2021-03-09", "event": "reason", "failure": "leak"},
            "4 6+ 8+",
        ),
        ("time (min) / 12:30 / 1:15", {}, "12.5 1.25"),
        ("time / 12:30 / 1:15", {"unit": "hours"}, "12.5 1.25"),
    ],
)
def test_ways_to_write_dates_and_durations(text, options, expected):
    assert written(quietly(text, **options)) == expected


def test_a_date_of_entry():
    text = "born,died,entry / 2021-03-01,2021-03-11,2021-03-05"
    assert quietly(text, start="born", end="died").entry.tolist() == [4]


def test_columns_that_may_overrule_the_dates_get_a_warning():
    with pytest.warns(UserWarning, match="not used.*--start-date.*--time odometer"):
        assert written(read("start,end,odometer / 2021-03-01,2021-03-05,1500")) == "1500"
    with pytest.warns(UserWarning, match="from the dates.*'wear'.*--time"):
        assert written(read("start,failed,wear / 2021-03-01,2021-03-05,1.5")) == "4"
    with pytest.warns(UserWarning, match="may stand for a missing date in line 2"):
        assert written(read("start,end / 1970-01-01,1970-01-05")) == "4"
    text = "start,end,scrapped / 2021-03-01,2021-03-05, / 2021-03-01,,2021-03-03"
    with pytest.warns(UserWarning, match="--as-of scrapped"):
        assert written(read(text, as_of="2021-03-09")) == "4 8+"


def test_dates_that_a_spreadsheet_may_have_swapped():
    text = "start,end / 2021-01-03,13/05/2021 / 14/01/2021,2021-06-02"
    with pytest.warns(UserWarning, match="swapped day and month.*--date-order dmy"):
        assert written(read(text)) == "130 139"
    assert written(quietly(text, date_order="dmy")) == "130 139"


def test_the_order_of_day_and_month():
    text = "start,end / 01/03/2021,02/03/2021 / 01/03/2021,01/04/2021"
    with pytest.raises(ValueError, match=r"--date-order dmy.*--date-order mdy"):
        read(text)
    assert written(quietly(text, date_order="dmy")) == "1 31"
    assert written(quietly(text, date_order="mdy")) == "31 1"
    assert written(quietly(text + " / 12/03/2021,13/03/2021")) == "1 31 1"
    assert written(quietly(text + " / 03/12/2021,03/13/2021")) == "31 1 1"
    assert written(quietly("start,end / 14/03/21,15/03/21")) == "1"
    with pytest.raises(ValueError, match="--date-order ymd"):
        read("start,end / 21/03/01,22/01/15")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("start,end / 13/01/2021,01/14/2021", {}, "'13/01/2021' has the day first"),
        ("start,end / 2021-03-05,2021-03-01", {}, "before the start in line 2"),
        ("start,end / 2021-02-01,2021-02-30", {}, "end is not a date in line 2"),
        ("start,end / 2021-02-01,2021-02-01", {}, "--zero-failures"),
        ("a,b / 2021-02-01,2021-02-03", {}, "--start-date.*--end-date.*--as-of"),
        ("a,b / 44256,44576", {"start": "a", "end": "b"}, "format the cells as dates"),
        ("start,end,status / 2021-02-01,,F / 2021-02-01,2021-02-03,F", {}, "no end date in line 2"),
        ("installed,failed / Mar-21,Jan-22", {}, "month with no day in line 2.*--lower"),
        ("a,b / 2021-03-01,2022-01", {"start": 1, "end": 2}, "end is a month with no day"),
        ("start,end,reason / 2021-02-01,2021-02-03,planned", {}, "--event reason"),
        (FLEET + " / 2021-02-01,?", {"as_of": "2022-06-30"}, "end is not a date in line 5"),
        (FLEET + " / 2021-02-01,died in service", {"as_of": "2022-06-30"}, "not a date in line 5"),
        (FLEET, {"as_of": "2021-12-31"}, "after the as-of date in line 2"),
        (FLEET, {"as_of": "01/06/2022"}, "--date-order"),
        (FLEET, {"as_of": "soon"}, "neither a column nor a date"),
        (FLEET, {"as_of": "2022-06-30", "unit": "km"}, "cannot be counted in 'km'"),
        (FLEET, {"time": 1, "start": 2}, "do not go together"),
        ("time / 5 / 7", {"as_of": "2022-06-30"}, "do not come from dates"),
        ("time / 12:30 / 1:15", {}, "--unit hours.*--unit minutes"),
    ],
)
def test_refusals(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


@pytest.mark.parametrize("seed", range(40))
def test_random_dates_agree_with_the_calendar(seed):
    rng = np.random.default_rng(seed)
    day = rng.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%y", "%Y/%m/%d"])
    clock = rng.choice(["", " %H:%M", " %I:%M:%S %p"])
    step, sep = 1 if clock else 1440, rng.choice([",", ";", "\t", "|"])
    offsets, ages = step * rng.integers(1, 10**6 // step, (2, 30))
    origin, running = datetime.datetime(1999, 1, 1), rng.random(30) < 0.3
    starts = [origin + datetime.timedelta(minutes=int(x)) for x in offsets]
    ends = [x + datetime.timedelta(minutes=int(y)) for x, y in zip(starts, ages, strict=True)]
    lines = [
        f"{start:{day}{clock}}{sep}" + ("" if is_running else f"{end:{day}{clock}}")
        for start, end, is_running in zip(starts, ends, running, strict=True)
    ]
    as_of = datetime.datetime(2005, 1, 1)
    data = quietly("\n".join([f"In service{sep}Failure date", *lines]), as_of=as_of, unit="minutes")
    watched = (as_of - origin).days * 1440 - offsets
    np.testing.assert_array_equal(data.time, np.where(running, watched, ages))
    np.testing.assert_array_equal(data.event, ~running)

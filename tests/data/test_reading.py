import csv
import io
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from pmlindley import datasets
from pmlindley.data.files import sources, workbook
from pmlindley.data.reading import read_lifetimes
from tests.data.tables import read, written


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    file = io.BytesIO()
    book.save(file)
    return io.BytesIO(file.getvalue())


CLEAR = [
    ("1.5\n2\n3e2", "1.5 2 300"),
    ("7", "7"),
    ("1.5, 2.5+, 3,\n4, 5.5.", "1.5 2.5+ 3 4 5.5"),
    ("1.5,2.5,3", "1.5 2.5 3"),
    ("100,200,300", "100 200 300"),
    ("1,5; 2,25; 3", "1.5 2.25 3"),
    ("1,5, 2,25, 3", "1.5 2.25 3"),
    ("1,5 2,25 3", "1.5 2.25 3"),
    ("c(1, 2, 3)", "1 2 3"),
    ("6 6 6+ 7 10 +", "6 6 6+ 7 10+"),
    ("9.1 2.5 3.5 4.5\n5.5 1.5\n7.5 8.5 0.5", "9.1 2.5 3.5 4.5 5.5 1.5 7.5 8.5 0.5"),
    ("Table 3: Lifetimes of 5 pumps\n1.5 2.5 3.5\n4.5 5.5", "1.5 2.5 3.5 4.5 5.5"),
    ("Lifetimes of old pumps\n1.5 2.5 3.5 4.5\n5.5 6.5 7.5 8.5", "1.5 2.5 3.5 4.5 5.5 6.5 7.5 8.5"),
    ("Failure times\n5\n7", "5 7"),
    ("Failure times\n\nMPa\n5\n7", "5 7"),
    ("Pump test, 2024\ntime\n1,5\n2,5", "1.5 2.5"),
    ("0,55\n1,5\n2", "0.55 1.5 2"),
    ("time\n1,234.5\n2,000", "1234.5 2000"),
    ("time\n1.234,5\n2.000", "1234.5 2000"),
    ("time\n1,234,567\n2,000\n950", "1234567 2000 950"),
    ("time\n1 234\n950\n12 500", "1234 950 12500"),
    ("time;event\n1'234;1\n2\u202f500,5;0", "1234 2500.5+"),
    ('time,event,load\n"1,234",1,0.5\n950,0,1.5', "1234 950+"),
    ("5,1\n7,0\n9,1", "5 7+ 9"),
    ("5.5 1\n7.5 1\n9 1", "5.5 7.5 9"),
    ("Pump data\n5,1\n7,0\n9,1", "5 7+ 9"),
    ("5\tF\n7\tS", "5 7+"),
    ("Time (h)  Status\n5  failed\n7  suspended", "5 7+"),
    ("time,censored\n5,no\n7,yes", "5 7+"),
    ("time,event\n5,T\n7,F", "5 7+"),
    ("time,event\n5,1.0\n7,0.0", "5 7+"),
    ("hours,how\n5,Dead\n7,ALIVE", "5 7+"),
    ("time,status (1=failed)\n5,1\n7,0", "5 7+"),
    ("time,sex\n5,1\n7,0", "5 7"),
    ("id,wear\n1,5\n2,7\n3,8", "5 7 8"),
    (",time\n0,5\n1,7\n2,8", "5 7 8"),
    ("n,time\n1,5\n2,7\n3,8\n4,9\n5,9\n6,9", "5 7 8 9 9 9"),
    ('"time" "event"\n"1" 5 1\n"2" 7 0\n"3" 8 1', "5 7+ 8"),
    ("name,time\nPump 1,5\nPump 2,7", "5 7"),
    ("Rig,4\nLoad,150\n\nunit,hours\nA,5\nB,7\nC,9", "5 7 9"),
    ("Report,,\n,,\n TIME , Event ,\n5,1,\n,,\n7,0,\n", "5 7+"),
    ("time,event\nh,-\n5,1\n7,0", "5 7+"),
    ("```csv\ntime\n５．５\n7\n```", "5.5 7"),
    ("sep=;\ntime;event\n5;1\n7;0", "5 7+"),
    ("# rig 4\n# time event\n5 1\n# paused\n7 0", "5 7+"),
    ("| time | event |\n|---|---|\n| 5 | 1 |\n| 7 | 0 |", "5 7+"),
    ('time,event,note\n5,1,"two\nlines; 3"\n7,0,a;b', "5 7+"),
]


@pytest.mark.parametrize(("text", "expected"), CLEAR)
def test_clear_files(text, expected):
    assert written(read(text)) == expected


AMBIGUOUS = [
    ("hours,cycles\n5,50\n7,70", "--time", {"time": "CYCLES"}, "50 70"),
    ("a,b\n5,50\n7,70", "--time", {"time": 1}, "5 7"),
    ("time,time\n5,50\n7,70", "--time", {"time": "2"}, "50 70"),
    ("time,status\n5,2\n7,1", "1/2.*--failure", {"failure": 2}, "5 7+"),
    ("5 2\n7 1\n8 2", "1/2.*--failure", {"failure": "2"}, "5 7+ 8"),
    ("time,censored\n5,0\n7,1", "opposite.*--failure", {"failure": 0}, "5 7+"),
    ("time,Censor\n5,1\n7,0", "opposite.*--failure", {"failure": 1}, "5 7+"),
    ("# time censored\n5 0\n7 1", "--failure", {"failure": 0}, "5 7+"),
    ("time,status (0=failed)\n5,0\n7,1", "--failure", {"failure": 0}, "5 7+"),
    ("time,status\n5,worn\n7,fine", "lines 2.*--failure", {"failure": "Worn"}, "5 7+"),
    ("5;worn\n7;fine", "--event 2", {"event": 2, "failure": "worn"}, "5 7+"),
    ("time,kaputt\n5,1\n7,0", "--event kaputt", {"event": "kaputt"}, "5 7+"),
    ("time,coated\n5,yes\n7,no", "--event none", {"event": "none"}, "5 7"),
    ("time,smoking status\n5,1\n7,0", "--event", {"covariates": "smoking status"}, "5 7"),
    ("time,event,status\n5,1,0\n7,0,1", "--event", {"event": "event"}, "5 7+"),
    ("time,weight\n5,70\n7,80", "--count", {"count": "none"}, "5 7"),
    ("start,time,event\n0,5,1\n2,7,0", "--entry start", {"entry": "start"}, "5 7+"),
    ("time\n1,234\n2,500", "line.*--decimal", {"decimal": ","}, "1.234 2.5"),
    ("1,234\n2,500", "--decimal", {"decimal": "."}, "1234 2500"),
    ("time;event\n1.344;1\n408;0", "--decimal", {"decimal": ","}, "1344 408+"),
    ("12,5\n14,3\n17,8", "--decimal", {"decimal": ","}, "12.5 14.3 17.8"),
    ("12.5 3\n14.5 7\n17 4", "--time 1", {"time": 1}, "12.5 14.5 17"),
    ("12 30\n14 70", "--layout list", {"layout": "list"}, "12 30 14 70"),
    ("5,1,60\n7,0,55\n9,1,70", "--time", {"time": 1, "event": 2}, "5 7+ 9"),
    ("time\n5\nbroke\n7", r"line 3 \('broke'\).*--skip-invalid", {"skip_invalid": True}, "5 7"),
    ("time\nbroke\n5\n7", "line 2", {"skip_invalid": True}, "5 7"),
    ("n/a\n5\n7", "line 1", {"skip_invalid": True}, "5 7"),
    ("1.2x\n5\n7", "line 1", {"skip_invalid": True}, "5 7"),
    ('time\n5\n""\n7', "line 3", {"skip_invalid": True}, "5 7"),
    ("5.5, 6.5,, 7", "line 1", {"skip_invalid": True}, "5.5 6.5 7"),
    ("time,event\nabc,1\n5,1\n7,0", "line 2", {"skip_invalid": True}, "5 7+"),
    ("time,event\nabc,x\n5,1\n7,0", "line 2", {"skip_invalid": True}, "5 7+"),
    ("time,event\n5,1\n\n,1\n7,0", "line 4", {"skip_invalid": True}, "5 7+"),
    ("time,event\n5,1\ntime,event\n7,0", "line 3", {"skip_invalid": True}, "5 7+"),
    ("unit,time\nA,5\nB,7\nTotal,12", "line 4", {"skip_invalid": True}, "5 7"),
    ("Lifetimes\nMPa\n5\n7", "line 2", {"header": 2}, "5 7"),
]


@pytest.mark.filterwarnings("ignore:left out", "ignore:.*may be a count")
@pytest.mark.parametrize(("text", "message", "options", "expected"), AMBIGUOUS)
def test_ambiguous_files_name_the_option_that_settles_them(text, message, options, expected):
    with pytest.raises(ValueError, match=message):
        read(text)
    assert written(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("time,event\n", "empty"),
        ("Title\n\ntime\n5\n-1\n0", r"negative in line 5 \(-1\)"),
        ("time\n5\ninf", "line 3"),
        ("time\n1.5\n2,5\n3.5", r"decimal mark '.' in line 3"),
        ("time,event\n1,5,1\n2,5,0", "more cells.*lines 2, 3"),
        ("time event age\n5 1 60\n7 55", "missing in line 3"),
        ("time,event\n5,1\n7,", "missing in line 3"),
        ("time,event\n5+,1\n7,0", "marked as censored.*line 2"),
        ("time,status\n5,failed\n7,interval censored", "--lower"),
        ("time,entry\n5,0\n7,9", "entry is after exit in line 3"),
        ("time,count\n5,1.5\n7,2", "whole number in line 2"),
        ('time,note\n5,"open\n7,x\n9,y', "quote opened in line 2"),
        ("time\n2024-01-05\n2024-02-07", "lines 2"),
        ("lower,upper\n1,2\n3,soon", "upper is not a number in line 3"),
        ("lower,upper,event\n1,2,1\n3,3,0", "disagrees.*line 3"),
        ("time,lower,upper\n2,1,3\n5,4,6", "--time"),
        ("1 000 2 500 3 200 4 100.5", "thousands"),
        ("5.1 61.5 1013.2 0.3\n9.7 55.5 1009.9 0.2\n7.2 70.1 1020.4 0.6", "--layout"),
        ("\0\1\2\0\0\7", "neither text"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(ValueError, match=message):
        read(text)


def test_skipped_rows_and_assumptions_are_reported():
    with pytest.warns(UserWarning, match="line 3"):
        assert "line 3 ('x')" in read("time\n5\nx\n7", skip_invalid=True).source
    with pytest.warns(UserWarning, match="--decimal"):
        assert written(read("time;event\n1.234;1\n2.500;0")) == "1.234 2.5+"


def test_labels_and_covariates(tmp_path):
    path = tmp_path / "pumps.csv"
    path.write_text("Time (h);State;Qty;load;site\n5;F;2;1,5;A\n7;S;3;NA;\n")
    data = read_lifetimes(path)
    assert (data.name, data.unit, data.n) == ("pumps.csv", "h", 5)
    assert data.source == (
        "time from 'Time (h)'; event from 'State' (f failed, s censored); count from 'Qty'; "
        "covariates 'load', 'site'; decimal comma"
    )
    expected = pd.DataFrame({"load": [1.5, np.nan], "site": ["A", None]})
    pd.testing.assert_frame_equal(data.covariates, expected)
    assert list(read_lifetimes(path, time="time", covariates="site").covariates) == ["site"]
    with pytest.raises(ValueError, match=r"pumps.csv: .*--time age.*'Time \(h\)'"):
        read_lifetimes(path, time="age")


@pytest.mark.parametrize("name", datasets.names())
def test_data_sets_survive_a_trip_through_csv(name):
    frame = datasets.load(name).to_frame()
    pd.testing.assert_frame_equal(read(frame.to_csv(index=False)).to_frame(), frame)


def test_standard_input_text_files_and_missing_files(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("5\n7+".encode("utf-16"))))
    assert written(read_lifetimes("-")) == written(read_lifetimes(io.StringIO("5\r7+"))) == "5 7+"
    with pytest.raises(ValueError, match="no such file"):
        read_lifetimes(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="cannot read"):
        read_lifetimes(tmp_path)


def test_encodings_that_cannot_be_known():
    with pytest.raises(ValueError, match=r"line 3 is not valid utf-8.*--encoding"):
        read_lifetimes(io.BytesIO("time,site\n5,Élysée Köln\n7,".encode() + b"\xff"))
    content = "time,site\n5,Москва\n7,Казань".encode("cp1251")
    with pytest.warns(UserWarning, match="--encoding"):
        assert written(read_lifetimes(io.BytesIO(content))) == "5 7"
    assert read_lifetimes(io.BytesIO(content), encoding="cp1251").covariates.site[0] == "Москва"


def test_workbooks():
    rows = [
        ["Pump test"],
        [],
        [None, "Time (h)", "failed"],
        [None, 1.234, True],
        [None, 408, False],
    ]
    assert written(read_lifetimes(xlsx(Notes=[["Read me"]], Data=rows))) == "1.234 408+"
    sheets = {"A": rows, "B": [["time"], ["2,5"], [3.125]]}
    with pytest.raises(ValueError, match=r"'A', 'B'.*--sheet"):
        read_lifetimes(xlsx(**sheets))
    for sheet in ("b", 2):
        assert written(read_lifetimes(xlsx(**sheets), sheet=sheet, decimal=",")) == "2.5 3.125"
    other = io.BytesIO()
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("a.txt", "1")
    for content in (other.getvalue(), xlsx(A=rows).getvalue()[:900]):
        with pytest.raises(ValueError, match="damaged"):
            read_lifetimes(io.BytesIO(content))


def test_limits(monkeypatch):
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(ValueError, match="unpacks"):
        read_lifetimes(xlsx(A=[[1]]))
    monkeypatch.setattr(sources, "MAX_FILE_BYTES", 10)
    with pytest.raises(ValueError, match="larger than the limit"):
        read("1\n" * 6)


@pytest.mark.parametrize("seed", range(300))
def test_random_dialects(seed):
    rng = np.random.default_rng(seed)

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    n, digits = rng.integers(5, 40), pick(1, 2, 4)
    times = np.round(rng.weibull(1.5, n) * pick(3, 500, 2e5) + 0.1, digits)
    failed = np.append([True, False], rng.random(n - 2) < 0.6)
    separator, mark = pick(",", ";", "\t", " ", "|"), pick(".", ",")
    marks = str.maketrans({".": mark, ",": pick("", "\u00a0", "," if mark == "." else ".")})
    cells = [f"{time:,.{digits}f}".translate(marks) for time in times]
    words = pick(("0", "1"), ("FALSE", "TRUE"), ("no", "yes"), "SF", ("alive", "dead"), None)
    sites = rng.choice(["Köln", "Orléans"], n).tolist()
    columns = {pick("time", "Time (h)", "HOURS", "time_to_failure"): cells}
    if words:
        columns[pick("event", "Status", "FAILED")] = [words[int(seen)] for seen in failed]
    else:
        cells[:] = [cell + "+" * (not seen) for cell, seen in zip(cells, failed, strict=True)]
    headed = rng.random() < 0.8
    if headed and rng.random() < 0.5:
        columns["site"] = sites
    order = rng.permutation(list(columns)).tolist()
    rows = [list(row) for row in zip(*(columns[name] for name in order), strict=True)]
    if rng.random() < 0.3:
        rows.insert(rng.integers(n), [])
    rows = [order] * headed + rows
    if separator != " " and rng.random() < 0.3:
        rows = [[*row, "", ""] for row in rows]
    text = io.StringIO()
    newline = pick("\n", "\r\n", "\r")
    text.write(pick("", "", f"Endurance test 12 of the pumps{newline}", f"Results{newline * 2}"))
    csv.writer(text, delimiter=separator, lineterminator=newline).writerows(rows)
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    # A bare column of "12,5" could as well be two columns.
    decimal = mark if not headed and not words else None

    data = read_lifetimes(io.BytesIO(text.getvalue().encode(encoding)), decimal=decimal)
    np.testing.assert_array_equal(data.time, times)
    np.testing.assert_array_equal(data.event, failed)
    if "site" in columns:
        assert data.covariates["site"].tolist() == sites

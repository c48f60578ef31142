import datetime
import io
import re
import zipfile

import openpyxl
import pytest

from pmlindley.data.reading import read_lifetimes
from tests.data.tables import quietly, written


def book_of(*rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return book


def saved(book, stored=(), recalculate=True):
    """Save a workbook, giving its formulas the stored values that another writer would."""
    plain, edited, values = io.BytesIO(), io.BytesIO(), iter(stored)
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w") as target:
        for name in source.namelist():
            xml = source.read(name).decode()
            if stored:
                xml = re.sub(r"</f><v ?(/>|></v>)", lambda _: f"</f><v>{next(values)}</v>", xml)
            target.writestr(name, xml if recalculate else xml.replace('fullCalcOnLoad="1"', ""))
    return io.BytesIO(edited.getvalue())


@pytest.mark.parametrize("recalculate", [True, False])
def test_formulas_without_a_stored_value_are_refused(recalculate):
    book = book_of(["time"], [5], ["=A2+1"], [7], ["=A4+1"], [9], ["=A6+1"])
    with pytest.raises(ValueError, match=r"lines 3, 5, 7\. Open the workbook.*save"):
        read_lifetimes(saved(book, recalculate=recalculate), skip_invalid=True)
    assert written(quietly(saved(book, [6, 8, 10], recalculate=False))) == "5 6 7 8 9 10"


def test_a_sheet_of_nothing_but_formulas_is_not_passed_over():
    book = book_of(["time"], ["=1+1"], ["=2+2"])
    book.create_sheet("Notes").append(["Read me"])
    book.create_sheet("Raw").append([9])
    book["Raw"].sheet_state = "hidden"
    with pytest.raises(ValueError, match="no computed value"):
        read_lifetimes(saved(book))


def test_placeholder_values():
    book = book_of(["time", "status"], [5, "=1*(A2<6)"], [7, "=1*(A3<6)"])
    with pytest.raises(ValueError, match=r"'status' has a formula with no computed value"):
        read_lifetimes(saved(book, [0, 0]))
    with pytest.warns(UserWarning, match="out of date"):
        assert written(read_lifetimes(saved(book, [1, 0]))) == "5 7+"
    assert written(quietly(saved(book, [0, 0], recalculate=False))) == "5+ 7+"


def test_formulas_in_a_covariate_matter_only_if_it_is_used():
    book = book_of(["time", "load"], [5, 2.5], [7, "=B2"])
    with pytest.warns(UserWarning, match="'load' has a formula"):
        assert read_lifetimes(saved(book)).covariates["load"].isna().tolist() == [False, True]
    with pytest.raises(ValueError, match="no computed value in line 3"):
        read_lifetimes(saved(book), formula="load", skip_invalid=True)


def test_hidden_rows_are_read_with_a_note():
    book = book_of(["time"], [5], [6], [7])
    book.active.row_dimensions[3].hidden = True
    with pytest.warns(UserWarning, match="hidden or filtered rows.*: 3"):
        data = read_lifetimes(saved(book))
    assert written(data) == "5 6 7" and "hidden" in data.source


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_the_visible_sheet_is_chosen(state):
    book = book_of(["time"], [5])
    old = book.create_sheet("Old")
    old.append([9])
    old.sheet_state = state
    data = quietly(saved(book))
    assert written(data) == "5" and "'Old' not read" in data.source
    assert written(quietly(saved(book), sheet="old")) == "9"
    book.active["A2"] = None
    with pytest.warns(UserWarning, match="'Old', is hidden"):
        assert written(read_lifetimes(saved(book))) == "9"


def test_cells_of_dates_and_durations():
    day = datetime.date
    book = book_of(
        ["installed", "failed on"],
        [day(2021, 3, 1), datetime.datetime(2022, 1, 15, 12)],
        [day(2021, 4, 10), None],
        ["2021-05-02", day(2021, 12, 24)],
    )
    book.create_sheet("Cover", 0).append(["Exported", day(2022, 6, 30)])
    assert written(quietly(saved(book), as_of="2022-06-30")) == "320.5 446+ 236"
    spans = [datetime.timedelta(hours=100, minutes=30), datetime.time(6, 15)]
    book = book_of(["time"], *([span] for span in spans))
    data = quietly(saved(book))
    assert (written(data), data.unit) == ("100.5 6.25", "hours")
    assert written(quietly(saved(book), unit="min")) == "6030 375"


def test_a_sheet_of_dates_beside_the_one_with_numbers():
    book = book_of(["time"], [5], [7])
    book.create_sheet("Changes").append([datetime.date(2021, 3, day) for day in (1, 2, 3)])
    with pytest.warns(UserWarning, match="'Changes' holds dates.*--sheet"):
        assert written(read_lifetimes(saved(book))) == "5 7"

"""The shortcuts for large, clean files give what the general code gives."""

import numpy as np
import pytest

from pmlindley.data.files import numerals, splitting
from pmlindley.data.files.cells import Cells
from tests.data.tables import quietly, read


def rows_of(grid):
    return [(grid.lines[i], grid.row(i)) for i in range(len(grid))]


@pytest.mark.parametrize("separator", [",", ";", "\t", "|", " ", splitting.NONE])
def test_splitting_at_once_equals_splitting_by_line(separator, monkeypatch):
    monkeypatch.setattr(splitting, "_BLOCK", 7)
    rng, compared = np.random.default_rng(0), 0
    plain = ["12", "3.5", "a", separator, separator, "\n", "\n", " "]
    rare = ['"', '""', f'"x{separator}"', '" y "', "é", "\u00a0", "\t", "\x1c", "+", "(h)", "<"]
    for _ in range(1500):
        text = "".join(rng.choice(plain * 4 + rare, rng.integers(1, 14)))
        if (quick := splitting.split_at_once(text, separator)) is not None:
            assert rows_of(quick) == rows_of(splitting.split_by_line(text, separator)), repr(text)
            compared += 1
    assert compared > 300


@pytest.mark.parametrize("mark", ".,")
def test_plain_numbers_equal_those_of_the_full_grammar(mark):
    rng, compared = np.random.default_rng(1), 0
    for _ in range(3000):
        text = "".join(rng.choice([*"001239eE+-", mark, mark], rng.integers(0, 6)))
        if (quick := numerals._plain(mark, Cells([text]))) is not None:
            np.testing.assert_array_equal(quick, numerals._under(mark, Cells([text])), text)
            assert numerals.is_number(text, mark) == bool(text)
            compared += 1
    assert compared > 300


def test_every_digit_survives():
    times = np.exp(np.random.default_rng(2).uniform(-300, 300, 3000))
    text = "\n".join(["time;event", *(f"{time!r};1" for time in times.tolist())])
    for written in (text, text.replace(".", ",")):
        np.testing.assert_array_equal(quietly(written).time, times)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1.2.3,1", "text or missing"),
        ("nan,1", "text or missing"),
        ('"2,5",1', "decimal mark"),
        ("-4,1", "negative"),
        ("4,7", "not a known code"),
        ("4,1,9", "more cells"),
    ],
)
def test_a_fault_far_down_a_clean_file_is_found(row, message):
    rows = ["time,event"] + [f"{i}.5,{i % 2}" for i in range(30_000)]
    rows[25_001] = row
    with pytest.raises(ValueError, match=f"{message}.* line 25002"):
        read("\n".join(rows))

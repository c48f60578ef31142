import csv
import io
import json
import math
from html.parser import HTMLParser

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from rich.cells import cell_len

from pmlindley.reporting.formats import Table, as_csv, as_json, as_latex, as_markdown, cell
from pmlindley.reporting.pages import page_html, page_text


def read_csv(table):
    return list(csv.reader(io.StringIO(as_csv(table))))


def test_json_is_strict_and_exact():
    values = [np.nan, np.float64("-inf"), np.int64(3), np.True_, (0.1 + 0.2,)]
    assert json.loads(as_json({"x": values})) == {"x": [None, None, 3, True, [0.1 + 0.2]]}


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =1"])
def test_csv_defuses_formulas_in_cells_and_headings(text):
    assert read_csv(Table([{text: text}])) == [[f"'{text}"]] * 2


@settings(derandomize=True, max_examples=50, database=None, deadline=None)
@given(st.floats(allow_nan=False))
def test_csv_keeps_every_number(value):
    assert float(read_csv(Table([{"x": np.float64(value)}]))[1][0]) == value


def test_csv_keeps_a_printed_negative_number():
    assert read_csv(Table([{"a": "-0.190", "b": math.nan}]))[1] == ["-0.190", ""]


def test_markdown_escapes():
    last = as_markdown(Table([{"x": "a|b *c* <i> [d](e) _f_ se_loo\n", "y": -1.5}])).split("\n")[-1]
    assert last == r"| a\|b \*c\* &lt;i&gt; \[d\](e) \_f\_ se_loo\\n | -1.5 |"


def test_latex_escapes():
    row = {"a": r"[x] 5% & \b_$", "b": -1.5e-12, "c": math.inf, "d": None}
    assert as_latex(Table([row])).split("\n")[4] == (
        r"{[}x{]} 5\% \& \textbackslash{}b\_\$ & $-1.5 \times 10^{-12}$ & $\infty$ &  \\"
    )


@pytest.mark.parametrize(
    ("value", "style", "text"),
    [(-1e-9, ".2f", "0.00"), (1234567.89, None, "1234567.9"), (1e200, ".2f", "1e+200")],
)
def test_numbers(value, style, text):
    assert cell(value, style) == text


def test_a_narrow_table_drops_optional_columns_and_folds_the_rest():
    table = Table([{"name": "寿命", "a": 111111, "b": 222222, "c": 333333}], optional=["b"])
    assert "222222" in page_text([table], "", 80)
    text = page_text([table], "See all.", 14)
    assert "111111" in text and "333333" in text and "222222" not in text
    assert text.count("寿命") == 2 and max(map(cell_len, text.split("\n"))) <= 14
    assert " ".join(text.split()).endswith("width: b. See all.")


def test_html_keeps_text_as_text():
    text, seen, tags = '<script>"$x$"&amp;', [], set()
    parser = HTMLParser()
    parser.handle_data, parser.handle_starttag = seen.append, lambda tag, _: tags.add(tag)
    parser.feed(page_html([text, Table([{text: text}])]))
    assert "".join(seen).count(text) == 3 and "script" not in tags

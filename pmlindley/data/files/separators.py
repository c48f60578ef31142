"""Find what separates the cells of a text file."""

from __future__ import annotations

import re
from collections import Counter

from pmlindley.data.files import headers
from pmlindley.data.files.dates import DATE, DURATION
from pmlindley.data.files.numerals import is_number
from pmlindley.data.files.options import option
from pmlindley.data.files.splitting import COMMA_SPACE, NONE, SPACE, split_line
from pmlindley.data.files.units import split_unit
from pmlindley.data.rows import show

_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "none": NONE}
# A lone s or d after a space may be a status in a column of its own.
_WITH_UNIT = re.compile(r"\d\+?(?! [sdy]\b) ?[^\W\d_]+\b")


def named_separator(separator: str) -> str:
    """Translate the user's choice."""
    separator = _NAMED.get(separator.lower(), separator)
    if len(separator) != 1 or separator in '"\r\n':
        raise ValueError(f"{option('separator')} takes one character, or tab, space or none.")
    return separator


def detect_separator(lines: list[str], decimal: str | None, several_columns: bool) -> str:
    """Choose the separator from the first filled lines.

    ``several_columns`` says that the user's options call for more than one.
    """
    lines = [_simplified(line) for line in lines]
    numbered = [i for i, line in enumerate(lines) if _has_number(line)]
    if not numbered:
        return ","
    # A title may hold a number too, so start where numbers outweigh words, if they ever do.
    first = next((i for i in numbered if not re.search(r"[^\W\deE]{2}", lines[i])), numbered[0])
    if 2 * sum(i >= first for i in numbered) < len(numbered) - 1:
        first = numbered[0]
    # Or start under a header, where a title with a number stands above it.
    for i in range(first + 1, min(numbered[-1], first + 4)):
        if i not in numbered and any(map(headers.is_known, re.split(r"[\t,;|]", lines[i]))):
            first = min(j for j in numbered if j > i)
            break
    data = [lines[i] for i in numbered if i >= first]
    above = lines[first - 1] if first else ""

    for separator in "\t;|":
        rows = [split_line(line, separator) for line in data]
        splits = sum(len(row) > 1 and any(map(is_number, row)) for row in rows)
        trailing_commas = any(cell[-1:] == "," and is_number(cell[:-1]) for cell in rows[0])
        if 2 * splits >= len(rows) and not trailing_commas:
            return separator
    whole = [line.strip() for line in data if is_number(line.strip())]
    if 2 * len(whole) > len(data) and (
        found := _split_numbers(whole, data, above, decimal, several_columns)
    ):
        return found

    width = Counter(len(split_line(line, ",")) for line in data).most_common(1)[0][0]
    if width > 1 and len(split_line(above, ",")) == width:
        return ","
    text = "\n".join(data)
    if re.search(r"\d, +\d", text) and re.search(r"\d,\d", text) and _junk(data, COMMA_SPACE) == 0:
        return COMMA_SPACE
    if "," not in text:
        quoted = all(re.fullmatch(r'\s*"[^"]*"\s*', line) for line in data)
        return NONE if quoted else SPACE
    return min((",", SPACE), key=lambda separator: _junk(data, separator))


def _simplified(line: str) -> str:
    """Write dates, durations and amounts with units as bare numbers, which the rules know."""
    line = DURATION.sub("1.5", DATE.sub("1.5", line))
    return _WITH_UNIT.sub(lambda found: split_unit(found[0])[0], line)


def _has_number(line: str) -> bool:
    return any(map(is_number, re.split(r'[\s,;|"]+', line)))


def _junk(data: list[str], separator: str) -> int:
    """Count the cells that hold a digit and yet are no number."""
    cells = (cell for line in data for cell in split_line(line, separator))
    return sum(not is_number(cell) and any(map(str.isdigit, cell)) for cell in cells)


def _split_numbers(
    whole: list[str], data: list[str], above: str, decimal: str | None, several_columns: bool
) -> str | None:
    """Decide for lines that each could be one number, as ``12,5`` and ``1 234`` could."""
    names = split_line(above, ",")
    heading = headers.without_unit(above.strip(' "'))
    headed = bool(above) and (len(heading.split()) == 1 or headers.may_be("time", heading))
    commas = [line for line in whole if "," in line]
    spaced = [line for line in whole if re.search(r"\d \d", line)]
    # No time is 0, and no number of its own starts with one.
    leading_zero = any(re.search(r"^0,|[, ]0\d", line) for line in commas + spaced)

    if spaced:
        short = any(re.match(r"\d\d? ", line) for line in spaced)
        two_groups = all(line.count(" ") == 1 for line in spaced)
        one_name = headed and not any(map(headers.is_known, split_line(heading, SPACE)[1:]))
        one_name |= headers.role_of(heading) == "time" and len(spaced) < len(whole)
        grouped = leading_zero or (one_name and short and two_groups)
        return NONE if grouped and not several_columns else SPACE
    if len(names) > 1 and "," in heading:
        if not commas or ", " not in above or all(map(headers.is_known, names)):
            return ","
    elif not commas:
        return NONE if len(whole) == len(data) else None
    elif several_columns or (len(data) == 1 and commas[0].count(",") > 1):
        return ","
    elif decimal:
        return NONE if all(is_number(line, decimal) for line in commas) else ","
    elif len(commas) == len(whole) and all(re.search(",[012]$", line) for line in commas):
        if len(commas) > 2 and not headers.is_known(heading):
            return ","
    else:
        thousands = all(is_number(line, ".") for line in commas)
        full_groups = all(
            re.fullmatch(r"\d{3}(,\d{3}){2,}", line) for line in commas[:-1] or commas
        )
        if leading_zero or ((headed or thousands) and not full_groups):
            return NONE
    if decimal or several_columns:
        return NONE if decimal == "," and not several_columns else ","
    raise ValueError(
        f"the comma in {show(commas[0])} may belong to one number or separate two. For one number "
        f"a line, name the decimal mark, as in {option('decimal', ',')}; "
        f"otherwise use {option('separator', ',')}."
    )

"""Find what separates the cells of a text file."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from pmlindley.data.files import headers
from pmlindley.data.files.dates import DATE
from pmlindley.data.files.durations import with_durations_as
from pmlindley.data.files.numerals import is_number
from pmlindley.data.files.options import option
from pmlindley.data.files.splitting import COMMA_SPACE, NONE, SPACE, split_line
from pmlindley.data.files.units import split_unit
from pmlindley.data.files.values import is_value
from pmlindley.data.rows import show

_NAMED = {"tab": "\t", "\\t": "\t", "space": SPACE, "comma": ",", "semicolon": ";", "none": NONE}
# A lone s or d after a space may be a status in a column of its own.
_WITH_UNIT = re.compile(r"\d\+?(?! [sdy]\b) ?[^\W\d_]+\b")


class _Sample(NamedTuple):
    """The first lines of data, the line above them, and what the user's options imply."""

    data: list[str]
    above: str
    decimal: str | None
    several_columns: bool

    @property
    def whole(self) -> list[str]:
        """The lines that could each be one number, as ``12,5`` could, if most lines are such."""
        whole = [line.strip() for line in self.data if is_number(line.strip())]
        return whole if 2 * len(whole) > len(self.data) else []

    @property
    def heading(self) -> str:
        return headers.without_unit(self.above.strip(' "'))

    @property
    def has_one_name(self) -> bool:
        named = len(self.heading.split()) == 1 or headers.may_be("time", self.heading)
        return bool(self.above) and named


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
    numbered = [i for i, line in enumerate(lines) if _has_number(line)]
    lines = [_simplified(line) for line in lines]
    # Among plain numbers, a line with nothing but a date is a title.
    if 2 * len(numbered) <= len(lines):
        numbered = [i for i, line in enumerate(lines) if _has_number(line)]
    if not numbered:
        return ","
    first = _first_of_data(lines, numbered)
    data = [lines[i] for i in numbered if i >= first]
    sample = _Sample(data, lines[first - 1] if first else "", decimal, several_columns)
    return next(filter(None, (rule(sample) for rule in _RULES)))


def joined_to_units(text: str, lines: list[str]) -> str:
    """Close the gap in ``6 days`` where spaces separate cells, and each row has such a unit."""
    data = [line for line in lines if _has_number(line)][-20:]
    has_column = any(headers.is_named("unit", word) for line in lines[:5] for word in line.split())
    # Under "time load u", the kN of "5 10 kN" has a name of its own.
    names = next((line.split() for line in lines[:5] if _starts_with_time(line)), [])
    has_column |= len(names) > 2 and all(len(line.split()) == len(names) for line in data)
    if has_column or 4 * sum(_without_units(line) != line for line in data) <= 3 * len(data):
        return text
    return _WITH_UNIT.sub(lambda found: "".join(split_unit(found[0])), text)


def _starts_with_time(line: str) -> bool:
    return any(headers.role_of(word) == "time" for word in line.split()[:1])


def _simplified(line: str) -> str:
    """Write dates, durations and amounts with units as bare numbers, which the rules know."""
    return _without_units(with_durations_as("1.5", DATE.sub("1.5", line)))


def _without_units(line: str) -> str:
    return _WITH_UNIT.sub(lambda found: split_unit(found[0])[0], line)


def _has_number(line: str) -> bool:
    return any(map(is_number, re.split(r'[\s,;|"]+', line)))


def _first_of_data(lines: list[str], numbered: list[int]) -> int:
    # A title may hold a number too, so start where numbers outweigh words, if they ever do.
    first = next((i for i in numbered if not re.search(r"[^\W\deE]{2}", lines[i])), numbered[0])
    if 2 * sum(i >= first for i in numbered) < len(numbered) - 1:
        first = numbered[0]
    # Or start under a header, where a title with a number stands above it.
    for i in range(first + 1, min(numbered[-1], first + 4)):
        if i not in numbered and any(map(headers.is_known, re.split(r"[\t,;|]", lines[i]))):
            return min(j for j in numbered if j > i)
    return first


def _mark_never_in_numbers(sample: _Sample) -> str | None:
    for separator in "\t;|":
        rows = [split_line(line, separator) for line in sample.data if separator in line]
        splits = sum(len(row) > 1 and any(map(is_number, row)) for row in rows)
        first = split_line(sample.data[0], separator)
        trailing_commas = any(cell[-1:] == "," and is_number(cell[:-1]) for cell in first)
        if 2 * splits >= len(sample.data) and not trailing_commas:
            return separator
    return None


def _one_letter_after_every_number(sample: _Sample) -> str | None:
    """Take the s of ``5 s`` for seconds, as a status would not be the same throughout."""
    parts = [split_unit(line.strip()) for line in sample.data]
    alike = len({unit for _, unit in parts}) == 1 and parts[0][1]
    return NONE if alike and all(is_number(number) for number, _ in parts) else None


def _has_leading_zero(lines: list[str]) -> bool:
    """Whether splitting would give a number that starts with 0, as no time does."""
    return any(re.search(r"^0,|[, ]0\d", line) for line in lines)


def _space_that_may_group_digits(sample: _Sample) -> str | None:
    whole = sample.whole
    if not (spaced := [line for line in whole if re.search(r"\d \d", line)]):
        return None
    short = any(re.match(r"\d\d? ", line) for line in spaced)
    two_groups = all(line.count(" ") == 1 for line in spaced)
    more_names = any(map(headers.is_known, split_line(sample.heading, SPACE)[1:]))
    one_name = sample.has_one_name and not more_names
    one_name |= headers.role_of(sample.heading) == "time" and len(spaced) < len(whole)
    grouped = _has_leading_zero(whole) or (one_name and short and two_groups)
    return NONE if grouped and not sample.several_columns else SPACE


def _comma_that_may_be_in_a_number(sample: _Sample) -> str | None:
    if not (whole := sample.whole):
        return None
    commas, names = [line for line in whole if "," in line], split_line(sample.above, ",")
    two_names = len(names) > 1 and "," in sample.heading
    if not commas:
        others = set(map(str.strip, sample.data)) - set(whole)
        # "over 9" is one value, and "9 10" is two.
        worded = all(is_value(x) and re.search(r"[^\W\deE]{2}", x) and "," not in x for x in others)
        return "," if two_names else NONE if worded else None
    decimal = sample.decimal
    like_status = len(commas) == len(whole) and all(re.search(",[012]$", x) for x in commas)
    thousands = all(is_number(line, ".") for line in commas)
    like_list = all(re.fullmatch(r"\d{3}(,\d{3}){2,}", line) for line in commas[:-1] or commas)
    # The first sign that holds decides; None asks the user.
    signs = (
        (sample.several_columns, ","),
        (two_names and (", " not in sample.above or all(map(headers.is_known, names))), ","),
        (two_names, {",": NONE, ".": ",", None: None}[decimal]),  # or a title with a comma
        (len(sample.data) == 1 and commas[0].count(",") > 1, ","),
        (decimal, NONE if all(is_number(line, decimal or ".") for line in commas) else ","),
        (like_status, "," if len(commas) > 2 and not headers.is_known(sample.heading) else None),
        (_has_leading_zero(commas), NONE),
        ((sample.has_one_name or thousands) and not like_list, NONE),
    )
    if found := next((verdict for holds, verdict in signs if holds), None):
        return found
    raise ValueError(
        f"the comma in {show(commas[0])} may belong to one number or separate two. For one number "
        f"a line, name the decimal mark, as in {option('decimal', ',')}; "
        f"otherwise use {option('separator', ',')}."
    )


def _commas_as_in_header(sample: _Sample) -> str | None:
    width = Counter(len(split_line(line, ",")) for line in sample.data).most_common(1)[0][0]
    return "," if 1 < width == len(split_line(sample.above, ",")) else None


def _list_with_decimal_commas(sample: _Sample) -> str | None:
    text = "\n".join(sample.data)
    both = re.search(r"\d, +\d", text) and re.search(r"\d,\d", text)
    return COMMA_SPACE if both and _junk(sample.data, COMMA_SPACE) == 0 else None


def _cleanest_cells(sample: _Sample) -> str:
    if any("," in line for line in sample.data):
        return min((",", SPACE), key=lambda separator: _junk(sample.data, separator))
    return NONE if all(re.fullmatch(r'\s*"[^"]*"\s*', line) for line in sample.data) else SPACE


def _junk(data: list[str], separator: str) -> int:
    """Count the cells that hold a digit and yet are no number."""
    cells = (cell for line in data for cell in split_line(line, separator))
    return sum(not is_number(cell) and any(map(str.isdigit, cell)) for cell in cells)


# From the surest evidence to the weakest. The first rule with an answer decides.
_RULES: tuple[Callable[[_Sample], str | None], ...] = (
    _mark_never_in_numbers,
    _one_letter_after_every_number,
    _space_that_may_group_digits,
    _comma_that_may_be_in_a_number,
    _commas_as_in_header,
    _list_with_decimal_commas,
    _cleanest_cells,
)

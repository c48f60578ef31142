"""Split a text file into cells."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Iterator

from pmlindley.data.files import headers
from pmlindley.data.files.grid import Grid
from pmlindley.data.files.numerals import is_number
from pmlindley.data.files.separators import (
    COMMA_SPACE,
    SPACE,
    detect_separator,
    named_separator,
    split_line,
)

_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 2000
_BLOCK = 1 << 20
# "#N/A" and "#12" are values, so a comment needs a space after its mark.
_COMMENT = re.compile(r"^#+(?: .*)?$", re.MULTILINE)
# The line under the header of a Markdown or SQL table, and a Markdown fence.
_RULE = re.compile(r"^(?:(?=.*(?:---|===))[-=+|: \t]+|```\w*)$", re.MULTILINE)


def read_text(
    text: str, separator: str | None, decimal: str | None, several_columns: bool, notes: list[str]
) -> Grid:
    """Return the filled rows. Skipped comments are counted in ``notes``."""
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = separator or declared[1], text[declared.end() - 1 :]
    text = _without_brackets(_without_comments(text, notes))
    if "---" in text or "===" in text or "```" in text:
        text = _RULE.sub("", text)
    if separator is None:
        filled = (line for line in _lines(text) if line.strip(' \t\n,;|"'))
        sample = [_shorten(line) for line in itertools.islice(filled, _SAMPLE_LINES)]
        separator = detect_separator(sample, decimal, several_columns)
    else:
        separator = named_separator(separator)
    return Grid.from_rows(_rows(text, separator), separator)


def _shorten(line: str) -> str:
    return line.rstrip("\n") if len(line) < _SAMPLE_CHARACTERS else line[:_SAMPLE_CHARACTERS]


def _without_comments(text: str, notes: list[str]) -> str:
    if "#" not in text:
        return text
    # numpy.savetxt and gnuplot write the header as the last comment above the numbers.
    if found := re.match(r"(?:#.*\n)*#+ (.*)\n(.*)", text):
        names, values = (re.split(r"[\s,;]+", line.strip()) for line in found.groups())
        if any(map(is_number, values)) and any(map(headers.is_known, names)):
            text = text[: text.rfind("\n", 0, found.start(1)) + 1] + text[found.start(1) :]
    text, count = _COMMENT.subn("", text)
    if count:
        notes.append(f"{count:,} comment line{'s' * (count > 1)} skipped")
    return text


def _without_brackets(text: str) -> str:
    """Strip what surrounds a list pasted from code or from a sentence."""
    if opening := re.match(r"\s*(c\(|[(\[{])(?=\s*\.?\d)", text):
        body = text.rstrip()
        if body.endswith((")", "]", "}")):
            return text[: opening.start(1)] + body[opening.end() : -1]
    if re.search(r"[ ,]\d+\.\d+\+?\.\s*\Z", text[-100:]):
        return text.rstrip()[:-1]
    return text


def _lines(text: str) -> Iterator[str]:
    """Yield lines a block at a time, which keeps one copy of the text in memory."""
    start = 0
    while start < len(text):
        stop = text.find("\n", start + _BLOCK)
        stop = len(text) if stop < 0 else stop
        for line in text[start:stop].split("\n"):
            yield line + "\n"
        start = stop + 1


def _rows(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in (SPACE, COMMA_SPACE):
        for number, line in enumerate(_lines(text), start=1):
            if line.strip():
                yield number, split_line(line.strip(), separator)
        return
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number or (cells and cells[-1][-1:] == "\n"):
                _require_closed_quote(cells, separator, number)
            row = [cell.strip() for cell in cells]
            # A lone "" is how writers tell a missing value from an empty line.
            if any(row) or (cells == [""] and '""' in text):
                yield number, row
            number = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"cannot read line {number}: {error}. Is a quote left open?") from None


def _require_closed_quote(cells: list[str], separator: str, number: int) -> None:
    """Refuse a cell of several lines that has swallowed rows of data."""
    for cell in cells:
        for line in cell.split("\n")[1:]:
            parts = line.split(separator)
            if len(parts) >= len(cells) and any(is_number(part.strip()) for part in parts):
                raise ValueError(
                    f"a quote opened in line {number} runs on over rows of data. Close it."
                )

"""Split a text file into cells."""

from __future__ import annotations

import itertools
import re

from pmlindley.data.files import headers
from pmlindley.data.files.grid import Grid
from pmlindley.data.files.numerals import is_number
from pmlindley.data.files.separators import detect_separator, joined_to_units, named_separator
from pmlindley.data.files.splitting import SPACE, lines_of, split_at_once, split_by_line

_SAMPLE_LINES = 1000
_SAMPLE_CHARACTERS = 2000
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
    # The search for one character is the quicker by far.
    if any(mark in text and mark * 3 in text for mark in "-=`"):
        text = _RULE.sub("", text)
    filled = (line for line in lines_of(text) if line.strip(' \t\n,;|"'))
    sample = [_shorten(line) for line in itertools.islice(filled, _SAMPLE_LINES)]
    if separator is None:
        separator = detect_separator(sample, decimal, several_columns)
    else:
        separator = named_separator(separator)
    if separator == SPACE:
        text = joined_to_units(text, sample)
    grid = split_at_once(text, separator)
    return split_by_line(text, separator) if grid is None else grid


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

"""Read a column of failure modes, which may mark the censored units too."""

from __future__ import annotations

import re
import unicodedata

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.forms import Ends
from pmlindley.data.files.options import option
from pmlindley.data.files.reader import Reader
from pmlindley.data.files.roles import Roles
from pmlindley.data.files.status import is_blank, says_censored, spelling, states_outcome
from pmlindley.data.rows import refuse_rows, show_some

_UNKNOWN = {"?", "unknown", "unk", "masked", "undetermined"}
_NAMES = [{"cause"}, {"cause", "death"}, {"cause", "failure"}, {"failure", "mode"}]
_MOST_DETECTED = 30


def _plain(cell: str) -> str:
    """Drop what only typing adds to a word: the width of its letters, and a full stop."""
    return re.sub(r"(?<=[^\W\d])\.$", "", unicodedata.normalize("NFKC", cell).strip())


def _is_named(name: str, cells: Cells) -> bool:
    words = headers.words_of(name) - {"of"}
    # A bare "mode" may be one of operation, unless it marks the censored units too.
    return words in _NAMES or (words == {"mode"} and any(map(_is_no_failure, cells.distinct)))


def _is_no_failure(cell: str) -> bool:
    """Whether a cell marks a censored unit, and cannot mean that a failure's mode is unknown."""
    return says_censored(_plain(cell)) and spelling(cell) not in ("0", "none")


def detect_cause(roles: Roles) -> None:
    """Take a column that is named for modes of failure, unless it may be a plain status."""
    names, columns = roles.table.names, roles.table.columns
    found = [j for j in roles.unclaimed() if _is_named(names[j], columns[j])]
    found = [j for j in found if 1 < len(columns[j].distinct) <= _MOST_DETECTED]
    found = [j for j in found if not states_outcome(columns[j])]
    found = [j for j in found if not {*map(spelling, columns[j].distinct)} <= {"0", "1"}]
    # Beside dates of removal, a cause may be that of a planned one.
    if len(found) == 1 and "start" not in roles.of:
        roles.take("cause", found)


def _labels(cells: list[str]) -> dict[str, str | int]:
    """Give the spellings of one mode one label: a number if all are, or else the first spelling."""
    codes = {x: spelling(_plain(x)) for x in cells}
    first = {codes[x]: " ".join(x.split()) for x in reversed(cells)}
    is_numbered = all(code.isascii() and code.isdigit() for code in first)
    return {x: int(code) if is_numbered else first[code] for x, code in codes.items()}


def with_causes(reader: Reader, ends: Ends) -> Ends:
    """Add the causes. Where nothing else tells the censored units, they do."""
    if "cause" not in reader.roles.of:
        return ends
    cells, is_right = reader.cells("cause"), ends.upper == np.inf
    marks = [x for x in cells.distinct if says_censored(_plain(x))]
    unknown = [x for x in cells.distinct if is_blank(x) or spelling(_plain(x)) in _UNKNOWN]
    modes = [x for x in cells.distinct if x not in marks and x not in unknown]
    labels, has_mode = _labels(modes), cells.map(set(modes).__contains__)
    if (
        reader.roles.form == "times"
        and "event" in reader.roles.open - set(reader.roles.of)
        and not is_right.any()
    ):
        marks = marks or [x for x in cells.distinct if is_blank(x)]
        is_right = cells.map(set(marks).__contains__) & (ends.lower == ends.upper)
        ends = ends._replace(upper=np.where(is_right, np.inf, ends.upper))
        if marks:
            shown = "that is empty" if marks == [""] else f"of {show_some(sorted(marks))}"
            reader.remarks.notes.append(f"a cause {shown} is censored")
    if "cause" in reader.roles.open and (is_right & has_mode).any():
        del reader.roles.of["cause"]  # it describes the survivors too, so it is a covariate
        return ends
    advice = f"Leave it empty, or if these are no failure modes, use {option('cause', 'none')}."
    refuse_rows(is_right & has_mode, "a censored unit has a cause", cells, advice)
    denied = ~is_right & cells.map(_is_no_failure)
    refuse_rows(denied, "a unit has failed, but its cause says that it has not", cells, advice)
    # Where every unit has one, a column that was only detected may be wanted in a formula.
    reader.roles.keeps_cause = "cause" in reader.roles.open and bool(has_mode.all())
    return ends._replace(cause=cells.spread([labels.get(x) for x in cells.distinct], object))

"""Read a column that says which units failed, and how the others are censored."""

from __future__ import annotations

import re
from enum import IntEnum

import numpy as np

from pmlindley.data.files import headers
from pmlindley.data.files.cells import Cells
from pmlindley.data.files.dates import is_date
from pmlindley.data.files.numerals import MISSING, mostly
from pmlindley.data.files.options import option
from pmlindley.data.files.values import is_running
from pmlindley.data.rows import refuse_rows, show, show_some


class Kind(IntEnum):
    """What a status says of a unit. FAILED leaves open whether the time is exact."""

    FAILED, EXACT, RIGHT, LEFT, INTERVAL = range(5)


def _spellings(word: str) -> set[str]:
    return {word, f"{word} censored", f"{word} censoring", f"{word}censored", f"{word[0]}c"}


_KINDS = {
    Kind.EXACT: {"exact", "exact failure", "exact time"},
    Kind.RIGHT: _spellings("right"),
    Kind.LEFT: _spellings("left"),
    Kind.INTERVAL: _spellings("interval"),
}
_MEANINGS = {
    "failed": (Kind.FAILED, Kind.EXACT),
    "censored": (Kind.RIGHT,),
    "left censored": (Kind.LEFT,),
    "interval censored": (Kind.INTERVAL,),
}
_KIND_WORDS = set().union(*_KINDS.values())
_INITIALS = {kind.name[0].lower(): kind for kind in _KINDS}
# A star may mark the censored units.
_BLANK = MISSING - {"*"}
_FAILED = {"f", "d", "fail", "failed", "failure", "dead", "death", "died", "deceased", "event"}
_FAILED |= {"observed", "exact", "uncensored", "broken"}
_CENSORED = {"s", "c", "a", "+", "suspended", "suspension", "susp", "alive", "living", "survived"}
_CENSORED |= {"censored", "censor", "right censored", "running", "working", "runout", "run out"}
_YES = {"true", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si"}
_NO = {"false", "no", "n", "f", "falsch", "nein", "faux", "non", "falso"}
_MOST_CODES = 30


def spelling(cell: object) -> str:
    """Spell a status one way: ``1.0`` as ``1``, ``Right-Censored`` as ``right censored``."""
    text = re.sub(r"(?<=\w)[-_\s]+(?=\w)", " ", str(cell).strip().casefold())
    return re.sub(r"(?<=\d)[.,]0*$", "", text)


def is_blank(cell: str) -> bool:
    """Whether a cell says nothing."""
    return spelling(cell) in _BLANK


def says_censored(cell: str) -> bool:
    """Whether a cell among modes of failure marks a censored unit. A letter may be a mode."""
    code = spelling(cell)
    return code in ("0", "none", "+") or (len(code) > 1 and code in _CENSORED) or is_running(code)


def _codes(cells: Cells) -> set[str]:
    """Return the distinct statuses, or none if there are too many for a status."""
    if len(set(cells.sample)) > _MOST_CODES or len(cells.distinct) > _MOST_CODES:
        return set()
    return {spelling(cell) for cell in cells.distinct} - _BLANK


def _has_initials(codes: set[str]) -> bool:
    """Whether the codes are L, R, I and E. An R alone may be "repaired", and an E "event"."""
    return codes <= {*_INITIALS, "f", "s"} and bool(codes & {"l", "i"})


def states_censoring(cells: Cells, name: str = "") -> bool:
    """Whether a column names kinds of censoring. A bare left or right may be a side."""
    codes = _codes(cells)
    known = codes <= _KIND_WORDS | _FAILED | _CENSORED and bool(codes & _KIND_WORDS)
    if headers.may_be("event", name):
        return known or _has_initials(codes)
    return known and not (codes <= {"left", "right", "lc", "rc", "ic"} or codes == {"interval"})


def bounds_above(cells: Cells) -> bool:
    """Whether a column of kinds of censoring has a left or an interval among them."""
    return bool(_codes(cells) & (_KINDS[Kind.LEFT] | _KINDS[Kind.INTERVAL] | {"l", "i"}))


def states_outcome(cells: Cells) -> bool:
    """Whether the values alone show a status, as failed/suspended and F/S do."""
    codes = _codes(cells)
    letters = all(len(code) == 1 for code in codes)
    paired = codes <= _FAILED | _CENSORED and (not letters or codes in ({"f", "s"}, {"f", "c"}))
    return paired or states_censoring(cells)


def looks_like_status(cells: Cells) -> bool:
    """Whether the values could be a status."""
    codes = _codes(cells)
    if any(len(code) > 1 for code in codes & (_FAILED | _CENSORED)) or states_censoring(cells):
        return True
    sets = ({"0", "1", "2"}, {"-1", "0", "1"}, _YES | _NO, {"f", "s", "c", "+", "*", "p"})
    pairs = ({"d", "a"}, {"d", "c"}, {"e", "c"}, {"x"}, {"ok", "ng"}, {"ok", "nok"})
    return bool(codes) and (any(codes <= known for known in sets) or codes in pairs)


def dates_failures(cells: Cells) -> bool:
    """Whether a column has a date for some units, and nothing for the others."""
    if not mostly(is_date, cells):
        return False
    undated = [cell for cell in cells.distinct if not is_date(cell)]
    return bool(undated) and all(cell.lower() in MISSING for cell in undated)


def outcome_groups(cells: Cells) -> list[np.ndarray]:
    """Mark the rows that say failed or 1, those that say censored or 0, and those that say 2."""
    codes = [spelling(cell) for cell in cells.distinct]
    groups = (_FAILED | _YES | {"1"}, _CENSORED | _NO - {"f"} | _KINDS[Kind.RIGHT] | {"0"}, {"2"})
    return [cells.spread([code in group for code in codes]) for group in groups]


def read_status(
    cells: Cells, name: str, failure: object, running: np.ndarray | None = None
) -> tuple[np.ndarray, str]:
    """Return each row's `Kind`, and words that say how the column was read.

    The rows that ``running`` marks need no status.
    """
    if failure is None and dates_failures(cells):
        return cells.map(lambda x: Kind.FAILED if is_date(x) else Kind.RIGHT), "failed if dated"
    codes = [spelling(cell) for cell in cells.distinct]

    def rows_with(wanted: set[str] | frozenset[str]) -> np.ndarray:
        return cells.spread([code in wanted for code in codes])

    present, blank = set(codes), _BLANK - {"none"}
    # A column that only marks the failures, with an x say, is blank for the other units.
    if failure is None or present - blank != {spelling(failure)} or spelling(failure).isdigit():
        gaps = rows_with(blank) if running is None else rows_with(blank) & ~running
        refuse_rows(gaps, f"the status {show(name)} is missing", cells, "Fill it in.")
    kinds = {code: kind for kind, words in _KINDS.items() for code in words & present}
    # "left cens." is censoring too, but "left the study" is not.
    for kind in (Kind.RIGHT, Kind.LEFT, Kind.INTERVAL):
        kinds |= {x: kind for x in present if re.match(rf"{kind.name.lower()} ?cens", x)}
    if _has_initials(present):
        kinds |= _INITIALS
    if failure is None:
        # Beside left and right, these say that a time is not censored.
        kinds |= dict.fromkeys(present & {"none", "complete"} if kinds else (), Kind.EXACT)
        failed, censored = _meanings(present - blank - set(kinds), name)
        if not headers.is_unclear(name):
            censored = censored | set(filter(is_running, present))
        refuse_rows(
            ~rows_with(failed | censored | blank | set(kinds)),
            f"the status {show(name)} is not a known code",
            cells,
            f"Name the value that means a failure with {option('failure')}. If the column is "
            f"no status, use {option('event', 'none')}; if it counts failures, {option('count')}; "
            f"if it holds modes of failure, {option('cause')}.",
        )
        kinds = dict.fromkeys(failed, Kind.FAILED) | kinds
    else:
        kinds = {code: kind for code, kind in kinds.items() if kind > Kind.RIGHT}
        kinds |= dict.fromkeys(_named_failures(present, name, failure), Kind.FAILED)
    named = {code for code in present & _KIND_WORDS if kinds.get(code, Kind.FAILED) != Kind.FAILED}
    others = sorted(present - named)
    meanings = [
        f"{show_some(values, 6)} {meaning}"
        for meaning, wanted in _MEANINGS.items()
        if (values := [code for code in others if kinds.get(code, Kind.RIGHT) in wanted])
    ]
    meanings += [f"{show_some(sorted(named))} as written"] if named else []
    rows = cells.spread([kinds.get(code, Kind.RIGHT) for code in codes], np.int8)
    return rows, ", ".join(meanings).replace("'", "")


def _meanings(present: set[str], name: str) -> tuple[set[str], set[str]]:
    """Return the codes that mean failed, and those that mean censored."""
    ask = f"Name the value that means a failure: {option('failure', 1)} or"
    opposite, unclear = headers.is_opposite(name), headers.is_unclear(name)
    if "2" in present and present <= {"1", "2"}:
        raise ValueError(
            f"the status {show(name)} is coded 1/2, and either could mean a failure. "
            f"{ask} {option('failure', 2)}."
        )
    if present & {"0", "1"}:
        # A header may carry its own key, as in "status (0 = failed)".
        keyed = re.search(r"[01]\s*[=:]|=\s*[01]", name) and not re.search(
            r"(?i)1\s*[=:]\s*(fail|dead|death|died|event)", name
        )
        if opposite or unclear or keyed:
            raise ValueError(
                f"the column {show(name)} is coded 0/1, which tools read in opposite senses. "
                f"{ask} {option('failure', 0)}."
            )
        return {"1"}, {"0"}
    if present & (_YES | _NO) - {"f"}:
        if unclear:
            return set(), set()
        return (_NO, _YES) if opposite else (_YES, _NO)
    # A letter is trusted only in its usual pairs: C may be "complete", and A a failure mode.
    letters = {code for code in present if len(code) == 1}
    usual = ({"f", "s"}, {"f", "c"}, {"d", "a"}, {"d", "c"})
    if not any(letters <= pair for pair in usual):
        return _FAILED - letters | {"f"}, _CENSORED - letters | {"s"}
    return _FAILED, _CENSORED


def _named_failures(present: set[str], name: str, failure: object) -> set[str]:
    code = spelling(failure)
    failed = {code} | {"true": {"1"}, "false": {"0"}}.get(code, set())
    all_censored = (code == "1" and present == {"0"}) or (code in _FAILED and present <= _CENSORED)
    if not failed & present and not all_censored:
        raise ValueError(
            f"{option('failure', str(failure))} does not occur in the column {show(name)}, "
            f"which holds {show_some(sorted(present))}."
        )
    return failed

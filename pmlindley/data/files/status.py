"""Read a column that says which units failed."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.data.files import headers
from pmlindley.data.files.numerals import MISSING
from pmlindley.data.files.options import option
from pmlindley.data.rows import refuse_rows, show, show_some

_FAILED = {"f", "d", "fail", "failed", "failure", "dead", "death", "died", "deceased", "event"}
_FAILED |= {"observed", "exact", "uncensored", "broken"}
_CENSORED = {"s", "c", "a", "+", "suspended", "suspension", "susp", "alive", "living", "survived"}
_CENSORED |= {"censored", "censor", "right censored", "running", "working", "runout", "run out"}
_YES = {"true", "yes", "y", "t", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si"}
_NO = {"false", "no", "n", "f", "falsch", "nein", "faux", "non", "falso"}


def _code(cell: Any) -> str:
    """Spell a status one way: ``1.0`` as ``1``, ``Right-Censored`` as ``right censored``."""
    text = re.sub(r"(?<=\w)[-_\s]+(?=\w)", " ", str(cell).strip().casefold())
    return re.sub(r"(?<=\d)[.,]0*$", "", text)


def _codes(cells: np.ndarray, limit: int) -> set[str]:
    """Return the distinct statuses, or none if there are too many for a status."""
    distinct = pd.unique(cells)
    return set() if len(distinct) > limit else {_code(cell) for cell in distinct} - MISSING


def states_outcome(cells: np.ndarray) -> bool:
    """Whether the values alone show a status, as failed/suspended and F/S do."""
    codes = _codes(cells, 30)
    letters = all(len(code) == 1 for code in codes)
    return codes <= _FAILED | _CENSORED and (not letters or codes in ({"f", "s"}, {"f", "c"}))


def looks_like_status(cells: np.ndarray) -> bool:
    """Whether the values could be a status."""
    codes = _codes(cells, 30)
    if any(len(code) > 1 for code in codes & (_FAILED | _CENSORED)):
        return True
    sets = ({"0", "1", "2"}, {"-1", "0", "1"}, _YES | _NO, {"f", "s", "c", "+", "*", "p"})
    pairs = ({"d", "a"}, {"d", "c"}, {"e", "c"}, {"x"}, {"ok", "ng"}, {"ok", "nok"})
    return bool(codes) and (any(codes <= known for known in sets) or codes in pairs)


def read_events(cells: np.ndarray, name: str, failure: Any) -> tuple[np.ndarray, str]:
    """Return True for each failure, and words that say how the column was read."""
    which, distinct = pd.factorize(cells)
    codes = [_code(cell) for cell in distinct]

    def rows_with(wanted: set[str] | frozenset[str]) -> np.ndarray:
        return np.array([code in wanted for code in codes])[which]

    present = set(codes)
    blank = MISSING - {"none"}
    # A column that only marks the failures, with an x say, is blank for the other units.
    if failure is None or present - blank != {_code(failure)} or _code(failure).isdigit():
        refuse_rows(rows_with(blank), f"the status {show(name)} is missing", cells, "Fill it in.")
    refuse_rows(
        rows_with({code for code in present if code.startswith(("left", "interval"))}),
        f"the status {show(name)} marks left or interval censoring",
        cells,
        f"Give such data as two columns, {option('lower')} and {option('upper')}.",
    )
    if failure is None:
        failed, censored = _meanings(present, name)
        refuse_rows(
            ~rows_with(failed | censored),
            f"the status {show(name)} is not a known code",
            cells,
            f"Name the value that means a failure with {option('failure')}. If the column is "
            f"no status, use {option('event', 'none')}; if it counts failures, {option('count')}.",
        )
    else:
        failed = _named_failures(present, name, failure)
    meanings = [
        f"{show_some(sorted(values), 6)} {meaning}"
        for meaning, values in (("failed", present & failed), ("censored", present - failed))
        if values
    ]
    return rows_with(failed), ", ".join(meanings).replace("'", "")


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


def _named_failures(present: set[str], name: str, failure: Any) -> set[str]:
    code = _code(failure)
    failed = {code} | {"true": {"1"}, "false": {"0"}}.get(code, set())
    all_censored = (code == "1" and present == {"0"}) or (code in _FAILED and present <= _CENSORED)
    if not failed & present and not all_censored:
        raise ValueError(
            f"{option('failure', str(failure))} does not occur in the column {show(name)}, "
            f"which holds {show_some(sorted(present))}."
        )
    return failed

"""Units of time and of use, as headers and cells spell them."""

from __future__ import annotations

import re
from typing import NamedTuple


class Unit(NamedTuple):
    """A unit, with its size in the base unit of what it measures."""

    name: str
    measures: str
    size: float


DAY = 86_400

# Strengths are fitted as lifetimes are. These are recognised, and never converted.
_STRENGTHS = [Unit(name, name, 1) for name in ("MPa", "GPa", "kPa", "psi", "ksi", "kN", "kV", "mm")]
_SPELLINGS = {
    Unit("milliseconds", "time", 1e-3): "ms msec millisecond",
    Unit("seconds", "time", 1): "s sec secs second sekunden secondes segundos 秒",
    Unit("minutes", "time", 60): "min mins minute minuten minutos 分 分钟",
    Unit("hours", "time", 3600): "h hr hrs hour std stunde stunden heure heures horas 時間 小时",
    Unit("days", "time", DAY): "d day tag tage jour jours día días dias 日 天",
    Unit("weeks", "time", 7 * DAY): "wk wks week woche wochen semaine semaines semanas 週 周",
    Unit("months", "time", 365.25 * DAY / 12): "mo mos mth mths month monat monate mois meses",
    Unit("years", "time", 365.25 * DAY): "y yr yrs year jahr jahre ans años anos 年",
    Unit("cycles", "cycles", 1): "cyc cycle zyklen ciclos 回 次",
    Unit("revolutions", "revolutions", 1): "rev revs revolution",
    Unit("km", "distance", 1): "kms kilometres kilometers",
    Unit("miles", "distance", 1.609344): "mi mile",
    **dict.fromkeys(_STRENGTHS, ""),
}
_UNITS = {
    spelling.lower(): unit
    for unit, spellings in _SPELLINGS.items()
    for spelling in (unit.name, *spellings.split())
}
_SUFFIXED = re.compile(r"(.*\d(?: ?\+)?)\s*([^\W\d_]+)\.?( ?\+)?")


def unit_called(word: str | None) -> Unit | None:
    """Return the unit with this spelling, if there is one."""
    return _UNITS.get(word.strip(". ").lower()) if word else None


def is_unit_word(word: str) -> bool:
    """Whether a word of a column's name is a unit, and too long to be anything else."""
    return len(word) > 2 and unit_called(word) is not None


def measures_use(word: str) -> bool:
    """Whether the word is a unit of time, cycles or distance."""
    return (unit := unit_called(word)) is not None and unit not in _STRENGTHS


def split_unit(cell: str) -> tuple[str, str]:
    """Split ``120+ days`` into ``120+`` and ``days``. Other text comes back whole."""
    found = _SUFFIXED.fullmatch(cell) if len(cell) < 60 else None
    # These capitals say suspended, dead and yes.
    if found and found[2] not in ("S", "D", "Y") and unit_called(found[2]):
        return found[1] + (found[3] or ""), found[2]
    return cell, ""


def ratio(given: str, wanted: str) -> float | None:
    """Return how many of the wanted unit make one of the given; None if they do not convert."""
    first, second = unit_called(given), unit_called(wanted)
    if first and second and first.measures == second.measures:
        return first.size / second.size
    return 1.0 if given.lower() == wanted.lower() else None

"""Say what a sample measures, from the names of the columns that it came from."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pmlindley.data.files import headers
from pmlindley.data.files.units import is_unit_word, measures_use, ratio, unit_called

# Two columns of ends may share these words, which do not say what was measured.
_OF_AN_END = {"bound", "limit", "end", "endpoint", "interval", "of", "at", "column"}
_BY_WHAT_A_UNIT_MEASURES = {"time": "Time", "distance": "Distance"}


def label_from(names: Sequence[object], unit: str | None) -> str | None:
    """Return the label that one column's name gives, or the words that several names share.

    The sample's unit is printed beside the label, so a name must not repeat or contradict it.
    """
    texts = [name.strip() for name in names if isinstance(name, str)]
    if len(texts) < max(len(names), 1):
        return None
    if unit:
        texts = [_without_unit(text, unit) for text in texts]
    label = texts[0] if len(texts) == 1 else _shared_words(texts)
    words = headers.words_of(label)
    if not words or words == {"unnamed"} or label.lower() == "time":
        return None
    named_units = [word for word in words if is_unit_word(word)]
    if unit and (len(named_units) == len(words) or any(ratio(x, unit) != 1 for x in named_units)):
        return None
    return label


def usual_label(unit: str | None) -> str:
    """Name what an unlabelled sample measures, going by its unit."""
    if (known := unit_called(unit)) is None:
        return "Time"
    other = "Life" if measures_use(known.name) else "Value"
    return _BY_WHAT_A_UNIT_MEASURES.get(known.measures, other)


def _without_unit(name: str, unit: str) -> str:
    stated = headers.unit_of(name)
    return headers.without_unit(name) if stated and ratio(stated, unit) else name


def _shared_words(names: Sequence[str]) -> str:
    first, *others = (re.split(r"[\s_.]+", name) for name in names)
    shared = set.intersection(*({word.lower() for word in each} for each in others)) - _OF_AN_END
    return " ".join(word for word in first if word.lower() in shared)

"""The modes of failure in a sample."""

from __future__ import annotations

from numbers import Real
from typing import NamedTuple

import numpy as np

from pmlindley.data.rows import refuse_rows

Label = str | int


class Causes(NamedTuple):
    """The labels in sorted order, and each row's number among them from 1, or 0 for none."""

    labels: tuple[Label, ...]
    codes: np.ndarray

    def spelt(self) -> np.ndarray:
        """Return each row's label, or None."""
        return np.array([None, *self.labels], dtype=object)[self.codes]


def _label(value: object) -> Label | None:
    if isinstance(value, str):
        return str(value).strip() or None
    if isinstance(value, Real) and float(value).is_integer():
        return int(float(value))
    raise ValueError(f"a cause is text or a whole number, and {value!r} is neither.")


def as_causes(cause: object, is_censored: np.ndarray) -> Causes | None:
    """Number the labels of the failures; None if there are none."""
    if cause is None:
        return None
    import pandas as pd

    values = np.asarray(cause, dtype=object)
    if values.shape != is_censored.shape:
        raise ValueError(f"cause must have one label for each of the {len(is_censored)} times.")
    places, distinct = pd.factorize(values)
    found = [*map(_label, distinct), None]
    labels = sorted({x for x in found if x is not None}, key=lambda x: (isinstance(x, str), x))
    numbers = {label: number for number, label in enumerate(labels, 1)}
    codes = np.array([numbers.get(x, 0) for x in found])[places]  # type: ignore[arg-type]
    refuse_rows(
        is_censored & (codes > 0),
        "a right-censored unit has a cause",
        advice="Leave the cause missing (None or NaN) where no failure was seen.",
    )
    return Causes(tuple(labels), codes) if labels else None

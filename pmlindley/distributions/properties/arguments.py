"""Checks on the arguments of a frozen distribution's methods. NaN passes, and gives NaN."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pmlindley.hints import Flags
from pmlindley.native.kernel import Floats


def require(name: str, values: Floats, valid: Flags, expected: str) -> None:
    """Refuse an argument unless all its values are valid."""
    if not np.all(valid):
        value = np.broadcast_to(values, np.shape(valid))[~valid].flat[0]
        raise ValueError(f"{name} must be {expected}, not {value:.10g}")


def numbers(name: str, given: ArrayLike, *, finite: bool = False, positive: bool = False) -> Floats:
    """Copy an argument into an array of real numbers."""
    try:
        if given is None or np.iscomplexobj(given):
            raise TypeError
        values = np.array(given, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be a real number, not {given!r}") from None
    if finite:
        require(name, values, ~np.isinf(values), "finite")
    if positive:
        require(name, values, ~(values <= 0), "positive")
    return values


def probabilities(name: str, given: ArrayLike) -> Floats:
    """Copy an argument that lies in [0, 1]."""
    values = numbers(name, given)
    require(name, values, ~((values < 0) | (values > 1)), "between 0 and 1")
    return values


def whole_numbers(name: str, given: ArrayLike, least: int, most: float = np.inf) -> Floats:
    """Copy an argument that counts something, and so cannot be NaN."""
    values = numbers(name, given, finite=True)
    valid = (values == np.floor(values)) & (values >= least) & (values <= most)
    limit = f" to {most}" if most < np.inf else ""
    require(name, values, valid, f"a whole number from {least}{limit}")
    return values

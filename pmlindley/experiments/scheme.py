"""What a user may say about how a test was run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from pmlindley.counts import require_count
from pmlindley.hints import Numbers, OneOrMoreNumbers

CENSORINGS = ("complete", "type1", "type2", "progressive", "random", "units")


def _times(value: object, name: str) -> tuple[float, ...]:
    try:
        times = np.array(value, dtype=float, ndmin=1)
    except (TypeError, ValueError):
        times = np.empty(0)
    if times.ndim != 1 or not times.size or not ((times > 0) & (times < np.inf)).all():
        raise ValueError(f"{name} must hold times that are positive and finite, not {value!r}")
    return tuple(times.tolist())


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


@dataclass(frozen=True)
class Scheme:
    """How units are censored, and how their failures are recorded.

    A bootstrap, a test or a predictive check infers from the data whatever is left out. `simulate`
    takes it to be absent. Where a scheme is wanted, the name of a `censoring` will do.

    Parameters
    ----------
    censoring : {"complete", "type1", "type2", "progressive", "random", "units"}, optional
        None at all; a fixed end; a stop at some failure; removals at failures; or a follow-up time
        for each unit. ``"units"`` resamples whole units or groups, and serves intervals only. Each
        of the next three arguments implies one.
    end : float or sequence of float, optional
        The fixed end, or follow-up times from which each unit draws one.
    failures : int or float, optional
        The failure at which the test stops. Below 1, it is a share of the units.
    removals : sequence of int, optional
        How many survivors are withdrawn at each failure.
    inspections : sequence of float, optional
        When every unit is inspected. A failure is known only to lie between two.
    rounding : float, optional
        The step to which times are rounded, or 0 for none.
    by : str or sequence of str, optional
        Covariates whose groups were each tested in their own way, or ``()`` for none.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.Scheme(failures=12, rounding=0.5).censoring
    'type2'
    """

    censoring: str | None = None
    end: tuple[float, ...] | None = None
    failures: float | None = None
    removals: tuple[int, ...] | None = None
    inspections: tuple[float, ...] | None = None
    rounding: float | None = None
    by: tuple[str, ...] | None = None

    if TYPE_CHECKING:
        # The arguments are looser than the fields, which `__post_init__` makes of them.
        def __init__(
            self,
            censoring: str | None = None,
            end: OneOrMoreNumbers | None = None,
            failures: float | None = None,
            removals: Numbers | None = None,
            inspections: OneOrMoreNumbers | None = None,
            rounding: float | None = None,
            by: str | Sequence[str] | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if self.censoring is not None and self.censoring not in CENSORINGS:
            raise ValueError(
                f"unknown scheme {self.censoring!r}; choose from {', '.join(CENSORINGS)}, or give "
                "a pml.Scheme"
            )
        checked = self._checked()
        implied = {"failures": "type2", "removals": "progressive"}
        is_fixed = len(checked.get("end", ())) == 1 and self.censoring != "random"
        implied["end"] = "type1" if is_fixed else "random"
        for name in (name for name in implied if name in checked):
            censoring = checked.setdefault("censoring", self.censoring or implied[name])
            if censoring != implied[name]:
                raise ValueError(f"{name} belongs to {implied[name]} censoring, not to {censoring}")
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.inspections and (self.rounding or self.censoring in ("type2", "progressive")):
            raise ValueError("inspections give no exact time to round, or at which to stop a test")
        if self.censoring == "units" and (checked or self.by is not None):
            raise ValueError("resampled units keep their own records, so give nothing else")

    def _checked(self) -> dict[str, Any]:
        """Return the arguments that were given, as plain numbers and tuples."""
        checked: dict[str, Any] = {}
        if self.end is not None:
            checked["end"] = _times(self.end, "end")
        if self.inspections is not None:
            checked["inspections"] = tuple(sorted(set(_times(self.inspections, "inspections"))))
        if (failures := self.failures) is not None:
            is_share = _is_number(failures) and 0 < failures < 1
            checked["failures"] = (
                float(failures) if is_share else require_count(failures, "failures")
            )
        if (removals := self.removals) is not None:
            if np.ndim(removals) != 1 or not len(removals):
                raise ValueError(f"removals must list a count for each failure, not {removals!r}")
            checked["removals"] = tuple(require_count(x, "a removal", least=0) for x in removals)
        if self.rounding is not None:
            if not (_is_number(self.rounding) and 0 <= self.rounding < np.inf):
                raise ValueError(f"rounding must be a step, or 0, not {self.rounding!r}")
            checked["rounding"] = float(self.rounding)
        if self.by is not None:
            checked["by"] = tuple(self.by) if isinstance(self.by, list | tuple) else (self.by,)
        return checked

    def __repr__(self) -> str:
        given = [f"{name}={value!r}" for name, value in vars(self).items() if value is not None]
        return f"Scheme({', '.join(given)})"


def as_scheme(scheme: Scheme | str | None) -> Scheme:
    """Take a user's scheme, the name of one, or None."""
    if isinstance(scheme, Scheme):
        return scheme
    if scheme is not None and not isinstance(scheme, str):
        raise ValueError(f"scheme must be a pml.Scheme or the name of one, not {scheme!r}")
    return Scheme(scheme)


def refuse_idle(scheme: Scheme | str | None) -> None:
    """Refuse a scheme that was given where nothing is drawn."""
    if scheme is not None:
        raise ValueError("a scheme says how to draw samples, so it needs a bootstrap")

"""What draws say under a loss: point estimates, and credible intervals."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, get_args

import numpy as np
import pandas as pd

from pmlindley.bayes.health import SamplingWarning
from pmlindley.compatibility import pareto_shape
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.hints import CredibleKind, LossName
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

LOSSES = get_args(LossName)
INTERVALS = get_args(CredibleKind)
#: Beyond this Pareto shape, as for LOO, no practical number of draws gives an average.
MAX_PARETO_K = 0.7
# With fewer draws there is no tail to fit.
_LEAST_DRAWS = 100
_FEW = "The average rests on a few draws, and the expectation may not exist."


def require_interval(interval: Any) -> str:
    """Refuse an unknown kind of credible interval."""
    if not isinstance(interval, str) or interval not in INTERVALS:
        raise ValueError(f"interval must be 'equal-tailed' or 'hdi', not {interval!r}")
    return interval


def _quantiles(draws: Floats, shares: Any) -> Floats:
    # Interpolating between infinite draws would give NaN.
    method: Any = "linear" if np.isfinite(draws).all() else "nearest"
    return np.asarray(np.quantile(draws, shares, axis=0, method=method))


def credible_interval(draws: Floats, level: float, interval: str = "equal-tailed") -> Floats:
    """Return the lower end, the median and the upper end along the first axis.

    An ``"hdi"`` is the shortest interval that holds the share `level` of the draws. Unlike the
    equal-tailed one it changes with their scale, so give them on the scale that is reported.
    Where too many are infinite for any interval to be shortest, it is the equal-tailed one.
    """
    require_level(level)
    ends = _quantiles(draws, [(1 - level) / 2, 0.5, (1 + level) / 2])
    if require_interval(interval) == "hdi":
        ordered, span = np.sort(draws, axis=0), int(level * len(draws))
        lower, upper = ordered[: len(draws) - span], ordered[span:]
        with np.errstate(invalid="ignore", over="ignore"):
            widths = np.where(lower == upper, 0.0, upper - lower)
        best = widths.argmin(axis=0)[None]
        shortest = np.concatenate([np.take_along_axis(x, best, 0) for x in (lower, upper)])
        ends[::2] = np.where(np.isfinite(widths.min(axis=0)), shortest, ends[::2])
    return ends


@dataclass(frozen=True)
class Loss:
    """The cost of an error d, the estimate less the truth: d^2, |d|, or exp(a d) - a d - 1."""

    name: str = "squared"
    asymmetry: float | None = None

    @classmethod
    def of(cls, name: Any, asymmetry: Any = None) -> Loss:
        """Check a user's arguments."""
        if not isinstance(name, str) or name.lower() not in LOSSES:
            raise ValueError(f"loss must be 'squared', 'absolute' or 'linex', not {name!r}")
        if (name := name.lower()) != "linex":
            if asymmetry is not None:
                raise ValueError(f"asymmetry belongs to the linex loss, not to the {name} one")
            return cls(name)
        is_number = isinstance(asymmetry, Real) and not isinstance(asymmetry, bool)
        if not (is_number and 0 < abs(asymmetry) < math.inf):
            raise ValueError(
                "the linex loss needs an asymmetry, a number that is positive if too high an "
                f"estimate costs more and negative if too low a one does; not {asymmetry!r}"
            )
        return cls(name, float(asymmetry))

    def __str__(self) -> str:
        return self.name + ("" if self.asymmetry is None else f"({self.asymmetry:.12g})")

    def estimate(self, draws: Floats) -> Floats:
        """Return what has the least mean loss over the first axis."""
        if self.name == "absolute":
            return _quantiles(draws, 0.5)
        with np.errstate(all="ignore"):
            if (a := self.asymmetry) is None:
                return np.asarray((draws / len(draws)).sum(axis=0))
            # From the weightiest draw nothing overflows, and a small asymmetry keeps its digits.
            end = draws.min(axis=0) if a > 0 else draws.max(axis=0)
            shift = np.log1p(np.expm1(-a * (draws - end)).mean(axis=0)) / a
            return np.where(np.isfinite(end), end - shift, end)

    def pareto_k(self, draws: Floats) -> float:
        """Fit the tail of what `estimate` averages for one quantity; NaN if it averages nothing.

        The expectation exists only if the true shape is below 1.
        """
        if self.name == "absolute" or draws.min() == draws.max():
            return math.nan
        if len(draws) < _LEAST_DRAWS or not np.isfinite(self.estimate(draws)):
            return math.inf
        if (draws == draws.round()).all() and np.abs(draws).max() < 2**31:
            # Ties among counts would spoil the fit, so each is spread evenly over its unit.
            draws = draws + np.arange(len(draws)) * math.sqrt(2) % 1
        with np.errstate(all="ignore"):
            if self.asymmetry is None:
                return pareto_shape(np.log(np.abs(draws - np.median(draws))))
            return pareto_shape(-self.asymmetry * draws)


def _note(draws: Floats, estimate: float, pareto_k: float) -> str:
    if math.isfinite(estimate):
        return _FEW if pareto_k > MAX_PARETO_K else ""
    return f"Not finite in {np.count_nonzero(~np.isfinite(draws)):,} of {len(draws):,} draws."


def estimate_table(quantities: Mapping[str, Floats], loss: Loss) -> pd.DataFrame:
    """Tabulate each quantity's estimate, and warn of those that the draws do not settle."""
    rows: dict[str, dict[str, Any]] = {}
    for name, values in quantities.items():
        draws = values.ravel().astype(float)
        estimate, k = float(loss.estimate(draws)), loss.pareto_k(draws)
        rows[name] = {"estimate": estimate, "pareto_k": k, "note": _note(draws, estimate, k)}
    if doubtful := [name for name, row in rows.items() if row["pareto_k"] > MAX_PARETO_K]:
        warnings.warn(
            f"Under the {loss} loss, a few draws decide the estimate of {briefly(doubtful)}, and "
            'there may be none. The median, loss="absolute", always exists.',
            SamplingWarning,
            stacklevel=3,
        )
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
    frame.attrs = {"loss": loss.name, "asymmetry": loss.asymmetry}
    return frame

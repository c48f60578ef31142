"""A sample of lifetimes, with censoring, truncation, counts and covariates."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any, Unpack

import numpy as np

from pmlindley.data.causes import Causes, as_causes
from pmlindley.data.columns import (
    as_counts,
    as_cutoffs,
    as_entries,
    as_events,
    as_floats,
    as_removals,
    require_aligned,
)
from pmlindley.data.incomplete import missing_covariates
from pmlindley.data.labels import label_from
from pmlindley.data.rows import RowError, refuse_rows
from pmlindley.hints import Cause, Covariates, OneOrMoreNumbers, PlotOptions

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike, DTypeLike

_ARRAYS = ("lower", "upper", "entry", "cutoff", "weights")


@dataclass(frozen=True)
class _Contents:
    lower: np.ndarray
    upper: np.ndarray
    entry: np.ndarray
    cutoff: np.ndarray
    weights: np.ndarray
    covariates: pd.DataFrame | None
    name: str | None
    unit: str | None
    source: str | None = None
    # "line" or "row" and each row's number, if rows may be left out for a missing covariate.
    skippable: tuple[str, np.ndarray] | None = None
    causes: Causes | None = None
    label: str | None = None

    def __post_init__(self) -> None:
        for name in _ARRAYS:
            getattr(self, name).flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle makes arrays writeable again, so go back through the constructor.
        return _Contents, tuple(getattr(self, field.name) for field in fields(self))


class Lifetimes:
    """An immutable sample of exact or censored lifetimes.

    Each row says that ``weights`` units, watched from age ``entry``, failed in
    ``(lower, upper]``, or exactly at ``lower`` where the two are equal. Inputs are copied, and
    rows keep their order. Use `from_intervals` for left- and interval-censored times.

    Parameters
    ----------
    time : array_like
        Positive, finite times.
    event : array_like, optional
        1 or True where the failure was seen, 0 or False where the unit is right censored.
        By default every failure was seen.
    entry : array_like or float, optional
        The age at which a unit came under observation (left truncation); 0 for none.
    cutoff : array_like or float, optional
        The age after which a failure would have kept the unit out of the sample (right
        truncation); NaN or inf for none. A right-censored row becomes ``(time, cutoff]``.
    cause : array_like, optional
        Each failure's mode, as text or a whole number; missing for a censored unit or an unknown
        mode. A ``Series`` gives each cause one of its inputs; other families fit the times alone.
    weights : array_like, optional
        How many units each row stands for: whole numbers, at most 100,000,000 in all.
    covariates : DataFrame or mapping, optional
        One row for each time. Values may be missing in columns that no formula uses.
    name, unit : str, optional
        The name of the sample and the unit of its times, for tables and plots.
    label : str, optional
        What was measured, such as ``"Strength"``, for the axes of plots. By default it is the
        name of ``time``, if that is a named Series.

    Raises
    ------
    ValueError
        For input that is not a valid sample. The message names the cause and the rows.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.Lifetimes([3, 5, 6], [1, 1, 0], weights=[1, 1, 8]).describe()
    '10 units: 2 failed, 8 right censored'
    """

    __slots__ = ("__weakref__", "_contents")
    _contents: _Contents

    def __init__(
        self,
        time: OneOrMoreNumbers,
        event: ArrayLike | None = None,
        *,
        entry: OneOrMoreNumbers | None = None,
        cutoff: ArrayLike | Sequence[float | None] | None = None,
        cause: ArrayLike | Sequence[Cause | None] | None = None,
        weights: OneOrMoreNumbers | None = None,
        covariates: Covariates | None = None,
        name: str | None = None,
        unit: str | None = None,
        label: str | None = None,
    ) -> None:
        lower = upper = _positive_times(time)
        if event is not None:
            upper = np.where(as_events(event, len(lower)), lower, np.inf)
        given: dict[str, object] = {"time": time, "event": event, "entry": entry, "cutoff": cutoff}
        given |= {"weights": weights, "cause": cause}
        label = _label_of([time], unit) if label is None else label
        self._contents = _assemble(lower, upper, given, covariates, name, unit, label)

    @classmethod
    def from_intervals(
        cls,
        lower: ArrayLike | Sequence[float | None],
        upper: ArrayLike | Sequence[float | None],
        *,
        entry: OneOrMoreNumbers | None = None,
        cutoff: ArrayLike | Sequence[float | None] | None = None,
        cause: ArrayLike | Sequence[Cause | None] | None = None,
        weights: OneOrMoreNumbers | None = None,
        covariates: Covariates | None = None,
        name: str | None = None,
        unit: str | None = None,
        label: str | None = None,
    ) -> Lifetimes:
        """Build a sample from the interval in which each unit failed.

        Parameters
        ----------
        lower, upper : array_like
            The failure lies in ``(lower, upper]``. Equal ends give an exact time. NaN, 0 or
            inf leaves an end open: ``lower`` for left censoring, ``upper`` for right censoring.
        entry, cutoff, cause, weights, covariates, name, unit, label
            As for `Lifetimes`. A left-censored row with late entry becomes ``(entry, upper]``,
            and a row that ends beyond its cutoff ``(lower, cutoff]``.

        Returns
        -------
        Lifetimes

        Examples
        --------
        >>> import pmlindley as pml
        >>> pml.Lifetimes.from_intervals([0, 2, 5], [2, 5, float("inf")]).describe()
        '3 units: 1 right censored, 1 left censored, 1 interval censored'
        """
        given = {
            "lower": lower,
            "upper": upper,
            "entry": entry,
            "cutoff": cutoff,
            "cause": cause,
            "weights": weights,
        }
        label = _label_of([lower, upper], unit) if label is None else label
        ends = _interval_ends(lower, upper)
        return cls._holding(_assemble(*ends, given, covariates, name, unit, label))

    @classmethod
    def progressive(
        cls,
        time: OneOrMoreNumbers,
        removed: OneOrMoreNumbers,
        *,
        name: str | None = None,
        unit: str | None = None,
        label: str | None = None,
    ) -> Lifetimes:
        """Build a sample from a test in which survivors were withdrawn at each failure.

        Parameters
        ----------
        time : array_like
            The failure times.
        removed : array_like
            How many units were withdrawn at each failure, the last included.
        name, unit, label
            As for `Lifetimes`.

        Returns
        -------
        Lifetimes
            Each failure, followed by one right-censored row that counts those withdrawn, if any.

        Examples
        --------
        >>> import pmlindley as pml
        >>> pml.Lifetimes.progressive([2, 5, 9], [3, 0, 1]).describe()
        '7 units: 3 failed, 4 right censored'
        """
        failures = cls(time, name=name, unit=unit, label=label)
        counts = as_removals(removed, len(failures))
        require_aligned({"time": time, "removed": removed})
        return with_removals(failures, counts)

    @classmethod
    def _holding(cls, contents: _Contents) -> Lifetimes:
        data = object.__new__(cls)
        data._contents = contents
        return data

    @property
    def lower(self) -> np.ndarray:
        """The last age at which each row was known to work; 0 if left censored."""
        return self._contents.lower

    @property
    def upper(self) -> np.ndarray:
        """The age by which each row had failed; inf if right censored."""
        return self._contents.upper

    @property
    def entry(self) -> np.ndarray:
        """The age at which each row came under observation; 0 without late entry."""
        return self._contents.entry

    @property
    def cutoff(self) -> np.ndarray:
        """The age by which each row had to fail to be in the sample; inf without truncation."""
        return self._contents.cutoff

    @property
    def cause(self) -> np.ndarray | None:
        """Each row's mode of failure or None, as a new array; None if no mode is known."""
        return None if self._contents.causes is None else self._contents.causes.spelt()

    @property
    def causes(self) -> tuple[str | int, ...]:
        """The distinct modes of failure, in sorted order."""
        return () if self._contents.causes is None else self._contents.causes.labels

    @property
    def weights(self) -> np.ndarray:
        """The number of units in each row."""
        return self._contents.weights

    @property
    def covariates(self) -> pd.DataFrame | None:
        """A copy of the covariates, or None."""
        frame = self._contents.covariates
        return None if frame is None else frame.copy()

    @property
    def name(self) -> str | None:
        """The name of the sample."""
        return self._contents.name

    @property
    def label(self) -> str | None:
        """What was measured, as the axes of plots name it; None if nothing says."""
        return self._contents.label

    @property
    def unit(self) -> str | None:
        """The unit of the times."""
        return self._contents.unit

    @property
    def source(self) -> str | None:
        """For a sample read from a file, one line that says which columns were chosen."""
        return self._contents.source

    @property
    def n(self) -> int:
        """The number of units: the sum of the weights."""
        return int(self.weights.sum())

    @property
    def is_exact(self) -> np.ndarray:
        """Which rows are exact failure times."""
        return self.lower == self.upper

    @property
    def is_right(self) -> np.ndarray:
        """Which rows are right censored."""
        return self.upper == np.inf

    @property
    def is_left(self) -> np.ndarray:
        """Which rows are left censored."""
        return self.lower == 0

    @property
    def is_interval(self) -> np.ndarray:
        """Which rows are interval censored."""
        return (self.lower > 0) & (self.lower < self.upper) & (self.upper < np.inf)

    @property
    def is_complete(self) -> bool:
        """Whether every unit has an exact time and none entered late or has a cutoff."""
        truncated = (self.entry > 0) | (self.cutoff < np.inf)
        return not self.weights[(self.lower != self.upper) | truncated].any()

    @property
    def time(self) -> np.ndarray:
        """The time of each row, for exact and right-censored data."""
        self._require_single_times()
        return self.lower

    @property
    def event(self) -> np.ndarray:
        """True where the failure was seen, for exact and right-censored data."""
        self._require_single_times()
        return self.is_exact

    def _require_single_times(self) -> None:
        refuse_rows(
            ~(self.is_exact | self.is_right),
            "there is no single time for the left- or interval-censored data",
            advice="Use lower and upper.",
        )

    def describe(self) -> str:
        """Say in one line how many units failed, were censored and were truncated."""
        kinds = {
            "right censored": self.is_right,
            "left censored": self.is_left,
            "interval censored": self.is_interval,
        }
        parts = [f"{self.weights[self.is_exact].sum():,} failed"]
        parts += [
            f"{n:,} {kind}" for kind, rows in kinds.items() if (n := self.weights[rows].sum())
        ]
        if len(parts) == 1:
            parts.append("none censored")
        elif parts[0] == "0 failed" and self.weights[~self.is_right].any():
            del parts[0]  # some did fail, though at no known time
        truncations = {"entered late": self.entry > 0, "right truncated": self.cutoff < np.inf}
        truncated = [
            f"; {n:,} {kind}"
            for kind, rows in truncations.items()
            if (n := self.weights[rows].sum())
        ]
        if causes := self._contents.causes:
            failed = self.weights * ~self.is_right
            unknown, *known = np.bincount(causes.codes, failed, len(causes.labels) + 1).astype(int)
            modes = [f"{x} ({n:,})" for x, n in zip(causes.labels, known, strict=True)]
            truncated.append(
                f"; causes {', '.join(modes + [f'unknown ({unknown:,})'] * bool(unknown))}"
            )
        units = f"{self.n:,} unit{'' if self.n == 1 else 's'}"
        return f"{units}: {', '.join(parts)}" + "".join(truncated)

    def to_frame(self) -> pd.DataFrame:
        """Return the rows as a table that `read_lifetimes` reads back.

        Returns
        -------
        DataFrame
            ``time`` and ``event``, or ``lower`` and ``upper`` if a row is left or interval
            censored; ``entry``, ``cutoff``, ``cause`` and ``count`` where they are used; then the
            covariates. One whose name is taken gets the prefix ``covariate_``.
        """
        import pandas as pd

        if (self.is_exact | self.is_right).all():
            columns: dict[Hashable, ArrayLike] = {
                "time": self.lower,
                "event": self.is_exact.astype(np.int64),
            }
        else:
            columns = {"lower": self.lower, "upper": self.upper}
        if self.entry.any():
            columns["entry"] = self.entry
        if (self.cutoff < np.inf).any():
            columns["cutoff"] = self.cutoff
        if (cause := self.cause) is not None:
            columns["cause"] = cause
        if (self.weights != 1).any():
            columns["count"] = self.weights
        if self._contents.covariates is not None:
            for name, column in self._contents.covariates.items():
                while name in columns:
                    name = f"covariate_{name}"
                columns[name] = column
        return pd.DataFrame(columns, copy=True)

    def plot(
        self, kind: str = "survival", *, ax: Axes | None = None, **options: Unpack[PlotOptions]
    ) -> Axes:
        """Draw the Kaplan-Meier or Turnbull estimate, or the total time on test; return the axes.

        Parameters
        ----------
        kind : {"survival", "ttt"}
        ax : matplotlib.axes.Axes, optional
        **options
            For the estimate: the ``level`` of its band, and ``log`` for a logarithmic x axis.
        """
        from pmlindley.reporting.plots.data import plot_data

        return plot_data(self, kind, ax=ax, **options)

    def __len__(self) -> int:
        return len(self.lower)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> np.ndarray:
        if not self.is_complete:
            raise ValueError(
                f"only a complete sample is a plain array of times, and this has "
                f"{self.describe()}. Use time and event, lower and upper, or to_frame()."
            )
        if copy is False:
            raise ValueError("the times of a Lifetimes cannot be had as an array without a copy.")
        return np.repeat(self.lower, self.weights).astype(dtype or np.float64, copy=False)

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        parts = [self.describe()]
        if self.unit:
            parts.append(f"in {self.unit}")
        if self._contents.covariates is not None:
            parts.append(f"covariates {', '.join(self._contents.covariates.columns)}")
        return f"<Lifetimes{name}, {'; '.join(parts)}>"


def _label_of(columns: Sequence[object], unit: str | None) -> str | None:
    # The name of a sample is not that of what it measures.
    names = [x.label if isinstance(x, Lifetimes) else getattr(x, "name", None) for x in columns]
    return label_from(names, None if unit is None else str(unit))


def _require_rows(times: np.ndarray) -> None:
    if len(times) == 0:
        raise ValueError("the sample is empty: there are no times.")


def _positive_times(time: object) -> np.ndarray:
    times = as_floats(time, "time")
    _require_rows(times)
    if not (times.min() > 0 and times.max() < np.inf):
        advice = "Times must be positive and finite."
        refuse_rows(np.isnan(times), "time is missing (NaN)", advice=advice)
        refuse_rows(np.isinf(times), "time is infinite", times, advice)
        refuse_rows(times < 0, "time is negative", times, advice)
        refuse_rows(times == 0, "time is zero", advice=advice)
    return times


def _interval_ends(lower: object, upper: object) -> tuple[np.ndarray, np.ndarray]:
    start = as_floats(lower, "lower")
    _require_rows(start)
    end = as_floats(upper, "upper", rows=len(start))
    start[~np.isfinite(start)] = 0.0
    end[np.isnan(end) | (end == 0)] = np.inf
    refuse_rows(start < 0, "lower is negative", start)
    refuse_rows(end < 0, "upper is negative", end)
    refuse_rows(start > end, "lower is above upper", start)
    refuse_rows(
        (start == 0) & (end == np.inf),
        "both ends are open (zero, missing or infinite)",
        advice="Such a row says nothing about a lifetime.",
    )
    return start, end


def _assemble(
    lower: np.ndarray,
    upper: np.ndarray,
    given: dict[str, Any],
    covariates: Covariates | None,
    name: str | None,
    unit: str | None,
    label: str | None,
) -> _Contents:
    """Check what both constructors share; ``given`` holds the columns as the user passed them."""
    rows = len(lower)
    entry, causes = as_entries(given["entry"], rows), as_causes(given["cause"], upper == np.inf)
    if given["entry"] is not None:
        left = lower == 0
        refuse_rows(np.where(left, entry >= upper, entry > lower), "entry is after exit", entry)
        lower = np.where(left, entry, lower)
    cutoff = as_cutoffs(given["cutoff"], rows)
    if given["cutoff"] is not None:
        _require_before_cutoff(lower, upper, entry, cutoff)
        upper = np.minimum(upper, cutoff)
    weights = as_counts(given["weights"], rows)
    if isinstance(covariates, Mapping):
        require_aligned(given | {f"covariate {key!r}": value for key, value in covariates.items()})
    else:
        require_aligned(given | {"covariates": covariates})
    frame = None if covariates is None else _covariate_frame(covariates, rows)
    name, unit, label = (None if text is None else str(text) for text in (name, unit, label))
    return _Contents(
        lower, upper, entry, cutoff, weights, frame, name, unit, causes=causes, label=label
    )


def _require_before_cutoff(
    lower: np.ndarray, upper: np.ndarray, entry: np.ndarray, cutoff: np.ndarray
) -> None:
    advice = "A cutoff says that only units which failed by then are in the sample."
    refuse_rows(cutoff <= entry, "the cutoff is not above entry", cutoff)
    refuse_rows(lower > cutoff, "the time is beyond its cutoff", lower, advice)
    refuse_rows(
        (lower == cutoff) & (upper > cutoff),
        "a unit is censored at its cutoff",
        lower,
        f"{advice} If survivors were counted too, they are right censored and need no cutoff.",
    )


def _covariate_frame(covariates: Covariates | None, rows: int) -> pd.DataFrame | None:
    from pmlindley.data.covariates import as_frame

    frame = as_frame(covariates)
    if frame.columns.empty:
        return None
    if len(frame) != rows:
        raise ValueError(f"covariates has {len(frame)} rows, but there are {rows} times.")
    return frame


def _select(contents: _Contents, rows: np.ndarray) -> _Contents:
    """Keep the rows at these positions, which may repeat."""
    kept = {key: getattr(contents, key)[rows] for key in _ARRAYS}
    if contents.covariates is not None:
        kept["covariates"] = contents.covariates.take(rows).reset_index(drop=True)
    if contents.skippable is not None:
        kept["skippable"] = (contents.skippable[0], contents.skippable[1][rows])
    if contents.causes is not None:
        kept["causes"] = contents.causes._replace(codes=contents.causes.codes[rows])
    return replace(contents, **kept)


def with_removals(data: Lifetimes, removed: np.ndarray) -> Lifetimes:
    """Follow each row by a right-censored copy that counts the units withdrawn at its end."""
    rows = np.repeat(np.arange(len(data)), 1 + (removed > 0))
    withdrawn = np.append(False, rows[1:] == rows[:-1])
    contents = _select(data._contents, rows)
    lower = np.where(withdrawn & (contents.upper < np.inf), contents.upper, contents.lower)
    upper = np.where(withdrawn, np.inf, contents.upper)
    weights = as_counts(np.where(withdrawn, removed[rows], contents.weights), len(rows))
    if contents.causes is not None:
        contents.causes.codes[withdrawn] = 0
    return type(data)._holding(replace(contents, lower=lower, upper=upper, weights=weights))


def complete_rows(data: Lifetimes, formula: str | Sequence[str] | None) -> Lifetimes:
    """Leave out the rows that lack a covariate of the formula, if ``skip_invalid`` was given."""
    old = data._contents
    if old.skippable is None or old.covariates is None:
        return data
    gaps, problem = missing_covariates(old.covariates, formula, old.weights)
    # Where no unit would be left, the formula refuses the column by name.
    if not (gaps.any() and old.weights[~gaps].any()):
        return data
    noun, numbers = old.skippable
    lines = np.unique(numbers[gaps])  # a failure and its removals share one
    note = f"left out: {RowError.marking(gaps, problem).located(noun, lines)}"
    warnings.warn(note, stacklevel=4)
    data = Lifetimes._holding(_select(old, np.flatnonzero(~gaps)))
    return with_source(data, f"{old.source}; {note.rstrip('.')}", (noun, numbers[~gaps]))


def with_source(
    data: Lifetimes, source: str | None, skippable: tuple[str, np.ndarray] | None = None
) -> Lifetimes:
    """Return the same sample with a note of where it was read from."""
    return Lifetimes._holding(replace(data._contents, source=source, skippable=skippable))


def without_causes(data: Lifetimes) -> Lifetimes:
    """Return the same sample with every cause unknown."""
    return Lifetimes._holding(replace(data._contents, causes=None))

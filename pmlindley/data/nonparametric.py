"""Estimates of the survival function that assume no family."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

import numpy as np

from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.rows import refuse_rows
from pmlindley.data.turnbull import innermost_masses
from pmlindley.hints import Data

if TYPE_CHECKING:
    import pandas as pd


def needs_turnbull(data: Lifetimes) -> bool:
    """Whether a unit is left or interval censored or has a cutoff, which rules out Kaplan-Meier."""
    return bool(data.weights[data.is_left | data.is_interval | (data.cutoff < np.inf)].any())


def units_from(times: np.ndarray, ages: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """Count the units whose age is at least each of some sorted times."""
    passed = np.bincount(np.searchsorted(times, ages, side="right"), counts, len(times) + 1)
    return np.cumsum(passed[::-1])[::-1][1:]


def product_limit(
    data: Data,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Return the distinct failure times, the failures and units at risk there, and the survival.

    The survival is the value just after each time. A unit is at risk on ``(entry, time]``; one
    that fails at the instant it enters is at risk for that instant.
    """
    data = as_lifetimes(data)
    used = data.weights > 0
    refuse_rows(
        used & (data.cutoff < np.inf),
        "the Kaplan-Meier estimate cannot allow for the cutoff (right truncation)",
        advice="Use turnbull.",
    )
    refuse_rows(
        used & (data.is_left | data.is_interval),
        "the Kaplan-Meier estimate is not defined for the left- or interval-censored data",
        advice="Use turnbull.",
    )
    exits, entries, counts = data.lower[used], data.entry[used], data.weights[used]
    failed = data.is_exact[used]
    times, which = np.unique(exits[failed], return_inverse=True)
    events = np.bincount(which, counts[failed], len(times)).astype(np.int64)
    at_risk = units_from(times, exits, counts).astype(np.int64)
    if entries.any():
        entries = np.where(failed & (entries == exits), np.nextafter(exits, 0), entries)
        at_risk -= units_from(times, entries, counts).astype(np.int64)
    return times, events, at_risk, np.cumprod((at_risk - events) / at_risk)


def kaplan_meier(data: Data, *, level: float = 0.95) -> pd.DataFrame:
    """Estimate the survival function from exact and right-censored times.

    Late entry and counts are respected. With late entry the estimate is conditional on
    survival to the earliest entry. For data with cutoffs, use `turnbull`.

    Parameters
    ----------
    data : Lifetimes or array_like
    level : float
        The confidence level of the pointwise band.

    Returns
    -------
    DataFrame
        A row for each distinct failure time: ``time``, ``at_risk``, ``events``, ``survival``
        just after that time, Greenwood's standard error ``se``, and the band ``lower`` to
        ``upper``, formed on the log(-log) scale. The last three are NaN once survival is 0.

    Warns
    -----
    UserWarning
        If the estimate reaches 0 before later units enter, so that it ignores them.

    Examples
    --------
    >>> import pmlindley as pml
    >>> data = pml.Lifetimes([3, 5, 6, 9, 12], event=[1, 0, 1, 1, 0])
    >>> pml.kaplan_meier(data)[["time", "at_risk", "survival"]].round(3)
       time  at_risk  survival
    0   3.0        5     0.800
    1   6.0        3     0.533
    2   9.0        2     0.267
    """
    import pandas as pd
    from scipy.special import ndtri

    if not 0 < level < 1:
        raise ValueError(f"level must lie between 0 and 1, not {level}.")
    times, events, at_risk, survival = product_limit(data)
    exhausted = at_risk == events
    if exhausted[:-1].any():
        warnings.warn(
            f"every unit at risk had failed by {times[exhausted.argmax()]:g}, before others "
            "entered, so the Kaplan-Meier estimate is 0 from there on.",
            stacklevel=2,
        )
    survivors = np.where(exhausted, np.nan, at_risk - events)
    log_se = np.sqrt(np.cumsum(events / (at_risk * survivors)))
    cumulative_hazard = np.cumsum(np.log1p(events / survivors))
    spread = np.exp(ndtri((1 + level) / 2) * log_se / cumulative_hazard)
    return pd.DataFrame(
        {
            "time": times,
            "at_risk": at_risk,
            "events": events,
            "survival": survival,
            "se": survival * log_se,
            "lower": np.exp(-cumulative_hazard * spread),
            "upper": np.exp(-cumulative_hazard / spread),
        }
    )


def turnbull(data: Data) -> pd.DataFrame:
    """Estimate the survival function under any censoring and truncation, by maximum likelihood.

    This is the estimate of Turnbull (1976), with Frydman's (1994) intervals for truncation.
    For exact and right-censored times it equals the Kaplan-Meier estimate, and for exact times
    with cutoffs that of Lynden-Bell (1971). It is conditional on failure between the earliest
    entry and the latest cutoff, as the data say nothing of other ages.

    Parameters
    ----------
    data : Lifetimes or array_like

    Returns
    -------
    DataFrame
        A row for each interval ``(lower, upper]`` that carries probability, with its ``mass``.
        The data do not say where the mass lies within the interval. Equal ends are an exact
        time. ``survival`` is the value just after ``time``, which is ``upper``; that is inf in
        the last row if mass lies beyond every observation.

    Warns
    -----
    UserWarning
        If truncation splits the units into sets that cannot be compared, so that some get no
        mass, or if the estimate has not converged.

    Examples
    --------
    >>> import pmlindley as pml
    >>> data = pml.Lifetimes.from_intervals([0, 1, 4, 4], [2, 3, 6, 5])
    >>> pml.turnbull(data)[["lower", "upper", "mass"]].round(3)
       lower  upper  mass
    0    1.0    2.0   0.5
    1    4.0    5.0   0.5
    """
    import pandas as pd

    lower, upper, mass, survival = innermost_masses(as_lifetimes(data))
    return pd.DataFrame(
        {"time": upper, "survival": survival, "lower": lower, "upper": upper, "mass": mass}
    )


def aalen_johansen(data: Data) -> pd.DataFrame:
    """Estimate each cause's cumulative incidence: the share that has failed of it by each time.

    This is the estimate of Aalen and Johansen (1978), for exact and right-censored times. Late
    entry and counts are respected, as by `kaplan_meier`.

    Parameters
    ----------
    data : Lifetimes
        With causes.

    Returns
    -------
    DataFrame
        Indexed by the distinct failure times, with a column for each cause, and one labelled None
        if some failures have none. A row adds up to one less the Kaplan-Meier estimate.

    Examples
    --------
    >>> import pmlindley as pml
    >>> data = pml.Lifetimes([2, 4, 5, 8], [1, 1, 0, 1], cause=["wear", "crack", None, "wear"])
    >>> pml.aalen_johansen(data)
    cause  crack  wear
    time
    2.0     0.00  0.25
    4.0     0.25  0.25
    8.0     0.25  0.75
    """
    import pandas as pd

    data = as_lifetimes(data)
    if (causes := data._contents.causes) is None:
        raise ValueError("the Aalen-Johansen estimate needs data with causes.")
    if needs_turnbull(data):
        raise ValueError(
            "the Aalen-Johansen estimate needs exact or right-censored times, with no cutoff."
        )
    times, _, at_risk, survival = product_limit(data)
    failed = data.is_exact & (data.weights > 0)
    events = np.zeros((len(times), len(causes.labels) + 1))
    cells = np.searchsorted(times, data.lower[failed]), causes.codes[failed] - 1
    np.add.at(events, cells, data.weights[failed])
    incidence = np.cumsum(events * (np.r_[1.0, survival][:-1] / at_risk)[:, None], axis=0)
    labels = pd.Index([*causes.labels, None], dtype=object, name="cause")
    frame = pd.DataFrame(incidence, index=pd.Index(times, name="time"), columns=labels)
    return frame if events[:, -1].any() else frame.iloc[:, :-1]


def has_own_incidence(data: Lifetimes) -> bool:
    """Tell whether `aalen_johansen` estimates each cause's whole incidence, from birth."""
    used = data.weights > 0
    if (causes := data._contents.causes) is None or needs_turnbull(data):
        return False
    return bool(data.entry[used].min() == 0 and causes.codes[used & data.is_exact].all())


def incidence_at(data: Lifetimes, times: np.ndarray) -> np.ndarray:
    """Evaluate `aalen_johansen`, a row for each time; NaN after follow-up ends with survivors."""
    table = aalen_johansen(data)
    steps = np.vstack([np.zeros(table.shape[1]), table.to_numpy()])
    found = steps[np.searchsorted(table.index, times, side="right")]
    is_known = (times <= data.lower[data.weights > 0].max()) | np.isclose(steps[-1].sum(), 1)
    return np.where(is_known[:, None], found, np.nan)

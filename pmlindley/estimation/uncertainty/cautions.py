"""When an interval cannot be trusted, and what to use instead."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd

# With this share of its refits at a limit, a bootstrap no longer mirrors the estimator's errors.
_MOST_AT_LIMIT = 0.05
# In standard errors: with this bias, a 95% interval covers 91% of the time.
_MOST_BIAS = 0.6
# The data cannot show that times were rounded up, so that is raised only where it would be grave.
_MOST_BIAS_IF_UP = 2.0
UNBOUNDED = "No interval can rest on an unbounded likelihood; use the posterior."
NO_CONTRAST = "A contrast has no estimate where both of its sides are infinite, or both are zero."
_PROFILE = 'profile intervals (kind="profile", or --interval profile)'


class InferenceWarning(UserWarning):
    """An interval or a p-value rests on theory that does not hold for this fit."""


def of_wald(irregularity: str) -> str:
    """Turn the reason why a fit is irregular, if there is one, into advice."""
    return irregularity and f"Wald intervals are unreliable, since {irregularity}. Use {_PROFILE}."


def of_the_bootstrap(status: str, about: Mapping[str, Any], *, is_likelihood: bool) -> str:
    """Judge a bootstrap by the fit's verdict, and by those of its refits."""
    share = about["boundary_share"]
    if status == "converged" and share < _MOST_AT_LIMIT:
        return ""
    reason = f"{share:.0%} of the refits ended at a limit"
    reason = reason if status == "converged" else f"the fit's status is {status}"
    method = "" if is_likelihood else " of the maximum-likelihood fit"
    return f"Bootstrap intervals are unreliable, since {reason}. Use {_PROFILE}{method}."


def of_a_profile(status: str, *, is_abrupt: bool) -> str:
    """Judge a profile, whose chi-squared law needs a smooth density and a true maximum."""
    if status != "failed" and not is_abrupt:
        return ""
    reason = "the fitted density has a corner or a hard end" if is_abrupt else "the search failed"
    return (
        f"Even profile intervals may be too narrow, since {reason}. Use the posterior, or a "
        "simpler family."
    )


def of_rounding(words: str, if_nearest: float, if_up: float) -> str:
    """Judge the treatment of rounded times as exact, by its bias in standard errors."""
    if if_nearest > _MOST_BIAS:
        case, bias = "and taking", if_nearest
    elif if_up > _MOST_BIAS_IF_UP:
        case, bias = "and if that was upwards, taking", if_up
    else:
        return ""
    return (
        f"The ties suggest {words}, {case} those as exact moves the estimate by about "
        f"{bias:.1f} standard errors, which no interval allows for. Give them as intervals."
    )


def announced(table: pd.DataFrame) -> pd.DataFrame:
    """Warn the caller of a public method of any caution that its table carries."""
    if table.attrs["caution"]:
        warnings.warn(table.attrs["caution"], InferenceWarning, stacklevel=3)
    return table

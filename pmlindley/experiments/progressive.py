"""Progressive censoring in theory: how long units stay on test, and the papers' notation."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from scipy.special import gammaln

from pmlindley.native.kernel import Floats

_QUANTILES_AT_ONCE = 256


def in_shorthand(removals: Sequence[int]) -> str:
    """Write nine zeros and a five as ``0*9,5``."""
    runs = [(value, len(list(run))) for value, run in groupby(removals)]
    return ",".join(f"{value}*{count}" if count > 1 else str(value) for value, count in runs)


def seen_by_rank(removals: Sequence[int]) -> Floats:
    """Return the chance that the shortest of all the lives ends on test, and the next, and so on.

    Units are withdrawn at random, so each one still alive is as likely as any to fail next.
    """
    at_risk = np.r_[np.cumsum(1 + np.asarray(removals)[::-1])[::-1], 0]
    chances, seen = np.zeros(len(at_risk)), np.empty(at_risk[0])
    chances[0] = 1  # of each count of failures so far
    for rank, alive in enumerate(range(at_risk[0], 0, -1)):
        moved = chances * np.minimum(at_risk / alive, 1)
        seen[rank] = moved.sum()
        chances += np.roll(moved, 1) - moved
    return seen


def share_on_test(seen: Floats, log_cdf: Floats, log_sf: Floats) -> Floats:
    """Return the chance that a life which ends at each quantile is seen to, from `seen_by_rank`."""
    n, shorter, shares = len(seen), np.arange(len(seen)), []
    log_ways = gammaln(n) - gammaln(shorter + 1) - gammaln(n - shorter)
    logs, powers = np.column_stack([log_cdf, log_sf]).clip(-1e4), np.array([shorter, shorter[::-1]])
    for block in np.array_split(logs, 1 + len(logs) // _QUANTILES_AT_ONCE):
        # The count of shorter lives among the others is binomial, and negligible far from its mean.
        below, above = np.exp(np.nan_to_num(block)).T
        reach = 10 * np.sqrt(n * below * above) + 40
        near = slice(max(int(min(n * below - reach)), 0), int(max(n * below + reach)))
        shares.append(np.exp(log_ways[near] + block @ powers[:, near]) @ seen[near])
    return np.concatenate(shares)

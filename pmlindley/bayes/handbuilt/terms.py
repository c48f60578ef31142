"""The terms of a PyMC model's log density at each draw."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import xarray as xr

from pmlindley.bayes.pointwise import BLOCK_ENTRIES
from pmlindley.model.handbuilt.snapshot import Snapshot
from pmlindley.native.kernel import Floats

#: The names of the two totals in ``sample_stats``.
LOG_PRIOR, LOG_LIKELIHOOD = "log_prior_total", "log_likelihood_total"


def side_by_side(draws: xr.Dataset, names: Iterable[str]) -> Floats:
    """Return the entries of some variables along the last axis, after chain and draw."""
    arrays = (draws[name].values for name in names)
    return np.concatenate([x.reshape(*x.shape[:2], -1) for x in arrays], axis=-1, dtype=float)


def evaluated(
    snapshot: Snapshot, posterior: xr.Dataset, *, pointwise: bool
) -> tuple[Floats, Floats, Floats]:
    """Return the log prior, the log-likelihood and, if they are wanted, its terms."""
    values, count = side_by_side(posterior, snapshot.start), snapshot.observations.n
    shape, rows = values.shape[:2], values.reshape(-1, values.shape[-1])
    log_prior, total = np.empty((2, len(rows)))
    kept, size = np.empty((len(rows), count * pointwise)), BLOCK_ENTRIES // (count + 1) + 1
    for start in range(0, len(rows), size):
        part = slice(start, start + size)
        log_prior[part], terms = snapshot.pointwise(rows[part])
        total[part], kept[part] = terms.sum(axis=1), terms[:, : kept.shape[1]]
    return log_prior.reshape(shape), total.reshape(shape), kept.reshape(*shape, kept.shape[1])


class Terms:
    """Terms of a likelihood as `leave_one_out` takes rows; the `draws` are their own values."""

    is_fleet = False

    def __init__(self, count: int) -> None:
        self.counts = np.ones(count)

    def of_units(self) -> Any:
        """Each term is one unit."""
        return np.arange(len(self.counts))

    def blocks(self, draws: Floats) -> Iterator[tuple[slice, Floats]]:
        """Yield some terms at a time, with a copy of their values."""
        size = max(BLOCK_ENTRIES // draws[..., 0].size, 1)
        for start in range(0, len(self.counts), size):
            yield slice(start, start + size), draws[..., start : start + size].copy()

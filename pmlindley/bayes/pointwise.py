"""The log-likelihood of each distinct row at each draw, and the same for each unit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from xarray.backends import BackendArray
from xarray.core import indexing

from pmlindley.bayes.model import OBSERVED
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.laws.likelihood import encode
from pmlindley.model.causes import cause_codes
from pmlindley.model.likelihood import likelihood_kernel
from pmlindley.model.model import Model
from pmlindley.model.observed.recording import recorded_times
from pmlindley.native.kernel import Columns, Floats

#: Up to this many draws times units, 40 MB, are worked on at once, and kept in `idata`.
BLOCK_ENTRIES = 5_000_000
#: Up to this many, 2 GB, `idata` computes its log-likelihood when it is read.
MAX_ENTRIES = 250_000_000
# Results list every unit of a sample with at most this many, or this many for each row.
_LISTED_UNITS, _LISTED_PER_ROW = 100_000, 10


class DistinctRows:
    """A sample's rows with equal ones merged, each with its count of units.

    Attributes
    ----------
    counts
    places
        The distinct row of each of the sample's rows that has units.
    is_fleet
        Whether the units are too many to list, beside the rows.
    """

    def __init__(self, model: Model, data: Lifetimes) -> None:
        times = data.lower, data.upper, data.entry, data.cutoff, cause_codes(model.family, data)
        table, weights = (
            np.column_stack([*times, model.matrix(data)]),
            data.weights[data.weights > 0],
        )
        table, places = np.unique(table[data.weights > 0], axis=0, return_inverse=True)
        self.counts = np.bincount(places.ravel(), weights).astype(float)
        self.is_fleet = data.n > max(_LISTED_UNITS, _LISTED_PER_ROW * len(data))
        self.places, self._weights = places.ravel(), weights
        self._model, self._matrix = model, table[:, len(times) :]
        self._kinds, columns = encode(*table.T[: len(times)])
        self._columns = np.array([columns[name] for name in self._kinds.columns])

    def of_units(self) -> Any:
        """Return each unit's row, in the data's order."""
        return self.places.repeat(self._weights)

    def log_likelihood(self, draws: Floats, rows: Any) -> Floats:
        """Return an array like `draws`, whose last axis holds one unit of each of `rows`."""
        model, block = self._model, Columns(self._columns[:, rows])
        law, shifts = draws[..., : len(model.law_names)], model.shifts(draws, self._matrix[rows])
        kernel = likelihood_kernel(model.structure, self._kinds, "rows")
        return kernel.varied(law, block, shifts)[1][..., 0, :]

    def blocks(self, draws: Floats) -> Iterator[tuple[slice, Floats]]:
        """Yield some rows at a time, with their `log_likelihood`."""
        size = max(BLOCK_ENTRIES // draws[..., 0].size, 1)
        for start in range(0, len(self.counts), size):
            rows = slice(start, start + size)
            yield rows, self.log_likelihood(draws, rows)

    def total(self, draws: Floats) -> Floats:
        """Return the whole sample's log-likelihood at each draw."""
        return np.sum([values @ self.counts[rows] for rows, values in self.blocks(draws)], axis=0)


class _OnDemand(BackendArray):
    """Each unit's log-likelihood, computed when xarray asks for it, as if read from a file."""

    dtype = np.dtype(float)

    def __init__(self, rows: DistinctRows, draws: Floats) -> None:
        self._rows, self._draws, self._of_units = rows, draws, rows.of_units()
        self.shape = (*draws.shape[:2], len(self._of_units))

    def _compute(self, key: tuple[Any, ...]) -> Floats:
        rows = self._of_units[key[2]]
        values = self._rows.log_likelihood(self._draws[key[:2]], np.atleast_1d(rows))
        return values if np.ndim(rows) else values[..., 0]

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.BASIC
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._compute)


def by_draw(posterior: xr.Dataset) -> dict[str, Any]:
    """Return the coordinates of the chains and the draws, without those of any groups."""
    return {name: posterior[name] for name in ("chain", "draw")}


def _entries(data: Lifetimes, posterior: xr.Dataset) -> int:
    return data.n * posterior.sizes["chain"] * posterior.sizes["draw"]


def is_on_demand(data: Lifetimes, posterior: xr.Dataset) -> bool:
    """Tell whether the log-likelihood of these draws is left to be computed when it is read."""
    return BLOCK_ENTRIES < _entries(data, posterior) <= MAX_ENTRIES


def unit_groups(
    model: Model, data: Lifetimes, posterior: xr.Dataset, *, pointwise: bool = True
) -> dict[str, xr.Dataset]:
    """Return ArviZ's groups that have an entry for each unit, as far as they can be held.

    A fleet gets no ``log_likelihood`` by rows: ArviZ would count each row as one unit.
    """
    rows, draws = DistinctRows(model, data), model.vector(posterior)
    entries = _entries(data, posterior)
    if rows.is_fleet and entries > MAX_ENTRIES:
        by_row = {OBSERVED: recorded_times(data), "count": data.weights}
        return {"observed_data": xr.Dataset({x: ("row", y) for x, y in by_row.items()})}
    units, times = {"unit": np.arange(data.n)}, recorded_times(data).repeat(data.weights)
    groups = {"observed_data": xr.Dataset({OBSERVED: ("unit", times)}, units)}
    if pointwise and entries <= MAX_ENTRIES:
        values = indexing.LazilyIndexedArray(_OnDemand(rows, draws))
        variable = {OBSERVED: xr.Variable(("chain", "draw", "unit"), values)}
        dataset = xr.Dataset(variable, by_draw(posterior) | units)
        groups["log_likelihood"] = dataset if is_on_demand(data, posterior) else dataset.load()
    return groups

"""Leave-one-out cross-validation, at a cost that grows with the distinct rows and not the units."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
import xarray as xr
from scipy.optimize import minimize
from scipy.special import logsumexp

from pmlindley.bayes.model import OBSERVED
from pmlindley.bayes.pointwise import BLOCK_ENTRIES, by_draw
from pmlindley.compatibility import (
    LOO_USES_SAMPLE_VARIANCE,
    as_inference_data,
    loo_fields,
    loo_like,
    pointwise_loo,
)
from pmlindley.native.kernel import Floats

# ArviZ cannot fit a tail to a log-likelihood that is all but constant, as that of a unit censored
# very early. Its weights are equal anyway, so it is spread out by this much.
_LEAST_SPREAD = 1e-9


class Loo(NamedTuple):
    """ArviZ's result for the sample, and each distinct row's elpd for one unit."""

    result: Any
    by_row: Floats


class Rows(Protocol):
    """What LOO needs of a likelihood's rows; see `DistinctRows`."""

    counts: Floats
    is_fleet: bool

    def of_units(self) -> Any:
        """Return each unit's row."""

    def blocks(self, draws: Floats) -> Iterator[tuple[slice, Floats]]:
        """Yield some rows at a time, with their log-likelihood at each draw."""


def standard_error(by_row: Floats, counts: Floats) -> float:
    """Return the standard error of a sum over units."""
    return float(np.sqrt(counts @ (by_row - np.average(by_row, weights=counts)) ** 2))


def _of_block(values: Floats, posterior: xr.Dataset, efficiency: float) -> Any:
    with np.errstate(invalid="ignore"):
        flat = np.ptp(values, axis=(0, 1)) < _LEAST_SPREAD
    ramp = np.linspace(-_LEAST_SPREAD, _LEAST_SPREAD, values[..., 0].size)
    values[..., flat] += ramp.reshape(*values.shape[:2], 1)
    block = xr.Dataset({OBSERVED: (("chain", "draw", "unit"), values)}, by_draw(posterior))
    block = block.assign_coords(unit=np.arange(values.shape[-1]))
    idata = as_inference_data({"posterior": posterior, "log_likelihood": block})
    return pointwise_loo(idata, efficiency)


def leave_one_out(rows: Rows, draws: Floats, posterior: xr.Dataset, efficiency: float) -> Loo:
    """Run ArviZ's PSIS on one unit of each row, a block at a time, and count it for all of them."""
    units = int(rows.counts.sum())
    is_small = units * draws[..., 0].size <= BLOCK_ENTRIES
    parts, fitted = [], 0.0
    for chosen, values in rows.blocks(draws):
        template = _of_block(values, posterior, efficiency)
        parts.append(loo_fields(template, with_weights=is_small))
        fitted += rows.counts[chosen] @ logsumexp(values, axis=(0, 1), b=1 / values[..., 0].size)
    fields = xr.concat(parts, "unit")
    by_row = fields["elpd_i"].values
    if rows.is_fleet:
        # No `elpd_i` by rows either, which `az.compare` would take for units.
        fields = fields[["pareto_k"]].drop_vars("unit").rename(unit="row")
    else:
        places = rows.of_units()
        fields = fields.isel(unit=places).assign_coords(unit=np.arange(len(places)))
    elpd = float(rows.counts @ by_row)
    with np.errstate(invalid="ignore"):
        totals = {"elpd": elpd, "se": standard_error(by_row, rows.counts), "p": fitted - elpd}
    if LOO_USES_SAMPLE_VARIANCE:
        totals["se"] *= np.sqrt(units / max(units - 1, 1))
    totals["n_data_points"] = units
    totals["warning"] = bool((fields["pareto_k"] > template.good_k).any())
    return Loo(loo_like(template, totals | dict(fields.data_vars)), by_row)


def stacking_weights(elpd: Floats, counts: Floats) -> Floats:
    """Return the mixture of the models that predicts left-out units best (Yao et al. 2018).

    `elpd` has a row for each model. ArviZ maximises the same sum, but cannot take `counts`.
    """
    density = np.exp(elpd - elpd.max(axis=0))

    def cost(weights: Floats) -> tuple[float, Floats]:
        # With this penalty in place of the constraint, the best weights still add up to 1.
        mixed = np.maximum(weights @ density, 1e-100)
        gain = counts @ np.log(mixed) - counts.sum() * (weights.sum() - 1)
        return -gain, counts.sum() - density @ (counts / mixed)

    start, options = np.full(len(elpd), 1 / len(elpd)), {"ftol": 1e-15, "gtol": 1e-8}
    found = minimize(cost, start, jac=True, bounds=[(0, None)] * len(elpd), options=options).x
    return np.asarray(found / found.sum())

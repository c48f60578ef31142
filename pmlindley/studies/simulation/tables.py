"""Turns a study's outcomes into its tables."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from pmlindley.native.kernel import Floats
from pmlindley.studies.simulation.bayesian import BAYES
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import (
    BOUNDARY,
    CONVERGED,
    FAILED,
    STATUSES,
    UNHEALTHY,
    UNIDENTIFIED,
    Outcomes,
)

_RANKED = ["abs_bias", "mse", "mre"]


def _scaled(values: Floats) -> tuple[Floats, Floats]:
    """Divide columns by their largest sizes: a boundary estimate's square can overflow."""
    scale = np.abs(values).max(axis=0, initial=0.0)
    scale = np.where((scale > 0) & (scale < np.inf), scale, 1.0)
    return values / scale, scale


def _average(values: Floats) -> tuple[Floats, Floats]:
    """Return the means of columns and their standard errors, NaN where rows are too few."""
    (values, scale), count = _scaled(values), len(values)
    mean = values.sum(axis=0) / count
    variance = ((values - mean) ** 2).sum(axis=0) / max(count - 1, 0)
    return mean * scale, np.sqrt(variance / count) * scale


def _summarise(
    outcomes: Outcomes, method: str, truth: Floats, median: float, crb: Floats
) -> dict[str, Any]:
    """Compute the columns for the replicates of one set, size and method."""
    status = outcomes["status"]
    kept = outcomes[status != FAILED]
    errors, size = kept["estimate"] - truth, np.where(truth == 0, np.nan, np.abs(truth))
    bias, bias_se = _average(errors)
    absolute, absolute_se = _average(np.abs(errors))
    relative, scale = _scaled(errors)
    square, square_se = _average(relative**2)
    has_interval = (status == CONVERGED) & (method == "mle")
    if method.startswith(BAYES):
        has_interval = status != FAILED
    coverage, coverage_se = _average(outcomes["covered"][has_interval])
    median_mre, median_mre_se = _average(np.abs(kept["median"] / median - 1))
    cdf_error, cdf_error_se = _average(kept["cdf_error"])
    return {
        "true": truth,
        "mean": _average(kept["estimate"])[0],
        "bias": bias,
        "abs_bias": absolute,
        "mse": square * scale * scale,
        "rmse": np.sqrt(square) * scale,
        "mre": absolute / size,
        "crb": crb,
        "boundary_share": np.mean(status == BOUNDARY),
        "failed_share": np.mean(status == FAILED),
        "unidentified_share": np.mean(status == UNIDENTIFIED),
        "median_abs_error": np.median(np.abs(errors), axis=0) if len(kept) else np.nan,
        "coverage": coverage,
        "fitted_median_mre": median_mre,
        "fitted_cdf_error": cdf_error,
        "bias_se": bias_se,
        "abs_bias_se": absolute_se,
        "mse_se": square_se * scale * scale,
        "rmse_se": square_se / (2 * np.sqrt(square)) * scale,
        "mre_se": absolute_se / size,
        "coverage_se": coverage_se,
        "fitted_median_mre_se": median_mre_se,
        "fitted_cdf_error_se": cdf_error_se,
        "unhealthy_share": np.mean(status == UNHEALTHY),
    }


def error_table(design: Design, outcomes: Outcomes, bounds: Floats) -> pd.DataFrame:
    """Summarise the errors.

    `bounds` has the Cramér-Rao bounds of one unit, in a row for each set, or each set and size.
    """
    truth, cells, names = design.truth, [], design.estimators
    bounds = bounds.reshape(len(truth), -1, truth.shape[1])
    bounds = np.broadcast_to(bounds, (*design.shape[:2], truth.shape[1]))
    medians = [float(np.exp(design.law(i)._log_landmark(0.0))) for i in range(len(truth))]
    with np.errstate(all="ignore"):
        for which, size, method in np.ndindex(design.shape[:3]):
            known = truth[which], medians[which], bounds[which, size] / design.sizes[size]
            cells.append(_summarise(outcomes[which, size, method], names[method], *known))
    columns = {
        name: np.concatenate([np.broadcast_to(cell[name], truth.shape[1]) for cell in cells])
        for name in cells[0]
    }
    table = pd.DataFrame(columns, design.index(parameter=design.family.parameters))
    table.insert(table.shape[1] - 1, "start", design.start)
    return table.reset_index()


def estimate_table(design: Design, outcomes: Outcomes) -> pd.DataFrame:
    """List every replicate's estimates."""
    flat = outcomes.ravel()
    table = design.index(replicate=range(1, design.replicates + 1)).to_frame(index=False)
    table["status"] = np.array(STATUSES, dtype=object)[flat["status"]]
    others = {
        "objective": flat["objective"],
        "fitted_median": flat["median"],
        "fitted_cdf_error": flat["cdf_error"],
    }
    for name, values in zip(design.family.parameters, flat["estimate"].T, strict=True):
        table[f"param_{name}" if name in table or name in others else name] = values
    return table.assign(**others)


def partial_ranks(table: pd.DataFrame) -> pd.DataFrame:
    """Rank the methods on each error of each parameter, add those ranks, and rank the sums."""
    # A method with no estimates at all comes last.
    ranks = table.groupby(["set", "n", "parameter"])[_RANKED].rank(na_option="bottom")
    cells = table.assign(points=ranks.sum(axis=1))
    sums = cells.pivot_table("points", ["set", "n"], "method", aggfunc="sum", sort=False)
    return sums.rank(axis=1)


def overall_ranks(partial: pd.DataFrame) -> pd.DataFrame:
    """Add each method's partial ranks, and rank the sums, best first."""
    sums = partial.sum()
    return pd.DataFrame({"rank_sum": sums, "rank": sums.rank()}).sort_values("rank", kind="stable")

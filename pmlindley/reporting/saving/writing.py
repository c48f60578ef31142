"""Writes a result, field by field: as JSON, or a ZIP of JSON and NetCDF where there are draws."""

from __future__ import annotations

import io
import json
import math
import zipfile
from collections.abc import Mapping
from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from pmlindley import __version__
from pmlindley.bayes.pointwise import is_on_demand
from pmlindley.compatibility import groups_of
from pmlindley.data.lifetimes import lifetimes_to_dict
from pmlindley.model.model import Model
from pmlindley.model.regression import Regression
from pmlindley.reporting.saving.families import family_to_dict
from pmlindley.reporting.saving.layout import DOCUMENT, FLOAT, FORMAT_VERSION, Document, Draws
from pmlindley.storage import require_writable, write_atomically
from pmlindley.studies.simulation.storage import study_to_dict

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior
    from pmlindley.estimation.result import Fit
    from pmlindley.studies.comparison_result import Comparison
    from pmlindley.studies.simulation.study import Study

Path = str | PathLike[str]


def _regression(regression: Regression, model: Model) -> Document:
    return {
        "target": regression.target,
        "design": regression.design.to_dict(),
        "groups": {name: grouping.to_dict() for name, grouping in regression.groups.items()},
        "mean": regression.mean,
        "reference": regression.reference,
        "centred": regression.target not in model.uncentred,
        "intercept": regression.target in model.structure.intercepts,
    }


def _model(model: Model) -> Document:
    return {
        "family": family_to_dict(model.family),
        "baseline": family_to_dict(model.baseline),
        "formula": model.formula,
        "regressions": [_regression(each, model) for each in model.regressions],
        "names": model.names,
    }


def _fit(fit: Fit) -> Document:
    found, at_mean = fit._estimate, fit._model.named(fit._values)
    return {
        "model": _model(fit._model),
        "method": fit.method,
        "fixed": fit._constraints.fixed,
        "bounds": fit._constraints.bounds,
        "estimate": {
            "params": fit._model.named(fit._reported),
            "at_mean": {name: at_mean[name] for name in fit._model.drifting},
            "objective": found.objective,
            "loglik": found.loglik,
            "status": found.status,
            "message": found.message,
            "undetermined": found.undetermined,
            "factor": found.factor,
            "rivals": found.rivals,
        },
        "optima": fit.optima.to_dict("list"),
    }


def _posterior(post: Posterior, draws: Draws) -> Document:
    name = f"draws-{len(draws) + 1}.nc"
    draws[name] = groups = groups_of(post.idata)
    if is_on_demand(post.data, groups["posterior"]):
        groups.pop("log_likelihood", None)
    return {
        "model": _model(post._model),
        "given": {
            x: prior if isinstance(prior, float) else None for x, prior in post._given.items()
        },
        "draws": name,
        "seed": post.seed,
        "diagnostics": post.diagnostics,
        "priors": post.priors,
    }


def save_fit(fit: Fit, path: Path) -> None:
    """Write a fit with its data."""
    _write(path, "fit", _fit(fit) | {"data": lifetimes_to_dict(fit.data)}, {})


def save_posterior(post: Posterior, path: Path) -> None:
    """Write a posterior with its data."""
    draws: Draws = {}
    document = _posterior(post, draws) | {"data": lifetimes_to_dict(post.data)}
    _write(path, "posterior", document, draws)


def save_comparison(result: Comparison, path: Path) -> None:
    """Write a comparison, whose fits and posteriors share its data."""
    draws: Draws = {}
    document = {
        "formula": result.formula,
        "seed": result.seed,
        "table": result.table.reset_index().to_dict("list"),
        "fits": {name: _fit(fit) for name, fit in result.fits.items()},
        "posteriors": {name: _posterior(post, draws) for name, post in result.posteriors.items()},
        "errors": result.errors,
        "data": lifetimes_to_dict(result.data),
    }
    _write(path, "comparison", document, draws)


def save_study(study: Study, path: Path) -> None:
    """Write a study."""
    _write(
        path, "study", {"family": family_to_dict(study.family), "study": study_to_dict(study)}, {}
    )


def _strict(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else {FLOAT: repr(value)}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return (
        {key: _strict(item) for key, item in value.items()} if isinstance(value, Mapping) else value
    )


def _netcdf(groups: Mapping[str, xr.Dataset]) -> bytes:
    # In memory, since HDF5 crashes the process when a write to its own file fails.
    xr.DataTree.from_dict(dict(groups)).to_netcdf(buffer := io.BytesIO(), engine="h5netcdf")
    return buffer.getvalue()


def _write(path: Path, kind: str, document: Document, draws: Draws) -> None:
    """A failure leaves an older file whole."""
    require_writable(path)
    header = {"format": "pmlindley", "format_version": FORMAT_VERSION, "written_by": __version__}
    content = json.dumps(_strict(header | {"kind": kind} | document), allow_nan=False).encode()
    if draws:
        with zipfile.ZipFile(
            buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as zipped:
            zipped.writestr(DOCUMENT, content)
            for name, groups in draws.items():
                zipped.writestr(name, _netcdf(groups))
        content = buffer.getvalue()
    write_atomically(path, content)

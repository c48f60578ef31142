"""Writes a result, field by field: as JSON, or a ZIP of JSON and NetCDF where there are draws."""

from __future__ import annotations

import io
import json
import math
import zipfile
from collections.abc import Mapping

import numpy as np
import xarray as xr

from pmlindley import __version__
from pmlindley.bayes.handbuilt.posterior import ModelPosterior
from pmlindley.bayes.pointwise import is_on_demand
from pmlindley.bayes.posterior import Posterior
from pmlindley.compatibility import groups_of
from pmlindley.data.saving import lifetimes_to_dict
from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.result import Fit
from pmlindley.model.model import Model
from pmlindley.model.regression import Regression
from pmlindley.reporting.saving.families import family_to_dict
from pmlindley.reporting.saving.handbuilt import findings_to_dict, subject_to_dict
from pmlindley.reporting.saving.layout import FLOAT, FORMAT_VERSION, Document, Draws
from pmlindley.storage import DOCUMENT, AnyPath, require_writable, write_atomically
from pmlindley.studies.comparison_result import Comparison
from pmlindley.studies.simulation.storage import study_to_dict
from pmlindley.studies.simulation.study import Study

Result = Fit | Posterior | Comparison | Study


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


def _run(post: Posterior, draws: Draws) -> Document:
    name = f"draws-{len(draws) + 1}.nc"
    draws[name] = groups = groups_of(post.idata)
    if post.family and is_on_demand(post.data, groups["posterior"]):
        groups.pop("log_likelihood", None)
    return {
        "draws": name,
        "seed": post.seed,
        "diagnostics": post.diagnostics,
        "priors": post.priors,
    }


def _posterior(post: Posterior, draws: Draws) -> Document:
    given = {x: prior if isinstance(prior, float) else None for x, prior in post._given.items()}
    return {"model": _model(post._model), "given": given} | _run(post, draws)


def _comparison(result: Comparison, draws: Draws) -> Document:
    """Families share the comparison's data, while each named entry is a whole result."""
    table = result.table.reset_index().to_dict("list")
    common = {"seed": result.seed, "table": table, "errors": result.errors}
    fits, posteriors = result.fits.items(), result.posteriors.items()
    if result._is_named:
        return {
            "kind": "named comparison",
            **common,
            "fits": {name: _document(fit, draws) for name, fit in fits},
            "posteriors": {name: _document(post, draws) for name, post in posteriors},
        }
    return {
        "kind": "comparison",
        "formula": result.formula,
        **common,
        "fits": {name: _fit(fit) for name, fit in fits},
        "posteriors": {name: _posterior(post, draws) for name, post in posteriors},
        "data": lifetimes_to_dict(result.data),
    }


def _document(result: Result, draws: Draws) -> Document:
    """Describe a result, and add any posterior's groups to `draws`."""
    match result:
        case ModelFit():
            subject, mle = subject_to_dict(result._subject), findings_to_dict(result._findings)
            return {"kind": "model fit", "subject": subject, "mle": mle}
        case ModelPosterior():
            # The MLE is found now, since it cannot be without the model.
            return {
                "kind": "model posterior",
                "subject": subject_to_dict(result._subject),
                "mle": None if result._undeclared else findings_to_dict(result._mle._findings),
                "undeclared": result._undeclared,
            } | _run(result, draws)
        case Fit():
            return {"kind": "fit", **_fit(result), "data": lifetimes_to_dict(result.data)}
        case Posterior():
            data = lifetimes_to_dict(result.data)
            return {"kind": "posterior", **_posterior(result, draws), "data": data}
        case Comparison():
            return _comparison(result, draws)
    return {
        "kind": "study",
        "family": family_to_dict(result.family),
        "study": study_to_dict(result),
    }


def _strict(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else {FLOAT: repr(value)}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return (
        {key: _strict(item) for key, item in value.items()} if isinstance(value, Mapping) else value
    )


def _plainly_labelled(group: xr.Dataset) -> xr.Dataset:
    """Write as text the labels that NetCDF cannot hold, such as a model's tuples or mixed types."""
    odd = [name for name, labels in group.coords.items() if labels.dtype.kind not in "biufUMm"]
    texts = {x: (group[x].dims, [*map(str, group[x].values)]) for x in odd if group[x].ndim == 1}
    return group.drop_vars(odd).assign_coords(texts)


def _netcdf(groups: Mapping[str, xr.Dataset]) -> bytes:
    groups = {name: _plainly_labelled(group) for name, group in groups.items()}
    # In memory, since HDF5 crashes the process when a write to its own file fails.
    xr.DataTree.from_dict(dict(groups)).to_netcdf(buffer := io.BytesIO(), engine="h5netcdf")
    return buffer.getvalue()


def save(result: Result, path: AnyPath) -> None:
    """Write a result. A failure leaves an older file whole."""
    require_writable(path)
    draws: Draws = {}
    document = _document(result, draws)
    header = {"format": "pmlindley", "format_version": FORMAT_VERSION, "written_by": __version__}
    content = json.dumps(_strict(header | document), allow_nan=False).encode()
    if draws:
        with zipfile.ZipFile(
            buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1
        ) as zipped:
            zipped.writestr(DOCUMENT, content)
            for name, groups in draws.items():
                zipped.writestr(name, _netcdf(groups))
        content = buffer.getvalue()
    write_atomically(path, content)

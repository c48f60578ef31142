"""Results as plain data, and back. docs/saved-files.md defines the layout."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pmlindley.bayes.pointwise import is_on_demand, unit_groups
from pmlindley.bayes.posterior import Posterior, Run
from pmlindley.compatibility import as_inference_data, groups_of
from pmlindley.data.lifetimes import Lifetimes, lifetimes_from_dict, lifetimes_to_dict
from pmlindley.estimation.constraints import Constraints
from pmlindley.estimation.result import Estimate, Fit
from pmlindley.estimation.specification import Specification
from pmlindley.fields import check
from pmlindley.reporting.saving import consistency, layout
from pmlindley.reporting.saving.families import family_from_dict, family_to_dict
from pmlindley.studies.comparison_result import Comparison
from pmlindley.studies.simulation.storage import study_from_dict, study_to_dict

if TYPE_CHECKING:
    import xarray as xr

    from pmlindley.data.design import Design

Document = dict[str, Any]
#: Each posterior's groups of draws, under the name by which its document refers to them.
Draws = dict[str, "dict[str, xr.Dataset]"]


def _model_to_dict(spec: Specification) -> Document:
    return {
        "family": family_to_dict(spec.family),
        "baseline": family_to_dict(spec.baseline),
        "design": None if spec.design is None else spec.design.to_dict(),
        "names": spec.names,
    }


def _fit_to_dict(fit: Fit) -> Document:
    return {
        "model": _model_to_dict(fit._spec),
        "method": fit.method,
        "fixed": fit._constraints.fixed,
        "bounds": fit._constraints.bounds,
        "estimate": vars(fit._estimate),
        "optima": fit.optima.to_dict("list"),
    }


def _posterior_to_dict(post: Posterior, draws: Draws) -> Document:
    name = f"draws-{len(draws) + 1}.nc"
    draws[name] = groups = groups_of(post.idata)
    if is_on_demand(post.data, groups["posterior"]):
        groups.pop("log_likelihood", None)
    given = {x: prior if isinstance(prior, float) else None for x, prior in post._given.items()}
    return {
        "model": _model_to_dict(post._spec),
        "given": given,
        "draws": name,
    } | post._run._asdict()


def to_document(result: Any) -> tuple[Document, Draws]:
    """Describe any result."""
    draws: Draws = {}
    if isinstance(result, Fit):
        document = {"kind": "fit"} | _fit_to_dict(result)
    elif isinstance(result, Posterior):
        document = {"kind": "posterior"} | _posterior_to_dict(result, draws)
    elif isinstance(result, Comparison):
        document = {
            "kind": "comparison",
            "formula": result.formula,
            "seed": result.seed,
            "table": result.table.reset_index().to_dict("list"),
            "fits": {name: _fit_to_dict(fit) for name, fit in result.fits.items()},
            "posteriors": {x: _posterior_to_dict(p, draws) for x, p in result.posteriors.items()},
            "errors": result.errors,
        }
    else:
        study = {"family": family_to_dict(result.family), "study": study_to_dict(result)}
        return {"kind": "study"} | study, draws
    return document | {"data": lifetimes_to_dict(result.data)}, draws


class _Reader:
    """Builds the parts of a result; `where` is a part's place in the document."""

    def __init__(self, data: Lifetimes, draws: Draws, supplied: Mapping[str, type]) -> None:
        self.data, self._draws, self._supplied = data, draws, supplied
        self._checked_design: Document | None = None

    def _design(self, saved: Document, where: str) -> Design:
        from pmlindley.data.design import Design

        design = Design.from_dict(saved)
        if saved != self._checked_design:  # the models of a comparison mostly share one
            consistency.check_design(saved, self.data, design.matrix, where)
            self._checked_design = saved
        return design

    def _model(self, saved: Document, where: str) -> Specification:
        design = saved["design"] and self._design(saved["design"], f"{where}.design")
        family, baseline = (
            family_from_dict(saved[x], self._supplied) for x in ("family", "baseline")
        )
        spec = Specification(family, baseline, design)
        consistency.check_model(saved, spec, where)
        return spec

    def fit(self, saved: Document, where: str = "") -> Fit:
        spec, estimate = self._model(saved["model"], f"{where}.model"), saved["estimate"]
        consistency.check_fit(saved, spec, where)
        arrays = {
            x: np.array(estimate[x], float).reshape(-1, len(spec.names))
            for x in ("factor", "rivals")
        }
        bounds = {name: (low, high) for name, (low, high) in saved["bounds"].items()}
        constraints = Constraints(saved["fixed"], bounds)
        estimate |= arrays | {"params": {x: float(y) for x, y in estimate["params"].items()}}
        fit = Fit(self.data, spec, saved["method"], constraints, Estimate(**estimate))
        fit.optima = pd.DataFrame(saved["optima"])
        return fit

    def posterior(self, saved: Document, where: str = "") -> Posterior:
        spec = self._model(saved["model"], f"{where}.model")
        consistency.check_posterior(saved, spec, self._draws, self.data, where)
        run = Run(*(saved[field] for field in Run._fields))
        given = {x: None if value is None else float(value) for x, value in saved["given"].items()}
        groups = self._draws[saved["draws"]]
        if is_on_demand(self.data, groups["posterior"]):
            groups = unit_groups(spec, self.data, groups["posterior"]) | groups
        idata = as_inference_data(groups)
        return Posterior(self.data, spec, given, run, idata)

    def comparison(self, saved: Document) -> Comparison:
        consistency.check_comparison(saved)
        fits = {x: self.fit(fit, f"fits.{x}") for x, fit in saved["fits"].items()}
        posteriors = {
            x: self.posterior(post, f"posteriors.{x}") for x, post in saved["posteriors"].items()
        }
        for name, post in posteriors.items():
            post._mle = fits[name]
        table = pd.DataFrame(saved["table"]).set_index("family")
        return Comparison(
            self.data, saved["formula"], saved["seed"], table, fits, posteriors, saved["errors"]
        )


def from_document(document: Document, draws: Draws, supplied: Mapping[str, type]) -> Any:
    """Invert `to_document`, refusing a field that is missing, mistyped or inconsistent."""
    check(document, layout.HEADER)
    check(document, layout.RESULTS[document["kind"]])
    if document["kind"] == "study":
        return study_from_dict(document["study"], family_from_dict(document["family"], supplied))
    reader = _Reader(lifetimes_from_dict(document["data"]), draws, supplied)
    readers: dict[str, Callable[[Document], Any]] = {
        "fit": reader.fit,
        "posterior": reader.posterior,
        "comparison": reader.comparison,
    }
    return readers[document["kind"]](document)

"""Builds results from their documents. docs/saved-files.md defines the layout."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.bayes.pointwise import is_on_demand, unit_groups
from pmlindley.bayes.posterior import Posterior, Run
from pmlindley.compatibility import as_inference_data
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.saving import lifetimes_from_dict
from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.result import Fit
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.fields import check
from pmlindley.model.model import Model
from pmlindley.model.regression import Regression
from pmlindley.reporting.saving import consistency, handbuilt, layout
from pmlindley.reporting.saving.families import family_from_dict
from pmlindley.reporting.saving.layout import Document, Draws
from pmlindley.reporting.saving.migrations import migrate
from pmlindley.studies.comparison_result import Comparison
from pmlindley.studies.simulation.storage import study_from_dict


class _Reader:
    """Builds the parts of a result; `where` is a part's place in the document."""

    def __init__(self, data: Lifetimes, draws: Draws, supplied: Mapping[str, type]) -> None:
        self.data, self._draws, self._supplied = data, draws, supplied
        self._regressions: dict[str, Regression] = {}

    def _regression(self, saved: Document, where: str) -> Regression:
        from pmlindley.data.design import Design
        from pmlindley.data.groups import Grouping

        if (key := repr(saved)) not in self._regressions:  # the models of a comparison share them
            design = Design.from_dict(saved["design"])
            groups = {name: Grouping.from_dict(each) for name, each in saved["groups"].items()}
            mean = consistency.checked_mean(saved, self.data, design, where)
            consistency.check_groups(groups, self.data, f"{where}.groups")
            reference = np.array(saved["reference"], dtype=float)
            self._regressions[key] = Regression(saved["target"], design, groups, mean, reference)
        return self._regressions[key]

    def _model(self, saved: Document, where: str) -> Model:
        listed = saved["regressions"]
        regressions = [
            self._regression(x, f"{where}.regressions[{i}]") for i, x in enumerate(listed)
        ]
        family, baseline = (
            family_from_dict(saved[x], self._supplied) for x in ("family", "baseline")
        )
        consistency.check_targets(saved, family, where)
        uncentred = [each["target"] for each in listed if not each["centred"]]
        intercepts = [each["target"] for each in listed if each["intercept"]]
        model = Model(family, regressions, saved["formula"], uncentred, intercepts)
        consistency.check_model(saved, model, baseline, where)
        return model

    def fit(self, saved: Document, where: str) -> Fit:
        model, estimate = self._model(saved["model"], f"{where}.model"), saved["estimate"]
        consistency.check_fit(saved, model, where)
        factor, rivals = (
            np.reshape(estimate[x], (-1, len(model.names))) for x in ("factor", "rivals")
        )
        at_mean = estimate["params"] | estimate["at_mean"]
        values = np.array([at_mean[name] for name in model.names], dtype=float)
        found = Estimate(
            values=values,
            objective=estimate["objective"],
            loglik=estimate["loglik"],
            status=estimate["status"],
            message=estimate["message"],
            undetermined=estimate["undetermined"],
            factor=factor.astype(float),
            rivals=rivals.astype(float),
        )
        bounds = {name: (low, high) for name, (low, high) in saved["bounds"].items()}
        fit = Fit(self.data, model, saved["method"], Constraints(saved["fixed"], bounds), found)
        fit.optima = pd.DataFrame(saved["optima"])
        return fit

    def posterior(self, saved: Document, where: str) -> Posterior:
        model = self._model(saved["model"], f"{where}.model")
        consistency.check_posterior(saved, model, self._draws, self.data, where)
        run = Run(saved["seed"], saved["diagnostics"], saved["priors"])
        given = {x: None if value is None else float(value) for x, value in saved["given"].items()}
        groups = self._draws[saved["draws"]]
        if is_on_demand(self.data, groups["posterior"]):
            groups = unit_groups(model, self.data, groups["posterior"]) | groups
        idata = as_inference_data(groups)
        return Posterior(self.data, model, given, run, idata)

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


def _named_comparison(saved: Document, draws: Draws, supplied: Mapping[str, type]) -> Comparison:
    fits, posteriors = (
        {x: _result(part, draws, supplied, f"{field}.{x}") for x, part in saved[field].items()}
        for field in ("fits", "posteriors")
    )
    consistency.check_table(saved, "model", {name: fit.status for name, fit in fits.items()})
    for name, post in posteriors.items():
        is_same = (post._name, post.formula) == (fits[name]._name, fits[name].formula)
        consistency.require(is_same, f"posteriors.{name}", "has another model")
        post._mle = fits[name] if post.family else post._mle
    table = pd.DataFrame(saved["table"]).set_index("model")
    return Comparison(None, None, saved["seed"], table, fits, posteriors, saved["errors"])


def _result(saved: Document, draws: Draws, supplied: Mapping[str, type], where: str = "") -> Any:
    match saved["kind"]:
        case "study":
            return study_from_dict(saved["study"], family_from_dict(saved["family"], supplied))
        case "model fit":
            return handbuilt.read_fit(saved, where)
        case "model posterior":
            return handbuilt.read_posterior(saved, draws, where)
        case "named comparison":
            return _named_comparison(saved, draws, supplied)
    reader = _Reader(lifetimes_from_dict(saved["data"]), draws, supplied)
    if saved["kind"] == "comparison":
        return reader.comparison(saved)
    return reader.fit(saved, where) if saved["kind"] == "fit" else reader.posterior(saved, where)


def from_document(document: Document, draws: Draws, supplied: Mapping[str, type]) -> Any:
    """Build a result, refusing a field that is missing, mistyped or inconsistent."""
    check(document, layout.HEADER)
    migrate(document)
    check(document, layout.RESULTS[document["kind"]])
    return _result(document, draws, supplied)

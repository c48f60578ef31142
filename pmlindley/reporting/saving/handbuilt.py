"""The results of a user's own PyMC model in a saved file: numbers and names, never the model."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.bayes.handbuilt.posterior import ModelPosterior
from pmlindley.bayes.handbuilt.terms import LOG_LIKELIHOOD, LOG_PRIOR
from pmlindley.bayes.posterior import Run
from pmlindley.compatibility import as_inference_data
from pmlindley.data.saving import lifetimes_from_dict, lifetimes_to_dict
from pmlindley.estimation.handbuilt.findings import Findings, Subject
from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.fields import ANYTHING, NUMBER, ListOf, check
from pmlindley.laws.domains import Domain
from pmlindley.model.handbuilt.observations import COLUMNS, Observations
from pmlindley.reporting.saving.consistency import require, require_among, sampled_array
from pmlindley.reporting.saving.layout import STATUS, Document, Draws


def subject_to_dict(subject: Subject) -> Document:
    """Describe a model's variables and observations."""
    observations, lifetimes = subject.observations, subject.lifetimes
    return {
        "name": subject.name,
        "free": subject.free,
        "deterministics": subject.deterministics,
        "observed": subject.observed,
        "observations": dict(zip(COLUMNS, observations.table.T, strict=True)),
        "data": None if lifetimes is None else lifetimes_to_dict(lifetimes),
    }


def findings_to_dict(findings: Findings) -> Document:
    """Describe a model's MLE."""
    return {
        "estimates": findings.estimates,
        "errors": findings.errors,
        "domains": [(float(x.lower), float(x.upper)) for x in findings.domains],
        "fixed": findings.constraints.fixed,
        "bounds": findings.constraints.bounds,
        "k": findings.k,
        "loglik": findings.loglik,
        "status": findings.status,
        "message": findings.message,
        "caution": findings.caution,
        # By position, since a variable may be called status.
        "optima": findings.optima.to_numpy(object).tolist(),
    }


def _subject(saved: Document, where: str) -> Subject:
    columns, count = saved["observations"], len(saved["observations"]["value"])
    check(columns, dict.fromkeys(COLUMNS, ListOf(ANYTHING, count)), f"{where}.observations")
    observations = Observations.of_columns(np.ones(count), *(columns[name] for name in COLUMNS))
    data = None if saved["data"] is None else lifetimes_from_dict(saved["data"])
    require(data is None or data.n == count, f"{where}.data", "is not what was observed")
    variables = saved["free"], saved["deterministics"], saved["observed"]
    subject = Subject(saved["name"], *variables, observations, data)
    require(subject.parameters, f"{where}.free", "is empty")
    require(len(set(subject.names)) == len(subject.names), where, "names an entry twice")
    return subject


def _findings(saved: Document, subject: Subject, where: str) -> Findings:
    count, columns = len(subject.names), ["objective", "status", *subject.parameters]
    by_entry = dict.fromkeys(("estimates", "errors", "domains"), ListOf(ANYTHING, count))
    check(saved, by_entry | {"optima": ListOf(ListOf(ANYTHING, len(columns)))}, where)
    for index, (objective, status, *values) in enumerate(saved["optima"]):
        check(status, STATUS, here := f"{where}.optima[{index}]")
        check([objective, *values], ListOf(NUMBER), here)
    for field in ("fixed", "bounds"):
        require_among(saved[field], subject.parameters, f"{where}.{field}", "a parameter")
    require(all(x < y for x, y in saved["domains"]), f"{where}.domains", "has an empty one")
    estimates, errors = (np.array(saved[x], dtype=float) for x in ("estimates", "errors"))
    require(not (errors < 0).any(), f"{where}.errors", "has a negative one")
    require(saved["k"] <= len(subject.parameters), f"{where}.k", "exceeds the parameters")
    has_estimate = math.isfinite(saved["loglik"]) and not np.isnan(estimates[0])
    require(has_estimate or saved["status"] == "failed", where, "lacks an estimate")
    bounds = {name: (low, high) for name, (low, high) in saved["bounds"].items()}
    return Findings(
        subject,
        estimates,
        [Domain(*ends) for ends in saved["domains"]],
        errors,
        Constraints(saved["fixed"], bounds),
        optima=pd.DataFrame(saved["optima"], columns=columns),
        **{name: saved[name] for name in ("k", "loglik", "status", "message", "caution")},
    )


def read_fit(saved: Document, where: str) -> ModelFit:
    """Build a model's fit."""
    subject = _subject(saved["subject"], f"{where}.subject")
    return ModelFit(_findings(saved["mle"], subject, f"{where}.mle"))


def _check_draws(subject: Subject, groups: Any, file: str, *, is_declared: bool) -> None:
    shape = sampled_array(groups, "sample_stats", "diverging", file).shape

    def width(group: str, name: str) -> int:
        array = sampled_array(groups, group, name, file)
        require(array.shape[:2] == shape, f"{file}/{group}/{name}", "has other chains or draws")
        return math.prod(array.shape[2:])

    sizes = {("posterior", x): len(y) for x, y in (subject.free | subject.deterministics).items()}
    sizes |= {("sample_stats", x): 1 for x in (LOG_PRIOR, LOG_LIKELIHOOD) if is_declared}
    for (group, name), size in sizes.items():
        is_whole = not size or width(group, name) == size
        require(is_whole, f"{file}/{group}/{name}", f"must have {size} in each draw")
    if "log_likelihood" in groups:
        count = sum(width("log_likelihood", name) for name in subject.observed)
        require(count == subject.observations.n, f"{file}/log_likelihood", "has other terms")


def read_posterior(saved: Document, draws: Draws, where: str) -> ModelPosterior:
    """Build a model's posterior, with the MLE that was saved beside it."""
    subject, undeclared = _subject(saved["subject"], f"{where}.subject"), saved["undeclared"]
    require(saved["diagnostics"]["attempts"], f"{where}.diagnostics.attempts", "is empty")
    require(saved["priors"].keys() == subject.free.keys(), f"{where}.priors", "has other variables")
    require((saved["mle"] is None) == bool(undeclared), f"{where}.mle", "is not what was known")
    require_among([saved["draws"]], draws, f"{where}.draws", "in the file")
    groups, run = draws[saved["draws"]], Run(saved["seed"], saved["diagnostics"], saved["priors"])
    _check_draws(subject, groups, saved["draws"], is_declared=not undeclared)
    post = ModelPosterior(subject, run, as_inference_data(groups), undeclared)
    if not undeclared:
        post._mle = ModelFit(_findings(saved["mle"], subject, f"{where}.mle"))
    return post

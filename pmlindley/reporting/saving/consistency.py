"""Checks that the fields of a saved result, each of the right kind, agree with each other.

`where` is the place of `saved` in its document, for the messages.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any

import numpy as np

from pmlindley.bayes.model import OBSERVED
from pmlindley.bayes.priors import checked_priors
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.composition import compose
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.fields import ANYTHING, DECODING_ERRORS, NUMBER, DamageError, ListOf, check
from pmlindley.laws.generators import Intercept
from pmlindley.model.model import Model, variable_name
from pmlindley.reporting.saving.layout import LOO_TABLE, STATUS

Saved = Mapping[str, Any]


def _require(holds: Any, where: str, complaint: str) -> None:
    if not holds:
        raise DamageError(where, complaint)


def _require_among(names: Iterable[str], known: Collection[str], where: str, what: str) -> None:
    for name in names:
        _require(name in known, where, f"has {name!r}, which is not {what}")


def _accepted(where: str, function: Callable[..., Any], *arguments: Any) -> Any:
    """Put saved values through the code that takes a user's, and blame the file for a refusal."""
    try:
        return function(*arguments)
    except (ValueError, *DECODING_ERRORS) as error:
        cause = error if isinstance(error, ValueError) else repr(error)
        raise DamageError(where, f"cannot be used: {cause}") from error


def _require_in_domains(model: Model, values: Any, where: str) -> None:
    """Refuse parameters beyond the ends of their domains; a limit lies on an end."""
    columns = np.reshape(values, (-1, len(model.names))).T
    for (name, domain), column in zip(model.domains.items(), columns, strict=True):
        outside = (column < domain.lower) | (column > domain.upper)
        _require(not outside.any(), where, f"has {name} outside its domain, {domain}")


def check_model(saved: Saved, model: Model, where: str) -> None:
    """Check a model against the one that was built from it."""
    _require(
        model.baseline is model.family
        or (model.design is not None and model.baseline is compose(Intercept, model.family)),
        f"{where}.baseline",
        "does not follow from the family",
    )
    if list(model.names) != saved["names"]:  # also when a user's class has changed
        raise ValueError(f"it was saved with parameters {saved['names']}, not {[*model.names]}")


def check_design(saved: Saved, data: Lifetimes, encode: Callable[[Any], Any], where: str) -> None:
    """Check that a formula's encoding gives usable columns on the data."""
    names, products = saved["names"], saved["products"]
    check(products, ListOf(ANYTHING, len(names)), f"{where}.products")
    _require(len(set(map(str, products))) == len(names), f"{where}.products", "repeats a column")
    covariates = data.covariates
    known = [] if covariates is None else list(covariates.columns)
    _require_among(saved["columns"], known, f"{where}.columns", "a covariate of the data")
    if names:
        _require(saved["columns"], f"{where}.columns", "is empty")
        assert covariates is not None
        matrix = _accepted(where, encode, covariates.loc[data.weights > 0, saved["columns"]])
        _require(np.ptp(matrix, axis=0).all(), where, "gives a column that is constant")


def check_fit(saved: Saved, model: Model, where: str) -> None:
    """Check an estimate, its constraints and its optima against its model."""
    estimate, names, here = saved["estimate"], model.names, f"{where}.estimate"
    params, row = estimate["params"], ListOf(NUMBER, len(names))
    check(params, dict.fromkeys(names, NUMBER), f"{here}.params")
    check(estimate, {"factor": ListOf(row, len(names)), "rivals": ListOf(row)}, here)
    for field in ("params", "undetermined"):
        _require_among(estimate[field], names, f"{here}.{field}", "a parameter")
    if estimate["status"] != "failed":
        values = [params[name] for name in names]
        _require(not np.isnan(values).any(), f"{here}.params", "lacks an estimate")
        _require(estimate["objective"] < np.inf, f"{here}.objective", "is that of a failed fit")
        _require_in_domains(model, values, f"{here}.params")
        _require_in_domains(model, estimate["rivals"], f"{here}.rivals")
    _accepted(where or "the fit", Constraints.of, model, saved["fixed"], saved["bounds"])
    _require(saved["fixed"].items() <= params.items(), f"{where}.fixed", "is not what was fitted")
    count = len(saved["optima"].get("objective", ()))
    # A coefficient called status has taken that column.
    columns = {"objective": NUMBER, "status": STATUS} | dict.fromkeys(names, NUMBER)
    check(saved["optima"], {x: ListOf(y, count) for x, y in columns.items()}, f"{where}.optima")
    _require(count, f"{where}.optima", "is empty")


def _array(groups: Saved, group: str, name: str, file: str) -> Any:
    _require(name in groups.get(group, ()), f"{file}/{group}/{name}", "is missing")
    array = groups[group][name]
    is_sampled = array.dims[:2] == ("chain", "draw") and array.size and array.dtype.kind in "biuf"
    _require(is_sampled, f"{file}/{group}/{name}", "must hold numbers by chain and draw")
    return array


def _check_draws(saved: Saved, model: Model, groups: Saved, units: int) -> None:
    file = saved["draws"]
    # With var_names, an older release may have kept the parameters alone.
    described = saved["priors"] if saved["diagnostics"]["backend"] == "native" else ()
    for name in map(variable_name, [*model.names, *described]):
        shape = _array(groups, "posterior", name, file).shape
        _require(len(shape) == 2, f"{file}/posterior/{name}", "must have one number a draw")
    _require_in_domains(model, model.vector(groups["posterior"]), f"{file}/posterior")
    _array(groups, "sample_stats", "diverging", file)
    if "log_likelihood" in groups:
        pointwise = _array(groups, "log_likelihood", OBSERVED, file)
        _require(
            pointwise.shape == (*shape, units) and pointwise.dims[2] == "unit",
            f"{file}/log_likelihood",
            "must have one number for each draw and unit",
        )


def check_posterior(saved: Saved, model: Model, draws: Saved, data: Lifetimes, where: str) -> None:
    """Check a posterior's priors and draws against its model."""
    given = saved["given"]
    _require_among(given, saved["priors"], f"{where}.given", "among the priors")
    fixed = {name: value for name, value in given.items() if value is not None}
    _accepted(f"{where}.given", checked_priors, model, fixed)
    _require(saved["diagnostics"]["attempts"], f"{where}.diagnostics.attempts", "is empty")
    _require_among([saved["draws"]], draws, f"{where}.draws", "in the file")
    _check_draws(saved, model, draws[saved["draws"]], data.n)


def check_comparison(saved: Saved) -> None:
    """Check a comparison's table against its fits, posteriors and errors."""
    table, fits, posteriors = saved["table"], saved["fits"], saved["posteriors"]
    names = table["family"]
    _require(0 < len(names) == len(set(names)), "table.family", "must name each family once")
    if posteriors or table.keys() & LOO_TABLE.keys():
        check(table, LOO_TABLE, "table")
    check(table, dict.fromkeys(table, ListOf(ANYTHING, len(names))), "table")
    for name, status, behind in zip(names, table["status"], table["delta_aic"], strict=True):
        _require(name in fits or name in saved["errors"], f"fits.{name}", "is missing")
        own = fits[name]["estimate"]["status"] if name in fits else "failed"
        _require(status == own, "table.status", f"has {name} as {status}, but it is {own}")
        _require(own == "failed" or not np.isnan(behind), "table.delta_aic", f"lacks {name}")
    for name, post in posteriors.items():
        _require(name in fits, f"fits.{name}", "is missing")
        _require(post["model"] == fits[name]["model"], f"posteriors.{name}", "has another model")
    for name, fit in fits.items():
        formula = (fit["model"]["design"] or {}).get("formula")
        _require(formula == saved["formula"], f"fits.{name}", "has another formula")

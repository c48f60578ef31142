"""Checks that the fields of a saved result, each of the right kind, agree with each other.

`where` is the place of `saved` in its document, for the messages.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pmlindley.bayes.model import OBSERVED
from pmlindley.bayes.priors import checked_priors
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.fields import (
    ANYTHING,
    DECODING_ERRORS,
    FINITE,
    NUMBER,
    DamageError,
    ListOf,
    OrNull,
    check,
)
from pmlindley.model.model import Model, variable_name
from pmlindley.model.regression import encoded, mean_of
from pmlindley.model.structure import EFFECTS
from pmlindley.native.kernel import Floats
from pmlindley.reporting.saving.layout import LOO_TABLE, STATUS

if TYPE_CHECKING:
    from pmlindley.data.design import Design
    from pmlindley.data.groups import Grouping

Saved = Mapping[str, Any]


def require(holds: object, where: str, complaint: str) -> None:
    """Refuse the file unless something holds."""
    if not holds:
        raise DamageError(where, complaint)


def require_among(names: Iterable[str], known: Collection[str], where: str, what: str) -> None:
    """Refuse the file unless every name is known."""
    for name in names:
        require(name in known, where, f"has {name!r}, which is not {what}")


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
        require(not outside.any(), where, f"has {name} outside its domain, {domain}")


def check_targets(saved: Saved, family: type[Family], where: str) -> None:
    """Check what a model's regressions act on."""
    targets, here = [each["target"] for each in saved["regressions"]], f"{where}.regressions"
    require_among(targets, [*EFFECTS, *family.parameters], here, "an effect or a parameter")
    require(len(set(targets)) == len(targets), here, "repeats a target")
    require(bool(targets) == bool(saved["formula"]), f"{where}.formula", "is not what was fitted")


def check_model(saved: Saved, model: Model, baseline: type[Family], where: str) -> None:
    """Check a model against the one that was built from it."""
    if model.baseline is not baseline:
        raise DamageError(f"{where}.baseline", "does not follow from the family")
    if list(model.names) != saved["names"]:  # also when a user's class has changed
        raise ValueError(f"it was saved with parameters {saved['names']}, not {[*model.names]}")


def checked_mean(regression: Saved, data: Lifetimes, design: Design, where: str) -> Floats:
    """Check that a formula's encoding gives usable columns on the data, and return their mean."""
    saved, here = regression["design"], f"{where}.design"
    names, products, width = (
        saved["names"],
        saved["products"],
        len(design.names) + design.has_offset,
    )
    check(products, ListOf(ANYTHING, len(names)), f"{here}.products")
    require(len(set(map(str, products))) == len(names), f"{here}.products", "repeats a column")
    row = ListOf(FINITE, width)
    check(regression, {"mean": OrNull(row), "reference": row}, where)
    covariates, used = data.covariates, data.weights > 0
    known = [] if covariates is None else list(covariates.columns)
    require_among(saved["columns"], known, f"{here}.columns", "a covariate of the data")
    if not width:
        return np.zeros(0)
    require(saved["columns"], f"{here}.columns", "is empty")
    assert covariates is not None
    matrix = _accepted(here, encoded, design, covariates.loc[used, saved["columns"]])
    require(np.ptp(matrix, axis=0)[: len(names)].all(), here, "gives a column that is constant")
    mean = mean_of(matrix, data.weights[used])
    if regression["mean"] is None:
        return mean
    is_close = np.abs(regression["mean"] - mean) <= 1e-6 * np.abs(matrix).max(axis=0)
    require(is_close.all(), f"{where}.mean", "is not that of the data")
    return np.array(regression["mean"], dtype=float)


def check_groups(groups: Mapping[str, Grouping], data: Lifetimes, where: str) -> None:
    """Check that the groups are those of the data."""
    for name, grouping in groups.items():
        here, parts = f"{where}.{name}", (grouping.column, data.covariates, data.weights)
        found = _accepted(here, grouping.from_column, *parts)
        require(found == grouping, here, "does not list the groups of the data")


def check_fit(saved: Saved, model: Model, where: str) -> None:
    """Check an estimate, its constraints and its optima against its model."""
    estimate, names, here = saved["estimate"], model.names, f"{where}.estimate"
    params, row = estimate["params"], ListOf(NUMBER, len(names))
    check(params, dict.fromkeys(names, NUMBER), f"{here}.params")
    check(estimate, {"factor": ListOf(row, len(names)), "rivals": ListOf(row)}, here)
    check(estimate["at_mean"], dict.fromkeys(model.drifting, NUMBER), f"{here}.at_mean")
    require_among(estimate["at_mean"], model.drifting, f"{here}.at_mean", "moved by a formula")
    for field in ("params", "undetermined"):
        require_among(estimate[field], names, f"{here}.{field}", "a parameter")
    if estimate["status"] != "failed":
        values = [params[name] for name in names]
        require(not np.isnan(values).any(), f"{here}.params", "lacks an estimate")
        require(estimate["objective"] < np.inf, f"{here}.objective", "is that of a failed fit")
        _require_in_domains(model, values, f"{here}.params")
        at_mean = np.array([(params | estimate["at_mean"])[name] for name in names], dtype=float)
        _require_in_domains(model, at_mean, f"{here}.at_mean")
        agree = np.allclose(model.reported(at_mean), values, rtol=1e-4, atol=1e-6)
        require(agree, f"{here}.at_mean", "does not give the params")
        _require_in_domains(model, estimate["rivals"], f"{here}.rivals")
    _accepted(where or "the fit", Constraints.of, model, saved["fixed"], saved["bounds"])
    require(saved["fixed"].items() <= params.items(), f"{where}.fixed", "is not what was fitted")
    count = len(saved["optima"].get("objective", ()))
    # A coefficient called status has taken that column.
    columns = {"objective": NUMBER, "status": STATUS} | dict.fromkeys(names, NUMBER)
    check(saved["optima"], {x: ListOf(y, count) for x, y in columns.items()}, f"{where}.optima")
    require(count, f"{where}.optima", "is empty")


def sampled_array(groups: Saved, group: str, name: str, file: str) -> Any:
    """Return a variable that has numbers by chain and draw."""
    require(name in groups.get(group, ()), f"{file}/{group}/{name}", "is missing")
    array = groups[group][name]
    is_sampled = array.dims[:2] == ("chain", "draw") and array.size and array.dtype.kind in "biuf"
    require(is_sampled, f"{file}/{group}/{name}", "must hold numbers by chain and draw")
    return array


def _check_draws(saved: Saved, model: Model, groups: Saved, units: int) -> None:
    file = saved["draws"]
    # With var_names, an older release may have kept the parameters alone.
    described = saved["priors"] if saved["diagnostics"]["backend"] == "native" else ()
    for name in [*map(variable_name, [*model.names, *described]), *map(model.source, model.names)]:
        shape = sampled_array(groups, "posterior", name, file).shape
        require(len(shape) == 2, f"{file}/posterior/{name}", "must have one number a draw")
    for term in model.groups:
        name, wanted = variable_name(term.name), (*shape, len(term.grouping.levels))
        is_whole = sampled_array(groups, "posterior", name, file).shape == wanted
        require(is_whole, f"{file}/posterior/{name}", "must have one number a draw and group")
    values = model.vector(groups["posterior"])[..., : len(model.names)]
    _require_in_domains(model, values, f"{file}/posterior")
    sampled_array(groups, "sample_stats", "diverging", file)
    if "log_likelihood" in groups:
        pointwise = sampled_array(groups, "log_likelihood", OBSERVED, file)
        require(
            pointwise.shape == (*shape, units) and pointwise.dims[2] == "unit",
            f"{file}/log_likelihood",
            "must have one number for each draw and unit",
        )


def check_posterior(saved: Saved, model: Model, draws: Saved, data: Lifetimes, where: str) -> None:
    """Check a posterior's priors and draws against its model."""
    given = saved["given"]
    require_among(given, saved["priors"], f"{where}.given", "among the priors")
    fixed = {name: value for name, value in given.items() if value is not None}
    _accepted(f"{where}.given", checked_priors, model, fixed)
    require(saved["diagnostics"]["attempts"], f"{where}.diagnostics.attempts", "is empty")
    require_among([saved["draws"]], draws, f"{where}.draws", "in the file")
    _check_draws(saved, model, draws[saved["draws"]], data.n)


def check_table(saved: Saved, key: str, statuses: Mapping[str, str]) -> None:
    """Check a comparison's table, whose rows `key` names, against its fits' `statuses`."""
    table, names = saved["table"], saved["table"][key]
    require(0 < len(names) == len(set(names)), f"table.{key}", f"must name each {key} once")
    if saved["posteriors"] or table.keys() & LOO_TABLE.keys():
        check(table, LOO_TABLE, "table")
    check(table, dict.fromkeys(table, ListOf(ANYTHING, len(names))), "table")
    for name, status, behind in zip(names, table["status"], table["delta_aic"], strict=True):
        require(name in statuses or name in saved["errors"], f"fits.{name}", "is missing")
        own = statuses.get(name, "failed")
        require(status == own, "table.status", f"has {name} as {status}, but it is {own}")
        require(own == "failed" or not np.isnan(behind), "table.delta_aic", f"lacks {name}")
    for name in saved["posteriors"]:
        require(name in statuses, f"fits.{name}", "is missing")


def check_comparison(saved: Saved) -> None:
    """Check a comparison of families: its table, and that they share their models."""
    fits = saved["fits"]
    check_table(saved, "family", {name: fit["estimate"]["status"] for name, fit in fits.items()})
    for name, post in saved["posteriors"].items():
        require(post["model"] == fits[name]["model"], f"posteriors.{name}", "has another model")
    for name, fit in fits.items():
        require(fit["model"]["formula"] == saved["formula"], f"fits.{name}", "has another formula")

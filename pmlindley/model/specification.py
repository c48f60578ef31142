"""From a user's family and formulas to a model, and what to tell the user about it."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from dataclasses import replace
from functools import partial
from typing import TypeAlias

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.distributions.lookup import resolve
from pmlindley.hints import Indices
from pmlindley.laws.splines import Spline
from pmlindley.laws.steps import Baseline
from pmlindley.model.model import Model
from pmlindley.model.placement import default_knots
from pmlindley.model.redundancy import redundant_parameters
from pmlindley.model.regression import Formulas, Regression, learn, prefix_of
from pmlindley.model.structure import parameter_of
from pmlindley.wording import briefly

#: A family, a baseline, or a name, an acronym or a composition.
FamilyLike: TypeAlias = type[Family] | type[Baseline] | str

# A category with more levels than this is better served by group effects.
_MANY_LEVELS = 50


def _spare_intercept(model: Model, data: Lifetimes) -> str | None:
    """Find an effect whose intercept the other coefficients make up for, on this design."""
    if len(model.blocks) < 2 or not model.structure.intercepts:
        return None
    tied = redundant_parameters(model, model.matrix(data)[data.weights > 0], {})
    # A parameter with two ends makes up for only so much.
    if any(np.isfinite([model.domains[x].lower, model.domains[x].upper]).all() for x in tied):
        return None
    return next((x for x in reversed(model.structure.intercepts) if parameter_of(x) in tied), None)


def _at_its_mean(regression: Regression, data: Lifetimes) -> Regression:
    """Move the reference to the mean in each column but a category's.

    With no intercept to take it up, a covariate's zero would decide the other coefficients.
    """
    if (covariates := data.covariates) is None:
        return regression
    is_number = ~np.isin(regression.columns(covariates[data.weights > 0]), [0, 1]).all(axis=0)
    return replace(regression, reference=np.where(is_number, regression.mean, 0.0))


def specify(family: FamilyLike, data: Lifetimes, formula: Formulas = None) -> Model:
    """Resolve a user's family and formulas."""
    family = resolve(family, partial(default_knots, data))
    if formula is None:
        return Model(family)
    regressions, uncentred = learn(family, data, formula), list[str]()
    is_tied_down = any(family._law._parts(Spline)) or family._law.is_on_real_line
    if is_tied_down and any(x.target == "time" for x in regressions):
        # An intercept would only move the knots, or repeat what a location and a spread can do.
        uncentred.append("time")
        regressions = [
            replace(x, reference=x.mean) if x.target == "time" else x for x in regressions
        ]
    model = Model(family, regressions, formula, uncentred)
    while target := _spare_intercept(model, data):
        uncentred.append(target)
        regressions = [_at_its_mean(x, data) if x.target == target else x for x in regressions]
        model = Model(family, regressions, formula, uncentred)
    return model


def _categories(model: Model, data: Lifetimes) -> dict[str, tuple[Indices, list[Hashable]]]:
    if (covariates := data.covariates) is None:
        return {}
    used = covariates[data.weights > 0]
    return {x: y for each in model.regressions for x, y in each.design.categories(used).items()}


def _indicators(model: Model, data: Lifetimes) -> dict[str, tuple[Indices, list[Hashable]]]:
    """Treat as categories the numbers that take two values, and have a coefficient as they are."""
    if (covariates := data.covariates) is None:
        return {}
    found = {}
    for each in model.regressions:
        prefix = prefix_of(each.target)
        for name in (x for x in each.design.columns if prefix + x in each.design.names):
            levels, codes = np.unique(covariates[name][data.weights > 0], return_inverse=True)
            if len(levels) == 2:
                found[name] = codes, levels.tolist()
    return found


def warn_of_many_levels(model: Model, data: Lifetimes) -> None:
    """Suggest group effects in place of a coefficient for each of many levels."""
    if len(model.coefficients) >= _MANY_LEVELS:
        for label, (_, levels) in _categories(model, data).items():
            if len(levels) > _MANY_LEVELS:
                column = label.removeprefix("C(").removesuffix(")").partition(",")[0]
                warnings.warn(
                    f"{label} has {len(levels)} categories, and each gets a coefficient of its "
                    f"own. Group effects are quicker and share what the categories have in common: "
                    f"write (1 | {column}).",
                    stacklevel=3,
                )


def categories_without_failures(model: Model, data: Lifetimes) -> str:
    """Name the categories in which nothing failed, in a sentence; empty if there are none."""
    if not model.coefficients or not data.is_right.any():
        return ""
    failed, empty = ~data.is_right[data.weights > 0], []
    for label, (codes, levels) in (_indicators(model, data) | _categories(model, data)).items():
        failures = np.bincount(codes, failed, len(levels))
        empty += [f"{label} = {x}" for x, count in zip(levels, failures, strict=True) if not count]
    return f"No unit failed with {briefly(empty)}" if empty else ""


def moved_references(model: Model) -> str:
    """Say where parameters are reported, if that is not at a row of zeros."""
    moved = [
        f"{name} at {value:.10g}"
        for each in model.regressions
        for name, value in zip((*each.design.names, "the offset"), each.reference, strict=False)
        if value
    ]
    return f"The parameters are those with the column of {briefly(moved)}." if moved else ""

"""A study as plain data, for saved files."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pmlindley.distributions.family import Family
from pmlindley.experiments.scheme import Scheme
from pmlindley.fields import (
    ANYTHING,
    FINITE,
    FLAG,
    NUMBER,
    TEXT,
    DamageError,
    Kind,
    ListOf,
    MapOf,
    OrNull,
    check,
    one_of,
    whole,
)
from pmlindley.studies.simulation.bayesian import BAYES
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import STATUSES, blank_outcomes
from pmlindley.studies.simulation.study import Study

_NUMBERS = ("estimate", "covered", "objective", "median", "cdf_error")

DESIGN_FIELDS: dict[str, Kind] = {
    "params": ListOf(MapOf(FINITE)),
    "sizes": ListOf(whole(1)),
    "methods": ListOf(TEXT),
    "replicates": whole(1),
    "start": TEXT,
    "seed": whole(0),
    "censoring": FINITE,
}
_BAYES_FIELDS: dict[str, Kind] = {
    "loss": ListOf(TEXT),
    "asymmetry": OrNull(ListOf(FINITE)),
    "interval": TEXT,
}
STUDY_FIELDS: dict[str, Kind] = {
    "design": DESIGN_FIELDS,
    "bounds": ListOf(ListOf(NUMBER)),
    "notes": ListOf(TEXT),
    "status": ListOf(one_of(*STATUSES)),
    "estimate": ListOf(NUMBER),
    "covered": ListOf(FLAG),
    "objective": ListOf(NUMBER),
    "median": ListOf(NUMBER),
    "cdf_error": ListOf(NUMBER),
}


def design_to_dict(design: Design) -> dict[str, Any]:
    """Describe a design, all but its family."""
    described = {
        "params": [dict(each) for each in design.params],
        "sizes": list(design.sizes),
        "methods": list(design.methods),
        "replicates": design.replicates,
        "start": design.start,
        "seed": design.seed,
        "censoring": design.censoring,
    }
    if design.scheme is not None:
        described["scheme"] = scheme_to_dict(design.scheme)
    if design.removals:
        described["removals"] = [list(each) for each in design.removals]
    if (bayes := design.bayes) is not None:
        described |= {
            "loss": list(dict.fromkeys(each.name for each in bayes.losses)),
            "asymmetry": [each.asymmetry for each in bayes.losses if each.asymmetry] or None,
            "interval": bayes.interval,
            "priors": [dict(each) for each in bayes.descriptions],
        }
    return described


def count_estimators(design: Mapping[str, Any]) -> int:
    """Count the estimators of a described design."""
    if BAYES not in design["methods"]:
        return len(design["methods"])
    check(design, _BAYES_FIELDS, "design")
    return len(design["methods"]) - 1 + len(design["loss"]) + len((design["asymmetry"] or [])[1:])


def _design_from_dict(saved: Mapping[str, Any], family: type[Family]) -> Design:
    given = {name: saved[name] for name in DESIGN_FIELDS}
    if BAYES in saved["methods"]:
        fields = _BAYES_FIELDS | {"priors": ListOf(MapOf(TEXT), len(saved["params"]))}
        check(saved, fields, "study.design")
        given |= {name: saved[name] for name in ("loss", "asymmetry", "interval")}
    try:
        scheme = Scheme(**saved["scheme"]) if "scheme" in saved else None
        design = Design.of(family, **given, scheme=scheme, removals=saved.get("removals"))
    except (TypeError, ValueError) as error:
        raise DamageError("study.design", f"cannot be used: {error}") from error
    if design.bayes is None:
        return design
    return replace(design, bayes=replace(design.bayes, descriptions=tuple(saved["priors"])))


def scheme_to_dict(scheme: Scheme) -> dict[str, Any]:
    """List the arguments that a scheme was given."""
    given = {name: value for name, value in vars(scheme).items() if value is not None}
    return {name: list(x) if isinstance(x, tuple) else x for name, x in given.items()}


def study_to_dict(study: Study) -> dict[str, Any]:
    """Describe a study, all but its family, in lists, strings and numbers."""
    outcomes = study._outcomes.ravel()
    return {
        "design": design_to_dict(study._design),
        "bounds": study._bounds.tolist(),
        "notes": list(study.notes),
        "status": [STATUSES[code] for code in outcomes["status"]],
        **{name: outcomes[name].ravel().tolist() for name in _NUMBERS},
    }


def study_from_dict(saved: Mapping[str, Any], family: type[Family]) -> Study:
    """Invert `study_to_dict` on data that have `STUDY_FIELDS`, unless they disagree."""
    design = _design_from_dict(saved["design"], family)
    sets, parameters = design.truth.shape
    check(saved["status"], ListOf(ANYTHING, math.prod(design.shape)), "study.status")
    is_by_size = design.is_under_a_scheme and len(saved["bounds"]) > sets
    rows = sets * len(design.sizes) if is_by_size else sets
    check(saved["bounds"], ListOf(ListOf(NUMBER, parameters), rows), "study.bounds")
    outcomes = blank_outcomes(design.shape, parameters)
    outcomes["status"] = np.reshape([STATUSES.index(x) for x in saved["status"]], design.shape)
    for name in _NUMBERS:
        check(saved[name], ListOf(ANYTHING, outcomes[name].size), f"study.{name}")
        outcomes[name] = np.reshape(saved[name], outcomes[name].shape)
    return Study(design, outcomes, np.array(saved["bounds"], dtype=float), saved["notes"])

"""A study as plain data, for saved files."""

from __future__ import annotations

import math
from collections.abc import Mapping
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
    check,
    one_of,
    whole,
)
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
    return {
        "params": [dict(each) for each in design.params],
        "sizes": list(design.sizes),
        "methods": list(design.methods),
        "replicates": design.replicates,
        "start": design.start,
        "seed": design.seed,
        "censoring": design.censoring,
    } | ({} if design.scheme is None else {"scheme": scheme_to_dict(design.scheme)})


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
    try:
        given = {name: saved["design"][name] for name in DESIGN_FIELDS}
        scheme = Scheme(**saved["design"]["scheme"]) if "scheme" in saved["design"] else None
        design = Design.of(family, **given, scheme=scheme)
    except (TypeError, ValueError) as error:
        raise DamageError("study.design", f"cannot be used: {error}") from error
    sets, parameters = design.truth.shape
    check(saved["status"], ListOf(ANYTHING, math.prod(design.shape)), "study.status")
    check(saved["bounds"], ListOf(ListOf(NUMBER, parameters), sets), "study.bounds")
    outcomes = blank_outcomes(design.shape, parameters)
    outcomes["status"] = np.reshape([STATUSES.index(x) for x in saved["status"]], design.shape)
    for name in _NUMBERS:
        check(saved[name], ListOf(ANYTHING, outcomes[name].size), f"study.{name}")
        outcomes[name] = np.reshape(saved[name], outcomes[name].shape)
    return Study(design, outcomes, np.array(saved["bounds"], dtype=float), saved["notes"])

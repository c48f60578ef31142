"""A study as plain data, for saved files."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pmlindley.distributions.family import Family
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import STATUSES, blank_outcomes
from pmlindley.studies.simulation.study import Study

_NUMBERS = ("estimate", "covered", "objective", "median", "cdf_error")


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
    }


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
    """Invert `study_to_dict`, raising ValueError if the data are not a whole study."""
    try:
        design = Design.of(family, **saved["design"])
        status = np.reshape([STATUSES.index(name) for name in saved["status"]], design.shape)
        outcomes = blank_outcomes(design.shape, len(family.parameters))
        outcomes["status"] = status
        for name in _NUMBERS:
            outcomes[name] = np.reshape(saved[name], outcomes[name].shape)
        bounds = np.array(saved["bounds"], dtype=float).reshape(design.truth.shape)
        return Study(design, outcomes, bounds, [str(note) for note in saved["notes"]])
    except (KeyError, TypeError, ValueError) as error:
        cause = f"it has no {error}" if isinstance(error, KeyError) else error
        raise ValueError(f"the saved study is damaged: {cause}") from error

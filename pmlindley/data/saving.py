"""Write a sample as JSON data, and read it back."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pmlindley.data.lifetimes import Lifetimes, with_source

# Version 2 added the cutoff, and version 3 the label.
_FORMAT_VERSION = 3


def lifetimes_to_dict(data: Lifetimes) -> dict[str, Any]:
    """Write a sample as strict JSON data, losing nothing."""
    covariates = None
    if (frame := data.covariates) is not None:
        from pmlindley.data.covariates import column_to_dict

        covariates = [{"name": name, **column_to_dict(column)} for name, column in frame.items()]
    return {
        "version": _FORMAT_VERSION,
        "lower": data.lower.tolist(),
        "upper": _null_for_infinity(data.upper),
        "entry": data.entry.tolist() if data.entry.any() else None,
        "cutoff": _null_for_infinity(data.cutoff) if (data.cutoff < np.inf).any() else None,
        "weights": data.weights.tolist() if (data.weights != 1).any() else None,
        "covariates": covariates,
        "name": data.name,
        "label": data.label,
        "unit": data.unit,
        "source": data.source,
    } | ({} if (cause := data.cause) is None else {"cause": cause.tolist()})


def _null_for_infinity(ages: np.ndarray) -> list[float | None]:
    return [None if age == np.inf else age for age in ages.tolist()]


def lifetimes_from_dict(saved: Mapping[str, Any]) -> Lifetimes:
    """Invert `lifetimes_to_dict`, checking the sample as the constructors do."""
    try:
        if saved["version"] > _FORMAT_VERSION:
            raise ValueError("the data were saved by a later release of pmlindley: upgrade it.")
        covariates = None
        if saved["covariates"] is not None:
            from pmlindley.data.covariates import column_from_dict

            covariates = {item["name"]: column_from_dict(item) for item in saved["covariates"]}
        data = Lifetimes.from_intervals(
            saved["lower"],
            np.array(saved["upper"], dtype=np.float64),
            cutoff=saved["cutoff"] if saved["version"] > 1 else None,
            label=saved["label"] if saved["version"] > 2 else None,
            cause=saved.get("cause"),
            covariates=covariates,
            **{key: saved[key] for key in ("entry", "weights", "name", "unit")},
        )
        return with_source(data, saved["source"])
    except (KeyError, IndexError, TypeError) as error:
        raise ValueError(f"the saved data are damaged: {error!r}.") from error

"""Load the data sets in ``samples/``, whose layout is known."""

from __future__ import annotations

from importlib.resources import files

import pandas as pd

from pmlindley.data.catalogue import DatasetInfo
from pmlindley.data.lifetimes import Lifetimes


def load_sample(info: DatasetInfo) -> Lifetimes:
    """Read one data set, with its name, label and unit."""
    with (files("pmlindley.data") / "samples" / f"{info.name}.csv").open("rb") as file:
        frame = pd.read_csv(file)
    roles = {
        role: frame.pop(role)
        for role in ("time", "event", "lower", "upper", "cause")
        if role in frame
    }
    counts = frame.pop("count") if "count" in frame else None
    build = Lifetimes if "time" in roles else Lifetimes.from_intervals
    return build(
        **roles, weights=counts, covariates=frame, name=info.name, unit=info.unit, label=info.label
    )

"""Cheaper relatives of a model, whose optima are good places to start from."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pmlindley.distributions.family import Family
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.regression import Regression
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    from pmlindley.data.design import Design


def _like(model: Model, regressions: list[Regression]) -> Model:
    return Model(model.family, regressions, None, model.uncentred, model.structure.intercepts)


def without_groups(model: Model, records: Records) -> tuple[Model, Records]:
    """Leave out the group effects. The remaining values keep their places."""
    regressions = [replace(each, groups={}) for each in model.regressions]
    matrix = records.covariates[:, : model.groups[0].column]
    return _like(model, regressions), replace(records, covariates=matrix)


def with_time_alone(family: type[Family], model: Model, records: Records) -> tuple[Model, Records]:
    """Keep just the covariates that act on time, for another family."""
    records = replace(records, cause=np.zeros_like(records.cause))
    for each, block in zip(model.regressions, model.blocks, strict=True):
        if each.target == "time":
            places = np.r_[block.columns, [] if block.offset is None else block.offset].astype(int)
            matrix = (records.covariates - model.mean_row)[:, places]
            return Model(family, [replace(each, groups={})]), replace(records, covariates=matrix)
    return Model(family), replace(records, covariates=records.covariates[:, :0])


@cache
def _offset_alone() -> Design:
    from pmlindley.data.design import Design

    return Design.from_formula("offset(x)", pd.DataFrame({"x": [0.0, 1.0]}), reserved=())


def with_predictors_held(model: Model, records: Records, values: Floats) -> tuple[Model, Records]:
    """Turn each predictor into an offset, so that only the law's parameters remain."""
    regressions = []
    for each, gap in zip(model.regressions, model.gaps(values), strict=True):
        mean = np.array([gap if each.target in model.uncentred else 0.0])
        regressions.append(Regression(each.target, _offset_alone(), {}, mean, mean - gap))
    matrix = np.transpose(model.shifts(values, records.covariates))
    return _like(model, regressions), replace(records, covariates=matrix)

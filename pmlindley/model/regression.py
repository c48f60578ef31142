"""A formula with what it learned from a sample, and its place in a model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.hints import Indices
from pmlindley.model.structure import EFFECTS, parameter_of
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    import pandas as pd

    from pmlindley.data.design import Design
    from pmlindley.data.groups import Grouping

#: One formula, or one for each thing that covariates act on.
Formulas = str | Sequence[str] | None

#: The variables and dimensions of every PyMC model.
RESERVED = ("Intercept", "median", "baseline_median", "lifetime", "unit", "chain", "draw")
# A mean is rounded to this many bits of its column's range, which the order of rows cannot change.
_MEAN_BITS = 36


def as_written(formula: Formulas) -> str | list[str] | None:
    """Return a user's formulas as a result shows them: None, a string, or a list of several."""
    if isinstance(formula, list | tuple):
        return None if not formula else formula[0] if len(formula) == 1 else list(formula)
    return formula  # type: ignore[return-value]


def with_formula(subject: str, formula: Formulas) -> str:
    """Name a model in a title."""
    if isinstance(formula, str) and "~" not in formula:
        return f"{subject} ~ {formula}"
    parts = [formula] if isinstance(formula, str) else formula or ()
    listed = "; ".join(x if "~" in x else f"time ~ {x}" for x in parts)
    return f"{subject} with {listed}" if listed else subject


@dataclass(frozen=True)
class Regression:
    """One formula.

    Attributes
    ----------
    groups
        The grouping of each ``(1 | column)``, by the name of its standard deviation.
    mean, reference
        Two rows of `columns`: the sample's mean, and that for which parameters are reported.
    """

    target: str
    design: Design
    groups: dict[str, Grouping]
    mean: Floats
    reference: Floats

    def columns(self, covariates: pd.DataFrame) -> Floats:
        """Return the covariates, `encoded`."""
        return encoded(self.design, covariates)


def encoded(design: Design, covariates: pd.DataFrame | None) -> Floats:
    """Return a column for each coefficient, and then one for any offset."""
    matrix = design.matrix(covariates)
    return np.c_[matrix, design.offset(covariates)] if design.has_offset else matrix


def mean_of(matrix: Floats, weights: Floats) -> Floats:
    """Average the rows, in a way that does not depend on their order."""
    lowest = matrix.min(axis=0)
    grid = np.ldexp(1.0, np.frexp(matrix.max(axis=0) - lowest)[1] - _MEAN_BITS)
    return np.asarray(lowest + np.round(weights / weights.sum() @ (matrix - lowest) / grid) * grid)


def prefix_of(target: str) -> str:
    """Return what the names of a formula's coefficients begin with."""
    return "" if target == "time" else f"{target}_"


def _require_target(target: str, family: type[Family]) -> None:
    if target not in EFFECTS and target not in family.parameters:
        raise ValueError(
            f"the left side of a formula says what the covariates act on, and {target!r} is "
            f"unknown. It can be {', '.join(EFFECTS)}, or a parameter of {family.__name__}: "
            f"{', '.join(family.parameters)}. The lifetimes always come from the data."
        )


def learn(family: type[Family], data: Lifetimes, formula: Formulas) -> list[Regression]:
    """Read a user's formulas, with no two names alike."""
    from pmlindley.data.design import Design
    from pmlindley.data.formulas import parse_formulas
    from pmlindley.data.groups import Grouping

    law = [*family.parameters, *map(parameter_of, EFFECTS)]
    taken, regressions = [*law, *(f"{x}_at_mean" for x in law), *RESERVED], []
    covariates, used = data.covariates, data.weights > 0
    for target, terms, columns in parse_formulas(formula):
        _require_target(target, family)
        prefix, groups = prefix_of(target), {}
        for column in columns:
            name = f"{prefix}sd_{column}"
            while name in taken:
                name += "_"
            groups[name] = Grouping.from_column(column, covariates, data.weights)
            taken += [name, *GroupTerm.variables(name, prefix)]
        design = Design.from_formula(
            terms, covariates, reserved=taken, weights=data.weights, prefix=prefix, exclude=columns
        )
        taken += design.names
        matrix = encoded(design, None if covariates is None else covariates[used])
        mean = mean_of(matrix, data.weights[used]) if matrix.size else np.zeros(0)
        regressions.append(Regression(target, design, groups, mean, np.zeros(len(mean))))
    return regressions


class Block(NamedTuple):
    """A predictor's place: its coefficients among the values, and its columns of the matrix."""

    coefficients: slice
    columns: slice
    offset: int | None = None

    def times(self, values: Floats, matrix: Floats) -> Floats:
        """Return the predictor, without its group effects, for each row of `matrix`."""
        shift = values[..., self.coefficients] @ matrix[:, self.columns].T
        return shift if self.offset is None else shift + matrix[:, self.offset]


class GroupTerm(NamedTuple):
    """A ``(1 | column)``: its predictor's number, its column of the matrix, and its values."""

    grouping: Grouping
    predictor: int
    column: int
    sd: int
    effects: slice
    #: The PyMC variables of the effects, and of the effects over their standard deviation.
    name: str
    standardised: str

    @staticmethod
    def variables(sd: str, prefix: str) -> tuple[str, str]:
        """Name those two variables after the standard deviation."""
        column = sd.removeprefix(f"{prefix}sd_")
        return f"{prefix}effect_{column}", f"{prefix}z_{column}"

    def codes(self, matrix: Floats) -> Indices:
        """Return each row's group, or -1 for a new one."""
        return matrix[:, self.column].astype(np.intp)


def lay_out(
    regressions: Sequence[Regression], law_size: int
) -> tuple[list[Block], list[GroupTerm]]:
    """Place the regressions after that many parameters of a law, as `Model` describes."""
    width, blocks, terms = sum(len(x.design.names) for x in regressions), [], list[GroupTerm]()
    start, column = 0, width
    for each in regressions:
        stop, offset = start + len(each.design.names), column if each.design.has_offset else None
        blocks.append(Block(slice(law_size + start, law_size + stop), slice(start, stop), offset))
        start, column = stop, column + each.design.has_offset
    start = law_size + width + sum(len(x.groups) for x in regressions)
    for index, each in enumerate(regressions):
        for name, grouping in each.groups.items():
            places = column + len(terms), law_size + width + len(terms)
            effects = slice(start, start := start + len(grouping.levels))
            variables = GroupTerm.variables(name, prefix_of(each.target))
            terms.append(GroupTerm(grouping, index, *places, effects, *variables))
    return blocks, terms

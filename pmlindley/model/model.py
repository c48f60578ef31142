"""What is being fitted: a family, perhaps with regressions."""

from __future__ import annotations

import warnings
from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family, validated
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.laws.domains import NON_NEGATIVE, REAL
from pmlindley.laws.splines import Spline
from pmlindley.model.averaged import Averaged, normal_nodes
from pmlindley.model.causes import cause_codes
from pmlindley.model.closure import structure_of
from pmlindley.model.identifiability import STENCIL, slope
from pmlindley.model.parameters import Parameters
from pmlindley.model.records import Records
from pmlindley.model.regression import Formulas, Regression, as_written, lay_out
from pmlindley.model.rough_fit import RoughFit, past_a_threshold, rough_fit
from pmlindley.model.structure import EFFECTS
from pmlindley.native.kernel import Floats


def variable_name(name: str) -> str:
    """Name a parameter's PyMC variable. Neither xarray's trees nor NetCDF allow a slash."""
    return name.replace("/", "\N{DIVISION SLASH}").replace("::", ": :")


class Model(Parameters):
    """Gives each row of a sample its own law.

    Its values are the law's parameters, the coefficients, and the standard deviations of the group
    effects. The effects themselves may follow, where they are known. The law's parameters are those
    at the mean of the design, and `reported` restates them for a row of zeros.

    Its matrix has a column for each coefficient, then for each offset, all measured from that
    mean, and then each group's number.

    Parameters
    ----------
    uncentred
        The predictors that are measured from their reference instead, and get no intercept.
    intercepts
        Those of them that have one nonetheless.
    """

    def __init__(
        self,
        family: type[Family],
        regressions: Sequence[Regression] = (),
        formula: Formulas = None,
        uncentred: Collection[str] = (),
        intercepts: Collection[str] = (),
    ) -> None:
        self.family, self.regressions = family, tuple(regressions)
        self.formula, self.uncentred = as_written(formula), frozenset(uncentred)
        targets = tuple(each.target for each in regressions)
        self.structure = structure_of(family, targets, self.uncentred, frozenset(intercepts))
        self.baseline, self.law_names = self.structure.baseline, self.structure.law_names
        self.coefficients = tuple(name for each in regressions for name in each.design.names)
        #: The covariates that the formulas use, other than as groups.
        self.columns = tuple(name for each in regressions for name in each.design.columns)
        domains = {name: self.baseline.domains[name] for name in self.law_names}
        domains |= dict.fromkeys(self.coefficients, REAL)
        domains |= {name: NON_NEGATIVE for each in regressions for name in each.groups}
        super().__init__(family.__name__, domains)
        self.joint_constraints = {x.name: str(x) for x in self.baseline._law.reparameterised}
        for spline in self.baseline._law._parts(Spline):
            self.joint_constraints |= dict.fromkeys(
                spline.coefficients, "the range in which the spline increases"
            )
        self.drifting = self.structure.drifting
        self.blocks, self.groups = lay_out(self.regressions, len(self.law_names))
        means, references = [x.mean for x in regressions], [x.reference for x in regressions]
        self._origins = [x.reference if x.target in uncentred else x.mean for x in regressions]
        #: As one row of the matrix: the mean of the design, and that mean less the reference.
        self.mean_row = self._joined(means, [-1] * len(self.groups))
        self.gap_row = self.mean_row - self._joined(references, [0] * len(self.groups))

    @property
    def roles(self) -> dict[str, str]:
        """Say what each of the parameters does."""
        roles = {name: self.baseline.roles[name] for name in self.law_names}
        for each in self.regressions:
            kind = "log {} ratio" if each.target in EFFECTS else "effect on {}"
            roles |= dict.fromkeys(each.design.names, kind.format(each.target))
        return roles | {name: "group spread" for each in self.regressions for name in each.groups}

    def validate(self, values: Mapping[str, float]) -> None:
        """Refuse values outside their domains, or against a joint constraint."""
        validated(self.baseline, {x: values[x] for x in self.law_names if x in values})
        super().validate({x: values[x] for x in values if x not in self.law_names})

    def _joined(self, parts: Sequence[Floats], codes: Sequence[ArrayLike], rows: int = 1) -> Floats:
        """Set each regression's columns side by side, and the groups' numbers after them."""
        matrix = np.zeros((rows, sum(map(len, self._origins)) + len(codes)))
        for block, part, origin in zip(self.blocks, parts, self._origins, strict=True):
            width = block.columns.stop - block.columns.start
            np.subtract(part[..., :width], origin[:width], out=matrix[:, block.columns])
            if block.offset is not None:
                matrix[:, block.offset] = part[..., width] - origin[width]
        for term, column in zip(self.groups, codes, strict=True):
            matrix[:, term.column] = column
        return matrix

    def encode(self, covariates: pd.DataFrame) -> Floats:
        """Return the matrix of a table of covariates. A row with no known group is in a new one."""
        codes = [term.grouping.codes(covariates) for term in self.groups]
        for term, numbers in zip(self.groups, codes, strict=True):
            if unseen := term.grouping.unseen(covariates, numbers):
                warnings.warn(unseen, stacklevel=4)
        parts = [each.columns(covariates) for each in self.regressions]
        return self._joined(parts, codes, len(parts[0]))

    def group_index(self) -> pd.MultiIndex:
        """Label the group effects, or refuse a model that has none."""
        if not self.groups:
            raise ValueError("the model has no group effects; add (1 | column) to its formula")
        pairs = [(term.name, label) for term in self.groups for label in term.grouping.levels]
        return pd.MultiIndex.from_tuples(pairs, names=["term", "group"])

    def matrix(self, data: Lifetimes) -> Floats:
        """Return a sample's matrix, which has no columns without a regression."""
        used, width = data.weights > 0, self.mean_row.shape[1]
        if not width or (covariates := data.covariates) is None:
            return np.zeros((len(data), width))
        if used.all():
            return self.encode(covariates)
        matrix = np.zeros((len(data), width))  # a row with no units may hold anything
        matrix[used] = self.encode(covariates[used])
        return matrix

    def records(self, data: Lifetimes) -> Records:
        """Prepare a sample for this model."""
        matrix = self.matrix(data) if self.regressions else None
        return Records.of(data, matrix, cause_codes(self.family, data))

    def rough_fit(self, records: Records) -> RoughFit:
        """Guess at the law of a sample."""
        targets = self.structure.targets
        time = self.blocks[targets.index("time")] if "time" in targets else None
        rough = rough_fit(records, len(self.coefficients), time)
        return past_a_threshold(rough, records) if self.family._law.threshold else rough

    @property
    def threshold(self) -> str | None:
        """Name the parameter, if any, that must lie below the time of every failure."""
        name = self.baseline._law.threshold
        return None if {name, "time"} & {*self.structure.targets} else name

    def source(self, name: str) -> str:
        """Name the PyMC variable that holds one of the values."""
        return variable_name(f"{name}_at_mean" if name in self.drifting else name)

    def vector(self, draws: Mapping[str, ArrayLike]) -> Floats:
        """Put the values of a PyMC model's variables in order, on the last axis."""
        scalars = np.stack([np.asarray(draws[self.source(x)], float) for x in self.names], axis=-1)
        effects = [np.asarray(draws[variable_name(term.name)], float) for term in self.groups]
        return np.concatenate([scalars, *effects], axis=-1) if effects else scalars

    def _law_values(self, values: Floats) -> dict[str, Floats]:
        return {name: values[..., i] for i, name in enumerate(self.law_names)}

    def gaps(self, values: Floats) -> list[Floats]:
        """Return each predictor at the mean of the design, less that at the reference."""
        return [block.times(values, self.gap_row)[..., 0] for block in self.blocks]

    def _drifted(self, values: Floats, shifts: Sequence[Floats]) -> Floats:
        moved = np.array(values[..., : len(self.names)])
        with np.errstate(all="ignore"):
            law = self.structure.drifted(self._law_values(values), shifts)
        for name in self.drifting:
            moved[..., self.names.index(name)] = law[name]
        return moved

    def reported(self, values: Floats) -> Floats:
        """Restate the law's parameters for a row of zeros."""
        return self._drifted(values, [-gap for gap in self.gaps(values)])

    def from_reported(self, reported: Floats) -> Floats:
        """Invert `reported`."""
        return self._drifted(reported, self.gaps(reported))

    def reported_slopes(self, values: Floats) -> Floats:
        """Differentiate through the law's parameters and the gaps, which are few."""
        slopes, size = np.eye(len(self.names)), len(self.law_names)
        if not self.drifting:
            return slopes
        inputs = size + len(self.blocks)
        steps = STENCIL[:, None, None] * np.eye(inputs)
        raw = np.tile(self.unconstrained(values[: len(self.names)])[0], (len(STENCIL), inputs, 1))
        raw[..., :size] += steps[..., :size]
        shifts = [-gap - steps[..., size + i] for i, gap in enumerate(self.gaps(values))]
        with np.errstate(all="ignore"):
            found = slope(self.unconstrained(self._drifted(self.constrained(raw), shifts))[0])
        for index in map(self.names.index, self.drifting):
            # What overflows, or lies on an end of its domain, keeps the slopes of its own value.
            if np.isfinite(column := found[:, index]).all():
                slopes[index, :size] = column[:size]
                for block, rate in zip(self.blocks, column[size:], strict=True):
                    slopes[index, block.coefficients] = rate * self.gap_row[0, block.columns]
        return slopes

    def _has_effects(self, values: Floats) -> bool:
        return values.shape[-1] > len(self.names)

    def shifts(self, values: Floats, matrix: Floats) -> list[Floats]:
        """Return each predictor for each row, on a new last axis; an unknown effect is zero."""
        shifts = [block.times(values, matrix) for block in self.blocks]
        for term in self.groups if self._has_effects(values) else ():
            codes = term.codes(matrix)
            shifts[term.predictor] += np.where(codes < 0, 0, values[..., term.effects][..., codes])
        return shifts

    def law_at(self, values: Floats, shifts: Sequence[Floats]) -> FrozenFamily:
        """Freeze the law under some predictors, whose axes may follow those of the values."""
        extra = max((np.ndim(shift) for shift in shifts), default=values.ndim) + 1 - values.ndim
        law = self._law_values(values.reshape(*values.shape[:-1], *(1,) * extra, -1))
        with np.errstate(all="ignore"):
            parameters = self.structure.row_parameters(law, shifts)
        return FrozenFamily(self.structure.row_family, parameters)

    def at_origin(self, values: Floats) -> FrozenFamily:
        """Freeze the baseline, which is the law where every predictor is zero."""
        return FrozenFamily(self.baseline, self._law_values(values))

    def frozen(self, values: Floats, matrix: Floats) -> FrozenDistribution:
        """Freeze the law of each row, on a new last axis, averaged over its unknown effects."""
        shifts, variances = self.shifts(values, matrix), dict[int, Floats]()
        for term in self.groups:
            if (unknown := (term.codes(matrix) < 0) | (not self._has_effects(values))).any():
                own = unknown * values[..., term.sd, None] ** 2
                variances[term.predictor] = variances.get(term.predictor, 0.0) + own
        law = self.law_at(values, shifts)
        if not variances:
            return law
        spreads = {index: np.sqrt(variance) for index, variance in variances.items()}
        log_median, steepness = law._log_landmark(np.zeros(())), []
        for index, spread in spreads.items():
            moved = [x + 1e-3 * spread * (i == index) for i, x in enumerate(shifts)]
            steepness.append(_steepness(law, self.law_at(values, moved), log_median) / 1e-3)
        nodes, log_weights = normal_nodes(steepness)
        shifts = [shift[..., None] for shift in shifts]
        for (index, spread), row in zip(spreads.items(), nodes, strict=True):
            shifts[index] = shifts[index] + spread[..., None] * row
        return Averaged(self.law_at(values, shifts), log_weights)


def _steepness(law: FrozenFamily, moved: FrozenFamily, log_median: Floats) -> float:
    """Measure how far the log-odds move between two laws, at the median and in the tails."""
    largest = 0.0
    with np.errstate(all="ignore"):
        for log_x in (log_median, *(law._log_landmark(np.array(x)) for x in (-3.0, 3.0))):
            before, after = law._at(log_x), moved._at(log_x)
            move = np.abs(after.cdf - after.sf - before.cdf + before.sf)
            largest = max(largest, move[np.isfinite(move)].max(initial=0.0))
    return largest

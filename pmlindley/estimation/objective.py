"""An estimator's objective and its derivatives, for batches of points and of samples."""

from __future__ import annotations

import operator
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.distributions.family import Family
from pmlindley.estimation.chart import Chart
from pmlindley.estimation.terms import DISTANCE_COLUMNS, Terms
from pmlindley.laws.law import Law, Values, evaluate
from pmlindley.laws.likelihood import Kinds, log_likelihood
from pmlindley.laws.stable import Tensor
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel

CENTRAL_STEP, _FORWARD_STEP = 5e-6, 1e-7

# What a column holds for a sample that lacks the kind of record that uses it.
_ABSENT = {"is_late": 0.0, "log_width": -23.0}


def column_names(kinds: Kinds | None, covariates: int) -> list[str]:
    """List the columns of a kernel, in order."""
    own = DISTANCE_COLUMNS if kinds is None else kinds.columns
    return [*own, *(f"x{j}" for j in range(covariates)), "weight"]


def linear_predictor(coefficients: Sequence[Tensor], columns: Values) -> Tensor | None:
    """Return the log acceleration factor, or None without covariates."""
    terms = [coefficient * columns[f"x{j}"] for j, coefficient in enumerate(coefficients)]
    return sum(terms[1:], terms[0]) if terms else None


def summed_log_likelihood(
    law: Law, values: Values, coefficients: Sequence[Tensor], kinds: Kinds, columns: Values
) -> Tensor:
    """Add up the log-likelihood over the columns that `column_names` lists."""
    shift = linear_predictor(coefficients, columns)
    return (columns["weight"] * log_likelihood(law, values, kinds, columns, shift)).sum()


def _distance(law: Law, values: Values, columns: Values) -> Tensor:
    log_time, w, p, a, b, c, d = (columns[name] for name in DISTANCE_COLUMNS)
    point = evaluate(law, log_time, values)
    log_cdf, log_sf = point.log_cdf(), point.log_sf()
    cdf = pt.exp(log_cdf)
    return (columns["weight"] * (w * (cdf - p) ** 2 + a * log_cdf + b * log_sf + c * cdf + d)).sum()


@cache
@building_quickly()
def _kernel(
    family: type[Family], names: tuple[str, ...], kinds: Kinds | None, covariates: int
) -> Kernel:
    inputs = [pt.dscalar() for _ in range(len(names) + covariates)]
    values = dict(zip(names, inputs, strict=False))
    columns = {name: pt.dvector() for name in column_names(kinds, covariates)}
    if kinds is None:
        total = _distance(family._law, values, columns)
    else:
        total = -summed_log_likelihood(family._law, values, inputs[len(names) :], kinds, columns)
    return Kernel(inputs, list(columns.values()), [total], differentiate=[total])


def lay_out(samples: Sequence[Terms], names: Sequence[str]) -> Columns:
    """Stack samples, filling out the shorter ones with rows of no weight."""
    block = np.empty((len(names), len(samples), max(map(len, samples))))
    for index, terms in enumerate(samples):
        columns, length = terms.columns, len(terms)
        for row, name in zip(block[:, index], names, strict=True):
            row[:length] = columns.get(name, _ABSENT.get(name, columns["log_time"]))
        if length < block.shape[-1]:
            block[:, index, length:] = block[:, index, :1]
            block[-1, index, length:] = 0.0
    return Columns(block)


class Objective:
    """One method's sum for each of some samples, as a function of a chart's coordinates.

    Calls take rows of coordinates and each row's sample, and give `inf` where the sum or its
    gradient is not finite.
    """

    def __init__(self, chart: Chart, terms: Sequence[Terms]) -> None:
        self.chart, self.terms = chart, terms
        spec, covariates = chart.spec, chart.size - chart.law_size
        kinds = terms[0].kinds
        if kinds is not None and len(terms) > 1:
            kinds = Kinds(*map(any, zip(*(each.kinds or () for each in terms), strict=True)))
        self._kernel = _kernel(spec.baseline, spec.law_names, kinds, covariates)
        self._columns = lay_out(terms, column_names(kinds, covariates))

    def summary(self) -> Objective:
        """Return a cheap stand-in for large samples, or this objective for small ones."""
        terms = [each.summary() for each in self.terms]
        return self if all(map(operator.is_, terms, self.terms)) else Objective(self.chart, terms)

    def at_parameters(self, values: Floats, samples: Any) -> Floats:
        """Return the sum, and then its gradient in the parameters, on each row."""
        return self._kernel(values, self._columns, samples if len(self.terms) > 1 else None)

    def __call__(self, u: Floats, samples: Any) -> tuple[Floats, Floats]:
        """Return the values and the gradients."""
        values, derivatives = self.chart.linearised(u)
        out = self.at_parameters(values, samples)
        gradient = self.chart.pull_back(derivatives, out[:, 1:])
        if len(self.chart.free) < self.chart.size:
            gradient[:, self.chart.lower == self.chart.upper] = 0.0
        bad = ~np.isfinite(out[:, 0] + values[:, 0] + gradient.sum(axis=1))
        gradient[bad] = np.nan
        return np.where(bad, np.inf, out[:, 0]), gradient

    def hessian(self, u: Floats, samples: Any, gradient: Floats | None = None) -> Floats:
        """Difference the exact gradients: forwards from `gradient`, or else centrally.

        Entries that cannot be computed, and those of fixed parameters, are zero.
        """
        free, size = self.chart.free, self.chart.size
        axes = np.eye(size)[free]
        steps = (
            axes * _FORWARD_STEP
            if gradient is not None
            else np.concatenate([axes, -axes]) * CENTRAL_STEP
        )
        moved = self((u[:, None] + steps).reshape(-1, size), np.repeat(samples, len(steps)))[1]
        moved = moved.reshape(len(u), len(steps), size)
        hessian = np.zeros((len(u), size, size))
        if gradient is None:
            hessian[:, free] = (moved[:, : len(free)] - moved[:, len(free) :]) / (2 * CENTRAL_STEP)
        else:
            hessian[:, free] = (moved - gradient[:, None]) / _FORWARD_STEP
        hessian = (hessian + hessian.transpose(0, 2, 1)) / 2
        return np.where(np.abs(hessian) < 1e150, hessian, 0.0)

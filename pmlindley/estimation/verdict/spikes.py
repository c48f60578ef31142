"""Recognises a density that has piled up on one observation, which is never an answer."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.distributions.family import Family
from pmlindley.estimation.verdict.remarks import chases_the_threshold
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.law import evaluate, evaluate_on_axis, middle_on_axis
from pmlindley.model.alignment import aligned
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Columns, Floats, Kernel

#: The density at a value may be at most this many times its mean over the value's cell.
MAX_RATIO = 3.0
# Narrower cells, as between two roundings of one number, have masses that are rounding error.
_SAME_VALUE = 1e-9
# The cell is also tried at a fifth of its width: around an outlier it is so wide that the rest of
# the density would hide a spike.
_OFFSETS = np.array([-1, -0.2, 0, 0.2, 1])[:, None, None]
_VALUES_AT_ONCE = 1_000_000
# A formula on a shape may make a row's law this many times narrower than that at the mean.
_MAX_NARROWING = 1e3
# A threshold this close to the first failure, beside the median failure, has reached it. So has one
# that differs from it only in the last digits.
_REACHED, _ROUNDING = 1e-6, 1e-11
# Any sample has chance clusters. A component is one if it has few units (the first), is the
# second times narrower than the other, and lies where that one's log-odds are within the third.
_FEW_UNITS, NARROWER, _WITHIN = 10, 10.0, 7.0
_TIGHTER, _LUCK = 3.0, 4.0


@cache
@building_quickly()
def _kernel(family: type[Family], names: tuple[str, ...]) -> Kernel:
    values, log_x = {name: pt.dscalar() for name in names}, pt.dvector()
    point = evaluate(family._law, log_x, values)
    return Kernel(
        [*values.values()], [log_x], [point.log_density(), point.log_cdf(), point.log_sf()]
    )


@cache
@building_quickly()
def _components_kernel(mixture: Mixture, names: tuple[str, ...]) -> Kernel:
    """Compile each component's share, its log density at its median, and the other law there."""
    values = {name: pt.dscalar() for name in names}
    medians, weight = [middle_on_axis(x, values) for x in mixture.inputs], values[mixture.weight]
    own, other = (
        [evaluate_on_axis(law, x, values) for law, x in zip(laws, medians, strict=True)]
        for laws in (mixture.inputs, mixture.inputs[::-1])
    )
    rest = [*(x.log_density() for x in own + other), *(x.on("log_odds").value for x in other)]
    return Kernel([*values.values()], [], [weight, 1 - weight, *rest])


def may_be_chance(units: Any, gain: Any, n: Any) -> Any:
    """Tell whether a narrow cluster is small, or adds no more to log L than the best of n may."""
    return (units < _FEW_UNITS) | (gain < np.log(n) + _LUCK)


def _distinct(ordered: Floats) -> Floats:
    return ordered[np.diff(ordered, prepend=-np.inf) > _SAME_VALUE]


def _gaps(values: Floats, others: Floats, skip: int) -> Floats:
    """Return the way from each value to the `skip`-th of the `others`, on the nearer side."""
    padded = np.r_[np.full(skip, -np.inf), others, np.full(skip, np.inf)]
    place = np.searchsorted(others, values, side="right") - 1
    return np.minimum(values - padded[place], padded[place + 2 * skip] - values)


def _cells(records: Records, log_times: Floats, coefficients: int = 0) -> tuple[Floats, Floats]:
    """Return each distinct exact log time, and half of the way to its nearest neighbour."""
    everything, exact = _distinct(np.sort(log_times)), np.sort(log_times[records.is_exact])
    gap = nearest = _gaps(exact, everything, 1)
    if coefficients:
        # A regression can bring one residual for each coefficient as close to another as it likes.
        gap = _gaps(exact, everything, skip := 1 + coefficients)
        # So many neighbours on, there may be an outlier, beside which any density is a spike.
        bulk = failures if len(failures := _distinct(exact)) > skip else everything
        if len(bulk) > (count := max(skip, len(bulk) // 2)):
            gap = np.minimum(gap, np.maximum(nearest, (bulk[count:] - bulk[:-count]).min()))
    return exact, np.where(np.isfinite(gap), gap, 1.0) / 2


class SpikeTest:
    """Compares the density at each value with its mean over a cell around it, on the log scale."""

    def __init__(self, model: Model, samples: Sequence[Records], method: str) -> None:
        self._model, self._samples = model, samples
        self._kernel = _kernel(model.baseline, model.law_names)
        self._length = max(int(records.is_exact.sum()) for records in samples)
        if model.family._law.threshold and not chases_the_threshold(samples[0], method):
            # The density may rightly have a pole there.
            self._length = 0
        self._is_regression = bool(model.blocks)
        if self._length and not self._is_regression:
            self._layout = self._lay_out([_cells(x, x.log_times) for x in samples])

    def _lay_out(self, cells: Sequence[tuple[Floats, Floats]]) -> tuple[Columns, Floats]:
        centres, halves = np.full((2, len(cells), self._length), np.nan)
        for index, (centre, half) in enumerate(cells):
            centres[index, : len(centre)], halves[index, : len(half)] = centre, half
        times = np.concatenate(centres + _OFFSETS * halves, axis=1)
        return Columns(np.nan_to_num(times)[None]), np.log(2 * halves * _OFFSETS[:2:-1])

    def __call__(self, values: Floats, samples: Any) -> Any:
        """Mark the rows of parameters that are spikes on their samples."""
        found = np.zeros(len(values), dtype=bool)
        if self._length:
            rows = max(_VALUES_AT_ONCE // (len(_OFFSETS) * self._length), 1)
            with np.errstate(all="ignore"):
                for start in range(0, len(values), rows):
                    part = slice(start, start + rows)
                    found[part] = self._test(values[part], samples[part])
                found |= self._has_reached_a_failure(values, samples)
        return found | self._has_chance_cluster(values, samples)

    def _has_reached_a_failure(self, values: Floats, samples: Any) -> Any:
        """Mark the rows whose threshold has closed in on an exact time."""
        model, found = self._model, np.zeros(len(values), dtype=bool)
        for sample in np.unique(samples) if model.family._law.threshold else ():
            records, own = self._samples[sample], values[samples == sample]
            if (times := records.lower[records.is_exact]).size:
                shifts = model.shifts(own, records.covariates[records.is_exact])
                gaps = times - model.law_at(own, shifts)._lower_end.reshape(len(own), -1)
                least = np.maximum(_REACHED * np.median(gaps, axis=1)[:, None], _ROUNDING * times)
                found[samples == sample] = (gaps < least).any(axis=1)
        return found

    def _has_chance_cluster(self, values: Floats, samples: Any) -> Any:
        """Mark the rows in which a mixture spends a component on a few close values."""
        names, found = self._model.law_names, np.zeros(len(values), dtype=bool)
        for mixture in self._model.baseline._law._parts(Mixture):
            out = _components_kernel(mixture, names)(values[:, : len(names)])
            shares, densities, beneath, log_odds = out.T.reshape(4, 2, -1)
            units = shares * (n := np.array([x.n for x in self._samples])[samples])
            with np.errstate(all="ignore"):
                narrower = np.exp(densities - densities[::-1])
                # A peak's mean height over the other component, and what that adds to log L.
                height = shares / shares[::-1] * np.exp(densities - beneath) / np.sqrt(2)
                gain = units * ((1 + 1 / height) * np.log1p(height) - 1)
            is_inside = (narrower > NARROWER) & (np.abs(log_odds) < _WITHIN)
            is_chance = is_inside & may_be_chance(units, gain, n)
            # With hardly more units than parameters, a component can pass through them all.
            sizes = np.c_[[len(x.domains) for x in mixture.inputs]]
            found |= (is_chance | ((units < sizes + 0.5) & (narrower > _TIGHTER))).any(axis=0)
        return found

    def _has_narrow_row(self, values: Floats, records: Records) -> bool:
        """Tell whether some failure has a law of its own that has closed in on it."""
        model, matrix = self._model, records.covariates[records.is_exact]
        if model.structure.targets == ("time",):
            return False
        laws = model.at_origin(values), model.law_at(values, model.shifts(values, matrix))
        usual, own = (np.ptp(law._log_landmark(np.c_[[-1.0, 1.0]]), axis=0) for law in laws)
        return bool((own * _MAX_NARROWING < usual).any())

    def _test(self, values: Floats, samples: Any) -> Any:
        model, is_narrow = self._model, np.zeros(len(values), dtype=bool)
        if self._is_regression:
            effects = sum(len(term.grouping.levels) for term in model.groups)
            values, cells = np.c_[values, np.zeros((len(values), effects))], []
            for index, (row, sample) in enumerate(zip(values, samples, strict=True)):
                records = self._samples[sample]
                log_times = aligned(model, row, records.covariates, records.log_times)
                cells.append(_cells(records, log_times, len(model.coefficients)))
                is_narrow[index] = self._has_narrow_row(row, records)
            columns, log_widths = self._lay_out(cells)
            samples = np.arange(len(values))
        else:
            columns, log_widths = self._layout
        out = self._kernel(values[:, : len(self._model.law_names)], columns, samples)
        density, log_cdf, log_sf = out.reshape(len(values), 3, 5, -1).transpose(1, 2, 0, 3)
        log_odds = log_cdf - log_sf
        gap = log_odds[:2:-1] - log_odds[:2]
        log_mass = log_cdf[:2:-1] + log_sf[:2] + np.log(-np.expm1(-gap))
        excess = density[2] + log_widths[:, samples] - log_mass
        return is_narrow | ((excess > np.log(MAX_RATIO)) & (gap > 1e-10)).any(axis=(0, 2))

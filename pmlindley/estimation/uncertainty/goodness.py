"""Distances between a fitted law and the Kaplan-Meier estimate."""

from __future__ import annotations

import math
import warnings
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import kolmogorov, log_ndtr, ndtri_exp

from pmlindley.data.nonparametric import product_limit
from pmlindley.distributions.catalogue.index import families
from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.uncertainty import bootstrap
from pmlindley.estimation.uncertainty.cautions import InferenceWarning
from pmlindley.estimation.uncertainty.spread_distances import spread_distances, window_share
from pmlindley.model.alignment import on_one_law
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

_LABELS = {
    "ks": "Kolmogorov-Smirnov D",
    "ks_p": "its asymptotic p-value, which ignores the estimation and any ties",
    "cvm": "Cramér-von Mises W²",
    "ad": "Anderson-Darling A²",
    "cvm_star": "Chen and Balakrishnan's W*",
    "ad_star": "Chen and Balakrishnan's A*",
}
_TESTED = ("ks", "cvm", "ad")
_ROUNDING = 1e-6
_FAR_FEWER = 0.9
_HEAPED = (
    "The data have far more ties than any simulated sample. If times were recorded with mixed "
    "precision, or at inspections, that alone may reject the law: give those as intervals."
)


class GoodnessOfFit(dict[str, float]):
    """Statistics by name. One that is not defined is NaN, and `reasons` says why.

    After a bootstrap, `scheme` says how its samples were censored and recorded.
    """

    def __init__(self, values: dict[str, float], reasons: dict[str, str], scheme: str = "") -> None:
        super().__init__(values)
        self.reasons, self.scheme = reasons, scheme

    def __repr__(self) -> str:
        labels = _LABELS | {f"{x}_p_bootstrap": f"p-value of {x}, from refits" for x in _TESTED}
        lines = [
            f"{name:<16}{value:<11.5g}{self.reasons.get(name, labels[name])}"
            for name, value in self.items()
        ]
        return "\n".join(lines + [f"Scheme of the refits: {self.scheme}."] * bool(self.scheme))


def _distances(n: int, steps: Floats, log_cdf: Floats, log_sf: Floats) -> Floats:
    """Compare a step function with a CDF, from time zero to the last of the given times.

    `steps` has the function's value after each time but the last, which only ends the range.
    """
    cdf, height = np.r_[0.0, np.exp(log_cdf)], np.r_[0.0, steps]
    start, end = cdf[:-1] - height, cdf[1:] - height
    with np.errstate(invalid="ignore"):
        lower = np.where(height > 0, height**2 * np.diff(log_cdf, prepend=-np.inf), 0.0)
        upper = np.where(height < 1, (1 - height) ** 2 * np.diff(log_sf, prepend=0.0), 0.0)
    ks = max(np.abs(start).max(), np.abs(end).max())
    return np.array([ks, n * (end**3 - start**3).sum() / 3, n * ((lower - upper).sum() - cdf[-1])])


def _on_one_law(
    model: Model, records: Records, values: Floats
) -> tuple[Records, FrozenDistribution]:
    """Restate a sample as one from a single law, with no cutoff.

    Under cutoffs, a time becomes the quantile at its share of the unit's own window.
    """
    records, law = on_one_law(model, values, records)
    if not records.has_cutoff:
        return records, law
    shares = window_share(law, records, records.lower)
    law = families["Exponential"].freeze(1.0)
    with np.errstate(all="ignore"):
        times = law.ppf(shares.clip(1e-300, 1 - 1e-16)).clip(1e-300, 1e300)
    upper, entry = np.where(records.is_right, np.inf, times), np.zeros(len(times))
    return replace(records, lower=times, upper=upper, entry=entry, cutoff=entry + np.inf), law


def statistics(model: Model, records: Records, values: Floats) -> Floats:
    """Return KS, CvM and AD; in a regression, from each row's own F."""
    if records.has_intervals:
        return spread_distances(model, records, values)
    moved, law = _on_one_law(model, records, values)
    data = moved.lifetimes()
    times, _, _, survival = product_limit(data)
    times = np.r_[times, data.lower.max() if survival[-1] > 0 else np.inf]
    log_cdf, log_sf = law.logcdf(times), law.logsf(times)
    if origin := data.entry.min():
        log_sf = log_sf - law.logsf(origin)
        with np.errstate(divide="ignore"):
            log_cdf = np.log(-np.expm1(log_sf))
    return _distances(records.n, 1 - survival, log_cdf, log_sf)


def _untied(records: Records) -> float:
    """Return the number of distinct exact times for each such failure."""
    exact = records.is_exact
    return len(np.unique(records.lower[exact])) / max(records.counts[exact].sum(), 1)


def _with_ties(model: Model, records: Records, values: Floats) -> Floats:
    return np.r_[statistics(model, records, values), _untied(records)]


def _starred(model: Model, records: Records, values: Floats) -> Floats:
    """Standardise the normal scores first, and correct for the sample's size."""
    moved, law = on_one_law(model, values, records)
    times, n = moved.lower, records.n
    order = np.argsort(times)
    log_cdf, log_sf = law.logcdf(times[order]), law.logsf(times[order])
    scores = np.where(log_cdf < log_sf, ndtri_exp(log_cdf), -ndtri_exp(log_sf))
    counts = records.counts[order]
    scores = scores - counts @ scores / n
    with np.errstate(all="ignore"):
        scores = np.r_[scores / np.sqrt(counts @ scores**2 / (n - 1)), np.inf]
    _, cvm, ad = _distances(n, np.cumsum(counts) / n, log_ndtr(scores), log_ndtr(-scores))
    return np.array([cvm * (1 + 0.5 / n), ad * (1 + 0.75 / n + 2.25 / n**2)])


def assess(problem: LifetimeProblem, found: Estimate, plan: bootstrap.Plan | None) -> GoodnessOfFit:
    """Compute every statistic that is defined for a fit's data, and with a `plan` its p-value."""
    model, (records,), scheme = problem.model, problem.samples, ""
    p_values = [f"{name}_p_bootstrap" for name in _TESTED] if plan else []
    values = dict.fromkeys([*_LABELS, *p_values], math.nan)
    if not np.isfinite(found.objective):
        reason = "the fit has no estimate"
    elif records.is_one_sided:
        reason = f"not defined without a {'failure' if records.is_right.all() else 'survivor'}"
    else:
        observed = statistics(model, records, found.values)
        values.update(zip(_TESTED, observed.tolist(), strict=True))
        obstacle = "censoring or late entry" if not records.has_cutoff else "truncation"
        obstacle = "group effects" if model.groups else obstacle
        reason = f"defined only without {obstacle}; the bootstrap gives p-values"
        if records.is_exact.all() and not records.is_truncated and not model.groups:
            values["ks_p"] = float(kolmogorov(math.sqrt(records.n) * values["ks"]))
            values["cvm_star"], values["ad_star"] = _starred(model, records, found.values).tolist()
        if plan:
            scheme = plan.experiment.require_a_null().words
            draws = bootstrap.estimates(problem, found, plan, partial(_with_ties, model)).values
            # Where a model has a parameter for each cell, every distance is just rounding error.
            shares = bootstrap.p_values(observed - _ROUNDING, draws[:, :-1])
            if shares.min() < 0.1 and _untied(records) < _FAR_FEWER * draws[:, -1].min():
                warnings.warn(_HEAPED, InferenceWarning, stacklevel=3)
            values.update(zip(p_values, shares.tolist(), strict=True))
    reasons = {name: reason for name in values if math.isnan(values[name])}
    return GoodnessOfFit(values, reasons, scheme)

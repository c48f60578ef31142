"""The entry point of point estimation."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.constraints import Constraints, checked_values
from pmlindley.estimation.explanation import explain
from pmlindley.estimation.newton import solve_single_optimum
from pmlindley.estimation.objective import Objective
from pmlindley.estimation.one_sided import bound_scale, can_be_bounded
from pmlindley.estimation.problem import Problem
from pmlindley.estimation.records import require_information
from pmlindley.estimation.result import Estimate, Fit
from pmlindley.estimation.search import along_the_wall, search
from pmlindley.estimation.specification import Specification
from pmlindley.estimation.terms import require_method, terms_of
from pmlindley.estimation.verdict import judge

_FIRST = np.zeros(1, dtype=int)


def fit(
    data: Any,
    family: Any,
    method: str = "mle",
    *,
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float | None, float | None]] | None = None,
    start: Mapping[str, float] | None = None,
    formula: str | None = None,
) -> Fit:
    """Estimate a family's parameters by a global search, and say how far to trust them.

    Parameters
    ----------
    data : Lifetimes, DataFrame, CensoredData or array_like
        The sample. A plain array holds exact times; scikit-survival's structured one is read too.
    family : type of Family, or str
        A class, a name, an acronym, or a composition such as ``"Kumaraswamy(Weibull)"``.
    method : {"mle", "mps", "ls", "wls", "cvm", "ad", "rtad"}
        Maximum likelihood, maximum product of spacings, least squares, weighted least squares,
        or the Cramér-von Mises, Anderson-Darling or right-tail Anderson-Darling distance.
    fixed : mapping, optional
        Values at which to hold parameters or coefficients.
    bounds : mapping, optional
        A pair ``(lower, upper)`` for any parameter or coefficient; None leaves an end open.
    start : mapping, optional
        Values of some or all parameters, from which to search as well. None are needed.
    formula : str, optional
        Covariates of an accelerated-failure-time model, such as ``"age + sex"``.

    Returns
    -------
    Fit
        Read its `status` and `message` before its numbers. With no failures and every shape
        `fixed`, the status is ``boundary``, and the message bounds the scale.

    Raises
    ------
    ValueError
        If an argument is invalid, or the sample cannot determine the parameters.

    Examples
    --------
    >>> round(pml.fit(pml.datasets.load("glass_fibres"), "Weibull").loglik, 4)
    -15.2068
    """
    data, method = as_lifetimes(data, formula), require_method(method)
    spec = Specification.of(family, data, formula)
    constraints = Constraints.of(spec, fixed, bounds)
    first_guess = checked_values(spec, start, "start")
    constraints.require_inside(first_guess, "start")
    records = spec.records(data)
    free = [name for name in spec.names if name not in constraints.fixed]
    if records.is_one_sided and method == "mle" and can_be_bounded(spec, free):
        limit = bound_scale(Problem(spec, [records], method, constraints))
        return Fit(data, spec, method, constraints, limit)
    if free or method != "mle":
        require_information(records, spec.family.__name__, len(free))
    problem = Problem(spec, [records], method, constraints)
    extra = problem.chart.locate(first_guess)[None] if first_guess else None
    return Fit(data, spec, method, constraints, estimate(problem, extra))


def without_estimate(
    data: Lifetimes, spec: Specification, fixed: Mapping[str, float], reason: str
) -> Fit:
    """Stand in for the MLE of a sample that has none."""
    size, params = len(spec.names), dict.fromkeys(spec.names, np.nan) | dict(fixed)
    arrays = np.zeros((size, size)), np.empty((0, size))
    nothing = Estimate(params, np.inf, -np.inf, "failed", reason, list(spec.names), *arrays)
    return Fit(data, spec, "mle", Constraints.of(spec, fixed, None), nothing)


def estimate(problem: Problem, extra: Any = None, size: int = 1) -> Estimate:
    """Search a problem of one sample, and judge and explain the answer."""
    chart, spec = problem.chart, problem.spec
    verdicts = solve_single_optimum(problem) if size == 1 else None
    rivals, only_spikes = np.empty((0, chart.size)), False
    if verdicts is None:
        found = search(problem, extra, size)
        best = found.points[0, 0]
        best = best if found.only_spikes[0] else along_the_wall(problem, best)
        verdicts = judge(problem, best[None], _FIRST, found.only_spikes)
        rivals, only_spikes = (
            found.points[0, 1:][found.values[0, 1:] < np.inf],
            found.only_spikes[0],
        )
    with np.errstate(all="ignore"):
        message, undetermined, is_regular = explain(problem, verdicts, only_spikes)
        candidates = np.concatenate([verdicts.points, rivals])
        candidates = chart.parameters(candidates)
        variances, axes = np.linalg.eigh(np.nan_to_num(verdicts.covariance[0]))
        factor = chart.jacobian(verdicts.points)[0] @ (axes * np.sqrt(variances.clip(0)))
    params = dict(zip(spec.names, candidates[0].tolist(), strict=True))
    for name, ends in chart.constraints.bounds.items():
        params[name] = min(max(params[name], ends[0]), ends[1])
    value = float(verdicts.values[0])
    if problem.method == "mle":
        loglik = -value
    else:
        likelihood = Objective(chart, [terms_of(problem.samples[0], "mle")])
        loglik = -float(likelihood.at_parameters(candidates[:1], _FIRST)[0, 0])
    return Estimate(
        params=params | chart.constraints.fixed,
        objective=value * problem.objective.terms[0].unit,
        loglik=loglik,
        status=str(verdicts.status[0]),
        message=message,
        undetermined=undetermined,
        factor=factor if is_regular else np.zeros_like(factor),
        rivals=candidates[1:],
    )

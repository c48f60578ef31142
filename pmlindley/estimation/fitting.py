"""The entry point of point estimation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import cast, overload

import numpy as np
import pymc as pm

from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import ParameterError
from pmlindley.estimation.estimate import Estimate, estimate
from pmlindley.estimation.handbuilt.fitting import fit_model
from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.objectives.summands import require_method
from pmlindley.estimation.one_sided import bound_scale, can_be_bounded
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.result import Fit
from pmlindley.estimation.search.constraints import Constraints, checked_values
from pmlindley.hints import Bounds, Data, PyMCModel
from pmlindley.model.handbuilt.snapshot import Potentials, Snapshot
from pmlindley.model.model import Model
from pmlindley.model.records import TooLittleInformation, require_information
from pmlindley.model.regression import Formulas
from pmlindley.model.specification import (
    FamilyLike,
    categories_without_failures,
    moved_references,
    specify,
    warn_of_many_levels,
)
from pmlindley.native.kernel import Floats
from pmlindley.progress import show_progress
from pmlindley.wording import listed


@overload
def fit(
    data: PyMCModel,
    family: None = None,
    method: str = "mle",
    *,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    start: Mapping[str, float] | None = None,
    potentials: Potentials = None,
) -> ModelFit: ...
@overload
def fit(
    data: Data,
    family: FamilyLike,
    method: str = "mle",
    *,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    start: Mapping[str, float] | None = None,
    formula: Formulas = None,
) -> Fit: ...
def fit(
    data: Data | PyMCModel,
    family: FamilyLike | None = None,
    method: str = "mle",
    *,
    fixed: Mapping[str, float] | None = None,
    bounds: Bounds | None = None,
    start: Mapping[str, float] | None = None,
    formula: Formulas = None,
    potentials: Potentials = None,
) -> Fit:
    """Estimate a family's parameters by a global search, and say how far to trust them.

    Parameters
    ----------
    data : Lifetimes, DataFrame, CensoredData, array_like or pymc.Model
        The sample. A plain array holds exact times; scikit-survival's structured one is read too.
        A PyMC model takes no family: its observed variables' likelihood is maximised over its free
        variables, whose priors give only domains and places to start.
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
    formula : str or list of str, optional
        Covariates, and what they act on: ``"age + sex"`` stretches time, ``"hazard ~ age"`` and
        ``"odds ~ age"`` give proportional hazards and odds, and ``"alpha ~ sex"`` moves a
        parameter. Terms may be ``offset(x)``, ``bs(x, df=4)``, ``cr(x, df=4)``, and one
        ``(1 | column)``, whose normal group effects are integrated out.
    potentials : {"prior", "likelihood"} or mapping, optional
        What a PyMC model's `pm.Potential` terms are: one word for all, or one for each by name.

    Returns
    -------
    Fit, or its subclass ModelFit for a PyMC model
        Read its `status` and `message` before its numbers. With no failures and every shape
        `fixed`, the status is ``boundary``, and the message bounds the scale.

    Raises
    ------
    ValueError
        If an argument is invalid, or the sample cannot determine the parameters.

    Examples
    --------
    >>> import pmlindley as pml
    >>> fit = pml.fit(pml.datasets.load("glass_fibres"), "Weibull")
    >>> fit.status, round(fit.loglik, 2)
    ('converged', -15.21)
    >>> {name: round(value, 2) for name, value in fit.params.items()}
    {'alpha': 5.78, 'beta': 1.63}

    With covariates, a coefficient is the log of the factor by which they stretch the lifetime.

    >>> lung = pml.datasets.load("lung_cancer")
    >>> round(pml.fit(lung, "Weibull", formula="age + sex").params["sex[T.male]"], 2)
    -0.38
    """
    method = require_method(method)
    unsuited = {"family": family, "formula": formula, "method": None if method == "mle" else method}
    if is_hand_built(data, potentials, **unsuited):
        return fit_model(Snapshot(data, potentials), fixed, bounds, start)
    data = as_lifetimes(data, formula)
    model = specify(cast("FamilyLike", family), data, formula)
    require_one_grouping(model)
    constraints = Constraints.of(model, fixed, bounds)
    first_guess = checked_values(model, start, "start")
    constraints.require_inside(first_guess, "start")
    records = model.records(data)
    free = [name for name in model.names if name not in constraints.fixed]
    if records.is_one_sided and method == "mle" and can_be_bounded(model, free):
        limit = bound_scale(LifetimeProblem(model, [records], method, constraints))
        return Fit(data, model, method, constraints, limit)
    if free or method != "mle":
        require_information(records, model.family.__name__, len(free))
    warn_of_many_levels(model, data)
    problem = LifetimeProblem(model, [records], method, constraints)
    extra = problem.coordinates.locate(first_guess)[None] if first_guess else None
    found = _with_progress(problem, extra) if problem.is_costly else estimate(problem, extra)
    if model.regressions:
        found = _with_remarks(found, model, data, constraints)
    return Fit(data, model, method, constraints, found)


def is_hand_built(data: object, potentials: Potentials, **for_samples: object) -> bool:
    """Tell a PyMC model from a sample, and refuse the arguments that belong to the other."""
    if not isinstance(data, pm.Model):
        if potentials is not None:
            raise ValueError("potentials belongs to a PyMC model, and this is a sample")
        if for_samples["family"] is None:
            raise ParameterError('a sample needs a family, such as "Weibull"')
        return False
    if given := [name for name, value in for_samples.items() if value is not None]:
        raise ValueError(
            f"a PyMC model has its own likelihood and priors; leave out {listed(given)}"
        )
    return True


class TooManyGroupings(TooLittleInformation):
    """A model's group effects cannot be integrated out one group at a time."""


def require_one_grouping(model: Model) -> None:
    """Refuse a model that only NUTS can fit."""
    if len(model.groups) > 1:
        terms = listed(f"(1 | {term.grouping.column})" for term in model.groups)
        raise TooManyGroupings(
            f"maximum likelihood integrates out one group term, and there are {terms}",
            "NUTS takes any number: use pml.sample, or pmlindley fit --bayes",
        )


def _with_progress(problem: LifetimeProblem, extra: Floats | None) -> Estimate:
    title = f"Fitting {len(problem.model.names)} parameters of {problem.model.owner}, step"
    with show_progress(title, None) as advance:
        problem.objective.on_step = partial(advance, 1, "")
        return estimate(problem, extra)


def _with_remarks(found: Estimate, model: Model, data: Lifetimes, held: Constraints) -> Estimate:
    """Add what the design explains about a verdict."""
    remarks = [found.message, moved_references(model)]
    if found.status != "converged" and (empty := categories_without_failures(model, data)):
        remarks[0] = (
            f"{empty}, so the data bound the effect of each such category on one side only; merge "
            f"it with another, or use group effects or a posterior. {found.message}"
        )
    confined = [name for name in model.drifting if name in (*held.fixed, *held.bounds)]
    if confined and found.status == "failed":
        remarks.append(
            f"What is fixed or bounded ({listed(confined)}) is so at a row of zeros. If that lies "
            "far from the data, centre the covariates."
        )
    return replace(found, message=" ".join(filter(None, remarks)))


def without_estimate(data: Lifetimes, model: Model, fixed: Mapping[str, float], reason: str) -> Fit:
    """Stand in for the MLE of a sample that has none."""
    values = np.array([fixed.get(name, np.nan) for name in model.names])
    nothing = Estimate.without_errors(model.names, values, np.inf, "failed", reason)
    return Fit(data, model, "mle", Constraints.of(model, fixed, None), nothing)

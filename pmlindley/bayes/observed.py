"""Observes lifetimes in a PyMC model."""

from __future__ import annotations

import pymc as pm
import pytensor.tensor as pt
from pymc.util import check_dist_not_registered
from pytensor.tensor.random.op import RandomVariable

from pmlindley.data.conversion import as_lifetimes
from pmlindley.distributions.composition import compose
from pmlindley.distributions.random_variable import FamilyRV, by_name
from pmlindley.hints import Data
from pmlindley.laws.generators import Intercept
from pmlindley.laws.stable import Tensor
from pmlindley.model.causes import cause_codes
from pmlindley.model.observed.of_a_family import recorded_family
from pmlindley.model.observed.of_any_distribution import recorded_distribution
from pmlindley.model.observed.recording import Recording


def register(name: str, variable: Tensor, dims: str | None) -> Tensor:
    """Add a recorded variable to the model in context."""
    times = variable.owner.op.recording.times
    return pm.modelcontext(None).register_rv(variable, name, observed=times, dims=dims)


def observe(
    name: str,
    dist: Tensor,
    data: Data,
    *,
    shift: pt.TensorLike = 0.0,
    dims: str | None = None,
) -> Tensor:
    """Observe lifetimes in a PyMC model, with any mix of censoring, truncation and counts.

    The result is one observed variable with an entry for each unit, so LOO works. Its predictive
    draws are uncensored lifetimes, between each unit's entry and its cutoff. Once `pm.set_data`
    has changed the number of rows, there is one draw for each new row, with no entry or cutoff.

    Parameters
    ----------
    name : str
    dist : TensorVariable
        The ``.dist(...)`` of a family, or of any PyMC distribution with a ``logcdf``, such as
        `pm.Weibull` or a `pm.Mixture`. Each parameter is a scalar, or has a value for each row.
    data : Lifetimes or array_like
    shift : tensor_like, default 0
        The log of the factor that stretches each row's lifetime: an accelerated-failure-time
        model's linear predictor.
    dims : str, optional
        The name of the dimension of units.

    Returns
    -------
    TensorVariable

    Examples
    --------
    >>> import pmlindley as pml
    >>> import pymc as pm
    >>> data = pml.Lifetimes([10, 30, 60], event=[1, 1, 0])
    >>> with pm.Model() as model:
    ...     rate = pm.HalfNormal("rate", 1.0)
    ...     hours = pml.observe("hours", pm.Exponential.dist(rate), data)
    >>> round(pml.fit(model).params["rate"], 4)  # 2 failures in 100 hours
    0.02
    """
    op = getattr(getattr(dist, "owner", None), "op", None)
    if not isinstance(op, RandomVariable | pm.SymbolicRandomVariable):
        raise ValueError("dist must be an unnamed distribution, as pml.Weibull.dist(2, 10) is")
    check_dist_not_registered(dist)
    data = as_lifetimes(data)
    if not isinstance(op, FamilyRV):
        return register(name, recorded_distribution(dist, shift, Recording(data)), dims)
    family = compose(Intercept, op.family)
    recording = Recording(data, cause_codes(op.family, data))
    params = by_name(family, [shift, *dist.owner.inputs[2:]])
    return register(name, recorded_family(family, params, recording, op.family.__name__), dims)

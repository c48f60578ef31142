"""The median parameterisation, for users' own models."""

from __future__ import annotations

import pytensor.tensor as pt

from pmlindley.distributions.family import require_known
from pmlindley.distributions.lookup import resolve
from pmlindley.laws.coordinates import complete
from pmlindley.laws.stable import Tensor, real
from pmlindley.model.specification import FamilyLike


def parameters_from_median(
    family: FamilyLike, median: pt.TensorLike, **shapes: pt.TensorLike
) -> dict[str, Tensor]:
    """Solve a family's rate or scale from its median, differentiably.

    The median and the shapes are far less correlated than the papers' parameters, so NUTS
    samples them well, and a median is a quantity that one can put a prior on.

    Parameters
    ----------
    family : type of Family, or str
    median : tensor_like
        The median of the family itself.
    **shapes : tensor_like
        Every parameter but the one that sets the size of x.

    Returns
    -------
    dict of str to TensorVariable
        All the parameters, to pass on as keywords.

    Examples
    --------
    >>> import pmlindley as pml
    >>> import pymc as pm
    >>> params = pml.parameters_from_median(pml.PowerLindley, median=120.0, alpha=1.5)
    >>> round(float(pm.icdf(pml.PowerLindley.dist(**params), 0.5).eval()), 6)
    120.0
    """
    family = resolve(family)
    law, name = family._law, family.__name__
    if law.is_on_real_line:
        raise ValueError(f"{name} lies on the real line, and has a location in place of a scale")
    if not (law.scale_parameters and law.has_own_median) or any(
        x.other in law.scale_parameters for x in law.reparameterised
    ):
        remedy = f"use Scaled({name}), whose scale does" if law.is_proper else "it may have none"
        raise ValueError(f"no one parameter of {name} sets its median; {remedy}")
    require_known(name, family.parameters, shapes)
    wanted = [each for each in family.parameters if each not in law.scale_parameters]
    if shapes.keys() != set(wanted):
        raise ValueError(
            f"{name}: {law.scale_parameters[0]} is solved from the median, so give "
            f"{', '.join(wanted) or 'nothing else'}"
        )
    given = {key: real(value) for key, value in shapes.items()}
    values = complete(law, given | {law.scale_parameters[0]: pt.log(real(median))}, direct=wanted)
    return {key: values[key] for key in family.parameters}

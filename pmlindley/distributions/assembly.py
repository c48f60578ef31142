"""Builds the class of a composed family, once, from parts that are already classes.

A class's `_recipe` is the call that made it. Pickles and saved files hold that function's name.
"""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np

from pmlindley.distributions.definitions import check_definition
from pmlindley.distributions.family import Family, _FamilyType
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.law import HAZARD_SCALE, Competing, Law, distinct_names
from pmlindley.laws.scales import Scale
from pmlindley.laws.splines import spline_baseline
from pmlindley.laws.steps import chain

MAX_DEPTH = 16
#: For each scale of a spline, what its families' names begin with, and the chain's name for it.
SPLINE_SCALES: dict[str, tuple[str, Scale]] = {
    "hazard": ("Spline", HAZARD_SCALE),
    "odds": ("OddsSpline", "log_odds"),
}


def _new_family(name: str, law: Law, order: list[str], recipe: tuple[Any, ...]) -> type[Family]:
    depth = 1 + max((getattr(part, "_depth", 0) for part in recipe[1]), default=0)
    if depth > MAX_DEPTH:
        raise ValueError(f"a family may be nested at most {MAX_DEPTH} deep")
    listed = "".join(f"{x} : tensor_like of float\n    In {law.domains[x]}.\n" for x in order)
    namespace = {
        "__doc__": f"The law {law}.\n\nParameters\n----------\n{listed}",
        "__module__": __name__,
        "parameters": tuple(order),
        "_law": law,
        "_recipe": recipe,
        "_depth": depth,
    }
    family = _FamilyType(name, (Family,), namespace)
    # cloudpickle copies a class that it cannot find in its module, and ignores the recipe.
    while globals().setdefault(family.__qualname__, family) is not family:
        family.__qualname__ += "'"
    return family


@cache
def compose(step: type, inner: type[Family] | None = None, /) -> type[Family]:
    """Return the family of a baseline alone, or of a generator applied to `inner`."""
    check_definition(step)
    if inner is None:
        law = step()
        return _new_family(step.__name__, law, list(law.domains), (compose, (step,)))
    law = chain(step(), inner._law)
    order = [name for name in law.domains if name not in inner.parameters] + [*inner.parameters]
    return _new_family(f"{step.__name__}({inner.__name__})", law, order, (compose, (step, inner)))


def _side_by_side(inputs: tuple[type[Family], ...]) -> list[str]:
    order: list[str] = []
    for family in inputs:
        renamed = distinct_names(order, family._law.domains)
        order += [renamed.get(name, name) for name in family.parameters]
    return order


@cache
def series(*inputs: type[Family]) -> type[Family]:
    """Return the family whose hazard is the sum of those of `inputs`."""
    if len(inputs) < 2:
        raise ValueError("a series needs at least two families")
    name = f"Series({', '.join(family.__name__ for family in inputs)})"
    law = Competing(*(x._law for x in inputs))
    return _new_family(name, law, _side_by_side(inputs), (series, inputs))


@cache
def mixture(*inputs: type[Family]) -> type[Family]:
    """Return the family in which a share of the units has the first law, and the rest the other."""
    if len(inputs) != 2:
        raise ValueError("a mixture has two families; for more, let one of them be a mixture")
    first, second = inputs
    law = Mixture(first._law, second._law, are_alike=first is second)
    name = f"Mixture({first.__name__}, {second.__name__})"
    return _new_family(name, law, [law.weight, *_side_by_side(inputs)], (mixture, inputs))


@cache
def spline(knots: tuple[float, ...], scale: str, /) -> type[Family]:
    """Return the spline family with these knots, the outer two included."""
    prefix, own_scale = SPLINE_SCALES[scale]
    name = f"{prefix}{len(knots) - 2}"
    law = spline_baseline(name, np.log(knots), own_scale)()
    family = _new_family(name, law, list(law.domains), (spline, (knots, scale)))
    family.knots = knots
    return family

"""Makes new families from generators, baselines and other families."""

from __future__ import annotations

from functools import cache
from typing import Any

from pmlindley.distributions.definitions import check_definition
from pmlindley.distributions.family import Family, _FamilyType
from pmlindley.laws.law import Law, Series, distinct_names
from pmlindley.laws.steps import Baseline, Generator, chain, is_step

MAX_DEPTH = 16


def _family(part: Any) -> type[Family]:
    from pmlindley.distributions.lookup import resolve

    return _from_baseline(part) if is_step(part, Baseline) else resolve(part)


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
def _from_baseline(baseline: type[Baseline]) -> type[Family]:
    check_definition(baseline)
    law = baseline()
    return _new_family(baseline.__name__, law, list(law.domains), (compose, (baseline,)))


@cache
def _generated(generator: Any, inner: type[Family]) -> type[Family]:
    check_definition(generator)
    law = chain(generator(), inner._law)
    order = [name for name in law.domains if name not in inner.parameters] + [*inner.parameters]
    name = f"{generator.__name__}({inner.__name__})"
    return _new_family(name, law, order, (compose, (generator, inner)))


@cache
def _in_series(*inputs: type[Family]) -> type[Family]:
    order: list[str] = []
    for family in inputs:
        renamed = distinct_names(order, family._law.domains)
        order += [renamed.get(name, name) for name in family.parameters]
    name = f"Series({', '.join(family.__name__ for family in inputs)})"
    return _new_family(name, Series(*(x._law for x in inputs)), order, (series, inputs))


def compose(*parts: Any) -> type[Family]:
    """Apply generators to a family, and get a family like any other.

    Parameters
    ----------
    *parts
        Generators, outermost first, and then a family, its name, or a `Baseline` subclass.

    Returns
    -------
    type of Family
        Its parameters run outermost first. Where names clash, the innermost keeps the name and
        the next gets ``_2``, then ``_3``. The same parts always give the same class.

    Examples
    --------
    >>> pml.compose(pml.generators.MarshallOlkin, pml.Weibull).parameters
    ('p', 'alpha', 'beta')
    """
    from pmlindley.distributions.lookup import resolve_generator

    if not parts or is_step(parts[-1], Generator):
        raise ValueError("compose needs a family or a baseline last, after the generators")
    family = _family(parts[-1])
    for generator in reversed(parts[:-1]):
        family = _generated(resolve_generator(generator), family)
    return family


def series(*families: Any) -> type[Family]:
    """Return the family of the first failure among independent causes, whose hazards add.

    Parameters
    ----------
    *families
        Two or more families, their names, or `Baseline` subclasses.

    Returns
    -------
    type of Family
        Where names clash, the first keeps the name and the next gets ``_2``, then ``_3``.
    """
    if len(families) < 2:
        raise ValueError("a series needs at least two families")
    return _in_series(*map(_family, families))

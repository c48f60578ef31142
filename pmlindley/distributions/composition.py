"""Makes new families from generators, baselines and other families."""

from __future__ import annotations

from typing import Any

from pmlindley.distributions import assembly
from pmlindley.distributions.family import Family
from pmlindley.distributions.lookup import resolve, resolve_generator
from pmlindley.laws.steps import Generator, is_step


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
    if not parts or is_step(parts[-1], Generator):
        raise ValueError("compose needs a family or a baseline last, after the generators")
    family = resolve(parts[-1])
    for generator in reversed(parts[:-1]):
        family = assembly.compose(resolve_generator(generator), family)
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
    return assembly.series(*map(resolve, families))

"""Makes new families from generators, baselines and other families."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from pmlindley.distributions import assembly
from pmlindley.distributions.family import Family
from pmlindley.distributions.lookup import FamilyLike, resolve, resolve_generator
from pmlindley.distributions.named_law import NamedLaw
from pmlindley.distributions.properties.arguments import numbers
from pmlindley.laws.steps import Generator, is_step


def compose(*parts: type[Generator] | type[NamedLaw] | FamilyLike) -> type[Family]:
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
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.MarshallOlkin, pml.Weibull).parameters
    ('p', 'alpha', 'beta')
    """
    if not parts or is_step(parts[-1], Generator):
        raise ValueError("compose needs a family or a baseline last, after the generators")
    family = resolve(parts[-1])
    for generator in reversed(parts[:-1]):
        family = assembly.compose(resolve_generator(generator), family)
    return family


def series(*families: FamilyLike) -> type[Family]:
    """Return the family of the first failure among independent causes, whose hazards add.

    Parameters
    ----------
    *families
        Two or more families, their names, or `Baseline` subclasses.

    Returns
    -------
    type of Family
        Where names clash, the first keeps the name and the next gets ``_2``, then ``_3``.

    Examples
    --------
    >>> import pmlindley as pml
    >>> both = pml.series(pml.Weibull, pml.Exponential)
    >>> print(both.freeze(alpha=2, beta=10, lam=0.05).hazard([0, 5]).round(3))
    [0.05 0.15]
    """
    return assembly.series(*map(resolve, families))


def mixture(first: FamilyLike, second: FamilyLike) -> type[Family]:
    """Return the family in which a share ``w`` of the units has one law, and the rest another.

    Parameters
    ----------
    first, second
        Families, their names, or `Baseline` subclasses.

    Returns
    -------
    type of Family
        Its parameters are ``w`` and then those of both; where names clash, the second's get ``_2``.
        If both are one family, fits and posteriors give the first the smaller median.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.mixture(pml.Weibull, pml.LogNormal).parameters
    ('w', 'alpha', 'beta', 'mu', 'sigma')
    """
    return assembly.mixture(resolve(first), resolve(second))


def spline(knots: ArrayLike, scale: str = "hazard") -> type[Family]:
    """Return the spline family of Royston and Parmar (2002) with given knots.

    Where there are data, the names ``"Spline2"`` and ``"OddsSpline2"``, with any number of inner
    knots, take the knots from the failure times.

    Parameters
    ----------
    knots : array_like
        Increasing times: the two outer knots, and any inner ones between them.
    scale : {"hazard", "odds"}
        Whether the log cumulative hazard or the log-odds is a natural cubic spline in log time.

    Returns
    -------
    type of Family
        Its parameters are ``gamma0``, ``gamma1``, and one more for each inner knot. They must
        give a spline that increases everywhere. Its attribute ``knots`` has the knots.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.spline([1, 5, 20]).parameters
    ('gamma0', 'gamma1', 'gamma2')
    """
    if not isinstance(scale, str) or scale not in assembly.SPLINE_SCALES:
        raise ValueError(f"the scale of a spline is 'hazard' or 'odds', not {scale!r}")
    times = numbers("knots", knots, finite=True, positive=True)
    if times.ndim != 1 or len(times) < 2 or not (np.diff(np.log(times)) > 0).all():
        raise ValueError(f"knots must be two or more increasing times, and {knots!r} are not")
    return assembly.spline(tuple(times.tolist()), scale)

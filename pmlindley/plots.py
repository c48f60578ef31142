"""Plots that belong to no one object. Data, distributions and results have a `plot` method."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

    from pmlindley.distributions.frozen import FrozenDistribution
    from pmlindley.model.specification import FamilyLike

__all__ = ["distributions", "shape_surface"]


def distributions(
    laws: Iterable[FrozenDistribution],
    kind: str = "pdf",
    *,
    ax: Axes | None = None,
    at: ArrayLike | None = None,
    log: bool | None = None,
) -> Axes:
    """Draw several frozen distributions together, a labelled curve for each parameter set.

    Parameters
    ----------
    laws : iterable of FrozenDistribution
    kind : {"pdf", "survival", "hazard"}
    ax : matplotlib.axes.Axes, optional
    at : array_like, optional
        The times to draw; by default, those that hold 99% of every law.
    log : bool, optional
        Whether the axes are logarithmic; by default, if a tail is heavy.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pmlindley as pml
    >>> laws = [pml.Weibull.freeze(alpha=shape, beta=1) for shape in (0.8, 2)]
    >>> ax = pml.plots.distributions(laws, "hazard")
    >>> [line.get_label() for line in ax.lines]
    ['alpha = 0.8, beta = 1', 'alpha = 2, beta = 1']
    """
    from pmlindley.reporting.plots.distribution import plot_distributions

    given = list(laws) if isinstance(laws, Iterable) else [laws]
    return plot_distributions(given, kind, ax=ax, at=at, log=log)


def shape_surface(
    family: FamilyLike,
    x: tuple[str, ArrayLike],
    y: tuple[str, ArrayLike],
    fixed: Mapping[str, float] | None = None,
    kind: str = "skewness",
    *,
    measure: str = "moments",
    ax: Axes | None = None,
) -> Axes:
    """Draw a family's skewness or kurtosis over two of its parameters.

    Parameters
    ----------
    family : type of Family or str
    x, y : (str, array_like)
        A parameter's name and its values.
    fixed : mapping, optional
        The value of every other parameter.
    kind : {"skewness", "kurtosis"}
    measure : {"moments", "quantiles"}
        The skewness and excess kurtosis, blank where a moment diverges; or Bowley's skewness and
        Moors's kurtosis, which every law has.
    ax : matplotlib.axes.Axes, optional
        Axes with ``projection="3d"`` get a surface, and others filled contours.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import pmlindley as pml
    >>> x, y = ("alpha", [1, 2, 3]), ("beta", [0.5, 1, 2])
    >>> ax = pml.plots.shape_surface("PowerLindley", x, y, measure="quantiles")
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('alpha', 'beta')
    """
    from pmlindley.reporting.plots.distribution import plot_shape_surface

    return plot_shape_surface(family, x, y, fixed or {}, kind, measure, ax)

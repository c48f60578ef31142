"""The families for Bambi, which the extra ``pmlindley[bambi]`` installs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pmlindley.distributions.lookup import FamilyLike, resolve

if TYPE_CHECKING:
    import bambi

__all__ = ["family"]


def family(name: FamilyLike) -> bambi.Family:
    """Return a family for `bambi.Model`, whose formula then gives the log of the median.

    Parameters
    ----------
    name : type of Family, or str
        Any family in which one parameter sets the median.

    Returns
    -------
    bambi.Family
        Its parent parameter is ``median``. Each shape has the default prior of `sample`, and may
        have a formula of its own. ``compute_log_likelihood`` takes censored and truncated
        responses, so LOO works.

    Examples
    --------
    >>> import bambi
    >>> import pandas as pd
    >>> import pmlindley as pml
    >>> simulated = pd.DataFrame({"hours": [9.1, 7.4, 4.2, 3.3], "load": [1, 2, 3, 4]})
    >>> model = bambi.Model("hours ~ load", simulated, family=pml.bambi.family("Weibull"))
    >>> model.family.likelihood.parent
    'median'
    """
    try:
        from pmlindley.bayes.for_bambi import bambi_family
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"{error}; install pmlindley[bambi]", name=error.name) from error
    return bambi_family(resolve(name))

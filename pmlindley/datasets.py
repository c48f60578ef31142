"""Published data sets, each with its source and caveats."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pmlindley.data.catalogue import DATASETS as _DATASETS, DatasetInfo

if TYPE_CHECKING:
    from pmlindley.data.lifetimes import Lifetimes

__all__ = ["DatasetInfo", "info", "load", "names"]


def names() -> list[str]:
    """List the data sets.

    Returns
    -------
    list of str

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.datasets.names()[:3]
    ['glass_fibres', 'kevlar49', 'bladder_cancer']
    """
    return list(_DATASETS)


def info(name: str) -> DatasetInfo:
    """Describe a data set.

    Parameters
    ----------
    name : str
        One of `names`, in any letter case.

    Returns
    -------
    DatasetInfo
        With ``name``, ``description``, ``n``, ``unit``, ``source``, ``caveats`` and ``label``.

    Raises
    ------
    ValueError
        For an unknown name. The message gives the nearest ones.

    Examples
    --------
    >>> import pmlindley as pml
    >>> about = pml.datasets.info("guinea_pigs")
    >>> about.n, about.unit, about.source
    (72, 'days', 'Bjerkedal 1960')
    """
    key = str(name).strip().lower()
    if key in _DATASETS:
        return _DATASETS[key]
    import difflib

    nearest = difflib.get_close_matches(key, _DATASETS, n=3, cutoff=0.5)
    hint = (
        f"Did you mean {' or '.join(nearest)}?" if nearest else f"Choose from {', '.join(names())}."
    )
    raise ValueError(f"unknown data set {name!r}. {hint}")


def load(name: str) -> Lifetimes:
    """Load a data set.

    Parameters
    ----------
    name : str
        One of `names`, in any letter case.

    Returns
    -------
    Lifetimes

    Raises
    ------
    ValueError
        For an unknown name. The message gives the nearest ones.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.datasets.load("lung_cancer").describe()
    '228 units: 165 failed, 63 right censored'
    """
    from pmlindley.data.sample_files import load_sample

    return load_sample(info(name))

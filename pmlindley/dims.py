"""Every family for `pymc.dims`, under its own name.

Examples
--------
>>> import pymc as pm
>>> import pymc.dims as pmd
>>> import pmlindley as pml
>>> with pm.Model(coords={"batch": ["a", "b"]}):
...     life = pml.dims.Lindley("life", theta=pmd.LogNormal("theta", 0, 1, dims="batch"))
"""

from __future__ import annotations

from functools import cache
from typing import Any

from pymc.dims.distributions.core import DimDistribution, PositiveDimDistribution
from pytensor.xtensor.random import as_xrv

from pmlindley.distributions.catalogue.index import families
from pmlindley.distributions.family import Family, bind
from pmlindley.distributions.lookup import FamilyLike, resolve
from pmlindley.distributions.signatures import MODEL_OPTIONS, name_parameters

__all__ = ["family", *families]

_DIST_OPTIONS = dict.fromkeys(("dim_lengths", "core_dims", "rng"))
_OPTIONS = {"__new__": {**MODEL_OPTIONS, "model": None}, "dist": _DIST_OPTIONS}


class _DimFamily(DimDistribution):
    _family: type[Family]

    def __new__(cls, name: str, *args: Any, **kwargs: Any) -> Any:
        """Add a variable to the model in context."""
        return super().__new__(cls, name, *args, **kwargs)

    @classmethod
    def dist(cls, *args: Any, **kwargs: Any) -> Any:
        """Create an unnamed random variable, from the family's parameters."""
        own = {x: kwargs.pop(x) for x in _DIST_OPTIONS if x in kwargs}
        return super().dist([*bind(cls._family, args, kwargs).values()], **own)

    @classmethod
    def xrv_op(cls, *params: Any, **options: Any) -> Any:
        """Apply the family's own Op, along named dimensions."""
        core = cls._family.rv_op(*(x.values for x in params)).owner.op
        return as_xrv(core)(*params, **options)


@cache
def _of(law: type[Family]) -> type[_DimFamily]:
    bases = (_DimFamily,) if law._law.is_on_real_line else (_DimFamily, PositiveDimDistribution)
    made = type(law.__name__, bases, {"_family": law, "__doc__": law.__doc__})
    name_parameters(made, law.parameters, _OPTIONS)
    return made


def family(name: FamilyLike) -> type:
    """Return any family, a composition or your own too, as a distribution for `pymc.dims`.

    Parameters
    ----------
    name : type of Family, or str
        The family, or its name.

    Examples
    --------
    >>> import pymc as pm
    >>> import pmlindley as pml
    >>> with pm.Model(coords={"unit": range(3)}):
    ...     life = pml.dims.family("MO(Lindley)")("life", p=2.0, theta=0.5, dims="unit")
    >>> life.dims
    ('unit',)
    """
    return _of(resolve(name))


def __getattr__(name: str) -> type:
    if name not in families:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return family(name)


def __dir__() -> list[str]:
    return __all__

"""The base class that makes a chain into a PyMC distribution."""

from __future__ import annotations

import copyreg
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from types import MappingProxyType
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from pymc.distributions.continuous import PositiveContinuous
from pymc.distributions.distribution import DistributionMeta
from pymc.distributions.truncated import _truncated
from pytensor.tensor import TensorLike

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.random_variable import FamilyRV, random_variable
from pmlindley.distributions.roles import roles_of
from pmlindley.distributions.signatures import MODEL_OPTIONS, name_parameters, signature_of
from pmlindley.distributions.truncated import truncate
from pmlindley.hints import Flags
from pmlindley.laws.domains import Domain
from pmlindley.laws.law import Law
from pmlindley.laws.splines import Spline
from pmlindley.laws.stable import Tensor
from pmlindley.native.kernel import Floats

_SIZES = dict.fromkeys(("shape", "size"))
_OPTIONS = {"__new__": {**_SIZES, **MODEL_OPTIONS}, "dist": _SIZES | {"rng": None}, "freeze": {}}


class _FamilyType(DistributionMeta):
    def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> Any:
        family = super().__new__(cls, name, bases, namespace)
        family.rv_op = partial(random_variable, family)
        family.rv_op.ndim_supp = 0  # or PyMC builds every variable twice, to find out
        return family


# A composed class is in no module, so it is pickled as the call that makes it.
copyreg.pickle(_FamilyType, lambda family: vars(family).get("_recipe") or family.__qualname__)


class Family(PositiveContinuous, metaclass=_FamilyType):
    """A lifetime distribution: use a subclass as you would any PyMC distribution.

    Attributes
    ----------
    parameters : tuple of str
        The parameters' names, in positional order.
    domains : mapping of str to Domain
        Where each may lie. A joint constraint is in the class's docstring.
    roles : mapping of str to str
        What each does, such as "shape", "scale", "rate", "tilt" or "cured share". A "rate of x^k"
        multiplies that power of the time, and a "rate, shape" changes the shape as well. In a
        composition, a parameter has the role that it has in its own part.
    """

    parameters: ClassVar[tuple[str, ...]]
    domains: ClassVar[Mapping[str, Domain]]
    roles: ClassVar[Mapping[str, str]]
    _law: ClassVar[Law]
    _acronyms: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        if "_law" in vars(cls):
            cls.parameters = vars(cls).get("parameters", tuple(cls._law.domains))
            cls.domains = MappingProxyType({x: cls._law.domains[x] for x in cls.parameters})
            roles = roles_of(cls._law) | dict(vars(cls).get("roles", {}))
            cls.roles = MappingProxyType({x: roles[x] for x in cls.parameters})
            name_parameters(cls, cls.parameters, _OPTIONS)

    def __new__(cls, name: str, *args: Any, **kwargs: Any) -> Any:
        """Add a variable to the model in context."""
        if "shape" in cls.parameters[len(args) :]:
            # PyMC would take this parameter for the variable's own shape.
            named = {x: kwargs.pop(x) for x in cls.parameters if x in kwargs}
            args = tuple(bind(cls, args, named).values())
        return super().__new__(cls, name, *args, **kwargs)

    @classmethod
    def dist(cls, *args: TensorLike, **kwargs: Any) -> Tensor:
        """Create an unnamed random variable, for `pm.logp`, `pm.draw` or `pm.Censored`.

        Parameters
        ----------
        *args, **kwargs : tensor_like of float
            The family's parameters, by position or by name.
        shape, size : int or tuple of int, optional
            The shape of the variable; by default, that of the parameters.
        rng : shared random generator, optional
            PyTensor's source of the draws.

        Examples
        --------
        >>> import pmlindley as pml
        >>> pml.Weibull.dist(alpha=2.0, beta=10.0, shape=3).type.shape
        (3,)
        """
        named = {name: kwargs.pop(name) for name in cls.parameters[len(args) :] if name in kwargs}
        unknown = kwargs.keys() - {"shape", "size", "rng", "dims", "initval", "return_next_rng"}
        bound = bind(cls, args, named | {name: kwargs[name] for name in unknown})
        return super().dist(list(bound.values()), **kwargs)

    @classmethod
    def freeze(cls, *args: ArrayLike, **kwargs: ArrayLike) -> FrozenDistribution:
        """Fix the parameters, and get a distribution that takes and returns NumPy arrays.

        Parameters
        ----------
        *args, **kwargs : array_like
            The parameters. They broadcast with each other and with every method's arguments.

        Raises
        ------
        ValueError
            If a parameter is missing, unknown or outside its domain.

        Examples
        --------
        >>> import pmlindley as pml
        >>> print(pml.Weibull.freeze(alpha=2.0, beta=10.0).sf([5, 10]).round(4))
        [0.7788 0.3679]
        """
        return FrozenFamily(cls, validated(cls, bind(cls, args, kwargs)))._in_full()


Family.register(FamilyRV)
_truncated.register(FamilyRV, truncate)


class ParameterError(ValueError, TypeError):
    """A call names the wrong parameters. PyMC raises TypeError for that, and we ValueError."""


def bind(family: type[Family], args: Sequence[Any], kwargs: Mapping[str, Any]) -> dict[str, Any]:
    """Match arguments to a family's parameters."""
    signature = signature_of(family.parameters)
    require_known(family.__name__, family.parameters, kwargs)
    try:
        return dict(signature.bind(*args, **kwargs).arguments)
    except TypeError as error:
        raise ParameterError(f"{family.__name__}{signature}: {error}") from None


def require_known(
    owner: str, known: Collection[str], names: Iterable[str], option: str = ""
) -> None:
    """Refuse names that are not among `known`; `option` says where they were given."""
    if unknown := [repr(name) for name in names if name not in known]:
        raise ParameterError(
            f"{option and option + ': '}{owner} has no parameter {', '.join(unknown)}; "
            f"it has {', '.join(known)}"
        )


def validated(family: type[Family], values: Mapping[str, object]) -> dict[str, Floats]:
    """Copy some or all of a family's parameters into arrays, refusing invalid ones."""
    arrays = {}
    for name, value in values.items():
        try:
            arrays[name] = np.array(value, dtype=float)
        except (TypeError, ValueError):
            raise ValueError(f"{family.__name__}: {name} = {value!r} is not a number") from None
        domain = family.domains[name]
        _require(family, name, arrays[name], domain._contains(arrays[name]), str(domain))
    try:
        np.broadcast_shapes(*(array.shape for array in arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise ValueError(f"{family.__name__}: the shapes do not broadcast: {shapes}") from None
    for link in family._law.reparameterised:
        if link.name in arrays and link.other in arrays and not link.is_kept:
            with np.errstate(divide="ignore"):
                shape = link.to_shape(arrays[link.name], arrays[link.other])
            _require(family, link.name, arrays[link.name], shape > 0, str(link))
    for spline in family._law._parts(Spline):
        if arrays.keys() >= set(spline.coefficients):
            with np.errstate(all="ignore"):
                if not all((slope > 0).all() for slope in spline.to_slopes(arrays)):
                    raise ValueError(f"{family.__name__} requires that {spline.constraint}")
    return arrays


def _require(family: type[Family], name: str, values: Floats, valid: Flags, domain: str) -> None:
    if not np.all(valid):
        value = np.broadcast_to(values, np.shape(valid))[~valid].flat[0]
        raise ValueError(
            f"{family.__name__}: {name} = {value:.10g} is outside its domain, {domain}"
        )

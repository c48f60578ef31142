"""The incomplete gamma and beta functions on the log-odds scale, as PyTensor Ops.

PyTensor's own versions underflow in the tails and have inexact gradients in their shapes.
The numerics are in `incomplete_series`, which is imported, with Numba, only on first use.
"""

import hashlib
import inspect
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any

import pytensor.scalar as ps
import pytensor.tensor as pt
from pytensor import config
from pytensor.gradient import grad_not_implemented
from pytensor.graph.basic import Apply, Variable
from pytensor.scalar.basic import ScalarOp
from pytensor.tensor import TensorLike, TensorVariable
from pytensor.tensor.elemwise import Elemwise

from pmlindley.laws.backends import with_backend

__all__ = ["IncompleteOp", "beta_log_odds", "beta_log_slope", "gamma_log_odds", "gamma_log_slope"]

_C_LOOKUP = """
#ifndef PMLINDLEY_ENTRY
#define PMLINDLEY_ENTRY
static void *pmlindley_entry(const char *name) {
    PyObject *module = PyImport_ImportModule("pmlindley.laws.incomplete");
    PyObject *address = module ? PyObject_CallMethod(module, "_address", "s", name) : NULL;
    void *entry = address ? PyLong_AsVoidPtr(address) : NULL;
    Py_XDECREF(module);
    Py_XDECREF(address);
    return entry;
}
#endif
"""


@cache
def _series() -> ModuleType:
    from pmlindley.laws import incomplete_series

    return incomplete_series


def _address(name: str) -> int:
    return _series().c_function(name).address


class IncompleteOp(ScalarOp):
    """One entry point of `incomplete_series`, as a scalar Op from float64 to float64.

    Parameters
    ----------
    name : str
        The entry point.
    nin : int
        Its number of arguments.
    """

    def __init__(self, name: str, nin: int) -> None:
        super().__init__()
        self.output_types_preference = None  # PyTensor 2's rewrites read it from every scalar Op.
        self.name = name
        self.nin = nin

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IncompleteOp) and self.name == other.name

    def __hash__(self) -> int:
        return hash((IncompleteOp, self.name))

    def shared_pass(self) -> tuple[int, tuple[float, ...], int]:
        """Describe this as one of the four results of a pass, which other Ops may share.

        Return the address of ``void f(inputs..., direction..., double *results)``, valid for the
        life of the process, the direction, and this Op's place among the results.
        """
        function, _, result, *derivative = self.name.split("_")
        arguments = {"gamma": ("ds", "dv"), "beta": ("da", "db", "dz")}[function]
        direction = tuple(float(name in derivative) for name in arguments)
        return _address(f"{function}_pass"), direction, (result == "slope") + 2 * any(direction)

    def make_node(self, *inputs: Any) -> Apply:
        """Apply the Op to scalars."""
        return Apply(self, [ps.as_scalar(value) for value in inputs], [ps.float64()])

    def output_types(self, types: Sequence[Any]) -> list[Any]:
        """Return the type of the one output."""
        return [ps.float64]

    def impl(self, *inputs: float) -> float:
        """Evaluate at one point."""
        return _series().c_function(self.name).ctypes(*inputs)

    def c_support_code(self, **kwargs: object) -> str:
        """Return C that asks for an entry point's address, which differs in every process."""
        return _C_LOOKUP

    def c_code(
        self,
        node: Apply,
        name: str,
        inputs: Sequence[str],
        outputs: Sequence[str],
        sub: Mapping[str, str],
    ) -> str:
        """Call the entry point from C."""
        if config.openmp:  # its threads cannot call into Python for the address
            raise NotImplementedError
        return f"""{{
            static void *entry = NULL;
            if (!entry && !(entry = pmlindley_entry("{self.name}"))) {{ {sub["fail"]} }}
            {outputs[0]} = ((double (*)({", ".join(["double"] * self.nin)})) entry)(
                {", ".join(inputs)});
        }}"""

    def c_code_cache_version(self) -> tuple[int, ...]:
        """Let PyTensor cache the C code."""
        return (1,)

    def pullback(
        self, inputs: Sequence[Variable], outputs: Sequence[Variable], seeds: Sequence[Variable]
    ) -> list[Variable]:
        """Return the gradient in each input."""
        if self not in _PARTIALS:
            return [grad_not_implemented(self, i, value) for i, value in enumerate(inputs)]
        return [seeds[0] * partial for partial in _PARTIALS[self](*inputs)]

    if not hasattr(ScalarOp, "pullback"):  # PyTensor 2
        L_op = pullback


@with_backend("numba")
def _register_with_numba() -> None:
    from pytensor.link.numba.dispatch.basic import numba_njit, register_funcify_and_cache_key

    @register_funcify_and_cache_key(IncompleteOp)
    def funcify(op: IncompleteOp, node: Apply | None = None, **kwargs: object) -> tuple[Any, str]:
        # PyTensor caches machine code under this key, so it must change with the numerics.
        key = hashlib.sha256((op.name + inspect.getsource(_series())).encode()).hexdigest()
        return numba_njit(getattr(_series(), op.name)), key


@with_backend("jax")
def _refuse_jax() -> None:
    from pytensor.link.jax.dispatch import jax_funcify

    @jax_funcify.register(IncompleteOp)
    def funcify(op: IncompleteOp, **kwargs: object) -> None:
        raise NotImplementedError(
            f"pmlindley's incomplete {op.name.split('_')[0]} function has no JAX form; "
            'use nuts_sampler="nutpie" or "pymc", on the Numba or the C backend'
        )


_gamma_odds = IncompleteOp("gamma_log_odds", 2)
_gamma_odds_ds = IncompleteOp("gamma_log_odds_ds", 2)
_gamma_slope = IncompleteOp("gamma_log_slope", 2)
_gamma_slope_ds = IncompleteOp("gamma_log_slope_ds", 2)
_gamma_slope_dv = IncompleteOp("gamma_log_slope_dv", 2)
_beta_odds = IncompleteOp("beta_log_odds", 3)
_beta_odds_da = IncompleteOp("beta_log_odds_da", 3)
_beta_slope = IncompleteOp("beta_log_slope", 3)
_beta_slope_da = IncompleteOp("beta_log_slope_da", 3)
_beta_slope_dz = IncompleteOp("beta_log_slope_dz", 3)

# Derivatives in b come from the mirror image: I_G(a, b) = 1 - I_(1 - G)(b, a).
_PARTIALS: dict[IncompleteOp, Callable[..., list[Variable]]] = {
    _gamma_odds: lambda s, v: [_gamma_odds_ds(s, v), ps.exp(_gamma_slope(s, v))],
    _gamma_slope: lambda s, v: [_gamma_slope_ds(s, v), _gamma_slope_dv(s, v)],
    _beta_odds: lambda a, b, z: [
        _beta_odds_da(a, b, z),
        -_beta_odds_da(b, a, -z),
        ps.exp(_beta_slope(a, b, z)),
    ],
    _beta_slope: lambda a, b, z: [
        _beta_slope_da(a, b, z),
        _beta_slope_da(b, a, -z),
        _beta_slope_dz(a, b, z),
    ],
}


def _elementwise(op: IncompleteOp, *inputs: TensorLike) -> TensorVariable:
    return Elemwise(op)(*[pt.as_tensor_variable(value).astype("float64") for value in inputs])


def gamma_log_odds(s: TensorLike, v: TensorLike) -> TensorVariable:
    """Return log(P / Q) of the regularised incomplete gamma function.

    Parameters
    ----------
    s : tensor_like
        The shape. The result is NaN unless it is positive and finite.
    v : tensor_like
        The log of the argument.
    """
    return _elementwise(_gamma_odds, s, v)


def gamma_log_slope(s: TensorLike, v: TensorLike) -> TensorVariable:
    """Return the log of the derivative of `gamma_log_odds` in `v`."""
    return _elementwise(_gamma_slope, s, v)


def beta_log_odds(a: TensorLike, b: TensorLike, z: TensorLike) -> TensorVariable:
    """Return log(I / (1 - I)) of the regularised incomplete beta function.

    Parameters
    ----------
    a, b : tensor_like
        The shapes. The result is NaN unless both are positive and finite.
    z : tensor_like
        The log-odds of the argument.
    """
    return _elementwise(_beta_odds, a, b, z)


def beta_log_slope(a: TensorLike, b: TensorLike, z: TensorLike) -> TensorVariable:
    """Return the log of the derivative of `beta_log_odds` in `z`."""
    return _elementwise(_beta_slope, a, b, z)

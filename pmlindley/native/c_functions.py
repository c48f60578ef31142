"""Finds the C function behind a scalar operation that has no vector form.

A kernel never calls back into Python: ctypes would swallow a Ctrl-C there, and return garbage.
"""

from __future__ import annotations

import ctypes
import sys
from functools import cache
from typing import Any, NamedTuple

from pmlindley.native.expression import UnsupportedGraph

_IN_LIBM = {
    **{name: name.lower() for name in ("Sin", "Cos", "Tan", "Sinh", "Cosh", "Tanh", "Exp2")},
    **{name: name.lower() for name in ("Log2", "Log10", "Ceil", "Floor", "Trunc")},
    **{f"Arc{name}": f"a{name.lower()}" for name in ("Sin", "Cos", "Tan", "Tan2")},
    **{f"Arc{name}": f"a{name.lower()}" for name in ("Sinh", "Cosh", "Tanh")},
    "RoundHalfToEven": "rint",
    "RoundHalfAwayFromZero": "round",
}


class CFunction(NamedTuple):
    """A function of doubles. One from Cython takes an integer flag after them."""

    address: int
    is_cython: bool = False


def _from_libm(name: str) -> CFunction | None:
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    address = ctypes.cast(getattr(library, name, None), ctypes.c_void_p).value  # type: ignore[arg-type]
    return CFunction(address) if address else None


def _from_scipy(name: str, arity: int) -> CFunction | None:
    from scipy.special import cython_special

    wanted = f"double ({'double, ' * arity}int __pyx_skip_dispatch)".encode()
    api, obj, text = ctypes.pythonapi, ctypes.py_object, ctypes.c_char_p
    get_signature = ctypes.PYFUNCTYPE(text, obj)(("PyCapsule_GetName", api))
    get_pointer = ctypes.PYFUNCTYPE(ctypes.c_void_p, obj, text)(("PyCapsule_GetPointer", api))
    # A function of several types is exported once for each, under a numbered name.
    for key in (name, *(f"__pyx_fuse_{index}{name}" for index in range(3))):
        capsule = cython_special.__pyx_capi__.get(key)
        if capsule is not None and get_signature(capsule) == wanted:
            return CFunction(int(get_pointer(capsule, wanted)), is_cython=True)
    return None


@cache
def c_function(op: Any, arity: int) -> CFunction:
    """Return the C library's or SciPy's function for a PyTensor scalar Op."""
    found, numpy_name = None, (getattr(op, "nfunc_spec", None) or ("",))[0]
    if type(op).__name__ in _IN_LIBM:
        found = _from_libm(_IN_LIBM[type(op).__name__])
    elif numpy_name.startswith("scipy.special."):
        found = _from_scipy(numpy_name.removeprefix("scipy.special."), arity)
    if found is None:
        raise UnsupportedGraph(f"{type(op).__name__} has no C function to call")
    return found

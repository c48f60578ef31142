"""Tries out a user's baseline or generator, so that a mistake shows where it was made."""

from __future__ import annotations

import keyword
from functools import cache
from typing import Any

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.rewriting import restated
from pmlindley.laws.stable import real
from pmlindley.laws.steps import Baseline, Generator
from pmlindley.native.expression import UnsupportedGraph
from pmlindley.native.kernel import Floats, Kernel, elementwise
from pmlindley.native.lowering import require_elementwise

# Keywords of PyMC's distributions and of the steps' own methods, and variables of every model.
_RESERVED = {
    *("name", "shape", "size", "dims", "rng", "initval", "observed", "transform", "total_size"),
    *("default_transform", "return_next_rng", "cls", "self", "point", "log_x"),
    *("median", "baseline_median", "lifetime"),
}
_GRID = np.linspace(-2.1, 1.9, 9)
_FAR = np.array([-600.0, 600.0])


def _try_hook(step: Any, hook: str, at: Floats, trial: dict[str, Floats]) -> Floats:
    where = f"{type(step).__name__}.{hook}"
    x, arguments = pt.dvector(), {name: pt.dvector(name) for name in step.parameters}
    try:
        result = getattr(step, hook)(x, **arguments)
    except (TypeError, ValueError) as error:
        raise ValueError(
            f"{where} must take ({', '.join(['self', 'value', *arguments])}) and use "
            f"pytensor.tensor functions, with pt.switch for an if: {error}"
        ) from error
    if not isinstance(result, pt.TensorVariable | int | float):
        raise ValueError(f"{where} must return one PyTensor expression, not {result!r}")
    inputs = [x, *arguments.values()]
    (result,) = restated([real(result) + pt.zeros_like(x)], inputs)
    try:
        require_elementwise(result, inputs)
    except UnsupportedGraph as error:
        raise ValueError(f"{where} must work element by element: {error}") from None
    return elementwise(Kernel([], inputs, [result]), at, *trial.values())[0]


@cache
def check_definition(kind: type[Baseline] | type[Generator]) -> None:
    """Raise ValueError if a step that the package did not define fails at ordinary values."""
    if kind._is_built_in():
        return
    name = kind.__name__
    for parameter in kind.parameters:
        if parameter in _RESERVED or keyword.iskeyword(parameter) or not parameter.isidentifier():
            raise ValueError(f"{name}: a parameter cannot be called {parameter!r}")
    if not hasattr(kind, "forward"):
        raise ValueError(f"{name} must define forward")
    step, spots = kind(), pt.dvector()
    inside = [domain._constrain(spots) for domain in kind.parameters.values()]
    table = elementwise(Kernel([], [spots], [spots, *inside]), np.linspace(0.2, 0.5, len(inside)))
    trial = dict(zip(kind.parameters, np.diagonal(table[1:]), strict=True))
    listed = ", ".join(f"{key} = {value:.3g}" for key, value in trial.items())

    def require(holds: Any, what: str) -> None:
        if not np.all(holds):
            raise ValueError(f"{name}.{what}" + (f" (tried at {listed})" if trial else ""))

    at = np.concatenate([_GRID, _GRID - 1e-5, _GRID + 1e-5, _FAR])
    value, down, up, far = np.split(_try_hook(step, "forward", at, trial), np.r_[1:4] * len(_GRID))
    require(np.isfinite(value), "forward must be finite")
    require(np.diff(value) > 0, "forward must increase")
    one_sided = far[0] >= 0 or far[1] <= 0
    require(not one_sided, f"forward must run from -inf to inf, on the scale {kind.scale!r}")
    if hasattr(kind, "log_slope"):
        with np.errstate(over="ignore"):
            slope = np.exp(_try_hook(step, "log_slope", _GRID, trial))
        agrees = np.isclose(slope, (up - down) / 2e-5, rtol=1e-3)
        require(agrees, "log_slope must be the log of the derivative of forward")
    if hasattr(kind, "inverse"):
        back = _try_hook(step, "inverse", value, trial)
        require(np.isclose(back, _GRID, atol=1e-5), "inverse must undo forward")

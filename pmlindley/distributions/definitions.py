"""Tries out a user's baseline or generator, for its mistakes and for its parameters' roles."""

from __future__ import annotations

import keyword
from collections.abc import Mapping
from functools import cache

import numpy as np
import pytensor.tensor as pt
from numpy.typing import ArrayLike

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


def _try_hook(
    step: Baseline | Generator, hook: str, at: Floats, trial: Mapping[str, ArrayLike]
) -> Floats:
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


def _ordinary_values(kind: type[Baseline] | type[Generator]) -> dict[str, float]:
    spots = np.linspace(0.2, 0.5, len(kind.parameters))
    pairs = zip(kind.parameters.items(), spots, strict=True)
    return {name: float(domain._constrain(spot)) for (name, domain), spot in pairs}


@cache
def check_definition(kind: type[Baseline] | type[Generator]) -> None:
    """Raise ValueError if a step that the package did not define fails at ordinary values."""
    if kind._is_built_in():
        return
    name = kind.__name__
    for parameter in kind.parameters:
        if parameter in _RESERVED or keyword.iskeyword(parameter) or not parameter.isidentifier():
            raise ValueError(f"{name}: a parameter cannot be called {parameter!r}")
    if not isinstance(kind.roles, Mapping) or not all(
        isinstance(x, str) for x in kind.roles.values()
    ):
        raise ValueError(f"{name}.roles must map parameters to words, such as 'shape'")
    if not hasattr(kind, "forward"):
        raise ValueError(f"{name} must define forward")
    step, trial = kind(), _ordinary_values(kind)
    listed = ", ".join(f"{key} = {value:.3g}" for key, value in trial.items())

    def require(holds: ArrayLike, what: str) -> None:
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


@cache
def measured_roles(kind: type[Baseline]) -> dict[str, str]:
    """Find the parameter that makes up for a change in the unit of time, all by itself.

    The others then have no unit, and are shapes. Without one, their roles are left blank.
    """
    trial, unit = _ordinary_values(kind), 1.25
    rows, guesses = [trial], []
    for name, value in trial.items():
        moves = {"scale": value * unit, "rate": value / unit, "log scale": value + np.log(unit)}
        rows += [trial | {name: moved} for moved in moves.values()]
        guesses += [{name: role} for role in moves]
    log_x = _GRID + np.log(unit) * (np.arange(len(rows)) > 0)[:, None]
    columns = {name: [[row[name]] for row in rows] for name in trial}
    before, *after = _try_hook(kind(), "forward", log_x, columns)
    for guess, values in zip(guesses, after, strict=True):
        if np.allclose(values, before, rtol=1e-9, atol=1e-9):
            return dict.fromkeys(trial, "shape") | guess
    return {name: "level" if name == kind.level else "" for name in trial}

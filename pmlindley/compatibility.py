"""Every difference between PyMC 5 with ArviZ 0.23 and PyMC 6 with ArviZ 1."""

from __future__ import annotations

from typing import Any

import pymc as pm

PYMC_6 = int(pm.__version__.split(".")[0]) >= 6


def draw_with_next_rng(op: Any, *params: Any, size: Any, rng: Any) -> tuple[Any, Any]:
    """Apply a PyTensor random variable, and return its next generator and its draws."""
    if PYMC_6:
        return tuple(op(*params, size=size, rng=rng, return_next_rng=True))
    return tuple(op(*params, size=size, rng=rng).owner.outputs)


def resized_like_builtins(result: Any, size: Any) -> Any:
    """Broadcast a log-probability to its variable's size, where PyMC's own distributions do."""
    resize = getattr(pm.distributions.shape_utils, "maybe_resize", None)
    return result if resize is None else resize(result, size)

"""Lets a result offer `.plot()` and `.report()` without importing the layer that draws.

Results never depend on how they are shown, and matplotlib loads only when something is drawn.
"""

from __future__ import annotations

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any


def presenter(name: str) -> Callable[..., Any]:
    """Return the function that `name`, as ``module:function``, has in `pmlindley.reporting`."""
    return resolve_name(f"pmlindley.reporting.{name}")

"""Describes a law by its shapes and its median, which searches and samplers find far easier."""

from __future__ import annotations

from collections.abc import Collection

from pmlindley.laws.law import Law, Values, solve_levels
from pmlindley.laws.stable import Tensor, real


def complete(
    law: Law, given: Values, direct: Collection[str], log_odds: Tensor = 0.0
) -> dict[str, Tensor]:
    """Return every parameter of `law`.

    `given` holds, under each level's name, the log of its median; under each linked parameter's
    name, its shape; and the other parameters themselves. So it does for names in `direct`.
    With `log_odds`, another quantile takes the median's place.
    """
    shapes = dict(given)
    solved = [name for name in law.levels if name not in direct]
    for link in law.links:
        if link.name in direct:
            # A shape that depends on the level cannot help to solve it; any constant will do.
            circular = link.other in solved
            shapes[link.name] = (
                real(1.0) if circular else link.to_shape(given[link.name], given[link.other])
            )
    log_times = [given[name] for name in law.levels]
    levels = solve_levels(law, log_times, shapes, log_odds) if solved else {}
    values = {**given, **{name: levels[name] for name in solved}}
    for link in law.links:
        if link.name not in direct:
            values[link.name] = link.from_shape(given[link.name], values[link.other])
    return values

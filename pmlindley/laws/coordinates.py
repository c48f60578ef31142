"""Describes a law by its shapes and its median, which searches and samplers find far easier."""

from __future__ import annotations

from collections.abc import Collection

from pmlindley.laws.law import Law, Values, solve_scale_parameters
from pmlindley.laws.stable import Tensor, real


def complete(
    law: Law, given: Values, direct: Collection[str], log_odds: Tensor = 0.0
) -> dict[str, Tensor]:
    """Return every parameter of `law`.

    `given` holds the log of a median for each scale parameter, its shape for each reparameterised
    one, and the other parameters themselves. So it does for names in `direct`.
    With `log_odds`, another quantile takes the median's place.
    """
    shapes = dict(given)
    solved = [name for name in law.scale_parameters if name not in direct]
    for each in law.reparameterised:
        if each.name in direct:
            # A shape that depends on the scale cannot help to solve it; any constant will do.
            circular = each.other in solved
            shapes[each.name] = (
                real(1.0) if circular else each.to_shape(given[each.name], given[each.other])
            )
    log_times = [given[name] for name in law.scale_parameters]
    found = solve_scale_parameters(law, log_times, shapes, log_odds) if solved else {}
    values = {**given, **{name: found[name] for name in solved}}
    for each in law.reparameterised:
        if each.name not in direct:
            values[each.name] = each.from_shape(given[each.name], values[each.other])
    return values

"""Describes a law by its shapes and its median, which searches and samplers find far easier."""

from __future__ import annotations

from collections.abc import Collection

from pmlindley.laws.law import Law, Values, solve_scale_parameters
from pmlindley.laws.splines import Spline
from pmlindley.laws.stable import Operand, Tensor, real


def free_splines(law: Law, direct: Collection[str]) -> list[Spline]:
    """List the splines that are described by slopes, since no coefficient is in `direct`."""
    return [x for x in law._parts(Spline) if not any(name in direct for name in x.coefficients)]


def complete(
    law: Law, given: Values, direct: Collection[str], log_odds: Operand = 0.0
) -> dict[str, Tensor]:
    """Return every parameter of `law`.

    `given` holds the log of a median for each scale parameter, its shape for each reparameterised
    one, slopes for the coefficients of `free_splines`, and the other parameters themselves. So it
    does for names in `direct`.
    With `log_odds`, another quantile takes the median's place.
    """
    for spline in free_splines(law, direct):
        given = {**given, **spline.from_slopes([given[name] for name in spline.coefficients])}
    shapes = dict(given)
    solved = [name for name in law.scale_parameters if name not in direct]
    for each in law.reparameterised:
        if each.is_kept and each.other not in law.scale_parameters:
            if each.name not in direct:
                shapes[each.name] = each.from_shape(given[each.name], given[each.other])
        elif each.name in direct:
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

"""Named parameters with their domains: all that a search or a sampler knows of a model's."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from pmlindley.laws.domains import Domain
from pmlindley.native.kernel import Floats

_LARGEST_LOG = 700.0


def stretch(domains: Iterable[Domain], values: Floats) -> Floats:
    """Differentiate some values in their unconstrained forms."""
    lower, upper = np.transpose([(x.lower, x.upper) for x in domains])
    with np.errstate(all="ignore"):
        slopes = 1 / (1 / (values - lower) + 1 / (upper - values))
    return np.where(np.isinf(lower) & np.isinf(upper), 1.0, slopes)


class Parameters:
    """The last axis of any `values` runs over `names`. Messages call their model `owner`."""

    def __init__(self, owner: str, domains: Mapping[str, Domain]) -> None:
        self.owner, self.domains, self.names = owner, dict(domains), tuple(domains)
        #: In words, for each parameter that another one confines.
        self.joint_constraints: dict[str, str] = {}
        #: Those that users see, fix and bound in another form than the one that is worked with.
        self.drifting: tuple[str, ...] = ()

    def reported(self, values: Floats) -> Floats:
        """Restate values as users see them."""
        return values

    def from_reported(self, reported: Floats) -> Floats:
        """Invert `reported`."""
        return reported

    def reported_slopes(self, values: Floats) -> Floats:
        """Differentiate `reported` at one row of values, both on their unconstrained scales."""
        return np.eye(len(self.names))

    def overflowing(self, values: Floats) -> list[str]:
        """Name the parameters that, in some row, only their reported form takes out of range."""
        if not self.drifting:
            return []
        both = values[..., : len(self.names)], self.reported(values)
        own, seen = (np.abs(self.unconstrained(x)[0]) for x in both)
        is_lost = (~(seen < _LARGEST_LOG) & (own < _LARGEST_LOG)).reshape(-1, len(self.names))
        return [
            name
            for name, lost in zip(self.names, np.any(is_lost, axis=0).tolist(), strict=True)
            if lost and np.isfinite([self.domains[name].lower, self.domains[name].upper]).any()
        ]

    def validate(self, values: Mapping[str, float]) -> None:
        """Refuse some parameters' values if they lie outside their domains."""
        for name, value in values.items():
            if not (domain := self.domains[name])._contains(value):
                raise ValueError(f"{name} = {value:.10g} is outside its domain, {domain}")

    def named(self, values: Floats) -> dict[str, float]:
        """Label one row of values."""
        return dict(zip(self.names, values.tolist(), strict=True))

    def unconstrained(self, values: Floats) -> tuple[Floats, Floats]:
        """Put parameters on their unconstrained scales; also return d parameter / d that."""
        domains = self.domains.values()
        raw = np.stack([x._unconstrain(values[..., i]) for i, x in enumerate(domains)], axis=-1)
        return raw, stretch(domains, values)

    def constrained(self, raw: Floats) -> Floats:
        """Invert `unconstrained`."""
        domains = enumerate(self.domains.values())
        with np.errstate(over="ignore"):
            return np.stack([x._constrain(raw[..., i]) for i, x in domains], axis=-1)

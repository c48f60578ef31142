"""What a study crosses, and the samples that follow from its seed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.counts import LimitError, require_count, require_total, require_within_limit
from pmlindley.distributions.family import Family, bind, validated
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.lookup import resolve
from pmlindley.estimation.objectives.medians import component_middles
from pmlindley.estimation.objectives.summands import METHODS, require_method
from pmlindley.experiments.experiment import Experiment
from pmlindley.experiments.scheme import Scheme, as_scheme
from pmlindley.model.labels import exchangeable
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats
from pmlindley.workers import whole_seed

STARTS = ("search", "truth")

_MOST_LISTED = 1_000_000


@dataclass(frozen=True)
class Design:
    """Everything that decides a study's numbers."""

    family: type[Family]
    params: tuple[dict[str, float], ...]
    sizes: tuple[int, ...]
    methods: tuple[str, ...]
    replicates: int
    start: str
    seed: int
    censoring: float
    scheme: Scheme | None = None

    @classmethod
    def of(
        cls,
        family: Any,
        params: Any,
        sizes: Any,
        methods: Any,
        replicates: Any,
        start: Any,
        seed: Any,
        censoring: Any,
        scheme: Any = None,
    ) -> Design:
        """Check a user's arguments."""
        family = resolve(family)
        if not isinstance(start, str) or start not in STARTS:
            raise ValueError(f"start must be 'search' or 'truth', not {start!r}")
        if isinstance(censoring, bool) or not (isinstance(censoring, Real) and 0 <= censoring < 1):  # type: ignore[operator]
            raise ValueError(
                f"censoring must be a share, at least 0 and below 1, as 0.2 is; not {censoring!r}"
            )
        methods = _listed(methods, "methods")
        if [str(method).lower() for method in methods] == ["all"]:
            methods = list(METHODS)
        design = cls(
            family,
            _parameter_sets(family, params),
            _distinct([_size(family, n) for n in _listed(sizes, "sizes")], "sizes"),
            _distinct([require_method(method) for method in methods], "methods"),
            require_count(replicates, "replicates"),
            start,
            whole_seed(seed),
            float(censoring),
            None if scheme is None else as_scheme(scheme),
        )
        design._require_a_usable_scheme()
        names = "params", "sizes", "methods", "replicates"
        require_total("fits in a study", **dict(zip(names, design.shape, strict=True)))
        return design

    def _require_a_usable_scheme(self) -> None:
        if self.scheme is None:
            never = max(self.law(which).sf(np.inf) for which in range(len(self.params)))
            if never > 0 and self.censoring <= never:
                raise ValueError(
                    f"a share of {never:.3g} never fails, so the test must stop: give censoring "
                    "above that share, or a scheme with an end"
                )
            return
        if self.censoring:
            raise ValueError("give censoring or a scheme, not both: a scheme has its own end")
        if self.scheme.inspections and self.methods != ("mle",):
            raise ValueError("inspections give intervals, for which only mle is defined")
        for n in self.sizes:
            Experiment.planned(Model(self.family), n, self.scheme)

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Count the parameter sets, sizes, methods and replicates."""
        return len(self.params), len(self.sizes), len(self.methods), self.replicates

    @property
    def truth(self) -> Floats:
        """Return the true parameters, with a row for each set."""
        return np.array([[each[name] for name in self.family.parameters] for each in self.params])

    def index(self, **innermost: Iterable[Any]) -> pd.MultiIndex:
        """Label the combinations of set, size and method, and of one more level."""
        levels = {"set": range(1, len(self.params) + 1), "n": self.sizes, "method": self.methods}
        levels |= innermost  # type: ignore[arg-type]
        return pd.MultiIndex.from_product([*map(list, levels.values())], names=list(levels))

    def law(self, which: int) -> FrozenFamily:
        """Return the true law of a parameter set, counted from 0."""
        return FrozenFamily(self.family, self.params[which])

    def _streams(self, which: int, n: int, replicates: Iterable[int]) -> list[Any]:
        """Give each replicate its own, so that it is the same whatever else the study holds."""
        seeds = (np.random.SeedSequence(self.seed, spawn_key=(which, n, i)) for i in replicates)
        return [np.random.default_rng(each) for each in seeds]

    def samples(self, which: int, n: int, replicates: Iterable[int]) -> list[Records]:
        """Return some replicates."""
        if self.scheme is None:
            return [
                Records.of_times(*x) for x in zip(*self.draw(which, n, replicates), strict=True)
            ]
        experiment = Experiment.planned(Model(self.family), n, self.scheme)
        return [experiment.draw(self.truth[which], x) for x in self._streams(which, n, replicates)]

    def draw(self, which: int, n: int, replicates: Iterable[int]) -> tuple[Floats, Any]:
        """With no scheme, return replicates' times, one to a row, and which are censored."""
        streams = self._streams(which, n, replicates)
        return self.observe(which, np.array([rng.logistic(size=n) for rng in streams]))

    def observe(self, which: int, log_odds: Floats) -> tuple[Floats, Any]:
        """Turn log-odds into times, in a test that stops when the share `censoring` survives."""
        end = np.log1p(-self.censoring) - np.log(self.censoring) if self.censoring else np.inf
        return self.law(which)._quantile(np.minimum(log_odds, end)), log_odds > end


def _listed(value: Any, what: str) -> list[Any]:
    is_single = isinstance(value, str | Mapping) or not np.iterable(value)
    if not (values := [value] if is_single else list(islice(value, _MOST_LISTED + 1))):
        raise ValueError(f"{what} is empty")
    if len(values) > _MOST_LISTED:
        raise LimitError([what], f"may list at most {_MOST_LISTED:,} values")
    return values


def _distinct(values: list[Any], what: str) -> tuple[Any, ...]:
    if repeated := [value for value, count in Counter(values).items() if count > 1]:
        raise ValueError(f"{what} lists {repeated[0]!r} more than once")
    return tuple(values)


def _size(family: type[Family], n: Any) -> int:
    n, count = require_count(n, "a sample size"), len(family.parameters)
    require_within_limit("sizes", n)
    if n < max(count, 2):
        raise ValueError(
            f"a sample size of {n} is too small for {family.__name__}, which has {count} "
            f"parameter{'s' * (count != 1)}: use at least {max(count, 2)}"
        )
    return n


def _parameter_sets(family: type[Family], params: Any) -> tuple[dict[str, float], ...]:
    given, sets = _listed(params, "params"), []
    for number, each in enumerate(given, 1):
        try:
            sets.append(_parameter_set(family, each))
        except ValueError as error:
            if len(given) == 1:
                raise
            raise ValueError(f"parameter set {number}: {error}") from None
    return tuple(sets)


def _parameter_set(family: type[Family], params: Any) -> dict[str, float]:
    if not isinstance(params, Mapping):
        raise ValueError(
            f"params must map {', '.join(family.parameters)} to values, or list such mappings; "
            f"{params!r} is no mapping"
        )
    values = validated(family, bind(family, (), params))
    if several := [name for name, value in values.items() if value.ndim]:
        raise ValueError(f"{several[0]} must be one number; for several, give a list of mappings")
    with np.errstate(over="ignore"):
        quartiles = np.exp(FrozenFamily(family, values)._log_landmark(np.log([1 / 3, 3])))
    if not 0 < quartiles[0] < quartiles[1] < np.inf:
        raise ValueError(
            f"floating-point numbers cannot hold samples of {family.__name__} at these "
            f"parameters: its quartiles are {quartiles[0]:g} and {quartiles[1]:g}"
        )
    model = Model(family)
    for mixture in exchangeable(model, ()):
        if np.greater(*component_middles(mixture, model, model.vector(values)[None])).any():
            raise ValueError(
                "fits give the first of a mixture's like components the smaller median, so swap "
                f"the two in params, and replace {mixture.weight} by 1 - {mixture.weight}"
            )
    return {name: float(values[name]) for name in family.parameters}

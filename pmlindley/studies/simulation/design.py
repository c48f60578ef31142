"""What a study crosses, and the samples that follow from its seed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any, get_args

import numpy as np
import pandas as pd

from pmlindley.counts import require_count, require_total, require_within_limit
from pmlindley.distributions.family import Family, bind, validated
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.lookup import resolve
from pmlindley.estimation.objectives.medians import component_middles
from pmlindley.estimation.objectives.summands import METHODS
from pmlindley.experiments.experiment import Experiment
from pmlindley.experiments.scheme import Scheme, as_scheme
from pmlindley.hints import Flags, SearchStart, Seed
from pmlindley.model.labels import exchangeable
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.model.specification import FamilyLike
from pmlindley.native.kernel import Floats
from pmlindley.studies.simulation.arguments import as_list, distinct
from pmlindley.studies.simulation.bayesian import BAYES, Bayesian
from pmlindley.wording import briefly, listed
from pmlindley.workers import whole_seed

STARTS = get_args(SearchStart)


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
    #: Those of each size, or none.
    removals: tuple[tuple[int, ...], ...] = ()
    bayes: Bayesian | None = None

    @classmethod
    def of(
        cls,
        family: FamilyLike,
        params: object,
        sizes: object,
        methods: object,
        replicates: int,
        start: SearchStart,
        seed: Seed,
        censoring: Any,
        scheme: Scheme | None = None,
        removals: object = None,
        **bayesian: Any,
    ) -> Design:
        """Check a user's arguments."""
        family = resolve(family)
        if not isinstance(start, str) or start not in STARTS:
            raise ValueError(f"start must be 'search' or 'truth', not {start!r}")
        if isinstance(censoring, bool) or not (isinstance(censoring, Real) and 0 <= censoring < 1):  # type: ignore[operator]
            raise ValueError(
                f"censoring must be a share, at least 0 and below 1, as 0.2 is; not {censoring!r}"
            )
        sets, methods = _parameter_sets(family, params), _methods(methods)
        by_size = {} if removals is None else _removals_by_size(removals)
        sizes = _sizes(family, sizes, list(by_size))
        if BAYES not in methods and (idle := [x for x, y in bayesian.items() if y is not None]):
            raise ValueError(f"{listed(idle)} would have no effect unless the methods have bayes")
        design = cls(
            family,
            sets,
            sizes,
            methods,
            require_count(replicates, "replicates"),
            start,
            whole_seed(seed),
            float(censoring),
            None if scheme is None else as_scheme(scheme),
            tuple(by_size[n] for n in sizes if by_size),
            Bayesian.of(Model(family), len(sets), **bayesian) if BAYES in methods else None,
        )
        design._require_a_usable_scheme()
        names = "params", "sizes", "methods", "replicates"
        require_total("fits in a study", **dict(zip(names, design.shape, strict=True)))
        return design

    def _require_a_usable_scheme(self) -> None:
        if self.removals and (self.censoring or self.scheme):
            raise ValueError("give only one of removals, censoring and scheme")
        never = max(self.law(which).sf(np.inf) for which in range(len(self.params)))
        if never > 0 and self.removals:
            raise ValueError(
                f"a share of {never:.3g} never fails, so a test that waits for its failures may "
                "never stop: give censoring above that share in place of removals"
            )
        if not self.is_under_a_scheme:
            if never > 0 and self.censoring <= never:
                raise ValueError(
                    f"a share of {never:.3g} never fails, so the test must stop: give censoring "
                    "above that share, or a scheme with an end"
                )
            return
        if self.censoring:
            raise ValueError("give censoring or a scheme, not both: a scheme has its own end")
        if self.scheme and self.scheme.inspections and set(self.methods) - {"mle", BAYES}:
            raise ValueError("inspections give intervals, for which only mle and bayes are defined")
        for n in self.sizes:
            self.experiment(n)

    @property
    def is_under_a_scheme(self) -> bool:
        """Tell whether an `experiment` draws the samples."""
        return self.scheme is not None or bool(self.removals)

    def experiment(self, n: int) -> Experiment:
        """Return the test that `n` units are put on."""
        scheme = self.scheme or Scheme(removals=self.removals[self.sizes.index(n)])
        return Experiment.planned(Model(self.family), n, scheme)

    @property
    def estimators(self) -> tuple[str, ...]:
        """List the methods, with one in place of ``"bayes"`` for each loss."""
        several = {} if self.bayes is None else {BAYES: self.bayes.labels}
        return tuple(label for x in self.methods for label in several.get(x, [x]))

    @property
    def shape(self) -> tuple[int, int, int, int]:
        """Count the parameter sets, sizes, estimators and replicates."""
        return len(self.params), len(self.sizes), len(self.estimators), self.replicates

    @property
    def truth(self) -> Floats:
        """Return the true parameters, with a row for each set."""
        return np.array([[each[name] for name in self.family.parameters] for each in self.params])

    def index(self, **innermost: Iterable[Any]) -> pd.MultiIndex:
        """Label the combinations of set, size and method, and of one more level."""
        levels = {"set": range(1, len(self.params) + 1), "n": self.sizes, "method": self.estimators}
        levels |= innermost  # type: ignore[arg-type]
        return pd.MultiIndex.from_product([*map(list, levels.values())], names=list(levels))

    def law(self, which: int) -> FrozenFamily:
        """Return the true law of a parameter set, counted from 0."""
        return FrozenFamily(self.family, self.params[which])

    def _streams(self, which: int, n: int, replicates: Iterable[int]) -> list[np.random.Generator]:
        """Give each replicate its own, so that it is the same whatever else the study holds."""
        seeds = (np.random.SeedSequence(self.seed, spawn_key=(which, n, i)) for i in replicates)
        return [np.random.default_rng(each) for each in seeds]

    def sampler_stream(self, which: int, n: int, replicate: int) -> np.random.Generator:
        """Return the one from which a replicate's posterior is drawn, apart from its sample's."""
        return self._streams(which, n, [replicate])[0].spawn(1)[0]

    def samples(self, which: int, n: int, replicates: Iterable[int]) -> list[Records]:
        """Return some replicates."""
        if not self.is_under_a_scheme:
            return [
                Records.of_times(*x) for x in zip(*self.draw(which, n, replicates), strict=True)
            ]
        experiment = self.experiment(n)
        return [experiment.draw(self.truth[which], x) for x in self._streams(which, n, replicates)]

    def draw(self, which: int, n: int, replicates: Iterable[int]) -> tuple[Floats, Flags]:
        """With no scheme, return replicates' times, one to a row, and which are censored."""
        streams = self._streams(which, n, replicates)
        return self.observe(which, np.array([rng.logistic(size=n) for rng in streams]))

    def observe(self, which: int, log_odds: Floats) -> tuple[Floats, Flags]:
        """Turn log-odds into times, in a test that stops when the share `censoring` survives."""
        end = np.log1p(-self.censoring) - np.log(self.censoring) if self.censoring else np.inf
        return self.law(which)._quantile(np.minimum(log_odds, end)), log_odds > end


def _methods(given: object) -> tuple[str, ...]:
    methods = list[str]()
    for method in as_list(given, "methods"):
        if (name := str(method).lower()) not in (*METHODS, BAYES, "all"):
            raise ValueError(
                f"unknown method {method!r}; choose from {', '.join(METHODS)}, {BAYES}, or all"
            )
        methods += METHODS if name == "all" else [name]
    return distinct(methods, "methods")


def _removals_by_size(removals: object) -> dict[int, tuple[int, ...]]:
    given, by_size = as_list(removals, "removals"), {}
    for each in given if all(np.iterable(x) and not isinstance(x, str) for x in given) else [given]:
        counts = Scheme(removals=each).removals or ()
        if (n := len(counts) + sum(counts)) in by_size:
            raise ValueError(f"two lists of removals both make {n} units; run a study for each")
        by_size[n] = counts
    return by_size


def _sizes(family: type[Family], sizes: object, implied: list[int]) -> tuple[int, ...]:
    if sizes is None and not implied:
        raise ValueError("give sizes, or removals, which imply them")
    given = implied if sizes is None else as_list(sizes, "sizes")
    checked = distinct([_size(family, n) for n in given], "sizes")
    if implied and set(checked) != set(implied):
        raise ValueError(
            f"the failures and removals make {briefly([*map(str, implied)])} units, but sizes has "
            f"{briefly([*map(str, checked)])}: give a list of removals for each size"
        )
    return checked


def _size(family: type[Family], n: object) -> int:
    n, count = require_count(n, "a sample size"), len(family.parameters)
    require_within_limit("sizes", n)
    if n < max(count, 2):
        raise ValueError(
            f"a sample size of {n} is too small for {family.__name__}, which has {count} "
            f"parameter{'s' * (count != 1)}: use at least {max(count, 2)}"
        )
    return n


def _parameter_sets(family: type[Family], params: object) -> tuple[dict[str, float], ...]:
    given, sets = as_list(params, "params"), []
    for number, each in enumerate(given, 1):
        try:
            sets.append(_parameter_set(family, each))
        except ValueError as error:
            if len(given) == 1:
                raise
            raise ValueError(f"parameter set {number}: {error}") from None
    return tuple(sets)


def _parameter_set(family: type[Family], params: object) -> dict[str, float]:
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

"""What the report works out beyond the comparison's table."""

from __future__ import annotations

import time
import warnings
import zlib
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmlindley.estimation import bootstrap, goodness
from pmlindley.estimation.result import Fit
from pmlindley.reporting.plots.comparison import leading_fits
from pmlindley.reporting.plots.empirical import Empirical
from pmlindley.reporting.plots.scene import Scene
from pmlindley.studies.comparison_result import Comparison

LEADERS = 3
MOST_TESTED_UNITS = 5000
LIVES = {"B1": 0.01, "B10": 0.1, "B50 (median)": 0.5}

# With 19 refits a p-value can just reach 0.05.
_BATCHES = (19, 80, 100)
_TESTING_SECONDS = 4.0


class FitTest(NamedTuple):
    """An Anderson-Darling test whose p-value comes from refitting simulated samples."""

    p: float
    refits: int

    @property
    def rejects(self) -> bool:
        """Tell whether the test rejects at the 5% level."""
        return self.p <= 0.05


def is_simple(fit: Fit) -> bool:
    """Tell whether a family has at most two parameters."""
    return len(fit.family.parameters) <= 2


def _test(fit: Fit, seed: int, deadline: float) -> FitTest | None:
    """Refit in seeded batches, for as long as the next should end before a CPU-time deadline."""
    observed, started = fit.gof()["ad"], time.process_time()
    statistic, draws, tried = partial(goodness.statistics, fit._spec), np.empty(0), 0
    for size in _BATCHES:
        now = time.process_time()
        if now + size * (now - started) / max(tried, 1) > deadline:
            break
        own_seed = (seed + zlib.crc32(fit.family.__name__.encode()) + tried) % 2**31
        with warnings.catch_warnings():
            # The report states how many refits each p-value rests on.
            warnings.filterwarnings("ignore", r"\d+ of \d+ bootstrap samples had no estimate")
            try:
                batch = bootstrap.estimates(fit, size, own_seed, 1, None, statistic)
            except ValueError:  # too few events to refit; the report says that it is untested
                break
        draws, tried = np.r_[draws, batch.values[:, 2]], tried + size
    if len(draws) < _BATCHES[0] or np.isnan(observed):
        return None
    return FitTest((1 + np.count_nonzero(draws >= observed)) / (1 + len(draws)), len(draws))


class Evidence:
    """The fits that the report describes: the leaders by AIC, and the best simple law."""

    def __init__(self, result: Comparison) -> None:
        self.result, self.fitted = result, leading_fits(result, len(result.fits))
        names = list(self.fitted)
        self.best = names[0] if names else None
        self.simple = next((name for name in names if is_simple(self.fitted[name])), None)
        self.leading = {x: self.fitted[x] for x in names if x in (*names[:LEADERS], self.simple)}

    @cached_property
    def estimate(self) -> Empirical:
        """The data's own estimate; in a regression, of times rescaled by the best fit."""
        estimate = Scene.of(next(iter(self.leading.values()))).estimate
        assert estimate is not None
        return estimate

    @cached_property
    def tests(self) -> dict[str, FitTest]:
        """The tests of fit that the data and the time allow, the most needed first."""
        if self.estimate.has_intervals or self.result.data.n > MOST_TESTED_UNITS:
            return {}
        names = [x for x in dict.fromkeys([self.best, self.simple, *self.leading]) if x]
        end, tests = time.process_time() + _TESTING_SECONDS, {}
        for index, name in enumerate(names):
            now, waiting = time.process_time(), len(names) - index - 1
            deadline = now + (end - now) * (0.65 if waiting else 1.0)
            if test := _test(self.fitted[name], self.result.seed, deadline):
                tests[name] = test
        return {name: tests[name] for name in self.leading if name in tests}

    @cached_property
    def lives(self) -> dict[str, pd.DataFrame]:
        """Each leading fit's B-lives with their intervals, marked where the data do not reach."""
        first, last, tables = self.estimate.start.min(), self.estimate.last, {}
        for name, fit in self.leading.items():
            table = fit.predict("quantile", list(LIVES.values()))[["estimate", "lower", "upper"]]
            table.index = pd.Index(list(LIVES), name="life")
            tables[name] = table.assign(extrapolated=~table["estimate"].between(first, last))
        return tables

"""What the report works out beyond the comparison's table."""

from __future__ import annotations

import re
import warnings
import zlib
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty import bootstrap, goodness
from pmlindley.experiments.experiment import Experiment
from pmlindley.model.model import Model
from pmlindley.reporting.lives import ALL_LIVES, LIVES, by_life, which_unit
from pmlindley.reporting.plots.comparison import leading_families, leading_fits
from pmlindley.reporting.plots.empirical import Empirical
from pmlindley.reporting.plots.scene import Scene
from pmlindley.studies.comparison_result import Comparison

LEADERS = 3
MOST_TESTED_ROWS = 5000
_OWN_LIVES = PredictionAsked("quantile", (0.01, 0.1, 0.5))

# With 19 refits a p-value can just reach 0.05.
_REFITS = (199, 99, 19)
# Refits times rows times k squared: about a second and a half.
_WORK = 400_000


class FitTest(NamedTuple):
    """An Anderson-Darling test whose p-value comes from refitting simulated samples."""

    p: float
    refits: int
    scheme: str

    @property
    def rejects(self) -> bool:
        """Tell whether the test rejects at the 5% level."""
        return self.p <= 0.05


def is_simple(fit: Fit) -> bool:
    """Tell whether a fit is of a family with at most two parameters."""
    return fit.family is not None and len(fit.family.parameters) <= 2


def _test(fit: Fit, experiment: Experiment, seed: int) -> FitTest | None:
    """Refit as many samples as the work allows; the data and the seed alone decide the result."""
    incomplete = re.search("Beta|Gamma|WeightedLindley", str(fit.family._law))
    cost = max(experiment.size, 50) * fit.k**2 * (8 if incomplete else 1)
    refits = next((count for count in _REFITS if count * cost <= _WORK), 0)
    if not refits and cost > _WORK / 4:
        return None
    own_seed = (seed + zlib.crc32(fit.family.__name__.encode())) % 2**31
    plan = bootstrap.Plan(experiment, refits or _REFITS[-1], own_seed)
    statistic, observed = partial(goodness.statistics, fit._model), fit.gof()["ad"]
    with warnings.catch_warnings():
        # The report states how many refits each p-value rests on.
        warnings.filterwarnings("ignore", r"\d+ of \d+ bootstrap samples had no estimate")
        try:
            found = bootstrap.estimates(fit._problem, fit._estimate, plan, statistic)
        except ValueError:  # too few events to refit; the report says that it is untested
            return None
    draws = found.values[:, 2]
    if len(draws) < _REFITS[-1] or np.isnan(observed):
        return None
    return FitTest(float(bootstrap.p_values(observed, draws)), len(draws), experiment.words)


class Evidence:
    """The fits that the report describes: the leaders by AIC, and the best simple law.

    Curves, lives and tests of fit need a family, so they are of the `laws` alone.
    """

    def __init__(self, result: Comparison) -> None:
        self.result, self.fitted = result, leading_fits(result, len(result.fits))
        names = list(self.fitted)
        self.best = names[0] if names else None
        self.simple = next((name for name in names if is_simple(self.fitted[name])), None)
        self.leading = {x: self.fitted[x] for x in names if x in (*names[:LEADERS], self.simple)}
        drawn = leading_families(result, LEADERS)
        self.laws = {x: y for x, y in (drawn | self.leading).items() if y.family}

    @property
    def model(self) -> Model:
        """The best law's model."""
        return next(iter(self.laws.values()))._model

    @property
    def unit(self) -> str:
        """Say which unit the curves and the lives are for; empty without a regression."""
        return which_unit(fit._model for fit in self.laws.values())

    @cached_property
    def estimate(self) -> Empirical:
        """The data's own estimate; in a regression, of times rescaled by the best fit."""
        estimate = Scene.of(next(iter(self.laws.values()))).estimate
        assert estimate is not None
        return estimate

    @property
    def rows(self) -> int:
        """Count the distinct rows of the data."""
        return len(next(iter(self.laws.values()))._records.counts)

    @property
    def tied_share(self) -> float:
        """The largest share of the units that one distinct row has."""
        records = next(iter(self.laws.values()))._records
        return float(records.counts.max() / records.n)

    @cached_property
    def tests(self) -> dict[str, FitTest]:
        """The tests of fit that the data and their size allow."""
        tests = {
            name: _test(fit, Experiment.of([fit._model], fit.data), self.result.seed)
            for name, fit in self.laws.items()
            if not fit._model.groups and len(fit._records.counts) <= MOST_TESTED_ROWS
        }
        return {name: test for name, test in tests.items() if test}

    @cached_property
    def lives(self) -> dict[str, pd.DataFrame]:
        """Each leading fit's B-lives with their intervals, marked where the data do not reach."""
        return {name: by_life(fit._answer(_OWN_LIVES)) for name, fit in self.laws.items()}

    @cached_property
    def members(self) -> pd.DataFrame:
        """The ``weight`` and the B-lives of each model in the average, the heaviest first."""
        estimates = self.result._average.each_estimate(ALL_LIVES)
        table = pd.DataFrame.from_dict(estimates, orient="index", columns=list(LIVES.values()))
        table.index.name = self.result.table.index.name
        return table.assign(weight=self.result.weights)

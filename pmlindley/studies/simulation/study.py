"""The result of a simulation study."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Unpack

import pandas as pd

from pmlindley.counts import require_count
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.hints import Panels, PlotOptions
from pmlindley.native.kernel import Floats
from pmlindley.storage import AnyPath
from pmlindley.studies.simulation import tables
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import Outcomes


class Study:
    """The errors of some estimators on simulated samples, as `simulate` returns them.

    Attributes
    ----------
    family, params, sizes, methods, replicates, start, censoring, scheme, removals
        The design. `params` is a list with a mapping for each parameter set, and `removals` has
        a list for each size, or is None. Several losses each have a name in `methods`.
    priors, losses, interval
        Those of ``"bayes"`` in words, or None. `priors` has the given ones, for each set.
    seed : int
        Reproduces the study, also where none was given.
    notes : tuple of str
        What to know before reading the table, such as why a bound is missing.
    """

    def __init__(
        self, design: Design, outcomes: Outcomes, bounds: Floats, notes: Sequence[str]
    ) -> None:
        self._design, self._outcomes, self._bounds = design, outcomes, bounds
        self.family, self.params = design.family, [dict(each) for each in design.params]
        self.sizes, self.methods = design.sizes, design.estimators
        self.replicates = design.replicates
        self.start, self.seed, self.censoring = design.start, design.seed, design.censoring
        self.scheme, self.notes = design.scheme, tuple(notes)
        self.removals, bayes = [list(each) for each in design.removals] or None, design.bayes
        self.priors = bayes and [dict(each) for each in bayes.descriptions]
        self.losses = bayes and tuple(map(str, bayes.losses))
        self.interval = bayes and bayes.interval

    @cached_property
    def table(self) -> pd.DataFrame:
        """The errors, in a row for each of the columns `set`, `n`, `method` and `parameter`.

        Failed replicates are left out, and the MLE's `coverage` counts only those that converged.
        Any other replicate enters where its search stopped, and so does an unhealthy posterior.
        `abs_bias` is the mean absolute error, and a column that ends in ``_se`` is a Monte Carlo
        standard error.
        """
        return tables.error_table(self._design, self._outcomes, self._bounds)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """Every fit's status and parameters, by `set`, `n`, `method` and `replicate`."""
        return tables.estimate_table(self._design, self._outcomes)

    @cached_property
    def partial_ranks(self) -> pd.DataFrame:
        """Each method's rank on `abs_bias`, `mse` and `mre` together, for each `set` and `n`."""
        return tables.partial_ranks(self.table)

    @cached_property
    def ranks(self) -> pd.DataFrame:
        """Each method's sum of partial ranks, `rank_sum`, and its overall `rank`, best first."""
        return tables.overall_ranks(self.partial_ranks)

    def sample(self, set: int, n: int, replicate: int) -> Lifetimes:
        """Draw again the sample that every method saw in one replicate.

        Parameters
        ----------
        set, n, replicate : int
            As in `estimates`; sets and replicates count from 1.
        """
        which, number = require_count(set, "set") - 1, require_count(replicate, "replicate") - 1
        if which >= len(self.params) or n not in self.sizes or number >= self.replicates:
            raise ValueError(f"the study has no replicate {replicate} of set {set} at n = {n}")
        if self._design.is_under_a_scheme:
            return self._design.samples(which, int(n), [number])[0].lifetimes()
        times, censored = self._design.draw(which, int(n), [number])
        return Lifetimes(times[0], ~censored[0])

    def plot(self, kind: str = "mse", *, ax: Panels = None, **options: Unpack[PlotOptions]) -> Any:
        """Draw a measure of error against the sample size.

        Parameters
        ----------
        kind : {"mse", "bias", "ranks"}
            The mean squared error or the bias, in a panel for each parameter; or the methods'
            partial ranks.
        ax : matplotlib.axes.Axes or array of them, optional
        **options
            For the first two kinds, the ``parameter`` or parameters to draw, and the ``set`` of
            true values, counted from 1.
        """
        from pmlindley.reporting.plots.study import plot_study

        return plot_study(self, kind, ax=ax, **options)

    def save(self, path: AnyPath) -> None:
        """Write the study, with its raw estimates, to a file that `load` opens.

        Parameters
        ----------
        path : path-like
            A file that is already there is replaced.
        """
        from pmlindley.reporting.saving.writing import save

        save(self, path)

    def __repr__(self) -> str:
        from pmlindley.reporting.display import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from pmlindley.reporting.display import as_html

        return as_html(self)

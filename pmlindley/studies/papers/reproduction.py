"""Recomputes the papers' tables, and judges each printed figure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from pmlindley import datasets
from pmlindley.distributions.lookup import resolve
from pmlindley.estimation.fitting import fit
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.goodness import statistics
from pmlindley.progress import show_progress
from pmlindley.studies.papers.printed import last_digit, printed_params, printed_rows, rounding
from pmlindley.workers import run_tasks

#: The verdicts on a figure, the gravest first. A row has the gravest of its figures'.
VERDICTS = {
    "inconsistent": "the printed estimates do not give the printed figure",
    "infinite": "the moment does not exist, so the law has no such figure",
    "differs": "ours is more than one unit away in the last printed digit",
    "worse": "the printed estimates give a lower objective than ours",
    "improved": "ours is a better fit than any estimates that round to the printed ones",
    "agrees": "the same as ours, allowing for the printed digits",
}
_MOMENTS = ("mean", "variance", "skewness", "kurtosis")
_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Figure:
    """One figure: as printed, if it is; at the printed parameters; and at our estimates."""

    printed: str | None
    at_printed: float
    ours: float
    verdict: str


@dataclass(frozen=True)
class Row:
    """One row of a paper's table. A row of moments has no data, method, estimates or status."""

    paper: str
    table: str
    family: str
    printed_params: dict[str, float]
    figures: dict[str, Figure]
    dataset: str | None = None
    method: str | None = None
    params: dict[str, float] = field(default_factory=dict)
    status: str | None = None

    @property
    def verdict(self) -> str:
        """The gravest of the figures' verdicts."""
        return min((x.verdict for x in self.figures.values()), key=list(VERDICTS).index)


def _figures(fitted: Fit) -> dict[str, float]:
    own = {} if fitted.method == "mle" else {"objective": fitted.objective}
    # `gof` gives nothing where the likelihood underflows, as at some printed estimates.
    ks = statistics(fitted._model, fitted._records, fitted._values)[0]
    return own | {"nll": -fitted.loglik, "ks": float(ks)}


def _tolerance(ours: Fit) -> float:
    """Return 0.001 of log-likelihood on the objective's scale, or 0.1% of a distance."""
    return _TOLERANCE * {"mle": 1, "mps": 1 / ours.n}.get(ours.method, ours.objective)


class _Printed:
    """A printed estimate, and the box of values that would be printed as it."""

    def __init__(self, row: dict[str, str]) -> None:
        family, text = resolve(row["family"]), printed_params(row)
        self.refit = partial(fit, datasets.load(row["dataset"]), family, row["method"])
        self.params = {name: float(value) for name, value in text.items()}
        self.fit = self.refit(fixed=self.params)
        self.figures = _figures(self.fit)
        self._box = {}
        for name, reach in rounding(text).items():
            value, domain = self.params[name], family.domains[name]
            self._box[name] = max(value - reach, domain.lower), min(value + reach, domain.upper)

    def _slack(self, figure: str) -> Iterator[float]:
        """Yield how far the rounding of each estimate can move a figure."""
        for name, ends in self._box.items():
            inside = [x for x in ends if self.fit.family.domains[name]._contains(x)]
            moved = [_figures(self.refit(fixed=self.params | {name: x}))[figure] for x in inside]
            yield max((abs(x - self.figures[figure]) for x in moved), default=0.0)

    def gives(self, figure: str, printed: str) -> bool:
        """Say whether the estimates give a printed figure, allowing for the digits of both."""
        tolerance = _TOLERANCE * (float(printed) if figure == "ks" else 1)
        gap = abs(float(printed) - self.figures[figure]) - max(last_digit(printed), tolerance)
        return gap <= 0 or (math.isfinite(gap) and gap <= sum(self._slack(figure)))

    def against(self, ours: Fit) -> str:
        """Compare the objective with that of our fit."""
        gap, tolerance = self.fit.objective - ours.objective, _tolerance(ours)
        if gap < -tolerance or not math.isfinite(ours.objective):
            return "worse"
        if tolerance < gap < math.inf:
            gap = self.refit(bounds=self._box, start=self.params).objective - ours.objective
        return "agrees" if gap <= tolerance else "improved"


def reproduce_fit(row: dict[str, str]) -> Row:
    """Fit a printed row afresh: the search is not told the printed estimates."""
    printed = _Printed(row)
    ours = printed.refit()
    verdict, figures = printed.against(ours), {}
    for name, value in _figures(ours).items():
        text = row.get(name) or None
        own = verdict if text is None or printed.gives(name, text) else "inconsistent"
        figures[name] = Figure(text, printed.figures[name], value, own)
    source = row["paper"], row["table"], row["family"], printed.params
    return Row(*source, figures, row["dataset"], row["method"], ours.params, ours.status)


def reproduce_moments(row: dict[str, str]) -> Row:
    """Recompute a row of moments, with the kurtosis in its paper's convention."""
    params: dict[str, Any] = {name: float(x) for name, x in printed_params(row).items()}
    law = resolve(row["family"]).freeze(**params)
    values = dict(zip(_MOMENTS, map(float, law.stats("mvsk")), strict=True))
    values["kurtosis"] += 3 * (row["kurtosis_convention"] == "plain")
    figures = {}
    for name, value in values.items():
        verdict = "agrees" if abs(value - float(row[name])) <= last_digit(row[name]) else "differs"
        label = "excess_" * (name == "kurtosis" and row["kurtosis_convention"] == "excess") + name
        figures[label] = Figure(
            row[name], value, value, verdict if math.isfinite(value) else "infinite"
        )
    return Row(row["paper"], row["table"], row["family"], params, figures)


def reproduce(paper: str | None = None, n_jobs: int = 1) -> tuple[list[Row], list[Row]]:
    """Recompute the fits and the moments of one paper, or of all."""
    rows, fits = printed_rows("fits", paper), {}
    with show_progress("Refitting", len(rows)) as advance:
        for index, row in run_tasks(reproduce_fit, rows, n_jobs=n_jobs):
            fits[index] = row
            advance(1, f"({row.paper})")
    moments = [reproduce_moments(row) for row in printed_rows("moments", paper)]
    return [fits[index] for index in range(len(rows))], moments

"""A fit's intervals: which kind to use, the intervals themselves, and how far to trust them."""

from __future__ import annotations

from functools import cached_property
from typing import Any, get_args

import numpy as np
import pandas as pd

from pmlindley.estimation.estimate import Estimate
from pmlindley.estimation.prediction.contrast import Contrast
from pmlindley.estimation.prediction.request import Context, Question, Request
from pmlindley.estimation.prediction.tails import at_the_limit
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.uncertainty import bands, bootstrap, cautions, intervals, profiles
from pmlindley.estimation.uncertainty.region import Region
from pmlindley.estimation.uncertainty.ties import rounding_bias
from pmlindley.estimation.verdict.explanation import NO_OPTIMUM
from pmlindley.estimation.verdict.quadratic import irregularity
from pmlindley.hints import ConfidenceKind
from pmlindley.native.kernel import Floats

KINDS = get_args(ConfidenceKind)
# Predictions times distinct rows: a profile of so many takes about ten seconds.
_MOST_WORK = 1_000_000
# So many draws of the normal approximation, widened so much, reach about four standard errors.
_PLAUSIBLE, _WIDER = 200, 1.5


class Inference:
    """What can be said around one estimate. Everything is worked out when it is first needed."""

    def __init__(self, problem: LifetimeProblem, found: Estimate) -> None:
        self._problem, self._found, self._model = problem, found, problem.model
        self._regions: dict[float, Region] = {}
        is_free = len(problem.constraints.fixed) < len(problem.model.names)
        self._is_one_sided = is_free and problem.samples[0].is_one_sided
        self._is_estimated = is_free and np.isfinite(found.objective) and not self._is_one_sided
        # An unbounded likelihood has no top from which to measure a region.
        self._has_region = self._is_estimated and NO_OPTIMUM not in found.message

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self._problem, self._found)

    @cached_property
    def irregularity(self) -> str:
        """Why large-sample theory does not hold, in a clause; empty if it does."""
        return irregularity(self._problem, self._found) if self._is_estimated else ""

    @cached_property
    def is_abrupt(self) -> bool:
        """Whether the fitted density has a corner or a hard end."""
        with np.errstate(all="ignore"):
            is_sharp = self._is_estimated and self._problem.limit(self._found.values, {})[1]
        return bool(is_sharp and self.irregularity)

    @cached_property
    def _limit(self) -> Inference | None:
        """The same for the law that the fit tends to, whose mean may not be the fit's own."""
        if self._found.status == "converged" or not self._is_estimated:
            return None
        with np.errstate(all="ignore"):
            limit = at_the_limit(self._problem, self._found)
        return limit and Inference(*limit)

    @cached_property
    def _rounding(self) -> str:
        if self._problem.method != "mle" or not self._is_estimated:
            return ""
        return cautions.of_rounding(*rounding_bias(self._problem, self._found))

    def caution(self, kind: str, refits: Any = None) -> str:
        """Say what is wrong with a kind of interval here, if anything is."""
        status, is_likelihood, parts = self._found.status, self._problem.is_likelihood, []
        if kind == "bootstrap":
            parts.append(cautions.of_the_bootstrap(status, refits, is_likelihood=is_likelihood))
        elif is_likelihood and self.irregularity and not self._has_region:
            return cautions.UNBOUNDED
        elif is_likelihood and self.irregularity:
            parts.append(cautions.of_wald(self.irregularity) if kind == "wald" else "")
            parts.append(cautions.of_a_profile(status, is_abrupt=self.is_abrupt))
        return " ".join(filter(None, [*parts, self._rounding]))

    def kind(self, kind: str | None, level: float, predictions: int = 0) -> str:
        """Check a user's kind of interval, or choose one for parameters or for predictions."""
        problem = self._problem
        if kind is None and predictions and problem.is_likelihood and self.irregularity:
            work = predictions * len(problem.samples[0].counts)
            is_slow = problem.is_costly or work > _MOST_WORK
            # A slow profile is worth its time only where the curvature gives nothing.
            kind = None if is_slow and self._found.factor.any() else "profile"
        return intervals.require_kind(problem.method, self._found, kind, level, KINDS)

    def may_be_infinite(self, request: Request) -> bool:
        """Tell whether some outputs are infinite for a part of the plausible parameters only."""
        model, found = self._model, self._found
        if model.family._law.is_proper or not found.factor.any():
            return False
        normal = np.random.default_rng(0).standard_normal((_PLAUSIBLE, len(found.factor)))
        raw = model.unconstrained(found.values)[0] + _WIDER * normal @ found.factor.T
        with np.errstate(all="ignore"):
            finite = request.is_finite(np.vstack([found.values, model.constrained(raw)]))
        return bool((finite != finite[0]).any())

    def kind_for(self, request: Request, kind: str | None, level: float) -> str:
        """Check or choose the kind of a request's intervals. No curvature leads to infinity."""
        if kind is None and self._has_region and self.may_be_infinite(request):
            kind = "profile" if self._problem.is_likelihood else None
        return self.kind(kind, level, len(request))

    def _about(self, kind: str, level: float, draws: bootstrap.Draws | None) -> dict[str, Any]:
        about = draws.about if draws else {}
        return {"kind": kind, "level": level, "caution": self.caution(kind, about)} | about

    def of_parameters(self, kind: str, level: float, plan: Any = None) -> pd.DataFrame:
        """Tabulate each parameter's interval. A bootstrap needs a `plan`."""
        problem, found, model, draws = self._problem, self._found, self._model, None
        centre = problem.constraints.applied(model.names, model.reported(found.values))
        if kind == "bootstrap":
            draws = bootstrap.estimates(problem, found, plan)
            ends = intervals.corrected_percentiles(centre, model.reported(draws.values), level)
        elif kind == "wald":
            ends = intervals.wald(model, found, level)
        else:
            ends = profiles.intervals(problem, found, level, self._is_one_sided)
        lower, upper = np.minimum(ends[0], centre), np.maximum(ends[1], centre)
        frame = pd.DataFrame(
            {"lower": lower, "upper": upper}, index=pd.Index(model.names, name="parameter")
        )
        for name, bounds in problem.constraints.bounds.items():
            frame.loc[name] = frame.loc[name].clip(*bounds)
        frame.attrs.update(self._about(kind, level, draws).items())
        return frame

    def band(
        self, request: Any, kind: str, level: float, plan: Any = None, function: Any = None
    ) -> tuple[list[Floats], dict[str, Any]]:
        """Return a request's estimates and the ends of their intervals, and what they are.

        With a `function` of rows of parameters, the band is that function's, and the request only
        guides a profile.
        """
        problem, found, draws = self._problem, self._found, None
        wanted = function or request.transformed
        if kind == "bootstrap":
            draws = bootstrap.estimates(problem, found, plan)
            ends = bands.by_the_bootstrap(problem, found, wanted, level, draws.values, plan.seed)
        elif kind == "wald" or not self._has_region:
            joined = () if request is None else request.joined_groups
            ends = bands.by_the_curvature(problem, found, wanted, level, joined)
        else:
            if level not in self._regions:
                self._regions[level] = Region(problem, found, level, is_abrupt=self.is_abrupt)
            ends = bands.by_the_likelihood(problem, found, self._regions[level], request, function)
        return ends, self._about(kind, level, draws)

    def request(self, question: Question, context: Context) -> Request:
        """Put a question to the fitted law, or to the law that it tends to."""
        return question.put_to(context, at_limit=question.is_of_a_mean and self._limit is not None)

    def predictions(
        self, request: Request, kind: str, level: float, plan: Any = None
    ) -> pd.DataFrame:
        """Tabulate a request, with its intervals."""
        ends, about = self.band(request, kind, level, plan)
        if limit := self._limit if request.at_limit else None:
            values = bands.with_effects(self._problem, limit._found.values[None])
            own = limit.band(request, kind, level)[0] if kind == "profile" else None
            centre, lower, upper = own or [request.transformed(values)[0]] * 3
            ends = [centre, np.minimum(ends[1], lower), np.maximum(ends[2], upper)]
        values = bands.with_effects(self._problem, self._found.values[None])
        table = request.table(request.of_band(values[0], ends, level), values)
        if kind == "wald" and self.may_be_infinite(request):
            caution = cautions.of_wald("a share that never fails may make this infinite")
            about["caution"] = about["caution"] or caution
        if isinstance(request, Contrast) and np.isnan(ends[0]).any():
            about["caution"] = about["caution"] or cautions.NO_CONTRAST
        table.attrs = about | table.attrs
        return table

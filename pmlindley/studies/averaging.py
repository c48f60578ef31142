"""Predictions that are averaged over a comparison's models, and so allow for the choice of one."""

from __future__ import annotations

import warnings
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
import pandas as pd
from scipy.special import erf

from pmlindley.estimation.prediction.inversion import quantile_draws
from pmlindley.estimation.prediction.pooling import (
    SPREAD_WEIGHTS,
    of_undefined,
    spread_around,
    student_scores,
)
from pmlindley.estimation.prediction.prediction import Prediction
from pmlindley.estimation.prediction.request import Question, Request, laid_out
from pmlindley.estimation.prediction.settings import used_columns
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.bands import Function, by_the_curvature, with_effects
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

# A weight is exp(-difference / 3). Akaike's, with 2, gives intervals that cover too seldom.
_TEMPERATURE = 3.0
# Student's tails with fewer degrees of freedom add width that the coverage does not need.
_LEAST_FREEDOM = 20
_FEW_FAILURES, _NEARLY_ALL = 10, 0.9
# A model with less than this share of the best one's weight is left out.
_NEGLIGIBLE = 1e-4
# In AIC, a lead of this much is decisive.
_DECISIVE = 10.0
# The level of an interval that reaches one standard error.
_ONE_ERROR = float(erf(0.5**0.5))


def is_sound(fit: Fit) -> bool:
    """Tell whether a fit is a checked optimum, with no corner or hard end in its density."""
    return fit.status == "converged" and not (fit.family and fit._inference.is_abrupt)


def _failures(fit: Fit) -> int:
    return int(fit._records.counts[~fit._records.is_right].sum())


def _is_inverted(request: Request) -> TypeGuard[Prediction]:
    return isinstance(request, Prediction) and request.quantity.name == "quantile"


def _of_a_fit(fit: Fit, request: Request) -> tuple[Floats, Floats, Floats]:
    """Return weighted outcomes that stand for a fit's uncertainty, and its parameters."""
    problem, found = fit._problem, fit._estimate
    values = with_effects(problem, found.values[None])
    scores = student_scores(max(_failures(fit), _LEAST_FREEDOM))

    def band(function: Function) -> Floats:
        return np.array(
            by_the_curvature(problem, found, function, _ONE_ERROR, request.joined_groups)
        )

    def errors(function: Function) -> tuple[Floats, Floats]:
        centre, _, upper = band(function)
        with np.errstate(invalid="ignore"):
            return centre, np.where(upper == centre, 0.0, upper - centre)

    if _is_inverted(request):
        draws = quantile_draws(request, values[0], errors, scores)
    else:
        draws = spread_around(band(request.transformed), _ONE_ERROR, scores)
    return request.outcomes_near(values[0], draws), SPREAD_WEIGHTS, values


def _is_endless(outcomes: Floats) -> bool:
    return bool(np.isinf(outcomes).mean(axis=0).max() > 0.025)


class Average:
    """The models that answer for a comparison: its posteriors if it has any, or else its fits."""

    def __init__(
        self, table: pd.DataFrame, fits: Mapping[str, Fit], posteriors: Mapping[str, Posterior]
    ) -> None:
        self._table, self._fits = table, fits
        self._answers: dict[Question, pd.DataFrame] = {}
        self._hand_built = [name for name, fit in fits.items() if fit.family is None]
        scored = {
            name: post
            for name, post in posteriors.items()
            if post.family and np.isfinite(table["elpd_loo"][name])
        }
        self.is_bayesian = bool(scored)
        healthy = {name: post for name, post in scored.items() if post.diagnostics["ok"]}
        self._posteriors = healthy or scored

    @cached_property
    def _scores(self) -> pd.Series:
        """Each model that may answer, with its criterion on the scale of AIC."""
        if self.is_bayesian:
            return -2 * self._table.loc[list(self._posteriors), "elpd_loo"].astype(float)
        sound = [name for name, fit in self._fits.items() if fit.family and is_sound(fit)]
        return self._table.loc[sound, "aic"].astype(float)

    @cached_property
    def weights(self) -> pd.Series:
        """Every row's weight; all are zero if no model may answer."""
        weights = np.exp((self._scores.min() - self._scores) / _TEMPERATURE)
        weights = weights[weights >= _NEGLIGIBLE]
        return (weights / weights.sum()).reindex(self._table.index, fill_value=0.0).rename("weight")

    @property
    def members(self) -> dict[str, Any]:
        """The fits or posteriors that have any weight, the heaviest first."""
        results: Mapping[str, Any] = self._posteriors if self.is_bayesian else self._fits
        weights = self.weights.sort_values(ascending=False, kind="stable")
        return {name: results[name] for name in weights.index[weights > 0]}

    @property
    def covariates(self) -> tuple[str, ...]:
        """The columns that any of the compared models uses."""
        models = [fit._model for fit in self._fits.values() if fit.family]
        return tuple(dict.fromkeys(name for model in models for name in used_columns(model)))

    def describe(self) -> str:
        """Say what is averaged."""
        count, (one, many) = len(self.members), ("sound fit", "sound fits")
        one, many = ("posterior", "posteriors") if self.is_bayesian else (one, many)
        if count == 1:
            return f"the {one} of {next(iter(self.members))} alone"
        return f"the average of {count} {many}"

    def why_none(self) -> str:
        """Say why no model may answer; empty if one may."""
        if self.members:
            return ""
        if self._fits and len(self._hand_built) == len(self._fits):
            return "a prediction needs a family, and these results are of your own PyMC models"
        return (
            "no fit converged to an optimum without a hard end, so none may decide an answer. "
            "Compare simpler families too, such as Weibull, or sample the posteriors"
        )

    def cautions(self) -> Iterator[str]:
        """Say what the average leaves out that may matter."""
        if self._hand_built:
            yield f"The average leaves out {briefly(self._hand_built)}: a PyMC model has no curves."
        if self.is_bayesian and not next(iter(self._posteriors.values())).diagnostics["ok"]:
            yield "No run met the marks for sampling, so do not trust the average."
        scores = -2 * self._table["elpd_loo"] if self.is_bayesian else self._table["aic"]
        scores = scores.drop(self._hand_built).astype(float)
        if not self.is_bayesian:
            scores = scores[self._table["status"][scores.index] != "failed"]
        if (lead := self._scores.min() - scores.min()) > _DECISIVE:
            why = "its sampling was poor" if self.is_bayesian else "its fit is degenerate"
            criterion = "-2 × LOO" if self.is_bayesian else "AIC"
            yield (
                f"{scores.idxmin()} is left out of the average, since {why}, yet it leads the "
                f"others by {lead:.3g} in {criterion}. They may all fit badly; see the plots."
            )

    def _of_curvature(self, requests: Mapping[str, Request]) -> str:
        """Say where the fits' curvature cannot be trusted."""
        if self.is_bayesian:
            return ""
        name, instead = next(iter(requests)), "Prefer the posteriors'."
        first = self._fits[name]
        if (failures := _failures(first)) < _FEW_FAILURES:
            count = f"{failures} failure{'s' * (failures != 1)}"
            return f"With {count}, the fits' intervals are rough. {instead}"
        if self.weights[name] > _NEARLY_ALL and (fault := first._inference.irregularity):
            return f"Nearly all the weight is on {name}, whose intervals are rough, since {fault}."
        plain = {name: x for name, x in requests.items() if not _is_inverted(x)}
        if names := [x for x, y in plain.items() if self._fits[x]._inference.may_be_infinite(y)]:
            return (
                f"By {briefly(names)}, a share that never fails may make this infinite, which the "
                f"fits' intervals do not allow for. {instead}"
            )
        return ""

    def _requests(self, question: Question) -> dict[str, Request]:
        """Put a question to each member, and give any warning once."""
        contexts = {x: y._context._replace(shared=self.covariates) for x, y in self.members.items()}
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            requests = {name: question.put_to(context) for name, context in contexts.items()}
        for message in {str(each.message): each.message for each in caught}.values():
            warnings.warn(message, stacklevel=4)
        return requests

    def _outcomes(self, name: str, request: Request) -> tuple[Floats, Floats, Floats]:
        if not self.is_bayesian:
            return _of_a_fit(self._fits[name], request)
        post = self._posteriors[name]
        return *post._outcomes(request), post._typical

    def each_estimate(self, question: Question) -> dict[str, Floats]:
        """Return each member's own estimates."""
        estimates = {}
        for name, request in self._requests(question).items():
            outcomes, weights, _ = self._outcomes(name, request)
            estimates[name] = request.summarised(outcomes, weights, 0.95)[0]
        return estimates

    def remembered(self, question: Question) -> pd.DataFrame:
        """Answer a question that every display asks, only once."""
        if question not in self._answers:
            self._answers[question] = self.answer(question)
        return self._answers[question]

    def answer(self, question: Question, level: float = 0.95) -> pd.DataFrame:
        """Tabulate the quantiles of the mixture of the members' answers."""
        require_level(level)
        if why := self.why_none():
            raise ValueError(why)
        requests = self._requests(question)
        found = {name: self._outcomes(name, x) for name, x in requests.items()}
        outcomes = np.concatenate([x[0] for x in found.values()])
        weights = np.concatenate([self.weights[name] * x[1] for name, x in found.items()])
        first = next(iter(requests.values()))
        answers = first.summarised(outcomes, weights, level)
        beyond = [x.is_extrapolated(answers[0], found[name][2]) for name, x in requests.items()]
        settings = pd.concat([x.settings.reset_index(drop=True) for x in requests.values()], axis=1)
        settings = settings.loc[:, ~settings.columns.duplicated()]
        table = laid_out(first, settings, answers, np.any(beyond, axis=0))
        cautions = [*self.cautions(), of_undefined(outcomes, weights), self._of_curvature(requests)]
        if np.isinf(answers).any() and (endless := [x for x in found if _is_endless(found[x][0])]):
            cautions.append(f"By {briefly(endless)}, the answer may be infinite.")
        kind = "posteriors" if self.is_bayesian else "fits"
        about = {
            "kind": f"average of {kind}",
            "level": level,
            "caution": " ".join(filter(None, cautions)),
        }
        table.attrs = about | table.attrs
        return table

"""Checks of a posterior: against the MLE, and against the data."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pmlindley.bayes.draws import Draws, thinned
from pmlindley.bayes.influence import why_they_disagree
from pmlindley.bayes.losses import credible_interval
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.nonparametric import needs_turnbull, product_limit, turnbull
from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.prediction.request import Context
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.intervals import require_level
from pmlindley.experiments.experiment import Experiment
from pmlindley.experiments.lives import times_within
from pmlindley.model.observed.recording import unit_rows
from pmlindley.native.kernel import Floats
from pmlindley.workers import whole_seed

_LIVES = {
    "median life": ("quantile", 0.5),
    "B10 life": ("quantile", 0.1),
    "mean life": ("mean", None),
}
_OUTSIDE = "One estimate lies outside the other's interval."
_NOTES = {
    "boundary": "The MLE runs to a limit; the prior keeps the posterior finite.",
    "unidentified": "The data leave this on a flat ridge; the prior decides it.",
    "failed": "There is no MLE to compare with.",
}


def describe(draws: Floats, level: float, interval: str = "equal-tailed") -> dict[str, float]:
    """Summarise one quantity's draws."""
    lower, median, upper = credible_interval(draws, level, interval)
    size = np.abs(draws).max() or 1.0
    with np.errstate(all="ignore"):
        mean, sd = draws.mean(), size * np.std(draws / size, ddof=1)
    return {"mean": mean, "median": median, "sd": sd, "lower": lower, "upper": upper}


def versus_mle(post: Draws, fit: Fit, level: float) -> pd.DataFrame:
    """Put each parameter's and each life's MLE beside its posterior."""
    require_level(level)
    rows, root, exists = {}, ndtri((1 + level) / 2), np.isfinite(fit.objective)
    ends, kind = fit._inference.of_parameters("wald", level), None
    quantities = dict(zip(post.model.names, post.model.reported(post.values).T, strict=True))
    for name, draws in quantities.items():
        mle = (fit.params[name], fit.se[name], *ends.loc[name])
        rows[name] = compared(mle, draws, level, note_on(fit, name, fit.se[name]))
    for label, (quantity, at) in _LIVES.items():
        value, lower, upper = np.full(3, np.nan)
        if exists:
            table = fit._answer(PredictionAsked(quantity, at), level)
            (value, lower, upper), kind = table.to_numpy(float)[0, -3:], table.attrs["kind"]
        request = PredictionAsked(quantity, at).put_to(Context(post.model, post.data, post.records))
        draws = request.outcomes(thinned(post.values))[:, 0]
        share = np.isinf(draws).mean()
        note = f"Infinite in {share:.1%} of the draws; read the median." if share else ""
        with np.errstate(all="ignore"):
            width = value * np.log(upper / lower)
            se = (upper - lower if fit.family._law.is_on_real_line else width) / (2 * root)
        if fit._records.is_one_sided and exists:
            se, note = np.nan, _NOTES.get(fit.status, note)
        rows[label], quantities[label] = (
            compared((value, se, lower, upper), draws, level, note),
            draws,
        )
    frame = explained(rows, quantities, partial(why_they_disagree, post, fit), fit, level)
    frame.attrs["lives"] = kind
    return frame


def note_on(fit: Fit, name: str, se: float) -> str:
    """Say why an estimate has no standard error, if it has none."""
    if name in fit._constraints.fixed:
        return "Fixed."
    return _NOTES.get(fit.status, "") if np.isnan(se) else ""


def explained(
    rows: dict[str, dict[str, Any]],
    quantities: Mapping[str, Floats],
    why: Callable[[Mapping[str, Floats]], str],
    fit: Fit,
    level: float,
) -> pd.DataFrame:
    """Tabulate `compared` rows, noting `why` the estimates disagree where nothing else does."""
    disputed = [name for name, row in rows.items() if row["disagree"]]
    if unexplained := [name for name in disputed if rows[name]["note"] not in _NOTES.values()]:
        reason = why({name: quantities[name] for name in disputed})
        for name in unexplained:
            rows[name]["note"] = f"{rows[name]['note']} {_OUTSIDE} {reason}".strip()
    frame = pd.DataFrame.from_dict(rows, orient="index").rename_axis("parameter")
    frame.attrs = {"level": level, "status": fit.status, "message": fit.message}
    return frame


def compared(mle: tuple[float, ...], draws: Floats, level: float, note: str) -> dict[str, Any]:
    """Put an estimate, with its error and its ends, beside a quantity's draws."""
    (value, _, low, high), posterior = mle, describe(draws, level)
    outside = value < posterior["lower"] or value > posterior["upper"]
    disagree = bool(outside or posterior["median"] < low or posterior["median"] > high)
    own = dict(zip(("mle", "se", "mle_lower", "mle_upper"), mle, strict=True))
    return own | posterior | {"disagree": disagree, "note": note}


def _step(at: Floats, times: Floats, survival: Floats) -> Floats:
    return np.r_[1.0, survival][np.searchsorted(times, at, side="right")]


def posterior_predictive(post: Draws, count: int, seed: Any) -> Floats:
    """Draw a new lifetime for every unit."""
    rng, rows, values = np.random.default_rng(whole_seed(seed)), unit_rows(post.data), post.values
    values = values[rng.choice(len(values), count, replace=count > len(values))]
    law = post.model.frozen(values, post.model.matrix(post.data)[rows])
    window = post.data.entry[rows], post.data.cutoff[rows]
    return times_within(law, *window, (count, len(rows)), rng)


def _estimate(data: Lifetimes) -> tuple[Floats, Floats]:
    """Return the times at which a sample's own estimate of survival drops, and its values."""
    if not needs_turnbull(data):
        return product_limit(data)[::3]
    estimate = turnbull(data)
    times, survival = estimate.loc[np.isfinite(estimate["time"]), ["time", "survival"]].values.T
    return times, survival


def predictive_check(post: Draws, level: float, draws: int, rng: Any, scheme: Any) -> pd.DataFrame:
    """Compare the sample's survival estimate with those of samples drawn from the posterior."""
    if post.records.is_right.all():
        raise ValueError("a predictive check compares failure times, and no unit failed")
    experiment = Experiment.of([post.model], post.data, scheme).require_a_null()
    times, observed = _estimate(post.data)
    samples = (experiment.draw(values, rng).lifetimes() for values in thinned(post.values, draws))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # gaps in a replicate are not the user's
        # A replicate's rounded time may differ from the data's in its last digits.
        curves = [_step(times * (1 + 1e-8), *_estimate(each)) for each in samples]
    lower, median, upper = credible_interval(np.array(curves), level)
    # Off a common grid, the estimate drops at its own times, and any part of a drop may be inside.
    before = observed if experiment.is_on_a_grid else np.r_[1.0, observed[:-1]]
    inside = (before >= lower - 1e-12) & (observed <= upper + 1e-12)
    columns = {"time": times, "observed": observed, "lower": lower, "median": median}
    frame = pd.DataFrame(columns | {"upper": upper, "inside": inside})
    frame.attrs = {"level": level, "scheme": experiment.words, "caution": ""}
    if (times[observed <= 0] <= post.records.entry.max()).any():
        frame.attrs["caution"] = (
            "The data's own estimate reaches 0 before some units enter, so this check ignores "
            "them and may pass any law. Use the MLE's gof(bootstrap=199)."
        )
    return frame

"""The report's figures, drawn without pyplot so that nothing global changes."""

from __future__ import annotations

import base64
import io
import math
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from pmlindley.data.nonparametric import needs_turnbull
from pmlindley.estimation.result import Fit
from pmlindley.model.causes import cause_parameters, uses_causes
from pmlindley.reporting.report.evidence import LEADERS, MOST_TESTED_ROWS, Evidence
from pmlindley.wording import listed

# Narrow enough that the lettering stays legible across a phone.
_WIDTH, _HEIGHT, _DPI = 4.9, 3.6, 170
_MOST_RANKED = 12
_MOST_MARGINALS = 8


class Picture(NamedTuple):
    """A PNG in base 64, with its size in pixels and its words."""

    png: str
    width: int
    height: int
    alt: str
    caption: str


def _picture(
    draw: Callable[..., Any], alt: str, caption: str, *, panels: int = 1, height: float = _HEIGHT
) -> Picture:
    figure = Figure((_WIDTH, height), dpi=_DPI, layout=ConstrainedLayoutEngine(wspace=0.08))
    columns = min(panels, 2)
    axes = [figure.add_subplot(math.ceil(panels / columns), columns, i + 1) for i in range(panels)]
    for ax in axes:
        ax.title.set_visible(False)  # the page names the data, in a font that has every script
    draw(ax=axes if panels > 1 else axes[0])
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=_DPI, metadata={"Software": None})
    png = base64.b64encode(file.getvalue()).decode()
    return Picture(png, int(_WIDTH * _DPI), int(height * _DPI), alt, caption)


def _ranking_picture(evidence: Evidence) -> Picture:
    result, count = evidence.result, len({*evidence.fitted, *evidence.result.posteriors})
    ranked = min(count, _MOST_RANKED)
    loo = " and in LOO, with its standard error," * bool(result.posteriors)
    leader = f"; {evidence.best} has the best AIC" * (evidence.best is not None)
    return _picture(
        partial(result.plot, "criteria", top=ranked),
        f"Differences in AIC{loo} of the best {ranked} {result._noun(ranked)}{leader}",
        f"How far each of the best {ranked} lies behind the leader."
        if ranked < count
        else f"How far each {result._noun()} lies behind the leader.",
        height=max(_HEIGHT, 1.2 + 0.28 * ranked),
    )


def average_picture(evidence: Evidence) -> Picture:
    """Draw the averaged law and its members."""
    return _picture(
        partial(evidence.result.plot, "average"),
        "The averaged share failed with its band, and each model's, inside and beyond the data",
        "How far the models part. Outside the span of the data nothing holds them together, "
        "and the truth may lie beyond them all.",
        height=1.2 * _HEIGHT,
    )


def fit_pictures(evidence: Evidence) -> list[Picture]:
    """Draw the leading fits against the data, and the ranking."""
    result = evidence.result
    if not evidence.laws:
        return [_ranking_picture(evidence)] if result._ties() else []
    (best, fit), source = next(iter(evidence.laws.items())), evidence.estimate.name
    names, overlay = listed(list(evidence.laws)[:LEADERS]), partial(result.plot, top=LEADERS)
    window = evidence.estimate.window
    given = " Both are given failure at an age at which it could be seen." * window.has_cutoff
    cause = "truncation" if result.data.cutoff.min() < math.inf else "late entry"
    return [
        _picture(
            partial(overlay, "survival"),
            f"Survival curves of {names} over the {source} estimate",
            f"Survival. A good fit follows the {source} estimate, which assumes no family.{given}",
        ),
        _picture(
            partial(overlay, "density"),
            f"Densities of {names} over a histogram of the data",
            "Density, over a histogram"
            + f" that is reweighted for censoring and {cause}" * (not result.data.is_complete)
            + ".",
        ),
        _picture(
            partial(overlay, "hazard"),
            f"Hazards of {names} beside the data's mean hazard in bins",
            "Hazard: the rate of failure among survivors. Where the curves part, the choice of "
            "family matters."
            + " Given failure by the last cutoff, any hazard soars toward it."
            * window.has_cutoff,
        ),
        _ranking_picture(evidence),
        _picture(
            partial(fit.plot, "weibull"),
            f"The data and the {best} fit on Weibull probability paper",
            f"{best} on Weibull paper, which magnifies early failures. A Weibull law is straight.",
        ),
        _picture(
            partial(fit.plot, "qq"),
            f"The data against the quantiles of the {best} fit",
            f"Q-Q plot of {best}. A good fit keeps to the diagonal.",
        ),
        *(_residual_pictures(fit, best) if fit._model.regressions else ()),
        *([_incidence_picture(fit, best)] if uses_causes(fit.family, fit.data) else ()),
    ]


def _incidence_picture(fit: Fit, name: str) -> Picture:
    pairs = zip(fit.data.causes, cause_parameters(fit.family), strict=True)
    owners = "; ".join(f"{cause} has {listed(names)}" for cause, names in pairs)
    return _picture(
        partial(fit.plot, "incidence"),
        f"The cumulative incidence of each cause under {name}",
        f"The share that has failed of each cause, by {name}. Of its parameters, {owners}.",
    )


def _residual_pictures(fit: Fit, name: str) -> list[Picture]:
    return [
        _picture(
            partial(fit.plot, "cox-snell"),
            f"The cumulative hazard of the Cox-Snell residuals of {name}",
            f"Cox-Snell residuals of {name}. A good fit keeps to the diagonal.",
        ),
        _picture(
            partial(fit.plot, "martingale"),
            f"Martingale residuals of {name} against each row's fitted median",
            f"Martingale residuals of {name}. Where their mean lies above zero, units fail sooner "
            "than the formula says.",
        ),
    ]


def posterior_pictures(evidence: Evidence, name: str) -> list[Picture]:
    """Draw one posterior beside its MLE."""
    from pmlindley.reporting.plots.posterior import free_parameters

    post = evidence.result.posteriors[name]
    free = free_parameters(post)
    shown = free[:_MOST_MARGINALS]
    which = "each parameter" if shown == free else f"the first {len(shown)} parameters"
    marginals = _picture(
        partial(post.plot, "marginals", parameter=shown),
        f"Posterior densities of {listed(shown)}, with the MLE and its interval marked",
        f"{name}: the posterior of {which}, with the MLE below it.",
        panels=len(shown),
        height=max(_HEIGHT, 1.8 * math.ceil(len(shown) / 2)),
    )
    check = partial(
        _picture,
        partial(post.plot, "predictive", seed=evidence.result.seed),
        f"The data's survival estimate beside those of samples simulated from {name}",
    )
    if post.family is None:
        try:
            return [marginals, check(f"{name}: what the posterior predicts, beside the data.")]
        except ValueError as error:  # as for a loaded result, or a likelihood that has no draws
            why = f"{marginals.caption} There is no predictive plot: {error}."
            return [marginals._replace(caption=why)]
    bands = _picture(
        partial(post.plot, "survival"),
        f"Credible and confidence bands for the survival of {name}",
        f"{name}: the credible band beside the confidence band.",
    )
    # Each replicate of interval-censored or right-truncated data needs its own Turnbull estimate.
    if len(post._draws.records.counts) > MOST_TESTED_ROWS // (
        5 if needs_turnbull(post.data) else 1
    ):
        return [bands, marginals]
    caption = f"{name}: samples simulated from the posterior. The data should stay in their band."
    return [bands, marginals, check(caption)]

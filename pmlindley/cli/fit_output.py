"""What the `fit` command prints."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from pmlindley.cli.output import emit
from pmlindley.cli.reading import describe_data
from pmlindley.estimation.result import Fit
from pmlindley.reporting import display
from pmlindley.reporting.formats import Table, records
from pmlindley.reporting.pages import Page
from pmlindley.studies.comparison_table import fit_columns, posterior_columns

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

# By method. A string is the reason why there is none. The first method always has a fit.
Fits = Mapping[str, Fit | str]
Intervals = Mapping[str, pd.DataFrame | str]

_BY_PARAMETER = {"params": "estimate", "se": "se", "lower": "lower", "upper": "upper"}


def _first(fits: Fits) -> Fit:
    return next(fit for fit in fits.values() if isinstance(fit, Fit))


def _models(fits: Fits, intervals: Intervals) -> list[dict[str, Any]]:
    """Describe each method's result with the same keys."""
    first = _first(fits)
    models: list[dict[str, Any]] = []
    for method, fit in fits.items():
        model: dict[str, Any] = {"family": first.family.__name__, "method": method}
        if isinstance(fit, str):
            blank = dict.fromkeys(models[0]) | {x: dict[str, float]() for x in _BY_PARAMETER}
            models.append(blank | model | {"k": first.k, "status": "failed", "message": fit})
            continue
        model |= {"params": fit.params, "se": fit.se, "lower": {}, "upper": {}}
        model |= {"interval": None, "level": None, "objective": fit.objective}
        if isinstance(ends := intervals.get(method), pd.DataFrame):
            model |= ends.to_dict() | {"interval": ends.attrs["kind"], "level": ends.attrs["level"]}
        models.append(model | fit_columns(fit) | {"message": fit.message})
    return models


def _flat(model: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    """Put a model on one row. A prefix keeps a parameter called k apart from the count."""
    row = {x: model[x] for x in ("family", "method")}
    for name in names:
        row |= {f"{prefix}_{name}": model[x].get(name) for x, prefix in _BY_PARAMETER.items()}
    return row | {x: value for x, value in model.items() if x not in (*_BY_PARAMETER, "message")}


def _notes(fits: Fits, intervals: Intervals) -> list[str]:
    """Give the verdicts, and the reasons for what is missing, each once with its methods."""
    methods: dict[str, list[str]] = {}
    for method, fit in fits.items():
        lines = [fit if isinstance(fit, str) else display.verdict_line(fit), intervals.get(method)]
        for line in lines:
            if isinstance(line, str):
                methods.setdefault(line, []).append(method)
    return [f"{', '.join(names)}: {line}" for line, names in methods.items()]


def _goodness_lines(model: Mapping[str, Any]) -> list[str]:
    labels = {"KS": "ks", "CvM": "cvm", "AD": "ad"}
    line = display.figures_line({label: model[x] for label, x in labels.items()}, ".4g")
    p_value = display.figures_line({"KS p": model["ks_p"]}, ".3g")
    return [line + (p_value and f", {p_value} (ignores the estimation)")] if line else []


def _side_by_side(
    fits: Fits, intervals: Intervals, models: list[dict[str, Any]], with_intervals: bool
) -> Page:
    first, rows, ranges = _first(fits), [], []
    for model in models:
        figures = {"objective": model["objective"], "log L": model["loglik"], "KS": model["ks"]}
        own = {"method": model["method"]}
        rest = figures | {"status": model["status"] if model["params"] else "not defined"}
        params = {"estimate_" * (x in own | rest) + x: y for x, y in model["params"].items()}
        rows.append(own | params | rest)
        ranges += [
            own
            | {"parameter": name}
            | {label: model[x][name] for x, label in _BY_PARAMETER.items()}
            for name in model["lower"]
        ]
    kinds = [
        f"{method}: {display.interval_line(ends)}"
        for method, ends in intervals.items()
        if isinstance(ends, pd.DataFrame)
    ]
    formula = f" ~ {first.formula}" if first.formula else ""
    return [
        f"{first.family.__name__}{formula} by {len(fits)} methods",
        display.data_line(first.data),
        Table(rows, styles={"log L": ".3f", "KS": ".4f"}, fold="objective"),
        Table(ranges if with_intervals else [], keys=2),
        *(kinds if with_intervals else []),
        *display.constraint_lines(first),
        *_notes(fits, intervals if with_intervals else {}),
    ]


def _document(first: Fit, seed: int | None, models: list[dict[str, Any]]) -> dict[str, Any]:
    data = describe_data(first.data)
    return {"data": data, "formula": first.formula, "seed": seed, "models": models}


def print_fits(
    output_format: str, fits: Fits, intervals: Intervals, seed: int, with_intervals: bool
) -> None:
    """Print one fit in full, or several side by side, there with intervals only on request."""
    first, models = _first(fits), _models(fits, intervals)
    if len(fits) > 1:
        page = _side_by_side(fits, intervals, models, with_intervals)
    elif isinstance(ends := intervals.get(first.method), str):
        page = display.fit_page(first, None, [ends, *_goodness_lines(models[0])])
    else:
        page = display.fit_page(first, ends, _goodness_lines(models[0]))
    is_random = any(model["interval"] == "bootstrap" for model in models)
    emit(
        output_format,
        page=page,
        table=Table([_flat(model, list(first.params)) for model in models]),
        document=_document(first, seed if is_random else None, models),
        notes=_notes(fits, intervals),
    )


def print_posterior(
    output_format: str, post: Posterior, level: float, fits: Fits, intervals: Intervals
) -> None:
    """Print the MLE, which is the first of `fits`, beside the posterior."""
    versus, models, mle = post.versus_mle(level), _models(fits, intervals), _first(fits)
    loo = posterior_columns(post)
    sampled = {"versus_mle": versus.to_dict("index"), "priors": post.priors}
    health = {"diagnostics": post.diagnostics | {"message": post.message}}
    blank = dict.fromkeys(loo | sampled | health)
    criteria = {"log L": mle.loglik, "AIC": mle.aic, "BIC": mle.bic, "elpd LOO": loo["elpd_loo"]}
    lines = [display.figures_line(criteria | {"Pareto k": loo["max_pareto_k"]}, ".2f")]
    page = display.versus_page(post, versus, lines)
    if len(fits) > 1:
        page = [*_side_by_side(fits, intervals, models, False), "", *page]
    others = {x["method"]: pd.Series(x["params"], dtype=float) for x in models[1:]}
    models = [models[0] | loo | sampled | health, *(model | blank for model in models[1:])]
    emit(
        output_format,
        page=page,
        table=Table(records(versus.assign(**others))),
        document=_document(mle, post.seed, models),
        notes=[*_notes(fits, {}), *display.posterior_lines(post)],
    )

"""What the `fit` command prints."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pmlindley.cli.output import emit
from pmlindley.cli.reading import describe_data
from pmlindley.estimation.result import Fit
from pmlindley.laws.splines import Spline
from pmlindley.reporting import display, effects
from pmlindley.reporting.causes import cause_rows
from pmlindley.reporting.formats import Table, records
from pmlindley.reporting.pages import Page
from pmlindley.studies.comparison_table import fit_columns, posterior_columns, what_is_scored

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior

# By method. A string is the reason why there is none. The first method always has a fit.
Fits = Mapping[str, Fit | str]
Intervals = Mapping[str, pd.DataFrame | str]

_BY_PARAMETER = {"params": "estimate", "se": "se", "lower": "lower", "upper": "upper"}


def _first(fits: Fits) -> Fit:
    return next(fit for fit in fits.values() if isinstance(fit, Fit))


def structure_of(fit: Fit) -> dict[str, Any]:
    """Return the ``causes`` and the ``knots`` of a JSON result, for a fit that has any."""
    knots = [np.exp(x.log_knots).tolist() for x in fit.family._law._parts(Spline)]
    causes = cause_rows(fit._model, fit.data, fit._values[None])
    found = {"causes": causes, "knots": knots[0] if len(knots) == 1 else knots}
    return {name: value for name, value in found.items() if value}


def _models(fits: Fits, intervals: Intervals, level: float) -> list[dict[str, Any]]:
    """Describe each method's result with the same keys."""
    first = _first(fits)
    models: list[dict[str, Any]] = []
    for method, fit in fits.items():
        model: dict[str, Any] = {"family": first.family.__name__, "method": method}
        if isinstance(fit, str):
            blank = dict.fromkeys(models[0]) | {x: dict[str, float]() for x in _BY_PARAMETER}
            blank |= {"ratios": {}, "group_effects": []}
            models.append(blank | model | {"k": first.k, "status": "failed", "message": fit})
            continue
        model |= {"params": fit.params, "se": fit.se, "lower": {}, "upper": {}}
        model |= {"interval": None, "level": None, "objective": fit.objective}
        if isinstance(ends := intervals.get(method), pd.DataFrame):
            model |= {end: ends[end].to_dict() for end in ends.columns}
            model |= {"interval": ends.attrs["kind"], "level": ends.attrs["level"]}
        table = pd.DataFrame({x: pd.Series(model[x], dtype=float) for x in _BY_PARAMETER})
        model["ratios"] = effects.ratios(fit._model, table, "params")
        model["group_effects"] = effects.fitted_group_rows(fit, level)
        model |= structure_of(fit)
        models.append(model | fit_columns(fit) | {"message": fit.message})
    return models


def _flat(model: Mapping[str, Any], names: list[str]) -> dict[str, Any]:
    """Put a model on one row. A prefix keeps a parameter called k apart from the count."""
    row = {x: model[x] for x in ("family", "method")}
    for name in names:
        row |= {f"{prefix}_{name}": model[x].get(name) for x, prefix in _BY_PARAMETER.items()}
    nested = (*_BY_PARAMETER, "ratios", "group_effects", "causes", "knots", "message")
    row |= {x: value for x, value in model.items() if x not in nested}
    for name, ratio in model["ratios"].items():
        own = ratio["ratio"], ratio["lower"], ratio["upper"]
        row |= {f"{x}_{name}": y for x, y in zip(effects.RATIO_COLUMNS, own, strict=True)}
    for effect in model["group_effects"]:
        row |= {f"{x}_{_label(effect)}": effect[x] for x in ("estimate", "lower", "upper")}
    return row


def _label(effect: Mapping[str, Any]) -> str:
    return f"{effect['term']}[{effect['group']}]"


def _group_page(rows: list[dict[str, Any]], level: float, kind: str) -> Page:
    intervals = f"{display.percent(level)} {kind} intervals"
    return effects.group_page(rows, intervals, "--format csv or json gives all")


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
    return [
        f"{display.model_name(first)} by {len(fits)} methods",
        display.data_line(first.data),
        Table(rows, styles={"log L": ".3f", "KS": ".4f"}, fold="objective"),
        Table(ranges if with_intervals else [], keys=2),
        effects.ratio_table({first.method: models[0]["ratios"]}),  # only the MLE fits a regression
        display.roles_line(first._model),
        *(kinds if with_intervals else []),
        *effects.meanings(first._model),
        *display.constraint_lines(first),
        *_notes(fits, intervals if with_intervals else {}),
    ]


def _document(first: Fit, seed: int | None, models: list[dict[str, Any]]) -> dict[str, Any]:
    data = describe_data(first.data)
    about = {"formula": first.formula, "roles": first._model.roles, "seed": seed}
    return {"data": data, **about, "models": models}


def print_fits(
    output_format: str,
    fits: Fits,
    intervals: Intervals,
    seed: int,
    with_intervals: bool,
    level: float,
) -> None:
    """Print one fit in full, or several side by side, there with intervals only on request."""
    first, models = _first(fits), _models(fits, intervals, level)
    if len(fits) > 1:
        page = _side_by_side(fits, intervals, models, with_intervals)
    elif isinstance(ends := intervals.get(first.method), str):
        page = display.fit_page(first, None, [ends, *_goodness_lines(models[0])])
    else:
        page = display.fit_page(first, ends, _goodness_lines(models[0]))
    page = [*page, *_group_page(models[0]["group_effects"], level, "Wald")]
    is_random = any(model["interval"] == "bootstrap" for model in models)
    emit(
        output_format,
        page=page,
        table=Table([_flat(model, list(first.params)) for model in models]),
        document=_document(first, seed if is_random else None, models),
        notes=_notes(fits, intervals),
    )


def _versus_table(
    versus: pd.DataFrame, mle: Mapping[str, Any], sampled: Mapping[str, Any]
) -> Table:
    """Follow the parameters and lives by a row for each ratio and each group effect."""
    rows: dict[str, dict[str, Any]] = {}
    for centre, prefix, ratios, groups in [
        ("mle", "mle_", mle["ratios"], mle["group_effects"]),
        ("median", "", sampled["posterior_ratios"], sampled["posterior_group_effects"]),
    ]:
        found = {f"{x['of']} ratio of {name}": (x["ratio"], x) for name, x in ratios.items()}
        found |= {_label(x): (x["estimate"], x) for x in groups}
        for label, (value, ends) in found.items():
            own = {centre: value} | {prefix + x: ends[x] for x in ("lower", "upper")}
            rows.setdefault(label, {"parameter": label}).update(own)
    return Table([*records(versus), *rows.values()])


def print_posterior(
    output_format: str, post: Posterior, level: float, fits: Fits, intervals: Intervals
) -> None:
    """Print the MLE, which is the first of `fits`, beside the posterior."""
    versus, models, mle = post.versus_mle(level), _models(fits, intervals, level), _first(fits)
    loo = posterior_columns(post)
    sampled = {"versus_mle": versus.to_dict("index"), "priors": post.priors}
    groups = effects.group_rows(post.group_effects(level)) if post._model.groups else []
    sampled["posterior_ratios"] = effects.ratios(post._model, versus, "median")
    sampled["posterior_group_effects"] = groups
    health = {"diagnostics": post.diagnostics | {"message": post.message}}
    blank = dict.fromkeys(loo | sampled | health)
    has_mle = math.isfinite(mle.objective)
    criteria = {"log L": mle.loglik, "AIC": mle.aic, "BIC": mle.bic} if has_mle else {}
    criteria["elpd LOO"] = loo["elpd_loo"]
    lines = [display.figures_line(criteria | {"Pareto k": loo["max_pareto_k"]}, ".2f")]
    scored = what_is_scored(post._model, aic=has_mle, loo=True)
    page = [
        *display.versus_page(post, versus, lines + scored),
        *_group_page(groups, level, "equal-tailed"),
    ]
    if len(fits) > 1:
        page = [*_side_by_side(fits, intervals, models, False), "", *page]
    others = {x["method"]: pd.Series(x["params"], dtype=float) for x in models[1:]}
    table = _versus_table(versus.assign(**others), models[0], sampled)
    models = [models[0] | loo | sampled | health, *(model | blank for model in models[1:])]
    emit(
        output_format,
        page=page,
        table=table,
        document=_document(mle, post.seed, models),
        notes=[*_notes(fits, {}), *scored, *display.posterior_lines(post)],
    )

"""What a result looks like in a terminal or a notebook."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pmlindley.estimation.handbuilt.result import ModelFit
from pmlindley.estimation.ratios import with_roles
from pmlindley.estimation.result import Fit
from pmlindley.model.regression import with_formula
from pmlindley.model.specification import moved_references
from pmlindley.reporting import effects
from pmlindley.reporting.causes import cause_page
from pmlindley.reporting.formats import Table, cell, records
from pmlindley.reporting.lives import lives_lines
from pmlindley.reporting.pages import Page, page_html, page_text
from pmlindley.studies.comparison_result import Comparison
from pmlindley.studies.simulation.study import Study
from pmlindley.wording import briefly

if TYPE_CHECKING:
    import pandas as pd

    from pmlindley.bayes.handbuilt.posterior import ModelPosterior
    from pmlindley.bayes.posterior import Posterior
    from pmlindley.data.lifetimes import Lifetimes
    from pmlindley.model.model import Model

_STUDY_ROWS, _MODEL_ROWS = 60, 40
_FLAGS = {
    "boundary": "B",
    "unidentified": "U",
    "failed": "F",
    "no posterior": "N",
    "doubtful LOO": "L",
    "poor sampling": "S",
}
# A comparison's columns from left to right, each with its heading and its style.
_COMPARED = {
    "k": ("k", ".0f"),
    "loglik": ("log L", ".2f"),
    "aic": ("AIC", ".2f"),
    "aicc": ("AICc", ".2f"),
    "bic": ("BIC", ".2f"),
    "hqic": ("HQIC", ".2f"),
    "elpd_loo": ("elpd LOO", ".2f"),
    "se_loo": ("LOO SE", ".1f"),
    "delta_aic": ("dAIC", ".1f"),
    "delta_loo": ("dLOO", ".1f"),
    "se_delta_loo": ("dSE", ".1f"),
    "akaike_weight": ("AIC wt", ".2f"),
    "stacking_weight": ("LOO wt", ".2f"),
    "ks": ("KS", ".3f"),
    "ks_p": ("KS p", ".3f"),
    "cvm": ("CvM", ".3f"),
    "ad": ("AD", ".3f"),
    "p_loo": ("p LOO", ".1f"),
    "max_pareto_k": ("Pareto k", ".2f"),
    "divergences": ("divergences", ".0f"),
    "max_rhat": ("R-hat", ".3f"),
    "min_ess": ("ESS", ".0f"),
    "status": ("status", ""),
}
_LEAST_IMPORTANT_FIRST = """hqic aicc ks_p cvm p_loo min_ess max_rhat divergences status ad se_loo
    max_pareto_k ks akaike_weight stacking_weight loglik delta_aic se_delta_loo delta_loo k"""


def data_line(data: Lifetimes) -> str:
    """Name a sample, and count its units."""
    name, unit = f"{data.name}, " if data.name else "", f"; in {data.unit}" if data.unit else ""
    return f"{name}{data.describe()}{unit}"


def sample_line(result: Any) -> str:
    """Say what a result is of; a user's own model may have no `Lifetimes`."""
    if result.data is not None:
        return data_line(result.data)
    if isinstance(result, Comparison):
        return next(map(sample_line, result.fits.values()), "")
    count, names = result._observations.n, briefly(result._subject.observed)
    return f"{count:,} observation{'s' * (count != 1)}{f' of {names}' * bool(names)}"


def model_name(result: Fit | Posterior) -> str:
    """Name a result's family and formulas."""
    return with_formula(result._name, result.formula)


def percent(level: float) -> str:
    """Write a share as a percentage."""
    return f"{100 * level:.10g}%"


def interval_line(intervals: pd.DataFrame) -> str:
    """Say what kind of intervals `Fit.confint` gave."""
    about = intervals.attrs
    kind = {"wald": "Wald", "profile": "profile-likelihood"}.get(about["kind"], about["kind"])
    limit = about.get("boundary_share")
    caution = f"; {limit:.1%} of the refits ended at a limit of the family" if limit else ""
    line = f"{percent(about['level'])} {kind} intervals{caution}."
    # The fit's message has the caution of the other kinds.
    return (
        f"{line} Scheme: {about['scheme']}. {about['caution']}".strip()
        if "scheme" in about
        else line
    )


def verdict_line(fit: Fit) -> str:
    """Give a fit's status, and why."""
    return f"Status: {fit.status}. {fit.message}"


def constraint_lines(fit: Fit) -> list[str]:
    """List what the user fixed or bounded."""
    fixed = [f"{name} = {value:.10g}" for name, value in fit._constraints.fixed.items()]
    bounds = [f"{x} in [{low:g}, {high:g}]" for x, (low, high) in fit._constraints.bounds.items()]
    lists = {"Fixed": fixed, "Bounds": bounds}
    return [f"{label}: {', '.join(items)}." for label, items in lists.items() if items]


def figures_line(figures: Mapping[str, Any], style: str | None = None) -> str:
    """Write labelled numbers on one line, without the missing ones."""
    cells = {label: cell(value, style) for label, value in figures.items()}
    return ", ".join(f"{label} = {text}" for label, text in cells.items() if text)


def roles_line(model: Model) -> str:
    """Give the roles of a law's parameters, for a table that has no room for them."""
    named = [f"{name} ({role})" for name in model.law_names if (role := model.roles[name])]
    return f"Parameters: {', '.join(named)}." * bool(named)


def fit_page(fit: Fit, intervals: pd.DataFrame | None = None, extra: Sequence[str] = ()) -> Page:
    """Show the estimates and the verdict, by default with Wald intervals where there are any."""
    frame = fit._summary()
    if intervals is not None:
        frame = frame.assign(**intervals)
    about = "95% Wald intervals." if intervals is None else interval_line(intervals)
    ratios = effects.ratio_table({fit.method: effects.ratios(fit._model, frame, "estimate")})
    frame = frame.drop(columns=effects.RATIO_COLUMNS, errors="ignore").dropna(axis=1, how="all")
    criteria = {"log L": fit.loglik, "AIC": fit.aic, "BIC": fit.bic, "k": fit.k}
    objective = "" if fit.method == "mle" else figures_line({"objective": fit.objective})
    lines = [
        about if "lower" in frame else "",
        *effects.meanings(fit._model),
        *constraint_lines(fit),
        ", ".join(filter(None, [objective, figures_line(criteria, ".4f")])),
        *extra,
        verdict_line(fit),
    ]
    estimates = Table(records(with_roles(fit._model, frame)), optional=["role"])
    tables = [estimates, ratios, *cause_page(fit._model, fit.data, fit._values[None])]
    return [fit._title(), data_line(fit.data), *tables, *filter(None, lines)]


def posterior_lines(post: Posterior) -> list[str]:
    """List the priors, and say how the run went."""
    health = post.diagnostics
    figures = [
        f"{health['draws']} draws",
        f"{health['divergences']} divergences",
        f"R-hat {cell(health['max_rhat'], '.3f') or 'unknown'}",
        f"bulk ESS {health['min_ess']:.0f}",
        f"seed {post.seed}",
    ]
    priors = [
        f"  {name}{' ~' if prior[:1].isupper() else ':'} {prior}"
        for name, prior in post.priors.items()
    ]
    return ["Priors:", *priors, f"Sampling: {', '.join(figures)}.", post.message]


def _posterior_page(post: Posterior) -> Page:
    frame = post.summary()
    rows = records(frame.drop(columns=["prior", *effects.RATIO_COLUMNS], errors="ignore"))
    return [
        f"{model_name(post)}, posterior",
        data_line(post.data),
        Table(rows, optional=["mean", "sd"], styles={"r_hat": ".3f", "ess": ".0f"}),
        effects.ratio_table({"posterior": effects.ratios(post._model, frame, "median")}),
        roles_line(post._model),
        "95% equal-tailed intervals.",
        *cause_page(post._model, post.data, post._draws.values[::10]),
        *effects.meanings(post._model),
        *(
            f"{name} is out of range at a row of zeros, far from the data. Nothing else depends "
            "on that; centred covariates show it."
            for name in post._model.overflowing(post._draws.values)
        ),
        *filter(None, [moved_references(post._model)]),
        *posterior_lines(post),
    ]


def main_entries(result: Any) -> tuple[list[str], list[str]]:
    """Choose the rows to show for a user's own model, and say what is left out, if anything is."""
    names = result._subject.chosen(None, is_costly=True)[:_MODEL_ROWS]
    hidden = len(result._subject.names) - len(names)
    return names, [f"{hidden:,} more rows are in .summary()."] * (hidden > 0)


def _model_fit_page(fit: ModelFit) -> Page:
    names, rest = main_entries(fit)
    frame = fit._summary().loc[names].dropna(axis=1, how="all")
    criteria = {"log L": fit.loglik, "AIC": fit.aic, "BIC": fit.bic, "k": fit.k}
    found: list[str | Table] = [
        Table(records(frame)),
        *rest,
        *["95% Wald intervals."] * ("lower" in frame),
        *constraint_lines(fit),
        figures_line(criteria, ".4f"),
    ]
    return [fit._title(), sample_line(fit), *found * ("estimate" in frame), verdict_line(fit)]


def _model_posterior_page(post: ModelPosterior) -> Page:
    names, rest = main_entries(post)
    rows = records(post.summary(names=names).drop(columns="prior"))
    return [
        f"{post._name}, posterior",
        sample_line(post),
        Table(rows, optional=["mean", "sd"], styles={"r_hat": ".3f", "ess": ".0f"}),
        *rest,
        "95% equal-tailed intervals.",
        *posterior_lines(post),
    ]


def versus_notes(versus: pd.DataFrame) -> list[str]:
    """Give each note of `Posterior.versus_mle` once, with the rows that it is about."""
    noted = versus.groupby("note", sort=False).groups
    return [f"{', '.join(names)}: {note}" for note, names in noted.items() if note]


def versus_page(post: Posterior, versus: pd.DataFrame, extra: Sequence[str] = ()) -> Page:
    """Show the result of `Posterior.versus_mle`, with the priors and the diagnostics."""
    about, estimates = versus.attrs, ["mle", "se", "mean", "median", "sd", "disagree"]
    columns, ratios = [*estimates, "mle_lower", "mle_upper", "lower", "upper"], {}
    if has_mle := math.isfinite(post._mle.objective):
        ends = versus.assign(lower=versus["mle_lower"], upper=versus["mle_upper"])
        ratios["MLE"] = effects.ratios(post._model, ends, "mle")
        lives = " (by the profile for its lives)" * (about["lives"] == "profile")
        subject = "the MLE beside the posterior"
        kinds = f"Wald for the MLE{lives}, equal-tailed for the posterior"
    else:
        columns = ["mean", "median", "sd", "lower", "upper"]
        subject, kinds = "posterior", "equal-tailed"
    ratios["posterior"] = effects.ratios(post._model, versus, "median")
    return [
        f"{model_name(post)}, {subject}",
        data_line(post.data),
        Table(records(versus[columns]), fold="mle_lower" if has_mle else None),
        effects.ratio_table(ratios),
        roles_line(post._model),
        f"{percent(about['level'])} intervals: {kinds}.",
        *effects.meanings(post._model),
        *cause_page(post._model, post.data, post._draws.values[::10]),
        *versus_notes(versus),
        *extra,
        f"MLE status: {about['status']}. {about['message']}",
        *posterior_lines(post),
    ]


def _flagged(result: Comparison) -> dict[str, list[str]]:
    failed = result.table.index[result.table["status"] == "failed"]
    unsampled = [name for name in result.errors if name not in failed]
    marked = result._marked() | {"failed": list(failed), "no posterior": unsampled}
    return {mark: marked[mark] for mark in _FLAGS if marked.get(mark)}


def _comparison_page(result: Comparison) -> Page:
    marked, rows = _flagged(result), []
    filled = result.table.dropna(axis=1, how="all") if result._is_named else result.table
    shown = {x: label for x, (label, _) in _COMPARED.items() if x in filled}
    for name, values in result.table.to_dict("index").items():
        flags = "".join(_FLAGS[mark] for mark, names in marked.items() if name in names)
        row = {result._noun(): name} | {label: values[x] for x, label in shown.items()}
        rows.append(row | ({"flags": flags} if marked else {}))
    table = Table(
        rows,
        optional=[_COMPARED[name][0] for name in _LEAST_IMPORTANT_FIRST.split()],
        styles=dict(_COMPARED.values()),
    )
    bayes = "elpd_loo" in shown
    method = f"maximum likelihood and NUTS (seed {result.seed})" if bayes else "maximum likelihood"
    families = f"{len(rows)} {result._noun(len(rows))}"
    differences = "dAIC and dLOO are distances behind the best; dSE is dLOO's standard error."
    return [
        f"{with_formula(families, result.formula)} by {method}",
        sample_line(result),
        table,
        *result._ranking(),
        *result._what_is_scored(),
        *(f"{_FLAGS[mark]} = {mark}: {result._meaning(mark)}." for mark in marked),
        *(f"{name}: {why}" for name, why in result._failures().items()),
        *[differences] * bayes,
        *lives_lines(result),
    ]


def study_page(study: Study, max_rows: int | None = None) -> Page:
    """Show a study's design, its main errors, the methods' ranks and its notes."""
    keys = ["set", "n", "method", "parameter"]
    shares = ["coverage", "boundary_share", "failed_share"]
    shares += ["unhealthy_share"] if study.losses else []
    errors = ["true", "mean", "bias", "abs_bias", "mse", "rmse", "mre", "crb"]
    frame = study.table[keys + errors + shares]
    table = Table(
        records(frame[:max_rows]),
        keys=len(keys),
        optional=["rmse", "mean", "abs_bias", "mre", "failed_share", "true", "boundary_share"],
        styles=dict.fromkeys(errors, ".3g") | dict.fromkeys(shares, ".1%"),
    )
    censoring = f", {percent(study.censoring)} censored" if study.censoring else ""
    censoring += f", {study.scheme}" if study.scheme else ""
    hidden = len(frame) - len(table.rows)
    return [
        f"{study.family.__name__}, {study.replicates} replicates{censoring} "
        f"(start {study.start}, seed {study.seed})",
        *(f"set {i}: {figures_line(params)}" for i, params in enumerate(study.params, 1)),
        table,
        *[f"{hidden} more rows are in .table."] * (hidden > 0),
        *([Table(records(study.ranks))] if len(study.methods) > 1 else []),
        *study.notes,
    ]


def page_of(result: Fit | Posterior | Comparison | Study) -> Page:
    """Return the paragraphs and tables that show a result."""
    if isinstance(result, Fit):
        return _model_fit_page(result) if isinstance(result, ModelFit) else fit_page(result)
    if isinstance(result, Comparison):
        return _comparison_page(result)
    if isinstance(result, Study):
        return study_page(result, _STUDY_ROWS)
    # A posterior is not asked for by its class, which would load the samplers.
    page: Any = _model_posterior_page if result.family is None else _posterior_page
    return page(result)


def as_text(result: Fit | Posterior | Comparison | Study) -> str:
    """Show a result as plain text, as wide as the terminal."""
    where = ".table" if isinstance(result, Comparison | Study) else ".summary()"
    return page_text(page_of(result), f"All are in {where}.")


def as_html(result: Fit | Posterior | Comparison | Study) -> str:
    """Show a result as a fragment of HTML."""
    return page_html(page_of(result))

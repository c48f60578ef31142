"""Assembles the report, and writes it to one file."""

from __future__ import annotations

import platform
from functools import cache
from importlib import metadata, resources
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
import pandas as pd

import pmlindley
from pmlindley.reporting import effects
from pmlindley.reporting.display import main_entries, model_name, sample_line
from pmlindley.reporting.formats import Table, cell, records
from pmlindley.reporting.lives import averaged_lives
from pmlindley.reporting.report import conclusion, figures
from pmlindley.reporting.report.evidence import Evidence
from pmlindley.storage import AnyPath, require_writable, write_atomically
from pmlindley.studies.comparison_result import Comparison

_PACKAGES = ("pymc", "pytensor", "arviz", "nutpie", "numba", "numpy", "scipy", "matplotlib")
# Each column's heading and format.
_RANKING = {
    "k": ("k", ".0f"),
    "delta_aic": ("ΔAIC", ".1f"),
    "status": ("Status", None),
    "loglik": ("Log-lik.", ".2f"),
    "aic": ("AIC", ".2f"),
    "aicc": ("AICc", ".2f"),
    "bic": ("BIC", ".2f"),
    "hqic": ("HQIC", ".2f"),
    "ks": ("KS", ".3f"),
    "ks_p": ("KS p", ".3f"),
    "cvm": ("CvM", ".3f"),
    "ad": ("AD", ".3f"),
}
_LOO = {
    "delta_loo": ("ΔLOO", ".1f"),
    "se_delta_loo": ("s.e. of Δ", ".1f"),
    "elpd_loo": ("elpd LOO", ".2f"),
    "se_loo": ("s.e.", ".2f"),
    "p_loo": ("p LOO", ".1f"),
    "stacking_weight": ("Stacking weight", ".2f"),
}
_SAMPLING = {
    "healthy": ("Healthy", None),
    "draws": ("Draws", ".0f"),
    "divergences": ("Divergences", ".0f"),
    "max_rhat": ("Largest R-hat", ".3f"),
    "min_ess": ("Smallest ESS", ".0f"),
    "max_pareto_k": ("Largest Pareto k", ".2f"),
}


def _by_family(frame: pd.DataFrame, columns: dict[str, Any]) -> Table:
    """Tabulate those of the columns that hold anything."""
    kept = {x: columns[x] for x in columns if x in frame and frame[x].notna().any()}
    shown = frame[list(kept)].set_axis([heading for heading, _ in kept.values()], axis=1)
    return Table(
        records(shown.rename_axis(str(frame.index.name).capitalize())), styles=dict(kept.values())
    )


def _number(value: float) -> str:
    return cell(value, digits=4)


def _interval(low: float, high: float) -> str:
    return "none" if np.isnan([low, high]).any() else f"{_number(low)} to {_number(high)}"


def _what_was_read(result: Comparison) -> dict[str, str]:
    data, formula = result.data, result.formula
    if data is None:
        return {"Sample": sample_line(result)}
    times = np.r_[data.lower[data.weights > 0], data.upper[data.weights > 0]]
    times, covariates = times[(times > 0) & (times < np.inf)], data.covariates
    facts = {
        "Data": data.name,
        "Source": data.source,
        "Sample": data.describe() + f", in {len(data):,} rows" * (len(data) != data.n),
        "Measured": data.label,
        "Range": f"{times.min():.6g} to {times.max():.6g} {data.unit or ''}",
        "Covariates": None if covariates is None else ", ".join(map(str, covariates.columns)),
        "Formula": "; ".join(formula) if isinstance(formula, list) else formula,
    }
    return {name: text for name, text in facts.items() if text}


def _without_ks_p(result: Comparison) -> str:
    """Say what rules out the Kolmogorov-Smirnov p-value."""
    if not (laws := [fit for fit in result.fits.values() if fit.family]):
        return "for a PyMC model"
    if any(fit._model.groups for fit in laws):
        return "with group effects"
    has_cutoff = result.data.cutoff.min() < np.inf
    return "under truncation" if has_cutoff else "under censoring or late entry"


def _lives(table: pd.DataFrame) -> Table:
    return Table(
        [
            {"Life": x + " †" * bool(beyond), "Estimate": value, "95% interval": _interval(*ends)}
            for x, value, *ends, beyond in table.itertuples()
        ]
    )


def _average(evidence: Evidence) -> dict[str, Any] | None:
    if (lives := averaged_lives(evidence.result)) is None:
        return None
    average, columns = evidence.result._average, {x: (x, None) for x in lives.index}
    return {
        "what": average.describe(),
        "criterion": "-2 × LOO" if average.is_bayesian else "AIC",
        "lives": _lives(lives),
        "members": _by_family(evidence.members, {"weight": ("Weight", ".2f")} | columns),
        "pictures": [figures.average_picture(evidence)],
    }


def _leader(evidence: Evidence, name: str) -> dict[str, Any]:
    fit = evidence.fitted[name]
    summary = fit._summary() if fit.family else fit._summary().loc[main_entries(fit)[0]]
    roles = {x: {"Role": role} for x, role in fit._model.roles.items()} if fit.family else {}
    parameters = [
        {"Parameter": x}
        | roles.get(x, {})
        | {"Estimate": value, "s.e.": se, "95% interval": _interval(low, high)}
        for x, value, se, low, high in summary[["estimate", "se", "lower", "upper"]].itertuples()
    ]
    leader = {
        "name": name,
        "fit": fit,
        "what": model_name(fit) * evidence.result._is_named,
        "behind": evidence.result.table.at[name, "delta_aic"],
        "test": evidence.tests.get(name),
        "parameters": Table(parameters),
    }
    if fit.family is None:
        nothing = dict.fromkeys(("lives", "ratios", "groups"), Table([]))
        return leader | nothing | {"group_count": 0, "overflowing": []}
    ratios = [
        {"Coefficient": x, "Ratio of": row["of"], "Ratio": row["ratio"]}
        | {"95% interval": _interval(row["lower"], row["upper"])}
        for x, row in effects.ratios(fit._model, summary, "estimate").items()
    ]
    every_group = effects.fitted_group_rows(fit) if name == evidence.best else []
    groups = [
        {"Group": row["group"], "Effect": row["estimate"]}
        | {"95% interval": _interval(row["lower"], row["upper"])}
        for row in effects.extreme_groups(every_group)
    ]
    return leader | {
        "lives": _lives(evidence.lives[name]),
        "ratios": Table(ratios),
        "groups": Table(groups),
        "group_count": len(every_group),
        "overflowing": fit._model.overflowing(fit._values),
    }


def _posterior(result: Comparison, name: str) -> dict[str, Any]:
    post = result.posteriors[name]
    frame = post.versus_mle() if post.family else post.versus_mle().loc[main_entries(post)[0]]
    rows = [
        {
            "Quantity": name,
            "MLE": row["mle"],
            "95% confidence": _interval(row["mle_lower"], row["mle_upper"]),
            "Posterior median": row["median"],
            "95% credible": _interval(row["lower"], row["upper"]),
        }
        for name, row in frame.iterrows()
    ]
    notes = {note: list(frame.index[frame["note"] == note]) for note in frame["note"] if note}
    return {"name": name, "post": post, "table": Table(rows), "notes": notes}


def _sampling(result: Comparison) -> Table:
    runs = [post.diagnostics for post in result.posteriors.values()]
    frame = result.table.loc[list(result.posteriors)]
    frame = frame.assign(healthy=[x["ok"] for x in runs], draws=[x["draws"] for x in runs])
    return _by_family(frame, _SAMPLING)


def _python_call(result: Comparison, path: AnyPath) -> str:
    names = list(result.table.index)
    entries = ", ".join(f"{name!r}: ..." for name in names)
    options = [f"{{{entries}}}"] if result._is_named else ["data", repr(names)]
    options += ["bayes=False"] * ("elpd_loo" not in result.table)
    options += [f"formula={result.formula!r}"] * bool(result.formula)
    call = f"pml.compare({', '.join(options)}, seed={result.seed})"
    return f"import pmlindley as pml\n\nresult = {call}\nresult.report({Path(path).name!r})"


def _versions() -> dict[str, str]:
    installed = {x: found.version for x in _PACKAGES for found in metadata.distributions(name=x)}
    return {"pmlindley": pmlindley.__version__, "Python": platform.python_version()} | installed


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["cell"] = cell
    source = resources.files(__package__).joinpath("report.html.jinja").read_text("utf-8")
    return environment.from_string(source)


def write_report(result: Comparison, path: AnyPath, command: str | None = None) -> None:
    """Write a comparison's report; `command` is the command line that made it, if one did."""
    require_writable(path)
    evidence = Evidence(result)
    # A model without an MLE can lead only by LOO.
    by_loo = [x for x in result._ties().get("LOO", ())[:1] if x not in evidence.fitted]
    sampled = [name for name in (*evidence.leading, *by_loo) if name in result.posteriors]
    meanings = [x for fit in evidence.laws.values() for x in effects.meanings(fit._model)]
    page = _template().render(
        result=result,
        headline=conclusion.headline(evidence),
        answers=conclusion.answers(evidence),
        doubts=conclusion.doubts(evidence),
        unit=evidence.unit,
        first_law=next(iter(evidence.laws), None),
        meanings=list(dict.fromkeys(meanings)),
        scored=result._what_is_scored(),
        without_ks_p=_without_ks_p(result),
        facts=_what_was_read(result),
        ranking=_by_family(result.table, _RANKING),
        loo=_by_family(result.table.loc[list(result.posteriors)], _LOO),
        average=_average(evidence),
        pictures=figures.fit_pictures(evidence),
        leaders=[_leader(evidence, name) for name in evidence.leading],
        posteriors=[_posterior(result, name) for name in sampled],
        posterior_pictures=figures.posterior_pictures(evidence, sampled[0]) if sampled else [],
        sampling=_sampling(result),
        verdicts={x: fit for x, fit in result.fits.items() if fit.status != "converged"},
        versions=_versions(),
        from_python=command is None,
        command=_python_call(result, path) if command is None else command,
    )
    # A file name that is not valid Unicode must not cost the report.
    write_atomically(path, page.encode("utf-8", "backslashreplace"))

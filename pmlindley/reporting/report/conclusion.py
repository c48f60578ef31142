"""The conclusion of a comparison, in plain words."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import kolmogorov

from pmlindley.reporting.formats import cell
from pmlindley.reporting.lives import averaged_lives, lives_lines
from pmlindley.reporting.report.evidence import MOST_TESTED_ROWS, Evidence, is_simple
from pmlindley.wording import listed

_FAILURES_FOR_A_PARAMETER = 10
_MANY_FAMILIES = 15
_FEW_GROUPS = 10
_SOME_WEIGHT = 0.02


def _some(names: Iterable[str]) -> str:
    names = list(names)
    return listed(names if len(names) <= 5 else [*names[:4], f"{len(names) - 4} more"])


def headline(evidence: Evidence) -> str:
    """Say the whole result in one sentence."""
    result, best, count = evidence.result, evidence.best, len(evidence.result.table)
    if best is None:
        if by_loo := result._ties().get("LOO"):
            return f"No {result._noun()} has an MLE, and {by_loo[0]} has the best LOO."
        return f"No {result._noun()} could be fitted to these data."
    opening = f"{best} has the best AIC of {count} {result._noun(count)}"
    if len(evidence.fitted) == 1:
        which = "tried" if count == 1 else "that could be fitted by maximum likelihood"
        opening = f"{best} is the only {result._noun()} {which}"
    if best in evidence.tests and evidence.tests[best].rejects:
        return f"{opening}, but a test of fit rejects it."
    if (sound := result._best_sound()) != best:
        instead = f" The best sound fit is {sound}." if sound else ""
        return f"{opening}, but the data do not settle its parameters.{instead}"
    if {name for names in evidence.result._ties().values() for name in names} - {best}:
        return f"{opening}, but the data do not single it out."
    return f"{opening}."


def answers(evidence: Evidence) -> dict[str, str]:
    """Answer the questions that a reader brings."""
    result, found = evidence.result, {}
    ranking = " ".join([*result._ranking(), *result._what_is_scored()])
    if ranked := {*evidence.fitted, *result.posteriors}:
        found["Which models fit?"] = " ".join(_adequacy(evidence))
        found["Can they be told apart?"] = ranking if len(ranked) > 1 else "There is only one."
    if evidence.laws and not result._is_named:
        found["Is a simple law enough?"] = _simplicity(evidence)
    if lives := lives_lines(result):
        found["How long do units last?"] = " ".join([*lives, *_parting(evidence)])
    return found


def _adequacy(evidence: Evidence) -> Iterator[str]:
    tests, table = evidence.tests, evidence.result.table
    spelled = {name: f"{name} (p = {test.p:.2g})" for name, test in tests.items()}
    passed = [spelled[name] for name, test in tests.items() if not test.rejects]
    rejected = [spelled[name] for name, test in tests.items() if test.rejects]
    if tests:
        findings = [f"finds no fault with {listed(passed)}"] * bool(passed)
        findings += [f"rejects {listed(rejected)}"] * bool(rejected)
        yield f"A test that allows for the estimated parameters {', and '.join(findings)}."
        yield f"Its simulated samples repeat the experiment: {next(iter(tests.values())).scheme}."
        if passed:
            yield "Passing does not prove a model right."
        if evidence.best not in evidence.laws:
            yield f"{evidence.best} was not tested: the test needs a family."
        elif evidence.best not in tests:
            yield f"{evidence.best} was not tested: its refits were too slow, or failed."
    else:
        if not evidence.laws:
            why = "it needs the MLE of a family"
        elif evidence.rows > MOST_TESTED_ROWS:
            why = "refitting so large a sample is slow"
        elif evidence.model.groups:
            why = "refitting a model with group effects is slow"
        else:
            why = "the refits were too slow, or failed"
        yield (
            f"No test of fit that allows for the estimated parameters was run, because {why}. "
            "The ranking only says which model is best among these, so judge the fit from the "
            "figures."
        )
    if not evidence.laws:
        return
    others = table.loc[[name for name in evidence.fitted if name not in tests]]
    # Rounding alone may add a whole tie to the distance.
    beyond_ties = (others["ks"] - evidence.tied_share).clip(0) * np.sqrt(evidence.result.data.n)
    if poor := list(others.index[others["ks_p"].notna() & (kolmogorov(beyond_ties) < 0.05)]):
        yield f"Even the lenient Kolmogorov-Smirnov test rejects {_some(poor)}."


def _simplicity(evidence: Evidence) -> str:
    simple, best, table = evidence.simple, evidence.best, evidence.result.table
    if simple is None or best is None:
        return "Unknown: no law with one or two parameters, such as Weibull, was fitted."
    behind = table["delta_aic"][simple]
    place = f"{simple}, the best law with one or two parameters,"
    gap = "has the best AIC" if simple == best else f"is {behind:.1f} behind {best} in AIC"
    if simple in evidence.tests and evidence.tests[simple].rejects:
        return f"Probably not. {place} {gap}, and the test of fit rejects it."
    if all(is_simple(fit) for fit in evidence.fitted.values()):
        return f"Only laws with one or two parameters were fitted, and {simple} has the best AIC."
    if behind <= 2:
        return f"Yes, among these families. {place} {gap}, so more parameters gain nothing clear."
    support = ["BIC prefers it"] * bool(table["bic"][simple] <= table["bic"][best])
    support += ["LOO cannot tell it from the best"] * (
        simple in evidence.result._ties().get("LOO", ())
    )
    if support:
        return f"Perhaps. {place} {gap}, but {listed(support)}."
    return f"{'No' if behind > 10 else 'Probably not'}. {place} {gap}."


def _parting(evidence: Evidence) -> Iterator[str]:
    """Say how far the models that matter lie apart, on the lives that the data do not reach."""
    if (lives := averaged_lives(evidence.result)) is None:
        return
    members = evidence.members[evidence.members["weight"] >= _SOME_WEIGHT]
    ranges = [
        f"the {life} life from {cell(own.min(), digits=4)} to {cell(own.max(), digits=4)}"
        for life, own in members[lives.index[lives["extrapolated"]]].items()
        if np.isfinite(own).any()
    ]
    if ranges and len(members) > 1:
        yield (
            f"Beyond the data, the {len(members)} models with a weight of {_SOME_WEIGHT:.0%} or "
            f"more put {listed(ranges)}."
        )


def doubts(evidence: Evidence) -> list[str]:
    """List what could change the conclusion; the diagnostics cover the other families."""
    result, found = evidence.result, [] if evidence.best is None else [*_fit_doubts(evidence)]
    found += _sampling_doubts(evidence)
    if evidence.laws:
        found += _data_doubts(evidence)
    if failed := [name for name in result.table.index if name not in evidence.fitted]:
        how = " by maximum likelihood" * any(name in result.posteriors for name in failed)
        found.append(f"{_some(failed)} could not be fitted{how}; the diagnostics say why.")
    if unsampled := [name for name in result.errors if name in evidence.fitted]:
        found.append(f"There is no posterior for {_some(unsampled)}; the diagnostics say why.")
    return found


def _sampling_doubts(evidence: Evidence) -> Iterator[str]:
    result, marked = evidence.result, evidence.result._marked()
    relevant = {*evidence.leading, *result._ties().get("LOO", ())}
    if names := [name for name in marked.get("poor sampling", ()) if name in relevant]:
        yield f"Sampling was poor for {_some(names)}, so do not trust the posterior or its LOO."
    if names := [name for name in marked.get("doubtful LOO", ()) if name in relevant]:
        yield f"One unit sways the LOO estimate of {_some(names)} (a Pareto k above 0.7)."


def _fit_doubts(evidence: Evidence) -> Iterator[str]:
    result = evidence.result
    for name, fit in evidence.leading.items():
        is_irregular = (
            fit._inference.irregularity if fit.family else fit._summary().attrs["caution"]
        )
        if fit.status != "converged" or is_irregular:
            yield f"{name} ({fit.status}): {fit.message}"
    by_bic = result.table.loc[list(evidence.fitted), "bic"].idxmin()
    if by_bic != evidence.best:
        yield f"BIC, which charges more for each parameter, prefers {by_bic}."
    close = [name for name in result._ties()["AIC"] if name in evidence.lives]
    early = [evidence.lives[name]["estimate"]["B1"] for name in close]
    if early and max(early) > 1.5 * min(early):
        yield (
            "Models that fit about equally well disagree on early failures: their B1 lives run "
            f"from {cell(min(early), digits=4)} to {cell(max(early), digits=4)}."
        )
    if len(evidence.fitted) > _MANY_FAMILIES:
        yield (
            f"The best of {len(evidence.fitted)} {result._noun(2)} owes part of its lead to "
            "chance, and its own intervals and p-value do not allow for that choice."
        )


def _data_doubts(evidence: Evidence) -> Iterator[str]:
    estimate, data = evidence.estimate, evidence.result.data
    k = next(iter(evidence.leading.values())).k
    if estimate.failures < _FAILURES_FOR_A_PARAMETER * k:
        yield (
            f"The best fit has {k} parameter{'s' * (k != 1)} and rests on {estimate.failures} "
            f"failure{'s' * (estimate.failures != 1)}, so AIC and the intervals are rough."
        )
    if (left := estimate.after.min(initial=1.0)) > 0.2:
        share = "Over 99.9%" if left > 0.999 else f"An estimated {100 * left:.3g}%"
        yield (
            f"{share} of units outlast the observations. What a model says of later times is "
            "extrapolation."
        )
    if estimate.origin:
        yield (
            f"No unit was watched before {estimate.origin:.4g}, so the share that failed earlier, "
            "and with it every B-life, comes from the model alone."
        )
    if estimate.window.has_cutoff:
        yield (
            f"Only failures by {data.cutoff[data.weights > 0].max():.4g} could be seen, so the "
            "share that lasts longer, and with it every B-life, comes from the model alone."
        )
    for term in evidence.model.groups:
        if (count := len(term.grouping.levels)) < _FEW_GROUPS:
            yield (
                f"The spread between groups rests on the {count} in {term.grouping.column}, so it "
                "and the lives in a new group are rough."
            )
    if (estimate.after[:-1] == 0).any() and data.entry.any():
        yield (
            f"The {estimate.name} estimate reaches 0 before some units enter, so the figures and "
            "the test of fit ignore those units. The fits do not."
        )
    if (covariates := data.covariates) is not None and not (
        evidence.result.formula or evidence.result._is_named
    ):
        yield (
            f"No model uses the other columns ({_some(map(str, covariates.columns))}). If they "
            "affect the lifetime, these fits describe a mixture; give a formula."
        )

"""Fits many families or models to one sample, by maximum likelihood and by NUTS."""

from __future__ import annotations

import re
import warnings
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeGuard

from pmlindley.data.conversion import as_lifetimes
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import Family
from pmlindley.estimation.fitting import fit, require_one_grouping
from pmlindley.estimation.result import Fit
from pmlindley.hints import Cluster, Data, PyMCModel, Seed
from pmlindley.model.handbuilt.snapshot import Potentials
from pmlindley.model.records import Records, require_information
from pmlindley.model.regression import Formulas, as_written
from pmlindley.model.specification import (
    FamilyLike,
    categories_without_failures,
    specify,
    warn_of_many_levels,
)
from pmlindley.model.structure import EFFECTS
from pmlindley.progress import show_progress
from pmlindley.studies.comparison_entries import Entry, checked_entries, is_entry
from pmlindley.studies.comparison_result import Comparison
from pmlindley.studies.comparison_table import build_table, fit_columns, posterior_columns
from pmlindley.studies.family_sets import comparable
from pmlindley.wording import briefly, listed
from pmlindley.workers import run_tasks, whole_seed

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior


class _Outcome(NamedTuple):
    row: dict[str, Any]
    fit: Fit | None = None
    posterior: Posterior | None = None
    error: str | None = None


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"


def _regressed_parameters(formula: Formulas) -> list[str]:
    from pmlindley.data.formulas import parse_formulas

    return [each.target for each in parse_formulas(formula) if each.target not in EFFECTS]


def _able_family(classes: Sequence[type[Family]], formula: Formulas) -> type[Family]:
    """Find a family that has every parameter which the formulas act on."""
    targets = _regressed_parameters(formula)
    for family in classes:
        if set(targets) <= set(family.parameters):
            return family
    known = dict.fromkeys(name for family in classes for name in family.parameters)
    lacking = [name for name in targets if name not in known][:1] or targets
    raise ValueError(
        "the left side of a formula says what the covariates act on, and no compared family has "
        f"{listed(map(repr, lacking))}. It can be {', '.join(EFFECTS)}, or one of their "
        f"parameters: {briefly(known)}. The lifetimes always come from the data."
    )


def _require_parameters(family: type[Family], formula: Formulas) -> None:
    if lacking := [x for x in _regressed_parameters(formula) if x not in family.parameters]:
        raise ValueError(
            f"a formula acts on {listed(lacking)}, which this family lacks; its parameters are "
            f"{', '.join(family.parameters)}"
        )


def _check_formulas(
    data: Lifetimes, classes: Sequence[type[Family]], formula: Formulas, bayes: bool
) -> list[str]:
    """Refuse or warn of what holds for every family; return how each warning begins."""
    model = specify(_able_family(classes, formula), data, formula)
    require_one_grouping(model)
    model.matrix(data)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        warn_of_many_levels(model, data)
    openings = [str(each.message) for each in caught]
    for message in openings:
        warnings.warn(message, stacklevel=3)
    if bayes and (empty := categories_without_failures(model, data)):
        warnings.warn(f"{empty}, so the data bound such an effect on one side only.", stacklevel=3)
        openings.append(empty)
    return openings


def _quietly(warned: Sequence[str], work: Callable[[Any], _Outcome], task: Any) -> _Outcome:
    """Work with no progress and no repeated warning, in whichever process this is."""
    with warnings.catch_warnings(), show_progress("", None, enabled=False):
        for opening in warned:
            warnings.filterwarnings("ignore", re.escape(opening))
        return work(task)


def _completed(entry: Entry, fitted: Fit, seed: int, options: dict[str, Any] | None) -> _Outcome:
    """Tabulate a fit and its posterior. A posterior that fails is reported, and sinks no other."""
    row = fit_columns(fitted)
    if options is None:
        return _Outcome(row, fitted)
    from pmlindley.bayes.health import SamplingWarning

    # An entry's draws then do not depend on which others are compared, or where it runs.
    own_seed = (seed + zlib.crc32(entry.name.encode(errors="replace"))) % 2**31
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", SamplingWarning)  # `compare` repeats it, once
            posterior = entry.posterior(own_seed, options)
        posterior._mle = fitted
        return _Outcome(row | posterior_columns(posterior), fitted, posterior)
    except Exception as error:
        return _Outcome(row, fitted, error=f"no posterior: {_reason(error)}")


def _one_family(
    data: Lifetimes,
    formula: Formulas,
    seed: int,
    options: dict[str, Any] | None,
    family: type[Family],
) -> _Outcome:
    """Fit one family. Whatever goes wrong is reported with the table, and sinks no other."""
    try:
        if formula is not None:
            _require_parameters(family, formula)
        fitted = fit(data, family, formula=formula)
        return _completed(Entry(family.__name__, fitted), fitted, seed, options)
    except Exception as error:
        return _Outcome({"k": len(family.parameters), "status": "failed"}, error=_reason(error))


def _one_entry(seed: int, options: dict[str, Any] | None, entry: Entry) -> _Outcome:
    try:
        return _completed(entry, entry.fit(), seed, options)
    except Exception as error:
        return _Outcome({"status": "failed"}, error=_reason(error))


def _is_of_entries(
    data: object, potentials: Potentials, **for_samples: object
) -> TypeGuard[Mapping[str, object]]:
    """Tell named entries from a sample, and refuse the arguments that belong to the other."""
    if not isinstance(data, Mapping):
        if is_entry(data) or (isinstance(data, list | tuple) and data and is_entry(data[0])):
            raise ValueError('name each model or result: compare({"first": one, "second": other})')
        if potentials is not None:
            raise ValueError("potentials belongs to PyMC models, and this is a sample")
        return False
    if given := [name for name, value in for_samples.items() if value is not None]:
        raise ValueError(f"each entry has its own model; leave out {listed(given)}")
    return True


def compare(
    data: Data | Mapping[str, PyMCModel | Fit | Posterior],
    families: FamilyLike | Iterable[FamilyLike] | None = None,
    *,
    bayes: bool = True,
    formula: Formulas = None,
    potentials: Potentials = None,
    seed: Seed = None,
    n_jobs: int = 1,
    client: Cluster = None,
    progress: bool = True,
    **sample_kwargs: Any,
) -> Comparison:
    """Rank families, or your own models, on one sample, with AIC and BIC beside LOO.

    Parameters
    ----------
    data : Lifetimes, DataFrame, CensoredData, array_like or mapping
        A sample, as for `fit`. Or PyMC models, fits and posteriors by name, all of the same
        observations, which take no `families` or `formula`. The MLE or the posterior that an entry
        lacks is found; a family is sampled under its default priors.
    families : family, str or sequence of them, optional
        Families, ``"standard"``, ``"all"``, or a paper's name (``"Afify 2020"``) for its family and
        rivals. By default, the five headline families, Weibull, Lindley, PowerLindley, LogNormal,
        LogLogistic, Gamma and GeneralizedGamma.
    bayes : bool, default True
        Whether to sample each posterior too.
    formula : str or list of str, optional
        Covariates, as for `fit`. A family that lacks a parameter which they act on fails. With
        group effects AIC is marginal, and LOO is conditional on them.
    potentials : {"prior", "likelihood"} or mapping, optional
        What the PyMC models' `pm.Potential` terms are, as for `fit`.
    seed : int, optional
    n_jobs : int, default 1
        The number of processes; -1 uses every core.
    client : dask.distributed.Client, optional
        A cluster to use instead.
    progress : bool, default True
        Whether long work shows its progress on standard error.
    **sample_kwargs
        Passed to `sample`.

    Returns
    -------
    Comparison
        A family that cannot be fitted gets a ``failed`` row, and its reason is in `errors`. A
        model that has no MLE, such as a hierarchical one, gets a ``failed`` row with its LOO.

    Warns
    -----
    UserWarning
        If a run misses the sampling marks, or a LOO estimate is doubtful.

    Examples
    --------
    >>> import pmlindley as pml
    >>> data = pml.datasets.load("glass_fibres")
    >>> result = pml.compare(data, ["Weibull", "Gamma", "LogNormal"], bayes=False)
    >>> result.table[["k", "status", "aic"]].round(1)
               k     status   aic
    family
    Weibull    2  converged  34.4
    Gamma      2  converged  51.9
    LogNormal  2  converged  60.0
    """
    formula, seed = as_written(formula), whole_seed(seed)
    if sample_kwargs and not bayes:
        raise ValueError(f"{', '.join(sample_kwargs)} would have no effect without a posterior")
    options, warned = sample_kwargs if bayes else None, []
    tasks: dict[str, Any]
    # What is wrong with the input is wrong for every row, so it is refused here.
    if _is_of_entries(data, potentials, families=families, formula=formula):
        entries = checked_entries(data, potentials)
        sample, tasks = None, {entry.name: entry for entry in entries}
        work, units = partial(_one_entry, seed, options), entries[0].observations.n
    else:
        sample, classes = comparable(as_lifetimes(data, formula), families)
        tasks = {family.__name__: family for family in classes}
        require_information(Records.of(sample), "", 1)
        if formula is not None:
            warned = _check_formulas(sample, classes, formula, bayes)
        work, units = partial(_one_family, sample, formula, seed, options), sample.n
    if bayes:
        from pmlindley.bayes.effort import plan

        plan(sample_kwargs, units)
    names, finished = list(tasks), {}
    with show_progress("Fitting", len(names), enabled=progress) as advance:
        for index, outcome in run_tasks(
            partial(_quietly, warned, work), [*tasks.values()], n_jobs=n_jobs, client=client
        ):
            finished[index] = outcome
            advance(1, f"({names[index]} done)")
    outcomes = {name: finished[index] for index, name in enumerate(names)}
    fits, posteriors, errors = (
        {name: part for name, x in outcomes.items() if (part := getattr(x, field)) is not None}
        for field in ("fit", "posterior", "error")
    )
    table = build_table({name: x.row for name, x in outcomes.items()}, posteriors, bayes=bayes)
    if sample is None:
        table = table.rename_axis("model")
    result = Comparison(sample, formula, seed, table, fits, posteriors, errors)
    result._warn()
    return result

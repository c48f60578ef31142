"""The entry point of simulation studies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from pmlindley.experiments.progressive import in_shorthand
from pmlindley.experiments.scheme import Scheme
from pmlindley.hints import Cluster, CredibleKind, LossName, SearchStart, Seed
from pmlindley.model.specification import FamilyLike
from pmlindley.progress import show_progress
from pmlindley.storage import AnyPath
from pmlindley.studies.simulation.batches import fit_batch, plan
from pmlindley.studies.simulation.checkpoint import Checkpoint
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.information import Bound, cramer_rao
from pmlindley.studies.simulation.outcomes import (
    BOUNDARY,
    FAILED,
    HEAVY_TAILED,
    PENDING,
    UNHEALTHY,
    UNIDENTIFIED,
    Outcomes,
    blank_outcomes,
)
from pmlindley.studies.simulation.study import Study
from pmlindley.workers import connected, require_jobs, run_tasks

if TYPE_CHECKING:
    from pmlindley.bayes.priors import Priors

_FATES = {
    BOUNDARY: "ended at a limit of the family. They count where the search stopped, and can "
    "dominate a mean error: see median_abs_error and fitted_cdf_error.",
    UNIDENTIFIED: "ended on a flat ridge. They count where the search stopped, so the errors of "
    "the parameters along it say more about the start than about the method.",
    FAILED: "failed, and are left out of the errors: see failed_share.",
    UNHEALTHY: "came from runs that missed the marks for health, even after retries. They count "
    "in the errors and in coverage: see unhealthy_share.",
    HEAVY_TAILED: "are posterior averages that rest on a few draws, and may not exist. They count, "
    "and can dominate a mean error. The absolute loss has no such trouble.",
}


def simulate(
    family: FamilyLike,
    params: Mapping[str, float] | Sequence[Mapping[str, float]],
    *,
    sizes: int | Sequence[int] | None = None,
    methods: str | Sequence[str] = ("mle",),
    replicates: int = 1000,
    start: SearchStart = "search",
    seed: Seed = None,
    n_jobs: int = 1,
    censoring: float = 0.0,
    client: Cluster = None,
    checkpoint: AnyPath | None = None,
    progress: bool = True,
    scheme: Scheme | None = None,
    removals: Sequence[int] | Sequence[Sequence[int]] | None = None,
    priors: Priors | Sequence[Priors] | None = None,
    loss: LossName | Sequence[LossName] | None = None,
    asymmetry: float | Sequence[float] | None = None,
    interval: CredibleKind | None = None,
) -> Study:
    """Measure the errors of estimators on samples from known parameters, and rank them.

    Parameters
    ----------
    family : type of Family, or str
        A class, a name, an acronym or a composition.
    params : mapping, or list of mappings
        The true values of every parameter, in one set or several.
    sizes : int or sequence of int
        The sample sizes. They may be left out where `removals` imply them.
    methods : str or sequence of str, default ("mle",)
        Any of the methods of `fit`, ``"all"`` for those seven, and ``"bayes"``, which samples each
        posterior as `sample` does. Every method sees the same samples.
    replicates : int, default 1000
        The number of samples for each parameter set and size.
    start : {"search", "truth"}
        Search globally as `fit` does, or run one local search from the true values.
    seed : int or Generator, optional
        Decides the result, whatever runs the work. By default a checkpoint's, or a new one.
    n_jobs : int, default 1
        The number of local processes; -1 uses every core.
    censoring : float, default 0
        The expected share of right-censored units. Each test stops at the time that this share
        of the true law survives.
    client : dask.distributed.Client or str, optional
        A Dask client, or a scheduler's address, on which to run instead.
    checkpoint : path, optional
        A file that keeps finished batches, from which the same call resumes.
    progress : bool, default True
        Whether to show progress and the time left on standard error.
    scheme : Scheme, optional
        Any other censoring, rounding or inspections, in place of `censoring`. There is then no
        Cramér-Rao bound, unless the scheme is Type II or progressive.
    removals : sequence of int, or one for each size, optional
        Progressive Type II censoring: how many survivors are withdrawn at each failure. With
        ``[0] * 9 + [5]``, a test of 15 units stops at the tenth.
    priors : mapping, or one for each parameter set, optional
        For ``"bayes"``, as in `sample`.
    loss : {"squared", "absolute", "linex"} or list of them, optional
        For ``"bayes"``, as in `Posterior.estimate`; by default ``"squared"``. Several share their
        posteriors, and get rows such as ``"bayes linex(0.5)"``.
    asymmetry : float or list of float, optional
        LINEX's, of which each value is one loss.
    interval : {"equal-tailed", "hdi"}, optional
        The 95% credible interval whose coverage is counted; by default the first.

    Returns
    -------
    Study

    Raises
    ------
    ValueError
        Before any work, if the design is invalid, the scheduler does not answer, or the
        checkpoint belongs to another design.

    Examples
    --------
    >>> import pmlindley as pml
    >>> study = pml.simulate("Lindley", {"theta": 2}, sizes=[20, 80], replicates=200, seed=1)
    >>> study.table[["n", "parameter", "mean", "rmse"]].round(1)
        n parameter  mean  rmse
    0  20     theta   2.1   0.4
    1  80     theta   2.0   0.2
    """
    n_jobs = require_jobs(n_jobs, client)
    file = None if checkpoint is None else Checkpoint(checkpoint)
    if seed is None and file is not None:
        seed = file.seed
    bayesian = {"priors": priors, "loss": loss, "asymmetry": asymmetry, "interval": interval}
    design = Design.of(
        family,
        params,
        sizes,
        methods,
        replicates,
        start,
        seed,
        censoring,
        scheme,
        removals,
        **bayesian,
    )
    with connected(client) as client:
        bounds = [_bounds(design, each) for each in design.params]
        if file is None:
            outcomes = blank_outcomes(design.shape, len(design.family.parameters))
        else:
            outcomes = file.resume(design)
        _complete(design, outcomes, file, n_jobs, client, progress)
    variances = np.array([bound.variances for each in bounds for bound in each])
    return Study(design, outcomes, variances, _notes(design, outcomes, bounds))


def _bounds(design: Design, params: Mapping[str, float]) -> list[Bound]:
    """Return one bound for all sizes or, under removals, one for each."""
    if not design.is_under_a_scheme:
        return [cramer_rao(design.family, params, design.censoring)]
    if all(removals := [design.experiment(n).removals or () for n in design.sizes]):
        return [cramer_rao(design.family, params, 0.0, each) for each in removals]
    return [Bound(np.full(len(params), np.nan), "it is not worked out under this scheme")]


def _complete(
    design: Design,
    outcomes: Outcomes,
    file: Checkpoint | None,
    n_jobs: int,
    client: Cluster,
    progress: bool,
) -> None:
    """Fit the batches that `outcomes` lacks."""
    batches = [batch for batch in plan(design) if (outcomes[batch]["status"] == PENDING).any()]
    total = sum(outcomes[batch].size for batch in batches)
    title = "Simulating" if total == outcomes.size else "Resuming"
    results = run_tasks(partial(fit_batch, design), batches, n_jobs=n_jobs, client=client)
    kept = nullcontext() if file is None else file.keeping(outcomes)
    with kept, closing(results), show_progress(title, total, enabled=progress) as advance:
        for index, fitted in results:
            outcomes[batches[index]] = fitted
            if file is not None:
                file.write_if_due(outcomes)
            advance(fitted.size, "fits")


def _notes(design: Design, outcomes: Outcomes, bounds: Sequence[Sequence[Bound]]) -> list[str]:
    notes = [
        f"At n = {n}, the test sees {len(each)} failures, with the removals {in_shorthand(each)}."
        for n, each in zip(design.sizes, design.removals, strict=False)
    ]
    notes += [] if design.bayes is None else design.bayes.notes()
    notes += [
        f"{count:,} of {outcomes.size:,} fits {fate}"
        for status, fate in _FATES.items()
        if (count := np.count_nonzero(outcomes["status"] == status))
    ]
    for which, own in enumerate(bounds):
        for reason in dict.fromkeys(bound.reason for bound in own if bound.reason):
            notes.append(f"Set {which + 1} has no finite crb: {reason}.")
        law, doubles = design.law(which), np.finfo(float)
        far = (law.sf(doubles.max) - law.sf(np.inf)) * (not design.censoring)
        lost, where = law.cdf(doubles.smallest_subnormal) + far, "below 0"
        if not design.family._law.is_on_real_line:
            where = "beyond the range of floating-point numbers"
        if lost * max(design.sizes) * design.replicates > 0.01:
            notes.append(
                f"In set {which + 1}, a share of {lost:.2g} of the times lies {where}. A "
                "sample with such a time counts as failed."
            )
    return notes

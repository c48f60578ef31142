"""The entry point of simulation studies."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import closing, nullcontext
from functools import partial
from typing import Any

import numpy as np

from pmlindley.experiments.scheme import Scheme
from pmlindley.progress import show_progress
from pmlindley.storage import AnyPath
from pmlindley.studies.simulation.batches import fit_batch, plan
from pmlindley.studies.simulation.checkpoint import Checkpoint
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.information import Bound, cramer_rao
from pmlindley.studies.simulation.outcomes import (
    BOUNDARY,
    FAILED,
    PENDING,
    UNIDENTIFIED,
    Outcomes,
    blank_outcomes,
)
from pmlindley.studies.simulation.study import Study
from pmlindley.workers import connected, require_jobs, run_tasks

_FATES = {
    BOUNDARY: "ended at a limit of the family. They count where the search stopped, and can "
    "dominate a mean error: see median_abs_error and fitted_cdf_error.",
    UNIDENTIFIED: "ended on a flat ridge. They count where the search stopped, so the errors of "
    "the parameters along it say more about the start than about the method.",
    FAILED: "failed, and are left out of the errors: see failed_share.",
}


def simulate(
    family: Any,
    params: Mapping[str, float] | Sequence[Mapping[str, float]],
    *,
    sizes: int | Sequence[int],
    methods: str | Sequence[str] = ("mle",),
    replicates: int = 1000,
    start: str = "search",
    seed: Any = None,
    n_jobs: int = 1,
    censoring: float = 0.0,
    client: Any = None,
    checkpoint: AnyPath | None = None,
    progress: bool = True,
    scheme: Scheme | None = None,
) -> Study:
    """Measure the errors of estimators on samples from known parameters, and rank them.

    Parameters
    ----------
    family : type of Family, or str
        A class, a name, an acronym or a composition.
    params : mapping, or list of mappings
        The true values of every parameter, in one set or several.
    sizes : int or sequence of int
        The sample sizes.
    methods : str or sequence of str, default ("mle",)
        Any of the methods of `fit`, or ``"all"``. Every method sees the same samples.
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
        Cramér-Rao bound.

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
    >>> study = pml.simulate("Lindley", {"theta": 2}, sizes=[20, 80], replicates=200, seed=1)
    >>> study.table[["n", "parameter"]].values.tolist()
    [[20, 'theta'], [80, 'theta']]
    """
    n_jobs = require_jobs(n_jobs, client)
    file = None if checkpoint is None else Checkpoint(checkpoint)
    if seed is None and file is not None:
        seed = file.seed
    design = Design.of(family, params, sizes, methods, replicates, start, seed, censoring, scheme)
    with connected(client) as client:
        bounds = [_bound(design, each) for each in design.params]
        if file is None:
            outcomes = blank_outcomes(design.shape, len(design.family.parameters))
        else:
            outcomes = file.resume(design)
        _complete(design, outcomes, file, n_jobs, client, progress)
    variances = np.array([bound.variances for bound in bounds])
    return Study(design, outcomes, variances, _notes(design, outcomes, bounds))


def _bound(design: Design, params: Mapping[str, float]) -> Bound:
    if design.scheme is not None:
        return Bound(np.full(len(params), np.nan), "it is not worked out under a scheme")
    return cramer_rao(design.family, params, design.censoring)


def _complete(
    design: Design,
    outcomes: Outcomes,
    file: Checkpoint | None,
    n_jobs: int,
    client: Any,
    progress: bool,
) -> None:
    """Fit the batches that `outcomes` lacks."""
    batches = [batch for batch in plan(design) if (outcomes[batch]["status"] == PENDING).any()]
    total = sum(len(outcomes[batch]) for batch in batches)
    title = "Simulating" if total == outcomes.size else "Resuming"
    results = run_tasks(partial(fit_batch, design), batches, n_jobs=n_jobs, client=client)
    kept = nullcontext() if file is None else file.keeping(outcomes)
    with kept, closing(results), show_progress(title, total, enabled=progress) as advance:
        for index, fitted in results:
            outcomes[batches[index]] = fitted
            if file is not None:
                file.write_if_due(outcomes)
            advance(len(fitted), "fits")


def _notes(design: Design, outcomes: Outcomes, bounds: Sequence[Bound]) -> list[str]:
    notes = [
        f"{count:,} of {outcomes.size:,} fits {fate}"
        for status, fate in _FATES.items()
        if (count := np.count_nonzero(outcomes["status"] == status))
    ]
    for which, bound in enumerate(bounds):
        if bound.reason:
            notes.append(f"Set {which + 1} has no finite crb: {bound.reason}.")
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

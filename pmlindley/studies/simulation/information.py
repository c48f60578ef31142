"""The Cramér-Rao bound, from the expected Fisher information."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
import pytensor
import pytensor.tensor as pt
from scipy.special import expit, log_expit, logit

from pmlindley.distributions.family import Family
from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.experiments.progressive import seen_by_rank, share_on_test
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.law import evaluate_on_axis
from pmlindley.model.model import Model
from pmlindley.native.building import building_quickly
from pmlindley.native.kernel import Floats, Kernel, elementwise
from pmlindley.wording import listed

# The trapezium rule in log-odds converges geometrically, since the weight decays at both ends.
# Each rule is a step and a reach, and is accepted if it agrees with the one before it.
_RULES = ((1 / 4, 40), (1 / 8, 50), (1 / 32, 100), (1 / 256, 200))
_AGREEMENT = 1e-5
# A singular value of the scores below this share of the largest may be rounding error.
_SINGULAR = 1e-9
# Under removals, the work grows as the square of the units.
_MOST_UNITS = 5000


class Bound(NamedTuple):
    """The least variance of an unbiased estimator from one unit, and why if there is none."""

    variances: Floats
    reason: str = ""


@cache
@building_quickly()
def _kernel(family: type[Family]) -> Kernel:
    """Compile the scores of a failure, and then those of a right-censored time."""
    log_x, values = pt.dvector(), {name: pt.dvector() for name in family.parameters}
    point, inputs = evaluate_on_axis(family._law, log_x, values), list(values.values())
    scores = [
        score
        for term in (point.log_density(), point.log_sf())
        for score in pytensor.grad(term.sum(), inputs, disconnected_inputs="ignore")
    ]
    return Kernel([], [log_x, *inputs], scores)


def _components(law: FrozenFamily) -> list[tuple[float, FrozenFamily]]:
    """Split a mixture, whose own quantiles leap from one component to the other."""
    if not isinstance(mixture := law.family._law, Mixture):
        return [(1.0, law)]
    weight = float(law.params[mixture.weight])
    shares = enumerate((weight, 1 - weight))
    return [(x * share, part) for i, share in shares for x, part in _components(law._input(i))]


def _weighted_scores(
    law: FrozenFamily, censoring: float, seen: Floats | None, step: float, reach: float
) -> Floats:
    """Return a matrix A such that A'A is the information, which squares A's condition number.

    Under removals, the chances `seen` by rank, it is the expected sum over the failures of the
    squared scores of the hazard, since the score is a martingale.
    """
    nodes = np.arange(-reach, reach + step / 2, step)  # the log-odds among the failures
    kernel, size, rows = _kernel(law.family), len(law.params), []
    end = law._on_axis()._log_quantile(-logit(censoring or 0.5))
    for share, part in _components(law):
        unseen = np.exp(part._on_axis()._at(end).sf) if censoring else 0.0
        if unseen < 1:
            log_cdf = np.log1p(-unseen) + log_expit(nodes)
            log_odds = log_cdf - np.log(unseen + (1 - unseen) * expit(-nodes))
            places = part._on_axis()._log_quantile(log_odds)
            scores, of_survival = np.split(elementwise(kernel, places, *law.params.values()), 2)
            if seen is not None:
                at = law._on_axis()._at(places)
                scores = (scores - of_survival) * np.sqrt(share_on_test(seen, at.cdf, at.sf))
            rows.append((scores * np.sqrt(share * step * np.exp(log_cdf) * expit(-nodes))).T)
    if censoring:
        rows.append(np.sqrt(censoring) * elementwise(kernel, end, *law.params.values())[size:])
    return np.vstack(rows)


def cramer_rao(
    family: type[Family],
    params: Mapping[str, float],
    censoring: float,
    removals: Sequence[int] = (),
) -> Bound:
    """Bound each parameter's variance when all are unknown.

    Either the top share `censoring` is unseen, or so many units are removed at each failure.
    """
    model, law = Model(family), FrozenFamily(family, params)
    missing = np.full(len(model.names), np.nan)
    raw, stretch = model.unconstrained(model.vector(params))
    if edges := [name for name, u in zip(model.names, raw, strict=True) if np.isinf(u)]:
        return Bound(missing, f"the bound does not hold at the end of {listed(edges)}'s domain")
    if len(removals) + sum(removals) > _MOST_UNITS:
        return Bound(missing, f"it is not worked out under removals for over {_MOST_UNITS:,} units")
    before, seen = missing, seen_by_rank(removals) if removals else None
    for rule in _RULES:
        scores = _weighted_scores(law, censoring, seen, *rule) * stretch
        if not np.isfinite(scores).all():
            break
        # The floor keeps a score that is nothing but rounding error from being magnified.
        norms = np.maximum(np.linalg.norm(scores, axis=0), 1e-5)
        _, values, axes = np.linalg.svd(scores / norms, full_matrices=False)
        flat = values <= _SINGULAR * max(values[0], 1.0)
        if flat.any():
            unbounded = np.linalg.norm(axes[flat], axis=0) > 1e-5
            names = listed(np.array(model.names)[unbounded].tolist())
            reason = f"the information is singular, since the law does not fix {names}"
            return Bound(np.where(unbounded, np.inf, np.nan), reason)
        errors = np.linalg.norm(axes / values[:, None], axis=0) / norms
        if np.allclose(errors, before, rtol=_AGREEMENT, atol=0):
            with np.errstate(over="ignore"):
                return Bound((errors * stretch) ** 2)
        before = errors
    return Bound(missing, "the integral of the information does not converge")

"""Places to look for the posterior's modes, which follow the data whatever the priors are."""

from __future__ import annotations

from typing import Any

import numpy as np
import pytensor.tensor as pt
from pymc.distributions.distribution import support_point

from pmlindley.bayes.model import PriorModel
from pmlindley.bayes.priors import fixed_values
from pmlindley.native.kernel import Floats

# Candidates lie from the centre out to this many spreads.
_WIDTHS = np.linspace(0, 1.3, 400)


def _scattered(centre: Any, spread: Any, rng: np.random.Generator) -> Floats:
    noise = rng.standard_normal((len(_WIDTHS), len(centre)))
    return np.asarray(centre + spread * _WIDTHS[:, None] * noise)


def _under_user_prior(
    prior: PriorModel, variable: Any, wanted: Floats, rng: np.random.Generator
) -> tuple[Floats, float]:
    """Put values that suit the data on the sampler's scale, and return their spread too.

    Every other one gives way to a value near the prior's own centre, and so does one outside the
    prior's support. That centre alone will not do: a vague prior's may even overflow.
    """
    values = pt.concatenate([support_point(variable)[None].astype("float64"), wanted])
    if (transform := prior.pymc.rvs_to_transforms[variable]) is not None:
        values = transform.forward(values, *variable.owner.inputs)
    with np.errstate(all="ignore"):
        centre, *rest = values.eval(mode="FAST_COMPILE")
    points, spread = np.array(rest), 1.0
    usable = np.isfinite(points)
    if usable.mean() > 0.5:
        spread = float(np.median(np.abs(points[usable] - np.median(points[usable])))) or 1.0
    if np.isfinite(centre):
        usable &= rng.random(len(points)) < 0.5
    own = _scattered([centre if np.isfinite(centre) else 0.0], spread, rng)[:, 0]
    return np.where(usable, points, own), spread


def candidates(prior: PriorModel, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Return rows of the sampler's coordinates, and the size of a move in each coordinate."""
    fixed = fixed_values(prior.priors)
    plain = prior if len(fixed) == len(prior.priors) else prior.under(fixed)
    centre, spread = np.transpose([plain.starts[x.name] for x in plain.pymc.free_RVs])
    points = _scattered(centre, spread, rng)
    if plain is not prior:
        names = [variable.name for variable in plain.pymc.free_RVs]
        found = dict(zip(names, zip(points.T, spread, strict=True), strict=True))
        natural = plain.variables_at(points)
        columns = [
            found[x.name]
            if x.name in found and x.name in prior.starts
            else _under_user_prior(prior, x, natural.get(x.name, natural["median"]), rng)
            for x in prior.pymc.free_RVs
        ]
        points, spread = (np.array(part).T for part in zip(*columns, strict=True))
    return points, np.where((spread < 0.5) | (spread > 10), spread, 1.0)

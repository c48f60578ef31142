"""The named models, fits and posteriors of a comparison, and the work of completing each."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pymc as pm

from pmlindley.estimation.handbuilt.fitting import fit_if_possible
from pmlindley.estimation.handbuilt.result import REBUILD, ModelFit
from pmlindley.estimation.result import Fit
from pmlindley.model.handbuilt.observations import Observations, difference
from pmlindley.model.handbuilt.snapshot import Potentials, Snapshot
from pmlindley.wording import briefly, listed

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior


class Entry(NamedTuple):
    """What the user gave under a name: a model's `Snapshot`, a fit or a posterior."""

    name: str
    given: Any

    @property
    def observations(self) -> Observations:
        """What its likelihood is of."""
        given = self.given
        return given.observations if isinstance(given, Snapshot) else given._observations

    def fit(self) -> Fit:
        """Return its MLE, which is a failed fit if there is none."""
        if isinstance(self.given, Snapshot):
            return fit_if_possible(self.given)
        return self.given if isinstance(self.given, Fit) else self.given._mle

    def posterior(self, seed: int, options: Mapping[str, Any]) -> Posterior:
        """Return its posterior; a family's is under the default priors."""
        from pmlindley.bayes.effort import plan
        from pmlindley.bayes.handbuilt.sampling import sample_model
        from pmlindley.bayes.sampling import sample

        given = self.given
        if isinstance(given, Snapshot):
            return sample_model(given, plan(options, given.observations.n), seed)
        if not isinstance(given, Fit):
            return given
        fixed, is_hand_built = given._constraints.fixed, isinstance(given, ModelFit)
        if given._constraints.bounds or (fixed and is_hand_built):
            raise ValueError(
                "the fit's constraints do not say what the priors are; sample the model under "
                "priors that hold them, and compare that posterior"
            )
        if isinstance(given, ModelFit):
            return Entry(self.name, _unchanged(given)).posterior(seed, options)
        formula = given.formula
        return sample(given.data, given.family, priors=fixed, formula=formula, seed=seed, **options)


def _unchanged(fit: ModelFit) -> Snapshot:
    """Read a fit's model again, and refuse it if it is no longer what was fitted."""
    if (then := fit._snapshot) is None:
        raise ValueError(REBUILD.format("compare that"))
    now = Snapshot(then.model, then.potentials)
    if (now.shapes, now.entries) == (then.shapes, then.entries):
        point = np.array([[*fit.params.values()]])
        if np.allclose(now.pointwise(point)[1], then.pointwise(point)[1], equal_nan=True):
            return now
    raise ValueError("the model or its data have changed since the fit")


def is_entry(given: object) -> bool:
    """Tell whether something is a model, a fit or a posterior."""
    # A posterior is not asked for by its class, which would load the samplers.
    return isinstance(given, pm.Model | Fit) or hasattr(type(given), "versus_mle")


def _entry(name: object, given: Any, potentials: Potentials) -> Entry:
    if not (isinstance(name, str) and name):
        raise ValueError(f"an entry's name must be text, not {name!r}")
    if not is_entry(given):
        raise ValueError(
            f"{name} must be a PyMC model, a fit or a posterior, not a {type(given).__name__}; "
            "for a family, give pml.fit(data, family)"
        )
    if isinstance(given, Fit) and given.method != "mle":
        raise ValueError(f'{name} was fitted by {given.method}, and AIC needs method="mle"')
    if isinstance(given, pm.Model):
        if isinstance(potentials, Mapping):
            own = {x.name for x in given.potentials}
            potentials = {x: role for x, role in potentials.items() if x in own}
        try:
            given = Snapshot(given, potentials)
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from error
        if given.undeclared:
            raise ValueError(f"{name}: {given.undeclared}")
    if undeclared := getattr(given, "_undeclared", ""):
        raise ValueError(f"{name}: {undeclared}, given to sample")
    return Entry(name, given)


def checked_entries(named: Mapping[Any, Any], potentials: Potentials) -> list[Entry]:
    """Refuse what cannot be compared, before any work is done."""
    if not named:
        raise ValueError("there is nothing to compare")
    if isinstance(potentials, Mapping):
        known = {y.name for x in named.values() if isinstance(x, pm.Model) for y in x.potentials}
        if unknown := [repr(name) for name in potentials if name not in known]:
            raise ValueError(f"potentials: no model has a pm.Potential {briefly(unknown)}")
    entries = [_entry(name, given, potentials) for name, given in named.items()]
    samples = {entry.name: entry.observations for entry in entries}
    if empty := [name for name, sample in samples.items() if not sample.n]:
        raise ValueError(f"{empty[0]} observes nothing, so it has no likelihood to compare")
    for first, second in combinations(samples, 2):
        if what := difference(samples[first], samples[second]):
            hint = (
                " Each term of a likelihood counts once: a whole vector of a multivariate law, or "
                "an entry of a pm.Potential."
            )
            raise ValueError(
                f"{first} and {second} cannot be compared, because their observations differ in "
                f"{what}.{hint * (samples[first].n != samples[second].n)}"
            )
    if (hidden := [name for name, x in samples.items() if not x.is_known]) and entries[1:]:
        warnings.warn(
            f"A pm.Potential hides the data of {listed(hidden)}. They are taken to be the others', "
            "in the same order, and only their number was checked.",
            stacklevel=3,
        )
    return entries

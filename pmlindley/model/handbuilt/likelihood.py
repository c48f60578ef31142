"""A PyMC model's log-likelihood as a function of unconstrained numbers, with no prior in it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
from pymc.distributions.shape_utils import change_dist_size
from pymc.pytensorf import rewrite_pregrad
from pytensor.gradient import NullTypeGradError
from pytensor.graph.replace import clone_replace

from pmlindley.model.handbuilt.evaluation import Compiled, as_it_stands, nan_where_invalid
from pmlindley.model.handbuilt.snapshot import Snapshot, flattened, split
from pmlindley.model.handbuilt.variables import working_form
from pmlindley.model.parameters import Parameters
from pmlindley.native.kernel import Floats
from pmlindley.wording import briefly

_PRIOR_DRAWS = 24
# Each step of a search takes a gradient for each parameter, and diagonalises their matrix.
_MOST_PARAMETERS = 1000


class NoMLE(ValueError):
    """A model has no likelihood that could be maximised over its free variables."""

    def __str__(self) -> str:
        return f"this model has no MLE: {self.args[0]}. pml.sample(model) gives its posterior"


def _obstacles(snapshot: Snapshot) -> Iterator[str]:
    if snapshot.discrete:
        yield (
            f"{briefly(snapshot.discrete)} must be continuous, since a likelihood is maximised by "
            "its gradient. Sum a discrete variable out, as pm.Mixture does"
        )
    for name, parents in snapshot.parents.items():
        if name.endswith("_unobserved"):  # PyMC's name for what it imputes
            yield f"{name} stands for missing values. Leave their rows out"
        yield (
            f"the prior of {name} depends on {briefly(parents)}, so {name} would have to be "
            'integrated out. For group effects, use pml.fit(data, family, formula="(1 | group)")'
        )
    if not snapshot.terms:
        yield "the model observes nothing"
    if (size := sum(x.size for x in snapshot.start.values())) > _MOST_PARAMETERS:
        yield f"the search takes {_MOST_PARAMETERS:,} parameters, and the model has {size:,}"


def _prior_draws(variable: pt.TensorVariable, start: Floats, seed: int) -> Floats:
    """Draw from a copy of a prior. One that has no draws, such as a flat one, repeats `start`."""
    try:
        copy = change_dist_size(variable, (_PRIOR_DRAWS,), expand=True)
        return np.asarray(pm.draw(copy, random_seed=seed, mode="FAST_COMPILE"), dtype=float)
    except NotImplementedError:
        return np.array([start] * _PRIOR_DRAWS)


class Likelihood:
    """All that a search needs of a model.

    Attributes
    ----------
    space
        The working parameters. Those that are `own` are entries of free variables.
    starts
        Rows of unconstrained numbers that the priors suggest, the initial point first.
    loss, quantities
        Functions of such rows: -log L and then its gradient; and the entries of the free
        variables and then of the Deterministics.
    """

    def __init__(self, snapshot: Snapshot) -> None:
        if snapshot.undeclared:
            raise ValueError(snapshot.undeclared)
        if obstacle := next(_obstacles(snapshot), None):
            raise NoMLE(obstacle)
        self.snapshot, forms, starts = snapshot, [], []
        with np.errstate(all="ignore"):
            for seed, (name, start) in enumerate(snapshot.start.items()):
                variable = snapshot.model[name]
                forms.append(form := working_form(snapshot.model, variable, start))
                draws = _prior_draws(variable, start, seed)
                starts.append([form.unconstrain(x) for x in (start, *draws)])
        self.starts = np.nan_to_num(np.hstack(starts), posinf=0.0, neginf=0.0)
        self.space = Parameters(snapshot.name, {x: y for z in forms for x, y in z.domains.items()})
        self.own = [name for form in forms if form.is_own for name in form.domains]
        raw = pt.dvector("raw")
        pieces = split(raw, [(len(form.domains),) for form in forms])
        parts = [form.constrain(x).ravel() for form, x in zip(forms, pieces, strict=True)]
        (values,) = as_it_stands([pt.concatenate(parts).astype("float64")])
        total = pt.add(0.0, *(x.sum() for x in snapshot.terms.values()))
        graphs = [total, snapshot.penalty, *snapshot.deterministics.values()]
        total, penalty, *deterministics = snapshot.given(graphs, values)
        loss = rewrite_pregrad(clone_replace(-total))  # a rewrite would reach the user's nodes
        try:
            gradient = pytensor.grad(loss, raw, disconnected_inputs="ignore")
        except (NullTypeGradError, NotImplementedError) as error:
            raise NoMLE(f"the search needs the likelihood's gradient: {error}") from error
        self.loss = Compiled([raw], [pt.switch(penalty > -np.inf, loss, np.inf), gradient])
        self.quantities = Compiled([raw], [values, *map(nan_where_invalid, deterministics)])

    def pointwise(self, raw: Floats, data: Floats | None = None) -> Floats:
        """Return each term of the log-likelihood, for rows of unconstrained numbers."""
        size = len(flattened(self.snapshot.start.values()))
        return self.snapshot.pointwise(self.quantities(raw)[:, :size], data)[1]

"""Default priors, and the checks on a user's."""

from __future__ import annotations

import math
import warnings
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pymc as pm
import pytensor.tensor as pt
from pymc.distributions.shape_utils import change_dist_size
from pymc.printing import str_for_dist
from pytensor.graph.basic import Variable
from pytensor.tensor.random.op import RandomVariable

from pmlindley.bayes.extrapolation import Reach
from pmlindley.distributions.family import require_known
from pmlindley.estimation.search.constraints import checked_values
from pmlindley.laws.domains import THRESHOLD, Domain, Measured
from pmlindley.laws.stable import Tensor, real
from pmlindley.model.model import Model, variable_name
from pmlindley.model.placement import placement
from pmlindley.model.records import Records, describe_one_sided, require_information
from pmlindley.model.rough_fit import RoughFit

#: By name, an unnamed PyMC distribution or a fixed number.
Priors: TypeAlias = Mapping[str, Tensor | float]

#: The standard deviation of the log median, and of the effect of a covariate's standard deviation,
#: in spreads of log time. The median's is also this many times the distance of its extrapolation.
WIDTH = 2.0
# The same for an effect on the log hazard, the log-odds, or the log of a rate or a scale.
_OTHER_WIDTH = 4.0


def median_names(model: Model, priors: Mapping[str, Any]) -> dict[str, str]:
    """Name the variable from which each scale parameter is solved."""
    law = model.baseline._law
    circular = any(
        each.name in priors and each.other in law.scale_parameters for each in law.reparameterised
    )
    if law.has_own_median and not circular:
        return dict.fromkeys(law.scale_parameters, "median")
    return {
        x: "baseline_median" + (f"_{i + 1}" if i else "")
        for i, x in enumerate(law.scale_parameters)
    }


def checked_priors(model: Model, priors: Any) -> dict[str, Any]:
    """Return a user's priors as unnamed random variables and floats, or refuse them."""
    if priors is None:
        return {}
    if not isinstance(priors, Mapping):
        raise ValueError("priors must map names to PyMC distributions or numbers")
    medians = median_names(model, priors)
    require_known(model.family.__name__, [*model.names, *medians.values()], priors, "priors")
    for name, median in medians.items():
        if name in priors and median in priors:
            raise ValueError(f"priors: {name} is solved from {median}, so give one, not both")
    checked = {name: _checked(name, prior) for name, prior in priors.items()}
    numbers = fixed_values(checked)
    checked_values(model, {x: numbers[x] for x in model.names if x in numbers}, "priors")
    for name in numbers.keys() - set(model.names):
        if not 0 < numbers[name] < math.inf:
            raise ValueError(f"priors: {name} = {numbers[name]:g} is outside its domain, (0, inf)")
    return checked


def _checked(name: str, prior: Any) -> Any:
    if isinstance(prior, int | float | np.number) and not isinstance(prior, bool):
        return float(prior)
    op = prior.owner.op if isinstance(prior, Variable) and prior.owner else None
    if not isinstance(op, RandomVariable | pm.SymbolicRandomVariable):
        raise ValueError(
            f"priors: {name} needs a number, or an unnamed PyMC distribution such as "
            f"pm.LogNormal.dist(0, 1), and {prior!r} is neither"
        )
    if prior.ndim or not prior.dtype.startswith("float"):
        raise ValueError(f"priors: the distribution of {name} must be scalar and continuous")
    return prior


def fixed_values(priors: Mapping[str, Any]) -> dict[str, float]:
    """Pick out the priors that are numbers."""
    return {name: prior for name, prior in priors.items() if isinstance(prior, float)}


def require_posterior(model: Model, records: Records, priors: Mapping[str, Any]) -> None:
    """Refuse a sample that leaves the default priors with no scale of time to go by."""
    if not records.is_one_sided:
        # Proper priors make any count of values enough.
        require_information(records, model.family.__name__, min(records.n, 1))
        return
    medians, fact = median_names(model, priors), describe_one_sided(records)
    for name, prior in priors.items():
        if not isinstance(prior, float) and prior.owner.op.name in ("flat", "half_flat"):
            raise ValueError(
                f"{fact}, so the prior on {name} must be proper, and a flat one is not"
            )
    unset = [x for x, median in medians.items() if x not in priors and median not in priors]
    if not unset:
        return
    wanted = f"a prior on {medians[unset[0]]} or {unset[0]}"
    if set(model.law_names) - set(medians) - set(fixed_values(priors)):
        raise ValueError(f"{fact}. A posterior then needs {wanted}, or every shape fixed")
    warnings.warn(
        f"{fact.capitalize()}. The default prior therefore decides both ends of every credible "
        "interval, and is far bolder than the data. Quote the bound in the MLE's message, unless "
        f"you can give {wanted}.",
        stacklevel=4,
    )


def spelt(variable: Tensor) -> str:
    """Spell a prior with its numbers, which PyMC hides where it has converted them."""
    op = variable.owner.op
    if not isinstance(op, RandomVariable):
        return str_for_dist(variable).rpartition("~")[2].strip()
    values = [x.eval(mode="FAST_COMPILE") for x in op.dist_params(variable.owner)]
    if any(np.ndim(x) for x in values):  # a table of the density, whose first column is the grid
        return f"{op._print_name[0]} on [{np.min(values[0]):.4g}, {np.max(values[0]):.4g}]"
    numbers = [f"{x:.4g}" for x in values]
    if op.name in ("gamma", "exponential"):  # PyMC takes their rate, and keeps its reciprocal
        numbers[-1] = f"scale={numbers[-1]}"
    return f"{op._print_name[0]}({', '.join(numbers)})"


class PriorBuilder:
    """Adds variables to the model in context, noting each one's prior and a place to start."""

    def __init__(self, given: Mapping[str, Any], rough: RoughFit, reach: Reach) -> None:
        self._given, self.rough, self._distance = given, rough, reach.distance
        self._width = WIDTH * max(reach.spread, 1.0)
        self.descriptions: dict[str, str] = {}
        #: For each default prior, a centre and a spread on the sampler's own scale.
        self.starts: dict[str, tuple[float, float]] = {}

    def given(self, name: str) -> Tensor:
        """Use the user's prior or fixed value."""
        prior = self._given[name]
        if isinstance(prior, float):
            self.descriptions[name] = f"fixed at {prior:g}"
            return pm.Deterministic(variable_name(name), real(prior).copy())
        # A copy with a generator of its own, so that one object can serve many variables.
        copy = change_dist_size(prior, (), expand=True)
        variable = pm.modelcontext(None).register_rv(copy, variable_name(name))
        self.descriptions[name] = spelt(variable)
        return variable

    def _normal(self, name: str, mu: float, sigma: float, *, log: bool, note: str = "") -> Tensor:
        law = pm.LogNormal if log else pm.Normal
        self.descriptions[name] = f"{law.__name__}({mu:.4g}, {sigma:.4g}){note}"
        self.starts[variable_name(name)] = (mu, sigma)
        return law(variable_name(name), mu=real(mu), sigma=real(sigma))

    def shape(self, name: str, domain: Domain) -> Tensor:
        """Centre a shape on its neutral value, where its generator does nothing."""
        if domain.lower > -math.inf and domain.upper < math.inf:
            self.descriptions[name] = f"Uniform({domain.lower:g}, {domain.upper:g})"
            self.starts[name] = (0.0, 1.5)
            return pm.Uniform(name, real(domain.lower), real(domain.upper))
        if domain.upper == math.inf and domain.lower in (0, -math.inf):
            centre, unit = placement(domain, self.rough)
            note = ", scaled by the data" if isinstance(domain, Measured) else ""
            return self._normal(
                name, centre, domain.spread * unit, log=domain.lower == 0, note=note
            )
        above = domain.upper == math.inf
        gap = self._normal(f"{name}_gap", 0.0, domain.spread, log=True)
        end = f"{domain.lower:g} +" if above else f"{domain.upper:g} -"
        self.descriptions[name] = f"{end} {self.descriptions.pop(f'{name}_gap')}"
        return pm.Deterministic(name, domain.lower + gap if above else domain.upper - gap)

    def threshold(self, name: str) -> Tensor:
        """Let a threshold lie anywhere before the first failure; later, it has no likelihood."""
        if (first := self.rough.first_failure) == math.inf:
            return self.shape(name, THRESHOLD)
        variable = self.shape(name, Domain(0.0, first))
        self.descriptions[name] += ", up to the first failure"
        self.starts[name] = (math.log(self.rough.start / (first - self.rough.start)), 1.5)
        return variable

    def ordered(self, name: str, other: Tensor, side: int, location: Domain | None) -> Tensor:
        """Keep a component's median, or else its `location`, on one side of the other's."""
        gap, step, width = f"log_{name}_ratio", self.rough.spread, self._width
        if location is not None:
            gap, step = f"{name}_gap", placement(location, self.rough).unit
            width = location.spread * step
        width *= math.sqrt(2)
        self.descriptions[gap] = f"HalfNormal({width:.4g})"
        place = "above" if side > 0 else "below"
        self.descriptions[name] = f"follows from {gap}, and stays {place} {other.name}"
        self.starts[gap] = (math.log(step), 0.7)
        move = side * pm.HalfNormal(gap, sigma=real(width))
        return pm.Deterministic(name, other * pt.exp(move) if location is None else other + move)

    def median(self, name: str) -> Tensor:
        """Centre a median on the sample's, loosely."""
        centre, width = self.rough.centre, max(self._width, WIDTH * self._distance)
        note = ", centred on the data" if width == self._width else ", extrapolated from the data"
        variable = self._normal(name, centre, width, log=True, note=note)
        self.starts[name] = (centre, max(self.rough.spread, self._distance) / 2)
        return variable

    def width(self, target: str, shape: Domain | None) -> float:
        """Return how far a covariate's standard deviation may move a formula's left side."""
        if target == "time":
            return self._width
        return _OTHER_WIDTH if shape is None else shape.spread * placement(shape, self.rough).unit

    def coefficient(self, name: str, index: int, width: float, unit: float) -> Tensor:
        """Centre a coefficient on no effect, in units of its covariate's standard deviation."""
        deviation = math.sqrt(self.rough.covariance[index, index])
        note = ", scaled by the data"
        variable = self._normal(name, 0.0, width / deviation, log=False, note=note)
        step = 0.01 * (self.rough.spread if unit == 1 else unit) / deviation
        self.starts[variable.name] = (self.rough.slopes[index], step)
        return variable

    def deviation(self, name: str, width: float) -> Tensor:
        """Let group effects be absent, or about as large as a covariate's may be."""
        self.descriptions[name] = f"HalfNormal({width / 2:.4g})"
        self.starts[variable_name(name)] = (math.log(min(width / 8, self.rough.spread / 2)), 0.5)
        return pm.HalfNormal(variable_name(name), sigma=real(width / 2))

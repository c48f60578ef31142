"""The accuracy contract at harsh random parameters, against mpmath."""

import numpy as np
import pytensor.tensor as pt
import pytest

import pmlindley as pml
from pmlindley.laws.law import solve_scale_parameters, with_shapes
from pmlindley.native.kernel import Kernel, elementwise
from tests.reference import formulas
from tests.reference.families import FAMILIES, LAWS, log_values, tails

TAILS = np.array([1e-250, 1e-60, 1e-12, 1e-3, 0.4])
GENERATORS = {
    "Exponentiated": formulas.exponentiated,
    "LehmannII": formulas.lehmann,
    "Kumaraswamy": formulas.kumaraswamy,
    "Beta": formulas.incomplete_beta,
    "MarshallOlkin": formulas.mo,
    "OddLogLogistic": formulas.oll,
    "WeibullX": formulas.weibull_x,
    "WeibullMarshallOlkin": formulas.wmo,
    "OddLindley": formulas.odd_lindley,
    "GumbelX": formulas.gumbel_x,
    "Transmuted": formulas.transmuted,
    "Poisson": formulas.poisson,
    "AlphaPower": formulas.alpha_power,
    "Logarithmic": formulas.logarithmic,
}


def harsh_parameters(family, rng):
    """Shapes within e^±6 and levels within 1e±30."""
    law, params = family._law, {}
    for name, domain in law.domains.items():
        u = rng.uniform(-69, 69) if name in law.scale_parameters else rng.uniform(-6, 6)
        if domain.upper == np.inf:
            params[name] = u if domain.lower == -np.inf else np.exp(u)
        elif domain.lower == -np.inf:
            params[name] = domain.upper - np.exp(u)
        else:
            params[name] = domain.lower + (domain.upper - domain.lower) / (1 + np.exp(u))
    for link in law.reparameterised:
        params[link.name] = link.from_shape(np.exp(rng.uniform(-6, 6)), params[link.other])
    return {name: float(params[name]) for name in family.parameters}


def misses(frozen, truth):
    """List where `frozen` leaves the contract; `truth(x)` gives the three logs."""
    found = []
    for side, invert, tail in [(1, frozen.ppf, frozen.logcdf), (2, frozen.isf, frozen.logsf)]:
        for q, x in zip(TAILS, invert(TAILS), strict=True):
            if not 1e-300 < abs(x) < 1e300:
                edge = tail(np.clip(x, 1e-300, 1e300)) - np.log(q)
                if not edge * (1 if (x < 1) == (side == 1) else -1) > 0:
                    found.append(f"quantile {q} on side {side} is {x}")
                continue
            # Where a law is steep, rounding log x alone moves it by more than the tolerance.
            wobble = 4e-16 * max(1, abs(np.log(abs(x))))
            near = x * np.array([1, 1 - wobble, 1 + wobble])
            ours = np.array([frozen.logpdf(near), frozen.logcdf(near), frozen.logsf(near)])
            exact = np.array(truth(x))
            allowed = 1e-9 * np.maximum(np.abs(exact), [1, 0, 0]) + np.ptp(ours, axis=1)
            if not (np.abs(ours[:, 0] - exact) <= allowed).all():
                found.append(f"at {x}: {ours[:, 0] - exact} off {exact}")
            if not abs(exact[side] - np.log(q)) <= allowed[side]:
                found.append(f"quantile {q} on side {side} has log tail {exact[side]}")
    return found


@pytest.mark.parametrize("name", FAMILIES)
def test_harsh_parameters(name):
    family, rng = pml.families[name], np.random.default_rng(0)
    for params in (harsh_parameters(family, rng) for _ in range(2)):
        frozen = family.freeze(**params)
        assert not misses(frozen, lambda x, p=params: log_values(name, p, x)), frozen


def random_composition(rng):
    """Two or three generators on a family, and the same law in mpmath."""
    steps = [str(step) for step in rng.choice(list(GENERATORS), rng.integers(2, 4))]
    base = str(rng.choice(["Weibull", "InverseWeibull", "Lindley", "Lomax", "Gamma", "LogNormal"]))

    def law(x, **params):
        values = list(params.values())
        inner = {name: values.pop() for name in reversed(FAMILIES[base])}
        pair = tails(base, inner, x)
        for step in reversed(steps):
            own = [values.pop() for _ in getattr(pml.generators, step).parameters]
            pair = GENERATORS[step](*reversed(own), pair)
        return pair

    return pml.compose(*steps, base), law


@pytest.mark.parametrize("seed", range(12))
def test_random_compositions(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    family, law = random_composition(rng)
    monkeypatch.setitem(LAWS, "composed", law)
    params = harsh_parameters(family, rng)
    frozen = family.freeze(**params)
    assert not misses(frozen, lambda x: log_values("composed", params, x)), frozen


def harsh_batch(family, count):
    rng = np.random.default_rng(2)
    columns = np.transpose([list(harsh_parameters(family, rng).values()) for _ in range(count)])
    return {name: pt.dvector() for name in family.parameters}, columns


# One family for each way of solving a level.
@pytest.mark.parametrize(
    "name",
    [
        *("WMOPowerLindley", "WMOPowerLomax", "OLLLWeibull", "BetaLindley", "LindleyWeibull"),
        *("GammaLindley", "WeightedLindley", "QuasiXGamma", "TransmutedWeibull", "GammaWeibull"),
        *("WeibullPoisson", "AlphaPowerInverseWeibull", "FrechetWeibull", "Exponential", "Gamma"),
        *("LogNormal", "LogLogistic"),
    ],
)
def test_levels_are_solved_from_the_median(name):
    family, log_median = pml.families[name], pt.dvector()
    values, columns = harsh_batch(family, 200)
    medians = family.freeze(*columns).median()
    kept = (medians > 1e-300) & (medians < 1e300)
    ((key, level),) = solve_scale_parameters(
        family._law, [log_median], with_shapes(family._law, values)
    ).items()
    kernel = Kernel([], [log_median, *values.values()], [level])
    (solved,) = elementwise(kernel, np.log(medians[kept]), *columns[:, kept])
    np.testing.assert_allclose(solved, columns[family.parameters.index(key), kept], rtol=1e-7)

"""The kernels' own exp and log, against mpmath."""

import mpmath as mp
import numpy as np
import pytensor.tensor as pt
import pytest

from pmlindley.native.kernel import Kernel, elementwise

RNG = np.random.default_rng(0)
SMALL = RNG.choice([-1, 1], 400) * np.exp(RNG.uniform(-700, 0, 400) * RNG.uniform(size=400) ** 4)
WIDE = np.exp(RNG.uniform(-744, 709, 400))
EXPONENTS = np.concatenate([SMALL, RNG.uniform(-745, 709.7, 400), RNG.uniform(-45, 45, 400)])
ARGUMENTS = {
    "exp": EXPONENTS,
    "expm1": EXPONENTS,
    "log": np.concatenate([1 + SMALL, WIDE, RNG.uniform(0.5, 2, 400)]),
    "log1p": np.concatenate([SMALL, WIDE, np.expm1(RNG.uniform(-36, 1, 400))]),
}
TINY, HUGE = np.finfo(float).smallest_subnormal, np.finfo(float).max
EDGES = np.array([-np.inf, -HUGE, -800, -2, -1, -TINY, 0, TINY, 1, 709.78, 709.79, HUGE, np.inf])


@pytest.fixture(params=["scalar", "vector"])
def run(request):
    """Each function is compiled twice: for a row's parameters, and for observations."""

    def run(name, values):
        if request.param == "scalar":
            x = pt.dscalar()
            return Kernel([x], [], [getattr(pt, name)(x)])(values[:, None])[:, 0]
        x = pt.dvector()
        return elementwise(Kernel([], [x], [getattr(pt, name)(x)]), values)[0]

    return run


@pytest.mark.parametrize("name", ARGUMENTS)
def test_within_three_units_in_the_last_place(name, run):
    with mp.workdps(40):
        exact = np.array([float(getattr(mp, name)(x)) for x in ARGUMENTS[name]])
    np.testing.assert_array_max_ulp(run(name, ARGUMENTS[name]), exact, 3)


@pytest.mark.parametrize("name", ARGUMENTS)
def test_edges_match_numpy(name, run):
    edges = np.append(EDGES, np.nan)
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(run(name, edges), getattr(np, name)(edges), rtol=1e-15)

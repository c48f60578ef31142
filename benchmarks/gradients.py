"""The gradient of a hand-built model under plain PyMC, beside the paper's formula.

A censored regression with 40 group effects and 2,048 rows. "plain" is the same call with
PMLINDLEY_NATIVE=0. Each is compiled in a new process, with empty caches.
"""

import os
import sys
import tempfile
import time
import timeit
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np
import pymc as pm
import pytensor.tensor as pt

import pmlindley as pml

ROWS, GROUPS = int(sys.argv[1]) if len(sys.argv) > 1 else 2048, 40
rng = np.random.default_rng(0)
x, group = rng.normal(size=ROWS), rng.integers(GROUPS, size=ROWS)
life = pml.WMOPowerLindley.freeze(2, 1.2, 0.5, 1.3).rvs(ROWS, seed=rng) * np.exp(0.3 * x)
end = rng.uniform(1, 10, ROWS)
data = pml.Lifetimes(np.minimum(life, end), life <= end)


def printed(lam, theta, delta, tau, shift):
    """Al-Babtain et al. (2021), typed as it stands."""
    t = data.time * pt.exp(-shift)
    tail = (1 + delta * t**tau / (1 + delta)) * pt.exp(-delta * t**tau)
    base = tau * delta**2 / (1 + delta) * (1 + t**tau) * t ** (tau - 1) * pt.exp(-delta * t**tau)
    inner = -pt.log(lam * tail / (1 - (1 - lam) * tail))
    log_hazard = pt.log(theta * base / (tail * (1 - (1 - lam) * tail)))
    log_hazard += (theta - 1) * pt.log(inner) - shift
    pm.Potential("life", (data.event * log_hazard - inner**theta).sum())


def build(family, form):
    with pm.Model() as model:
        params = {name: pm.LogNormal(name, 0, 0.3) for name in family.parameters}
        effects = pm.HalfNormal("sd", 0.3) * pm.Normal("z", shape=GROUPS)
        shift = pm.Normal("b") * x + effects[group]
        if form == "printed":
            printed(**params, shift=shift)
        else:
            pml.observe("life", family.dist(**params), data, shift=shift)
    return model


def timed(family, form, mode):
    model, began = build(family, form), time.perf_counter()
    function = model.logp_dlogp_function(ravel_inputs=True, mode=mode)._pytensor_function
    point = np.random.default_rng(1).normal(0, 0.1, len(family.parameters) + GROUPS + 2)
    value, gradient = function(point)
    compiling = time.perf_counter() - began
    each = min(timeit.repeat(lambda: function(point), number=200, repeat=7)) / 200
    return np.r_[value, gradient], each, compiling


def measure(family, form, mode):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        os.environ["PMLINDLEY_NATIVE"] = "0" if form == "plain" else "1"
        os.environ["PYTENSOR_FLAGS"] = f"base_compiledir={folder}"
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            return pool.submit(timed, family, form, mode).result()


if __name__ == "__main__":
    for mode in ("NUMBA", "CVM"):
        for family, forms in [
            (pml.WMOPowerLindley, ["printed", "plain"]),
            (pml.Weibull, ["plain"]),
        ]:
            own, each, compiling = measure(family, "observe", mode)
            print(f"{mode} {family.__name__}: {1e9 * each / ROWS:.0f} ns a row, {compiling:.1f} s")
            for form in forms:
                other, slower, building = measure(family, form, mode)
                np.testing.assert_allclose(own, other, rtol=1e-8, atol=1e-8)
                print(f"  {form}: {slower / each:.1f} times as long, compiled in {building:.1f} s")

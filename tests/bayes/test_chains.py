"""The log density that nutpie calls without Python, and chains that run side by side."""

import ctypes
import pickle
import signal
import threading

import numpy as np
import pytensor.tensor as pt
import pytest

import pmlindley as pml
from pmlindley.bayes import chains
from pmlindley.native import machine
from pmlindley.native.callback import Callback
from pmlindley.native.kernel import Columns, Kernel
from tests.model.cohorts import censored

GLASS = np.asarray(pml.datasets.load("glass_fibres"))
pytestmark = pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")


def called(callback, y):
    """Call the two C functions as nutpie does."""
    size, pointer = ctypes.c_uint64, ctypes.c_void_p
    gradient, value, point = np.empty(len(y)), np.empty(1), np.empty(len(y))
    logp = ctypes.CFUNCTYPE(ctypes.c_int, size, *[pointer] * 4)(callback.log_density)
    status = logp(len(y), y.ctypes.data, gradient.ctypes.data, value.ctypes.data, callback.table)
    expand = ctypes.CFUNCTYPE(ctypes.c_int, size, size, *[pointer] * 3)(callback.position)
    assert expand(len(y), len(y), y.ctypes.data, point.ctypes.data, callback.table) == 0
    return status, value[0], gradient, point


@pytest.mark.parametrize("terms", [0, 1, 2])
def test_the_callback_matches_numpy_and_its_differences(terms):
    rng, size = np.random.default_rng(terms), 2 + 3 * terms
    data, places = rng.normal(size=37), rng.integers(2, max(size, 3), (terms, 37))
    origin, matrix, scales = rng.normal(size=size), rng.normal(size=(size, 2)), rng.random(size)
    a, b, x, effects = pt.dscalar(), pt.dscalar(), pt.dvector(), [pt.dvector() for _ in places]
    total = -(pt.exp(b) * (x - a - sum(effects)) ** 2).sum()
    kernel = Kernel([a, b], [x], [total], [total], effects)
    callback = Callback(kernel, Columns([data]), places, origin, matrix, scales)

    def position(y):
        return origin + matrix @ y[:2] + scales * y

    def density(y):
        at = position(y)
        return -np.exp(at[1]) * np.sum((data - at[0] - at[places].sum(axis=0)) ** 2)

    for y in rng.normal(size=(2, size)):
        status, value, gradient, point = called(callback, y)
        assert (status, value) == (0, pytest.approx(density(y), rel=1e-12))
        np.testing.assert_allclose(point, position(y), rtol=1e-12)
        slopes = [(density(y + h) - density(y - h)) / 2e-6 for h in 1e-6 * np.eye(size)]
        np.testing.assert_allclose(gradient, slopes, atol=1e-7 * abs(value))
    huge = np.linalg.solve(np.pad(matrix, ((0, 0), (0, size - 2))) + np.diag(scales), 0 * y + 300)
    assert called(callback, huge)[0] == called(callback, y * np.nan)[0] == 1
    with pytest.raises(TypeError, match="another process"):
        pickle.dumps(callback)
    with pytest.raises(TypeError, match="do not match"):
        Callback(kernel, Columns([data]), np.full((1, 37), size), origin, matrix, scales)


@pytest.mark.parametrize("formula", [None, "x + (1 | clinic)"])
def test_a_seed_gives_the_same_draws_on_any_number_of_cores(formula):
    data, options = censored(n=48, groups=8, sd=0.5), {"seed": 3, "draws": 200, "tune": 200}
    one, *others = (
        pml.sample(data, "Weibull", formula=formula, cores=cores, **options).idata
        for cores in (1, 2, 4, None)
    )
    assert len(np.unique(one.posterior["alpha"].values[:, -1])) == 4
    for other in others:
        np.testing.assert_array_equal(other.posterior["alpha"], one.posterior["alpha"])
        np.testing.assert_array_equal(other.sample_stats["energy"], one.sample_stats["energy"])


def test_new_data_compile_no_new_code():
    pml.sample(GLASS, "Weibull", seed=1, draws=10, tune=10)
    before = len(machine._addresses)
    post = pml.sample(1000 * GLASS[:50], "Weibull", seed=1)
    assert len(machine._addresses) == before
    assert post.summary().loc["median", "median"] == pytest.approx(1500, rel=0.1)


@pytest.mark.fallback
def test_ctrl_c_stops_every_chain(monkeypatch):
    started, sample = [], chains.nutpie.sample

    def start(*args, **kwargs):
        started.append(sample(*args, **kwargs))
        if len(started) == 1:
            threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        return started[-1]

    monkeypatch.setattr(chains.nutpie, "sample", start)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            pml.sample(np.linspace(1, 2, 5000), "Weibull", seed=1, tune=1_000_000, cores=2)
    finally:
        signal.signal(signal.SIGINT, before)
    assert 1 <= len(started) <= 2
    assert all(each.is_finished for each in started)

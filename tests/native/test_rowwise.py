"""The kernel inside PyMC's own graphs, held against the plain graph."""

import os
import pickle
import subprocess
import sys

import cloudpickle
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.graph.replace import vectorize_graph

import pmlindley as pml
from pmlindley.native import rowwise
from pmlindley.native.expression import UnsupportedGraph

RNG = np.random.default_rng(0)
X, TIMES = RNG.normal(size=37), RNG.weibull(1.5, 37) + 0.05
EVENT = RNG.random(37) < 0.7


def hand_built(form):
    with pm.Model() as model:
        alpha, beta = pm.LogNormal("alpha"), pm.LogNormal("beta") * pt.exp(pm.Normal("b") * X)
        law = pml.PowerLindley.dist(alpha, beta)
        if form == "observe":
            pml.observe("y", law, pml.Lifetimes(TIMES, EVENT, entry=TIMES * EVENT / 2))
        elif form == "observed":
            pml.PowerLindley("y", alpha, beta, observed=np.tile(TIMES, (2, 1)))
        elif form == "censored":
            pm.Censored("y", law, None, np.where(EVENT, np.inf, TIMES), observed=TIMES)
        else:
            pm.Mixture("y", [0.3, 0.7], [law, pml.Exponential.dist(alpha)], observed=TIMES)
    return model


def compiled(model, mode):
    return model.logp_dlogp_function(ravel_inputs=True, mode=mode)._pytensor_function


def kernels(function):
    return [x.op for x in function.maker.fgraph.apply_nodes if isinstance(x.op, rowwise.Rowwise)]


@pytest.fixture
def plainly(monkeypatch):
    def build(make):
        with monkeypatch.context() as patch:
            patch.setenv("PMLINDLEY_NATIVE", "0")
            return make()

    return build


POINT = np.array([0.3, -0.2, 0.4])


@pytest.mark.parametrize(
    ("form", "mode", "passes"),
    [
        ("observe", "NUMBA", 1),
        ("observe", "CVM", 1),
        ("observed", None, 1),
        ("censored", None, 1),
        ("mixture", None, 4),  # each part's gradient needs the values of both
    ],
)
def test_values_and_gradients_are_those_of_the_plain_graph(form, mode, passes, plainly):
    fast = compiled(hand_built(form), mode)
    plain = plainly(lambda: compiled(hand_built(form), "FAST_COMPILE"))
    assert (len(kernels(fast)), len(kernels(plain))) == (passes, 0)
    for ours, theirs in zip(fast(POINT), plain(POINT), strict=True):
        assert ours == pytest.approx(theirs, rel=1e-11)


def test_the_hessian_is_the_difference_of_gradients():
    theta = pt.dvector()
    total = pm.logp(pml.PowerLindley.dist(pt.exp(theta[0]), pt.exp(theta[1] * X)), TIMES).sum()
    slope = pytensor.grad(total, theta)
    rows = pt.stack([pytensor.grad(slope[i], theta) for i in range(2)])
    function, at = pytensor.function([theta], [slope, rows], mode="FAST_COMPILE"), POINT[:2]
    differences = [(function(at + x)[0] - function(at - x)[0]) / 2e-6 for x in 1e-6 * np.eye(2)]
    assert function(at)[1] == pytest.approx(np.array(differences), rel=1e-6)


def test_a_graph_can_be_vectorised():
    theta, many = pt.dscalar(), np.array([0.5, 2.0])
    batched = vectorize_graph(pm.logp(pml.Lindley.dist(theta), TIMES), {theta: pt.as_tensor(many)})
    expected = pml.Lindley.freeze(many[:, None]).logpdf(TIMES)
    assert batched.eval(mode="FAST_COMPILE") == pytest.approx(expected)


@pytest.mark.parametrize("mode", ["NUMBA", "FAST_COMPILE"])
def test_lengths_may_be_zero_but_not_unequal(mode):
    theta, x = pt.dvector(), pt.dvector()
    function = pytensor.function([theta, x], pm.logp(pml.Lindley.dist(theta), x), mode=mode)
    assert function([], []).shape == (0,)
    with pytest.raises((ValueError, AssertionError), match=r"lengths|broadcast|shape"):
        function(np.ones(3), np.ones(40))


def test_a_graph_without_machine_code_is_written_out(monkeypatch):
    def refuse(*arguments):
        raise UnsupportedGraph("this test forbids it")

    monkeypatch.setattr(rowwise, "Routine", refuse)
    monkeypatch.setattr(rowwise, "_routine", rowwise._routine.__wrapped__)
    theta = pt.dscalar()
    total = pm.logp(pml.Exponential.dist(theta), TIMES).sum()
    with pytest.warns(UserWarning, match="this test forbids it"):
        function = pytensor.function([theta], pytensor.grad(total, theta), mode="FAST_COMPILE")
    assert not kernels(function)
    assert function(2.0) == pytest.approx(len(TIMES) / 2 - TIMES.sum())


def test_new_processes_run_a_pickle_from_a_warm_cache(tmp_path):
    """Gamma's kernel calls C functions, whose addresses differ in every process."""
    shape = pt.dscalar()
    total = pm.logp(pml.Gamma.dist(shape, 1.5), TIMES).sum()
    function = pytensor.function([shape], [total, pytensor.grad(total, shape)], mode="NUMBA")
    expected = np.array(function(2.0))
    assert expected[0] == pytest.approx(pml.Gamma.freeze(2, 1.5).logpdf(TIMES).sum())
    (tmp_path / "in").write_bytes(cloudpickle.dumps(function))
    script = (
        "import pathlib, pickle; f = pickle.loads(pathlib.Path('in').read_bytes());"
        "pathlib.Path('out').write_bytes(pickle.dumps(f(2.0)))"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True, env=os.environ)
    assert np.array(pickle.loads((tmp_path / "out").read_bytes())) == pytest.approx(expected)


def test_spawned_chains_draw_what_one_process_draws():
    options = {"draws": 20, "tune": 20, "chains": 2, "random_seed": 1, "nuts_sampler": "pymc"}
    options |= {"progressbar": False, "compute_convergence_checks": False}
    here, there = (
        pm.sample(model=hand_built("observe"), **options, **where).posterior["alpha"].values
        for where in ({"cores": 1}, {"cores": 2, "mp_ctx": "spawn"})
    )
    assert there == pytest.approx(here)

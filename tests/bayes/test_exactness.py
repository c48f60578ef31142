"""The sampler, with the first run's settings and each retry's, on posteriors that are known."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import stats

import pmlindley as pml
from pmlindley.bayes import effort, samplers
from pmlindley.bayes.density import Density
from pmlindley.bayes.health import misses
from pmlindley.bayes.nuts import Nuts
from pmlindley.compatibility import az
from pmlindley.laws.stable import log_add
from pmlindley.native.kernel import NO_COLUMNS, Kernel

GLASS = pml.datasets.load("glass_fibres")
HEALTHY = {"divergences": 0, "draws": 4000, "max_rhat": 1.0, "min_ess": 2000.0}
DIVERGING, SLOW = HEALTHY | {"divergences": 40}, HEALTHY | {"min_ess": 100.0}


def after(*faults):
    settings = effort.FIRST
    for health in faults:
        settings = effort.more_careful(settings, health, steps=10, rows=100)
    return settings


@pytest.mark.parametrize(
    "faults", [[], [SLOW], [DIVERGING], [DIVERGING] * 2, [DIVERGING] * 3], ids=lambda x: str(len(x))
)
def test_a_target_with_two_scales(faults):
    x = pt.dscalar()
    logp = log_add(-((x / 0.2) ** 2) / 2 - np.log(0.2), -(((x - 1.5) / 2) ** 2) / 2 - np.log(2))
    rng, settings = np.random.default_rng(1), after(*faults)._replace(draws=12_000)
    nuts = Nuts(
        Density(Kernel([x], [], [logp], [logp]), NO_COLUMNS), np.zeros((1, 1)), np.ones(1), rng
    )
    if faults:  # a retry starts from the draws before it
        nuts.run(effort.FIRST)
    beyond = (nuts.run(settings)[0] > 1).reshape(settings.chains, -1).astype(float)
    error = beyond.std() / np.sqrt(az.ess(beyond, method="mean"))
    assert error < 0.011  # skipping U-turn checks moves the answer by 0.05
    truth = stats.norm.sf(1, [0, 1.5], [0.2, 2]).mean()
    assert beyond.mean() == pytest.approx(truth, abs=3 * error)


@pytest.mark.parametrize("seed", range(6))
def test_every_mode_gets_a_chain(seed):
    x, rng = pt.dscalar(), np.random.default_rng(seed)
    logp = log_add(-((x - 30) ** 2) / 2, -((x + 30) ** 2) / 2 - 1)
    candidates = rng.normal(0, 25, (400, 1))
    nuts = Nuts(Density(Kernel([x], [], [logp], [logp]), NO_COLUMNS), candidates, np.ones(1), rng)
    assert nuts.starts.ravel() == pytest.approx([30, -30], abs=0.01)
    sides = np.sign(nuts.run(effort.Settings(20, 50, 4, 0.8))[0].reshape(4, -1))
    assert sides[:, -1].tolist() == np.sign(nuts.starts).ravel().tolist() == [1, -1, 1, -1]


def test_each_fault_gets_its_own_remedy():
    assert [after(*[DIVERGING] * n).target_accept for n in (1, 2, 3)] == [0.99, 0.9995, 0.9999]
    assert (after(SLOW).draws, after(SLOW).target_accept) == (9000, 0.95)
    assert after(SLOW, SLOW).draws == 30_000
    assert effort.more_careful(effort.FIRST, SLOW, steps=1000, rows=100) == effort.FIRST
    assert effort.more_careful(effort.FIRST, SLOW, steps=10, rows=2000).draws < 4000


def test_a_hard_posterior_is_retried_until_it_is_healthy():
    post = pml.sample(np.asarray(GLASS)[::3], "WMOPowerLomax", seed=1)
    *earlier, last = post.diagnostics["attempts"]
    assert earlier and all(misses(attempt) for attempt in earlier)
    assert post.diagnostics["ok"] and "more careful run" in post.message
    diverging = post.idata.sample_stats["diverging"]
    assert diverging.shape == post.idata.posterior["median"].shape == (4, last["settings"]["draws"])
    assert int(diverging.sum()) == last["divergences"]


def test_retries_end_with_a_warning(monkeypatch):
    monkeypatch.setattr(effort, "diagnose", lambda *_: DIVERGING | {"ok": False})
    with pytest.warns(pml.SamplingWarning, match="after 3 more careful runs: 40 of 4000"):
        post = pml.sample(GLASS, "Exponential", priors={"lam": pm.Gamma.dist(2, 3)}, seed=1)
    targets = [attempt["settings"]["target_accept"] for attempt in post.diagnostics["attempts"]]
    assert targets == [0.95, 0.99, 0.9995, 0.9999]
    conjugate = stats.gamma(2 + 63, scale=1 / (3 + np.sum(np.asarray(GLASS))))
    assert stats.kstest(post.idata.posterior["lam"].values.ravel(), conjugate.cdf).statistic < 0.03


@pytest.mark.parametrize("prior", [None, "median", "beta"])
def test_anchored_coordinates_give_the_posterior_of_numerical_integration(prior, monkeypatch):
    times, counts = np.array([100.0, 200, 300, 400]), np.array([2, 3, 5, 7000])
    data = pml.Lifetimes(times, [1, 1, 1, 0], weights=counts)
    priors = {prior: pm.LogNormal.dist(12, 4)} if prior else {}
    mapped, to_model = [], samplers.Anchoring.to_model
    monkeypatch.setattr(samplers.Anchoring, "to_model", lambda *x: mapped.append(1) or to_model(*x))
    post = pml.sample(data, "Weibull", priors=priors, seed=1)
    assert mapped and len(post.diagnostics["attempts"]) == 1

    log_alpha, size = np.meshgrid(np.linspace(-1.5, 1.8, 300), np.linspace(6, 40, 3000))
    alpha = np.exp(log_alpha)
    beta = np.exp(size) / (1 if prior == "beta" else np.log(2) ** (1 / alpha))
    law = stats.weibull_min(alpha, scale=beta)
    density = sum(n * law.logpdf(t) for t, n in zip(times[:3], counts, strict=False))
    density += 7000 * law.logsf(400) + stats.norm.logpdf(log_alpha, 0, 1.5)
    mu, sigma = (x.eval() for x in post.model[prior or "median"].owner.inputs[2:])
    weights = np.exp((density := density + stats.norm.logpdf(size, mu, sigma)) - density.max())
    for name, grid in [("alpha", log_alpha), ("beta", np.log(beta))]:
        mean, sampled = np.average(grid, weights=weights), np.log(post.idata.posterior[name].values)
        sd = np.sqrt(np.average((grid - mean) ** 2, weights=weights))
        assert sampled.mean() == pytest.approx(mean, abs=0.08 * sd)
        assert sampled.std() == pytest.approx(sd, rel=0.08)

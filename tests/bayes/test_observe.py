"""`observe` with other distributions than ours, and after the data change."""

import numpy as np
import pymc as pm
import pytest
from scipy import special, stats

import pmlindley as pml

QUICK = {"mode": "FAST_COMPILE"}
# Exact, right, left and interval records, with entries, cutoffs and counts.
LOWER = np.array([1.0, 2.0, 0.0, 1.5, 0.7, 3.0, 2.5])
UPPER = np.array([1.0, np.inf, 0.8, 2.5, 0.7, 3.0, 2.5])
ENTRY = np.array([0.0, 0.5, 0.0, 1.0, 0.2, 0.0, 0.0])
CUTOFF = np.array([np.inf, np.inf, 4.0, 5.0, np.inf, 3.5, np.inf])
COUNTS = np.array([2, 1, 3, 1, 0, 1, 1])
DATA = pml.Lifetimes.from_intervals(LOWER, UPPER, entry=ENTRY, cutoff=CUTOFF, weights=COUNTS)
SHIFT, SCALES = np.linspace(-0.3, 0.3, 7), np.linspace(1.5, 2.5, 7)


class Blend:
    parts = stats.weibull_min(1.5, scale=SCALES), stats.lognorm(0.5)

    def __getattr__(self, name):
        return lambda x: (
            0.3 * getattr(self.parts[0], name)(x) + 0.7 * getattr(self.parts[1], name)(x)
        )


def blend():
    return pm.Mixture.dist([0.3, 0.7], [pml.Weibull.dist(1.5, SCALES), pm.LogNormal.dist(0, 0.5)])


LAWS = {
    "ours": (lambda: pml.Weibull.dist(1.5, SCALES), stats.weibull_min(1.5, scale=SCALES)),
    "weibull": (lambda: pm.Weibull.dist(1.5, SCALES), stats.weibull_min(1.5, scale=SCALES)),
    "normal": (lambda: pm.Normal.dist(1.0, 2.0), stats.norm(1, 2)),
    "mixture": (blend, Blend()),
}


def observed(dist, data=DATA, **options):
    with pm.Model() as model:
        pml.observe("life", dist, data, **options)
    return model


def logp(model):
    return model.logp(sum=False)[0].eval(**QUICK)


def cdf(law, times):
    return np.where(times > 0, law.cdf(times * np.exp(-SHIFT)), 0.0)


def test_a_part_that_has_underflowed_leaves_a_mixture_its_gradient():
    with pm.Model() as model:
        scale = pm.Flat("scale")
        parts = [pm.Weibull.dist(3, scale), pml.Exponential.dist(1 / scale)]
        pml.observe("life", pm.Mixture.dist([0.5, 0.5], parts), pml.Lifetimes([100.0], [0]))
    assert model.dlogp().eval({"scale": 2.0}, **QUICK) == pytest.approx([100 / 2**2])


@pytest.mark.parametrize("name", LAWS)
def test_every_kind_of_record_has_scipys_likelihood(name):
    make, law = LAWS[name]
    density = law.pdf(LOWER * np.exp(-SHIFT)) * np.exp(-SHIFT)
    chance = np.where(LOWER == UPPER, density, cdf(law, UPPER) - cdf(law, LOWER))
    expected = np.log(chance / (cdf(law, CUTOFF) - cdf(law, ENTRY))).repeat(COUNTS)
    tolerance = 1e-10 if name == "ours" else 1e-7  # PyMC 5 has float32 constants
    assert logp(observed(make(), shift=SHIFT)) == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("name", ["ours", "normal", "mixture"])
def test_draws_follow_each_units_law_within_its_window(name):
    make, law = LAWS[name]
    draws = pm.draw(observed(make(), shift=SHIFT)["life"], 400, random_seed=1)
    for unit, row in enumerate(np.arange(7).repeat(COUNTS)):
        shares = law.cdf(draws[:, unit, None] * np.exp(-SHIFT))[:, row]
        low, high = cdf(law, ENTRY)[row], cdf(law, CUTOFF)[row]
        assert stats.kstest((shares - low) / (high - low), "uniform").pvalue > 1e-3
    assert abs(stats.spearmanr(draws[:, 0], draws[:, 1])[0]) < 0.2


def test_a_mixture_keeps_its_far_tail():
    parts = [pml.Exponential.dist(1.0), pml.Exponential.dist(2.0)]
    model = observed(pm.Mixture.dist([0.3, 0.7], parts), pml.Lifetimes([1, 500], [1, 0]))
    assert logp(model)[1] == pytest.approx(special.logsumexp([-500, -1000], b=[0.3, 0.7]))


def test_a_discrete_law_counts_whole_cycles():
    model = observed(pm.Geometric.dist(0.2), pml.Lifetimes([3, 5, 4.5], [1, 0, 0]))
    assert np.exp(logp(model)) == pytest.approx([0.8**2 * 0.2, 0.8**5, 0.8**4])


@pytest.mark.parametrize(
    ("make", "complaint"),
    [
        (lambda: 3.0, "unnamed distribution"),
        (lambda: pm.SkewNormal.dist(alpha=1), "logcdf of SkewNormal"),
        (lambda: pm.Dirichlet.dist([1, 1]), "one number"),
        (lambda: pm.Weibull.dist(1, np.ones(3)), "each of 7 rows"),
        (lambda: pm.Poisson.dist(2), "whole times"),
    ],
)
def test_what_cannot_be_observed_is_refused(make, complaint):
    with pytest.raises(ValueError, match=complaint):
        observed(make())


@pytest.mark.parametrize("law", [pml.Weibull, pm.Weibull])
@pytest.mark.parametrize("data", [DATA, pml.Lifetimes(UPPER.clip(max=2), LOWER == UPPER)])
def test_new_rows_get_a_lifetime_each(law, data):
    with pm.Model() as model:
        x = pm.Data("x", np.zeros(7))
        pml.observe("life", law.dist(200, 1.0), data, shift=pm.Normal("b", 1, 1e-3) * x)
        idata = pm.sample_prior_predictive(3, random_seed=1, var_names=["b"], compile_kwargs=QUICK)
        points = (
            idata["prior"] if hasattr(idata["prior"], "to_dataarray") else idata["prior"].dataset
        )
        pm.set_data({"x": np.log([10.0, 100.0, 1000.0])})
        new = pm.sample_posterior_predictive(
            points, var_names=["life"], random_seed=1, progressbar=False, compile_kwargs=QUICK
        )
    draws = new["posterior_predictive"]["life"].values[0]
    assert draws == pytest.approx(np.tile([10, 100, 1000], (3, 1)), rel=0.1)
    with pytest.raises((ValueError, AssertionError), match=r"7 rows|expected 7"):
        model.logp().eval({"b": 1.0}, **QUICK)


@pytest.mark.parametrize("law", [pml.Weibull, pm.Weibull])
def test_new_times_do_not_keep_the_old_censoring(law):
    times = np.array([1.0, 2.0, 3.0])
    censored = observed(law.dist(1.5, 2.0), pml.Lifetimes(times, [1, 0, 1]))
    with pytest.raises(ValueError, match="censoring and truncation do not describe them"):
        logp(pm.observe(censored, {"life": times + 1}))
    complete = pm.observe(observed(law.dist(1.5, 2.0), times), {"life": times + 1})
    assert logp(complete) == pytest.approx(stats.weibull_min(1.5, scale=2).logpdf(times + 1))

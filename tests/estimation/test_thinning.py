"""The stand-in on which a large sample's search begins."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import pmlindley as pml
from pmlindley.estimation.objectives import summands

UNITS = 3000


@pytest.fixture(scope="module")
def trial():
    rng = np.random.default_rng(0)
    arm = rng.choice(3, UNITS, p=[0.6, 0.39, 0.01])
    cured = rng.random(UNITS) < np.array([0.2, 0.5, 0.4])[arm]
    life, end = np.where(cured, np.inf, 2 * rng.weibull(1.5, UNITS)), rng.uniform(0, 12, UNITS)
    covariates = pd.DataFrame({"arm": np.array(list("abc"))[arm]})
    return pml.Lifetimes(np.minimum(life, end), life <= end, covariates=covariates), arm


def test_the_fit_is_that_of_every_row(trial):
    data, arm = trial

    def loss(u):
        law, cure = stats.weibull_min(np.exp(u[0]), scale=np.exp(u[1])), special.expit(u[2:])[arm]
        failed, alive = (1 - cure) * law.pdf(data.time), cure + (1 - cure) * law.sf(data.time)
        return -np.log(np.where(data.event, failed, alive)).sum()

    fit = pml.fit(data, "Cure(Weibull)", formula="cure ~ arm")
    assert fit.loglik == pytest.approx(-optimize.minimize(loss, np.zeros(5)).fun, abs=1e-5)


def test_a_trial_of_many_arms_keeps_the_optimum_that_every_row_gives(monkeypatch):
    """On 256 rows in all, some 30 an arm, the search misses it by 21."""
    rng = np.random.default_rng(4)
    rng.choice(3, size=2)
    arm = rng.integers(8, size=1500)
    life, end = 10 * rng.weibull(1.5, 1500) * np.exp(0.15 * arm), rng.uniform(0, 50, 1500)
    data = pml.Lifetimes(np.minimum(life, end), life <= end, covariates={"arm": arm})
    found = pml.fit(data, "WMOPowerLindley", formula="C(arm)").loglik
    monkeypatch.setattr(summands.Summands, "thinned", lambda self: self)
    assert found > pml.fit(data, "WMOPowerLindley", formula="C(arm)").loglik - 1e-3

"""The stand-in on which a large sample's search begins."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

import pmlindley as pml
from pmlindley.estimation.objectives.summands import summands_of
from pmlindley.model.specification import specify

UNITS = 3000


@pytest.fixture(scope="module")
def trial():
    rng = np.random.default_rng(0)
    arm = rng.choice(3, UNITS, p=[0.6, 0.39, 0.01])
    cured = rng.random(UNITS) < np.array([0.2, 0.5, 0.4])[arm]
    life, end = np.where(cured, np.inf, 2 * rng.weibull(1.5, UNITS)), rng.uniform(0, 12, UNITS)
    covariates = pd.DataFrame({"arm": np.array(list("abc"))[arm], "age": rng.normal(size=UNITS)})
    return pml.Lifetimes(np.minimum(life, end), life <= end, covariates=covariates), arm


def thinned(data, formula):
    return summands_of(specify("Weibull", data, formula).records(data), "mle").thinned()


def test_each_arm_keeps_its_failures_and_its_survivors(trial):
    data, arm = trial
    few = thinned(data, "arm")
    own_arm = (few.matrix > 0) @ [1, 2]
    kept = pd.Series(few.columns["weight"]).groupby([own_arm, few.columns["kind"]]).sum()
    assert kept.tolist() == pd.crosstab(arm, data.is_right).stack().tolist()
    assert len(few) < len(thinned(data, "arm + age")) < UNITS


def test_the_fit_is_that_of_every_row(trial):
    data, arm = trial

    def loss(u):
        law, cure = stats.weibull_min(np.exp(u[0]), scale=np.exp(u[1])), special.expit(u[2:])[arm]
        failed, alive = (1 - cure) * law.pdf(data.time), cure + (1 - cure) * law.sf(data.time)
        return -np.log(np.where(data.event, failed, alive)).sum()

    fit = pml.fit(data, "Cure(Weibull)", formula="cure ~ arm")
    assert fit.loglik == pytest.approx(-optimize.minimize(loss, np.zeros(5)).fun, abs=1e-5)

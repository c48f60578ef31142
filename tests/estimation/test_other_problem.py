"""The search, the verdict and the profiles, on a problem that is no lifetime model."""

import numpy as np
import pytest
from scipy import optimize, stats

from pmlindley.estimation.estimate import estimate
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import Coordinates
from pmlindley.estimation.search.objective import Objective
from pmlindley.estimation.search.problem import Problem
from pmlindley.estimation.uncertainty import profiles
from pmlindley.laws.domains import POSITIVE, REAL
from pmlindley.model.parameters import Parameters

SPACE = Parameters("Normal", {"mean": REAL, "sd": POSITIVE})
VALUES = np.random.default_rng(0).normal(-3, 2, 25)


class MeanAndLogDeviation(Coordinates):
    def __init__(self, constraints):
        super().__init__(SPACE, constraints, np.array([False, True]), np.zeros(2), np.ones(2))

    def parameters(self, u):
        return SPACE.constrained(u)

    def jacobian(self, u):
        return np.tile(np.eye(2), (len(u), 1, 1))

    def locate(self, params):
        return np.array([params.get("mean", 0.0), np.log(params.get("sd", 1.0))])


class NormalLoss(Objective):
    def __init__(self, constraints):
        self.coordinates = MeanAndLogDeviation(constraints)

    def __call__(self, u, samples):
        mean, sd = self.coordinates.parameters(u).T[..., None]
        z = (VALUES - mean) / sd
        gradient = np.c_[-(z / sd).sum(axis=1), (1 - z**2).sum(axis=1)]
        return -stats.norm.logpdf(VALUES, mean, sd).sum(axis=1), gradient


class NormalProblem(Problem):
    def __init__(self, fixed=None, bounds=None):
        self.units, self._loss = [len(VALUES)], NormalLoss(Constraints.of(SPACE, fixed, bounds))

    @property
    def objective(self):
        return self._loss

    def with_own(self, names):
        constraints = self.coordinates.constraints
        return NormalProblem(constraints.fixed, constraints.bounds)


def test_the_estimate_and_its_covariance_are_the_textbook_ones():
    found, n = estimate(NormalProblem()), len(VALUES)
    assert found.status == "converged"
    assert found.values == pytest.approx([VALUES.mean(), VALUES.std()], abs=1e-4)
    covariance = np.diag([VALUES.var() / n, 1 / (2 * n)])
    assert found.factor @ found.factor.T == pytest.approx(covariance, abs=1e-4)


def test_the_profile_intervals_are_the_textbook_ones():
    problem, n, mark = NormalProblem(), len(VALUES), stats.chi2.ppf(0.95, 1)
    means, deviations = profiles.intervals(problem, estimate(problem), 0.95).T
    reach = VALUES.std() * np.sqrt(np.expm1(mark / n))
    assert means == pytest.approx(VALUES.mean() + np.r_[-reach, reach], abs=1e-4)
    ratios = [
        optimize.brentq(lambda r: n * (2 * np.log(r) + r**-2 - 1) - mark, 1, end)
        for end in (0.1, 10)
    ]
    assert deviations == pytest.approx(VALUES.std() * np.array(ratios), abs=1e-4)


def test_a_fixed_value_and_a_bound_hold():
    held = estimate(NormalProblem(fixed={"mean": 0.0}))
    assert held.values == pytest.approx([0, np.sqrt(np.mean(VALUES**2))], abs=1e-4)
    bounded = estimate(NormalProblem(bounds={"sd": (5.0, None)}))
    assert bounded.status == "boundary"
    assert bounded.values == pytest.approx([VALUES.mean(), 5.0], abs=1e-3)

"""Regression likelihoods from their textbook formulas, with no code of the package.

A law is a function from times to the pair (log density, log survival).
"""

import numpy as np
from scipy import integrate, optimize, special


def weibull(alpha, beta):
    def law(t):
        power = (t / beta) ** alpha
        return np.log(alpha / t) + alpha * np.log(t / beta) - power, -power

    return law


def log_normal(mu, sigma):
    def law(t):
        z = (np.log(t) - mu) / sigma
        return -(z**2) / 2 - np.log(sigma * t * np.sqrt(2 * np.pi)), special.log_ndtr(-z)

    return law


def lindley(theta):
    def law(t):
        log_density = np.log(theta**2 / (1 + theta) * (1 + t)) - theta * t
        return log_density, np.log1p(theta * t / (1 + theta)) - theta * t

    return law


def under(baseline, time=0.0, odds=None, hazard=0.0):
    """Stretch time, then multiply the odds of having failed, and then the hazard."""

    def law(t):
        log_density, log_sf = baseline(t * np.exp(-time))
        log_density = log_density - time
        if odds is not None:
            divisor = np.log(np.exp(log_sf) - np.exp(odds) * np.expm1(log_sf))
            log_density, log_sf = log_density + odds - 2 * divisor, log_sf - divisor
        return log_density + hazard + np.expm1(hazard) * log_sf, np.exp(hazard) * log_sf

    return law


def row_terms(law, data):
    """Each row's log P(what was recorded) - log P(its window), for one unit."""

    def log_sf(t):
        inside = (t > 0) & (t < np.inf)
        return np.where(inside, law(np.where(inside, t, 1.0))[1], np.where(t > 0, -np.inf, 0.0))

    def log_mass(low, high):
        return log_sf(low) + np.log(-np.expm1(log_sf(high) - log_sf(low)))

    with np.errstate(all="ignore"):
        seen = np.where(data.is_exact, law(data.lower)[0], log_mass(data.lower, data.upper))
        return seen - log_mass(data.entry, data.cutoff)


def log_likelihood(law, data):
    with np.errstate(invalid="ignore"):
        return row_terms(law, data) @ data.weights


def group_integral(law_given, data, members, sd, function=lambda effect: 1.0):
    """Return a group's log marginal likelihood, and a function's mean given its units."""

    def height(effect):
        with np.errstate(all="ignore"):
            value = row_terms(law_given(effect), data)[members] @ data.weights[members]
        return np.nan_to_num(value, nan=-1e300, neginf=-1e300) - (effect / sd) ** 2 / 2

    grid = np.linspace(-30 * sd, 30 * sd, 61)  # a large group can pull its effect far out
    best, step = grid[np.argmax([height(x) for x in grid])], grid[1] - grid[0]
    mode = optimize.fminbound(lambda x: -height(x), best - step, best + step)
    top, breaks = height(mode), mode + sd * np.array([-9, -1, -0.1, 0, 0.1, 1, 9])
    (mass, moment), _ = integrate.quad_vec(
        lambda x: np.exp(height(x) - top) * np.array([1.0, function(x)]),
        breaks[0],
        breaks[-1],
        points=breaks[1:-1],
        epsrel=1e-9,
    )
    return top + np.log(mass / (sd * np.sqrt(2 * np.pi))), moment / mass


def marginal_on_a_grid(law_given, data, codes, sd):
    """The marginal log-likelihood by the trapezium rule, for small groups and a moderate sd."""
    z = np.linspace(-7, 7, 141)
    terms = row_terms(law_given(sd * z[:, None]), data) * data.weights
    by_group = np.nan_to_num(terms, nan=-1e300) @ (codes[:, None] == np.unique(codes))
    return special.logsumexp(by_group + special.log_softmax(-(z**2) / 2)[:, None], axis=0).sum()


def gradient(function, point, step=1e-5):
    axes = np.eye(len(point)) * step
    return np.array([function(point + x) - function(point - x) for x in axes]) / (2 * step)


def hessian(function, point, step=2e-4):
    return gradient(lambda x: gradient(function, x, step), point, step)

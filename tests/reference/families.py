"""An mpmath oracle for every family, from the published formulas."""

import inspect

import mpmath as mp

from tests.reference.formulas import (
    alpha_power,
    exp,
    exp_minus,
    exponentiated,
    flip,
    generalized_f,
    generalized_gamma,
    gompertz,
    gumbel_x,
    hazard,
    incomplete_beta,
    incomplete_gamma,
    inv_exp,
    inverse_gaussian,
    kumaraswamy,
    lehmann,
    lindley,
    log_logistic,
    log_normal,
    logarithmic,
    logistic,
    lomax,
    mo,
    new_weighted_lindley,
    normal,
    oll,
    olll_weibull,
    poisson,
    power_lindley,
    power_lomax,
    quasi_lindley,
    quasi_xgamma,
    series,
    transmuted,
    weibull,
    weibull_x,
    weighted_lindley,
    wmo,
)

DIGITS = 70

LAWS = {
    "WMOPowerLindley": lambda lam, theta, delta, tau, x: wmo(
        lam, theta, power_lindley(tau, delta, x)
    ),
    "WMOLindley": lambda alpha, beta, a, x: wmo(alpha, beta, lindley(a, x)),
    "EPLLogarithmic": lambda alpha, beta, lam, omega, x: logarithmic(
        lam, exponentiated(omega, power_lindley(alpha, beta, x))
    ),
    "WMOPowerLomax": lambda alpha, beta, lam, gamma, sigma, x: wmo(
        alpha, beta, power_lomax(lam, gamma, sigma, x)
    ),
    "OLLLWeibull": olll_weibull,
    "Lindley": lindley,
    "QuasiLindley": quasi_lindley,
    "TwoParameterLindley": lambda alpha, a, x: quasi_lindley(a / alpha, a, x),
    "GammaLindley": lambda beta, theta, x: quasi_lindley(
        theta / (beta * (1 + theta) - theta), theta, x
    ),
    "WeightedLindley": weighted_lindley,
    "NewWeightedLindley": new_weighted_lindley,
    "QuasiXGamma": quasi_xgamma,
    "QuasiXGammaGeometric": lambda alpha, beta, a, x: mo(1 - a, quasi_xgamma(alpha, beta, x)),
    "QuasiXGammaPoisson": lambda alpha, beta, a, x: poisson(a, quasi_xgamma(alpha, beta, x)),
    "MOLindley": lambda p, theta, x: mo(p, lindley(theta, x)),
    "LindleyGeometric": lambda alpha, a, x: mo(1 - alpha, lindley(a, x)),
    "WeibullXLindley": lambda k, theta, x: weibull_x(k, lindley(theta, x)),
    "WeibullLindley": lambda alpha, beta, lam, x: series(exp((beta * x) ** alpha), lindley(lam, x)),
    "ExponentiatedLindley": lambda alpha, a, x: exponentiated(alpha, lindley(a, x)),
    "LehmannIILindley": lambda b, theta, x: lehmann(b, lindley(theta, x)),
    "OLLLindley": lambda k, theta, x: oll(k, lindley(theta, x)),
    "OLLMOLindley": lambda k, p, theta, x: mo(p, oll(k, lindley(theta, x))),
    "OddDagumLindley": lambda k, p, b, theta, x: exponentiated(b, mo(p, oll(k, lindley(theta, x)))),
    "GeneralizedOddBurrIIILindley": lambda alpha, beta, k, a, x: exponentiated(
        k, oll(beta, exponentiated(alpha, lindley(a, x)))
    ),
    "ExtendedOddWeibullLindley": lambda alpha, beta, a, x: lehmann(
        1 / beta, mo(1 / beta, oll(alpha, lindley(a, x)))
    ),
    "KumaraswamyLindley": lambda a, b, theta, x: kumaraswamy(a, b, lindley(theta, x)),
    "BetaLindley": lambda a, b, theta, x: incomplete_beta(a, b, lindley(theta, x)),
    "TransmutedLindley": lambda lam, theta, x: transmuted(lam, lindley(theta, x)),
    "TransmutedTwoParameterLindley": lambda alpha, beta, a, x: transmuted(
        beta, quasi_lindley(a / alpha, a, x)
    ),
    "PowerLindley": power_lindley,
    "MOPowerLindley": lambda p, alpha, beta, x: mo(p, power_lindley(alpha, beta, x)),
    "WeibullXPowerLindley": lambda k, alpha, beta, x: weibull_x(k, power_lindley(alpha, beta, x)),
    "OLLPowerLindley": lambda k, alpha, beta, x: oll(k, power_lindley(alpha, beta, x)),
    "OLLMOPowerLindley": lambda k, p, alpha, beta, x: mo(p, oll(k, power_lindley(alpha, beta, x))),
    "KumaraswamyPowerLindley": lambda a, b, alpha, beta, x: kumaraswamy(
        a, b, power_lindley(alpha, beta, x)
    ),
    "ExponentiatedPowerLindley": lambda alpha, beta, omega, x: exponentiated(
        omega, power_lindley(alpha, beta, x)
    ),
    "LehmannIIPowerLindley": lambda b, alpha, beta, x: lehmann(b, power_lindley(alpha, beta, x)),
    "LindleyWeibull": lambda alpha, beta, a, x: lindley(a, (alpha * x) ** beta),
    "Weibull": weibull,
    "ExponentiatedWeibull": lambda alpha, beta, a, x: exponentiated(a, exp(alpha * x**beta)),
    "AlphaLogTransformedWeibull": lambda alpha, beta, a, x: logarithmic(
        1 - 1 / alpha, exp(a * x**beta)
    ),
    "ComplementaryWeibullGeometric": lambda alpha, beta, a, x: mo(1 / alpha, exp((a * x) ** beta)),
    "WeibullPoisson": lambda alpha, beta, a, x: poisson(a, exp(beta * x**alpha)),
    "TransmutedWeibull": lambda lam, alpha, beta, x: transmuted(lam, weibull(alpha, beta, x)),
    "ModifiedWeibull": lambda lam, beta, k, x: exp(lam * x + beta * x**k),
    "TransmutedExponentialWeibull": lambda a, lam, beta, k, x: transmuted(
        a, exp(lam * x + beta * x**k)
    ),
    "GammaWeibull": lambda theta, k, xi, x: incomplete_gamma(1 + xi / k, theta * x**k),
    "BetaGeneralizedWeibull": lambda a, b, alpha, lam, beta, x: incomplete_beta(
        a, b, exponentiated(alpha, exp((lam * x) ** beta))
    ),
    "InverseWeibull": lambda alpha, beta, x: inv_exp((beta / x) ** alpha),
    "FrechetWeibull": lambda alpha, beta, lam, k, x: inv_exp(
        beta**alpha * (lam / x) ** (alpha * k)
    ),
    "AlphaPowerInverseWeibull": lambda alpha, beta, a, x: alpha_power(alpha, inv_exp(a * x**-beta)),
    "OLLLExponential": lambda alpha, theta, lam, x: olll_weibull(alpha, theta, lam, 1, x),
    "OLLLRayleigh": lambda alpha, theta, lam, x: olll_weibull(alpha, theta, lam, 2, x),
    "Lomax": lomax,
    "PowerLomax": power_lomax,
    "MOPowerLomax": lambda p, lam, gamma, sigma, x: mo(p, power_lomax(lam, gamma, sigma, x)),
    "WeibullXPowerLomax": lambda k, lam, gamma, sigma, x: weibull_x(
        k, power_lomax(lam, gamma, sigma, x)
    ),
    "ExponentiatedPowerLomax": lambda c, lam, gamma, sigma, x: exponentiated(
        c, power_lomax(lam, gamma, sigma, x)
    ),
    "KumaraswamyPowerLomax": lambda a, b, lam, gamma, sigma, x: kumaraswamy(
        a, b, power_lomax(lam, gamma, sigma, x)
    ),
    "TypeIIToppLeonePowerLomax": lambda theta, lam, gamma, sigma, x: kumaraswamy(
        2, theta, power_lomax(lam, gamma, sigma, x)
    ),
    "KumaraswamyLomax": lambda a, b, lam, sigma, x: kumaraswamy(a, b, lomax(lam, sigma, x)),
    "MOAlphaPowerLomax": lambda p, alpha, lam, sigma, x: mo(
        p, alpha_power(alpha, lomax(lam, sigma, x))
    ),
    "MOGumbelLomax": lambda p, mu, s, lam, sigma, x: mo(p, gumbel_x(mu, s, lomax(lam, sigma, x))),
    "Exponential": lambda lam, x: exp(lam * x),
    "Gamma": lambda alpha, beta, x: incomplete_gamma(alpha, beta * x),
    "LogNormal": log_normal,
    "LogLogistic": log_logistic,
    "GeneralizedGamma": generalized_gamma,
    "GeneralizedF": generalized_f,
    "Gompertz": gompertz,
    "InverseGaussian": inverse_gaussian,
    "BirnbaumSaunders": lambda alpha, beta, x: normal(
        (mp.sqrt(x / beta) - mp.sqrt(beta / x)) / alpha
    ),
    "Normal": lambda mu, sigma, x: normal((x - mu) / sigma),
    "Logistic": lambda mu, s, x: logistic((x - mu) / s),
    "SmallestExtremeValue": lambda mu, sigma, x: (
        exp(mp.exp(min((x - mu) / sigma, 1e5))) if x > mu else exp(exp_minus((mu - x) / sigma))
    ),
    "BetaMONormal": lambda a, b, p, mu, sigma, x: incomplete_beta(
        a, b, mo(p, normal((x - mu) / sigma))
    ),
}

ON_REAL_LINE = ("Normal", "Logistic", "SmallestExtremeValue", "BetaMONormal")
FAMILIES = {name: tuple(inspect.signature(law).parameters)[:-1] for name, law in LAWS.items()}


def tails(name, params, x):
    """The distribution and survival functions at x, as mpf.

    Each has 30 digits or more down to 1e-1000000, and below that its logarithm has.
    """
    with mp.workdps(DIGITS):
        return LAWS[name](**{key: mp.mpf(value) for key, value in params.items()}, x=mp.mpf(x))


def log_values(name, params, x):
    """The log density, log distribution function and log survival function, as floats."""
    with mp.workdps(DIGITS):
        x, step = mp.mpf(x), mp.mpf(10) ** -25
        pair = tails(name, params, x)
        logs = -hazard(flip(pair)), -hazard(pair)
        side = int(pair[1] < pair[0])
        moved = tails(name, params, x + step * (size := abs(x) or 1))[side]
        if not (moved and pair[side]):
            return -float("inf"), float(logs[0]), float(logs[1])
        # The log of a tail is differenced, since the tail itself can fall faster than any step.
        logpdf = logs[side] + mp.log(abs(mp.log(moved) - logs[side]) / (size * step))
        return float(logpdf), float(logs[0]), float(logs[1])


def named(name, values):
    return dict(zip(FAMILIES[name], map(float, values), strict=True))

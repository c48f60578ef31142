"""An mpmath oracle for every family, from the published formulas and no code of the package.

A law at a point is the pair (G, S) of its distribution and survival functions. Both are carried
through every generator, so neither is ever got by a complement that cancels. mpmath's exponents
are unbounded, with one exception made here: exp(-z) is 0 once z passes 2^40000 (about 1e12000).
"""

import inspect

import mpmath as mp

DIGITS = 70
_LARGEST_EXPONENT = mp.mpf(2) ** 40000


def _exp_minus(z):
    return mp.mpf(0) if z > _LARGEST_EXPONENT else mp.exp(-z)


def _flip(pair):
    return pair[1], pair[0]


def _hazard(pair):
    """-log S."""
    G, S = pair
    return -mp.log1p(-G) if G < 0.5 else -mp.log(S)


def _mixture(*parts):
    total = sum(weight for weight, _ in parts)
    return tuple(sum(weight * pair[i] for weight, pair in parts) / total for i in (0, 1))


# Baselines


def exp(z):
    S = _exp_minus(z)
    return (-mp.expm1(-z) if z < 1 else 1 - S), S


def inv_exp(z):
    return _flip(exp(z))


def incomplete_gamma(s, z):
    """(P, Q) by DLMF 8.5.1 and 8.9.2; mpmath's own function gives up at large shapes."""
    with mp.extradps(40):
        kernel = z**s * _exp_minus(z) / mp.gamma(s) if z < mp.inf else mp.mpf(0)
        if z < s + 10 * mp.sqrt(s) + 50:
            P = kernel / s * mp.hyp1f1(1, s + 1, z, maxterms=10**7)
            return P, 1 - P
        fraction = z
        for n in range(min(int(s), 120) if mp.isint(s) else 120, 0, -1):
            fraction = z + (n - s) / (1 + n / fraction)
        return 1 - kernel / fraction, kernel / fraction


def weighted_lindley(c, theta, x):
    return _mixture(
        (theta, incomplete_gamma(c, theta * x)), (c, incomplete_gamma(c + 1, theta * x))
    )


def quasi_lindley(alpha, a, x):
    return _mixture((alpha, exp(a * x)), (1, incomplete_gamma(2, a * x)))


def lindley(theta, x):
    return quasi_lindley(theta, theta, x)


def power_lindley(alpha, beta, x):
    return lindley(beta, x**alpha)


def quasi_xgamma(alpha, theta, x):
    return _mixture((alpha, exp(theta * x)), (1, incomplete_gamma(3, theta * x)))


def new_weighted_lindley(alpha, a, x):
    # The complement cancels as a power of each small quantity, so pay for it in digits.
    with mp.extraprec(sum(3 * max(0, -mp.mag(value)) for value in (alpha, a, x)) + 30):
        m = 1 + alpha
        S = m**2 * (1 + a + a * x) * mp.exp(-a * x) - (1 + a * m * (1 + x)) * mp.exp(-a * m * x)
        S /= alpha * (a * m + 2 + alpha)
        return 1 - S, S


def weibull(alpha, beta, x):
    return exp((x / beta) ** alpha)


def power_lomax(lam, gamma, sigma, x):
    return exp(sigma * mp.log1p(x**gamma / lam))


def lomax(lam, sigma, x):
    return power_lomax(lam, 1, sigma, x)


def log_normal(mu, sigma, x):
    z = (mp.log(x) - mu) / sigma
    return mp.ncdf(z), mp.ncdf(-z)


def log_logistic(alpha, beta, x):
    odds = (x / alpha) ** beta
    return odds / (1 + odds), 1 / (1 + odds)


def generalized_gamma(mu, sigma, q, x):
    if not q:
        return log_normal(mu, sigma, x)
    pair = incomplete_gamma(q**-2, mp.exp(q * (mp.log(x) - mu) / sigma) / q**2)
    return pair if q > 0 else _flip(pair)


def generalized_f(mu, sigma, q, p, x):
    d = mp.sqrt(q**2 + 2 * p)
    first, second = 2 / (d**2 + q * d), 2 / (d**2 - q * d)
    odds = mp.exp(d * (mp.log(x) - mu) / sigma) * first / second
    return incomplete_beta(first, second, (odds / (1 + odds), 1 / (1 + odds)))


def gompertz(shape, rate, x):
    return exp(rate * mp.expm1(shape * x) / shape if shape else rate * x)


def normal(z):
    """(Phi(z), Phi(-z)); mpmath's own function overflows beyond 1e150."""
    small = incomplete_gamma(mp.mpf(0.5), z * z / 2)[1] / 2
    return (small, 1 - small) if z < 0 else (1 - small, small)


def logistic(z):
    odds = _exp_minus(abs(z))
    return (odds / (1 + odds), 1 / (1 + odds))[:: 1 if z < 0 else -1]


def inverse_gaussian(mu, lam, x):
    # The survival function cancels as a power of x, so pay for it in digits.
    with mp.extraprec(3 * abs(mp.mag(x / mu)) + abs(mp.mag(lam / mu)) + 30):
        root = mp.sqrt(lam / x)
        G, S = normal(root * (x / mu - 1))
        reflected = mp.exp(2 * lam / mu) * normal(root * (x / mu + 1))[1]
        return G + reflected, S - reflected


# Generators


def lehmann(b, pair):
    return exp(b * _hazard(pair))


def exponentiated(a, pair):
    return _flip(lehmann(a, _flip(pair)))


def kumaraswamy(a, b, pair):
    return lehmann(b, exponentiated(a, pair))


def incomplete_beta(a, b, pair):
    """(I, 1 - I) by the continued fraction DLMF 8.17.22, on the side where it converges fast."""
    G, S = pair
    if G * (b + 1) > S * (a + 1):
        return _flip(_beta_fraction(b, a, S, G))
    return _beta_fraction(a, b, G, S)


def _beta_fraction(a, b, G, S):
    tolerance = mp.mpf(10) ** -mp.mp.dps
    with mp.extradps(25):
        fraction, c, d, n = mp.mpf(1), mp.mpf(1), mp.mpf(0), 0
        while True:
            n += 1
            m = n // 2
            top = -(a + m) * (a + b + m) if n % 2 else m * (b - m)
            term = top * G / ((a + (n - 1)) * (a + n))
            c, d = 1 + term / c, 1 / (1 + term * d)
            fraction *= c * d
            if n % 2 and abs(c * d - 1) < tolerance:
                break
        lower = G**a * S**b / (a * mp.beta(a, b) * fraction)
        return lower, 1 - lower


def mo(p, pair):
    G, S = pair
    return G / (G + p * S), p * S / (G + p * S)


def oll(k, pair):
    G, S = pair[0] ** k, pair[1] ** k
    return G / (G + S), S / (G + S)


def weibull_x(k, pair):
    return exp(_hazard(pair) ** k)


def wmo(p, k, pair):
    return weibull_x(k, mo(p, pair))


def odd_lindley(theta, pair):
    G, S = pair
    return lindley(theta, G / S) if S * _LARGEST_EXPONENT > 1 else (mp.mpf(1), mp.mpf(0))


def gumbel_x(mu, s, pair):
    G, S = pair
    return inv_exp(mp.exp(mu / s) * (G / S) ** (-1 / s))


def transmuted(lam, pair):
    # G (1 + lam S) and S (1 - lam G), with 1 written as G + S for the sake of lam = -1 and 1.
    G, S = pair
    return G * (G + (1 + lam) * S), S * (S + (1 - lam) * G)


def poisson(a, pair):
    G, S = pair
    return (mp.expm1(-a * G) / mp.expm1(-a), mp.expm1(a * S) / mp.expm1(a)) if a else pair


def alpha_power(alpha, pair):
    return poisson(-mp.log(alpha), pair)


def logarithmic(lam, pair):
    G, S = pair
    if not lam:
        return pair
    return mp.log1p(-lam * G) / mp.log1p(-lam), -mp.log1p(lam * S / (1 - lam)) / mp.log1p(-lam)


def series(first, second):
    return first[0] + first[1] * second[0], first[1] * second[1]


def olll_weibull(alpha, theta, lam, beta, x):
    return oll(alpha, odd_lindley(theta, exp((lam * x) ** beta)))


_LAWS = {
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
        exp(mp.exp(min((x - mu) / sigma, 1e5))) if x > mu else exp(_exp_minus((mu - x) / sigma))
    ),
    "BetaMONormal": lambda a, b, p, mu, sigma, x: incomplete_beta(
        a, b, mo(p, normal((x - mu) / sigma))
    ),
}

ON_REAL_LINE = ("Normal", "Logistic", "SmallestExtremeValue", "BetaMONormal")
FAMILIES = {name: tuple(inspect.signature(law).parameters)[:-1] for name, law in _LAWS.items()}


def tails(name, params, x):
    """The distribution and survival functions at x, as mpf.

    Each has 30 digits or more down to 1e-1000000, and below that its logarithm has.
    """
    with mp.workdps(DIGITS):
        return _LAWS[name](**{key: mp.mpf(value) for key, value in params.items()}, x=mp.mpf(x))


def log_values(name, params, x):
    """The log density, log distribution function and log survival function, as floats."""
    with mp.workdps(DIGITS):
        x, step = mp.mpf(x), mp.mpf(10) ** -25
        pair = tails(name, params, x)
        logs = -_hazard(_flip(pair)), -_hazard(pair)
        side = int(pair[1] < pair[0])
        moved = tails(name, params, x + step * (size := abs(x) or 1))[side]
        if not (moved and pair[side]):
            return -float("inf"), float(logs[0]), float(logs[1])
        # The log of a tail is differenced, since the tail itself can fall faster than any step.
        logpdf = logs[side] + mp.log(abs(mp.log(moved) - logs[side]) / (size * step))
        return float(logpdf), float(logs[0]), float(logs[1])


def _named(name, values):
    return dict(zip(FAMILIES[name], map(float, values), strict=True))


# An ordinary point first, then fitted values from the papers, extreme shapes and closed edges.
_EXAMPLES = {
    "WMOPowerLindley": [
        (2, 1.5, 0.8, 1.3),
        (42.4824, 0.40667, 0.20333, 6.8775),
        (1e-4, 12, 1e-3, 0.2),
        (1e6, 0.1, 40, 1),
    ],
    "WMOLindley": [(2, 1.5, 0.8), (7.185, 0.62, 2.973), (1e-4, 15, 1e-4), (1e6, 0.1, 50)],
    "EPLLogarithmic": [
        (1.3, 0.8, 0.5, 2),
        (0.9623, 0.9869, 0, 1.5149),
        (0.2, 30, -1e4, 200),
        (8, 1e-3, 0.999999, 0.05),
    ],
    "WMOPowerLomax": [
        (2, 1.5, 1.2, 1.8, 2.5),
        (1.137, 0.5475, 0.1882, 0.286, 0.3842),
        (1e-3, 8, 1e6, 3, 1e5),
        (1e4, 0.3, 0.01, 15, 0.05),
    ],
    "OLLLWeibull": [
        (1.5, 0.8, 0.7, 1.3),
        (3.96443, 1.32828, 0.014224, 0.217695),
        (0.1207915, 0.5042859, 2.5157949, 5.559042),
        (30, 1e-4, 5, 0.5),
    ],
    "Lindley": [(0.99612,), (1e-6,), (1e5,)],
    "QuasiLindley": [(1.5, 0.8), (0, 2), (117.9, 0.107), (1e-7, 1e3)],
    "TwoParameterLindley": [(1.5, 0.8), (1e-5, 20), (1e5, 0.01)],
    "GammaLindley": [(0.78906, 0.62477), (0.500001, 1), (1e5, 1e-3)],
    "WeightedLindley": [(1.7, 0.8), (17.0957, 11.739), (0.01, 1e-3), (2000, 500)],
    "NewWeightedLindley": [(1.5, 0.8), (235.1, 0.196), (1e-6, 30), (1e6, 1e-4)],
    "QuasiXGamma": [(1.5, 0.8), (0, 2), (1e5, 1e-3), (1e-7, 100)],
    "QuasiXGammaGeometric": [
        (1.5, 0.8, 0.4),
        (0.081, 0.715, 0.954),
        (0, 20, 1e-7),
        (1e4, 1e-3, 0.999999),
    ],
    "QuasiXGammaPoisson": [(1.5, 0.8, 2), (0.307, 1.005, 4.428), (0, 20, 1e-8), (1e4, 1e-3, 2000)],
    "MOLindley": [(2, 0.8), (6388.11, 6.23128), (1e-7, 1e-3)],
    "LindleyGeometric": [(0.4, 0.8), (1e-7, 50), (0.999999, 1e-3)],
    "WeibullXLindley": [(1.5, 0.8), (0.05, 50), (40, 1e-3)],
    "WeibullLindley": [
        (1.5, 0.8, 0.5),
        (6.59368, 0.60205, 0.18591),
        (0.1, 1e-3, 20),
        (25, 2, 1e-4),
    ],
    "ExponentiatedLindley": [(0.774, 1.204), (0.01, 1e-3), (1e6, 20)],
    "LehmannIILindley": [(2.5, 0.8), (1e-3, 50), (1e6, 1e-3)],
    "OLLLindley": [(5.137, 0.79027), (0.02, 50), (200, 1e-3)],
    "OLLMOLindley": [(1.5, 2, 0.8), (1.17654, 6129.77, 5.3477), (0.05, 1e-5, 1e-3), (60, 1e7, 20)],
    "OddDagumLindley": [
        (1.5, 2, 0.7, 0.8),
        (5.46476, 10259600, 0.3228, 2.17322),
        (0.1, 1e-4, 500, 1e-3),
        (40, 5, 0.01, 20),
    ],
    "GeneralizedOddBurrIIILindley": [
        (1.5, 2, 0.7, 0.8),
        (39.33, 0.469, 0.045, 1.314),
        (0.02, 30, 200, 1e-3),
        (1e4, 0.05, 3, 20),
    ],
    "ExtendedOddWeibullLindley": [(0.848, 1.053, 1.516), (0.1, 1e-6, 1e-3), (30, 200, 20)],
    "KumaraswamyLindley": [
        (1.5, 2.5, 0.8),
        (6.4405, 133.733, 0.70616),
        (0.05, 1e6, 1e-3),
        (1e4, 0.01, 20),
    ],
    "BetaLindley": [
        (1.5, 2.5, 0.8),
        (10.1822, 908.514, 0.06839),
        (0.02, 0.01, 20),
        (3000, 400, 1e-3),
    ],
    "TransmutedLindley": [(0.4, 0.8), (-1, 1.34757), (1, 1e-4), (0, 50)],
    "TransmutedTwoParameterLindley": [(1.5, -0.4, 0.8), (1e-4, 1, 20), (1e4, -1, 0.01)],
    "PowerLindley": [(1.3, 0.8), (4.45839, 0.22242), (0.05, 50), (25, 1e-6)],
    "MOPowerLindley": [
        (2, 1.3, 0.8),
        (15.8345, 2.85757, 1.09116),
        (1e7, 0.1, 20),
        (1e-6, 15, 1e-3),
    ],
    "WeibullXPowerLindley": [(1.5, 1.3, 0.8), (0.1, 12, 1e-3), (30, 0.1, 5)],
    "OLLPowerLindley": [(0.89181, 4.81982, 0.19361), (0.03, 10, 20), (100, 0.05, 1e-2)],
    "OLLMOPowerLindley": [
        (1.5, 2, 1.3, 0.8),
        (0.69708, 14.2515, 3.21573, 1.1943),
        (0.05, 1e-4, 10, 1e-3),
        (50, 1e6, 0.1, 5),
    ],
    "KumaraswamyPowerLindley": [
        (1.5, 2.5, 1.3, 0.8),
        (0.42397, 0.2124, 6.46325, 0.21321),
        (0.05, 1e5, 10, 1e-3),
        (2000, 0.02, 0.2, 10),
    ],
    "ExponentiatedPowerLindley": [(1.3, 0.8, 2), (12, 1e-3, 0.02), (0.1, 10, 1e5)],
    "LehmannIIPowerLindley": [(2.5, 1.3, 0.8), (1e-3, 10, 20), (1e6, 0.2, 1e-3)],
    "LindleyWeibull": [(0.7, 1.3, 0.8), (1e-3, 15, 1e-4), (100, 0.1, 30)],
    "Weibull": [(1.04783, 9.5607), (5.7807, 1.62811), (0.05, 1e4), (30, 1e-3)],
    "ExponentiatedWeibull": [(0.811, 1.06, 0.793), (1e-4, 12, 0.02), (10, 0.1, 1e5)],
    "AlphaLogTransformedWeibull": [
        (14.39, 0.743, 2.028),
        (1, 1.5, 0.8),
        (1e-6, 10, 1e-3),
        (1e7, 0.2, 20),
    ],
    "ComplementaryWeibullGeometric": [
        (0.255, 0.693, 2.709),
        (1e-7, 0.1, 100),
        (0.999999, 15, 1e-3),
    ],
    "WeibullPoisson": [(1.3, 0.8, 2), (0.1, 20, 1e-8), (12, 1e-4, 2000)],
    "TransmutedWeibull": [(0.744922, 1.13331, 14.6198), (-1, 0.1, 1e3), (1, 20, 1e-2), (0, 2, 1)],
    "ModifiedWeibull": [
        (0.5, 0.8, 1.7),
        (0.0295991, 9.04066e-6, 5.78696),
        (0, 0.0938878, 1.04783),
        (100, 1e-3, 0.1),
    ],
    "TransmutedExponentialWeibull": [
        (0.4, 0.5, 0.8, 1.7),
        (-1, 0.126024, 5.2725e-7, 7.08952),
        (1, 0, 20, 0.1),
        (0, 100, 1e-3, 1),
    ],
    "GammaWeibull": [
        (1.30988, 0.520095, 1.42917),
        (0.000558, 3.87251, 0),
        (1e-3, 12, -11.8),
        (500, 0.1, 60),
    ],
    "BetaGeneralizedWeibull": [
        (1.5, 2.5, 0.7, 0.8, 1.3),
        (0.1533, 0.115, 17.0159, 11.1016, 1.0342),
        (300, 2000, 0.05, 1e-3, 0.3),
        (0.02, 50, 3, 2, 8),
    ],
    "InverseWeibull": [(2.5, 1.3), (0.05, 1e4), (30, 1e-3)],
    "FrechetWeibull": [
        (1.14459, 1.88103, 1.2456, 0.657074),
        (0.05, 1e3, 1e-2, 2),
        (10, 1e-2, 100, 2.5),
    ],
    "AlphaPowerInverseWeibull": [
        (650.8, 1.002, 0.636),
        (1, 2.5, 1.3),
        (1e-7, 0.1, 20),
        (1e8, 15, 1e-3),
    ],
    "OLLLExponential": [(1.5, 0.8, 0.7), (0.05, 100, 1e-3), (40, 1e-4, 20)],
    "OLLLRayleigh": [(1.5, 0.8, 0.7), (0.05, 100, 1e-3), (40, 1e-4, 20)],
    "Lomax": [(1.2, 2.5), (1e-3, 0.05), (1e7, 1e6)],
    "PowerLomax": [(1.2, 1.8, 2.5), (1e-3, 20, 0.02), (1e7, 0.2, 1e6)],
    "MOPowerLomax": [
        (2, 1.2, 1.8, 2.5),
        (0.1961, 0.2544, 0.6901, 0.8742),
        (1e-5, 1e-3, 15, 0.05),
        (1e6, 1e6, 0.3, 1e6),
    ],
    "WeibullXPowerLomax": [(1.5, 1.2, 1.8, 2.5), (0.2, 1e6, 10, 1e5), (25, 1e-3, 0.3, 0.1)],
    "ExponentiatedPowerLomax": [
        (1.5, 1.2, 1.8, 2.5),
        (7.7389, 0.0118, 1.9232, 7.7389),
        (0.02, 1e3, 15, 0.05),
        (1e5, 1e5, 0.3, 1e6),
    ],
    "KumaraswamyPowerLomax": [
        (1.5, 0.7, 1.2, 1.8, 2.5),
        (0.05, 1e4, 1e3, 12, 0.05),
        (1e3, 0.05, 1e5, 0.4, 1e5),
    ],
    "TypeIIToppLeonePowerLomax": [
        (1.5, 1.2, 1.8, 2.5),
        (213.2225, 186.842, 1.2282, 3.688),
        (0.02, 1e-3, 12, 0.5),
        (1e6, 1e5, 0.2, 1e3),
    ],
    "KumaraswamyLomax": [
        (1.5, 0.7, 1.2, 2.5),
        (1.6991, 60.5673, 65.064, 2.5649),
        (0.05, 1e4, 1e-2, 0.05),
        (1e3, 0.02, 1e6, 1e6),
    ],
    "MOAlphaPowerLomax": [
        (2, 3, 1.2, 2.5),
        (0.2016, 1, 2.5753, 0.6778),
        (1e-4, 1e7, 1e-2, 0.1),
        (1e5, 1e-7, 1e6, 1e6),
    ],
    "MOGumbelLomax": [
        (2, 0.3, 0.8, 1.2, 2.5),
        (23.6608, 1.0716, 1.6599, 28.1483, 62.2514),
        (1e-3, -5, 0.1, 1e-2, 0.2),
        (1e4, 0, 15, 1e5, 1e5),
    ],
    "Exponential": [(0.8,), (1e-6,), (1e6,)],
    "Gamma": [(2.5, 0.8), (0.01, 1e-3), (5000, 200), (1, 3)],
    "LogNormal": [(0.3, 0.8), (-8, 0.01), (15, 20)],
    "LogLogistic": [(1.3, 2.5), (1e-4, 0.05), (1e4, 100)],
    "GeneralizedGamma": [
        (0.3, 0.8, 0.6),
        (0.535338, 2.047565, -1.443701),
        (1, 0.5, 0),
        (1, 0.5, 0.0099),
        (1, 0.5, -0.0101),
        (-3, 2, -0.002),
        (8, 0.02, 15),
    ],
    "GeneralizedF": [
        (0.3, 0.8, 0.6, 1.5),
        (6.0427, 0.683082, 1.019663, 0.548509),
        (-5, 0.05, -4, 1e-6),
        (1, 2, 0, 1e-3),
        (1, 0.01, 0.5, 300),
    ],
    "Gompertz": [(0.5, 0.8), (0, 2), (-0.450261, 0.340733), (3, 1e-30), (-1e-7, 1), (-50, 1e-3)],
    "InverseGaussian": [(1.3, 2.5), (179.9207, 107.0368), (1e4, 1e-3), (1e-3, 50)],
    "BirnbaumSaunders": [(0.8, 1.3), (0.002, 1e5), (300, 1e-4)],
    "Normal": [(1.5, 0.8), (-300, 0.5), (0, 1e6)],
    "Logistic": [(1.5, 0.8), (-300, 0.5), (0, 1e6)],
    "SmallestExtremeValue": [(1.5, 0.8), (-300, 0.5), (0, 1e6)],
    "BetaMONormal": [(1.5, 2.5, 2, 1.2, 0.8), (0.05, 300, 1e-4, -3, 0.1), (200, 0.1, 1e5, 0, 50)],
}

EXAMPLES = {name: [_named(name, values) for values in rows] for name, rows in _EXAMPLES.items()}

# Every number is a short binary fraction, so the two laws are equal exactly, not to rounding.
_SPECIAL_CASES = [
    # A generator at its identity, or at an end of its range.
    ("WMOPowerLindley", (3, 1.5, 0.75, 1), "WMOLindley", (3, 1.5, 0.75)),
    ("WMOPowerLindley", (3, 1, 0.75, 1.25), "MOPowerLindley", (3, 1.25, 0.75)),
    ("WMOPowerLindley", (1, 1.5, 0.75, 1.25), "WeibullXPowerLindley", (1.5, 1.25, 0.75)),
    ("WMOPowerLindley", (1, 1, 0.75, 1.25), "PowerLindley", (1.25, 0.75)),
    ("WMOPowerLindley", (1, 1, 0.75, 1), "Lindley", (0.75,)),
    ("WMOLindley", (3, 1, 0.75), "MOLindley", (3, 0.75)),
    ("WMOLindley", (1, 1.5, 0.75), "WeibullXLindley", (1.5, 0.75)),
    ("EPLLogarithmic", (1.25, 0.75, 0, 2.5), "ExponentiatedPowerLindley", (1.25, 0.75, 2.5)),
    ("EPLLogarithmic", (1.25, 0.75, 0, 1), "PowerLindley", (1.25, 0.75)),
    ("WMOPowerLomax", (3, 1, 1.25, 1.75, 2.5), "MOPowerLomax", (3, 1.25, 1.75, 2.5)),
    ("WMOPowerLomax", (1, 1.5, 1.25, 1.75, 2.5), "WeibullXPowerLomax", (1.5, 1.25, 1.75, 2.5)),
    ("WMOPowerLomax", (1, 1, 1.25, 1.75, 2.5), "PowerLomax", (1.25, 1.75, 2.5)),
    ("OLLLWeibull", (1.5, 0.75, 0.5, 1), "OLLLExponential", (1.5, 0.75, 0.5)),
    ("OLLLWeibull", (1.5, 0.75, 0.5, 2), "OLLLRayleigh", (1.5, 0.75, 0.5)),
    ("QuasiLindley", (0.75, 0.75), "Lindley", (0.75,)),
    ("QuasiLindley", (0, 0.75), "Gamma", (2, 0.75)),
    ("TwoParameterLindley", (1, 0.75), "Lindley", (0.75,)),
    ("GammaLindley", (1, 0.75), "Lindley", (0.75,)),
    ("WeightedLindley", (1, 0.75), "Lindley", (0.75,)),
    ("QuasiXGamma", (0, 0.75), "Gamma", (3, 0.75)),
    ("MOLindley", (1, 0.75), "Lindley", (0.75,)),
    ("WeibullXLindley", (1, 0.75), "Lindley", (0.75,)),
    ("ExponentiatedLindley", (1, 0.75), "Lindley", (0.75,)),
    ("LehmannIILindley", (1, 0.75), "Lindley", (0.75,)),
    ("OLLLindley", (1, 0.75), "Lindley", (0.75,)),
    ("OLLMOLindley", (1, 3, 0.75), "MOLindley", (3, 0.75)),
    ("OLLMOLindley", (1.5, 1, 0.75), "OLLLindley", (1.5, 0.75)),
    ("OddDagumLindley", (1.5, 3, 1, 0.75), "OLLMOLindley", (1.5, 3, 0.75)),
    ("OddDagumLindley", (1.5, 1, 2.5, 0.75), "GeneralizedOddBurrIIILindley", (1, 1.5, 2.5, 0.75)),
    ("GeneralizedOddBurrIIILindley", (1, 1.5, 1, 0.75), "OLLLindley", (1.5, 0.75)),
    ("ExtendedOddWeibullLindley", (1.5, 1, 0.75), "OLLLindley", (1.5, 0.75)),
    ("KumaraswamyLindley", (1.5, 1, 0.75), "ExponentiatedLindley", (1.5, 0.75)),
    ("KumaraswamyLindley", (1, 2.5, 0.75), "LehmannIILindley", (2.5, 0.75)),
    ("BetaLindley", (1.5, 1, 0.75), "ExponentiatedLindley", (1.5, 0.75)),
    ("BetaLindley", (1, 2.5, 0.75), "LehmannIILindley", (2.5, 0.75)),
    ("BetaLindley", (1, 1, 0.75), "Lindley", (0.75,)),
    ("TransmutedLindley", (0, 0.75), "Lindley", (0.75,)),
    ("TransmutedLindley", (1, 0.75), "LehmannIILindley", (2, 0.75)),
    ("TransmutedLindley", (-1, 0.75), "ExponentiatedLindley", (2, 0.75)),
    ("TransmutedTwoParameterLindley", (1.5, 0, 0.75), "TwoParameterLindley", (1.5, 0.75)),
    ("TransmutedTwoParameterLindley", (1, 0.5, 0.75), "TransmutedLindley", (0.5, 0.75)),
    ("PowerLindley", (1, 0.75), "Lindley", (0.75,)),
    ("MOPowerLindley", (3, 1, 0.75), "MOLindley", (3, 0.75)),
    ("WeibullXPowerLindley", (1.5, 1, 0.75), "WeibullXLindley", (1.5, 0.75)),
    ("OLLPowerLindley", (1.5, 1, 0.75), "OLLLindley", (1.5, 0.75)),
    ("OLLMOPowerLindley", (1.5, 1, 1.25, 0.75), "OLLPowerLindley", (1.5, 1.25, 0.75)),
    ("OLLMOPowerLindley", (1, 3, 1.25, 0.75), "MOPowerLindley", (3, 1.25, 0.75)),
    ("OLLMOPowerLindley", (1.5, 3, 1, 0.75), "OLLMOLindley", (1.5, 3, 0.75)),
    ("KumaraswamyPowerLindley", (1.5, 2.5, 1, 0.75), "KumaraswamyLindley", (1.5, 2.5, 0.75)),
    ("KumaraswamyPowerLindley", (1.5, 1, 2, 0.75), "ExponentiatedPowerLindley", (2, 0.75, 1.5)),
    ("KumaraswamyPowerLindley", (1, 2.5, 1.25, 0.75), "LehmannIIPowerLindley", (2.5, 1.25, 0.75)),
    ("ExponentiatedPowerLindley", (1, 0.75, 2.5), "ExponentiatedLindley", (2.5, 0.75)),
    ("LehmannIIPowerLindley", (2.5, 1, 0.75), "LehmannIILindley", (2.5, 0.75)),
    ("Weibull", (1, 4), "Exponential", (0.25,)),
    ("Gamma", (1, 0.75), "Exponential", (0.75,)),
    ("ExponentiatedWeibull", (0.125, 1.5, 1), "Weibull", (1.5, 4)),
    ("AlphaLogTransformedWeibull", (1, 1.5, 0.125), "Weibull", (1.5, 4)),
    ("TransmutedWeibull", (0, 1.5, 4), "Weibull", (1.5, 4)),
    ("TransmutedWeibull", (-1, 1.5, 4), "ExponentiatedWeibull", (0.125, 1.5, 2)),
    ("ModifiedWeibull", (0, 0.125, 1.5), "Weibull", (1.5, 4)),
    ("TransmutedExponentialWeibull", (0, 0.5, 0.75, 1.5), "ModifiedWeibull", (0.5, 0.75, 1.5)),
    ("TransmutedExponentialWeibull", (0.5, 0, 0.125, 1.5), "TransmutedWeibull", (0.5, 1.5, 4)),
    ("BetaGeneralizedWeibull", (1, 1, 2.5, 0.25, 1.5), "ExponentiatedWeibull", (0.125, 1.5, 2.5)),
    ("AlphaPowerInverseWeibull", (1, 1.5, 8), "InverseWeibull", (1.5, 4)),
    ("PowerLomax", (1.25, 1, 2.5), "Lomax", (1.25, 2.5)),
    ("PowerLomax", (8, 1.5, 1), "LogLogistic", (4, 1.5)),
    ("ExponentiatedPowerLomax", (1, 1.25, 1.75, 2.5), "PowerLomax", (1.25, 1.75, 2.5)),
    ("KumaraswamyPowerLomax", (1.5, 1, 1.25, 2, 3), "ExponentiatedPowerLomax", (1.5, 1.25, 2, 3)),
    ("KumaraswamyPowerLomax", (1.5, 0.75, 1.25, 1, 3), "KumaraswamyLomax", (1.5, 0.75, 1.25, 3)),
    ("MOAlphaPowerLomax", (3, 1, 1.25, 2.5), "MOPowerLomax", (3, 1.25, 1, 2.5)),
    ("MOGumbelLomax", (1, 0, 0.5, 1.25, 1), "InverseWeibull", (2, 1.25)),
    ("GeneralizedGamma", (0.5, 0.75, 0), "LogNormal", (0.5, 0.75)),
    ("GeneralizedGamma", (0, 0.5, 1), "Weibull", (2, 1)),
    ("GeneralizedGamma", (0, 0.5, -1), "InverseWeibull", (2, 1)),
    ("GeneralizedGamma", (0, 0.5, 0.5), "Gamma", (4, 4)),
    ("Gompertz", (0, 0.75), "Exponential", (0.75,)),
    ("BetaMONormal", (1, 1, 1, 0.5, 2), "Normal", (0.5, 2)),
    # The same law under other parameters.
    ("LindleyGeometric", (0.25, 1.5), "MOLindley", (0.75, 1.5)),
    ("TwoParameterLindley", (0.25, 0.75), "QuasiLindley", (3, 0.75)),
    ("GammaLindley", (1.25, 3), "QuasiLindley", (1.5, 3)),
    ("GammaLindley", (1.25, 3), "TwoParameterLindley", (2, 3)),
    ("FrechetWeibull", (2.5, 1.5, 0.75, 0.5), "InverseWeibull", (1.25, 1.6875)),
    ("LindleyWeibull", (1, 1.25, 0.75), "PowerLindley", (1.25, 0.75)),
    ("GammaWeibull", (0.125, 1.5, 0), "Weibull", (1.5, 4)),
    ("GammaWeibull", (0.75, 1, 1.5), "Gamma", (2.5, 0.75)),
    ("TypeIIToppLeonePowerLomax", (1.5, 1.25, 3, 4), "KumaraswamyPowerLomax", (2, 1.5, 1.25, 3, 4)),
    # Slices on which parameters cannot be told apart.
    ("WMOPowerLomax", (3, 1.5, 0.5, 1.75, 1), "WMOPowerLomax", (0.75, 1.5, 2, 1.75, 1)),
    ("MOPowerLomax", (3, 0.5, 1.75, 1), "PowerLomax", (1.5, 1.75, 1)),
    ("KumaraswamyPowerLomax", (1, 1.5, 1.25, 1.75, 2.5), "PowerLomax", (1.25, 1.75, 3.75)),
    ("KumaraswamyLomax", (1, 1.5, 1.25, 2.5), "Lomax", (1.25, 3.75)),
    ("BetaGeneralizedWeibull", (1.5, 1, 2, 0.25, 1.5), "ExponentiatedWeibull", (0.125, 1.5, 3)),
    ("GeneralizedOddBurrIIILindley", (1.5, 1, 2.5, 0.75), "ExponentiatedLindley", (3.75, 0.75)),
    ("ModifiedWeibull", (0.5, 0.75, 1), "Exponential", (1.25,)),
    ("TransmutedExponentialWeibull", (0.5, 1.5, 2.5, 1), "TransmutedWeibull", (0.5, 1, 0.25)),
    ("TransmutedWeibull", (1, 0.5, 3), "TransmutedWeibull", (0, 0.5, 0.75)),
    ("TransmutedExponentialWeibull", (1, 0.5, 0.75, 1.5), "ModifiedWeibull", (1, 1.5, 1.5)),
]

SPECIAL_CASES = [
    (name, _named(name, values), other, _named(other, other_values))
    for name, values, other, other_values in _SPECIAL_CASES
]

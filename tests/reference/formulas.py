"""The published baselines and generators in mpmath, with no code of the package.

A law at a point is the pair (G, S) of its distribution and survival functions. Both are carried
through every generator, so neither is ever got by a complement that cancels. mpmath's exponents
are unbounded, with one exception made here: exp(-z) is 0 once z passes 2^40000 (about 1e12000).
"""

import mpmath as mp

_LARGEST_EXPONENT = mp.mpf(2) ** 40000


def exp_minus(z):
    return mp.mpf(0) if z > _LARGEST_EXPONENT else mp.exp(-z)


def flip(pair):
    return pair[1], pair[0]


def hazard(pair):
    """-log S."""
    G, S = pair
    return -mp.log1p(-G) if G < 0.5 else -mp.log(S)


def _mixture(*parts):
    total = sum(weight for weight, _ in parts)
    return tuple(sum(weight * pair[i] for weight, pair in parts) / total for i in (0, 1))


# Baselines


def exp(z):
    S = exp_minus(z)
    return (-mp.expm1(-z) if z < 1 else 1 - S), S


def inv_exp(z):
    return flip(exp(z))


def incomplete_gamma(s, z):
    """(P, Q) by DLMF 8.5.1 and 8.9.2; mpmath's own function gives up at large shapes."""
    with mp.extradps(40):
        kernel = z**s * exp_minus(z) / mp.gamma(s) if z < mp.inf else mp.mpf(0)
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
    return pair if q > 0 else flip(pair)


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
    odds = exp_minus(abs(z))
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
    return exp(b * hazard(pair))


def exponentiated(a, pair):
    return flip(lehmann(a, flip(pair)))


def kumaraswamy(a, b, pair):
    return lehmann(b, exponentiated(a, pair))


def incomplete_beta(a, b, pair):
    """(I, 1 - I) by the continued fraction DLMF 8.17.22, on the side where it converges fast."""
    G, S = pair
    if G * (b + 1) > S * (a + 1):
        return flip(_beta_fraction(b, a, S, G))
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
    return exp(hazard(pair) ** k)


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

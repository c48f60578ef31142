"""The Weibull and inverse Weibull laws, and their extensions."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb, generators as g
from pmlindley.laws.domains import NON_NEGATIVE, UNIT
from pmlindley.laws.law import Series
from pmlindley.laws.steps import Via, chain


class Weibull(Family):
    """Weibull distribution.

    ::

        S = exp(-(x / beta)^alpha)

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021) and Al Sobhi (2022). Special cases: Exponential at alpha =
    1.
    """

    parameters = ("alpha", "beta")
    _law = b.Weibull()
    _acronyms = ("W",)


class ExponentiatedWeibull(Family):
    """Exponentiated Weibull distribution.

    ::

        F = (1 - exp(-alpha x^beta))^a

    Parameters
    ----------
    alpha : tensor_like of float
        Positive; sets the size of x.
    beta, a : tensor_like of float
        Positive.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull at a = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Exponentiated(), b.HazardWeibull(c="alpha", k="beta"))
    _acronyms = ("EW",)


class AlphaLogTransformedWeibull(Family):
    """Alpha logarithmic transformed Weibull distribution.

    ::

        F = -log(1 - (1 - 1 / alpha) G) / log(alpha)

    where G = 1 - exp(-a x^beta).

    Parameters
    ----------
    alpha, beta : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull at alpha = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.AlphaLog(), b.HazardWeibull(c="a", k="beta"))
    _acronyms = ("ALTW",)


class ComplementaryWeibullGeometric(Family):
    """Complementary Weibull-geometric distribution.

    ::

        F = alpha G / (alpha G + 1 - G)

    where G = 1 - exp(-(a x)^beta).

    Parameters
    ----------
    alpha : tensor_like of float
        In (0, 1).
    beta : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull as alpha goes to 1. It is
    MarshallOlkin(Weibull) with p > 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(
        g.MarshallOlkin(p=Via("alpha", UNIT, "1 / {}", lambda alpha: 1 / alpha)),
        b.RateWeibull(rate="a", k="beta"),
    )
    _acronyms = ("CWGc",)


class WeibullPoisson(Family):
    """Weibull-Poisson distribution.

    ::

        F = (1 - exp(-a G)) / (1 - exp(-a))

    where G = 1 - exp(-beta x^alpha).

    Parameters
    ----------
    alpha, a : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull as a goes to 0, and again as it grows.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Poisson(), b.HazardWeibull(c="beta", k="alpha"))
    _acronyms = ("WPo",)


class TransmutedWeibull(Family):
    """Transmuted Weibull distribution.

    ::

        F = G (1 + lam (1 - G))

    where G is the Weibull(alpha, beta) CDF.

    Parameters
    ----------
    lam : tensor_like of float
        In [-1, 1].
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: Weibull at lam = 0 and, with another scale, at lam =
    1.
    """

    parameters = ("lam", "alpha", "beta")
    _law = chain(g.Transmuted(), b.Weibull())
    _acronyms = ("TW",)


class ModifiedWeibull(Family):
    """Modified (additive) Weibull distribution.

    ::

        S = exp(-lam x - beta x^k)

    Parameters
    ----------
    lam : tensor_like of float
        Zero or positive; sets the size of x.
    beta : tensor_like of float
        Positive; sets the size of x.
    k : tensor_like of float
        Positive.

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: Weibull at lam = 0. At k = 1 only lam + beta is
    identified. The likelihood is unbounded through a hazard spike at the largest observation.
    """

    parameters = ("lam", "beta", "k")
    _law = Series(b.Exponential(lam=Via("lam", NON_NEGATIVE)), b.HazardWeibull(c="beta"))
    _acronyms = ("MW",)


class TransmutedExponentialWeibull(Family):
    """Transmuted exponential-Weibull distribution.

    ::

        F = G (1 + a (1 - G))

    where G is the ModifiedWeibull(lam, beta, k) CDF.

    Parameters
    ----------
    a : tensor_like of float
        In [-1, 1].
    lam : tensor_like of float
        Zero or positive; sets the size of x.
    beta : tensor_like of float
        Positive; sets the size of x.
    k : tensor_like of float
        Positive.

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: ModifiedWeibull at a = 0, and TransmutedWeibull at
    lam = 0. At k = 1 only lam + beta is identified. The likelihood is unbounded through a hazard
    spike at the largest observation.
    """

    parameters = ("a", "lam", "beta", "k")
    _law = chain(
        g.Transmuted(lam="a"),
        Series(b.Exponential(lam=Via("lam", NON_NEGATIVE)), b.HazardWeibull(c="beta")),
    )
    _acronyms = ("TExW",)


class GammaWeibull(Family):
    """Gamma-Weibull (Stacy's generalised gamma) distribution.

    ::

        S = Q(1 + xi / k, theta x^k)

    where Q is the regularised upper incomplete gamma function.

    Parameters
    ----------
    theta : tensor_like of float
        Positive; sets the size of x.
    k : tensor_like of float
        Positive.
    xi : tensor_like of float
        With xi > -k.

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: Weibull at xi = 0, and Gamma at k = 1.
    """

    parameters = ("theta", "k", "xi")
    _law = gb.GammaWeibull()
    _acronyms = ("GW",)


class BetaGeneralizedWeibull(Family):
    """Beta generalised Weibull distribution.

    ::

        F = I_G(a, b)

    where G = (1 - exp(-(lam x)^beta))^alpha, and I is the regularised incomplete beta function.

    Parameters
    ----------
    a, b, alpha, beta : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: ExponentiatedWeibull at b = 1,
    where only a alpha is identified.
    """

    parameters = ("a", "b", "alpha", "lam", "beta")
    _law = chain(g.Beta(), g.Exponentiated(a="alpha"), b.RateWeibull(rate="lam", k="beta"))
    _acronyms = ("BGW",)


class InverseWeibull(Family):
    """Inverse Weibull (Fréchet) distribution.

    ::

        F = exp(-(beta / x)^alpha)

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Afify et al. (2020) and Al Sobhi (2022).
    """

    parameters = ("alpha", "beta")
    _law = b.InverseWeibull()


class FrechetWeibull(Family):
    """Fréchet-Weibull distribution.

    ::

        F = exp(-beta^alpha (lam / x)^(alpha k))

    Parameters
    ----------
    alpha, beta, k : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al Sobhi (2022). It is InverseWeibull(alpha k, lam beta^(1 / k)). Four parameters
    describe a two-parameter law, so no data can identify them.
    """

    parameters = ("alpha", "beta", "lam", "k")
    _law = b.FrechetWeibull()
    _acronyms = ("FW",)


class AlphaPowerInverseWeibull(Family):
    """Alpha power inverse Weibull distribution.

    ::

        F = (alpha^G - 1) / (alpha - 1)

    where G = exp(-a x^-beta).

    Parameters
    ----------
    alpha, beta : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: InverseWeibull at alpha = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.AlphaPower(), b.HazardInverseWeibull(c="a", k="beta"))
    _acronyms = ("APIW",)


class OLLLExponential(Family):
    """Odd log-logistic Lindley-exponential distribution.

    ::

        F = G^alpha / (G^alpha + (1 - G)^alpha)

    where G is the Lindley(theta) CDF at exp(lam x) - 1.

    Parameters
    ----------
    alpha, theta : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Al Sobhi (2022). It is OLLLWeibull at beta = 1.
    """

    parameters = ("alpha", "theta", "lam")
    _law = chain(g.OddLogLogistic(k="alpha"), g.OddLindley(), b.Exponential())


class OLLLRayleigh(Family):
    """Odd log-logistic Lindley-Rayleigh distribution.

    ::

        F = G^alpha / (G^alpha + (1 - G)^alpha)

    where G is the Lindley(theta) CDF at exp((lam x)^2) - 1.

    Parameters
    ----------
    alpha, theta : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Al Sobhi (2022). It is OLLLWeibull at beta = 2.
    """

    parameters = ("alpha", "theta", "lam")
    _law = chain(g.OddLogLogistic(k="alpha"), g.OddLindley(), b.RateWeibull(rate="lam", k=2.0))

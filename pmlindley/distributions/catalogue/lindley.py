"""Generators on the Lindley law."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.domains import UNIT
from pmlindley.laws.law import Series
from pmlindley.laws.steps import Via, chain


class MOLindley(Family):
    """Marshall-Olkin Lindley distribution.

    ::

        F = G / (G + p (1 - G))

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    p : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020) and Al-Babtain et al. (2021). Special cases: Lindley at p = 1,
    and LindleyGeometric for p < 1.
    """

    parameters = ("p", "theta")
    _law = chain(g.MarshallOlkin(), b.Lindley())
    _acronyms = ("MOL", "MO-Lindley")


class LindleyGeometric(Family):
    """Lindley-geometric distribution.

    ::

        F = G / (G + (1 - alpha) (1 - G))

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        In (0, 1).
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley as alpha goes to 0. It is MOLindley(1 -
    alpha, a).
    """

    parameters = ("alpha", "a")
    _law = chain(
        g.MarshallOlkin(p=Via("alpha", UNIT, "1 - {}", lambda alpha: 1 - alpha)),
        b.Lindley(theta="a"),
    )
    _acronyms = ("LGc",)


class WeibullXLindley(Family):
    """Weibull-X Lindley distribution.

    ::

        S = exp(-(-log(1 - G))^k)

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Lindley at k = 1.
    """

    parameters = ("k", "theta")
    _law = chain(g.WeibullX(), b.Lindley())


class WeibullLindley(Family):
    """Weibull-Lindley distribution.

    ::

        S = exp(-(beta x)^alpha) (1 - G)

    where G is the Lindley(lam) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta, lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020) and Al-Babtain et al. (2021). Special cases: Weibull as lam goes
    to 0, and Lindley as beta does. The likelihood is unbounded through a hazard spike at the
    largest observation.
    """

    parameters = ("alpha", "beta", "lam")
    _law = Series(b.RateWeibull(rate="beta", k="alpha"), b.Lindley(theta="lam"))


class ExponentiatedLindley(Family):
    """Exponentiated Lindley distribution.

    ::

        F = G^alpha

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley at alpha = 1.
    """

    parameters = ("alpha", "a")
    _law = chain(g.Exponentiated(a="alpha"), b.Lindley(theta="a"))


class LehmannIILindley(Family):
    """Lehmann type II Lindley distribution.

    ::

        S = (1 - G)^b

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    b : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Lindley at b = 1.
    """

    parameters = ("b", "theta")
    _law = chain(g.LehmannII(), b.Lindley())
    _acronyms = ("LTII Lindley",)


class OLLLindley(Family):
    """Odd log-logistic Lindley distribution.

    ::

        F = G^k / (G^k + (1 - G)^k)

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at k = 1.
    """

    parameters = ("k", "theta")
    _law = chain(g.OddLogLogistic(), b.Lindley())
    _acronyms = ("OLL",)


class OLLMOLindley(Family):
    """Odd log-logistic Marshall-Olkin Lindley distribution.

    ::

        F = G^k / (G^k + p (1 - G)^k)

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k, p : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: MOLindley at k = 1, and OLLLindley at p =
    1.
    """

    parameters = ("k", "p", "theta")
    _law = chain(g.MarshallOlkin(), g.OddLogLogistic(), b.Lindley())
    _acronyms = ("OLLMOL",)


class OddDagumLindley(Family):
    """Odd Dagum Lindley distribution.

    ::

        F = (G^k / (G^k + p (1 - G)^k))^b

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k, p, b : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: OLLMOLindley at b = 1, and
    ExponentiatedLindley at k = p = 1.
    """

    parameters = ("k", "p", "b", "theta")
    _law = chain(g.Exponentiated(a="b"), g.MarshallOlkin(), g.OddLogLogistic(), b.Lindley())
    _acronyms = ("ODL",)


class GeneralizedOddBurrIIILindley(Family):
    """Generalised odd Burr III Lindley distribution.

    ::

        F = (1 + (G^-alpha - 1)^beta)^-k

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha, beta, k : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: OLLLindley at alpha = k = 1, and
    ExponentiatedLindley at beta = 1, where only alpha k is identified.
    """

    parameters = ("alpha", "beta", "k", "a")
    _law = chain(
        g.Exponentiated(a="k"),
        g.OddLogLogistic(k="beta"),
        g.Exponentiated(a="alpha"),
        b.Lindley(theta="a"),
    )
    _acronyms = ("GBIIIL",)


class ExtendedOddWeibullLindley(Family):
    """Extended odd Weibull Lindley distribution.

    ::

        S = (1 + beta (G / (1 - G))^alpha)^(-1 / beta)

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha, beta : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: OLLLindley at beta = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.ExtendedOddWeibull(), b.Lindley(theta="a"))
    _acronyms = ("EOWL",)


class KumaraswamyLindley(Family):
    """Kumaraswamy Lindley distribution.

    ::

        S = (1 - G^a)^b

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    a, b : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: LehmannIILindley at a = 1, and
    ExponentiatedLindley at b = 1.
    """

    parameters = ("a", "b", "theta")
    _law = chain(g.Kumaraswamy(), b.Lindley())


class BetaLindley(Family):
    """Beta Lindley distribution.

    ::

        F = I_G(a, b)

    where G is the Lindley(theta) CDF, and I is the regularised incomplete beta function.

    Parameters
    ----------
    a, b : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: LehmannIILindley at a = 1, and
    ExponentiatedLindley at b = 1.
    """

    parameters = ("a", "b", "theta")
    _law = chain(g.Beta(), b.Lindley())


class TransmutedLindley(Family):
    """Transmuted Lindley distribution.

    ::

        F = G (1 + lam (1 - G))

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    lam : tensor_like of float
        In [-1, 1].
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at lam = 0, LehmannIILindley(2) at
    lam = 1, and ExponentiatedLindley(2) at lam = -1.
    """

    parameters = ("lam", "theta")
    _law = chain(g.Transmuted(), b.Lindley())
    _acronyms = ("TL",)


class TransmutedTwoParameterLindley(Family):
    """Transmuted two-parameter Lindley distribution.

    ::

        F = G (1 + beta (1 - G))

    where G is the TwoParameterLindley(alpha, a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        In [-1, 1].
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: TwoParameterLindley at beta = 0, and
    TransmutedLindley at alpha = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Transmuted(lam="beta"), b.TwoParameterLindley())
    _acronyms = ("TTL",)

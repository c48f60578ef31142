"""Lindley's law, and the other mixtures of gamma laws."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb, generators as g
from pmlindley.laws.domains import UNIT
from pmlindley.laws.steps import Via, chain


class Lindley(Family):
    """Lindley distribution.

    ::

        S = (1 + theta x / (1 + theta)) exp(-theta x)

    Parameters
    ----------
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020) and Al-Babtain et al. (2021). It has no scale parameter, so a
    fit depends on the unit of time.
    """

    parameters = ("theta",)
    _law = b.Lindley()
    _acronyms = ("L",)


class QuasiLindley(Family):
    """Quasi Lindley distribution.

    ::

        S = (1 + a x / (1 + alpha)) exp(-a x)

    Parameters
    ----------
    alpha : tensor_like of float
        Zero or positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley at alpha = a, Gamma(2, a) at alpha = 0,
    and Exponential as alpha grows.
    """

    parameters = ("alpha", "a")
    _law = b.QuasiLindley()
    _acronyms = ("QL",)


class TwoParameterLindley(Family):
    """Two-parameter Lindley distribution.

    ::

        S = (1 + alpha a x / (a + alpha)) exp(-a x)

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Lindley at alpha = 1.
    It is QuasiLindley(a / alpha, a).
    """

    parameters = ("alpha", "a")
    _law = b.TwoParameterLindley()


class GammaLindley(Family):
    """Gamma Lindley distribution.

    ::

        S = (1 + (beta (1 + theta) - theta) theta x / (beta (1 + theta))) exp(-theta x)

    Parameters
    ----------
    beta : tensor_like of float
        With beta > theta / (1 + theta).
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at beta = 1. It is QuasiLindley
    under other parameters. Unconfirmed: this is the law of Zeghdoudi and Nedjar. The paper cites
    no source for its rival of this name, and its printed row does not match.
    """

    parameters = ("beta", "theta")
    _law = b.GammaLindley(alpha="beta", a="theta")


class WeightedLindley(Family):
    """Weighted Lindley distribution.

    ::

        S = (theta Q(c, theta x) + c Q(c + 1, theta x)) / (theta + c)

    where Q is the regularised upper incomplete gamma function.

    Parameters
    ----------
    c : tensor_like of float
        Positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at c = 1.
    """

    parameters = ("c", "theta")
    _law = gb.WeightedLindley()
    _acronyms = ("WEL",)


class NewWeightedLindley(Family):
    """New weighted Lindley distribution.

    ::

        S = (m^2 (1 + a + a x) exp(-a x) - (1 + a m (1 + x)) exp(-a m x))
            / (alpha (a m + 2 + alpha))

    where m = 1 + alpha.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley as alpha grows.
    """

    parameters = ("alpha", "a")
    _law = gb.NewWeightedLindley()
    _acronyms = ("NWL",)


class QuasiXGamma(Family):
    """Quasi xgamma distribution.

    ::

        S = (1 + (theta x + (theta x)^2 / 2) / (1 + alpha)) exp(-theta x)

    Parameters
    ----------
    alpha : tensor_like of float
        Zero or positive.
    theta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Gamma(3, theta) at
    alpha = 0, and Exponential as alpha grows.
    """

    parameters = ("alpha", "theta")
    _law = gb.QuasiXGamma()


class QuasiXGammaGeometric(Family):
    """Quasi xgamma-geometric distribution.

    ::

        F = G / (G + (1 - a) (1 - G))

    where G is the QuasiXGamma(alpha, beta) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Zero or positive.
    beta : tensor_like of float
        Positive; sets the size of x.
    a : tensor_like of float
        In (0, 1).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: QuasiXGamma as a goes to 0.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(
        g.MarshallOlkin(p=Via("a", UNIT, "1 - {}", lambda a: 1 - a)), gb.QuasiXGamma(theta="beta")
    )
    _acronyms = ("QXGGc",)


class QuasiXGammaPoisson(Family):
    """Quasi xgamma-Poisson distribution.

    ::

        F = (1 - exp(-a G)) / (1 - exp(-a))

    where G is the QuasiXGamma(alpha, beta) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Zero or positive.
    beta : tensor_like of float
        Positive; sets the size of x.
    a : tensor_like of float
        Positive.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: QuasiXGamma as a goes to 0.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Poisson(), gb.QuasiXGamma(theta="beta"))
    _acronyms = ("QXGPo",)

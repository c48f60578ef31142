"""The power Lindley law, and generators on it."""

from types import MappingProxyType

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.steps import chain


class PowerLindley(Family):
    """Power Lindley distribution.

    ::

        S = (1 + beta x^alpha / (1 + beta)) exp(-beta x^alpha)

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021) and "Classical Estimation of the Parameters of
    Exponentiated Power Lindley-Logarithmic Distribution". Special cases: Lindley at alpha = 1. It
    has no scale parameter, so a fit depends on the unit of time.
    """

    parameters = ("alpha", "beta")
    _law = b.PowerLindley()


class MOPowerLindley(Family):
    """Marshall-Olkin power Lindley distribution.

    ::

        F = G / (G + p (1 - G))

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    p, alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: PowerLindley at p = 1, and MOLindley at
    alpha = 1.
    """

    parameters = ("p", "alpha", "beta")
    _law = chain(g.MarshallOlkin(), b.PowerLindley())
    _acronyms = ("MOPL",)


class WeibullXPowerLindley(Family):
    """Weibull-X power Lindley distribution.

    ::

        S = exp(-(-log(1 - G))^k)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    k, alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Al-Babtain et al. (2021). Special cases: PowerLindley at k
    = 1, and WeibullXLindley at alpha = 1.
    """

    parameters = ("k", "alpha", "beta")
    _law = chain(g.WeibullX(), b.PowerLindley())
    _acronyms = ("Weibull-PL",)


class OLLPowerLindley(Family):
    """Odd log-logistic power Lindley distribution.

    ::

        F = G^k / (G^k + (1 - G)^k)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    k, alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: PowerLindley at k = 1, and OLLLindley at
    alpha = 1.
    """

    parameters = ("k", "alpha", "beta")
    _law = chain(g.OddLogLogistic(), b.PowerLindley())
    _acronyms = ("OLLPL",)


class OLLMOPowerLindley(Family):
    """Odd log-logistic Marshall-Olkin power Lindley distribution.

    ::

        F = G^k / (G^k + p (1 - G)^k)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    k, p, alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: MOPowerLindley at k = 1, OLLPowerLindley at
    p = 1, and OLLMOLindley at alpha = 1.
    """

    parameters = ("k", "p", "alpha", "beta")
    _law = chain(g.MarshallOlkin(), g.OddLogLogistic(), b.PowerLindley())
    _acronyms = ("OLLMOPL",)


class KumaraswamyPowerLindley(Family):
    """Kumaraswamy power Lindley distribution.

    ::

        S = (1 - G^a)^b

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    a, b, alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: LehmannIIPowerLindley at a = 1,
    ExponentiatedPowerLindley at b = 1, and KumaraswamyLindley at alpha = 1.
    """

    parameters = ("a", "b", "alpha", "beta")
    _law = chain(g.Kumaraswamy(), b.PowerLindley())
    _acronyms = ("KWPL", "KPL")


class ExponentiatedPowerLindley(Family):
    """Exponentiated power Lindley distribution.

    ::

        F = G^omega

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    alpha, omega : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Al-Babtain et al. (2021) and "Classical Estimation of the
    Parameters of Exponentiated Power Lindley-Logarithmic Distribution". Special cases:
    PowerLindley at omega = 1, and ExponentiatedLindley at alpha = 1.
    """

    parameters = ("alpha", "beta", "omega")
    _law = chain(g.Exponentiated(a="omega"), b.PowerLindley())


class LehmannIIPowerLindley(Family):
    """Lehmann type II power Lindley distribution.

    ::

        S = (1 - G)^b

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    b, alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Al-Babtain et al. (2021). Special cases: PowerLindley at b
    = 1, and LehmannIILindley at alpha = 1.
    """

    parameters = ("b", "alpha", "beta")
    _law = chain(g.LehmannII(), b.PowerLindley())
    _acronyms = ("LTII-PL",)


class LindleyWeibull(Family):
    """Lindley-Weibull distribution.

    ::

        S = (1 + a y / (1 + a)) exp(-a y)

    where y = (alpha x)^beta.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive; sets the size of x.
    beta, a : tensor_like of float
        Positive.

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: PowerLindley at alpha = 1, and Weibull as a
    grows.
    """

    parameters = ("alpha", "beta", "a")
    roles = MappingProxyType({"a": "shape"})
    _law = chain(g.Rated(rate="alpha"), b.PowerLindley(alpha="beta", beta="a"))
    _acronyms = ("LW",)

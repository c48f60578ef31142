"""The five families that the papers introduce."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.steps import chain


class WMOPowerLindley(Family):
    """Weibull Marshall-Olkin power Lindley distribution.

    ::

        S = exp(-log(1 + G / (lam (1 - G)))^theta)

    where G is the PowerLindley(tau, delta) CDF.

    Parameters
    ----------
    lam, theta, tau : tensor_like of float
        Positive.
    delta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    Introduced in Al-Babtain et al. (2021). Special cases: WMOLindley at tau = 1, MOPowerLindley at
    theta = 1, and WeibullXPowerLindley at lam = 1. The likelihood can be unbounded through an atom
    at one observation.
    """

    parameters = ("lam", "theta", "delta", "tau")
    _law = chain(
        g.WeibullMarshallOlkin(p="lam", k="theta"), b.PowerLindley(alpha="tau", beta="delta")
    )


class WMOLindley(Family):
    """Weibull Marshall-Olkin Lindley distribution.

    ::

        S = exp(-log(1 + G / (alpha (1 - G)))^beta)

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha, beta : tensor_like of float
        Positive.
    a : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    Introduced in Afify et al. (2020). Special cases: MOLindley at beta = 1, and WeibullXLindley at
    alpha = 1. The moment generating function is infinite for t > 0 when beta < 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.WeibullMarshallOlkin(p="alpha", k="beta"), b.Lindley(theta="a"))
    _acronyms = ("WMOL",)


class EPLLogarithmic(Family):
    """Exponentiated power Lindley-logarithmic distribution.

    ::

        F = log(1 - lam G^omega) / log(1 - lam)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    alpha, omega : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.
    lam : tensor_like of float
        Below 1.

    Notes
    -----
    Introduced in "Classical Estimation of the Parameters of Exponentiated Power
    Lindley-Logarithmic Distribution". Special cases: ExponentiatedPowerLindley at lam = 0, through
    which the law is smooth.
    """

    parameters = ("alpha", "beta", "lam", "omega")
    _law = chain(g.Logarithmic(), g.Exponentiated(a="omega"), b.PowerLindley())
    _acronyms = ("EPLLD",)


class WMOPowerLomax(Family):
    """Weibull Marshall-Olkin power Lomax distribution.

    ::

        S = exp(-log(1 + G / (alpha (1 - G)))^beta)

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    alpha, beta, gamma, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    Introduced in Moradi and Shokooh Ghazani (2023). Special cases: MOPowerLomax at beta = 1, and
    WeibullXPowerLomax at alpha = 1. This is the paper's equation 6; its printed fits do not agree
    with it. At sigma = 1 only alpha lam is identified. No moment is finite when beta < 1.
    """

    parameters = ("alpha", "beta", "lam", "gamma", "sigma")
    _law = chain(g.WeibullMarshallOlkin(p="alpha", k="beta"), b.PowerLomax())


class OLLLWeibull(Family):
    """Odd log-logistic Lindley-Weibull distribution.

    ::

        F = G^alpha / (G^alpha + (1 - G)^alpha)

    where G is the Lindley(theta) CDF at exp((lam x)^beta) - 1.

    Parameters
    ----------
    alpha, theta, beta : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    Introduced in Al Sobhi (2022). Special cases: OLLLExponential at beta = 1, and OLLLRayleigh at
    beta = 2.
    """

    parameters = ("alpha", "theta", "lam", "beta")
    _law = chain(g.OddLogLogistic(k="alpha"), g.OddLindley(), b.RateWeibull(rate="lam", k="beta"))
    _acronyms = ("OLLLW", "OLLW")

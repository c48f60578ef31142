"""The Lomax and power Lomax laws, and generators on them."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.steps import chain


class Lomax(Family):
    """Lomax distribution.

    ::

        S = (1 + x / lam)^-sigma

    Parameters
    ----------
    lam : tensor_like of float
        Positive; sets the size of x.
    sigma : tensor_like of float
        Positive.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases:
    Exponential as lam and sigma grow.
    """

    parameters = ("lam", "sigma")
    _law = b.Lomax()


class PowerLomax(Family):
    """Power Lomax (Burr XII) distribution.

    ::

        S = (1 + x^gamma / lam)^-sigma

    Parameters
    ----------
    lam : tensor_like of float
        Positive; sets the size of x.
    gamma, sigma : tensor_like of float
        Positive.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases: Lomax at
    gamma = 1, LogLogistic at sigma = 1, and Weibull as lam and sigma grow.
    """

    parameters = ("lam", "gamma", "sigma")
    _law = b.PowerLomax()


class MOPowerLomax(Family):
    """Marshall-Olkin power Lomax distribution.

    ::

        F = G / (G + p (1 - G))

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    p, gamma, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: PowerLomax at p = 1, and
    LogLogistic at sigma = 1, where only p lam is identified. Unconfirmed: this is WMOPowerLomax at
    beta = 1, but the paper's printed row does not match it.
    """

    parameters = ("p", "lam", "gamma", "sigma")
    _law = chain(g.MarshallOlkin(), b.PowerLomax())
    _acronyms = ("MOEPL",)


class WeibullXPowerLomax(Family):
    """Weibull-X power Lomax distribution.

    ::

        S = exp(-(-log(1 - G))^k)

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    k, gamma, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases:
    PowerLomax at k = 1.
    """

    parameters = ("k", "lam", "gamma", "sigma")
    _law = chain(g.WeibullX(), b.PowerLomax())


class ExponentiatedPowerLomax(Family):
    """Exponentiated power Lomax distribution.

    ::

        F = G^c

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    c, gamma, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: PowerLomax at c = 1. The
    likelihood is unbounded through a pole at the smallest observation.
    """

    parameters = ("c", "lam", "gamma", "sigma")
    _law = chain(g.Exponentiated(a="c"), b.PowerLomax())


class KumaraswamyPowerLomax(Family):
    """Kumaraswamy power Lomax distribution.

    ::

        S = (1 - G^a)^b

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    a, b, gamma, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases:
    TypeIIToppLeonePowerLomax at a = 2, KumaraswamyLomax at gamma = 1, and PowerLomax at a = 1,
    where only b sigma is identified.
    """

    parameters = ("a", "b", "lam", "gamma", "sigma")
    _law = chain(g.Kumaraswamy(), b.PowerLomax())


class TypeIIToppLeonePowerLomax(Family):
    """Type II Topp-Leone power Lomax distribution.

    ::

        S = (1 - G^2)^theta

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    theta, gamma, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). It is KumaraswamyPowerLomax at a = 2.
    """

    parameters = ("theta", "lam", "gamma", "sigma")
    _law = chain(g.Kumaraswamy(a=2.0, b="theta"), b.PowerLomax())
    _acronyms = ("TIITLPL",)


class KumaraswamyLomax(Family):
    """Kumaraswamy Lomax distribution.

    ::

        S = (1 - G^a)^b

    where G is the Lomax(lam, sigma) CDF.

    Parameters
    ----------
    a, b, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: Lomax at a = 1, where only b sigma
    is identified.
    """

    parameters = ("a", "b", "lam", "sigma")
    _law = chain(g.Kumaraswamy(), b.Lomax())


class MOAlphaPowerLomax(Family):
    """Marshall-Olkin alpha power Lomax distribution.

    ::

        F = A / (A + p (1 - A))

    where A = (alpha^G - 1) / (alpha - 1), and G is the Lomax(lam, sigma) CDF.

    Parameters
    ----------
    p, alpha, sigma : tensor_like of float
        Positive.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: Lomax at p = alpha = 1.
    Unconfirmed: the law is inferred from its name and its four parameters.
    """

    parameters = ("p", "alpha", "lam", "sigma")
    _law = chain(g.MarshallOlkin(), g.AlphaPower(), b.Lomax())
    _acronyms = ("MOAPL",)


class MOGumbelLomax(Family):
    """Marshall-Olkin Gumbel-Lomax distribution.

    ::

        F = A / (A + p (1 - A))

    where A = exp(-exp(mu / s) (G / (1 - G))^(-1 / s)), and G is the Lomax(lam, sigma) CDF.

    Parameters
    ----------
    p, s, sigma : tensor_like of float
        Positive.
    mu : tensor_like of float
        Any real number.
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: InverseWeibull at p = sigma = 1.
    """

    parameters = ("p", "mu", "s", "lam", "sigma")
    _law = chain(g.MarshallOlkin(), g.GumbelX(), b.Lomax())
    _acronyms = ("MOGL",)

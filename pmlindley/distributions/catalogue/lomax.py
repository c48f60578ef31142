"""The Lomax and power Lomax laws, and generators on them."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.steps import chain


class Lomax(Family):
    r"""Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 + x / \lambda)^{-\sigma} \\
        f(x) &= \frac{\sigma (1 + x / \lambda)^{-\sigma - 1}}{\lambda}

    In plain text:

    ::

        S = (1 + x / lam)^-sigma

    Parameters
    ----------
    lam : tensor_like of float
        Scale; positive. Every quantile is proportional to it.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Moradi and Shokooh Ghazani (2023). A novel Weibull Marshall-Olkin power Lomax distribution. J.
    Appl. Math. & Informatics 41, 1275-1301.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases:
    Exponential as lam and sigma grow. It is ``scipy.stats.lomax(sigma, scale=lam)``.
    """

    parameters = ("lam", "sigma")
    _law = b.Lomax()


class PowerLomax(Family):
    r"""Power Lomax (Burr XII) distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        f(x) &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda}

    In plain text:

    ::

        S = (1 + x^gamma / lam)^-sigma

    Parameters
    ----------
    lam : tensor_like of float
        Scale of x^gamma; positive. The larger it is, the longer are lives.
    gamma : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Rady, Hassanein and Elhaddad (2016). The power Lomax distribution with an application to bladder
    cancer data. Cited in Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases: Lomax at
    gamma = 1, LogLogistic at sigma = 1, and Weibull as lam and sigma grow.
    """

    parameters = ("lam", "gamma", "sigma")
    _law = b.PowerLomax()


class MOPowerLomax(Family):
    r"""Marshall-Olkin power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G}{G + p (1 - G)} \\
        f(x) &= \frac{p g}{[G + p (1 - G)]^2}

    where

    .. math::

        G &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        g &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda}

    G and g are the CDF and the density of PowerLomax(lam, gamma, sigma).

    In plain text:

    ::

        F = G / (G + p (1 - G))

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G at every age, so above 1 lives
        are longer.
    lam : tensor_like of float
        Scale of x^gamma; positive. The larger it is, the longer are lives.
    gamma : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Gillariose and Tomy (2020). The Marshall-Olkin extended power Lomax distribution with
    applications. Cited in Moradi and Shokooh Ghazani (2023).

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
    r"""Weibull-X power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-w^k) \\
        f(x) &= \frac{k g w^{k - 1} \exp(-w^k)}{1 - G}

    where

    .. math::

        G &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        g &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda} \\
        w &= -\log(1 - G)

    G and g are the CDF and the density of PowerLomax(lam, gamma, sigma).

    In plain text:

    ::

        S = exp(-(-log(1 - G))^k)

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier.
    lam : tensor_like of float
        Scale of x^gamma; positive. The larger it is, the longer are lives.
    gamma : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Moradi and Shokooh Ghazani (2023). A novel Weibull Marshall-Olkin power Lomax distribution. J.
    Appl. Math. & Informatics 41, 1275-1301.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases: PowerLomax
    at k = 1.
    """

    parameters = ("k", "lam", "gamma", "sigma")
    _law = chain(g.WeibullX(), b.PowerLomax())


class ExponentiatedPowerLomax(Family):
    r"""Exponentiated power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= G^c \\
        f(x) &= c g G^{c - 1}

    where

    .. math::

        G &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        g &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda}

    G and g are the CDF and the density of PowerLomax(lam, gamma, sigma).

    In plain text:

    ::

        F = G^c

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    c : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.
    lam : tensor_like of float
        Scale of x^gamma; positive. The larger it is, the longer are lives.
    gamma : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    El-Monsef, Sweilam and Sabry (2021). The exponentiated power Lomax distribution and its
    applications. Cited in Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: PowerLomax at c = 1. The likelihood
    is unbounded through a pole at the smallest observation.
    """

    parameters = ("c", "lam", "gamma", "sigma")
    _law = chain(g.Exponentiated(a="c"), b.PowerLomax())


class KumaraswamyPowerLomax(Family):
    r"""Kumaraswamy power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G^a)^b \\
        f(x) &= a b g G^{a - 1} (1 - G^a)^{b - 1}

    where

    .. math::

        G &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        g &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda}

    G and g are the CDF and the density of PowerLomax(lam, gamma, sigma).

    In plain text:

    ::

        S = (1 - G^a)^b

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the rarer are early failures.
    b : tensor_like of float
        Shape; positive. It multiplies the hazard at every age, so the larger it is, the lighter is
        the right tail.
    lam : tensor_like of float
        Scale of x^gamma; positive. The larger it is, the longer are lives.
    gamma : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Moradi and Shokooh Ghazani (2023). A novel Weibull Marshall-Olkin power Lomax distribution. J.
    Appl. Math. & Informatics 41, 1275-1301.

    Notes
    -----
    A special case or building block in Moradi and Shokooh Ghazani (2023). Special cases:
    TypeIIToppLeonePowerLomax at a = 2, KumaraswamyLomax at gamma = 1, and PowerLomax at a = 1,
    where only b sigma is identified.
    """

    parameters = ("a", "b", "lam", "gamma", "sigma")
    _law = chain(g.Kumaraswamy(), b.PowerLomax())


class TypeIIToppLeonePowerLomax(Family):
    r"""Type II Topp-Leone power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G^2)^\theta \\
        f(x) &= 2 \theta g G (1 - G^2)^{\theta - 1}

    where

    .. math::

        G &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        g &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda}

    G and g are the CDF and the density of PowerLomax(lam, gamma, sigma).

    In plain text:

    ::

        S = (1 - G^2)^theta

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    theta : tensor_like of float
        Shape; positive. It multiplies the hazard at every age, so the larger it is, the lighter is
        the right tail.
    lam : tensor_like of float
        Scale of x^gamma; positive. The larger it is, the longer are lives.
    gamma : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Al-Marzouki et al. (2019). Type II Topp Leone power Lomax distribution with applications. Cited
    in Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). It is KumaraswamyPowerLomax at a = 2.
    """

    parameters = ("theta", "lam", "gamma", "sigma")
    _law = chain(g.Kumaraswamy(a=2.0, b="theta"), b.PowerLomax())
    _acronyms = ("TIITLPL",)


class KumaraswamyLomax(Family):
    r"""Kumaraswamy Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G^a)^b \\
        f(x) &= a b g G^{a - 1} (1 - G^a)^{b - 1}

    where

    .. math::

        G &= 1 - (1 + x / \lambda)^{-\sigma} \\
        g &= \frac{\sigma (1 + x / \lambda)^{-\sigma - 1}}{\lambda}

    G and g are the CDF and the density of Lomax(lam, sigma).

    In plain text:

    ::

        S = (1 - G^a)^b

    where G is the Lomax(lam, sigma) CDF.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the rarer are early failures.
    b : tensor_like of float
        Shape; positive. It multiplies the hazard at every age, so the larger it is, the lighter is
        the right tail.
    lam : tensor_like of float
        Scale; positive. Every quantile is proportional to it.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Moradi and Shokooh Ghazani (2023). A novel Weibull Marshall-Olkin power Lomax distribution. J.
    Appl. Math. & Informatics 41, 1275-1301.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: Lomax at a = 1, where only b sigma
    is identified.
    """

    parameters = ("a", "b", "lam", "sigma")
    _law = chain(g.Kumaraswamy(), b.Lomax())


class MOAlphaPowerLomax(Family):
    r"""Marshall-Olkin alpha power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1}{G_1 + p (1 - G_1)} \\
        f(x) &= \frac{p g_1}{[G_1 + p (1 - G_1)]^2}

    where

    .. math::

        G &= 1 - (1 + x / \lambda)^{-\sigma} \\
        g &= \frac{\sigma (1 + x / \lambda)^{-\sigma - 1}}{\lambda} \\
        G_1 &= \frac{\alpha^G - 1}{\alpha - 1} \\
        g_1 &= \frac{g \alpha^G \log(\alpha)}{\alpha - 1}

    G and g are the CDF and the density of Lomax(lam, sigma).

    In plain text:

    ::

        F = A / (A + p (1 - A))

    where A = (alpha^G - 1) / (alpha - 1), and G is the Lomax(lam, sigma) CDF.

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G_1 at every age, so above 1 lives
        are longer.
    alpha : tensor_like of float
        Shape; positive. Above 1 it moves weight to late failures, and below 1 to early ones. At 1
        the formulas stand for their limits, G and g.
    lam : tensor_like of float
        Scale; positive. Every quantile is proportional to it.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Almongy, Almetwally and Mubarak (2021). Marshall-Olkin alpha power Lomax distribution. Cited in
    Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: Lomax at p = alpha = 1.
    Unconfirmed: the law is inferred from its name and its four parameters.
    """

    parameters = ("p", "alpha", "lam", "sigma")
    _law = chain(g.MarshallOlkin(), g.AlphaPower(), b.Lomax())
    _acronyms = ("MOAPL",)


class MOGumbelLomax(Family):
    r"""Marshall-Olkin Gumbel-Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1}{G_1 + p (1 - G_1)} \\
        f(x) &= \frac{p g_1}{[G_1 + p (1 - G_1)]^2}

    where

    .. math::

        G &= 1 - (1 + x / \lambda)^{-\sigma} \\
        g &= \frac{\sigma (1 + x / \lambda)^{-\sigma - 1}}{\lambda} \\
        w &= e^{\mu / s} \left(\frac{1 - G}{G}\right)^{1 / s} \\
        G_1 &= e^{-w} \\
        g_1 &= \frac{g w e^{-w}}{s G (1 - G)}

    G and g are the CDF and the density of Lomax(lam, sigma).

    In plain text:

    ::

        F = A / (A + p (1 - A))

    where A = exp(-exp(mu / s) (G / (1 - G))^(-1 / s)), and G is the Lomax(lam, sigma) CDF.

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G_1 at every age, so above 1 lives
        are longer.
    mu : tensor_like of float
        Shape; any real number. The log-odds of G at failure have a Gumbel law with this mode, so
        the larger it is, the longer are lives.
    s : tensor_like of float
        Shape; positive. The spread of the log-odds of G at failure. The larger it is, the wider is
        the law.
    lam : tensor_like of float
        Scale; positive. Every quantile is proportional to it.
    sigma : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.

    References
    ----------
    Nwezza and Ugwuowo (2020). The Marshall-Olkin Gumbel-Lomax distribution: properties and
    applications. Cited in Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: InverseWeibull at p = sigma = 1.
    """

    parameters = ("p", "mu", "s", "lam", "sigma")
    _law = chain(g.MarshallOlkin(), g.GumbelX(), b.Lomax())
    _acronyms = ("MOGL",)

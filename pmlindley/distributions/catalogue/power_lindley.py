"""The power Lindley law, and generators on it."""

from types import MappingProxyType

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.steps import chain


class PowerLindley(Family):
    r"""Power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        f(x) &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta}

    In plain text:

    ::

        S = (1 + beta x^alpha / (1 + beta)) exp(-beta x^alpha)

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        F is to a Weibull law.

    References
    ----------
    Ghitany et al. (2013). Power Lindley distribution and associated inference. Cited in Al-Babtain
    et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021) and "Classical Estimation of the Parameters of Exponentiated
    Power Lindley-Logarithmic Distribution". Special cases: Lindley at alpha = 1. It has no scale
    parameter, so a fit depends on the unit of time.
    """

    parameters = ("alpha", "beta")
    _law = b.PowerLindley()


class MOPowerLindley(Family):
    r"""Marshall-Olkin power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G}{G + p (1 - G)} \\
        f(x) &= \frac{p g}{[G + p (1 - G)]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        F = G / (G + p (1 - G))

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G at every age, so above 1 lives
        are longer.
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.

    References
    ----------
    Hibatullah, Widyaningsih and Abdullah (2018). Marshall-Olkin extended power Lindley distribution
    with application. Cited in Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: PowerLindley at p = 1, and MOLindley at
    alpha = 1.
    """

    parameters = ("p", "alpha", "beta")
    _law = chain(g.MarshallOlkin(), b.PowerLindley())
    _acronyms = ("MOPL",)


class WeibullXPowerLindley(Family):
    r"""Weibull-X power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-w^k) \\
        f(x) &= \frac{k g w^{k - 1} \exp(-w^k)}{1 - G}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta} \\
        w &= -\log(1 - G)

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        S = exp(-(-log(1 - G))^k)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier.
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Notes
    -----
    A special case or building block in Al-Babtain et al. (2021). Special cases: PowerLindley at k =
    1, and WeibullXLindley at alpha = 1.
    """

    parameters = ("k", "alpha", "beta")
    _law = chain(g.WeibullX(), b.PowerLindley())
    _acronyms = ("Weibull-PL",)


class OLLPowerLindley(Family):
    r"""Odd log-logistic power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G^k}{G^k + (1 - G)^k} \\
        f(x) &= \frac{k g [G (1 - G)]^{k - 1}}{[G^k + (1 - G)^k]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        F = G^k / (G^k + (1 - G)^k)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. It multiplies the log-odds of G. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: PowerLindley at k = 1, and OLLLindley at
    alpha = 1.
    """

    parameters = ("k", "alpha", "beta")
    _law = chain(g.OddLogLogistic(), b.PowerLindley())
    _acronyms = ("OLLPL",)


class OLLMOPowerLindley(Family):
    r"""Odd log-logistic Marshall-Olkin power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1}{G_1 + p (1 - G_1)} \\
        f(x) &= \frac{p g_1}{[G_1 + p (1 - G_1)]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta} \\
        G_1 &= \frac{G^k}{G^k + (1 - G)^k} \\
        g_1 &= \frac{k g [G (1 - G)]^{k - 1}}{[G^k + (1 - G)^k]^2}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        F = G^k / (G^k + p (1 - G)^k)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. It multiplies the log-odds of G. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G_1 at every age, so above 1 lives
        are longer.
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.

    References
    ----------
    Alizadeh et al. (2017). The odd log-logistic Marshall-Olkin power Lindley distribution. Cited in
    Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: MOPowerLindley at k = 1, OLLPowerLindley at
    p = 1, and OLLMOLindley at alpha = 1.
    """

    parameters = ("k", "p", "alpha", "beta")
    _law = chain(g.MarshallOlkin(), g.OddLogLogistic(), b.PowerLindley())
    _acronyms = ("OLLMOPL",)


class KumaraswamyPowerLindley(Family):
    r"""Kumaraswamy power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G^a)^b \\
        f(x) &= a b g G^{a - 1} (1 - G^a)^{b - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        S = (1 - G^a)^b

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the rarer are early failures.
    b : tensor_like of float
        Shape; positive. It multiplies the hazard at every age, so the larger it is, the lighter is
        the right tail.
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: LehmannIIPowerLindley at a = 1,
    ExponentiatedPowerLindley at b = 1, and KumaraswamyLindley at alpha = 1.
    """

    parameters = ("a", "b", "alpha", "beta")
    _law = chain(g.Kumaraswamy(), b.PowerLindley())
    _acronyms = ("KWPL", "KPL")


class ExponentiatedPowerLindley(Family):
    r"""Exponentiated power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= G^\omega \\
        f(x) &= \omega g G^{\omega - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        F = G^omega

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.
    omega : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Notes
    -----
    A special case or building block in Al-Babtain et al. (2021) and "Classical Estimation of the
    Parameters of Exponentiated Power Lindley-Logarithmic Distribution". Special cases: PowerLindley
    at omega = 1, and ExponentiatedLindley at alpha = 1.
    """

    parameters = ("alpha", "beta", "omega")
    _law = chain(g.Exponentiated(a="omega"), b.PowerLindley())


class LehmannIIPowerLindley(Family):
    r"""Lehmann type II power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G)^b \\
        f(x) &= b g (1 - G)^{b - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        S = (1 - G)^b

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    b : tensor_like of float
        Shape; positive. It multiplies the hazard of G at every age, so above 1 lives are shorter.
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Notes
    -----
    A special case or building block in Al-Babtain et al. (2021). Special cases: PowerLindley at b =
    1, and LehmannIILindley at alpha = 1.
    """

    parameters = ("b", "alpha", "beta")
    _law = chain(g.LehmannII(), b.PowerLindley())
    _acronyms = ("LTII-PL",)


class LindleyWeibull(Family):
    r"""Lindley-Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \left(1 + \frac{a y}{1 + a}\right) e^{-a y} \\
        f(x) &= \frac{a^2 \beta y (1 + y) e^{-a y}}{(1 + a) x}

    where

    .. math::

        y &= (\alpha x)^\beta

    In plain text:

    ::

        S = (1 + a y / (1 + a)) exp(-a y)

    where y = (alpha x)^beta.

    Parameters
    ----------
    alpha : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.
    beta : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    a : tensor_like of float
        Shape; positive. The larger it is, the shorter are lives, and the nearer F is to a Weibull
        law.

    References
    ----------
    Cordeiro et al. (2018). The Lindley Weibull distribution: properties and applications. Cited in
    Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: PowerLindley at alpha = 1, and Weibull as a
    grows.
    """

    parameters = ("alpha", "beta", "a")
    roles = MappingProxyType({"a": "shape"})
    _law = chain(g.Rated(rate="alpha"), b.PowerLindley(alpha="beta", beta="a"))
    _acronyms = ("LW",)

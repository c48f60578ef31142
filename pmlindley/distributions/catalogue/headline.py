"""The five families that the papers introduce."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.steps import chain


class WMOPowerLindley(Family):
    r"""Weibull Marshall-Olkin power Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-w^\theta) \\
        f(x) &= \frac{\theta g w^{\theta - 1} \exp(-w^\theta)}{(1 - G) [G + \lambda (1 - G)]}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\delta x^\tau}{1 + \delta}\right) e^{-\delta x^\tau} \\
        g &= \frac{\tau \delta^2 (1 + x^\tau) x^{\tau - 1} e^{-\delta x^\tau}}{1 + \delta} \\
        w &= \log\left(1 + \frac{G}{\lambda (1 - G)}\right)

    G and g are the CDF and the density of PowerLindley(tau, delta).

    In plain text:

    ::

        S = exp(-log(1 + G / (lam (1 - G)))^theta)

    where G is the PowerLindley(tau, delta) CDF.

    Parameters
    ----------
    lam : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G, so above 1 lives are longer.
    theta : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier.
    delta : tensor_like of float
        Rate of x^tau and shape; positive. The larger it is, the shorter are lives, and the nearer G
        is to a Weibull law.
    tau : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Examples
    --------
    >>> import pmlindley as pml
    >>> life = pml.WMOPowerLindley.freeze(lam=2, theta=1.5, delta=0.8, tau=1.3)
    >>> print(life.ppf([0.1, 0.5]).round(3))
    [0.957 1.986]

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
    r"""Weibull Marshall-Olkin Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-w^\beta) \\
        f(x) &= \frac{\beta g w^{\beta - 1} \exp(-w^\beta)}{(1 - G) [G + \alpha (1 - G)]}

    where

    .. math::

        G &= 1 - \left(1 + \frac{a x}{1 + a}\right) e^{-a x} \\
        g &= \frac{a^2 (1 + x) e^{-a x}}{1 + a} \\
        w &= \log\left(1 + \frac{G}{\alpha (1 - G)}\right)

    G and g are the CDF and the density of Lindley(a).

    In plain text:

    ::

        S = exp(-log(1 + G / (alpha (1 - G)))^beta)

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G, so above 1 lives are longer.
    beta : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Afify et al. (2020). The Weibull Marshall-Olkin Lindley distribution: properties and estimation.
    Journal of Taibah University for Science 14, 192-204.

    Examples
    --------
    >>> import pmlindley as pml
    >>> life = pml.WMOLindley.freeze(alpha=2, beta=1.5, a=0.8)
    >>> print(life.ppf([0.1, 0.5]).round(3))
    [0.945 2.439]

    Notes
    -----
    Introduced in Afify et al. (2020). Special cases: MOLindley at beta = 1, and WeibullXLindley at
    alpha = 1. The moment generating function is infinite for t > 0 when beta < 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.WeibullMarshallOlkin(p="alpha", k="beta"), b.Lindley(theta="a"))
    _acronyms = ("WMOL",)


class EPLLogarithmic(Family):
    r"""Exponentiated power Lindley-logarithmic distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{\log(1 - \lambda G_1)}{\log(1 - \lambda)} \\
        f(x) &= \frac{-\lambda g_1}{(1 - \lambda G_1) \log(1 - \lambda)}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\beta x^\alpha}{1 + \beta}\right) e^{-\beta x^\alpha} \\
        g &= \frac{\alpha \beta^2 (1 + x^\alpha) x^{\alpha - 1} e^{-\beta x^\alpha}}{1 + \beta} \\
        G_1 &= G^\omega \\
        g_1 &= \omega g G^{\omega - 1}

    G and g are the CDF and the density of PowerLindley(alpha, beta).

    In plain text:

    ::

        F = log(1 - lam G^omega) / log(1 - lam)

    where G is the PowerLindley(alpha, beta) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Rate of x^alpha and shape; positive. The larger it is, the shorter are lives, and the nearer
        G is to a Weibull law.
    lam : tensor_like of float
        Shape; below 1. Above 0 it moves weight to late failures, and below 0 to early ones. At 0
        the formulas stand for their limits, G_1 and g_1.
    omega : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.

    References
    ----------
    Classical Estimation of the Parameters of Exponentiated Power Lindley-Logarithmic Distribution.
    The copy used names no author or year.

    Examples
    --------
    >>> import pmlindley as pml
    >>> life = pml.EPLLogarithmic.freeze(alpha=1.3, beta=0.8, lam=0.5, omega=2)
    >>> print(life.ppf([0.1, 0.5]).round(3))
    [1.036 2.226]

    Notes
    -----
    Introduced in "Classical Estimation of the Parameters of Exponentiated Power Lindley-Logarithmic
    Distribution". Special cases: ExponentiatedPowerLindley at lam = 0, through which the law is
    smooth.
    """

    parameters = ("alpha", "beta", "lam", "omega")
    _law = chain(g.Logarithmic(), g.Exponentiated(a="omega"), b.PowerLindley())
    _acronyms = ("EPLLD",)


class WMOPowerLomax(Family):
    r"""Weibull Marshall-Olkin power Lomax distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-w^\beta) \\
        f(x) &= \frac{\beta g w^{\beta - 1} \exp(-w^\beta)}{(1 - G) [G + \alpha (1 - G)]}

    where

    .. math::

        G &= 1 - (1 + x^\gamma / \lambda)^{-\sigma} \\
        g &= \frac{\sigma \gamma x^{\gamma - 1} (1 + x^\gamma / \lambda)^{-\sigma - 1}}{\lambda} \\
        w &= \log\left(1 + \frac{G}{\alpha (1 - G)}\right)

    G and g are the CDF and the density of PowerLomax(lam, gamma, sigma).

    In plain text:

    ::

        S = exp(-log(1 + G / (alpha (1 - G)))^beta)

    where G is the PowerLomax(lam, gamma, sigma) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G, so above 1 lives are longer.
    beta : tensor_like of float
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

    Examples
    --------
    >>> import pmlindley as pml
    >>> life = pml.WMOPowerLomax.freeze(alpha=2, beta=1.5, lam=1.2, gamma=1.8, sigma=2.5)
    >>> print(life.ppf([0.1, 0.5]).round(3))
    [0.422 0.854]

    Notes
    -----
    Introduced in Moradi and Shokooh Ghazani (2023). Special cases: MOPowerLomax at beta = 1, and
    WeibullXPowerLomax at alpha = 1. This is the paper's equation 6; its printed fits do not agree
    with it. At sigma = 1 only alpha lam is identified. No moment is finite when beta < 1.
    """

    parameters = ("alpha", "beta", "lam", "gamma", "sigma")
    _law = chain(g.WeibullMarshallOlkin(p="alpha", k="beta"), b.PowerLomax())


class OLLLWeibull(Family):
    r"""Odd log-logistic Lindley-Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1^\alpha}{G_1^\alpha + (1 - G_1)^\alpha} \\
        f(x) &= \frac{\alpha g_1 [G_1 (1 - G_1)]^{\alpha - 1}}{[G_1^\alpha + (1 - G_1)^\alpha]^2}

    where

    .. math::

        G &= 1 - e^{-(\lambda x)^\beta} \\
        g &= \beta \lambda (\lambda x)^{\beta - 1} e^{-(\lambda x)^\beta} \\
        r &= \frac{G}{1 - G} \\
        G_1 &= 1 - \left(1 + \frac{\theta r}{1 + \theta}\right) e^{-\theta r} \\
        g_1 &= \frac{\theta^2 g e^{-\theta r}}{(1 + \theta) (1 - G)^3}

    G and g are the CDF and the density of a Weibull law.

    In plain text:

    ::

        F = G^alpha / (G^alpha + (1 - G)^alpha)

    where G is the Lindley(theta) CDF at exp((lam x)^beta) - 1.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. It multiplies the log-odds of G_1. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    theta : tensor_like of float
        Shape; positive. The odds r at failure have Lindley's law with this parameter, so the larger
        it is, the shorter are lives.
    lam : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.
    beta : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.

    References
    ----------
    Al Sobhi (2022). The extended Weibull distribution with its properties, estimation and modeling
    skewed data. Journal of King Saud University - Science.

    Examples
    --------
    >>> import pmlindley as pml
    >>> life = pml.OLLLWeibull.freeze(alpha=1.5, theta=0.8, lam=0.7, beta=1.3)
    >>> print(life.ppf([0.1, 0.5]).round(3))
    [0.731 1.339]

    Notes
    -----
    Introduced in Al Sobhi (2022). Special cases: OLLLExponential at beta = 1, and OLLLRayleigh at
    beta = 2.
    """

    parameters = ("alpha", "theta", "lam", "beta")
    _law = chain(g.OddLogLogistic(k="alpha"), g.OddLindley(), b.RateWeibull(rate="lam", k="beta"))
    _acronyms = ("OLLLW", "OLLW")

"""Lindley's law, and the other mixtures of gamma laws."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb, generators as g
from pmlindley.laws.domains import UNIT
from pmlindley.laws.steps import Via, chain


class Lindley(Family):
    r"""Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        f(x) &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    In plain text:

    ::

        S = (1 + theta x / (1 + theta)) exp(-theta x)

    Parameters
    ----------
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer F is to an
        exponential law.

    References
    ----------
    Lindley (1958). Fiducial distributions and Bayes' theorem. Cited in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020) and Al-Babtain et al. (2021). It has no scale parameter, so a fit
    depends on the unit of time.
    """

    parameters = ("theta",)
    _law = b.Lindley()
    _acronyms = ("L",)


class QuasiLindley(Family):
    r"""Quasi Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \left(1 + \frac{a x}{1 + \alpha}\right) e^{-a x} \\
        f(x) &= \frac{a (\alpha + a x) e^{-a x}}{1 + \alpha}

    In plain text:

    ::

        S = (1 + a x / (1 + alpha)) exp(-a x)

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; zero or positive. F is a mixture of an exponential law and a gamma law of shape 2,
        and this is the odds of the first.
    a : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.

    References
    ----------
    Shanker and Mishra (2013). A quasi Lindley distribution. Cited in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley at alpha = a, Gamma(2, a) at alpha = 0,
    and Exponential as alpha grows.
    """

    parameters = ("alpha", "a")
    _law = b.QuasiLindley()
    _acronyms = ("QL",)


class TwoParameterLindley(Family):
    r"""Two-parameter Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \left(1 + \frac{\alpha a x}{a + \alpha}\right) e^{-a x} \\
        f(x) &= \frac{a^2 (1 + \alpha x) e^{-a x}}{a + \alpha}

    In plain text:

    ::

        S = (1 + alpha a x / (a + alpha)) exp(-a x)

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The larger it is, the nearer F is to a gamma law of shape 2.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer F is to an
        exponential law.

    References
    ----------
    Afify et al. (2020). The Weibull Marshall-Olkin Lindley distribution: properties and estimation.
    Journal of Taibah University for Science 14, 192-204.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Lindley at alpha = 1. It
    is QuasiLindley(a / alpha, a).
    """

    parameters = ("alpha", "a")
    _law = b.TwoParameterLindley()


class GammaLindley(Family):
    r"""Gamma Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 + c \theta x) e^{-\theta x} \\
        f(x) &= \theta (1 - c + c \theta x) e^{-\theta x}

    where

    .. math::

        c &= 1 - \frac{\theta}{\beta (1 + \theta)}

    In plain text:

    ::

        S = (1 + (beta (1 + theta) - theta) theta x / (beta (1 + theta))) exp(-theta x)

    Parameters
    ----------
    beta : tensor_like of float
        Shape; with beta > theta / (1 + theta). The larger it is, the nearer F is to a gamma law of
        shape 2.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer F is to an
        exponential law.

    References
    ----------
    Nedjar and Zeghdoudi (2016). Gamma Lindley distribution and its application. Cited in Afify et
    al. (2020).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at beta = 1. It is QuasiLindley
    under other parameters. Unconfirmed: this is the law of Zeghdoudi and Nedjar. The paper cites no
    source for its rival of this name, and its printed row does not match.
    """

    parameters = ("beta", "theta")
    _law = b.GammaLindley(alpha="beta", a="theta")


class WeightedLindley(Family):
    r"""Weighted Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \frac{\theta Q(c, \theta x) + c Q(c + 1, \theta x)}{\theta + c} \\
        f(x) &= \frac{\theta^{c + 1} x^{c - 1} (1 + x) e^{-\theta x}}{(\theta + c) \Gamma(c)}

    where Q is the regularised upper incomplete gamma function.

    In plain text:

    ::

        S = (theta Q(c, theta x) + c Q(c + 1, theta x)) / (theta + c)

    where Q is the regularised upper incomplete gamma function.

    Parameters
    ----------
    c : tensor_like of float
        Shape; positive. The larger it is, the rarer are early failures. Below 1 the density has a
        pole at 0.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer F is to a
        gamma law of shape c.

    References
    ----------
    Ghitany et al. (2011). A two-parameter weighted Lindley distribution and its applications to
    survival data. Cited in Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at c = 1.
    """

    parameters = ("c", "theta")
    _law = gb.WeightedLindley()
    _acronyms = ("WEL",)


class NewWeightedLindley(Family):
    r"""New weighted Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \frac{m^2 (1 + a + a x) e^{-a x} - [1 + a m (1 + x)] e^{-a m x}}{D} \\
        f(x) &= \frac{a^2 m^2 (1 + x) (1 - e^{-\alpha a x}) e^{-a x}}{D}

    where

    .. math::

        m &= 1 + \alpha \\
        D &= \alpha (a m + 2 + \alpha)

    In plain text:

    ::

        S = (m^2 (1 + a + a x) exp(-a x) - (1 + a m (1 + x)) exp(-a m x))
            / (alpha (a m + 2 + alpha))

    where m = 1 + alpha.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The smaller it is, the rarer are early failures.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives.

    References
    ----------
    Asgharzadeh et al. (2016). A new weighted Lindley distribution with application. Cited in Afify
    et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley as alpha grows.
    """

    parameters = ("alpha", "a")
    _law = gb.NewWeightedLindley()
    _acronyms = ("NWL",)


class QuasiXGamma(Family):
    r"""Quasi xgamma distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \left(1 + \frac{y + y^2 / 2}{1 + \alpha}\right) e^{-y} \\
        f(x) &= \frac{\theta (\alpha + y^2 / 2) e^{-y}}{1 + \alpha}

    where

    .. math::

        y &= \theta x

    In plain text:

    ::

        S = (1 + (theta x + (theta x)^2 / 2) / (1 + alpha)) exp(-theta x)

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; zero or positive. F is a mixture of an exponential law and a gamma law of shape 3,
        and this is the odds of the first.
    theta : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.

    References
    ----------
    Afify et al. (2020). The Weibull Marshall-Olkin Lindley distribution: properties and estimation.
    Journal of Taibah University for Science 14, 192-204.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Gamma(3, theta) at alpha
    = 0, and Exponential as alpha grows.
    """

    parameters = ("alpha", "theta")
    _law = gb.QuasiXGamma()


class QuasiXGammaGeometric(Family):
    r"""Quasi xgamma-geometric distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G}{1 - a (1 - G)} \\
        f(x) &= \frac{(1 - a) g}{[1 - a (1 - G)]^2}

    where

    .. math::

        y &= \beta x \\
        G &= 1 - \left(1 + \frac{y + y^2 / 2}{1 + \alpha}\right) e^{-y} \\
        g &= \frac{\beta (\alpha + y^2 / 2) e^{-y}}{1 + \alpha}

    G and g are the CDF and the density of QuasiXGamma(alpha, beta).

    In plain text:

    ::

        F = G / (G + (1 - a) (1 - G))

    where G is the QuasiXGamma(alpha, beta) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; zero or positive. G is a mixture of an exponential law and a gamma law of shape 3,
        and this is the odds of the first.
    beta : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.
    a : tensor_like of float
        Tilt; in (0, 1). A unit fails at the first of its flaws, each with the law G. Their number
        is geometric, and this is the chance of one more.

    References
    ----------
    Sen et al. (2019). The quasi xgamma-geometric distribution with application in medicine. Cited
    in Afify et al. (2020).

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
    r"""Quasi xgamma-Poisson distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{1 - e^{-a G}}{1 - e^{-a}} \\
        f(x) &= \frac{a g e^{-a G}}{1 - e^{-a}}

    where

    .. math::

        y &= \beta x \\
        G &= 1 - \left(1 + \frac{y + y^2 / 2}{1 + \alpha}\right) e^{-y} \\
        g &= \frac{\beta (\alpha + y^2 / 2) e^{-y}}{1 + \alpha}

    G and g are the CDF and the density of QuasiXGamma(alpha, beta).

    In plain text:

    ::

        F = (1 - exp(-a G)) / (1 - exp(-a))

    where G is the QuasiXGamma(alpha, beta) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; zero or positive. G is a mixture of an exponential law and a gamma law of shape 3,
        and this is the odds of the first.
    beta : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.
    a : tensor_like of float
        Shape; positive. A unit fails at the first of its flaws, each with the law G. Their number
        is Poisson with this mean, given that it is not 0.

    References
    ----------
    Sen, Korkmaz and Yousof (2018). The quasi xgamma-Poisson distribution: properties and
    application. Cited in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: QuasiXGamma as a goes to 0.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Poisson(), gb.QuasiXGamma(theta="beta"))
    _acronyms = ("QXGPo",)

"""Generators on the Lindley law."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, generators as g
from pmlindley.laws.domains import UNIT
from pmlindley.laws.law import Series
from pmlindley.laws.steps import Via, chain


class MOLindley(Family):
    r"""Marshall-Olkin Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G}{G + p (1 - G)} \\
        f(x) &= \frac{p g}{[G + p (1 - G)]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        F = G / (G + p (1 - G))

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G at every age, so above 1 lives
        are longer.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Ghitany et al. (2012). Marshall-Olkin extended Lindley distribution and its application. Cited
    in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020) and Al-Babtain et al. (2021). Special cases: Lindley at p = 1,
    and LindleyGeometric for p < 1.
    """

    parameters = ("p", "theta")
    _law = chain(g.MarshallOlkin(), b.Lindley())
    _acronyms = ("MOL", "MO-Lindley")


class LindleyGeometric(Family):
    r"""Lindley-geometric distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G}{1 - \alpha (1 - G)} \\
        f(x) &= \frac{(1 - \alpha) g}{[1 - \alpha (1 - G)]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{a x}{1 + a}\right) e^{-a x} \\
        g &= \frac{a^2 (1 + x) e^{-a x}}{1 + a}

    G and g are the CDF and the density of Lindley(a).

    In plain text:

    ::

        F = G / (G + (1 - alpha) (1 - G))

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Tilt; in (0, 1). A unit fails at the first of its flaws, each with the law G. Their number
        is geometric, and this is the chance of one more.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Zakerzadeh and Mahmoudi (2012). A new two parameter lifetime distribution: model and properties.
    Cited in Afify et al. (2020).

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
    r"""Weibull-X Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-w^k) \\
        f(x) &= \frac{k g w^{k - 1} \exp(-w^k)}{1 - G}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta} \\
        w &= -\log(1 - G)

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        S = exp(-(-log(1 - G))^k)

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Afify et al. (2020). The Weibull Marshall-Olkin Lindley distribution: properties and estimation.
    Journal of Taibah University for Science 14, 192-204.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Lindley at k = 1.
    """

    parameters = ("k", "theta")
    _law = chain(g.WeibullX(), b.Lindley())


class WeibullLindley(Family):
    r"""Weibull-Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - S \\
        f(x) &= S \left(\alpha \beta (\beta x)^{\alpha - 1} + \frac{\lambda^2 (1 + x)}
            {1 + \lambda + \lambda x}\right)

    where

    .. math::

        S &= \left(1 + \frac{\lambda x}{1 + \lambda}\right) e^{-\lambda x - (\beta x)^\alpha}

    In plain text:

    ::

        S = exp(-(beta x)^alpha) (1 - G)

    where G is the Lindley(lam) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. A unit fails at the first of a Weibull and a Lindley time. The Weibull
        hazard falls with age if this is below 1, and rises if it is above.
    beta : tensor_like of float
        Rate; positive. The larger it is, the shorter is the Weibull time.
    lam : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter is the Lindley time.

    References
    ----------
    Asgharzadeh, Nadarajah and Sharafi (2018). Weibull Lindley distribution. Cited in Afify et al.
    (2020).

    Notes
    -----
    A rival in Afify et al. (2020) and Al-Babtain et al. (2021). Special cases: Weibull as lam goes
    to 0, and Lindley as beta does. The likelihood is unbounded through a hazard spike at the
    largest observation.
    """

    parameters = ("alpha", "beta", "lam")
    _law = Series(b.RateWeibull(rate="beta", k="alpha"), b.Lindley(theta="lam"))


class ExponentiatedLindley(Family):
    r"""Exponentiated Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= G^\alpha \\
        f(x) &= \alpha g G^{\alpha - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{a x}{1 + a}\right) e^{-a x} \\
        g &= \frac{a^2 (1 + x) e^{-a x}}{1 + a}

    G and g are the CDF and the density of Lindley(a).

    In plain text:

    ::

        F = G^alpha

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Nadarajah, Bakouch and Tahmasbi (2011). A generalized Lindley distribution. Cited in Afify et
    al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Lindley at alpha = 1.
    """

    parameters = ("alpha", "a")
    _law = chain(g.Exponentiated(a="alpha"), b.Lindley(theta="a"))


class LehmannIILindley(Family):
    r"""Lehmann type II Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G)^b \\
        f(x) &= b g (1 - G)^{b - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        S = (1 - G)^b

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    b : tensor_like of float
        Shape; positive. It multiplies the hazard of G at every age, so above 1 lives are shorter.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Afify et al. (2020). The Weibull Marshall-Olkin Lindley distribution: properties and estimation.
    Journal of Taibah University for Science 14, 192-204.

    Notes
    -----
    A special case or building block in Afify et al. (2020). Special cases: Lindley at b = 1.
    """

    parameters = ("b", "theta")
    _law = chain(g.LehmannII(), b.Lindley())
    _acronyms = ("LTII Lindley",)


class OLLLindley(Family):
    r"""Odd log-logistic Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G^k}{G^k + (1 - G)^k} \\
        f(x) &= \frac{k g [G (1 - G)]^{k - 1}}{[G^k + (1 - G)^k]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        F = G^k / (G^k + (1 - G)^k)

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. It multiplies the log-odds of G. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Al-Babtain et al. (2021). Modeling engineering data using extended power-Lindley distribution:
    Properties and estimation methods. Journal of King Saud University - Science.

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at k = 1.
    """

    parameters = ("k", "theta")
    _law = chain(g.OddLogLogistic(), b.Lindley())
    _acronyms = ("OLL",)


class OLLMOLindley(Family):
    r"""Odd log-logistic Marshall-Olkin Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1}{G_1 + p (1 - G_1)} \\
        f(x) &= \frac{p g_1}{[G_1 + p (1 - G_1)]^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta} \\
        G_1 &= \frac{G^k}{G^k + (1 - G)^k} \\
        g_1 &= \frac{k g [G (1 - G)]^{k - 1}}{[G^k + (1 - G)^k]^2}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        F = G^k / (G^k + p (1 - G)^k)

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. It multiplies the log-odds of G. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G_1 at every age, so above 1 lives
        are longer.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Alizadeh et al. (2017). The odd log-logistic Marshall-Olkin Lindley model for lifetime data.
    Cited in Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: MOLindley at k = 1, and OLLLindley at p = 1.
    """

    parameters = ("k", "p", "theta")
    _law = chain(g.MarshallOlkin(), g.OddLogLogistic(), b.Lindley())
    _acronyms = ("OLLMOL",)


class OddDagumLindley(Family):
    r"""Odd Dagum Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= G_2^b \\
        f(x) &= b g_2 G_2^{b - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta} \\
        G_1 &= \frac{G^k}{G^k + (1 - G)^k} \\
        g_1 &= \frac{k g [G (1 - G)]^{k - 1}}{[G^k + (1 - G)^k]^2} \\
        G_2 &= \frac{G_1}{G_1 + p (1 - G_1)} \\
        g_2 &= \frac{p g_1}{[G_1 + p (1 - G_1)]^2}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        F = (G^k / (G^k + p (1 - G)^k))^b

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. It multiplies the log-odds of G. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G_1 at every age, so above 1 lives
        are longer.
    b : tensor_like of float
        Shape; positive. The power of G_2. A whole number gives the last failure among that many
        units, so above 1 lives are longer.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Afify and Alizadeh (2020). The odd Dagum family of distributions: properties and applications.
    Cited in Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: OLLMOLindley at b = 1, and
    ExponentiatedLindley at k = p = 1.
    """

    parameters = ("k", "p", "b", "theta")
    _law = chain(g.Exponentiated(a="b"), g.MarshallOlkin(), g.OddLogLogistic(), b.Lindley())
    _acronyms = ("ODL",)


class GeneralizedOddBurrIIILindley(Family):
    r"""Generalised odd Burr III Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= G_2^k \\
        f(x) &= k g_2 G_2^{k - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{a x}{1 + a}\right) e^{-a x} \\
        g &= \frac{a^2 (1 + x) e^{-a x}}{1 + a} \\
        G_1 &= G^\alpha \\
        g_1 &= \alpha g G^{\alpha - 1} \\
        G_2 &= \frac{G_1^\beta}{G_1^\beta + (1 - G_1)^\beta} \\
        g_2 &= \frac{\beta g_1 [G_1 (1 - G_1)]^{\beta - 1}}{[G_1^\beta + (1 - G_1)^\beta]^2}

    G and g are the CDF and the density of Lindley(a).

    In plain text:

    ::

        F = (1 + (G^-alpha - 1)^beta)^-k

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.
    beta : tensor_like of float
        Shape; positive. It multiplies the log-odds of G_1. Above 1 that narrows the law about its
        median, and below 1 it widens it.
    k : tensor_like of float
        Shape; positive. The power of G_2. A whole number gives the last failure among that many
        units, so above 1 lives are longer.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Haq, Elgarhy and Hashmi (2019). The generalized odd Burr III family of distributions. Cited in
    Afify et al. (2020).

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
    r"""Extended odd Weibull Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 + \beta r^\alpha)^{-1 / \beta} \\
        f(x) &= \frac{\alpha g r^{\alpha - 1} (1 + \beta r^\alpha)^{-1 / \beta - 1}}{(1 - G)^2}

    where

    .. math::

        G &= 1 - \left(1 + \frac{a x}{1 + a}\right) e^{-a x} \\
        g &= \frac{a^2 (1 + x) e^{-a x}}{1 + a} \\
        r &= \frac{G}{1 - G}

    G and g are the CDF and the density of Lindley(a).

    In plain text:

    ::

        S = (1 + beta (G / (1 - G))^alpha)^(-1 / beta)

    where G is the Lindley(a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The power of the odds r. The larger it is, the narrower is the law.
    beta : tensor_like of float
        Shape; positive. The larger it is, the heavier is the right tail.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Alizadeh et al. (2018). The extended odd Weibull-G family: properties and applications. Cited in
    Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: OLLLindley at beta = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.ExtendedOddWeibull(), b.Lindley(theta="a"))
    _acronyms = ("EOWL",)


class KumaraswamyLindley(Family):
    r"""Kumaraswamy Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - (1 - G^a)^b \\
        f(x) &= a b g G^{a - 1} (1 - G^a)^{b - 1}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        S = (1 - G^a)^b

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the rarer are early failures.
    b : tensor_like of float
        Shape; positive. It multiplies the hazard at every age, so the larger it is, the lighter is
        the right tail.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Merovci and Sharma (2014). The Kumaraswamy-Lindley distribution: properties and applications.
    Cited in Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: LehmannIILindley at a = 1, and
    ExponentiatedLindley at b = 1.
    """

    parameters = ("a", "b", "theta")
    _law = chain(g.Kumaraswamy(), b.Lindley())


class BetaLindley(Family):
    r"""Beta Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= I(G; a, b) \\
        f(x) &= \frac{g G^{a - 1} (1 - G)^{b - 1}}{B(a, b)}

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    G and g are the CDF and the density of Lindley(theta). I is the regularised incomplete beta
    function, and B is the beta function.

    In plain text:

    ::

        F = I_G(a, b)

    where G is the Lindley(theta) CDF, and I is the regularised incomplete beta function.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the lighter is the left tail.
    b : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Merovci and Sharma (2014). The beta-Lindley distribution: properties and applications. Cited in
    Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: LehmannIILindley at a = 1, and
    ExponentiatedLindley at b = 1.
    """

    parameters = ("a", "b", "theta")
    _law = chain(g.Beta(), b.Lindley())


class TransmutedLindley(Family):
    r"""Transmuted Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= G [1 + \lambda (1 - G)] \\
        f(x) &= g [1 + \lambda (1 - 2 G)]

    where

    .. math::

        G &= 1 - \left(1 + \frac{\theta x}{1 + \theta}\right) e^{-\theta x} \\
        g &= \frac{\theta^2 (1 + x) e^{-\theta x}}{1 + \theta}

    G and g are the CDF and the density of Lindley(theta).

    In plain text:

    ::

        F = G (1 + lam (1 - G))

    where G is the Lindley(theta) CDF.

    Parameters
    ----------
    lam : tensor_like of float
        Shape; in [-1, 1]. It moves the law from the later of two failures under G, at -1, to the
        earlier of them, at 1.
    theta : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Merovci (2013). Transmuted Lindley distribution. Cited in Al-Babtain et al. (2021).

    Notes
    -----
    A rival in Al-Babtain et al. (2021). Special cases: Lindley at lam = 0, LehmannIILindley(2) at
    lam = 1, and ExponentiatedLindley(2) at lam = -1.
    """

    parameters = ("lam", "theta")
    _law = chain(g.Transmuted(), b.Lindley())
    _acronyms = ("TL",)


class TransmutedTwoParameterLindley(Family):
    r"""Transmuted two-parameter Lindley distribution.

    The CDF and the density are

    .. math::

        F(x) &= G [1 + \beta (1 - G)] \\
        f(x) &= g [1 + \beta (1 - 2 G)]

    where

    .. math::

        G &= 1 - \left(1 + \frac{\alpha a x}{a + \alpha}\right) e^{-a x} \\
        g &= \frac{a^2 (1 + \alpha x) e^{-a x}}{a + \alpha}

    G and g are the CDF and the density of TwoParameterLindley(alpha, a).

    In plain text:

    ::

        F = G (1 + beta (1 - G))

    where G is the TwoParameterLindley(alpha, a) CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The larger it is, the nearer G is to a gamma law of shape 2.
    beta : tensor_like of float
        Shape; in [-1, 1]. It moves the law from the later of two failures under G, at -1, to the
        earlier of them, at 1.
    a : tensor_like of float
        Rate and shape; positive. The larger it is, the shorter are lives, and the nearer G is to an
        exponential law.

    References
    ----------
    Kemaloglu and Yilmaz (2017). Transmuted two-parameter Lindley distribution. Cited in Afify et
    al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: TwoParameterLindley at beta = 0, and
    TransmutedLindley at alpha = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Transmuted(lam="beta"), b.TwoParameterLindley())
    _acronyms = ("TTL",)

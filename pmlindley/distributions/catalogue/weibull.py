"""The Weibull and inverse Weibull laws, and their extensions."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb, generators as g
from pmlindley.laws.domains import NON_NEGATIVE, UNIT
from pmlindley.laws.law import Series
from pmlindley.laws.steps import Via, chain


class Weibull(Family):
    r"""Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - e^{-(x / \beta)^\alpha} \\
        f(x) &= \frac{\alpha (x / \beta)^{\alpha - 1} e^{-(x / \beta)^\alpha}}{\beta}

    In plain text:

    ::

        S = exp(-(x / beta)^alpha)

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The hazard falls with age if it is below 1, and rises if it is above.
    beta : tensor_like of float
        Scale; positive. The characteristic life, by which 63.2% have failed.

    References
    ----------
    Murthy, Xie and Jiang (2004). Weibull Models. Cited in Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Al-Babtain et al. (2021) and Al Sobhi (2022). Special cases: Exponential at alpha =
    1. It is ``scipy.stats.weibull_min(alpha, scale=beta)``. Many reliability tools swap the two
    letters, and call the shape beta.
    """

    parameters = ("alpha", "beta")
    _law = b.Weibull()
    _acronyms = ("W",)


class ExponentiatedWeibull(Family):
    r"""Exponentiated Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= G^a \\
        f(x) &= a g G^{a - 1}

    where

    .. math::

        G &= 1 - e^{-\alpha x^\beta} \\
        g &= \alpha \beta x^{\beta - 1} e^{-\alpha x^\beta}

    G and g are the CDF and the density of a Weibull law.

    In plain text:

    ::

        F = (1 - exp(-alpha x^beta))^a

    Parameters
    ----------
    alpha : tensor_like of float
        Rate of x^beta; positive. The larger it is, the shorter are lives.
    beta : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.
    a : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.

    References
    ----------
    Mudholkar and Srivastava (1993). Exponentiated Weibull family for analyzing bathtub failure-rate
    data. Cited in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull at a = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Exponentiated(), b.HazardWeibull(c="alpha", k="beta"))
    _acronyms = ("EW",)


class AlphaLogTransformedWeibull(Family):
    r"""Alpha logarithmic transformed Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \frac{\log(\alpha - (\alpha - 1) G)}{\log(\alpha)} \\
        f(x) &= \frac{(\alpha - 1) g}{[\alpha - (\alpha - 1) G] \log(\alpha)}

    where

    .. math::

        G &= 1 - e^{-a x^\beta} \\
        g &= a \beta x^{\beta - 1} e^{-a x^\beta}

    G and g are the CDF and the density of a Weibull law.

    In plain text:

    ::

        F = -log(1 - (1 - 1 / alpha) G) / log(alpha)

    where G = 1 - exp(-a x^beta).

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. Above 1 it moves weight to late failures, and below 1 to early ones. At 1
        the formulas stand for their limits, G and g.
    beta : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.
    a : tensor_like of float
        Rate of x^beta; positive. The larger it is, the shorter are lives.

    References
    ----------
    Nassar et al. (2018). A new extension of Weibull distribution: properties and different methods
    of estimation. Cited in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull at alpha = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.AlphaLog(), b.HazardWeibull(c="a", k="beta"))
    _acronyms = ("ALTW",)


class ComplementaryWeibullGeometric(Family):
    r"""Complementary Weibull-geometric distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{\alpha G}{1 - (1 - \alpha) G} \\
        f(x) &= \frac{\alpha g}{[1 - (1 - \alpha) G]^2}

    where

    .. math::

        G &= 1 - e^{-(a x)^\beta} \\
        g &= \beta a (a x)^{\beta - 1} e^{-(a x)^\beta}

    G and g are the CDF and the density of a Weibull law.

    In plain text:

    ::

        F = alpha G / (alpha G + 1 - G)

    where G = 1 - exp(-(a x)^beta).

    Parameters
    ----------
    alpha : tensor_like of float
        Tilt; in (0, 1). It multiplies the odds of failure under G at every age, so the smaller it
        is, the longer are lives.
    beta : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.
    a : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.

    References
    ----------
    Tojeiro et al. (2014). The complementary Weibull geometric distribution. Cited in Afify et al.
    (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull as alpha goes to 1. It is
    MarshallOlkin(Weibull) with p > 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(
        g.MarshallOlkin(p=Via("alpha", UNIT, "1 / {}", lambda alpha: 1 / alpha)),
        b.RateWeibull(rate="a", k="beta"),
    )
    _acronyms = ("CWGc",)


class WeibullPoisson(Family):
    r"""Weibull-Poisson distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{1 - e^{-a G}}{1 - e^{-a}} \\
        f(x) &= \frac{a g e^{-a G}}{1 - e^{-a}}

    where

    .. math::

        G &= 1 - e^{-\beta x^\alpha} \\
        g &= \beta \alpha x^{\alpha - 1} e^{-\beta x^\alpha}

    G and g are the CDF and the density of a Weibull law.

    In plain text:

    ::

        F = (1 - exp(-a G)) / (1 - exp(-a))

    where G = 1 - exp(-beta x^alpha).

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.
    beta : tensor_like of float
        Rate of x^alpha; positive. The larger it is, the shorter are lives.
    a : tensor_like of float
        Shape; positive. A unit fails at the first of its flaws, each with the law G. Their number
        is Poisson with this mean, given that it is not 0.

    References
    ----------
    Lu and Shi (2012). A new compounding life distribution: the Weibull-Poisson distribution. Cited
    in Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: Weibull as a goes to 0, and again as it grows.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.Poisson(), b.HazardWeibull(c="beta", k="alpha"))
    _acronyms = ("WPo",)


class TransmutedWeibull(Family):
    r"""Transmuted Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= G [1 + \lambda (1 - G)] \\
        f(x) &= g [1 + \lambda (1 - 2 G)]

    where

    .. math::

        G &= 1 - e^{-(x / \beta)^\alpha} \\
        g &= \frac{\alpha (x / \beta)^{\alpha - 1} e^{-(x / \beta)^\alpha}}{\beta}

    G and g are the CDF and the density of Weibull(alpha, beta).

    In plain text:

    ::

        F = G (1 + lam (1 - G))

    where G is the Weibull(alpha, beta) CDF.

    Parameters
    ----------
    lam : tensor_like of float
        Shape; in [-1, 1]. It moves the law from the later of two failures under G, at -1, to the
        earlier of them, at 1.
    alpha : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.
    beta : tensor_like of float
        Scale; positive. Every quantile is proportional to it.

    References
    ----------
    Aryal and Tsokos (2011). Transmuted Weibull distribution. Cited in Al Sobhi (2022).

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: Weibull at lam = 0 and, with another scale, at lam =
    1.
    """

    parameters = ("lam", "alpha", "beta")
    _law = chain(g.Transmuted(), b.Weibull())
    _acronyms = ("TW",)


class ModifiedWeibull(Family):
    r"""Modified (additive) Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - e^{-\lambda x - \beta x^k} \\
        f(x) &= (\lambda + \beta k x^{k - 1}) e^{-\lambda x - \beta x^k}

    In plain text:

    ::

        S = exp(-lam x - beta x^k)

    Parameters
    ----------
    lam : tensor_like of float
        Rate; zero or positive. The constant part of the hazard.
    beta : tensor_like of float
        Rate of x^k; positive. It multiplies the part of the hazard that changes with age.
    k : tensor_like of float
        Shape; positive. That part falls with age if this is below 1, and rises if it is above.

    References
    ----------
    Al Sobhi (2022). The extended Weibull distribution with its properties, estimation and modeling
    skewed data. Journal of King Saud University - Science.

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: Weibull at lam = 0. At k = 1 only lam + beta is
    identified. The likelihood is unbounded through a hazard spike at the largest observation.
    """

    parameters = ("lam", "beta", "k")
    _law = Series(b.Exponential(lam=Via("lam", NON_NEGATIVE)), b.HazardWeibull(c="beta"))
    _acronyms = ("MW",)


class TransmutedExponentialWeibull(Family):
    r"""Transmuted exponential-Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= G [1 + a (1 - G)] \\
        f(x) &= g [1 + a (1 - 2 G)]

    where

    .. math::

        G &= 1 - e^{-\lambda x - \beta x^k} \\
        g &= (\lambda + \beta k x^{k - 1}) e^{-\lambda x - \beta x^k}

    G and g are the CDF and the density of ModifiedWeibull(lam, beta, k).

    In plain text:

    ::

        F = G (1 + a (1 - G))

    where G is the ModifiedWeibull(lam, beta, k) CDF.

    Parameters
    ----------
    a : tensor_like of float
        Shape; in [-1, 1]. It moves the law from the later of two failures under G, at -1, to the
        earlier of them, at 1.
    lam : tensor_like of float
        Rate; zero or positive. The constant part of the hazard of G.
    beta : tensor_like of float
        Rate of x^k; positive. It multiplies the part of the hazard of G that changes with age.
    k : tensor_like of float
        Shape; positive. That part falls with age if this is below 1, and rises if it is above.

    References
    ----------
    Saboor, Kamal and Ahmad (2015). The transmuted exponential-Weibull distribution with
    applications. Cited in Al Sobhi (2022).

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: ModifiedWeibull at a = 0, and TransmutedWeibull at
    lam = 0. At k = 1 only lam + beta is identified. The likelihood is unbounded through a hazard
    spike at the largest observation.
    """

    parameters = ("a", "lam", "beta", "k")
    _law = chain(
        g.Transmuted(lam="a"),
        Series(b.Exponential(lam=Via("lam", NON_NEGATIVE)), b.HazardWeibull(c="beta")),
    )
    _acronyms = ("TExW",)


class GammaWeibull(Family):
    r"""Gamma-Weibull (Stacy's generalised gamma) distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - Q(s, \theta x^k) \\
        f(x) &= \frac{k \theta^s x^{k + \xi - 1} e^{-\theta x^k}}{\Gamma(s)}

    where

    .. math::

        s &= 1 + \xi / k

    Q is the regularised upper incomplete gamma function.

    In plain text:

    ::

        S = Q(1 + xi / k, theta x^k)

    where Q is the regularised upper incomplete gamma function.

    Parameters
    ----------
    theta : tensor_like of float
        Rate of x^k; positive. The larger it is, the shorter are lives.
    k : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the lighter is the right tail.
    xi : tensor_like of float
        Shape; with xi > -k. The larger it is, the rarer are early failures.

    References
    ----------
    Provost, Saboor and Ahmad (2011). The gamma-Weibull distribution. Cited in Al Sobhi (2022).

    Notes
    -----
    A rival in Al Sobhi (2022). Special cases: Weibull at xi = 0, and Gamma at k = 1.
    """

    parameters = ("theta", "k", "xi")
    _law = gb.GammaWeibull()
    _acronyms = ("GW",)


class BetaGeneralizedWeibull(Family):
    r"""Beta generalised Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= I(G_1; a, b) \\
        f(x) &= \frac{g_1 G_1^{a - 1} (1 - G_1)^{b - 1}}{B(a, b)}

    where

    .. math::

        G &= 1 - e^{-(\lambda x)^\beta} \\
        g &= \beta \lambda (\lambda x)^{\beta - 1} e^{-(\lambda x)^\beta} \\
        G_1 &= G^\alpha \\
        g_1 &= \alpha g G^{\alpha - 1}

    G and g are the CDF and the density of a Weibull law. I is the regularised incomplete beta
    function, and B is the beta function.

    In plain text:

    ::

        F = I_G(a, b)

    where G = (1 - exp(-(lam x)^beta))^alpha, and I is the regularised incomplete beta function.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the lighter is the left tail.
    b : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.
    alpha : tensor_like of float
        Shape; positive. The power of G. A whole number gives the last failure among that many
        units, so above 1 lives are longer.
    lam : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.
    beta : tensor_like of float
        Shape; positive. The hazard of G falls with age if it is below 1, and rises if it is above.

    References
    ----------
    Singla, Jain and Sharma (2012). The beta generalized Weibull distribution: properties and
    applications. Cited in Moradi and Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023). Special cases: ExponentiatedWeibull at b = 1,
    where only a alpha is identified.
    """

    parameters = ("a", "b", "alpha", "lam", "beta")
    _law = chain(g.Beta(), g.Exponentiated(a="alpha"), b.RateWeibull(rate="lam", k="beta"))
    _acronyms = ("BGW",)


class InverseWeibull(Family):
    r"""Inverse Weibull (Fréchet) distribution.

    The CDF and the density are

    .. math::

        F(x) &= e^{-(\beta / x)^\alpha} \\
        f(x) &= \frac{\alpha (\beta / x)^\alpha e^{-(\beta / x)^\alpha}}{x}

    In plain text:

    ::

        F = exp(-(beta / x)^alpha)

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The larger it is, the narrower is the law. Only the moments of a lower
        order are finite.
    beta : tensor_like of float
        Scale; positive. Every quantile is proportional to it.

    References
    ----------
    Afify et al. (2020). The Weibull Marshall-Olkin Lindley distribution: properties and estimation.
    Journal of Taibah University for Science 14, 192-204.

    Notes
    -----
    A special case or building block in Afify et al. (2020) and Al Sobhi (2022). It is
    ``scipy.stats.invweibull(alpha, scale=beta)``.
    """

    parameters = ("alpha", "beta")
    _law = b.InverseWeibull()


class FrechetWeibull(Family):
    r"""Fréchet-Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= e^{-y} \\
        f(x) &= \frac{\alpha k y e^{-y}}{x}

    where

    .. math::

        y &= \beta^\alpha (\lambda / x)^{\alpha k}

    In plain text:

    ::

        F = exp(-beta^alpha (lam / x)^(alpha k))

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The larger alpha k is, the narrower is the law.
    beta : tensor_like of float
        Scale of x^k; positive. The larger it is, the longer are lives.
    lam : tensor_like of float
        Scale; positive. Every quantile is proportional to it.
    k : tensor_like of float
        Shape; positive. Only the moments of an order below alpha k are finite.

    References
    ----------
    Teamah, Elbanna and Gemeay (2020). Fréchet-Weibull distribution with applications to earthquakes
    data sets. Cited in Al Sobhi (2022).

    Notes
    -----
    A rival in Al Sobhi (2022). It is InverseWeibull(alpha k, lam beta^(1 / k)). Four parameters
    describe a two-parameter law, so no data can identify them.
    """

    parameters = ("alpha", "beta", "lam", "k")
    _law = b.FrechetWeibull()
    _acronyms = ("FW",)


class AlphaPowerInverseWeibull(Family):
    r"""Alpha power inverse Weibull distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{\alpha^G - 1}{\alpha - 1} \\
        f(x) &= \frac{g \alpha^G \log(\alpha)}{\alpha - 1}

    where

    .. math::

        G &= e^{-a x^{-\beta}} \\
        g &= a \beta x^{-\beta - 1} e^{-a x^{-\beta}}

    G and g are the CDF and the density of an inverse Weibull law.

    In plain text:

    ::

        F = (alpha^G - 1) / (alpha - 1)

    where G = exp(-a x^-beta).

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. Above 1 it moves weight to late failures, and below 1 to early ones. At 1
        the formulas stand for their limits, G and g.
    beta : tensor_like of float
        Shape; positive. The power of the time. The larger it is, the narrower is the law.
    a : tensor_like of float
        Scale of x^beta; positive. The larger it is, the longer are lives.

    References
    ----------
    Basheer (2019). Alpha power inverse Weibull distribution with reliability application. Cited in
    Afify et al. (2020).

    Notes
    -----
    A rival in Afify et al. (2020). Special cases: InverseWeibull at alpha = 1.
    """

    parameters = ("alpha", "beta", "a")
    _law = chain(g.AlphaPower(), b.HazardInverseWeibull(c="a", k="beta"))
    _acronyms = ("APIW",)


class OLLLExponential(Family):
    r"""Odd log-logistic Lindley-exponential distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1^\alpha}{G_1^\alpha + (1 - G_1)^\alpha} \\
        f(x) &= \frac{\alpha g_1 [G_1 (1 - G_1)]^{\alpha - 1}}{[G_1^\alpha + (1 - G_1)^\alpha]^2}

    where

    .. math::

        G &= 1 - e^{-\lambda x} \\
        g &= \lambda e^{-\lambda x} \\
        r &= \frac{G}{1 - G} \\
        G_1 &= 1 - \left(1 + \frac{\theta r}{1 + \theta}\right) e^{-\theta r} \\
        g_1 &= \frac{\theta^2 g e^{-\theta r}}{(1 + \theta) (1 - G)^3}

    G and g are the CDF and the density of Exponential(lam).

    In plain text:

    ::

        F = G^alpha / (G^alpha + (1 - G)^alpha)

    where G is the Lindley(theta) CDF at exp(lam x) - 1.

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

    References
    ----------
    Al Sobhi (2022). The extended Weibull distribution with its properties, estimation and modeling
    skewed data. Journal of King Saud University - Science.

    Notes
    -----
    A special case or building block in Al Sobhi (2022). It is OLLLWeibull at beta = 1.
    """

    parameters = ("alpha", "theta", "lam")
    _law = chain(g.OddLogLogistic(k="alpha"), g.OddLindley(), b.Exponential())


class OLLLRayleigh(Family):
    r"""Odd log-logistic Lindley-Rayleigh distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{G_1^\alpha}{G_1^\alpha + (1 - G_1)^\alpha} \\
        f(x) &= \frac{\alpha g_1 [G_1 (1 - G_1)]^{\alpha - 1}}{[G_1^\alpha + (1 - G_1)^\alpha]^2}

    where

    .. math::

        G &= 1 - e^{-(\lambda x)^2} \\
        g &= 2 \lambda^2 x e^{-(\lambda x)^2} \\
        r &= \frac{G}{1 - G} \\
        G_1 &= 1 - \left(1 + \frac{\theta r}{1 + \theta}\right) e^{-\theta r} \\
        g_1 &= \frac{\theta^2 g e^{-\theta r}}{(1 + \theta) (1 - G)^3}

    G and g are the CDF and the density of a Weibull law.

    In plain text:

    ::

        F = G^alpha / (G^alpha + (1 - G)^alpha)

    where G is the Lindley(theta) CDF at exp((lam x)^2) - 1.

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

    References
    ----------
    Al Sobhi (2022). The extended Weibull distribution with its properties, estimation and modeling
    skewed data. Journal of King Saud University - Science.

    Notes
    -----
    A special case or building block in Al Sobhi (2022). It is OLLLWeibull at beta = 2.
    """

    parameters = ("alpha", "theta", "lam")
    _law = chain(g.OddLogLogistic(k="alpha"), g.OddLindley(), b.RateWeibull(rate="lam", k=2.0))

"""The families on the whole real line."""

from pmlindley.distributions.family import Family
from pmlindley.laws import generators as g, real_baselines as rb
from pmlindley.laws.steps import chain


class Normal(Family):
    r"""Normal distribution, on the whole real line.

    The CDF and the density are

    .. math::

        F(x) &= \Phi(z) \\
        f(x) &= \frac{\phi(z)}{\sigma}

    where

    .. math::

        z &= \frac{x - \mu}{\sigma}

    :math:`\Phi` and :math:`\phi` are the standard normal CDF and density.

    In plain text:

    ::

        F = Phi((x - mu) / sigma)

    where Phi is the standard normal CDF.

    Parameters
    ----------
    mu : tensor_like of float
        Location; any real number. The mean.
    sigma : tensor_like of float
        Scale; positive. The standard deviation.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.norm``.

    Notes
    -----
    The parameters are those of pm.Normal. It is ``scipy.stats.norm(mu, sigma)``.
    """

    parameters = ("mu", "sigma")
    _law = rb.Normal()


class Logistic(Family):
    r"""Logistic distribution, on the whole real line.

    The CDF and the density are

    .. math::

        F(x) &= \frac{1}{1 + e^{-z}} \\
        f(x) &= \frac{e^{-z}}{s (1 + e^{-z})^2}

    where

    .. math::

        z &= \frac{x - \mu}{s}

    In plain text:

    ::

        F = 1 / (1 + exp(-(x - mu) / s))

    Parameters
    ----------
    mu : tensor_like of float
        Location; any real number. The mean and the median.
    s : tensor_like of float
        Scale; positive. It stretches the law about mu.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.logistic``.

    Notes
    -----
    The parameters are those of pm.Logistic. It is ``scipy.stats.logistic(mu, s)``.
    """

    parameters = ("mu", "s")
    _law = rb.Logistic(sigma="s")


class SmallestExtremeValue(Family):
    r"""Smallest extreme value distribution, on the whole real line.

    The CDF and the density are

    .. math::

        F(x) &= 1 - \exp(-e^{z}) \\
        f(x) &= \frac{\exp(z - e^{z})}{\sigma}

    where

    .. math::

        z &= \frac{x - \mu}{\sigma}

    In plain text:

    ::

        S = exp(-exp((x - mu) / sigma))

    Parameters
    ----------
    mu : tensor_like of float
        Location; any real number. The mode, which is also the 63.2% quantile.
    sigma : tensor_like of float
        Scale; positive. It stretches the law about mu.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.gumbel_l``.

    Notes
    -----
    The law of the log of a Weibull time, and the mirror image of pm.Gumbel. It is
    ``scipy.stats.gumbel_l(mu, sigma)``.
    """

    parameters = ("mu", "sigma")
    _law = rb.SmallestExtremeValue()


class BetaMONormal(Family):
    r"""Beta Marshall-Olkin normal distribution, on the whole real line.

    The CDF and the density are

    .. math::

        F(x) &= I(G_1; a, b) \\
        f(x) &= \frac{g_1 G_1^{a - 1} (1 - G_1)^{b - 1}}{B(a, b)}

    where

    .. math::

        z &= \frac{x - \mu}{\sigma} \\
        G &= \Phi(z) \\
        g &= \frac{\phi(z)}{\sigma} \\
        G_1 &= \frac{G}{G + p (1 - G)} \\
        g_1 &= \frac{p g}{[G + p (1 - G)]^2}

    G and g are the CDF and the density of Normal(mu, sigma). I is the regularised incomplete beta
    function, B is the beta function, and :math:`\Phi` and :math:`\phi` are the standard normal CDF
    and density.

    In plain text:

    ::

        F = I(G / (G + p (1 - G)); a, b)

    where G is the Normal(mu, sigma) CDF, and I the regularised incomplete beta function.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the lighter is the left tail.
    b : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail.
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G at every age, so above 1 lives
        are longer.
    mu : tensor_like of float
        Location; any real number. The mean of G.
    sigma : tensor_like of float
        Scale; positive. The standard deviation of G.

    References
    ----------
    Alizadeh et al. (2015). The beta Marshall-Olkin family of distributions. Cited in Moradi and
    Shokooh Ghazani (2023).

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023), whose c is p. Unconfirmed: the printed estimates
    do not give the printed likelihood. Special cases: Normal at a = b = p = 1.
    """

    parameters = ("a", "b", "p", "mu", "sigma")
    _law = chain(g.Beta(), g.MarshallOlkin(), rb.Normal())
    _acronyms = ("BMON",)

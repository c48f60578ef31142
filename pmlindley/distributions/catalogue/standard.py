"""The standard rivals, parameterised as in PyMC and PreliZ, or else as by their authors."""

from types import MappingProxyType

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb, standard_baselines as sb


class Exponential(Family):
    r"""Exponential distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - e^{-\lambda x} \\
        f(x) &= \lambda e^{-\lambda x}

    In plain text:

    ::

        S = exp(-lam x)

    Parameters
    ----------
    lam : tensor_like of float
        Rate; positive. The hazard, which is constant, and the reciprocal of the mean.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.expon``.

    Notes
    -----
    It is ``scipy.stats.expon(scale=1 / lam)``.
    """

    parameters = ("lam",)
    _law = b.Exponential()


class Gamma(Family):
    r"""Gamma distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - Q(\alpha, \beta x) \\
        f(x) &= \frac{\beta^\alpha x^{\alpha - 1} e^{-\beta x}}{\Gamma(\alpha)}

    where Q is the regularised upper incomplete gamma function.

    In plain text:

    ::

        S = Q(alpha, beta x)

    where Q is the regularised upper incomplete gamma function.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The hazard falls with age if it is below 1, and rises if it is above.
    beta : tensor_like of float
        Rate; positive. Every quantile is inversely proportional to it.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.gamma``.

    Notes
    -----
    Special cases: Exponential at alpha = 1. It is ``scipy.stats.gamma(alpha, scale=1 / beta)``.
    """

    parameters = ("alpha", "beta")
    _law = gb.Gamma()


class LogNormal(Family):
    r"""Log-normal distribution.

    The CDF and the density are

    .. math::

        F(x) &= \Phi(z) \\
        f(x) &= \frac{\phi(z)}{\sigma x}

    where

    .. math::

        z &= \frac{\log(x) - \mu}{\sigma}

    :math:`\Phi` and :math:`\phi` are the standard normal CDF and density.

    In plain text:

    ::

        F = Phi((log x - mu) / sigma)

    where Phi is the standard normal CDF.

    Parameters
    ----------
    mu : tensor_like of float
        Log scale; any real number. The mean of the log time, which is the log of the median.
    sigma : tensor_like of float
        Shape; positive. The standard deviation of the log time.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.lognorm``.

    Notes
    -----
    It is ``scipy.stats.lognorm(sigma, scale=exp(mu))``.
    """

    parameters = ("mu", "sigma")
    _law = b.LogNormal()


class LogLogistic(Family):
    r"""Log-logistic distribution.

    The CDF and the density are

    .. math::

        F(x) &= \frac{y}{1 + y} \\
        f(x) &= \frac{\beta y}{x (1 + y)^2}

    where

    .. math::

        y &= (x / \alpha)^\beta

    In plain text:

    ::

        S = 1 / (1 + (x / alpha)^beta)

    Parameters
    ----------
    alpha : tensor_like of float
        Scale; positive. The median.
    beta : tensor_like of float
        Shape; positive. Up to 1 the hazard falls with age. Above 1 it rises and then falls.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.fisk``.

    Notes
    -----
    It is ``scipy.stats.fisk(beta, scale=alpha)``.
    """

    parameters = ("alpha", "beta")
    _law = b.LogLogistic()


class GeneralizedGamma(Family):
    r"""Generalized gamma distribution.

    For q > 0, the CDF and the density are

    .. math::

        F(x) &= 1 - Q(s, y) \\
        f(x) &= \frac{q y^s e^{-y}}{\sigma x \Gamma(s)}

    where

    .. math::

        s &= 1 / q^2 \\
        y &= s e^{q (\log(x) - \mu) / \sigma}

    Q is the regularised upper incomplete gamma function. For q < 0 the CDF is Q(s, y), and the
    density changes its sign.

    In plain text:

    ::

        S = Q(s, s exp(q w)) for q > 0, and F is that for q < 0

    where w = (log x - mu) / sigma, s = 1 / q^2, and Q is the regularised upper incomplete gamma
    function.

    Parameters
    ----------
    mu : tensor_like of float
        Log scale; any real number. Every quantile is proportional to its exponential.
    sigma : tensor_like of float
        Shape; positive. The spread of the log time.
    q : tensor_like of float
        Shape; any real number. Above 0 it skews the log time to the left, and below 0 to the right.

    References
    ----------
    Prentice (1974). A log gamma model and its maximum likelihood estimation. Biometrika 61.

    Notes
    -----
    In the parameters of Prentice (1974). Special cases: LogNormal at q = 0, through which the law
    is smooth, Weibull at q = 1, InverseWeibull at q = -1, and Gamma at q = sigma.
    """

    parameters = ("mu", "sigma", "q")
    _law = sb.GeneralizedGamma()


class GeneralizedF(Family):
    r"""Generalized F distribution.

    The CDF and the density are

    .. math::

        F(x) &= I\left(\frac{y}{1 + y}; s_1, s_2\right) \\
        f(x) &= \frac{d y^{s_1}}{\sigma x (1 + y)^{s_1 + s_2} B(s_1, s_2)}

    where

    .. math::

        d &= \sqrt{q^2 + 2 p} \\
        s_1 &= \frac{2}{d^2 + q d} \\
        s_2 &= \frac{2}{d^2 - q d} \\
        y &= \frac{s_1 e^{d (\log(x) - \mu) / \sigma}}{s_2}

    I is the regularised incomplete beta function, and B is the beta function.

    In plain text:

    ::

        F = I(1 / (1 + exp(-d w) s2 / s1); s1, s2)

    where w = (log x - mu) / sigma, d = sqrt(q^2 + 2 p), s1 = 2 / (d^2 + q d), s2 = 2 / (d^2 - q d),
    and I is the regularised incomplete beta function.

    Parameters
    ----------
    mu : tensor_like of float
        Log scale; any real number. Every quantile is proportional to its exponential.
    sigma : tensor_like of float
        Shape; positive. The spread of the log time.
    q : tensor_like of float
        Shape; any real number. Above 0 it skews the log time to the left, and below 0 to the right.
    p : tensor_like of float
        Shape; positive. The larger it is, the heavier are both tails of the log time.

    References
    ----------
    Prentice (1975). Discrimination among some parametric models. Biometrika 62.

    Notes
    -----
    In the parameters of Prentice (1975). It is LogLogistic at q = 0 and p = 1, and tends to
    GeneralizedGamma as p goes to 0.
    """

    parameters = ("mu", "sigma", "q", "p")
    _law = sb.GeneralizedF()


class Gompertz(Family):
    r"""Gompertz distribution.

    The CDF and the density are

    .. math::

        F(x) &= 1 - e^{-H} \\
        f(x) &= \mathrm{rate} \, e^{\mathrm{shape} \, x - H}

    where

    .. math::

        H &= \frac{\mathrm{rate} \, (e^{\mathrm{shape} \, x} - 1)}{\mathrm{shape}}

    In plain text:

    ::

        S = exp(-rate (exp(shape x) - 1) / shape)

    Parameters
    ----------
    shape : tensor_like of float
        Ageing rate; any real number. The growth of the log hazard in a unit of time.
    rate : tensor_like of float
        Rate; positive. The hazard at 0.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.gompertz``.

    Notes
    -----
    It is Exponential at shape = 0, through which the law is smooth. Below 0, a share exp(rate /
    shape) never fails. In PyMC, the keyword shape is this parameter: give the shape of the variable
    as size or dims. For shape > 0 it is ``scipy.stats.gompertz(rate / shape, scale=1 / shape)``.
    """

    parameters = ("shape", "rate")
    _law = sb.Gompertz()


class InverseGaussian(Family):
    r"""Inverse Gaussian, or Wald, distribution.

    The CDF and the density are

    .. math::

        F(x) &= \Phi(r (x / \mu - 1)) + e^{2 \lambda / \mu} \Phi(-r (x / \mu + 1)) \\
        f(x) &= \frac{r \phi(r (x / \mu - 1))}{x}

    where

    .. math::

        r &= \sqrt{\lambda / x}

    :math:`\Phi` and :math:`\phi` are the standard normal CDF and density.

    In plain text:

    ::

        F = Phi(r (x / mu - 1)) + exp(2 lam / mu) Phi(-r (x / mu + 1))

    where r = sqrt(lam / x), and Phi is the standard normal CDF.

    Parameters
    ----------
    mu : tensor_like of float
        Mean; positive. The mean of the time.
    lam : tensor_like of float
        Shape; positive. The variance is mu^3 / lam. Though called a shape, it has the unit of time.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.invgauss``.

    Notes
    -----
    The parameters are those of pm.Wald. It is ``scipy.stats.invgauss(mu / lam, scale=lam)``.
    """

    parameters = ("mu", "lam")
    roles = MappingProxyType({"mu": "mean", "lam": "shape"})
    _law = sb.InverseGaussian()


class BirnbaumSaunders(Family):
    r"""Birnbaum-Saunders, or fatigue life, distribution.

    The CDF and the density are

    .. math::

        F(x) &= \Phi(z) \\
        f(x) &= \frac{(\sqrt{x / \beta} + \sqrt{\beta / x}) \phi(z)}{2 \alpha x}

    where

    .. math::

        z &= \frac{\sqrt{x / \beta} - \sqrt{\beta / x}}{\alpha}

    :math:`\Phi` and :math:`\phi` are the standard normal CDF and density.

    In plain text:

    ::

        F = Phi((sqrt(x / beta) - sqrt(beta / x)) / alpha)

    where Phi is the standard normal CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. The larger it is, the wider and the more skewed is the law.
    beta : tensor_like of float
        Scale; positive. The median.

    References
    ----------
    SciPy's reference guide, ``scipy.stats.fatiguelife``.

    Notes
    -----
    It is ``scipy.stats.fatiguelife(alpha, scale=beta)``.
    """

    parameters = ("alpha", "beta")
    _law = sb.BirnbaumSaunders()

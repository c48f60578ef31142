"""The standard rivals, parameterised as in PyMC and PreliZ, or else as by their authors."""

from types import MappingProxyType

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb, standard_baselines as sb


class Exponential(Family):
    """Exponential distribution.

    ::

        S = exp(-lam x)

    Parameters
    ----------
    lam : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A standard rival, not in the papers' tables.
    """

    parameters = ("lam",)
    _law = b.Exponential()


class Gamma(Family):
    """Gamma distribution.

    ::

        S = Q(alpha, beta x)

    where Q is the regularised upper incomplete gamma function.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive; sets the size of x.

    Notes
    -----
    A standard rival, not in the papers' tables. Special cases: Exponential at alpha = 1.
    """

    parameters = ("alpha", "beta")
    _law = gb.Gamma()


class LogNormal(Family):
    """Log-normal distribution.

    ::

        F = Phi((log x - mu) / sigma)

    where Phi is the standard normal CDF.

    Parameters
    ----------
    mu : tensor_like of float
        Any real number; sets the size of x.
    sigma : tensor_like of float
        Positive.

    Notes
    -----
    A standard rival, not in the papers' tables.
    """

    parameters = ("mu", "sigma")
    _law = b.LogNormal()


class LogLogistic(Family):
    """Log-logistic distribution.

    ::

        S = 1 / (1 + (x / alpha)^beta)

    Parameters
    ----------
    alpha : tensor_like of float
        Positive; sets the size of x.
    beta : tensor_like of float
        Positive.

    Notes
    -----
    A standard rival, not in the papers' tables.
    """

    parameters = ("alpha", "beta")
    _law = b.LogLogistic()


class GeneralizedGamma(Family):
    """Generalized gamma distribution.

    ::

        S = Q(s, s exp(q w)) for q > 0, and F is that for q < 0

    where w = (log x - mu) / sigma, s = 1 / q^2, and Q is the regularised upper incomplete gamma
    function.

    Parameters
    ----------
    mu : tensor_like of float
        Any real number; sets the size of x.
    sigma : tensor_like of float
        Positive.
    q : tensor_like of float
        Any real number.

    Notes
    -----
    In the parameters of Prentice (1974). Special cases: LogNormal at q = 0, through which the law
    is smooth, Weibull at q = 1, InverseWeibull at q = -1, and Gamma at q = sigma.
    """

    parameters = ("mu", "sigma", "q")
    _law = sb.GeneralizedGamma()


class GeneralizedF(Family):
    """Generalized F distribution.

    ::

        F = I(1 / (1 + exp(-d w) s2 / s1); s1, s2)

    where w = (log x - mu) / sigma, d = sqrt(q^2 + 2 p), s1 = 2 / (d^2 + q d), s2 = 2 / (d^2 - q d),
    and I is the regularised incomplete beta function.

    Parameters
    ----------
    mu : tensor_like of float
        Any real number; sets the size of x.
    sigma, p : tensor_like of float
        Positive.
    q : tensor_like of float
        Any real number.

    Notes
    -----
    In the parameters of Prentice (1975). It is LogLogistic at q = 0 and p = 1, and tends to
    GeneralizedGamma as p goes to 0.
    """

    parameters = ("mu", "sigma", "q", "p")
    _law = sb.GeneralizedF()


class Gompertz(Family):
    """Gompertz distribution.

    ::

        S = exp(-rate (exp(shape x) - 1) / shape)

    Parameters
    ----------
    shape : tensor_like of float
        Any real number: the growth of the log hazard in a unit of time.
    rate : tensor_like of float
        Positive: the hazard at 0.

    Notes
    -----
    It is Exponential at shape = 0, through which the law is smooth. Below 0, a share
    exp(rate / shape) never fails. In PyMC, the keyword shape is this parameter: give the shape of
    the variable as size or dims.
    """

    parameters = ("shape", "rate")
    _law = sb.Gompertz()


class InverseGaussian(Family):
    """Inverse Gaussian, or Wald, distribution.

    ::

        F = Phi(r (x / mu - 1)) + exp(2 lam / mu) Phi(-r (x / mu + 1))

    where r = sqrt(lam / x), and Phi is the standard normal CDF.

    Parameters
    ----------
    mu : tensor_like of float
        Positive: the mean.
    lam : tensor_like of float
        Positive.

    Notes
    -----
    The parameters are those of pm.Wald.
    """

    parameters = ("mu", "lam")
    roles = MappingProxyType({"mu": "mean", "lam": "shape"})
    _law = sb.InverseGaussian()


class BirnbaumSaunders(Family):
    """Birnbaum-Saunders, or fatigue life, distribution.

    ::

        F = Phi((sqrt(x / beta) - sqrt(beta / x)) / alpha)

    where Phi is the standard normal CDF.

    Parameters
    ----------
    alpha : tensor_like of float
        Positive.
    beta : tensor_like of float
        Positive: the median.

    Notes
    -----
    A standard rival, not in the papers' tables.
    """

    parameters = ("alpha", "beta")
    _law = sb.BirnbaumSaunders()

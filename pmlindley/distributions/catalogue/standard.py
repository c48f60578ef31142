"""The standard rivals, parameterised as in PyMC and PreliZ."""

from pmlindley.distributions.family import Family
from pmlindley.laws import baselines as b, gamma_baselines as gb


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

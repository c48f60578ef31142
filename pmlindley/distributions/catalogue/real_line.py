"""The families on the whole real line."""

from pmlindley.distributions.family import Family
from pmlindley.laws import generators as g, real_baselines as rb
from pmlindley.laws.steps import chain


class Normal(Family):
    """Normal distribution, on the whole real line.

    ::

        F = Phi((x - mu) / sigma)

    where Phi is the standard normal CDF.

    Parameters
    ----------
    mu : tensor_like of float
        Any real number.
    sigma : tensor_like of float
        Positive.

    Notes
    -----
    The parameters are those of pm.Normal.
    """

    parameters = ("mu", "sigma")
    _law = rb.Normal()


class Logistic(Family):
    """Logistic distribution, on the whole real line.

    ::

        F = 1 / (1 + exp(-(x - mu) / s))

    Parameters
    ----------
    mu : tensor_like of float
        Any real number.
    s : tensor_like of float
        Positive.

    Notes
    -----
    The parameters are those of pm.Logistic.
    """

    parameters = ("mu", "s")
    _law = rb.Logistic(sigma="s")


class SmallestExtremeValue(Family):
    """Smallest extreme value distribution, on the whole real line.

    ::

        S = exp(-exp((x - mu) / sigma))

    Parameters
    ----------
    mu : tensor_like of float
        Any real number.
    sigma : tensor_like of float
        Positive.

    Notes
    -----
    The law of the log of a Weibull time, and the mirror image of pm.Gumbel.
    """

    parameters = ("mu", "sigma")
    _law = rb.SmallestExtremeValue()


class BetaMONormal(Family):
    """Beta Marshall-Olkin normal distribution, on the whole real line.

    ::

        F = I(G / (G + p (1 - G)); a, b)

    where G is the Normal(mu, sigma) CDF, and I the regularised incomplete beta function.

    Parameters
    ----------
    a, b, p, sigma : tensor_like of float
        Positive.
    mu : tensor_like of float
        Any real number.

    Notes
    -----
    A rival in Moradi and Shokooh Ghazani (2023), whose c is p. Unconfirmed: the printed estimates
    do not give the printed likelihood. Special cases: Normal at a = b = p = 1.
    """

    parameters = ("a", "b", "p", "mu", "sigma")
    _law = chain(g.Beta(), g.MarshallOlkin(), rb.Normal())
    _acronyms = ("BMON",)

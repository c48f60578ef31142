"""The generators: maps from one CDF, G, to another, F.

Each works on the scale on which its formula is simplest, often a shift or a stretch. The scales are
the log-odds z = log(G / (1 - G)), the log cumulative hazard, and Gumbel's -log(-log G).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pytensor.tensor as pt

from pmlindley.laws.baselines import lindley_log_y, lindley_point
from pmlindley.laws.domains import BELOW_ONE, ODDS, POSITIVE, REAL, SIGNED_UNIT, Domain
from pmlindley.laws.incomplete import beta_log_odds, beta_log_slope
from pmlindley.laws.law import HAZARD_SCALE, Law, Values, among_failures
from pmlindley.laws.scales import Point, Scale
from pmlindley.laws.stable import (
    HALF_LOG_TWO_PI,
    Tensor,
    at_least,
    at_most,
    log1p_shortfall,
    log_add,
    log_mean_decay,
    log_or_zero,
    log_sigmoid,
    magnitude,
    stirling_remainder,
)
from pmlindley.laws.steps import Generated, Generator


def _shifted(point: Point, scale: Scale, by: Tensor) -> Point:
    point = point.on(scale)
    return point.mapped(scale, point.value + by)


def _stretched(point: Point, scale: Scale, by: Tensor) -> Point:
    point = point.on(scale)
    return point.mapped(scale, point.value * by, pt.log(by))


class Exponentiated(Generator):
    r"""Raises the CDF to a power: the last failure among several units.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= G^a \\
        f(x) &= a g G^{a - 1}

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. A whole number gives the last failure among that many units, so above 1
        lives are longer. At 1 the law is unchanged.

    Notes
    -----
    Two logs give :math:`-\log(-\log F) = -\log(-\log G) - \log a`: a shift on the Gumbel scale.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Exponentiated, pml.Lindley).parameters
    ('a', 'theta')
    """

    parameters = {"a": POSITIVE}

    def _apply(self, point: Point, a: Tensor) -> Point:
        return _shifted(point, "gumbel", -pt.log(a))

    def _undo(self, point: Point, a: Tensor) -> Point:
        return _shifted(point, "gumbel", pt.log(a))


class LehmannII(Generator):
    r"""Raises the survival function to a power: proportional hazards.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= 1 - (1 - G)^b \\
        f(x) &= b g (1 - G)^{b - 1}

    Parameters
    ----------
    b : tensor_like of float
        Shape; positive. It multiplies the hazard at every age. A whole number gives the first
        failure among that many units. At 1 the law is unchanged.

    Notes
    -----
    Two logs give :math:`\log(-\log(1 - F)) = \log(-\log(1 - G)) + \log b`: a shift of the log
    cumulative hazard.

    References
    ----------
    Lehmann (1953). The power of rank tests. Cited in Afify et al. (2020).

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.LehmannII, pml.Lindley).parameters
    ('b', 'theta')
    """

    parameters = {"b": POSITIVE}

    def _apply(self, point: Point, b: Tensor) -> Point:
        return _shifted(point, HAZARD_SCALE, pt.log(b))

    def _undo(self, point: Point, b: Tensor) -> Point:
        return _shifted(point, HAZARD_SCALE, -pt.log(b))


class Kumaraswamy(Generator):
    r"""Raises the CDF to one power, and then the survival function to another.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= 1 - (1 - G^a)^b \\
        f(x) &= a b g G^{a - 1} (1 - G^a)^{b - 1}

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the rarer are early failures.
    b : tensor_like of float
        Shape; positive. It multiplies the hazard at every age, so the larger it is, the lighter is
        the right tail. At a = b = 1 the law is unchanged.

    Notes
    -----
    `Exponentiated` gives :math:`G^a`, and `LehmannII` of that gives F.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Kumaraswamy, pml.Lindley).parameters
    ('a', 'b', 'theta')
    """

    parameters = {"a": POSITIVE, "b": POSITIVE}

    def _apply(self, point: Point, a: Tensor, b: Tensor) -> Point:
        return LehmannII()._apply(Exponentiated()._apply(point, a), b)

    def _undo(self, point: Point, a: Tensor, b: Tensor) -> Point:
        return Exponentiated()._undo(LehmannII()._undo(point, b), a)


class MarshallOlkin(Generator):
    r"""Multiplies the odds of survival by a constant: proportional odds.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= \frac{G}{G + p (1 - G)} \\
        f(x) &= \frac{p g}{[G + p (1 - G)]^2}

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G, so above 1 lives are longer. At
        1 the law is unchanged.

    Notes
    -----
    The odds are :math:`F / (1 - F) = G / [p (1 - G)]`, so the log-odds shift by :math:`-\log p`.

    References
    ----------
    Marshall and Olkin (1997). A new method for adding a parameter to a family of distributions with
    application to the exponential and Weibull families. Cited in Afify et al. (2020).

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.MarshallOlkin, pml.Lindley).parameters
    ('p', 'theta')
    """

    parameters = {"p": ODDS}
    roles = {"p": "tilt"}

    def _apply(self, point: Point, p: Tensor) -> Point:
        return _shifted(point, "log_odds", -pt.log(p))

    def _undo(self, point: Point, p: Tensor) -> Point:
        return _shifted(point, "log_odds", pt.log(p))


class OddLogLogistic(Generator):
    r"""Raises the odds of failure to a power, which keeps the median.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= \frac{G^k}{G^k + (1 - G)^k} \\
        f(x) &= \frac{k g [G (1 - G)]^{k - 1}}{[G^k + (1 - G)^k]^2}

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. Above 1 it narrows the law about its median, and below 1 it widens it.

    Notes
    -----
    The odds are :math:`F / (1 - F) = [G / (1 - G)]^k`, so the log-odds are multiplied by k.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.OddLogLogistic, pml.Lindley).parameters
    ('k', 'theta')
    """

    parameters = {"k": POSITIVE}

    def _apply(self, point: Point, k: Tensor) -> Point:
        return _stretched(point, "log_odds", k)

    def _undo(self, point: Point, k: Tensor) -> Point:
        return _stretched(point, "log_odds", 1 / k)


class WeibullX(Generator):
    r"""Raises the cumulative hazard to a power, as Weibull's law does to the exponential.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= 1 - \exp(-w^k) \\
        f(x) &= \frac{k g w^{k - 1} \exp(-w^k)}{1 - G} \\
        w &= -\log(1 - G)

    Parameters
    ----------
    k : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier.

    Notes
    -----
    Two logs give :math:`\log(-\log(1 - F)) = k \log w`: the log cumulative hazard is multiplied by
    k.

    References
    ----------
    Alzaatreh, Lee and Famoye (2013). A new method for generating families of continuous
    distributions. Cited in Afify et al. (2020).

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.WeibullX, pml.Lindley).parameters
    ('k', 'theta')
    """

    parameters = {"k": POSITIVE}

    def _apply(self, point: Point, k: Tensor) -> Point:
        return _stretched(point, HAZARD_SCALE, k)

    def _undo(self, point: Point, k: Tensor) -> Point:
        return _stretched(point, HAZARD_SCALE, 1 / k)


class WeibullMarshallOlkin(Generator):
    r"""Multiplies the odds of survival, and then raises the cumulative hazard to a power.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= 1 - \exp(-w^k) \\
        f(x) &= \frac{k g w^{k - 1} \exp(-w^k)}{(1 - G) [G + p (1 - G)]} \\
        w &= \log\left(1 + \frac{G}{p (1 - G)}\right)

    Parameters
    ----------
    p : tensor_like of float
        Tilt; positive. It multiplies the odds of survival under G, so above 1 lives are longer.
    k : tensor_like of float
        Shape; positive. The power of the cumulative hazard w. Above 1 it narrows the law, and below
        1 it makes both tails heavier. At p = k = 1 the law is unchanged.

    Notes
    -----
    `MarshallOlkin` gives the law whose cumulative hazard is w, and `WeibullX` of that gives F.

    References
    ----------
    Korkmaz et al. (2019). The Weibull Marshall-Olkin family: regression model and applications to
    censored data. Cited in Afify et al. (2020).

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.WeibullMarshallOlkin, pml.Lindley).parameters
    ('p', 'k', 'theta')
    """

    parameters = {"p": ODDS, "k": POSITIVE}
    roles = {"p": "tilt"}

    def _apply(self, point: Point, p: Tensor, k: Tensor) -> Point:
        return WeibullX()._apply(MarshallOlkin()._apply(point, p), k)

    def _undo(self, point: Point, p: Tensor, k: Tensor) -> Point:
        return MarshallOlkin()._undo(WeibullX()._undo(point, k), p)


class ExtendedOddWeibull(Generator):
    """Gives F = 1 - (1 + beta r^alpha)^(-1 / beta), where r = G / (1 - G) is the odds of failure.

    The law with the odds beta r^alpha survives with probability 1 / (1 + beta r^alpha), and F has
    its hazard over beta.
    """

    parameters = {"alpha": POSITIVE, "beta": POSITIVE}

    def _apply(self, point: Point, alpha: Tensor, beta: Tensor) -> Point:
        odds = _shifted(_stretched(point, "log_odds", alpha), "log_odds", pt.log(beta))
        return _shifted(odds, HAZARD_SCALE, -pt.log(beta))

    def _undo(self, point: Point, alpha: Tensor, beta: Tensor) -> Point:
        point = _shifted(point, HAZARD_SCALE, pt.log(beta))
        odds = _shifted(point, "log_odds", -pt.log(beta))
        return _stretched(odds, "log_odds", 1 / alpha)


class OddLindley(Generator):
    r"""Gives Lindley's law to the odds of failure.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= 1 - \left(1 + \frac{\theta r}{1 + \theta}\right) e^{-\theta r} \\
        f(x) &= \frac{\theta^2 g e^{-\theta r}}{(1 + \theta) (1 - G)^3} \\
        r &= \frac{G}{1 - G}

    Parameters
    ----------
    theta : tensor_like of float
        Shape; positive. The larger it is, the shorter are lives. No value leaves the law unchanged.

    Notes
    -----
    F is Lindley's CDF at r, which is computed from :math:`\log(\theta r)`: the log-odds of G plus
    :math:`\log \theta`.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.OddLindley, pml.Lindley).parameters
    ('theta_2', 'theta')
    """

    parameters = {"theta": POSITIVE}

    def _apply(self, point: Point, theta: Tensor) -> Point:
        odds = point.on("log_odds")
        outer = lindley_point(pt.log(theta) + odds.value, theta)
        return replace(odds.mapped(HAZARD_SCALE, outer.value, outer.log_slope), excess=None)

    def _undo(self, point: Point, theta: Tensor) -> Point:
        log_y = lindley_log_y(point.on(HAZARD_SCALE).value, theta)
        return Point("log_odds", log_y - pt.log(theta))


class GumbelX(Generator):
    r"""Gives Gumbel's law to the log-odds of failure.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= e^{-w} \\
        f(x) &= \frac{g w e^{-w}}{s G (1 - G)} \\
        w &= e^{\mu / s} \left(\frac{1 - G}{G}\right)^{1 / s}

    Parameters
    ----------
    mu : tensor_like of float
        Shape; any real number. The mode of the log-odds of G at failure, so the larger it is, the
        longer are lives.
    s : tensor_like of float
        Shape; positive. The spread of those log-odds. The larger it is, the wider is the law.

    Notes
    -----
    With z the log-odds of G, two logs give :math:`-\log(-\log F) = (z - \mu) / s`: a straight line
    from the log-odds to the Gumbel scale.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.GumbelX, pml.Lindley).parameters
    ('mu', 's', 'theta')
    """

    parameters = {"mu": REAL, "s": POSITIVE}

    def _apply(self, point: Point, mu: Tensor, s: Tensor) -> Point:
        odds = point.on("log_odds")
        return odds.mapped("gumbel", (odds.value - mu) / s, -pt.log(s))

    def _undo(self, point: Point, mu: Tensor, s: Tensor) -> Point:
        point = point.on("gumbel")
        return point.mapped("log_odds", mu + s * point.value)


class Beta(Generator):
    r"""Gives a beta law to the CDF at failure, as an order statistic does.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= I(G; a, b) \\
        f(x) &= \frac{g G^{a - 1} (1 - G)^{b - 1}}{B(a, b)}

    I is the regularised incomplete beta function, and B is the beta function.

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The larger it is, the lighter is the left tail.
    b : tensor_like of float
        Shape; positive. The larger it is, the lighter is the right tail. Whole numbers give the
        a-th failure among a + b - 1 units, so at a = b = 1 the law is unchanged.

    Notes
    -----
    Since :math:`1 - F = I(1 - G; b, a)`, the log-odds of F come from those of G with no subtraction
    from 1.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Beta, pml.Lindley).parameters
    ('a', 'b', 'theta')
    """

    parameters = {"a": POSITIVE, "b": POSITIVE}

    def forward(self, z: Tensor, a: Tensor, b: Tensor) -> Tensor:
        return beta_log_odds(a, b, z)

    def log_slope(self, z: Tensor, a: Tensor, b: Tensor) -> Tensor:
        return beta_log_slope(a, b, z)

    def _apply(self, point: Point, a: Tensor, b: Tensor) -> Point:
        odds = point.on("log_odds")
        # The floor keeps an overflow out of the gradient in b.
        log_sf = at_least(odds.log_sf(), np.finfo(float).min)
        # Stirling's form of log B(a, b) does not cancel when one shape is huge.
        powers = a * (odds.log_cdf() + pt.log1p(b / a)) + b * (log_sf + pt.log1p(a / b))
        remainder = stirling_remainder(a + b) - stirling_remainder(a) - stirling_remainder(b)
        constant = remainder - pt.log(1 / a + 1 / b) / 2 - HALF_LOG_TWO_PI
        density = powers + constant + odds.known_log_slope
        return replace(self._apply_by_hooks(odds, a=a, b=b), known_log_density=density)


class Transmuted(Generator):
    r"""Mixes the earlier and the later of two failures.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= G [1 + \lambda (1 - G)] \\
        f(x) &= g [1 + \lambda (1 - 2 G)]

    Parameters
    ----------
    lam : tensor_like of float
        Shape; in [-1, 1]. It moves the law from the later of two failures under G, at -1, to the
        earlier of them, at 1. At 0 the law is unchanged.

    Notes
    -----
    With z the log-odds of G, the odds of F are
    :math:`(e^z + 1 + \lambda) / (e^{-z} + 1 - \lambda)`, in which nothing cancels.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Transmuted, pml.Lindley).parameters
    ('lam', 'theta')
    """

    parameters = {"lam": SIGNED_UNIT}
    _limits = {("lam", 1): "LehmannII[2]", ("lam", -1): "Exponentiated[2]"}

    def forward(self, z: Tensor, lam: Tensor) -> Tensor:
        return log_add(z, log_or_zero(1 + lam)) - log_add(-z, log_or_zero(1 - lam))

    def log_slope(self, z: Tensor, lam: Tensor) -> Tensor:
        return pt.log(pt.sigmoid(z - log_or_zero(1 + lam)) + pt.sigmoid(-z - log_or_zero(1 - lam)))


def _poisson(point: Point, a: Tensor) -> Point:
    """Apply (1 - exp(-a G)) / (1 - exp(-a)), for any real a."""
    point = point.on("log_odds")
    rate = a * pt.sigmoid(point.value)
    lower, upper = log_mean_decay(rate), log_mean_decay(a * pt.sigmoid(-point.value))
    value = point.value + (lower + rate - upper)
    return point.mapped("log_odds", value, log_mean_decay(a) - lower - upper)


def _log_mean_sigmoid(z: Tensor, c: Tensor) -> Tensor:
    """Return the log of the mean of the sigmoid between z - c and z, smooth through c = 0."""
    width = magnitude(c)
    # The integral is log1p(q), with q = width * exp(log_ratio).
    log_ratio = log_sigmoid(z - at_least(c, 0.0)) + width + log_mean_decay(width)
    large = log_ratio > 50
    q = width * pt.exp(at_most(log_ratio, 50.0))
    small = q < 1
    wide_q, log_width = pt.switch(small, 1.0, q), pt.log(pt.switch(large, width, 1.0))
    kept = pt.switch(small, 1 - log1p_shortfall(q), pt.log1p(wide_q) / wide_q)
    return pt.log(pt.switch(large, log_ratio + log_width, kept)) + pt.switch(
        large, -log_width, log_ratio
    )


def _logarithmic(point: Point, c: Tensor) -> Point:
    """Apply log(1 - lam G) / log(1 - lam) with lam = 1 - exp(-c): the inverse of `_poisson`."""
    point = point.on("log_odds")
    # Beyond this the map is a shift, and the slope's terms would cancel.
    reach = magnitude(c) + 40
    z = at_most(at_least(point.value, -reach), reach)
    log_cdf, log_sf = _log_mean_sigmoid(z, c), _log_mean_sigmoid(-z, -c)
    slope = log_mean_decay(c) + log_sigmoid(c - z) + log_sigmoid(z) - log_cdf - log_sf
    return point.mapped("log_odds", log_cdf - log_sf + (point.value - z), slope)


class Poisson(Generator):
    r"""Takes the first failure among a Poisson number of flaws, given that there is one.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= \frac{1 - e^{-a G}}{1 - e^{-a}} \\
        f(x) &= \frac{a g e^{-a G}}{1 - e^{-a}}

    Parameters
    ----------
    a : tensor_like of float
        Shape; positive. The mean of the Poisson law, so the larger it is, the shorter are lives. As
        it goes to 0 the law is unchanged.

    Notes
    -----
    With :math:`m(t) = (1 - e^{-t}) / t`, the odds of F are those of G times
    :math:`e^{a G} m(a G) / m(a (1 - G))`, which is smooth through a = 0.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Poisson, pml.Lindley).parameters
    ('a', 'theta')
    """

    parameters = {"a": POSITIVE}
    _limits = {("a", -1): "{}"}

    def _apply(self, point: Point, a: Tensor) -> Point:
        return _poisson(point, a)

    def _undo(self, point: Point, a: Tensor) -> Point:
        return _logarithmic(point, a)


class AlphaPower(Generator):
    r"""Puts the CDF in the exponent of a constant.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= \frac{\alpha^G - 1}{\alpha - 1} \\
        f(x) &= \frac{g \alpha^G \log(\alpha)}{\alpha - 1}

    Parameters
    ----------
    alpha : tensor_like of float
        Shape; positive. Above 1 it moves weight to late failures, and below 1 to early ones. At 1
        the formulas stand for their limits, G and g.

    Notes
    -----
    Since :math:`\alpha^G = e^{G \log \alpha}`, this is the formula of `Poisson` at
    :math:`a = -\log \alpha`, which may be negative.

    References
    ----------
    Mead et al. (2019). The alpha power transformation family: properties and applications. Cited in
    Al Sobhi (2022).

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.AlphaPower, pml.Lindley).parameters
    ('alpha', 'theta')
    """

    parameters = {"alpha": ODDS}

    def _apply(self, point: Point, alpha: Tensor) -> Point:
        return _poisson(point, -pt.log(alpha))

    def _undo(self, point: Point, alpha: Tensor) -> Point:
        return _logarithmic(point, -pt.log(alpha))


class Logarithmic(Generator):
    r"""Takes the last failure among a number of units that has the logarithmic law.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= \frac{\log(1 - \lambda G)}{\log(1 - \lambda)} \\
        f(x) &= \frac{-\lambda g}{(1 - \lambda G) \log(1 - \lambda)}

    Parameters
    ----------
    lam : tensor_like of float
        Shape; below 1. Above 0 it is the parameter of the logarithmic law, and moves weight to late
        failures. Below 0 it moves weight to early ones. At 0 the formulas stand for their limits, G
        and g.

    Notes
    -----
    With :math:`a = -\log(1 - \lambda)`, solving for G gives :math:`(1 - e^{-a F}) / (1 - e^{-a})`:
    this is the inverse of `Poisson`.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Logarithmic, pml.Lindley).parameters
    ('lam', 'theta')
    """

    parameters = {"lam": BELOW_ONE}

    def _apply(self, point: Point, lam: Tensor) -> Point:
        return _logarithmic(point, -pt.log1p(-lam))

    def _undo(self, point: Point, lam: Tensor) -> Point:
        return _poisson(point, -pt.log1p(-lam))


class AlphaLog(Generator):
    """Gives F = 1 - log(alpha - (alpha - 1) G) / log(alpha), from the CDF G.

    This is `Logarithmic` at lam = 1 - 1 / alpha, so -log(1 - lam) = log(alpha) needs no rounded
    difference.
    """

    parameters = {"alpha": ODDS}

    def _apply(self, point: Point, alpha: Tensor) -> Point:
        return _logarithmic(point, pt.log(alpha))

    def _undo(self, point: Point, alpha: Tensor) -> Point:
        return _poisson(point, pt.log(alpha))


class Scaled(Generator):
    r"""Stretches time, which frees a Lindley-type law from the unit of time.

    It turns a law with CDF G and density g into the law with

    .. math::

        F(x) &= G(x / \mathrm{scale}) \\
        f(x) &= g(x / \mathrm{scale}) / \mathrm{scale}

    Parameters
    ----------
    scale : tensor_like of float
        Scale; positive. Every quantile is proportional to it.

    Notes
    -----
    The probability is left alone, and G is evaluated at :math:`\log x - \log \mathrm{scale}`. On
    the real line, x itself is divided.

    Examples
    --------
    >>> import pmlindley as pml
    >>> pml.compose(pml.generators.Scaled, pml.Lindley).parameters
    ('scale', 'theta')
    """

    parameters = {"scale": POSITIVE}
    roles = {"scale": "scale"}

    def _log_scale(self, scale: Tensor) -> Tensor:
        return pt.log(scale)

    def _from_log_scale(self, log_scale: Tensor) -> Tensor:
        return pt.exp(log_scale)

    def _over(self, inner: Law) -> Law:
        return _Rescaled(self, inner)


class Rated(Scaled):
    """Gives F(x) = G(rate x), from the CDF G.

    This is `Scaled`, with -log(rate) for the log scale.
    """

    parameters = {"rate": POSITIVE}
    roles = {"rate": "rate"}

    def _log_scale(self, scale: Tensor) -> Tensor:
        return -pt.log(scale)

    def _from_log_scale(self, log_scale: Tensor) -> Tensor:
        return pt.exp(-log_scale)


class Intercept(Scaled):
    """Gives F(x) = G(x / exp(Intercept)), from the CDF G.

    This is `Scaled`, with the parameter for the log scale.
    """

    parameters = {"Intercept": Domain()}
    roles = {"Intercept": "log scale"}

    def _log_scale(self, scale: Tensor) -> Tensor:
        return scale

    def _from_log_scale(self, log_scale: Tensor) -> Tensor:
        return log_scale


class OddsIntercept(Generator):
    """Multiplies the odds of having failed by exp(odds_Intercept).

    The log-odds therefore shift by the parameter.
    """

    parameters = {"odds_Intercept": REAL}
    roles = {"odds_Intercept": "log odds factor"}

    def _apply(self, point: Point, odds_Intercept: Tensor) -> Point:
        return _shifted(point, "log_odds", odds_Intercept)

    def _undo(self, point: Point, odds_Intercept: Tensor) -> Point:
        return _shifted(point, "log_odds", -odds_Intercept)


class HazardIntercept(Generator):
    """Multiplies the hazard by exp(hazard_Intercept).

    The log cumulative hazard therefore shifts by the parameter.
    """

    parameters = {"hazard_Intercept": Domain()}
    roles = {"hazard_Intercept": "log hazard factor"}

    def _apply(self, point: Point, hazard_Intercept: Tensor) -> Point:
        return _shifted(point, HAZARD_SCALE, hazard_Intercept)

    def _undo(self, point: Point, hazard_Intercept: Tensor) -> Point:
        return _shifted(point, HAZARD_SCALE, -hazard_Intercept)


class _Rescaled(Generated):
    """A law on another time scale, which becomes its one scale parameter."""

    generator: Scaled

    def __init__(self, generator: Scaled, inner: Law) -> None:
        super().__init__(generator, inner)
        self.scale_parameters, self.has_own_median = tuple(self.generator.domains), inner.is_proper
        self.threshold = None
        if inner.is_on_real_line:  # where a median may be of either sign, and solves no scale
            self.scale_parameters, self.has_own_median = (), False

    def _ceiling(self, values: Values) -> Tensor:
        return self.inner._ceiling(values)

    def _log_start(self, values: Values) -> Tensor | None:
        start = self.inner._log_start(values)
        return None if start is None else start + self._log_scale(values)

    def _log_scale(self, values: Values) -> Tensor:
        return self.generator._log_scale(values[next(iter(self.generator.domains))])

    def _point(self, log_x: Tensor, values: Values) -> Point:
        point = self.inner._point(self._inner_position(log_x, values), values)
        return point.stretched(-self._log_scale(values)) if self.is_on_real_line else point

    def _inner_position(self, log_x: Tensor, values: Values) -> Tensor:
        log_scale = self._log_scale(values)
        return log_x * pt.exp(-log_scale) if self.is_on_real_line else log_x - log_scale

    def _log_time(self, target: Point, values: Values) -> Tensor:
        inner, log_scale = self.inner._log_time(target, values), self._log_scale(values)
        return inner * pt.exp(log_scale) if self.is_on_real_line else inner + log_scale

    def _solve_scale_parameters(
        self, target: Point, log_times: list[Tensor], values: Values
    ) -> Values:
        if not self.is_proper:
            target = among_failures(target, self._ceiling(values))
        log_scale = log_times[0] - self.inner._log_time(target, values)
        return {self.scale_parameters[0]: self.generator._from_log_scale(log_scale)}

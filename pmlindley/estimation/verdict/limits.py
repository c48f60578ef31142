"""Names the simpler law that a fit tends to."""

from __future__ import annotations

import re
from collections.abc import Callable

import numpy as np
from scipy.special import gammaincinv, ndtri_exp

from pmlindley.distributions.frozen_family import FrozenFamily
from pmlindley.distributions.properties.log_law import LogValues
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.law import Runaway
from pmlindley.laws.splines import Spline
from pmlindley.native.kernel import Floats

# Of the log density, over the range between the quartiles. A Weibull density reaches 17.
_SHARPEST_BEND = 300
# Each law is a straight line in log x on its own probability paper, some with a known slope.
_PAPERS: list[tuple[str, Callable[[LogValues], Floats], float | None]] = [
    ("Exponential", lambda at: at.cumulative_hazard, 1.0),
    ("Weibull", lambda at: at.cumulative_hazard, None),
    ("Gamma with shape 2", lambda at: np.log(gammaincinv(2, np.exp(at.cdf))), 1.0),
    ("LogLogistic", lambda at: at.cdf - at.sf, None),
    ("InverseWeibull", lambda at: -np.log(-at.cdf), None),
    ("LogNormal", lambda at: ndtri_exp(at.cdf), None),
    ("a power law with a hard upper end", lambda at: at.cdf, None),
    ("a Pareto law with a hard lower end", lambda at: -at.sf, None),
]


def limiting_law(fitted: FrozenFamily, runaway: Runaway) -> str | None:
    """Recognise the fitted law from its shape, or else from which parameters run away."""
    log_x = fitted._log_landmark(np.linspace(-5, 5, 15))
    at = fitted._at(log_x)
    line = np.c_[np.ones(len(log_x)), log_x - log_x.mean()]
    for name, paper, known_slope in _PAPERS:
        with np.errstate(all="ignore"):
            height = paper(at)
        if np.isfinite(height).all() and np.isfinite(line).all():
            solution = np.linalg.lstsq(line, height)[0]
            straight = np.abs(height - line @ solution).max() < 1e-4 * np.ptp(height)
            if straight and (known_slope is None or abs(solution[1] - known_slope) < 1e-3):
                return None if name == fitted.family.__name__ else name
    law = fitted.family._law
    if (limit := law._describe(runaway)) == law._describe({}):
        return None
    return re.sub(r"\b(Hazard|Rate)(?=Weibull|Inverse)", "", limit)


def is_abrupt(fitted: FrozenFamily) -> bool:
    """Tell whether the density has all but a corner or a hard end, which defeats curvature."""
    law = fitted.family._law
    # The trough between two modes bends sharply beside their distance, yet it is smooth.
    if any(law._parts(Mixture)) or any(law._parts(Spline)):
        return any(is_abrupt(fitted._input(index)) for index in range(len(law.inputs)))
    # Points that are even in the log-odds find a corner however long the tail beyond it is.
    log_x = fitted._log_landmark(np.linspace(-9, 7, 801))
    first, third = fitted._log_landmark(np.array([-1.1, 1.1]))
    slope = np.diff(fitted._at(log_x).density) / np.diff(log_x)
    bend = 2 * np.diff(slope) / (log_x[2:] - log_x[:-2]) * (third - first) ** 2
    return not np.abs(bend).max() < _SHARPEST_BEND

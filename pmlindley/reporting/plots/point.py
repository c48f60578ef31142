"""The one set of values at which a fit or a posterior is held against its data."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.estimation.result import Fit
from pmlindley.estimation.uncertainty.bands import with_effects
from pmlindley.model.model import Model
from pmlindley.model.records import Records
from pmlindley.native.kernel import Floats

if TYPE_CHECKING:
    from pmlindley.bayes.posterior import Posterior


def require_estimate(fit: Fit) -> None:
    """Refuse a fit that has nothing to draw."""
    if not np.isfinite(fit.objective):
        raise ValueError(f"the fit has no estimate to draw. {fit.message}")


class Point(NamedTuple):
    """A model at its estimate, with the group effects `expected` given the data, or `drawn`.

    Expected effects follow their own units, whose times would then seem less spread than the law.
    Under one draw of the effects given the data, the times have just the law's spread. The draw is
    always the same.
    """

    data: Lifetimes
    model: Model
    records: Records
    expected: Floats
    drawn: Floats

    @classmethod
    def of_fit(cls, fit: Fit) -> Point:
        """Take a point estimate."""
        require_estimate(fit)
        count = sum(len(term.grouping.levels) for term in fit._model.groups)
        errors = np.zeros((2, count))
        if count:
            draw = np.random.default_rng(0).standard_normal(count)
            errors[1] = draw - draw.mean()  # a common shift would undo the fit of the scale
        expected, drawn = with_effects(fit._problem, np.tile(fit._values, (2, 1)), errors)
        return cls(fit.data, fit._model, fit._records, expected, drawn)

    @classmethod
    def of_posterior(cls, post: Posterior) -> Point:
        """Take the posterior medians."""
        draws, size = post._draws, len(post._model.names)
        centre = np.median(draws.values, axis=0)
        drawn = centre.copy()
        if post._model.groups:
            # The last draw's effects, less the part that makes up for its other values.
            named, effects = np.hsplit(draws.values - centre, [size])
            drawn[size:] += effects[-1] - named[-1] @ np.linalg.lstsq(named, effects, None)[0]
        return cls(post.data, post._model, draws.records, centre, drawn)

    def drawn_around(self, unit: Floats) -> Floats:
        """Return `drawn`, but with the effects of one row of the matrix as its curve has them."""
        values = self.drawn.copy()
        for term in self.model.groups:
            if (code := term.codes(unit[None])[0]) >= 0:
                values[term.effects][code] = self.expected[term.effects][code]
        return values

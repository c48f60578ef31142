"""The ages at which a failure could be seen, and survival given a failure at such an age."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from pmlindley.distributions.frozen import FrozenDistribution
from pmlindley.native.kernel import Floats


def hazard_within(passed: Floats, whole: Floats | float) -> Floats:
    """Return the cumulative hazard given failure in a window, which may have no end.

    `passed` and `whole` are the plain cumulative hazards since entry: so far, and to the cutoff.
    """
    with np.errstate(all="ignore"):
        share = np.expm1(-passed) / np.expm1(-whole)
        late = passed - np.log(np.expm1(passed - whole) / np.expm1(-whole))
        return np.where(np.isinf(whole), passed, np.where(share < 0.5, -np.log1p(-share), late))


class Window(NamedTuple):
    """From the earliest entry to the latest cutoff. A sample says nothing of other ages."""

    entry: float = 0.0
    cutoff: float = np.inf

    @property
    def has_cutoff(self) -> bool:
        """Tell whether the window ends."""
        return self.cutoff < np.inf

    def given(self, label: str) -> str:
        """Say on an axis that a curve is conditional, if it is."""
        if not self.has_cutoff:
            return f"{label}\ngiven survival to {self.entry:.4g}" if self.entry else label
        ages = f"between {self.entry:.4g} and" if self.entry else "by"
        return f"{label}\ngiven failure {ages} {self.cutoff:.4g}"

    def share_failed(self, law: FrozenDistribution, times: Floats) -> Floats:
        """Return a law's share failed, of the units that fail in the window."""
        entered = law.logsf(self.entry)
        passed, whole = entered - law.logsf(times), entered - law._log_left(self.cutoff)
        return -np.expm1(-hazard_within(passed, whole))

    def log_survival(self, law: FrozenDistribution, within: Floats) -> Floats:
        """Turn survival in the window into log survival from birth; the law supplies the rest."""
        entered = law.logsf(self.entry)
        return np.asarray(
            entered + np.log1p((1 - within) * np.expm1(law._log_left(self.cutoff) - entered))
        )

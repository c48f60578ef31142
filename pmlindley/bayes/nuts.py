"""NUTS on a log density with its gradient: where its chains start, and in which coordinates."""

from __future__ import annotations

from itertools import cycle, islice

import numpy as np
import xarray as xr

from pmlindley.bayes.chains import chain, run_chains
from pmlindley.bayes.density import Density
from pmlindley.bayes.effort import Settings
from pmlindley.bayes.modes import find_modes
from pmlindley.native.kernel import Floats
from pmlindley.workers import own_cores


class Nuts:
    """NUTS from the modes that a search finds among `candidates`, whose sizes `scale` gives.

    It moves in coordinates that are whitened by the curvature at the mode, and then by each run's
    draws, which gives nutpie's diagonal adaptation the effect of a dense one.

    Attributes
    ----------
    starts
        The modes that matter, best first; after a run, each chain's last draw.
    """

    def __init__(
        self, density: Density, candidates: Floats, scale: Floats, rng: np.random.Generator
    ) -> None:
        self._density, self._rng, modes = density, rng, find_modes(density, candidates, scale)
        self.starts, self._whitening = np.array([x.point for x in modes]), modes[0].whitening

    def misfit(self) -> float:
        """Measure how far the log density is from that of its normal approximation at the mode."""
        steps = self._rng.standard_normal((256, self._whitening.size))
        moves = [self._whitening.forward(step) for step in (0 * steps[0], *steps)]
        top, *others = self._density(self.starts[0] + moves)[:, 0]
        gaps = np.abs(others - top + (steps**2).sum(axis=1) / 2)
        return float(np.log1p(np.fmin(gaps, 1e3)).mean())

    def run(
        self, settings: Settings, cores: int | None = None, progressbar: bool = False
    ) -> tuple[Floats, xr.Dataset]:
        """Return the draws, a row for each and chain after chain, and the sampler's statistics.

        The chains take the starts in turn. Left to chance, all might begin in one mode, and R-hat
        would not see the other.
        """
        density = self._density
        # The fallback holds the interpreter's lock, and bars would overwrite each other.
        at_once = (cores or own_cores()) if density.kernel.is_native and not progressbar else 1
        chains = (
            (chain(density, self._whitening, start), int(self._rng.integers(2**31)))
            for start in islice(cycle(self.starts), settings.chains)
        )
        draws, records = zip(*run_chains(chains, settings, at_once, progressbar), strict=True)
        points = np.concatenate(draws)
        # The next run goes on from the chains' ends, whitened by this one's covariance.
        self.starts = np.array([each[-1] for each in draws])
        self._whitening = self._whitening.refitted(points)
        sizes = {"chain": settings.chains, "draw": settings.draws}
        statistics = {
            x: (tuple(sizes), np.array([each[x] for each in records])) for x in records[0]
        }
        return points, xr.Dataset(statistics, {x: range(size) for x, size in sizes.items()})

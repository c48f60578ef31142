"""Samples that look like real data: any family, moderate shapes, any unit."""

import numpy as np

import pmlindley as pml


def random_law(name, rng):
    family = pml.families[name]
    while True:
        params = {
            key: float(domain._constrain(rng.normal(0, domain.spread / 2)))
            for key, domain in family.domains.items()
        }
        try:
            law = family.freeze(**params)
        except ValueError:  # a joint constraint
            continue
        low, high = law.ppf([0.01, 0.99])
        if 1.2 * low < high < 1e6 * low and law.cdf(0.0) < 1e-9:
            return law


def random_sample(name, size, censored_share, rng):
    """Draw in a random unit; censor at a fixed time or at random ones; keep four digits."""
    law, unit = random_law(name, rng), 10 ** rng.uniform(-3, 5)
    times = law.rvs(size, seed=rng)
    limits = np.ones(size) if rng.random() < 0.5 else law.rvs(size, seed=rng)
    limits *= np.quantile(times / limits, 1 - censored_share) if censored_share else np.inf
    recorded = [float(f"{x:.4g}") for x in np.minimum(times, limits) * unit / law.median()]
    return pml.Lifetimes(recorded, times <= limits)

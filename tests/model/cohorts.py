"""Seeded samples with covariates, and the published ones."""

from pathlib import Path

import numpy as np
import pandas as pd

import pmlindley as pml


def published(name):
    return pd.read_csv(Path(__file__).parent / "samples" / f"{name}.csv")


def kidney():
    frame = published("kidney")
    return pml.Lifetimes(frame.time, frame.event, covariates=frame[["id", "age", "female"]])


def _units(rng, n, groups, sd):
    frame = pd.DataFrame(
        {
            "x": rng.normal(1.0, 1.0, n),
            "arm": rng.integers(2, size=n).astype(float),
            "dose": rng.uniform(0, 0.5, n),
            "site": rng.choice(["east", "north", "west"], n),
            "clinic": np.arange(n) % groups,
        }
    )
    shift = 0.4 * frame.x - 0.3 * frame.arm + sd * rng.normal(size=groups)[frame.clinic]
    return frame, 2 * np.exp(shift.to_numpy()) * rng.gamma(2, 0.5, n) ** 0.8


def censored(n=120, groups=10, sd=0.0, seed=1):
    rng = np.random.default_rng(seed)
    (frame, failure), limit = _units(rng, n, groups, sd), rng.uniform(1, 12, n)
    return pml.Lifetimes(np.minimum(failure, limit), failure <= limit, covariates=frame)


def of_every_kind(n=160, groups=8, sd=0.0, seed=2):
    """Each kind of censoring with each kind of truncation, and counts."""
    rng = np.random.default_rng(seed)
    frame, failure = _units(rng, n, groups, sd)
    kind, window = np.arange(n) // 3 % 4, np.arange(n) // 12 % 4
    early, late = failure * rng.uniform(0.6, 0.9, n), failure * rng.uniform(1.1, 1.5, n)
    return pml.Lifetimes.from_intervals(
        np.choose(kind, [failure, early, 0.0, early]),
        np.choose(kind, [failure, np.inf, late, late]),
        entry=np.where(window % 2, failure * rng.uniform(0.05, 0.5, n), 0.0),
        cutoff=np.where(window > 1, failure * rng.uniform(1.6, 6, n), np.inf),
        weights=rng.integers(1, 3, n),
        covariates=frame,
    )


def restated(data, order=slice(None), **columns):
    """The same units in another order, or with some covariates replaced."""
    rows = np.arange(len(data))[order]
    return pml.Lifetimes.from_intervals(
        data.lower[rows],
        data.upper[rows],
        entry=data.entry[rows],
        cutoff=data.cutoff[rows],
        weights=data.weights[rows],
        covariates=data.covariates.assign(**columns).iloc[rows].reset_index(drop=True),
    )

"""How often do 95% intervals hold the truth, at n = 100?

    python benchmarks/interval_coverage.py [samples]

Profile and bootstrap intervals cost more, and get half and a quarter of the samples.
"""

import sys

import numpy as np

import pmlindley as pml

TRUTHS = {"Weibull": {"alpha": 1.5, "beta": 10.0}, "PowerLindley": {"alpha": 1.5, "beta": 0.3}}


def main(samples=2000):
    for family, truth in TRUTHS.items():
        law, values = pml.families[family].freeze(**truth), np.array(list(truth.values()))
        fits = [pml.fit(x, family) for x in law.rvs((samples, 100), seed=1)]
        for kind, share in {"wald": 1, "profile": 2, "bootstrap": 4}.items():
            chosen = enumerate(fits[: samples // share])
            ends = np.array([fit.confint(kind, replicates=250, seed=i) for i, fit in chosen])
            held = ((ends[..., 0] < values) & (values < ends[..., 1])).mean(axis=0)
            print(
                family, kind, len(ends), *(f"{x} {y:.1%}" for x, y in zip(truth, held, strict=True))
            )
        ends = np.array([fit.predict("quantile", 0.1).iloc[0, -2:] for fit in fits])
        held = ((ends[:, 0] < law.ppf(0.1)) & (law.ppf(0.1) < ends[:, 1])).mean()
        print(family, "B10 life", len(ends), f"{held:.1%}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

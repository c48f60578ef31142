"""Are posteriors clean with the default priors and settings?

    python benchmarks/posterior_health.py [shipped | catalogue | simulated | mixed ...]

`shipped` is eight core families on every data set, and `catalogue` is every family on
bladder_cancer. `simulated` is the headline families, and `mixed` is every family, on samples of 20
to 1,000 values from a random family, in any unit, with up to 85% censored. Each run is a row of
CSV on standard output.
"""

import sys
import time
import warnings
from itertools import product

import numpy as np
import pymc as pm
from random_samples import random_sample

import pmlindley as pml

HEADLINE = ["WMOPowerLindley", "WMOLindley", "EPLLogarithmic", "WMOPowerLomax", "OLLLWeibull"]
SIZES, CENSORED = (20, 60, 1000), (0, 0.4, 0.85)


def shipped():
    for name in pml.datasets.names():
        for family in [*HEADLINE, "Weibull", "Lindley", "PowerLindley"]:
            yield name, pml.datasets.load(name), family


def catalogue():
    for family in pml.families:
        yield "bladder_cancer", pml.datasets.load("bladder_cancer"), family


def draw(size, censored, rng):
    source = rng.choice(list(pml.families))
    label = f"{size} from {source} with {censored:.0%} censored"
    return label, random_sample(source, size, censored, rng)


def simulated():
    rng = np.random.default_rng(1)
    for _, size, censored, family in product(range(2), SIZES, CENSORED, HEADLINE):
        yield *draw(size, censored, rng), family


def mixed():
    rng = np.random.default_rng(2)
    for family in pml.families:
        yield *draw(rng.choice(SIZES), rng.choice(CENSORED), rng), family


def main(*parts):
    warnings.simplefilter("ignore", pml.SamplingWarning)
    print("pymc,part,data,family,runs,draws,divergences,max_rhat,min_ess,ok,cpu_seconds")
    for part in (shipped, catalogue, simulated, mixed):
        for label, data, family in part() if part.__name__ in parts or not parts else ():
            start = time.process_time()
            found = pml.sample(data, family, seed=1).diagnostics
            print(
                f"{pm.__version__},{part.__name__},{label},{family},"
                f"{len(found['attempts'])},{found['draws']},"
                f"{found['divergences']},{found['max_rhat']:.4f},{found['min_ess']:.0f},"
                f"{found['ok']},{time.process_time() - start:.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Are posteriors clean with the default priors and settings?

    python benchmarks/posterior_health.py [shipped | catalogue | simulated ...]

`shipped` is the default families on every data set, `catalogue` is every family on glass_fibres
and bladder_cancer, and `simulated` is the headline families on samples of 20 to 1,000 values, in
any unit, with up to 85% censored. Each run is a row of CSV on standard output.
"""

import sys
import time
import warnings

import numpy as np
from random_samples import random_sample

import pmlindley as pml

HEADLINE = ["WMOPowerLindley", "WMOLindley", "EPLLogarithmic", "WMOPowerLomax", "OLLLWeibull"]


def shipped():
    for name in pml.datasets.names():
        for family in [*HEADLINE, "Weibull", "Lindley", "PowerLindley"]:
            yield name, pml.datasets.load(name), family


def catalogue():
    for family in pml.families:
        for name in ("glass_fibres", "bladder_cancer"):
            yield name, pml.datasets.load(name), family


def simulated():
    rng = np.random.default_rng(0)
    for size in (20, 60, 1000):
        for censored in (0, 0.4, 0.85):
            for family in HEADLINE:
                source = rng.choice(list(pml.families))
                data = random_sample(source, size, censored, rng)
                yield f"{size} from {source} with {censored:.0%} censored", data, family


def main(*parts):
    warnings.simplefilter("ignore", pml.SamplingWarning)
    print("part,data,family,runs,draws,divergences,max_rhat,min_ess,ok,cpu_seconds")
    for part in (shipped, catalogue, simulated):
        for label, data, family in part() if part.__name__ in parts or not parts else ():
            start = time.process_time()
            found = pml.sample(data, family, seed=1).diagnostics
            print(
                f"{part.__name__},{label},{family},{len(found['attempts'])},{found['draws']},"
                f"{found['divergences']},{found['max_rhat']:.4f},{found['min_ess']:.0f},"
                f"{found['ok']},{time.process_time() - start:.1f}",
                flush=True,
            )


if __name__ == "__main__":
    main(*sys.argv[1:])

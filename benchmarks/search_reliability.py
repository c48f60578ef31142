"""Does the default search find what one 20 times as large finds?

    python benchmarks/search_reliability.py [samples] [seed]

Each sample has a random source family, parameters, size and unit. Half are fitted by their own
family and half by another; a fifth are right censored; a quarter use a method other than `mle`.
"""

import sys
import time

import numpy as np
from random_samples import random_sample

import pmlindley as pml
from pmlindley.estimation.estimate import estimate
from pmlindley.estimation.objectives.summands import METHODS
from pmlindley.estimation.problem import LifetimeProblem
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.model.specification import specify

TOLERANCE = 1e-3  # of log-likelihood, or its equivalent for the other methods


def trial(rng):
    names = list(pml.families)
    source = rng.choice(names)
    size = int(np.exp(rng.uniform(np.log(20), np.log(500))))
    data = random_sample(source, size, rng.uniform(0.1, 0.6) * (rng.random() < 0.2), rng)
    family = source if rng.random() < 0.5 else rng.choice(names)
    method = rng.choice(list(METHODS)[1:]) if rng.random() < 0.25 else "mle"
    model = specify(str(family), data)
    problem = LifetimeProblem(model, [model.records(data)], str(method), Constraints())
    return f"{family} by {method} on {size} from {source}", problem


def main(samples=200, seed=1):
    matched, seconds = 0, []
    for index in range(samples):
        label, problem = trial(np.random.default_rng([seed, index]))
        start = time.process_time()
        default = estimate(problem)
        seconds.append(time.process_time() - start)
        large = estimate(problem, size=20)
        gap = (default.objective - large.objective) / problem.objective.unit
        matched += gap <= TOLERANCE
        if not gap <= TOLERANCE or default.status == "failed":
            print(f"{index}: {label}: {default.status}, {gap:.3g} behind {large.status}")
    print(f"matched on {matched} of {samples}; median default search {np.median(seconds):.3f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))

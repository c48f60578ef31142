"""A share of units that never fails.

Use this when the Kaplan-Meier curve levels off above zero, as when only defective units can fail.
The share is well determined only if the test runs on past nearly all the failures.
"""

import numpy as np
import pymc as pm

import pmlindley as pml


def simulated_test() -> pml.Lifetimes:
    """Run 300 units for up to 20 weeks, of which 40% can never fail."""
    rng = np.random.default_rng(1)
    failure = pml.PowerLindley.freeze(alpha=1.3, beta=0.25).rvs(300, seed=rng)
    failure[rng.random(300) < 0.4] = np.inf
    end = rng.uniform(5, 20, 300)
    return pml.Lifetimes(np.minimum(failure, end), failure <= end)


def build_model() -> pm.Model:
    """Return the mixture of units that are cured and units that will fail."""
    data = simulated_test()

    def logp(time, cured, alpha, beta):
        law = pml.PowerLindley.dist(alpha=alpha, beta=beta)
        failed = pm.math.log(1 - cured) + pm.logp(law, time)
        running = pm.math.log(cured + (1 - cured) * pm.math.exp(pm.logccdf(law, time)))
        return pm.math.switch(data.event, failed, running)

    with pm.Model() as model:
        cured = pm.Beta("cured", 1, 1)
        median = pm.LogNormal("median", np.log(5), 1)  # of the units that fail
        alpha = pm.LogNormal("alpha", 0, 1)
        beta = pml.parameters_from_median(pml.PowerLindley, median, alpha=alpha)["beta"]
        # One observed variable, not a Potential, so that LOO sees every unit.
        pm.CustomDist("weeks", cured, alpha, beta, logp=logp, observed=data.time)
    return model


if __name__ == "__main__":
    post = pml.sample(build_model(), seed=1)
    print(post)
    print(post.versus_mle().drop(columns="note").round(3).to_string())

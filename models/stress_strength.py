"""Stress-strength reliability.

Use this when a unit fails if a random load exceeds its random strength, and you have a sample of
each. The reliability, P(strength > stress), gets a posterior like any other quantity.
"""

import arviz as az
import numpy as np
import pymc as pm

import pmlindley as pml


def build_model() -> pm.Model:
    """Return the model of the glass fibres' strengths, and of simulated loads."""
    strengths = np.asarray(pml.datasets.load("glass_fibres"))
    loads = pml.LogNormal.freeze(mu=np.log(0.8), sigma=0.25).rvs(40, seed=1)
    with pm.Model() as model:
        median = pm.LogNormal("median", 0, 1)
        alpha = pm.LogNormal("alpha", 1, 1)
        strength = pml.parameters_from_median(pml.PowerLindley, median, alpha=alpha)
        pm.Deterministic("beta", strength["beta"])
        pml.PowerLindley("strength", **strength, observed=strengths)

        mu, sigma = pm.Normal("mu", 0, 1), pm.LogNormal("sigma", -1, 1)
        pml.LogNormal("stress", mu=mu, sigma=sigma, observed=loads)
    return model


def reliability(posterior):
    """Return P(strength > stress) at each draw."""
    strength = pml.PowerLindley.freeze(posterior["alpha"].values, posterior["beta"].values)
    stress = pml.LogNormal.freeze(posterior["mu"].values, posterior["sigma"].values)
    return pml.stress_strength(strength, stress)


if __name__ == "__main__":
    idata = pm.sample(model=build_model(), nuts_sampler="nutpie", chains=4, random_seed=1)
    print(az.summary(idata, var_names=["median", "alpha", "mu", "sigma"]))
    low, middle, high = np.quantile(reliability(idata.posterior), [0.025, 0.5, 0.975])
    print(f"reliability {middle:.3f}, with 95% interval {low:.3f} to {high:.3f}")

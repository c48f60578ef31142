"""Stress-strength reliability.

Use this when a unit fails if a random load exceeds its random strength, and you have a sample of
each. The reliability, P(strength > stress), gets a posterior like any other quantity.
"""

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


def reliability(values):
    """Return P(strength > stress), at an estimate or at each draw."""
    alpha, beta, mu, sigma = (np.asarray(values[x]) for x in ("alpha", "beta", "mu", "sigma"))
    return pml.stress_strength(
        pml.PowerLindley.freeze(alpha, beta), pml.LogNormal.freeze(mu, sigma)
    )


if __name__ == "__main__":
    post = pml.sample(build_model(), seed=1)
    print(post)
    both = post.versus_mle()
    print(both.drop(columns="note").round(3).to_string())
    low, middle, high = np.quantile(reliability(post.idata.posterior), [0.025, 0.5, 0.975])
    print(f"reliability: MLE {reliability(both['mle']):.3f}, posterior median {middle:.3f}")
    print(f"95% credible interval: {low:.3f} to {high:.3f}")

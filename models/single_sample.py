"""One sample, with informative priors.

Use this when earlier tests or physics say something about the median and the shapes. Here, glass
fibres of this kind are known to break at about 1.5, and their hazard to rise steeply.
"""

import numpy as np
import pymc as pm

import pmlindley as pml


def build_model() -> pm.Model:
    """Return the model of the glass fibres' strengths."""
    strength = np.asarray(pml.datasets.load("glass_fibres"))
    with pm.Model() as model:
        median = pm.LogNormal("median", np.log(1.5), 0.2)
        lam = pm.LogNormal("lam", 2, 1.5)
        theta = pm.LogNormal("theta", 0, 0.5)
        tau = pm.LogNormal("tau", np.log(4), 0.5)
        params = pml.parameters_from_median(
            pml.WMOPowerLindley, median, lam=lam, theta=theta, tau=tau
        )
        pm.Deterministic("delta", params["delta"])
        pml.WMOPowerLindley("strength", **params, observed=strength)
    return model


if __name__ == "__main__":
    post = pml.sample(build_model(), seed=1)
    print(post)
    print(post.versus_mle().drop(columns="note").round(3).to_string())

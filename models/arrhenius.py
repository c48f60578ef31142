"""An accelerated life test.

Use this when units are tested hot to predict their life in service. By Arrhenius' law, log life
is linear in the inverse of the absolute temperature. The prediction at 130 °C is an
extrapolation: it is as good as that law.
"""

import numpy as np
import pymc as pm

import pmlindley as pml

BOLTZMANN = 8.617333e-5  # eV / K


def coldness(celsius):
    """Return 1 / kT, relative to the middle of the test's range."""
    return (1 / (celsius + 273.15) - 1 / (190 + 273.15)) / BOLTZMANN


def build_model() -> pm.Model:
    """Return the model of the motors' insulation."""
    data = pml.datasets.load("motor_insulation")
    with pm.Model() as model:
        median = pm.LogNormal("median", np.log(2000), 1.5)  # hours, at 190 °C
        alpha = pm.LogNormal("alpha", np.log(2), 1)
        energy = pm.LogNormal("activation_energy", np.log(0.8), 0.5)  # eV
        law = pml.Weibull.dist(**pml.parameters_from_median(pml.Weibull, median, alpha=alpha))
        shift = energy * coldness(data.covariates["temperature"].to_numpy())
        pml.observe("hours", law, data, shift=shift)

        factor = pm.math.exp(energy * coldness(130))
        pm.Deterministic("median_at_130", factor * median)
        pm.Deterministic("b10_at_130", factor * pm.icdf(law, 0.1, warn_rvs=False))
    return model


if __name__ == "__main__":
    post = pml.sample(build_model(), seed=1)
    print(post)
    print(post.versus_mle().drop(columns="note").round(3).to_string())

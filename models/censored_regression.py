"""Censored regression.

Use this when covariates stretch or shrink lifetimes, and some units are still running. Each
coefficient is the log of a time ratio: here, for ten years of age and for being male.
"""

import numpy as np
import pymc as pm

import pmlindley as pml


def build_model() -> pm.Model:
    """Return the model of survival with lung cancer."""
    data = pml.datasets.load("lung_cancer")
    patients = data.covariates
    design = np.column_stack([(patients["age"] - 60) / 10, patients["sex"] == "male"])
    with pm.Model(coords={"covariate": ["age", "male"]}) as model:
        median = pm.LogNormal("median", np.log(365), 1)  # of a woman aged 60
        alpha = pm.LogNormal("alpha", 0, 1)
        effect = pm.Normal("effect", 0, 1, dims="covariate")
        law = pml.Weibull.dist(**pml.parameters_from_median(pml.Weibull, median, alpha=alpha))
        pml.observe("days", law, data, shift=(effect * design).sum(axis=1))
    return model


if __name__ == "__main__":
    post = pml.sample(build_model(), seed=1)
    print(post)
    print(post.versus_mle().drop(columns="note").round(3).to_string())

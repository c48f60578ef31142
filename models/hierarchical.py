"""Groups that share strength.

Use this when units come in many small groups, such as batches or hospitals. Each group's time
ratio is drawn from a common law, whose `spread` the data estimate. The effects' prior is part of
this model, so an MLE must integrate them out, as `pml.fit` does with "sex + (1 | institution)".
"""

import numpy as np
import pandas as pd
import pymc as pm

import pmlindley as pml


def build_model() -> pm.Model:
    """Return the model of survival with lung cancer, over the institutions."""
    data = pml.datasets.load("lung_cancer")
    patients = data.covariates
    # The one patient with no recorded institution forms a group of one.
    group, labels = pd.factorize(patients["institution"], sort=True, use_na_sentinel=False)
    is_male = (patients["sex"] == "male").to_numpy(float)
    with pm.Model(coords={"institution": [f"{label:g}" for label in labels]}) as model:
        median = pm.LogNormal("median", np.log(365), 1)
        alpha = pm.LogNormal("alpha", 0, 1)
        male = pm.Normal("male", 0, 1)
        spread = pm.HalfNormal("spread", 0.3)
        # Standard offsets, scaled afterwards, sample well even when the spread is near zero.
        offset = pm.Normal("offset", 0, 1, dims="institution")
        effect = pm.Deterministic("effect", spread * offset, dims="institution")
        law = pml.Weibull.dist(**pml.parameters_from_median(pml.Weibull, median, alpha=alpha))
        pml.observe("days", law, data, shift=male * is_male + effect[group])
    return model


if __name__ == "__main__":
    post = pml.sample(build_model(), seed=1)
    print(post.summary(names=["median", "alpha", "male", "spread"]).round(3).to_string())
    print(post.message)

"""Calls for mypy to judge, in `make lint`. They are never run.

Each wrong call ignores the one error that it must raise. If mypy stops catching it, the ignore is
unused, and that is an error in turn.
"""

from pathlib import Path
from typing import assert_type

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

import pmlindley as pml
from pmlindley.hints import PyMCModel


def right_calls(frame: pd.DataFrame, model: PyMCModel, ax: Axes) -> None:
    data = pml.Lifetimes(frame["hours"], [True, False], covariates=frame, label="Life")
    for sample in (data, frame, frame["hours"], [1, 2.5], np.ones(3)):
        assert_type(pml.fit(sample, "Weibull", method="MPS"), pml.Fit)
    fit = pml.fit(data, pml.Weibull, formula=["age", "alpha ~ sex"], bounds={"alpha": (1, None)})
    assert_type(fit.params["alpha"], float)
    assert_type(fit.confint("profile", seed=np.random.default_rng(1)), pd.DataFrame)
    assert_type(fit.predict("quantile", 0.1, covariates={"age": [60, 70]}), pd.DataFrame)
    assert_type(fit.gof(bootstrap=99, scheme=pml.Scheme(end=[100, 200]))["ks"], float)
    assert_type(fit.plot("hazard", ax=ax), Axes)
    fit.plot("profile", ax=[ax, ax], parameter=["alpha", "beta"], level=0.9)
    fit.plot("survival", covariates=frame, level=None, log=True, seed=1)
    post = pml.sample(data, "Weibull", priors={"alpha": 2.0}, seed=1, draws=500, cores=1)
    assert_type(post.summary(interval="hdi"), pd.DataFrame)
    assert_type(pml.fit(model), pml.ModelFit)
    assert_type(pml.sample(model, seed=1), pml.ModelPosterior)
    assert_type(pml.compare(data, [pml.Gamma, "Weibull"]).table, pd.DataFrame)
    pml.compare({"mine": model, "fit": fit, "posterior": post}).report(Path("report.html"))
    assert_type(pml.simulate("Lindley", {"theta": 2}, sizes=[20], start="truth"), pml.Study)


def wrong_calls(data: pml.Lifetimes, fit: pml.Fit, post: pml.Posterior, model: PyMCModel) -> None:
    pml.fit("glass_fibres", "Weibull")  # type: ignore[arg-type]
    pml.fit(data)  # type: ignore[call-overload]
    pml.fit(data, pml.Weibull.freeze(2, 1))  # type: ignore[call-overload]
    pml.fit(model, "Weibull")  # type: ignore[call-overload]
    pml.fit(data, "Weibull", fixed={"alpha": "two"})  # type: ignore[dict-item]
    pml.sample(data, "Weibull", seed=1.5)  # type: ignore[call-overload]
    pml.build_model(data, "Weibull", priors={"alpha": "flat"})  # type: ignore[dict-item]
    pml.compare(Path("pumps.csv"))  # type: ignore[arg-type]
    pml.simulate("Lindley", {"theta": 2}, start="true")  # type: ignore[arg-type]
    pml.kaplan_meier(fit)  # type: ignore[arg-type]
    pml.likelihood_ratio_test(fit, post)  # type: ignore[arg-type]
    pml.Lifetimes("hours")  # type: ignore[arg-type]
    pml.Scheme(end="never")  # type: ignore[arg-type]
    fit.predict(100)  # type: ignore[arg-type]
    fit.predict("reliability", 100)  # type: ignore[arg-type]
    fit.predict(covariates=[60])  # type: ignore[arg-type]
    fit.confint("hdi")  # type: ignore[arg-type]
    fit.plot("hazard").savefig("hazard.png")  # type: ignore[attr-defined]
    fit.summary().to_csv(index="no")  # type: ignore[call-overload]
    fit.plot("hazard", levle=0.9)  # type: ignore[call-overload]
    data.plot(level="95%")  # type: ignore[arg-type]
    pml.sample(data, "Weibull", draws="many")  # type: ignore[call-overload]
    pml.compare(data).data.timez()  # type: ignore[union-attr]
    post.estimate("linear")  # type: ignore[arg-type]

"""The families in Bambi and in pymc.dims."""

import bambi as bmb
import numpy as np
import pymc as pm
import pymc.dims as pmd
import pytest
import xarray as xr

import pmlindley as pml

LUNG = pml.datasets.load("lung_cancer")
FRAME = LUNG.covariates.assign(days=LUNG.time, status=np.where(LUNG.event, "none", "right"))


def test_bambi_samples_a_censored_regression_and_scores_each_unit():
    model = bmb.Model("censored(days, status) ~ sex", FRAME, family=pml.bambi.family("Weibull"))
    idata = model.fit(300, 300, chains=1, random_seed=1, progressbar=False)
    posterior, fit = idata["posterior"], pml.fit(LUNG, "Weibull", formula="sex")
    for ours, theirs in [("alpha", "alpha"), ("sex[T.male]", "sex")]:
        assert posterior[theirs].mean() == pytest.approx(fit.params[ours], abs=fit.se[ours] / 2)
    model.compute_log_likelihood(idata)
    alpha, intercept, male = (posterior[x].values.flat[0] for x in ("alpha", "Intercept", "sex"))
    median = np.exp(intercept + male * (FRAME["sex"] == "male").to_numpy())
    law = pml.Weibull.freeze(alpha, median / np.log(2) ** (1 / alpha))
    expected = np.where(LUNG.event, law.logpdf(LUNG.time), law.logsf(LUNG.time))
    (pointwise,) = idata["log_likelihood"].data_vars.values()
    assert pointwise.values[0, 0] == pytest.approx(expected)


@pytest.mark.parametrize("name", ["WMOPowerLindley", "EPLLogarithmic", "TransmutedWeibull"])
def test_bambi_has_a_prior_for_every_shape(name):
    model = bmb.Model("days ~ 1", FRAME, family=pml.bambi.family(name))
    model.build()
    built, law = model.backend.model, pml.families[name]
    shapes = set(law.parameters) - set(law._law.scale_parameters)
    assert shapes <= set(built.named_vars)
    draws = pm.draw([built[x] for x in sorted(shapes)], 50, random_seed=1, mode="FAST_COMPILE")
    assert all(
        law.domains[x]._contains(y).all() for x, y in zip(sorted(shapes), draws, strict=True)
    )


def test_bambi_refuses_a_family_without_one_scale():
    with pytest.raises(ValueError, match="sets its median"):
        pml.bambi.family("Series(Weibull, Weibull)")


def test_dims_has_every_family():
    assert all(getattr(pml.dims, name).__name__ == name for name in pml.families)
    assert not hasattr(pml.dims, "Weibul")


def test_dims_leaves_a_law_on_the_real_line_untransformed():
    with pm.Model() as model:
        pml.dims.Logistic("x", mu=-3.0, s=1.0)
    assert model.initial_point() == {"x": pytest.approx(-3.0)}


def test_dims_aligns_parameters_and_data_by_name():
    times, rates = np.random.default_rng(0).weibull(2, (5, 3)), np.array([0.5, 1.0, 2.0])
    with pm.Model(coords={"unit": range(5), "batch": list("abc")}) as model:
        beta = pmd.as_xtensor(rates, dims=("batch",))
        alpha = pml.dims.Lindley("alpha", theta=2.0)
        observed = xr.DataArray(times, dims=("unit", "batch"))
        life = pml.dims.PowerLindley(
            "life", alpha, beta=beta, observed=observed, dims=observed.dims
        )
    logp = model.compile_logp(vars=[model["life"]], mode="FAST_COMPILE")(
        {"alpha_log__": np.log(1.5)}
    )
    assert logp == pytest.approx(pml.PowerLindley.freeze(1.5, rates).logpdf(times).sum())
    assert pm.draw(life, random_seed=1).shape == (5, 3)

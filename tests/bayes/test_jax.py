"""Models under JAX."""

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest

import pmlindley as pml
from pmlindley.bayes.model import PriorModel
from pmlindley.native.kernel import Columns, Kernel

jax = pytest.importorskip("jax")
GLASS = pml.datasets.load("glass_fibres")


@pytest.mark.parametrize(
    "family", ["WMOPowerLindley", "EPLLogarithmic", "OLLLWeibull", "Series(Weibull, Lindley)"]
)
def test_the_density_and_its_gradient_are_those_of_the_kernel(family):
    from pymc.sampling.jax import get_jaxified_logp

    model = pml.build_model(GLASS, family)
    point = {x.name: np.array(0.3 + i / 10) for i, x in enumerate(model.value_vars)}
    value, gradient = jax.value_and_grad(get_jaxified_logp(model))(list(point.values()))
    prior = PriorModel.checked(GLASS, family, None, None)
    columns = {name: pt.dvector() for name in prior.columns}
    logp = prior.log_likelihood(prior.graphs, columns) + prior.pymc.logp()
    kernel = Kernel(prior.pymc.value_vars, [*columns.values()], [logp], [logp])
    expected = kernel([[*point.values()]], Columns([*prior.columns.values()]))[0]
    np.testing.assert_allclose([value, *gradient], expected, rtol=1e-8)


def test_quantiles_of_many_values_at_once():
    shares = np.array([1e-200, 1e-6, 0.5, 1 - 1e-9])
    found = pm.icdf(pml.Lindley.dist(0.3), shares).eval(mode="JAX")
    np.testing.assert_allclose(found, pml.Lindley.freeze(0.3).ppf(shares), rtol=1e-9)


def test_numpyro_samples_a_lindley_type_family():
    pytest.importorskip("numpyro")
    theirs = pml.sample(GLASS, "PowerLindley", nuts_sampler="numpyro", chains=2, seed=1).summary()
    ours = pml.sample(GLASS, "PowerLindley", seed=1).summary()
    assert (abs(theirs["mean"] - ours["mean"]) < 0.15 * ours["sd"]).all()


def test_a_law_with_no_jax_form_is_refused():
    pytest.importorskip("numpyro")
    with pytest.raises(ValueError, match=r"Gamma cannot be .* incomplete gamma .* no JAX form"):
        pml.sample(GLASS, "Gamma", nuts_sampler="numpyro")

"""What `help` and `inspect.signature` show of a family."""

import inspect
import pickle
import pydoc
import re

import cloudpickle
import pymc as pm
import pytensor.tensor as pt
import pytest
from scipy import stats

import pmlindley as pml


class Awkward(pml.Baseline):
    parameters = {"kwargs": pml.Domain(0), "model": pml.Domain(0)}  # noqa: RUF012

    def forward(self, log_x, kwargs, model):
        return kwargs * (log_x - pt.log(model))


def required(function):
    listed = inspect.signature(function).parameters.values()
    return " ".join(x.name for x in listed if x.default is x.empty)


@pytest.mark.parametrize(
    ("make", "names"),
    [
        (lambda: pml.WMOPowerLindley, "lam theta delta tau"),
        (lambda: pml.Gompertz, "shape rate"),
        (lambda: pml.compose("Cure(AlphaPower(Weibull))"), "cure alpha_2 alpha beta"),
        (lambda: pml.mixture("Lindley", "Lindley"), "w theta theta_2"),
        (lambda: pml.series("Weibull", "Exponential"), "alpha beta lam"),
        (lambda: pml.spline([1, 2, 4]), "gamma0 gamma1 gamma2"),
        (lambda: pml.compose(Awkward), "kwargs model"),
        (lambda: type("Renamed", (pml.Weibull,), {}), "alpha beta"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*experimental")
def test_signatures_name_the_parameters(make, names):
    family = make()
    with_dims = pml.dims.family(family)
    assert required(family) == required(with_dims) == f"name {names}"
    assert required(family.dist) == required(family.freeze) == required(with_dims.dist) == names


def test_help_shows_no_stars():
    text = pydoc.plain(pydoc.render_doc(pml.WMOPowerLindley))
    text = re.sub(r"\n \| +", " ", text).replace("( ", "(")  # Python 3.13 wraps long signatures
    assert "WMOPowerLindley(name, lam, theta, delta, tau, *," in text
    assert "freeze(lam, theta, delta, tau)" in text
    assert "*args" not in text


def test_every_keyword_shown_is_taken():
    def defaults(function):
        listed = inspect.signature(function).parameters.values()
        return {x.name: x.default for x in listed if x.default is not x.empty}

    with pm.Model():
        named = pml.Weibull("x", 2.0, beta=3.0, **defaults(pml.Weibull) | {"shape": 4})
    unnamed = pml.Weibull.dist(2.0, beta=3.0, **defaults(pml.Weibull.dist) | {"size": 5})
    assert (named.type.shape, unnamed.type.shape) == ((4,), (5,))


def test_a_subclass_keeps_its_own_methods():
    class ByRate(pml.Weibull):
        @classmethod
        def freeze(cls, alpha, rate):
            return super().freeze(alpha, 1 / rate)

    assert required(ByRate.freeze) == "alpha rate"
    assert ByRate.freeze(2, 4).median() == pytest.approx(stats.weibull_min(2, scale=0.25).median())


@pytest.mark.parametrize("module", [pickle, cloudpickle])
def test_methods_survive_pickling(module):
    freeze = module.loads(module.dumps(pml.compose("MO(Exponential)").freeze))
    assert freeze(p=1, lam=2).median() == pytest.approx(stats.expon(scale=0.5).median())

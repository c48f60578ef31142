"""Composition, strings, and steps that a user defines."""

# ruff: noqa: RUF012

import math
import pickle
import subprocess
import sys

import cloudpickle
import mpmath as mp
import numpy as np
import pymc as pm
import pytensor
import pytensor.tensor as pt
import pytest
from scipy import stats

import pmlindley as pml
from pmlindley import generators as g
from pmlindley.distributions.catalogue.index import CLASHES
from pmlindley.distributions.lookup import resolve, split_list
from tests.reference import formulas
from tests.reference.families import log_values, tails

close = np.testing.assert_allclose
X = np.array([1e-30, 0.1, 1.0, 4.0])
POSITIVE = pml.Domain(0)


class Gompertz(pml.Baseline):
    parameters = {"c": POSITIVE, "rate": POSITIVE}
    level = "rate"
    scale = "log_cumulative_hazard"

    def forward(self, log_x, c, rate):
        y = rate * pt.exp(log_x)
        return pt.log(c) + y + pt.log1mexp(-y)


class Sinh(pml.Generator):
    parameters = {"k": POSITIVE}

    def forward(self, z, k):
        return k * pt.sinh(z)


def test_the_same_parts_give_the_same_class():
    family = pml.compose(g.Kumaraswamy, g.MarshallOlkin, pml.Lindley)
    assert family is resolve(" kumaraswamy( mo(L) ) ")
    assert family is pml.compose("Kumaraswamy", "MO(Lindley)")
    assert family is resolve(family.__name__)
    assert pml.series(pml.Weibull, pml.Lindley) is resolve("SERIES(weibull,lindley)")


@pytest.mark.parametrize(
    ("text", "parameters"),
    [
        ("MO(MO(MOLindley))", "p_3 p_2 p theta"),
        ("AlphaPower(Weibull)", "alpha_2 alpha beta"),
        ("Series(W, W, W)", "alpha beta alpha_2 beta_2 alpha_3 beta_3"),
        ("Series(MO(MOL), MO(MOL))", "p_2 p theta p_4 p_3 theta_2"),
        ("Scaled(WMOPowerLindley)", "scale lam theta delta tau"),
    ],
)
def test_parameter_names(text, parameters):
    assert resolve(text).parameters == tuple(parameters.split())


def test_renamed_parameters_keep_their_roles_and_constraints():
    both = resolve("Series(GammaLindley, MO(GammaLindley))")
    first, second = {"beta": 0.9, "theta": 2.0}, {"beta": 0.4, "theta": 0.5}
    frozen = both.freeze(**first, p=3.0, beta_2=0.4, theta_2=0.5)
    for x in X:
        inputs = (tails("GammaLindley", params, x) for params in (first, second))
        with mp.workdps(50):
            cdf, _ = formulas.series(next(inputs), formulas.mo(3, next(inputs)))
        close(frozen.cdf(x), float(cdf), rtol=1e-12)
    with pytest.raises(ValueError, match=r"beta_2 = 0.3 .* beta_2 > theta_2 / \(1 \+ theta_2\)"):
        both.freeze(**first, p=3.0, beta_2=0.3, theta_2=0.5)


def test_names_and_acronyms_in_any_case():
    for name, family in pml.families.items():
        assert all(resolve(text.swapcase()) is family for text in (name, *family._acronyms))
    for acronym, meanings in CLASHES.items():
        with pytest.raises(ValueError, match="ambiguous") as error:
            resolve(acronym.lower())
        assert meanings in str(error.value)
    assert split_list("W, Series(W, L),") == ["W", "Series(W, L)"]


@pytest.mark.parametrize(
    ("text", "message", "place"),
    [
        ("MO(Weibull", r"expected '\)'", 11),
        ("MO(Weibull))", "nothing more", 12),
        ("MO()", "expected the name", 4),
        ("MO(W, L)", r"expected '\)'", 5),
        ("MO(Weibul)", "nearest are Weibull", 4),
        ("Kumaraswami(W)", "nearest are Kumaraswamy", 1),
        ("MO(PL)", "PowerLindley and PowerLomax", 4),
        ("MO(Beta)", "not a family by itself", 4),
        ("MO(Series(W))", "at least two", 4),
        ("__import__('os')", "expected the name", 1),
        ("MO(" * 5000 + "W" + ")" * 5000, "at most 16 deep", 49),
    ],
    ids=lambda value: str(value)[:16],
)
def test_a_malformed_string_is_pointed_at(text, message, place):
    with pytest.raises(ValueError, match=f"{message}.*position {place}:") as error:
        resolve(text)
    *_, shown, caret = str(error.value).splitlines()
    assert shown[len(caret) - 1 :] == text[place - 1 : place + 14]


@pytest.mark.parametrize(
    "parts",
    [(), (g.Beta,), (pml.Weibull, g.Beta), (pml.Weibull, pml.Weibull), (pm.Weibull,), ("",)],
)
def test_compose_refuses_wrong_parts(parts):
    with pytest.raises(ValueError, match="family"):
        pml.compose(*parts)


def test_parameters_outside_the_domain_are_named():
    with pytest.raises(ValueError, match=r"lam = 1.5 is outside its domain, \[-1, 1\]"):
        pml.TransmutedLindley.freeze([0.0, 1.5], 1.0)
    with pytest.raises(ValueError, match=r"xi = -2 is outside its domain, xi > -k"):
        pml.GammaWeibull.freeze(1.0, 2.0, -2.0)
    with pytest.raises(ValueError, match=r"theta = nan"):
        pml.Lindley.freeze(np.nan)


def test_sixteen_deep(uncompiled):
    family = resolve("MO(LehmannII(" * 8 + "Exponential" + "))" * 8)
    params = [1.5, 0.8] * 8 + [2.0]
    with mp.workdps(50):
        pair = formulas.exp(2 * mp.mpf(0.7))
        for _ in range(8):
            pair = formulas.mo(1.5, formulas.lehmann(0.8, pair))
    close(family.freeze(*params).ppf(float(pair[0])), 0.7, rtol=1e-12)
    close(pm.logccdf(family.dist(*params), 0.7).eval(), float(mp.log(pair[1])), rtol=1e-12)
    with pytest.raises(ValueError, match="at most 16 deep"):
        pml.compose(g.Beta, family)


@pytest.mark.fallback
def test_a_baseline_needs_only_forward():
    frozen, truth = pml.compose(Gompertz).freeze(0.5, 2.0), stats.gompertz(0.5, scale=0.5)
    close(frozen.logpdf(X), truth.logpdf(X), rtol=1e-10)
    q = np.array([1e-250, 1e-9, 0.5])
    close(frozen.ppf(q), truth.ppf(q), rtol=1e-10)
    close(frozen.isf(q), truth.isf(q), rtol=1e-10)


def test_a_generator_needs_only_forward():
    frozen, x = pml.compose(Sinh, pml.LogLogistic).freeze(0.5, 1.0, 1.0), np.array([0.01, 1, 30])
    z = (x - 1 / x) / 4
    close(frozen.logpdf(x), stats.logistic.logpdf(z) + np.log((1 + x**-2) / 4), rtol=1e-12)
    close(frozen.ppf(stats.logistic.cdf(z)), x, rtol=1e-10)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_users_steps_in_pymc(uncompiled):
    family, rate = pml.compose(Sinh, Gompertz), pt.dscalar()
    dist, frozen, x = family.dist(0.5, 0.5, rate), family.freeze(0.5, 0.5, 2.0), X[1:3]
    logp, quantile = pm.logp(dist, x).sum(), pm.icdf(dist, 0.3)
    outputs = [logp, quantile, pytensor.grad(logp, rate), pytensor.grad(quantile, rate)]
    down, up = (family.freeze(0.5, 0.5, 2 + h).logpdf(x).sum() for h in (-1e-6, 1e-6))
    expected = [frozen.logpdf(x).sum(), frozen.ppf(0.3), (up - down) / 2e-6, -frozen.ppf(0.3) / 2]
    close(pytensor.function([rate], outputs)(2.0), expected, rtol=1e-6)
    draws = pm.draw(family.dist(0.5, 0.5, 2.0, size=60), random_seed=1)
    assert stats.kstest(draws, frozen.cdf).pvalue > 1e-3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"forward": None}, "must define forward"),
        ({"scale": "probit"}, "scale must be one of"),
        ({"level": "rate"}, "level must name"),
        ({"parameters": ("k",)}, "must map each name to a Domain"),
        ({"parameters": {"shape": POSITIVE}}, "cannot be called 'shape'"),
        ({"forward": lambda self, x: x}, r"must take \(self, value, k\)"),
        ({"forward": lambda self, x, k: math.log(k) + x}, "pytensor.tensor functions"),
        ({"forward": lambda self, x, k: x if k > 1 else k * x}, "pt.switch"),
        ({"forward": lambda self, x, k: None}, "must return one"),
        ({"forward": lambda self, x, k: pt.cumsum(x)}, "element by element"),
        ({"forward": lambda self, x, k: x - x.sum()}, "element by element"),
        ({"forward": lambda self, x, k: -k * x}, "must increase"),
        ({"forward": lambda self, x, k: k * pt.log(x)}, "must be finite"),
        ({"forward": lambda self, x, k: pt.sigmoid(k * x)}, "from -inf to inf"),
        ({"log_slope": lambda self, x, k: k}, "log of the derivative"),
        ({"inverse": lambda self, z, k: z * k}, "must undo forward"),
    ],
)
def test_mistakes_in_a_definition(changes, message):
    body = {"parameters": {"k": POSITIVE}, "forward": lambda self, x, k: k * x} | changes
    with pytest.raises(ValueError, match=f"Mine.*{message}"):
        pml.compose(type("Mine", (pml.Baseline,), {k: v for k, v in body.items() if v}))


@pytest.mark.parametrize("module", [pickle, cloudpickle])
def test_classes_and_variables_survive_pickling(module, uncompiled):
    for family in (pml.Lindley, resolve("Series(MO(W), L)"), pml.compose(Sinh, Gompertz)):
        assert module.loads(module.dumps(family)) is family
    dist = module.loads(module.dumps(resolve("MO(Lindley)").dist(2.0, 3.0)))
    close(pm.logp(dist, 1.0).eval(), log_values("MOLindley", {"p": 2, "theta": 3}, 1)[0])
    assert pm.draw(dist) > 0


WORKER = """
import pickle, sys, cloudpickle, pymc
from pytensor.graph.basic import Apply

build, Apply.__init__ = Apply.__init__, None  # importing must build no graphs
import pmlindley.distributions.lookup
Apply.__init__ = build
work, *args = pickle.load(sys.stdin.buffer)
cloudpickle.dump(work(*args), sys.stdout.buffer)
"""


def test_a_fresh_process_rebuilds_classes_and_models():
    class Stretch(pml.Generator):
        parameters = {"k": POSITIVE}

        def forward(self, z, k):
            return k * z

    def work(named, mine, model):
        assert named is pml.compose("MO(Weibull)")
        logp = model.compile_logp(mode="FAST_COMPILE")
        return named, mine, mine.freeze(2.0, 3.0).logpdf(1.0), logp({})

    named, mine = resolve("MO(Weibull)"), pml.compose(Stretch, pml.Lindley)
    with pm.Model() as model:
        pm.Truncated("x", mine.dist(2.0, 3.0), lower=0.0, observed=1.0)
    task = cloudpickle.dumps((work, named, mine, model))
    result = pickle.loads(subprocess.check_output([sys.executable, "-c", WORKER], input=task))
    assert result[:2] == (named, mine)
    close(result[2:], log_values("OLLLindley", {"k": 2, "theta": 3}, 1)[0])


def test_docstrings_name_each_parameter_and_the_unconfirmed_laws():
    for family in pml.families.values():
        lines = [line.split(" : ")[0] for line in family.__doc__.splitlines() if " : " in line]
        assert sorted(" ".join(lines).replace(",", "").split()) == sorted(family.parameters)
    unconfirmed = {name for name, family in pml.families.items() if "Unconfirmed" in family.__doc__}
    assert unconfirmed == {"GammaLindley", "MOPowerLomax", "MOAlphaPowerLomax", "BetaMONormal"}

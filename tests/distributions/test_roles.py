"""A parameter's role must be what it does to the law."""

import numpy as np
import pytensor.tensor as pt
import pytest

import pmlindley as pml
from tests.reference.examples import EXAMPLES
from tests.reference.families import FAMILIES, tails

UNIT = 1.25
POSITIVE = pml.Domain(0)


def in_another_unit(role, value, params):
    """What a role says of a parameter's value, once all times are UNIT times as large."""
    kind, _, power = role.removesuffix(", shape").partition(" of x^")
    factor = UNIT ** params.get(power, 1)
    if kind in ("scale", "location", "mean"):
        return value * factor
    if kind in ("rate", "ageing rate"):
        return value / factor
    return value + np.log(UNIT) if kind == "log scale" else value


@pytest.mark.parametrize("name", FAMILIES)
def test_scales_and_rates_make_up_for_a_change_of_unit(name):
    roles, params = pml.families[name].roles, EXAMPLES[name][0]
    moved = {x: in_another_unit(roles[x], params[x], params) for x in params}
    if name == "FrechetWeibull":  # it has two scales, and either will do
        moved["lam"] = params["lam"]
    if name == "InverseGaussian":  # by convention its shape has the unit of time
        moved["lam"] *= UNIT
    before, after = tails(name, params, 0.9), tails(name, moved, 0.9 * UNIT)
    changes_shape = any(role.endswith(", shape") for role in roles.values())
    assert (abs(after[0] / before[0] - 1) > 1e-9) == changes_shape


def test_roles_follow_renamed_parameters():
    family = pml.compose("Cure(Mixture(MO(PowerLomax), Shifted(PowerLomax)))")
    assert family.roles == {
        **{"cure": "cured share", "w": "mixing share", "p": "tilt", "threshold": "threshold"},
        **{"lam": "scale of x^gamma", "gamma": "shape", "sigma": "shape"},
        **{"lam_2": "scale of x^gamma_2", "gamma_2": "shape", "sigma_2": "shape"},
    }


@pytest.mark.parametrize(
    ("forward", "declared", "expected"),
    [
        (lambda log_x, a, b: a * (log_x - pt.log(b)), {}, ["shape", "scale"]),
        (lambda log_x, a, b: a * (log_x + pt.log(b)), {}, ["shape", "rate"]),
        (lambda log_x, a, b: a * (log_x - b), {}, ["shape", "log scale"]),
        (lambda log_x, a, b: a * log_x + pt.log(b), {}, ["", "level"]),
        (lambda log_x, a, b: a * log_x + pt.log(b), {"a": "slope"}, ["slope", "level"]),
    ],
)
def test_the_roles_in_a_users_baseline_are_measured_or_declared(forward, declared, expected):
    body = {"parameters": {"a": POSITIVE, "b": POSITIVE}, "level": "b", "roles": declared}
    family = pml.compose(type("Mine", (pml.Baseline,), body | {"forward": staticmethod(forward)}))
    assert list(family.roles.values()) == expected

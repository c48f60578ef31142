"""One suite for every family, against mpmath."""

import json

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from click.testing import CliRunner
from scipy import stats

import pmlindley as pml
from pmlindley.cli.families import families
from pmlindley.laws.law import evaluate_on_axis
from pmlindley.native.kernel import Kernel, elementwise
from tests.reference.examples import EXAMPLES
from tests.reference.families import FAMILIES, ON_REAL_LINE, log_values, tails
from tests.reference.special_cases import SPECIAL_CASES

TAILS = np.array([1e-250, 1e-80, 1e-20, 1e-6, 1e-2, 0.3])
every_family = pytest.mark.parametrize("name", FAMILIES)


def times_in_both_tails(frozen):
    times = np.concatenate([frozen.ppf(TAILS), frozen.isf(TAILS)])
    return times[(abs(times) > 1e-300) & (abs(times) < 1e300)]


def test_the_catalogue_has_the_published_names_and_parameters():
    assert {name: family.parameters for name, family in pml.families.items()} == FAMILIES
    assert all(getattr(pml, name) is family for name, family in pml.families.items())


@every_family
def test_density_and_tails_match_mpmath(name):
    for params in EXAMPLES[name]:
        frozen = pml.families[name].freeze(**params)
        x = times_in_both_tails(frozen)
        logpdf, logcdf, logsf = np.transpose([log_values(name, params, t) for t in x])
        np.testing.assert_allclose(frozen.logcdf(x), logcdf, rtol=1e-9, err_msg=str(params))
        np.testing.assert_allclose(frozen.logsf(x), logsf, rtol=1e-9, err_msg=str(params))
        np.testing.assert_allclose(frozen.logpdf(x), logpdf, rtol=5e-10, atol=5e-10)
        np.testing.assert_allclose(np.log(frozen.hazard(x)), logpdf - logsf, atol=1e-8)


@every_family
def test_quantiles_invert_the_tails(name):
    for params in EXAMPLES[name]:
        frozen = pml.families[name].freeze(**params)
        for invert, log_tail in [(frozen.ppf, frozen.logcdf), (frozen.isf, frozen.logsf)]:
            x = invert(TAILS)
            low, high = abs(x) <= 1e-300, x >= 1e300
            kept = ~(low | high)
            np.testing.assert_allclose(log_tail(x[kept]), np.log(TAILS[kept]), rtol=1e-9)
            # A quantile may leave the range of doubles only if the law's does.
            assert (frozen.cdf(1e-300) >= TAILS[low]).all()
            assert (frozen.sf(1e300) >= TAILS[high]).all()


@every_family
def test_gradients_are_finite_and_match_differences(name):
    family = pml.families[name]
    log_x, values = pt.dvector(), {key: pt.dvector() for key in family.parameters}
    point = evaluate_on_axis(family._law, log_x, values)
    inputs = [log_x, *values.values()]
    weights = [pt.dvector() for _ in range(3)]
    pieces = (point.log_density(), point.log_cdf(), point.log_sf())
    total = sum(weight * piece for weight, piece in zip(weights, pieces, strict=True))
    kernel = Kernel([], weights + inputs, [total, *pytensor.grad(total.sum(), inputs)])
    own_kernel = Kernel([], weights + inputs, [total], differentiate=[total])
    pick = np.eye(3)[..., None]
    for params in EXAMPLES[name]:
        x = times_in_both_tails(family.freeze(**params))
        at = [x if name in ON_REAL_LINE else np.log(x), *map(params.get, values)]
        value, *gradients = elementwise(kernel, *pick, *at)
        assert np.isfinite(gradients).all()
        by_runner = elementwise(own_kernel, *pick, *at)[1 + len(weights) :]
        scale = np.abs(gradients).max(axis=0) + np.abs(value)
        assert (np.abs(by_runner - gradients) <= 1e-9 * scale).all()
        for index, domain in enumerate([pml.Domain(), *family.domains.values()]):
            room = np.minimum(at[index] - domain.lower, domain.upper - at[index])
            step = 1e-6 * np.minimum(room, np.abs(at[index]) + 0.1)
            if np.all(step > 0):
                up, down = (
                    elementwise(kernel, *pick, *at[:index], at[index] + h, *at[index + 1 :])[0]
                    for h in (step, -step)
                )
                error = np.abs(gradients[index] * 2 * step - (up - down))
                assert (error <= 1e-3 * np.abs(up - down) + 1e-11 * (1 + np.abs(value))).all()


@every_family
def test_draws_follow_the_law(name):
    params = EXAMPLES[name][0]
    draws = np.sort(pml.families[name].freeze(**params).rvs(4000, seed=1))
    cuts = draws[399:-1:400]
    cdf = [float(tails(name, params, x)[0]) for x in cuts]
    assert stats.chisquare([400] * 10, 4000 * np.diff([0, *cdf, 1])).pvalue > 1e-3


@pytest.mark.parametrize(("name", "params", "other", "other_params"), SPECIAL_CASES)
def test_special_cases(name, params, other, other_params):
    general, special = (
        pml.families[name].freeze(**params),
        pml.families[other].freeze(**other_params),
    )
    x = times_in_both_tails(special)
    np.testing.assert_allclose(general.logcdf(x), special.logcdf(x), rtol=1e-9)
    np.testing.assert_allclose(general.logsf(x), special.logsf(x), rtol=1e-9)
    np.testing.assert_allclose(general.logpdf(x), special.logpdf(x), rtol=1e-9, atol=1e-9)


def test_the_command_line_finds_a_formula_and_notes_in_every_docstring():
    listed = CliRunner().invoke(families, ["--format", "json"], catch_exceptions=False)
    entries = json.loads(listed.stdout)["families"]
    assert len(entries) == len(FAMILIES)
    for entry in entries:
        assert entry["formula"] and "\\" not in "".join(entry["formula"]), entry["family"]
        assert entry["notes"] and "---" not in entry["notes"], entry["family"]

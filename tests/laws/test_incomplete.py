import os
import pickle
import subprocess
import sys
from functools import cache

import mpmath as mp
import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.compile.mode import Mode
from scipy import special

from pmlindley.laws.incomplete import beta_log_odds, beta_log_slope, gamma_log_odds, gamma_log_slope
from pmlindley.native.kernel import Kernel, elementwise

PYTHON = Mode(linker="py", optimizer=None)
FUNCTIONS = {2: (gamma_log_odds, gamma_log_slope), 3: (beta_log_odds, beta_log_slope)}
TINY, HUGE = np.exp(-20), np.exp(20)


@cache
def compiled(arity, mode=PYTHON):
    """Log-odds, log slope, then the gradient of each."""
    inputs = [pt.dvector() for _ in range(arity)]
    values = [function(*inputs) for function in FUNCTIONS[arity]]
    gradients = [g for value in values for g in pytensor.grad(value.sum(), inputs)]
    return pytensor.function(inputs, values + gradients, mode=mode)


def evaluate(points, mode=PYTHON):
    columns = np.array(points, dtype=float).T
    return np.array(compiled(len(columns), mode)(*columns)).T


def positive_series(ratio):
    """1 + ratio(0) + ratio(0) ratio(1) + ..."""
    total = term = mp.mpf(1)
    n = 0
    while term > mp.eps * total:
        term *= ratio(n)
        total += term
        n += 1
    return total


def from_tail(sign, kernel, ratio):
    tail = kernel + mp.log(ratio)
    other = mp.log1p(-mp.exp(tail))
    return sign * (tail - other), -mp.log(ratio) - other


def exact_gamma(s, v):
    y = mp.exp(v) if v > -1e5 else mp.mpf(0)
    kernel = s * v - y - mp.loggamma(s)
    if y < 2 * s + 150 and y < s + 12 * mp.sqrt(s) + 60:
        return from_tail(1, kernel, positive_series(lambda n: y / (s + n + 1)) / s)
    fraction = y
    for n in range(80, 0, -1):
        fraction = y + (n - s) / (1 + n / fraction)
    return from_tail(-1, kernel, 1 / fraction)


def exact_beta(a, b, z):
    if z > 0:
        odds, slope = exact_beta(b, a, -z)
        return -odds, slope
    odds = mp.exp(z) if z > -1e5 else mp.mpf(0)
    x = odds / (1 + odds)
    kernel = a * z - (a + b) * mp.log1p(odds) - mp.log(mp.beta(a, b))
    return from_tail(1, kernel, positive_series(lambda n: x * (a + b + n) / (a + n + 1)) / a)


def by_quadrature(exponent, constant, mode, width, point):
    """For large shapes, where series are slow: integrate the smaller tail."""
    sign = 1 if point < mode else -1
    step = width / max(1, abs(point - mode) / width / 4)
    peak = exponent(point)
    area = mp.quad(
        lambda t: mp.exp(exponent(point - sign * step * t) - peak),
        [0, 3, 8, 20],
        method="gauss-legendre",
        maxdegree=3,
    )
    return from_tail(sign, peak - constant, step * area)


def large_gamma(s, v):
    return by_quadrature(lambda t: s * t - mp.exp(t), mp.loggamma(s), mp.log(s), s**-0.5, v)


def large_beta(a, b, z):
    def exponent(t):
        return a * t - (a + b) * mp.log1p(mp.exp(t))

    width = mp.sqrt(1 / a + 1 / b)
    return by_quadrature(exponent, mp.log(mp.beta(a, b)), mp.log(a / b), width, z)


def check(exact, points, tolerance, gradient_tolerance=1e-9):
    for point, found in zip(points, evaluate(points), strict=True):
        with mp.workdps(400 if point[-1] < -1e5 or point[-1] > 600 else 110):
            at = [mp.mpf(float(value)) for value in point]
            centre = np.array(exact(*at))
            scales = [*at[:-1], max(1, -at[-1], at[-1])]
            slopes = []
            for i, scale in enumerate(scales):
                step = scale * mp.mpf(10) ** -25
                moved = exact(*at[:i], at[i] + step, *at[i + 1 :])
                slopes.append((np.array(moved) - centre) / step)
        assert found[:2] == pytest.approx(centre.astype(float), rel=tolerance, abs=tolerance), point
        # A derivative that is nearly zero is judged per relative change of its argument.
        expected = np.array(slopes, dtype=float).T
        allowed = gradient_tolerance * np.abs(expected) + 1e-13 / np.array(scales, dtype=float)
        assert np.all(np.abs(found[2:].reshape(2, -1) - expected) <= allowed), point


@pytest.mark.parametrize("s", [TINY, 1e-3, 0.5, 0.999, 1, 2, 9.9, 10, 50, 100, 101, 1e4])
def test_gamma_matches_mpmath(s):
    ys = [1e-300, 1e-5, 0.3, 2.49, 2.51, 20, 0.59 * s, 0.61 * s, s, s + 1.01, 3 * s, 1e9]
    ys += [s + k * np.sqrt(s) for k in (2, 3.9, 4.1)]
    check(exact_gamma, [(s, v) for v in [-1e290, *np.log(ys), 690]], 1e-12)


@pytest.mark.parametrize("a", [TINY, 1e-3, 0.6, 1, 3, 12, 99, 130])
def test_beta_matches_mpmath(a):
    points = []
    for b in (TINY, 0.02, 1, 7.5, 101):
        centre, width = np.log((a + 1) / (b + 1)), np.sqrt(1 / (a + 1) + 1 / (b + 1))
        zs = [-1e290, -30, 0, 700, *(centre + width * np.array([-4.2, -1, 0.01, 1, 3]))]
        points += [(a, b, z) for z in zs]
    check(exact_beta, points, 1e-12)


@pytest.mark.parametrize("a", [TINY, 0.3, 1, 40, 200])
@pytest.mark.parametrize("b", [1e4, HUGE])
def test_beta_with_one_large_shape(a, b):
    zs = np.log(np.array([1e-8, 0.5 * a, a + 0.9, a + 1.1, a + 2.4, 1.5 * a + 2.6, a + 30]) / b)
    check(exact_beta, [(a, b, z) for z in zs] + [(b, a, -z) for z in zs[::2]], 1e-12)


def test_large_shapes_are_as_accurate_as_their_conditioning():
    ks = [-30, -3, 0.1, 4.5]
    check(large_gamma, [(HUGE, 20 + k / np.sqrt(HUGE)) for k in ks], 1e-10, 1e-8)
    for a, b, tolerance in [(1e4, 9e3, 1e-12), (HUGE, HUGE / 2, 1e-10), (HUGE, 1e4, 1e-12)]:
        points = [(a, b, np.log(a / b) + k * np.sqrt(1 / a + 1 / b)) for k in ks]
        check(large_beta, points, tolerance, 1e-8)


def test_random_points_match_scipy():
    rng = np.random.default_rng(1)
    a, b = np.exp(rng.uniform(-3, 8, (2, 2000)))
    p = special.expit(rng.uniform(-6, 6, 2000))
    y, x = special.gammaincinv(a, p), special.betaincinv(a, b, p)
    found = evaluate(np.c_[a, np.log(y)])[:, 0]
    np.testing.assert_allclose(found, special.logit(p), atol=1e-10)
    inside = x < 0.999
    found = evaluate(np.c_[a, b, special.logit(x)][inside])[:, 0]
    np.testing.assert_allclose(found, special.logit(p[inside]), atol=1e-9)


def test_everything_is_finite_and_monotone_over_the_whole_range():
    rng = np.random.default_rng(2)
    far = np.geomspace(1e-3, 1e290, 60)
    grid = np.unique(np.r_[-far, np.linspace(-45, 45, 91), far])
    for a, b in np.exp(rng.uniform(-20, 20, (40, 2))):
        for points in [(a, v) for v in grid[grid <= 690]], [(a, b, z) for z in grid]:
            found = evaluate(points)
            assert np.isfinite(found).all(), (a, b)
            assert np.all(np.diff(found[:, 0]) >= 0), (a, b)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_bad_input_gives_nan_and_infinite_arguments_give_limits():
    for bad in (0, -1, np.nan, np.inf):
        assert np.isnan(evaluate([(bad, 0.5), (1, np.nan)])).all()
        assert np.isnan(evaluate([(bad, 2, 0.5), (2, bad, 0.5), (1, 1, np.nan)])).all()
    for shape in (0.5, 3, 500):
        low = [-np.inf, np.log(shape)]
        found = evaluate([(shape, -np.inf), (shape, 800)])[:, :2]
        np.testing.assert_allclose(found, [low, [np.inf, 800]])
        found = evaluate([(shape, 20, -np.inf), (shape, 20, np.inf)])[:, :2]
        np.testing.assert_allclose(found, [low, [np.inf, np.log(20)]])


def test_arguments_broadcast_and_are_cast():
    odds = beta_log_odds(np.array([[1], [2]]), np.float32(1), np.array([-1.0, 0.0, 2.0]))
    expected = special.logit(special.expit([-1.0, 0.0, 2.0]) ** np.array([[1], [2]]))
    np.testing.assert_allclose(odds.eval(mode=PYTHON), expected, atol=1e-14)


@pytest.mark.filterwarnings("error:Numba will use object mode")
@pytest.mark.parametrize("mode", [Mode("cvm", "fast_run"), "NUMBA"], ids=["C", "Numba"])
def test_backends_agree(mode):
    for points in [(0.2, -1), (50, 4.1), (500, 6.2)], [(0.2, 3, -1), (50, 4, 3), (500, 400, 0.2)]:
        with pytensor.config.change_flags(on_opt_error="raise"):
            np.testing.assert_allclose(evaluate(points, mode), evaluate(points), rtol=1e-13)


@pytest.mark.parametrize("point", [(0.2, -1), (50, 4.1), (500, 6.2), (0.2, 3, -1), (500, 400, 0.2)])
def test_a_kernel_shares_one_pass_among_values_and_derivatives(point):
    """PyTensor calls an entry point for each of them."""
    inputs = [pt.dvector() for _ in point]
    pair = (gamma_log_odds, gamma_log_slope) if len(point) == 2 else (beta_log_odds, beta_log_slope)
    outputs = [function(*inputs) for function in pair]
    slopes = [slope for x in outputs for slope in pytensor.grad(x.sum(), inputs)]
    columns = np.outer(point, np.linspace(0.9, 1.1, 11))
    expected = pytensor.function(inputs, outputs + slopes, mode="FAST_COMPILE")(*columns)
    found = elementwise(Kernel([], inputs, outputs, differentiate=outputs), *columns)
    np.testing.assert_allclose(found, expected, rtol=1e-13)


def run_python(code, stdin=b"", **environment):
    command = [sys.executable, "-c", code]
    done = subprocess.run(command, input=stdin, env=os.environ | environment, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def test_numba_loads_late_and_serves_a_graph_pickled_elsewhere():
    v = pt.dscalar()
    code = """
import pickle, sys, warnings, pytensor
v, odds = pickle.load(sys.stdin.buffer)
pytensor.grad(odds, v)
assert "numba" not in sys.modules
warnings.filterwarnings("error", "Numba will use object mode")
print(pytensor.function([v], odds, mode="NUMBA")(0.0))
"""
    printed = run_python(code, pickle.dumps((v, gamma_log_odds(1.0, v))))
    assert float(printed) == pytest.approx(np.log(np.e - 1))


def test_works_without_a_cache_folder():
    code = "from pmlindley.laws.incomplete_series import c_function as c\n"
    code += "print(c('gamma_log_odds').ctypes(1, 0), c('gamma_log_odds').cache_hits)"
    printed = run_python(
        code,
        NUMBA_CACHE_LOCATOR_CLASSES="UserProvidedCacheLocator",
        NUMBA_CACHE_DIR=os.path.join(os.devnull, "cache"),
    )
    assert [float(word) for word in printed.split()] == pytest.approx([np.log(np.e - 1), 0])

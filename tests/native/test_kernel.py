"""Kernels against `pytensor.function` on the same graphs."""

import numpy as np
import pytensor
import pytensor.tensor as pt
import pytest
from pytensor.compile.mode import Mode

from pmlindley.laws.incomplete import gamma_log_odds
from pmlindley.laws.roots import solve
from pmlindley.native.compiled import CompiledRunner
from pmlindley.native.expression import UnsupportedGraph
from pmlindley.native.kernel import Columns, Kernel, elementwise

close = np.testing.assert_allclose
a, b = pt.dscalars(2)
x, w = pt.dvectors(2)
ROWS = np.array([[0.5, 2.0], [1.5, 0.3], [3.0, 1.0]])


def in_python(inputs, outputs):
    return pytensor.function(inputs, outputs, mode=Mode("py", None), on_unused_input="ignore")


def cubic(root, slope):
    return root**3 + slope * root


@pytest.fixture(scope="module")
def sums():
    total = (w * (a * pt.log(x) - pt.softplus(b * x))).sum() / b + x.sum() * a
    outputs = [total, *pytensor.grad(total, [a, b]), pt.exp(a)]
    return Kernel([a, b], [x, w], outputs), in_python([a, b, x, w], outputs)


@pytest.mark.parametrize("length", [0, 1, 15, 16, 17, 33, 100])
@pytest.mark.fallback
def test_sums_and_their_gradients(sums, length):
    kernel, expected = sums
    data = np.random.default_rng(length).uniform(0.1, 3, (2, length))
    close(kernel(ROWS, Columns(data)), [expected(*row, *data) for row in ROWS], rtol=1e-12)
    close(kernel.single(Columns(data))(ROWS[1]), expected(*ROWS[1], *data), rtol=1e-12)


@pytest.mark.fallback
def test_each_row_takes_its_own_sample(sums):
    kernel, expected = sums
    times, weights = np.random.default_rng(0).uniform(0.1, 3, (4, 33)), np.arange(33.0)
    columns, chosen = Columns(np.broadcast_arrays(times, weights)), [3, 0, 3]
    truth = [expected(*row, times[i], weights) for row, i in zip(ROWS, chosen, strict=True)]
    close(kernel(ROWS, columns, chosen), truth, rtol=1e-12)
    assert kernel(ROWS[:0], columns).shape == (0, 4)
    for wrong in ([0, 1, 4], [0, 1, -1], [0, 1]):
        with pytest.raises(IndexError):
            kernel(ROWS, columns, wrong)
    for rows, data in [(ROWS[:, :1], columns), (ROWS, Columns([weights]))]:
        with pytest.raises(TypeError):
            kernel(rows, data)


@pytest.fixture(scope="module")
def pointwise():
    outputs = [
        *(pt.sigmoid(a * x), pt.softplus(x), pt.log1mexp(-abs(x)), pt.sqrt(abs(x)) * pt.sign(x)),
        *(x**3, x**-2, abs(x) ** 0.5, abs(x) ** -0.5, abs(x) ** a),
        *(pt.maximum(x, a), pt.minimum(x, b), pt.clip(x, -a, b)),
        pt.switch((x < a) & ~(x <= -b) | pt.eq(x, 1) | pt.isnan(x), x, -b),
        *(pt.gammaln(abs(x)), pt.psi(abs(x)), pt.erf(x), pt.erfc(x), pt.erfcx(x)),  # SciPy's C
        *(pt.arctan2(x, a), pt.floor(x), pt.tanh(a) * x),  # the C library's
        gamma_log_odds(a, x),
        *(solve(cubic, x, 0.0, [a]), solve(cubic, b, 0.0, [a]) * x),
    ]
    return Kernel([a, b], [x], outputs), in_python([a, b, x], outputs)


@pytest.mark.parametrize("length", [0, 1, 15, 16, 17, 33])
def test_operations_external_calls_and_loops(pointwise, length):
    kernel, expected = pointwise
    data = np.random.default_rng(length).normal(0, 3, length)
    result = kernel(ROWS[:2], Columns([data]))
    assert result.shape == (2, 24, length)
    if length:
        close(result, [expected(*row, data) for row in ROWS[:2]], rtol=1e-12)


def test_roots_over_the_whole_range_do_not_depend_on_their_neighbours():
    root = solve(lambda u: pt.arcsinh(u), x, 0.0)
    kernel = Kernel([], [x], [root, pytensor.grad(root.sum(), x)])
    targets = np.array([-40, -1e-9, 0, 0.5, 40, np.nan])
    together = elementwise(kernel, targets)
    close(together[:, :-1], [np.sinh(targets[:-1]), np.cosh(targets[:-1])], rtol=1e-9)
    assert np.isnan(together[0, -1])
    np.testing.assert_array_equal(together.T, [elementwise(kernel, t) for t in targets])


@pytest.mark.fallback
def test_elementwise_broadcasts():
    result = elementwise(Kernel([], [x, w], [x - w]), [[1], [2]], [10, 20, 30])
    np.testing.assert_array_equal(result, [[[-9, -19, -29], [-8, -18, -28]]])


@pytest.mark.parametrize(
    "output",
    [pt.cumsum(x), x[0], x.max(), x - x.sum(), x * np.arange(3.0), x * w, pt.outer(x, x).sum()],
)
def test_unsupported_graphs_are_refused(output):
    with pytest.raises(UnsupportedGraph):
        CompiledRunner([], [x], [output], [], [])


def test_derivatives_of_sums_match_pytensor():
    a, b, x = pt.dscalar(), pt.dscalar(), pt.dvector()
    terms = pt.softplus(x - pt.log(a)) * pt.gammaln(b) + x**b + pt.arctan(a * x) + pt.sqrt(a)
    total = pt.log1mexp(-b) - (terms + pt.sigmoid(b * x) / a).sum()
    values = np.array([0.3, 1.0, 4.0])  # 1.0 meets the softplus at its middle
    outputs = [total, *pytensor.grad(total, [a, b])]
    expected = pytensor.function([a, b, x], outputs, mode="FAST_COMPILE")(np.e, 2.5, values)
    kernel = Kernel([a, b], [x], [total], differentiate=[total])
    np.testing.assert_allclose(kernel([[np.e, 2.5]], Columns([values]))[0], expected, 1e-12)

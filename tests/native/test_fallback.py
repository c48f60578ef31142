"""When kernels give way to PyTensor, and what they leave behind in the process."""

import gc
import warnings
from concurrent.futures import ThreadPoolExecutor

import llvmlite.binding as llvm
import numpy as np
import pytensor
import pytensor.scalar as ps
import pytensor.tensor as pt
import pytest
from pytensor.raise_op import Assert
from pytensor.tensor.elemwise import Elemwise

import pmlindley as pml
from pmlindley.native import kernel, machine
from pmlindley.native.kernel import Columns, Kernel, elementwise

a, x = pt.dscalar(), pt.dvector()
DATA = np.array([0.5, 2.0, 1.0])


@pytest.fixture(autouse=True)
def nothing_said_yet(monkeypatch):
    monkeypatch.setattr(kernel, "_announced", set())
    monkeypatch.delenv("PMLINDLEY_NATIVE", raising=False)


def test_a_graph_with_no_native_form_falls_back_and_says_so_once():
    with pytest.warns(UserWarning, match="CumOp is not an elementwise") as said:
        total = (a**2 * pt.cumsum(x)).sum()
        kernels = [Kernel([a], [x], [total], [total]), Kernel([a], [x], [pt.cumsum(a * x)])]
    assert len(said) == 1
    np.testing.assert_allclose(kernels[0]([[3.0]], Columns([DATA])), [[58.5, 39.0]])
    np.testing.assert_allclose(kernels[1]([[2.0]], Columns([DATA])), [[[1, 5, 7]]])


def test_a_host_that_forbids_generated_code(monkeypatch):
    def refuse():
        raise OSError(13, "cannot allocate executable memory")

    monkeypatch.setattr(llvm, "check_jit_execution", refuse)
    monkeypatch.setattr(machine, "_engine", machine._engine.__wrapped__)
    monkeypatch.setattr(machine, "_addresses", {})
    with pytest.warns(UserWarning, match="this machine cannot run them .* executable memory"):
        made = Kernel([], [x], [pt.log(x)])
    np.testing.assert_allclose(elementwise(made, DATA)[0], np.log(DATA))


@pytest.mark.parametrize("setting", ["0", "1"])
def test_the_switch_is_silent_and_a_failed_check_is_impossible_either_way(monkeypatch, setting):
    monkeypatch.setenv("PMLINDLEY_NATIVE", setting)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "pmlindley is using")
        made = Kernel([a], [], [Assert("positive")(2 * a, a > 0)])
    assert made.is_native == (setting == "1")
    assert made([[1.5], [-1.0]]).tolist() == [[3.0], [-np.inf]]


class Interrupted(ps.UnaryScalarOp):
    """A function known to Python alone, during which Ctrl-C is pressed."""

    def __init__(self):
        self.name, self.output_types_preference = "interrupted", None

    def output_types(self, types):
        return [ps.float64]

    def impl(self, value):
        raise KeyboardInterrupt


def test_ctrl_c_inside_a_python_function_reaches_the_caller():
    with pytensor.config.change_flags(mode="FAST_COMPILE"), pytest.warns(match="no C function"):
        made = Kernel([], [x], [Elemwise(Interrupted())(x)])
    with pytest.raises(KeyboardInterrupt):
        elementwise(made, DATA)


def test_fitting_in_threads_leaves_the_process_as_it_was():
    limit, glass = pytensor.config.traceback__limit, pml.datasets.load("glass_fibres")
    names = [f"LehmannII(OLL({x}))" for x in ("Weibull", "Lindley", "LogLogistic", "Exponential")]
    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(lambda name: pml.fit(glass, name).loglik, names))
    assert (pytensor.config.traceback__limit, gc.isenabled()) == (limit, True)
    assert together == [pml.fit(glass, name).loglik for name in names]

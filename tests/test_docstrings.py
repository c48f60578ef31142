"""Runs the docstrings' examples, and checks that the public interface is documented."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

import pmlindley as pml

PACKAGE = Path(pml.__file__).parent
# In numpydoc's sections, a line at the margin names one argument or several.
SECTION = re.compile(r"^(?:Other )?Parameters\n-+\n(.*?)(?=^\w[\w ]*\n-+$|\Z)", re.S | re.M)
ENTRY = re.compile(r"^([*\w][*\w,\s]*?)(?: :|$)", re.M)
# The library calls these, and `Generator` documents them for those who write their own.
HOOKS = ("forward", "log_slope")


def examples():
    for path in sorted(PACKAGE.rglob("*.py")):
        if ">>>" in path.read_text("utf-8"):
            name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            found = doctest.DocTestFinder().find(importlib.import_module(name), globs={})
            yield from (test for test in found if test.examples)


def public_objects():
    for name in pml.__all__:
        found = getattr(pml, name)
        if inspect.ismodule(found):
            yield from ((f"{name}.{x}", getattr(found, x)) for x in found.__all__)
        else:
            yield name, found


def arguments(function):
    return [x for x in inspect.signature(function).parameters if x not in ("self", "cls")]


def public_methods():
    """Give each of our methods once, under the class that defines it, unless it only raises."""
    classes = [x for _, x in public_objects() if inspect.isclass(x)]
    for owner in dict.fromkeys(base for x in classes for base in x.__mro__):
        if owner.__module__.startswith("pmlindley."):
            for name in vars(owner):
                method = getattr(owner, name, None)
                refuses = getattr(method, "__annotations__", {}).get("return") == "NoReturn"
                is_method = inspect.isroutine(method) and callable(method)
                if is_method and not name.startswith("_") and not refuses and name not in HOOKS:
                    yield f"{owner.__name__}.{name}", method


def undocumented(function):
    entries = ENTRY.findall("".join(SECTION.findall(inspect.getdoc(function) or "")))
    named = re.findall(r"\w+", " ".join(entries))
    return [name for name in arguments(function) if name not in named]


FUNCTIONS = {name: x for name, x in public_objects() if inspect.isfunction(x)}


@pytest.mark.filterwarnings("error::pmlindley.SamplingWarning")
@pytest.mark.parametrize("example", list(examples()), ids=lambda test: test.name)
def test_an_example_prints_what_it_shows(example, tmp_path, monkeypatch):
    """It starts with no names, as when a reader pastes it."""
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    report = []
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, _ = runner.run(example, out=report.append)
    plt.close("all")
    assert not failed, "".join(report)


def test_every_public_function_has_an_example():
    assert {"fit", "datasets.load", "plots.distributions"} <= set(FUNCTIONS)
    assert [name for name, x in FUNCTIONS.items() if ">>>" not in inspect.getdoc(x)] == []


def test_every_argument_is_documented():
    routines = FUNCTIONS | dict(public_methods())
    assert {"Fit.predict", "Lifetimes.from_intervals"} <= set(routines)
    assert {name: gaps for name, x in routines.items() if (gaps := undocumented(x))} == {}

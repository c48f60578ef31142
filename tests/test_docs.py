"""Runs the examples in the README and the manual, and checks what they are shown to print."""

import re
import sys
import types
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(
    r"^```python\n(.*?)^```\n(?:\n```output\n(.*?)^```)?", re.DOTALL | re.MULTILINE
)
DECIMAL = re.compile(r"-?\d+\.(\d+)")


def examples(page):
    """Pair each block of code with the output shown under it, which may be empty."""
    return EXAMPLE.findall(page.read_text("utf-8"))


def expected_words(shown):
    """A decimal may be 2 out in its last place, as draws and searches differ between machines."""
    return [
        pytest.approx(float(word), abs=2.5 * 10.0 ** -len(match[1]))
        if (match := DECIMAL.fullmatch(word))
        else word
        for word in shown.split()
    ]


def printed_words(printed):
    return [float(word) if DECIMAL.fullmatch(word) else word for word in printed.split()]


@pytest.mark.filterwarnings("error::pmlindley.SamplingWarning")
@pytest.mark.parametrize("page", [x for x in PAGES if examples(x)], ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch, capsys):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    module = types.ModuleType("example")
    monkeypatch.setitem(sys.modules, "example", module)
    for code, shown in examples(page):
        exec(compile(code, page.name, "exec"), vars(module))
        printed = capsys.readouterr().out
        if shown:
            assert printed_words(printed) == expected_words(shown), printed
    plt.close("all")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    # Sphinx checks the links into generated/, which exists only after a build.
    targets = re.findall(
        r"\]\((?!http|generated/)([^)#\s]+\.(?:md|png|py|ipynb|cff))", page.read_text("utf-8")
    )
    assert [target for target in targets if not (page.parent / target).exists()] == []

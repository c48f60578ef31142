"""Writes the pages that come from elsewhere: tutorials, family catalogue and API reference."""

import inspect
import shutil
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import pmlindley as pml
from pmlindley.estimation.likelihood_ratio import LikelihoodRatioTest
from pmlindley.estimation.uncertainty.goodness import GoodnessOfFit
from pmlindley.model.identifiability import ordinary_point

NOTEBOOKS = Path(__file__).parent.parent / "notebooks"

# The pages of the API reference, each with its modules last, since they open sections.
# The build fails if a public name is on none of them.
API_PAGES = {
    "Data": "Lifetimes read_lifetimes kaplan_meier turnbull aalen_johansen Scheme datasets",
    "Distributions": "families Family FrozenDistribution stress_strength plots",
    "Fitting": "fit Fit GoodnessOfFit likelihood_ratio_test LikelihoodRatioTest InferenceWarning",
    "Sampling": "sample Posterior build_model prior_predictive SamplingWarning",
    "Comparing, simulating and loading": "compare Comparison simulate Study load",
    "Your own models": "observe parameters_from_median ModelFit ModelPosterior bambi dims",
    "New families": "compose series mixture spline Baseline Generator Domain generators",
}
# Users get these as results, but never import them.
RESULT_CLASSES = {each.__name__: each for each in (GoodnessOfFit, LikelihoodRatioTest)}
# The catalogue's sections, by the module that defines a family.
CATALOGUE_SECTIONS = {
    "headline": "The five families",
    "standard": "Standard laws",
    "weibull": "Weibull and its relatives",
    "lindley_mixtures": "Lindley and other mixtures of gamma laws",
    "lindley": "Built on Lindley",
    "power_lindley": "Power Lindley and its relatives",
    "lomax": "Lomax and its relatives",
    "real_line": "On the real line",
}


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}\n\n"


def _examples(family: type[pml.Family]) -> tuple[dict[str, float], str, np.ndarray]:
    """Give round parameters to hold, and the one to vary, with its values: a shape if possible."""
    law = family._law
    # Rounding up avoids 1, at which many a family is a simpler one.
    held = {
        name: round(x, 1) if abs(x) < 1 else np.ceil(2 * x) / 2
        for name, x in ordinary_point(family, {}).items()
    }
    tied = {name for each in law.reparameterised for name in (each.name, each.other)}
    free = [name for name in family.parameters if name not in tied] or list(family.parameters)
    varied = min(free, key=lambda name: name in law.scale_parameters)
    if varied in tied:  # its domain depends on another parameter
        return held, varied, abs(held.pop(varied)) * np.array([1, 1.5, 3])
    del held[varied]
    return held, varied, family.domains[varied]._constrain(np.log([0.8, 1.5, 3])).round(1)


def _draw(family: type[pml.Family], path: Path) -> None:
    """Plot the density and the hazard over the bulk of three of the family's laws."""
    held, varied, values = _examples(family)
    laws = family.freeze(**held, **{varied: values})
    reached = laws.cdf(np.inf)
    low, middle, high = (laws.ppf(share * reached) for share in (0.01, 0.5, 0.98))
    if low.min() < 0:
        times = np.linspace(low.min(), high.max(), 300)
    else:
        times = np.linspace(0, min(np.median(high), 4 * middle.max()), 301)[1:]
    figure = Figure(figsize=(8, 2.9))
    figure.subplots_adjust(0.08, 0.16, 0.98, 0.8, wspace=0.25)
    for ax, kind in zip(figure.subplots(1, 2), ("pdf", "hazard"), strict=True):
        laws.plot(kind, ax=ax, at=times).set_title("")
        ax.get_legend().remove()
    title = ", ".join(f"{name} = {x:g}" for name, x in held.items())
    labels = [f"{varied} = {x:g}" for x in values]
    figure.legend(ax.lines, labels, title=title, loc="upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def _catalogue(folder: Path) -> str:
    sections = {module: _heading(title, "-") for module, title in CATALOGUE_SECTIONS.items()}
    for name, family in pml.families.items():
        _draw(family, folder / f"{name}.png")
        sections[family.__module__.rpartition(".")[2]] += (
            f".. autoclass:: pmlindley.{name}({', '.join(family.parameters)})\n\n"
            f"   .. image:: {name}.png\n      :alt: The density and the hazard of {name}\n\n"
        )
    introduction = (
        f"These are the {len(pml.families)} built-in families. Each has the methods of "
        ":class:`~pmlindley.Family`. :math:`F` is the cumulative distribution function (CDF), "
        ":math:`f` the density and :math:`S = 1 - F` the survival function. The support is "
        ":math:`x > 0`, unless the real line is named.\n\n"
    )
    return _heading("Family catalogue", "=") + introduction + "".join(sections.values())


def _path(name: str) -> str:
    return f"{RESULT_CLASSES[name].__module__ if name in RESULT_CLASSES else 'pmlindley'}.{name}"


def _entry(name: str) -> str:
    """Return the directive that documents one public name."""
    if name in RESULT_CLASSES:
        return f".. autoclass:: {_path(name)}()\n\n"
    if name == "families":
        meaning = "A read-only mapping from each name in the :doc:`catalogue` to its class."
        return f".. py:data:: pmlindley.families\n\n   {meaning}\n\n"
    member = getattr(pml, name)
    if inspect.ismodule(member):
        members = " family" if name in ("bambi", "dims") else "\n   :imported-members:"
        directive = f".. automodule:: pmlindley.{name}\n   :members:{members}\n\n"
        return _heading(f"pmlindley.{name}", "-") + directive
    if not inspect.isclass(member):
        return f".. autofunction:: pmlindley.{name}\n\n"
    # A result is made by a function, so the arguments of its constructor are private.
    signature = "()" if hasattr(member, "save") or member is pml.FrozenDistribution else ""
    return f".. autoclass:: pmlindley.{name}{signature}\n   :members:\n\n"


def _summary(name: str) -> str:
    if name == "families":
        return "Every built-in family, by name."
    return inspect.getdoc(RESULT_CLASSES.get(name) or getattr(pml, name)).partition("\n")[0]


def _api_pages() -> dict[str, str]:
    """Return the reference's pages by name, with an index that has a line for each entry."""
    listed = " ".join(API_PAGES.values()).split()
    if missing := set(pml.__all__) - set(pml.families) - set(listed):
        raise ValueError(f"Add these names to API_PAGES in docs/generate.py: {sorted(missing)}")
    index = _heading("API reference", "=")
    index += "Examples take ``import pmlindley as pml`` for granted. "
    index += "The families are in the :doc:`catalogue`.\n\n"
    pages = {}
    for title, names in API_PAGES.items():
        page = _heading(title, "=") + "".join(map(_entry, names.split()))
        pages[f"api-{title.lower().replace(',', '').replace(' ', '-')}"] = page
        index += f".. rubric:: {title}\n\n.. list-table::\n   :width: 100%\n   :widths: 1 2\n\n"
        for name in names.split():
            index += f"   * - :py:obj:`~{_path(name)}`\n     - {_summary(name)}\n"
        index += "\n"
    index += ".. toctree::\n   :hidden:\n\n" + "".join(f"   {name}\n" for name in pages)
    return {"api": index, **pages}


def write_pages(folder: Path) -> None:
    """Fill `folder`, which is one below the manual's own pages."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    for name, page in {"catalogue": _catalogue(folder), **_api_pages()}.items():
        (folder / f"{name}.rst").write_text(page, encoding="utf-8")
    for notebook in NOTEBOOKS.glob("*.ipynb"):
        text = notebook.read_text("utf-8").replace("](../docs/", "](../")
        (folder / notebook.name).write_text(text, encoding="utf-8")
    for table in NOTEBOOKS.glob("*.csv"):  # for the tutorials to offer as downloads
        shutil.copy(table, folder)

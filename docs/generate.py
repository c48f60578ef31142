"""Writes the family catalogue and the API reference from the code."""

import inspect
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import pmlindley as pml
from pmlindley.model.identifiability import ordinary_point


def _heading(text: str, rule: str) -> str:
    return f"{text}\n{rule * len(text)}\n\n"


def _draw(family: type[pml.Family], path: Path) -> None:
    """Plot the density and the hazard, varying the first shape that is not jointly constrained."""
    law, point = family._law, ordinary_point(family, {})
    tied = {name for each in law.reparameterised for name in (each.name, each.other)}
    shapes = [name for name in family.parameters if name not in (*law.scale_parameters, *tied)]
    if shapes:
        domain = family.domains[shapes[0]]
        point[shapes[0]] = domain._constrain(np.array([-0.7, 0.3, 1.3]), numeric=True)
    frozen = family.freeze(**{name: np.round(value, 2) for name, value in point.items()})
    figure = Figure(figsize=(8, 2.8))
    figure.subplots_adjust(0.08, 0.17, 0.98, 0.9, wspace=0.25)
    for ax, kind in zip(figure.subplots(1, 2), ("pdf", "hazard"), strict=True):
        frozen.plot(kind, ax=ax)
    figure.savefig(path, dpi=80)


def _catalogue(folder: Path) -> str:
    page = _heading("Family catalogue", "=")
    page += "F is the CDF and S = 1 - F. Support is x > 0, unless the real line is named.\n\n"
    for name, family in pml.families.items():
        _draw(family, folder / f"{name}.png")
        page += _heading(name, "-")
        page += f".. autoclass:: pmlindley.{name}({', '.join(family.parameters)})\n\n"
        page += f".. image:: {name}.png\n   :alt: The density and the hazard of {name}\n\n"
    return page


def _reference() -> str:
    page = _heading("API reference", "=")
    for name in sorted(set(pml.__all__) - set(pml.families), key=str.lower):
        member = getattr(pml, name)
        page += _heading(name, "-")
        if name in ("bambi", "dims"):
            page += f".. automodule:: pmlindley.{name}\n   :members: family\n\n"
        elif inspect.ismodule(member):
            page += f".. automodule:: pmlindley.{name}\n   :members:\n   :imported-members:\n\n"
        elif inspect.isclass(member):
            page += f".. autoclass:: pmlindley.{name}\n   :members:\n\n"
        elif callable(member):
            page += f".. autofunction:: pmlindley.{name}\n\n"
        else:
            page += "A read-only mapping from each name in the :doc:`catalogue` to its class.\n\n"
    return page


def write_pages(folder: Path) -> None:
    """Write both pages, and the catalogue's plots, into `folder`."""
    folder.mkdir(exist_ok=True)
    (folder / "catalogue.rst").write_text(_catalogue(folder), encoding="utf-8")
    (folder / "api.rst").write_text(_reference(), encoding="utf-8")

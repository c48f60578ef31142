"""Brings a document of an earlier format version up to the present one, a version at a time."""

from __future__ import annotations

from collections.abc import Callable

from pmlindley.fields import ANYTHING, TEXT, ListOf, MapOf, OrNull, check
from pmlindley.reporting.saving.layout import FORMAT_VERSION, Document, Fields


def _parts(document: Document) -> dict[str, Document]:
    """Find the fits and posteriors of a document, by their places in it."""
    if document["kind"] != "comparison":
        return {} if document["kind"] == "study" else {"": document}
    check(document, dict.fromkeys(("fits", "posteriors"), MapOf({})))
    return {f"{x}.{name}": y for x in ("fits", "posteriors") for name, y in document[x].items()}


def _from_1(document: Document) -> None:
    """Version 1 had one regression, on time, and its parameters at a row of zeros.

    An uncentred predictor is just that, so no number changes.
    """
    design_fields = OrNull({"formula": TEXT, "names": ListOf(TEXT)})
    for where, part in _parts(document).items():
        fields: Fields = {"family": ANYTHING, "baseline": ANYTHING, "design": design_fields}
        check(part, {"model": fields}, where)
        model = part["model"]
        design = model.pop("design")
        model |= {"formula": design and design["formula"], "regressions": []}
        if design is not None:
            regression = {"target": "time", "design": design, "groups": {}, "mean": None}
            regression["reference"] = [0.0] * len(design["names"])
            regression |= {"centred": False, "intercept": model["baseline"] != model["family"]}
            model["regressions"].append(regression)
        if isinstance(part.get("estimate"), dict):
            part["estimate"]["at_mean"] = {}


# By the version that each one takes.
_MIGRATIONS: dict[int, Callable[[Document], None]] = {1: _from_1}


def migrate(document: Document) -> None:
    """Update a document in place."""
    for version in range(document["format_version"], FORMAT_VERSION):
        _MIGRATIONS[version](document)

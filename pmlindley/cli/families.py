"""The `families` command."""

from __future__ import annotations

import inspect
import re
from typing import Any

import click

import pmlindley as pml
from pmlindley.cli import options
from pmlindley.cli.output import emit
from pmlindley.reporting.formats import Table
from pmlindley.reporting.pages import Page


def _describe(family: type[pml.Family]) -> dict[str, Any]:
    from pmlindley.studies.family_sets import PAPERS

    doc = inspect.getdoc(family) or ""
    formula = re.search(r"^::\n\n(.*?)(?:\n+Parameters\n-+\n|\Z)", doc, re.S | re.M)
    return {
        "family": family.__name__,
        "k": len(family.parameters),
        "parameters": list(family.parameters),
        "domains": {name: str(domain) for name, domain in family.domains.items()},
        "roles": dict(family.roles),
        "constraints": [str(link) for link in family._law.reparameterised if not link.is_kept],
        "acronyms": list(family._acronyms),
        "papers": [paper for paper, names in PAPERS.items() if family.__name__ in names],
        "description": " ".join(doc.split("\n\n")[0].split()),
        "law": str(family._law),
        "formula": [x.strip() for x in formula[1].splitlines() if x.strip()] if formula else [],
        "notes": " ".join(doc.partition("Notes\n-----\n")[2].split()),
    }


def _any_knots(inner: int) -> tuple[float, ...]:
    """Place a spline's knots, on which its description does not depend."""
    return tuple(1.0 + index for index in range(inner + 2))


def _flat(entry: dict[str, Any]) -> dict[str, Any]:
    domains = [f"{name} in {domain}" for name, domain in entry["domains"].items()]
    entry = entry | {"domains": domains, "formula": " ".join(entry["formula"])}
    del entry["roles"]
    return {x: ", ".join(value) if isinstance(value, list) else value for x, value in entry.items()}


def _detail(entry: dict[str, Any]) -> Page:
    flat = _flat(entry)
    rows = [
        {"parameter": name, "role": entry["roles"][name], "domain": domain}
        for name, domain in entry["domains"].items()
    ]
    labels = ("constraints", "acronyms", "papers", "notes")
    return [
        f"{entry['family']}: {entry['description']}",
        *(["", *(f"  {x}" for x in entry["formula"])] if entry["formula"] else []),
        Table(rows),
        *([] if entry["law"] in entry["description"] else [f"Law: {entry['law']}"]),
        *(f"{label.capitalize()}: {flat[label]}" for label in labels if flat[label]),
    ]


def _mentions(entry: dict[str, Any], text: str) -> bool:
    known = " ".join([entry["family"], entry["description"], *entry["acronyms"]]).lower()
    return all(word in known for word in text.lower().split())


def _listing(entries: list[dict[str, Any]]) -> Page:
    rows = [{x: row[x] for x in ("family", "k", "acronyms", "parameters")} for row in entries]
    count = f"{len(rows)} {'family' if len(rows) == 1 else 'families'}"
    return [Table(rows, wrap="parameters"), f"{count}. For one in detail: pmlindley families NAME"]


@click.command()
@click.argument("name", required=False)
@click.option("--search", metavar="TEXT", help="Only those with these words in their names.")
@click.option("--paper", metavar="PAPER", help="Only those in this paper's tables, as in Afify.")
@click.option(
    "--parameters", type=click.IntRange(min=1), metavar="K", help="Only those with K parameters."
)
@options.format_option
@options.idle_seed_option
def families(
    name: str | None,
    search: str | None,
    paper: str | None,
    parameters: int | None,
    output_format: str,
) -> None:
    """List the families, or show one in detail.

    NAME is a family, an acronym, or a composition such as "Kumaraswamy(MO(Lindley))". Part of a
    name lists those that have it.
    """
    from pmlindley.distributions.catalogue.index import CLASHES
    from pmlindley.distributions.lookup import resolve
    from pmlindley.studies.papers.printed import require_paper

    entries = [_describe(family) for family in pml.families.values()]
    if name is not None:
        try:
            entry = _describe(resolve(name, _any_knots))
        except ValueError:
            entries = [each for each in entries if _mentions(each, name)]
            if not entries or name.upper() in CLASHES:
                raise
        else:
            options.refuse_given(["search", "paper", "parameters"], "on one family")
            table, document = Table([_flat(entry)]), {"families": [entry]}
            emit(output_format, page=_detail(entry), table=table, document=document)
            return
    cited = None if paper is None else require_paper(paper)
    entries = [
        each
        for each in entries
        if _mentions(each, search or "")
        and cited in (None, *each["papers"])
        and parameters in (None, each["k"])
    ]
    if not entries:
        raise ValueError("no family passes these filters; `pmlindley families` lists them all")
    rows = [_flat(each) for each in entries]
    emit(output_format, page=_listing(rows), table=Table(rows), document={"families": entries})

"""Shows the reproduction of the papers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from itertools import groupby
from typing import Any

from pmlindley.reporting.formats import Table
from pmlindley.reporting.pages import Page
from pmlindley.studies.papers.printed import SOURCES
from pmlindley.studies.papers.reproduction import VERDICTS, Row

_CAPTIONS = {
    "objective": "each method's objective",
    "nll": "-log L",
    "ks": "Kolmogorov-Smirnov distance",
}


def _sources(rows: Sequence[Row]) -> dict[str, str]:
    return {row.paper: SOURCES[row.paper] for row in rows}


def _fit_tables(rows: Sequence[Row]) -> Iterator[str | Table]:
    """Give a table for each kind of figure that a paper's table prints or minimises."""
    key = "family" if all(row.method == "mle" for row in rows) else "method"
    where = f"Table {rows[0].table}, {rows[0].dataset}" + f", {rows[0].family}" * (key == "method")
    for name, caption in _CAPTIONS.items():
        # The objective of maximum likelihood is -log L.
        figures = [row.figures.get(name, row.figures["nll"]) for row in rows]
        printed = name != "objective" and any(x.printed for x in figures)
        if not printed and (name != "objective" or key == "family"):
            continue
        lines = [
            {key: getattr(row, key)}
            | ({"printed": x.printed} if printed else {})
            | {"at printed": x.at_printed, "ours": x.ours}
            | {"verdict": x.verdict if printed else row.verdict}
            for row, x in zip(rows, figures, strict=True)
        ]
        style = {"nll": ".4f", "ks": ".5f", "objective": ".7g"}[name]
        yield f"{where}: {caption}"
        yield Table(lines, styles={"at printed": style, "ours": style})


def _moment_tables(rows: Sequence[Row]) -> Iterator[str | Table]:
    names = ", ".join(rows[0].printed_params)
    for name in rows[0].figures:
        yield f"Table {rows[0].table}, {rows[0].family}: {name.replace('_', ' ')}"
        yield Table(
            [
                {names: ", ".join(f"{value:g}" for value in row.printed_params.values())}
                | {"printed": x.printed, "ours": x.ours, "verdict": x.verdict}
                for row in rows
                for x in [row.figures[name]]
            ],
            styles={"ours": ".6g"},
        )


def notes(fits: Sequence[Row], moments: Sequence[Row]) -> list[str]:
    """Count the verdicts, and say what they mean."""
    lines = []
    for kind, rows in {"fits": fits, "rows of moments": moments}.items():
        counts = Counter(row.verdict for row in rows)
        if rows:
            listed = ", ".join(f"{x} {counts[x]}" for x in reversed(VERDICTS) if counts[x])
            lines.append(f"Of {len(rows)} {kind}: {listed}.")
    used = {x.verdict for row in (*fits, *moments) for x in row.figures.values()}
    limits = sum(row.status == "boundary" for row in fits)
    return [
        *lines,
        *[f"{limits} of our fits are best at a limit of the family."] * (limits > 0),
        *(f"{x}: {VERDICTS[x]}." for x in reversed(VERDICTS) if x in used),
        "Our copies of the papers are scans, so a slip may be the scan's and not the journal's.",
    ]


def page(fits: Sequence[Row], moments: Sequence[Row]) -> Page:
    """Show each paper's tables in turn."""
    blocks: list[str | Table] = []
    for paper, source in _sources(fits).items():
        blocks += [paper, "=" * len(paper), source, ""]
        for rows, tables in ((fits, _fit_tables), (moments, _moment_tables)):
            own = (row for row in rows if row.paper == paper)
            for _, group in groupby(own, lambda row: (row.table, row.dataset)):
                blocks += tables(list(group))
    return [*blocks, '"at printed" is what the printed estimates give.', *notes(fits, moments)]


def _listed(params: dict[str, float]) -> str:
    return " ".join(f"{name}={value:.12g}" for name, value in params.items())


def table(rows: Sequence[Row]) -> Table:
    """Give each figure a row of one table."""
    return Table(
        [
            {x: getattr(row, x) for x in ("paper", "table", "dataset", "family", "method")}
            | {"figure": name, **asdict(figure), "status": row.status}
            | {"printed_params": _listed(row.printed_params), "params": _listed(row.params)}
            for row in rows
            for name, figure in row.figures.items()
        ]
    )


def _entry(row: Row) -> dict[str, Any]:
    entry = {name: value for name, value in asdict(row).items() if value}
    for figure in entry["figures"].values():
        figure["printed"] = figure["printed"] and float(figure["printed"])
    return entry | {"verdict": row.verdict, "agrees": row.verdict == "agrees"}


def document(fits: Sequence[Row], moments: Sequence[Row]) -> dict[str, Any]:
    """Describe every row for JSON."""
    rows = {"fits": fits, "moments": moments}
    return {"papers": _sources(fits)} | {x: list(map(_entry, each)) for x, each in rows.items()}

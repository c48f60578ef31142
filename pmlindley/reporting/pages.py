"""Lays out paragraphs and tables for a terminal or a notebook."""

from __future__ import annotations

import shutil
import textwrap
from collections.abc import Sequence
from html import escape
from itertools import zip_longest

from rich.cells import cell_len

from pmlindley.reporting.formats import Table, cell, printable

#: Paragraphs and tables, from top to bottom.
Page = Sequence[str | Table]

_GAP = "  "
_NARROWEST_PROSE = 24


def _wrapped(text: str, width: int, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        max(width, 1),
        subsequent_indent=indent,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _cells(table: Table, name: str) -> list[str]:
    """Write a column from its heading down. A missing number is a dash."""
    missing = "-" if table.is_numeric(name) else ""
    style = table.styles.get(name)
    return [printable(name), *(cell(row.get(name), style) or missing for row in table.rows)]


def _panel(table: Table, widths: dict[str, int], room: int) -> list[str]:
    """Write the columns in `widths` side by side."""
    if table.wrap in widths:
        spare = room - sum(widths.values()) - len(_GAP) * (len(widths) - 1)
        widest = max(map(cell_len, _cells(table, table.wrap)))
        widths = widths | {table.wrap: min(widths[table.wrap] + max(spare, 0), widest)}
    right = [table.is_numeric(name) for name in widths]

    def line(cells: Sequence[str]) -> str:
        parts = []
        for text, width, is_right in zip(cells, widths.values(), right, strict=True):
            padding = " " * (width - cell_len(text))
            parts.append(padding + text if is_right else text + padding)
        return _GAP.join(parts).rstrip()

    head, *body = zip(*(_cells(table, name) for name in widths), strict=True)
    lines = [line(head), line(["-" * width for width in widths.values()])]
    for row in body:
        stacks = [
            _wrapped(text, widths[name]) if name == table.wrap else [text]
            for name, text in zip(widths, row, strict=True)
        ]
        lines += map(line, zip_longest(*stacks, fillvalue=""))
    return lines


def _table_lines(table: Table, room: int) -> tuple[list[str], list[str]]:
    """Fit a table to a width without cutting any cell; also name the columns that it lost."""
    widths = {name: max(map(cell_len, _cells(table, name))) for name in table.columns}
    if table.wrap in widths:
        widths[table.wrap] = min(widths[table.wrap], _NARROWEST_PROSE)

    def fits(names: Sequence[str]) -> bool:
        return sum(widths[name] + len(_GAP) for name in names) - len(_GAP) <= room

    kept = table.columns
    for name in table.optional:
        if name in kept and not fits(kept):
            kept.remove(name)
    keys, panels = kept[: table.keys], [kept[: table.keys + 1]]
    for name in kept[table.keys + 1 :]:
        if fits(kept if name == table.fold else [*panels[-1], name]):
            panels[-1].append(name)
        else:
            panels.append([*keys, name])
    lines = []
    for names in panels:
        lines += ["", *_panel(table, {name: widths[name] for name in names}, room)]
    return lines, [name for name in widths if name not in kept]


def page_text(page: Page, where_else: str, width: int | None = None) -> str:
    """Write a page as plain text; `where_else` says where to find columns that do not fit."""
    width = width or shutil.get_terminal_size().columns
    lines, lost = [], []
    for block in page:
        if isinstance(block, str):
            lines += _wrapped(printable(block), width, "    " if block[:1] == " " else "  ") or [""]
        elif block.rows:
            body, dropped = _table_lines(block, width)
            lines += [*body[lines[-1:] == [""] :], ""]
            lost += dropped
    if lost:
        names = printable(", ".join(dict.fromkeys(lost)))
        lines += _wrapped(f"Columns dropped to fit the width: {names}. {where_else}", width, "  ")
    return "\n".join(lines).strip("\n")


def _html_text(text: str) -> str:
    # A notebook would typeset what stands between two dollar signs in one element.
    return escape(text).replace("$", "<span>$</span>")


def _html_table(table: Table) -> str:
    sides = ["right" if table.is_numeric(name) else "left" for name in table.columns]

    def line(tag: str, cells: Sequence[str]) -> str:
        parts = (
            f'<{tag} style="text-align:{side}">{_html_text(text)}</{tag}>'
            for text, side in zip(cells, sides, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    head, *body = zip(*(_cells(table, name) for name in table.columns), strict=True)
    rows = "\n".join(line("td", row) for row in body)
    return (
        f'<div style="overflow-x:auto"><table>\n<thead>{line("th", head)}</thead>\n'
        f"<tbody>\n{rows}\n</tbody>\n</table></div>"
    )


def page_html(page: Page) -> str:
    """Write a page as a fragment of HTML, with every column and its first paragraph in bold."""
    parts = []
    for index, block in enumerate(page):
        if isinstance(block, Table):
            parts += [_html_table(block)] if block.rows else []
        elif text := _html_text(printable(block)):
            parts.append(f"<p>{text}</p>" if index else f"<p><strong>{text}</strong></p>")
    return "\n".join(['<div class="tex2jax_ignore mathjax_ignore">', *parts, "</div>"])

"""Split formulas into what they act on, their ordinary terms and their group terms."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from pmlindley.data.rows import show

_QUOTED = re.compile(r"""`[^`]*`|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""")
_ONE_NAME = re.compile(r"\s*(?:`([^`]+)`|([^\W\d][\w.]*))\s*")
_HIDDEN = "_"


class Formula(NamedTuple):
    """One formula, such as ``"hazard ~ age + (1 | clinic)"``, in its parts.

    Attributes
    ----------
    target : str
        The left side, or ``"time"`` if there is none.
    terms : str
        The right side without its group terms, or ``"1"`` if it has no others.
    groups : tuple of str
        The column of each ``(1 | column)``.
    """

    target: str
    terms: str
    groups: tuple[str, ...]


def parse_formulas(formula: str | Sequence[str] | None) -> list[Formula]:
    """Split one formula, or each of a list. The ordinary terms are not judged here.

    Parameters
    ----------
    formula : str, sequence of str or None

    Returns
    -------
    list of Formula
        In the order given; empty for None.

    Raises
    ------
    ValueError
        For two formulas with one left side, a left side that is not one name, or a group term
        other than ``(1 | column)``.
    """
    if formula is None:
        return []
    several = isinstance(formula, Sequence) and not isinstance(formula, str | bytes)
    texts: dict[str, object] = {}
    parsed = []
    for text in formula if several else [formula]:
        parsed.append(_parse(text))
        target = parsed[-1].target
        if target in texts:
            raise ValueError(
                f"there are two formulas for {target}: {texts[target]!r} and {text!r}. "
                "Join their terms with + in one."
            )
        texts[target] = text
    return parsed


def _parse(text: object) -> Formula:
    if not isinstance(text, str) or not text.strip():
        raise ValueError(f"formula must be text such as 'age + sex', not {show(text)}.")
    outline = _outline(text)
    if outline.count("~") > 1:
        raise ValueError(f"the formula {text!r} has more than one ~. Give several as a list.")
    start = outline.find("~") + 1
    left, right = text[: max(start - 1, 0)].strip(), text[start:]
    target = _name(left) if left else "time"
    if target is None:
        raise ValueError(
            f"the left side of {text!r} is not one name. It says what the covariates act on: "
            "time, hazard, odds or a parameter, as in 'hazard ~ age'. The lifetimes and their "
            "censoring come from the data."
        )
    if not right.strip():
        raise ValueError(f"the formula {text!r} has nothing after ~.")
    terms, groups = _take_groups(right, outline[start:])
    return Formula(target, terms if left or groups else text, groups)


def _name(text: str) -> str | None:
    found = _ONE_NAME.fullmatch(text)
    return (found[1] or found[2]) if found else None


def _outline(text: str) -> str:
    """Hide what is quoted or inside a function, keeping every character's position."""
    unquoted = _QUOTED.sub(lambda found: _HIDDEN * len(found[0]), text)
    outline, depth = [], 0
    for before, character in zip(" " + unquoted, unquoted, strict=False):
        calls = character == "{" or (character in "([" and (before.isalnum() or before in "_."))
        if depth or calls:
            depth += (character in "([{") - (character in ")]}")
            character = _HIDDEN
        outline.append(character)
    return "".join(outline)


def _summands(outline: str) -> list[slice]:
    """Cut before each + and - that stands outside brackets."""
    starts, depth = [0], 0
    for position, character in enumerate(outline):
        depth += (character in "([") - (character in ")]")
        if character in "+-" and depth == 0:
            starts.append(position)
    return [slice(*ends) for ends in zip(starts, [*starts[1:], len(outline)], strict=True)]


def _take_groups(text: str, outline: str) -> tuple[str, tuple[str, ...]]:
    kept, groups = [], []
    for summand in _summands(outline):
        if "|" not in outline[summand]:
            kept.append(text[summand])
            continue
        group = _group(text[summand], outline[summand], text.strip())
        if group in groups:
            raise ValueError(f"the formula {text.strip()!r} has the group {show(group)} twice.")
        groups.append(group)
    terms = "".join(kept).strip()
    return (terms.removeprefix("+").strip() if groups else terms) or "1", tuple(groups)


def _group(text: str, outline: str, formula: str) -> str:
    """Return the column of a summand that should be ``(1 | column)``."""
    found = re.fullmatch(r"\s*\+?\s*\(([^|()]*)(\|+)([^|()]*)\)\s*", outline)
    if found is None:
        raise ValueError(
            f"the formula {formula!r} has several parts, or a group term that is not simply "
            "added. Write a group effect as in 'age + (1 | clinic)', and 'or' inside I(...)."
        )
    term, grouping = text.strip().removeprefix("+").strip(), text[slice(*found.span(3))]
    if found[2] != "|":
        raise ValueError(f"{term} has ||, which is not supported. Write (1 | {grouping.strip()}).")
    if found[1].strip() != "1":
        raise ValueError(
            f"{term} asks for random slopes, which are not supported. "
            f"A group can have its own intercept: (1 | {grouping.strip()})."
        )
    if "/" in found[3] or ":" in found[3]:
        raise ValueError(
            f"{term} has nested or combined groups. Make one column that labels each "
            "combination, and write (1 | column)."
        )
    if (column := _name(grouping)) is None:
        raise ValueError(
            f"{term} must have one column after |. Give each column its own (1 | column), "
            "and put a name with spaces or signs in backticks."
        )
    return column

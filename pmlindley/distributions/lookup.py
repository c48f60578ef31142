"""Finds a family from a name, an acronym or a composition, which is parsed and never evaluated."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable
from typing import NoReturn, TypeAlias

from pmlindley import generators
from pmlindley.distributions.assembly import MAX_DEPTH, compose, mixture, series, spline
from pmlindley.distributions.catalogue.index import CLASHES, families
from pmlindley.distributions.family import Family
from pmlindley.laws.steps import Baseline, Generator, is_step

_FAMILIES = {name.lower(): family for name, family in families.items()} | {
    acronym.lower(): family for family in families.values() for acronym in family._acronyms
}
_GENERATORS = {name.lower(): getattr(generators, name) for name in generators.__all__} | {
    "mo": generators.MarshallOlkin,
    "oll": generators.OddLogLogistic,
    "wmo": generators.WeibullMarshallOlkin,
}
_COMBINATIONS = {"series": series, "mixture": mixture}
_SPLINE = re.compile(r"(odds)?spline([0-9]{1,2})", re.IGNORECASE)
_TOKEN = re.compile(r"\w[\w-]*|\S")

#: What `resolve` takes: a family, a baseline, or a name.
FamilyLike: TypeAlias = type[Family] | type[Baseline] | str
#: Places a spline's knots in some data, given the number of inner ones.
Knots = Callable[[int], tuple[float, ...]] | None


def nearest(name: str, known: Iterable[str]) -> str:
    """List the three known names that are most like `name`."""
    by_lower = {each.lower(): each for each in known}
    matches = difflib.get_close_matches(name.lower()[:80], by_lower, n=3, cutoff=0)
    return ", ".join(by_lower[match] for match in matches)


def _named(name: str, knots: Knots) -> type[Family]:
    if name.upper() in CLASHES:
        raise ValueError(
            f"the acronym {name!r} is ambiguous: the papers use it for {CLASHES[name.upper()]}"
        )
    if name.lower() in _FAMILIES:
        return _FAMILIES[name.lower()]
    if match := _SPLINE.fullmatch(name):
        if knots is None:
            raise ValueError(
                f"{name} takes its knots from data, and there are none here; use pml.spline(knots)"
            )
        return spline(knots(int(match[2])), "odds" if match[1] else "hazard")
    if name.lower() in ("spline", "oddsspline"):
        raise ValueError(f"{name!r} needs its number of inner knots, as in {name}2")
    if name.lower() in _GENERATORS or name.lower() in _COMBINATIONS:
        inputs = "Weibull, Weibull" if name.lower() in _COMBINATIONS else "Weibull"
        raise ValueError(f"{name!r} is not a family by itself; apply it, as in {name}({inputs})")
    raise ValueError(f"unknown family {name!r}; the nearest are {nearest(name, families)}")


def resolve_generator(generator: object) -> type:
    """Return the generator that a class or a name stands for."""
    if is_step(generator, Generator):
        return generator
    if not isinstance(generator, str):
        raise ValueError(f"{generator!r} is not a generator; a family goes last")
    if generator.lower() not in _GENERATORS:
        close = nearest(generator, generators.__all__)
        raise ValueError(f"unknown generator {generator!r}; the nearest are {close}")
    return _GENERATORS[generator.lower()]


class _Parser:
    def __init__(self, text: str, knots: Knots) -> None:
        self.text, self.knots = text, knots
        self.tokens = [(m.start(), m.group()) for m in _TOKEN.finditer(text)] + [(len(text), "")]
        self.next = 0

    def fail(self, message: str, token: int) -> NoReturn:
        column = self.tokens[token][0]
        if len(self.tokens) > 2:
            start = max(column - 60, 0)
            shown = re.sub(r"\s", " ", self.text[start : column + 15])
            message += f", at position {column + 1}:\n  {shown}\n  {' ' * (column - start)}^"
        raise ValueError(message) from None

    def accept(self, token: str) -> bool:
        found = self.tokens[self.next][1] == token
        self.next += found
        return found

    def expect(self, token: str, what: str) -> None:
        if not self.accept(token):
            self.fail(f"expected {what}", self.next)

    def family(self, depth: int) -> type[Family]:
        place, name = self.next, self.tokens[self.next][1]
        if not name[:1].isalnum():
            self.fail("expected the name of a family or a generator", place)
        self.next += 1
        inputs = []
        if self.accept("("):
            if depth == MAX_DEPTH:
                self.fail(f"a family may be nested at most {MAX_DEPTH} deep", place)
            inputs.append(self.family(depth + 1))
            while name.lower() in _COMBINATIONS and self.accept(","):
                inputs.append(self.family(depth + 1))
            self.expect(")", "')'")
        try:
            if not inputs:
                return _named(name, self.knots)
            if name.lower() in _COMBINATIONS:
                return _COMBINATIONS[name.lower()](*inputs)
            return compose(resolve_generator(name), inputs[0])
        except ValueError as error:
            self.fail(str(error), place)


def resolve(family: object, knots: Knots = None) -> type[Family]:
    """Return the class that `family` stands for."""
    if isinstance(family, type) and family is not Family and Family in family.__mro__:
        return family
    if is_step(family, Baseline):
        return compose(family)
    if not isinstance(family, str):
        raise ValueError(f"{family!r} is not a pmlindley family: give a class or its name")
    if named := _FAMILIES.get(" ".join(family.lower().split())):
        return named
    parser = _Parser(family, knots)
    result = parser.family(0)
    parser.expect("", "nothing more")
    return result


def split_list(text: str) -> list[str]:
    """Split a list of families at the commas that lie outside parentheses."""
    parts, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if character == "," and depth <= 0:
            parts.append("")
        else:
            parts[-1] += character
    return [part.strip() for part in parts if part.strip()]

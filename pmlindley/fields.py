"""Declares the fields of a JSON document, and checks a document against them.

A dict of kinds stands for an object that has those fields. It may have others too.
"""

from __future__ import annotations

import sys
import zipfile
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from tokenize import TokenError
from typing import Any, TypeAlias

Kind: TypeAlias = "Value | ListOf | MapOf | OrNull | Chosen | Mapping[str, Kind]"

#: What the libraries that decode a file raise when it is damaged, besides ValueError.
DECODING_ERRORS = (
    ArithmeticError,
    AttributeError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    StopIteration,
    SyntaxError,
    TokenError,
    TypeError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Value:
    """Whatever passes a test."""

    description: str
    accepts: Callable[[Any], bool]


@dataclass(frozen=True)
class ListOf:
    """A list of one kind, of a given length or of any."""

    item: Kind
    length: int | None = None


@dataclass(frozen=True)
class MapOf:
    """An object whose keys are data, and whose values are of one kind."""

    item: Kind


@dataclass(frozen=True)
class OrNull:
    """A kind, or null."""

    kind: Kind


@dataclass(frozen=True)
class Chosen:
    """A kind that depends on the value, as that of a tagged union or a tree does."""

    choose: Callable[[Any], Kind]


def whole(least: int) -> Value:
    """Describe a whole number with a lower limit."""
    return Value(f"a whole number of at least {least}", lambda x: type(x) is int and x >= least)


def one_of(*choices: str) -> Value:
    """Describe one of some words."""
    return Value(f"one of {', '.join(choices)}", lambda x: x in choices)


ANYTHING = Value("anything", lambda _: True)
TEXT = Value("text", lambda x: type(x) is str)
FLAG = Value("true or false", lambda x: type(x) is bool)
FINITE = Value(
    "a finite number", lambda x: type(x) in (float, int) and abs(x) <= sys.float_info.max
)
NUMBER = Value("a number", lambda x: type(x) is float or (type(x) is int and abs(x) < 2**63))

_LIST = Value("a list", lambda x: type(x) is list)
_OBJECT = Value("an object", lambda x: type(x) is dict)


class DamageError(ValueError):
    """A field is missing, of the wrong kind, or at odds with another."""

    def __init__(self, where: str, complaint: str) -> None:
        super().__init__(where, complaint)

    def __str__(self) -> str:
        where, complaint = self.args
        return f"it is damaged: {where.lstrip('.') or 'the document'} {complaint}"


def _brief(value: Any) -> str:
    if isinstance(value, list | dict):
        return "a list" if isinstance(value, list) else "an object"
    return "null" if value is None else f"{value!r:.40}"


def check(value: Any, kind: Kind, where: str = "") -> None:
    """Raise DamageError, naming the field, unless the value at `where` is of its kind."""
    match kind:
        case Value(description, accepts):
            if not accepts(value):
                raise DamageError(where, f"must be {description}, not {_brief(value)}")
        case OrNull(inner):
            if value is not None:
                check(value, inner, where)
        case Chosen(choose):
            check(value, choose(value), where)
        case ListOf(item, length):
            check(value, _LIST, where)
            if length not in (None, len(value)):
                raise DamageError(where, f"has {len(value):,} entries, not {length:,}")
            # Data run to millions of values, so their places are spelt only to find a fault.
            if not (isinstance(item, Value) and all(map(item.accepts, value))):
                for index, each in enumerate(value):
                    check(each, item, f"{where}[{index}]")
        case MapOf(item):
            check(value, _OBJECT, where)
            for name, each in value.items():
                check(each, item, f"{where}.{name}")
        case _:
            check(value, _OBJECT, where)
            for name, field in kind.items():
                if name not in value:
                    raise DamageError(f"{where}.{name}", "is missing")
                check(value[name], field, f"{where}.{name}")

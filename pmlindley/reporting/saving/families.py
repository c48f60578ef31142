"""Families in a saved file: names and the way they were composed, never code."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from pmlindley import generators
from pmlindley.distributions.assembly import SPLINE_SCALES
from pmlindley.distributions.catalogue.index import families as catalogue
from pmlindley.distributions.composition import compose, mixture, series, spline
from pmlindley.distributions.family import Family
from pmlindley.fields import FINITE, TEXT, Chosen, Kind, ListOf, Value, one_of
from pmlindley.laws.generators import HazardIntercept, Intercept, OddsIntercept

_BUILT_IN: dict[str, Any] = {
    **catalogue,
    **{name: getattr(generators, name) for name in generators.__all__},
    **{step.__name__: step for step in (Intercept, OddsIntercept, HazardIntercept)},
}
_BUILDERS: dict[str, Any] = {"compose": compose, "series": series, "mixture": mixture}


def _form(saved: Any) -> Kind:
    parts = ListOf(FAMILY)
    forms: dict[str, Kind] = {"name": TEXT, "custom": TEXT, **dict.fromkeys(_BUILDERS, parts)}
    forms["spline"] = {"knots": ListOf(FINITE), "scale": one_of(*SPLINE_SCALES)}
    if isinstance(saved, dict) and len(saved) == 1 and saved.keys() <= forms.keys():
        return {form: forms[form] for form in saved}
    return Value(f"an object with just one of {', '.join(forms)}", lambda _: False)


#: What `family_to_dict` writes.
FAMILY = Chosen(_form)


def family_to_dict(part: type) -> dict[str, Any]:
    """Describe a family, a generator or a baseline."""
    if recipe := vars(part).get("_recipe"):
        if recipe[0].__name__ == "spline":
            return {"spline": {"knots": list(recipe[1][0]), "scale": recipe[1][1]}}
        return {recipe[0].__name__: [family_to_dict(each) for each in recipe[1]]}
    return {"name" if _BUILT_IN.get(part.__name__) is part else "custom": part.__name__}


def supplied_parts(classes: Iterable[type]) -> dict[str, type]:
    """Index a user's classes, and the parts of those that are composed, by name."""
    parts: dict[str, type] = {}
    for each in classes:
        if not isinstance(each, type):
            raise ValueError(f"families must hold classes, and {each!r} is not one")
        recipe = vars(each).get("_recipe")
        if recipe and recipe[0].__name__ == "spline":
            continue
        if recipe or _BUILT_IN.get(each.__name__) is not each:
            parts |= supplied_parts(recipe[1]) if recipe else {each.__name__: each}
    return parts


def _part_from_dict(saved: Mapping[str, Any], supplied: Mapping[str, type]) -> type:
    ((kind, content),) = saved.items()
    if kind == "name":
        if content not in _BUILT_IN:
            raise ValueError(f"it uses {content!r}, which this release of pmlindley does not have")
        return _BUILT_IN[content]
    if kind == "custom":
        if content not in supplied:
            raise ValueError(
                f"it uses {content}, which is not built in; pass families=[{content}] to load"
            )
        return supplied[content]
    if kind == "spline":
        return spline(content["knots"], content["scale"])
    return _BUILDERS[kind](*(_part_from_dict(part, supplied) for part in content))


def family_from_dict(saved: Mapping[str, Any], supplied: Mapping[str, type]) -> type[Family]:
    """Invert `family_to_dict`, for a whole family."""
    family = _part_from_dict(saved, supplied)
    if not issubclass(family, Family):
        raise ValueError(f"it needs a family, and {family.__name__} is not one")
    return family

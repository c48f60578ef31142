"""Named sets of families: the default, the standard, all, and each paper's own and rivals."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable
from functools import partial
from typing import Any

from pmlindley.data.lifetimes import Lifetimes, without_causes
from pmlindley.distributions.catalogue.index import families as catalogue
from pmlindley.distributions.family import Family
from pmlindley.distributions.lookup import Knots, resolve, split_list
from pmlindley.model.causes import uses_causes
from pmlindley.model.placement import default_knots
from pmlindley.model.specification import FamilyLike
from pmlindley.wording import briefly

_DEFAULT = """WMOPowerLindley WMOLindley EPLLogarithmic WMOPowerLomax OLLLWeibull Weibull Lindley
    PowerLindley LogNormal LogLogistic Gamma GeneralizedGamma"""

_STANDARD = "Exponential Weibull Gompertz LogLogistic LogNormal GeneralizedGamma"

#: The families in each paper's tables, its own first. The EPLL paper has no rivals in its tables,
#: so it is given its special cases.
PAPERS = {
    "Al-Babtain 2021": [
        "WMOPowerLindley",
        "OLLMOPowerLindley",
        "MOPowerLindley",
        "KumaraswamyPowerLindley",
        "OddDagumLindley",
        "OLLMOLindley",
        "MOLindley",
        "WeibullLindley",
        "WMOLindley",
        "PowerLindley",
        "OLLLindley",
        "OLLPowerLindley",
        "Weibull",
        "KumaraswamyLindley",
        "BetaLindley",
        "WeightedLindley",
        "TransmutedLindley",
        "Lindley",
        "GammaLindley",
    ],
    "Afify 2020": [
        "WMOLindley",
        "QuasiXGammaGeometric",
        "QuasiXGammaPoisson",
        "AlphaLogTransformedWeibull",
        "ComplementaryWeibullGeometric",
        "GeneralizedOddBurrIIILindley",
        "ExtendedOddWeibullLindley",
        "WeibullLindley",
        "ExponentiatedLindley",
        "ExponentiatedWeibull",
        "TransmutedTwoParameterLindley",
        "LindleyWeibull",
        "WeibullPoisson",
        "LindleyGeometric",
        "QuasiLindley",
        "NewWeightedLindley",
        "Lindley",
        "AlphaPowerInverseWeibull",
    ],
    "EPLL paper": ["EPLLogarithmic", "ExponentiatedPowerLindley", "PowerLindley", "Lindley"],
    "Moradi 2023": [
        "WMOPowerLomax",
        "MOPowerLomax",
        "MOAlphaPowerLomax",
        "BetaGeneralizedWeibull",
        "BetaMONormal",
        "TypeIIToppLeonePowerLomax",
        "MOGumbelLomax",
        "ExponentiatedPowerLomax",
        "KumaraswamyLomax",
    ],
    "Al Sobhi 2022": [
        "OLLLWeibull",
        "Weibull",
        "FrechetWeibull",
        "TransmutedWeibull",
        "GammaWeibull",
        "TransmutedExponentialWeibull",
        "ModifiedWeibull",
    ],
}


def find_paper(text: str) -> str | None:
    """Return the paper that `text` names, with or without its year, in any case or spacing."""
    key = re.sub(r"[\W_]", "", text.lower())
    for paper in PAPERS:
        forms = (paper, paper.rsplit(" ", 1)[0])
        if key in (re.sub(r"\W", "", form.lower()) for form in forms):
            return paper
    return None


def _expand(item: Any) -> list[Any]:
    if not isinstance(item, str):
        return [item]
    if paper := find_paper(item):
        return PAPERS[paper]
    sets = {"all": list(catalogue), "default": _DEFAULT.split(), "standard": _STANDARD.split()}
    return sets.get(item.lower(), [item])


def resolve_families(
    families: FamilyLike | Iterable[FamilyLike] | None, knots: Knots = None
) -> list[type[Family]]:
    """Return the distinct classes that a family, a set's name, or a list of either stands for."""
    if families is None or isinstance(families, str):
        families = split_list("default" if families is None else families)
    items = [families] if isinstance(families, type) else families
    expanded = [(item, each) for item in items for each in _expand(item)]
    # A user's class takes the place of one with its name that only a set brought in.
    own = {item.__name__ for item, _ in expanded if isinstance(item, type)}
    kept = (each for item, each in expanded if each is item or each not in own)
    classes = list(dict.fromkeys(resolve(each, knots) for each in kept))
    if not classes:
        raise ValueError("no families were given")
    names = [family.__name__ for family in classes]
    if twice := {name for name in names if names.count(name) > 1}:
        raise ValueError(f"two different families are both called {twice.pop()}")
    return classes


def comparable(
    data: Lifetimes, families: FamilyLike | Iterable[FamilyLike] | None
) -> tuple[Lifetimes, list[type[Family]]]:
    """Resolve families for a sample, and return the part of it that all of them describe."""
    classes = resolve_families(families, partial(default_knots, data))
    blind = [family.__name__ for family in classes if not uses_causes(family, data)]
    if 0 < len(blind) < len(classes):
        warnings.warn(
            f"The causes are left out, since the likelihood of {briefly(blind)} has none, and "
            "would not be comparable. To use them, compare only Series.",
            stacklevel=3,
        )
        data = without_causes(data)
    return data, classes

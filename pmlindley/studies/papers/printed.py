"""The figures that the papers print, kept as text so that their digits are known."""

from __future__ import annotations

import csv
from decimal import Decimal
from importlib.resources import files

from pmlindley.studies.family_sets import find_paper

SOURCES = {
    "Al-Babtain 2021": "Al-Babtain, Kumar, Gemeay, Dey and Afify (2021), Modeling engineering data "
    "using extended power-Lindley distribution: properties and estimation methods. Journal of "
    "King Saud University - Science.",
    "Afify 2020": "Afify, Nassar, Cordeiro and Kumar (2020), The Weibull Marshall-Olkin Lindley "
    "distribution: properties and estimation. Journal of Taibah University for Science 14, "
    "192-204.",
    "EPLL paper": "Classical estimation of the parameters of exponentiated power "
    "Lindley-logarithmic distribution. Our copy names no author or year.",
    "Moradi 2023": "Moradi and Shokooh Ghazani (2023), A novel Weibull Marshall-Olkin power Lomax "
    "distribution: properties and applications to medicine and engineering. Journal of Applied "
    "Mathematics and Informatics 41, 1275-1301.",
    "Al Sobhi 2022": "Al Sobhi (2022), The extended Weibull distribution with its properties, "
    "estimation and modeling skewed data. Journal of King Saud University - Science.",
}


def require_paper(text: str) -> str:
    """Return the paper that `text` names, or refuse it."""
    if paper := find_paper(text):
        return paper
    raise ValueError(f"unknown paper {text!r}; choose from {', '.join(SOURCES)}")


def printed_rows(kind: str, paper: str | None) -> list[dict[str, str]]:
    """Read the ``"fits"`` or the ``"moments"`` of one paper, or of all."""
    text = (files("pmlindley.studies.papers") / f"{kind}.csv").read_text(encoding="utf-8")
    return [row for row in csv.DictReader(text.splitlines()) if paper in (None, row["paper"])]


def printed_params(row: dict[str, str]) -> dict[str, str]:
    """Return a row's parameters, as printed."""
    return dict(pair.split("=") for pair in row["params"].split())


def last_digit(figure: str) -> float:
    """Return the value of one unit in a figure's last place."""
    return 10.0 ** int(Decimal(figure).as_tuple().exponent)


def rounding(params: dict[str, str]) -> dict[str, float]:
    """Return how far each estimate may lie from its printed value, rounded or truncated.

    Trailing zeros were not kept, so the row's longest estimate says how many digits each has.
    """
    numbers = {name: Decimal(text).normalize() for name, text in params.items()}
    digits = max(len(x.as_tuple().digits) for x in numbers.values())
    finest = min(map(last_digit, params.values()))
    return {name: max(finest, 10.0 ** (x.adjusted() + 1 - digits)) for name, x in numbers.items()}

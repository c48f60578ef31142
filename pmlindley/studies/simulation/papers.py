"""The designs of the five papers' simulation studies."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

_SEVEN = ("mle", "mps", "ls", "wls", "cvm", "ad", "rtad")
_NO_START = "does not say where its searches start or how they are bounded"


class Paper(NamedTuple):
    """A published design. `unstated` says what the paper leaves open, and what stands in."""

    citation: str
    family: str
    parameters: tuple[str, ...]
    sets: tuple[tuple[float, ...], ...]
    sizes: tuple[int, ...]
    methods: tuple[str, ...]
    replicates: int
    unstated: str = ""

    @property
    def arguments(self) -> dict[str, Any]:
        """Return the design as arguments of `simulate`."""
        return {
            "family": self.family,
            "params": [dict(zip(self.parameters, each, strict=True)) for each in self.sets],
            "sizes": list(self.sizes),
            "methods": list(self.methods),
            "replicates": self.replicates,
        }

    @property
    def note(self) -> str:
        """Credit the design, and say what it leaves open."""
        return f"The design is that of {self.citation}, which {_NO_START}. {self.unstated}".strip()


PAPERS = {
    "al-babtain": Paper(
        "Al-Babtain et al. (2021)",
        "WMOPowerLindley",
        ("lam", "theta", "delta", "tau"),
        (
            (0.75, 0.5, 0.5, 0.75),
            (0.75, 0.5, 1.5, 2.5),
            (1.5, 0.5, 1.5, 0.75),
            (0.5, 1.5, 0.75, 1.5),
        ),
        (30, 80, 200, 400),
        _SEVEN,
        1000,
        "The number of replicates is not stated; the preset has 1,000.",
    ),
    "afify": Paper(
        "Afify et al. (2020)",
        "WMOLindley",
        ("alpha", "beta", "a"),
        ((0.8, 1.5, 1.5), (1.5, 2, 2), (2, 1, 0.8)),
        (10, 50, 100, 200),
        _SEVEN[:-1],
        1000,
    ),
    "epll": Paper(
        "the paper on the exponentiated power Lindley-logarithmic distribution",
        "EPLLogarithmic",
        ("alpha", "beta", "lam", "omega"),
        (
            (0.5, 0.15, 0.7, 1.3),
            (0.75, 0.05, 0.7, 1.3),
            (0.75, 0.15, 0.7, 1.5),
            (0.5, 0.25, 0.5, 1.5),
        ),
        (25, 50, 75, 100),
        _SEVEN,
        1000,
    ),
    "moradi": Paper(
        "Moradi and Shokooh Ghazani (2023)",
        "WMOPowerLomax",
        ("alpha", "beta", "lam", "gamma", "sigma"),
        ((1, 1, 0.5, 0.5, 0.5),),
        (50, 100, 200, 400),
        _SEVEN[:-1],
        1000,
        "The sample sizes are not stated; the preset has 50, 100, 200 and 400.",
    ),
    "al-sobhi": Paper(
        "Al Sobhi (2022)",
        "OLLLWeibull",
        ("alpha", "theta", "lam", "beta"),
        ((0.5, 0.5, 0.5, 0.5), (2.5, 1.5, 0.5, 0.25), (1.5, 2.5, 3.5, 0.75), (1.5, 2.5, 1.5, 1.75)),
        (20, 30, 50, 100, 200, 400),
        ("mle", "ad", "cvm", "ls", "wls"),
        2000,
    ),
}


def _letters(name: str) -> str:
    return re.sub(r"paper|et al|[^a-z]", "", name.lower())


def find_paper(name: str) -> Paper:
    """Look a paper up by its key, in any spelling and with any year, or by its family."""
    for key, paper in PAPERS.items():
        if _letters(name) in (_letters(key), _letters(paper.family)):
            return paper
    raise ValueError(f"unknown paper {name!r}; choose from {', '.join(PAPERS)}")

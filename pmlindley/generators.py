"""The generators that `compose` applies to a family."""

from pmlindley.laws.constructions import Cure, Shifted
from pmlindley.laws.generators import (
    AlphaPower,
    Beta,
    Exponentiated,
    GumbelX,
    Kumaraswamy,
    LehmannII,
    Logarithmic,
    MarshallOlkin,
    OddLindley,
    OddLogLogistic,
    Poisson,
    Scaled,
    Transmuted,
    WeibullMarshallOlkin,
    WeibullX,
)

__all__ = [
    "AlphaPower",
    "Beta",
    "Cure",
    "Exponentiated",
    "GumbelX",
    "Kumaraswamy",
    "LehmannII",
    "Logarithmic",
    "MarshallOlkin",
    "OddLindley",
    "OddLogLogistic",
    "Poisson",
    "Scaled",
    "Shifted",
    "Transmuted",
    "WeibullMarshallOlkin",
    "WeibullX",
]

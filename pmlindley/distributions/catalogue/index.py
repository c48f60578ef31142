"""Every built-in family by name, and the acronyms that the papers use in two senses."""

from collections.abc import Mapping
from types import MappingProxyType

from pmlindley.distributions.catalogue import (
    headline,
    lindley,
    lindley_mixtures,
    lomax,
    power_lindley,
    real_line,
    standard,
    weibull,
)
from pmlindley.distributions.family import Family

families: Mapping[str, type[Family]] = MappingProxyType(
    {
        name: member
        for module in (
            headline,
            lindley_mixtures,
            lindley,
            power_lindley,
            weibull,
            lomax,
            standard,
            real_line,
        )
        for name, member in vars(module).items()
        if isinstance(member, type) and member.__module__ == module.__name__
    }
)

CLASHES = {
    "WMOPL": "WMOPowerLindley and WMOPowerLomax",
    "PL": "PowerLindley and PowerLomax",
    "EPL": "ExponentiatedPowerLindley and ExponentiatedPowerLomax",
    "KWL": "KumaraswamyLindley and KumaraswamyLomax",
    "GL": "ExponentiatedLindley and GammaLindley",
    "WL": "WeibullLindley and WeibullXLindley",
    "OLLL": "OLLLindley and the generator of OLLLWeibull",
    "EL": "ExponentiatedLindley and Exponentiated(Lomax)",
    "BL": "BetaLindley and Beta(Lomax)",
}

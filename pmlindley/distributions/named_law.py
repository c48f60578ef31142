"""What a family's random variable and its frozen form need of its class."""

from typing import ClassVar, Protocol

from pmlindley.laws.law import Law


class NamedLaw(Protocol):
    """A class that holds a chain, and the order of the chain's parameters."""

    parameters: ClassVar[tuple[str, ...]]
    _law: ClassVar[Law]

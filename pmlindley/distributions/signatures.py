"""Shows a family's own parameters to `help` and `inspect.signature`.

One function serves every family, and binds its arguments itself. Each family gets a copy of it
that says what those arguments are.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from inspect import Parameter, Signature
from types import FunctionType

from pymc.util import UNSET

#: PyMC's keywords for a named variable, with their defaults.
MODEL_OPTIONS: Mapping[str, object] = {
    **dict.fromkeys(("dims", "observed", "initval", "total_size")),
    **dict.fromkeys(("transform", "default_transform"), UNSET),
}


def signature_of(names: Sequence[str], options: Mapping[str, object] | None = None) -> Signature:
    """List required arguments, and then the keywords that none of them hides."""
    required = [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    optional = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=default)
        for name, default in (options or {}).items()
        if name not in names
    ]
    return Signature(required + optional)


def name_parameters(
    owner: type, parameters: Sequence[str], options: Mapping[str, Mapping[str, object]]
) -> None:
    """Give `owner` a copy of each method in `options`, which lists the method's keywords."""
    for name, keywords in options.items():
        method, is_new = getattr(owner, name), name == "__new__"
        shared = method if is_new else method.__func__
        own = FunctionType(shared.__code__, shared.__globals__, name, None, shared.__closure__)
        own.__qualname__, own.__module__ = f"{owner.__qualname__}.{name}", owner.__module__
        own.__doc__ = shared.__doc__ and shared.__doc__.replace(
            "*args, **kwargs", ", ".join(parameters)
        )
        leading = ["cls", "name"] if is_new else ["cls"]
        vars(own)["__signature__"] = signature_of([*leading, *parameters], keywords)
        setattr(owner, name, staticmethod(own) if is_new else classmethod(own))

"""Says what each parameter of a law does, since its letter differs between books and tools."""

from __future__ import annotations

from pmlindley.distributions.definitions import measured_roles
from pmlindley.laws.constructions import Mixture
from pmlindley.laws.law import Law
from pmlindley.laws.steps import Baseline, Generated, Generator


def _of_step(step: Baseline | Generator) -> dict[str, str]:
    """Map the parameters that a step's arguments are bound to onto their roles."""
    roles = dict.fromkeys(step.parameters, "shape")
    if isinstance(step, Baseline) and not step._is_built_in():
        roles = measured_roles(type(step))
    names = {argument: via.name for argument, via in step._free.items()}
    found = {}
    for argument, name in names.items():
        found[name] = step.roles.get(argument, roles[argument])
        for other, bound in names.items():
            found[name] = found[name].replace(f"{{{other}}}", bound)
    return found


def roles_of(law: Law) -> dict[str, str]:
    """Give each parameter the role that it has in its own step."""
    roles = {name: role for inner in law.inputs for name, role in roles_of(inner).items()}
    if isinstance(law, Mixture):
        roles[law.weight] = "mixing share"
    elif isinstance(law, Generated):
        roles |= _of_step(law.generator)
    elif isinstance(law, Baseline):
        roles |= _of_step(law)
    return roles

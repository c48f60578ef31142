"""Which components of a mixture only their order tells apart."""

from __future__ import annotations

from collections.abc import Collection

from pmlindley.laws.constructions import Mixture
from pmlindley.model.model import Model


def exchangeable(model: Model, singled_out: Collection[str]) -> list[Mixture]:
    """List the mixtures that fit as well with their components swapped, the outermost first.

    A formula on a component's parameter fixes the labels, and so does one in `singled_out`.
    """
    law, regressed = model.baseline._law, set(model.structure.targets)
    found = []
    for mixture in law._parts(Mixture):
        own = {*mixture.domains}
        for each, block in zip(model.regressions, model.blocks, strict=True):
            if each.target == mixture.weight:
                own |= {*model.names[block.coefficients]}
                regressed |= own if block.offset is not None else set()
        is_free = own.isdisjoint([*singled_out, *regressed - {mixture.weight}])
        if mixture.are_alike and is_free:
            found.append(mixture)
    return found

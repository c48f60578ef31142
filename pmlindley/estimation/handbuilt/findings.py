"""What the fit of a PyMC model found, as plain data that outlives the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from pmlindley.data.lifetimes import Lifetimes
from pmlindley.distributions.family import require_known
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.laws.domains import Domain
from pmlindley.model.handbuilt.observations import Observations
from pmlindley.model.handbuilt.snapshot import Snapshot
from pmlindley.model.parameters import stretch
from pmlindley.native.kernel import Floats

# Costly work leaves out a Deterministic with more entries than this, unless it is named.
_FEW_ENTRIES = 20


@dataclass(frozen=True)
class Subject:
    """What a result is about: the names of each variable's entries, and what was observed."""

    name: str
    free: dict[str, list[str]]
    deterministics: dict[str, list[str]]
    observed: list[str]
    observations: Observations
    lifetimes: Lifetimes | None

    @classmethod
    def of(cls, snapshot: Snapshot) -> Subject:
        """Describe a model."""
        free, others = (
            {x: snapshot.entries[x] for x in y} for y in (snapshot.start, snapshot.deterministics)
        )
        seen = [*snapshot.terms], snapshot.observations, snapshot.lifetimes
        return cls(snapshot.name, free, others, *seen)

    @property
    def parameters(self) -> list[str]:
        """Name the free variables' entries."""
        return [name for entries in self.free.values() for name in entries]

    @property
    def names(self) -> list[str]:
        """Name those, and then the Deterministics'."""
        return self.parameters + [x for entries in self.deterministics.values() for x in entries]

    def chosen(self, names: str | Sequence[str] | None, *, is_costly: bool = False) -> list[str]:
        """Name the entries that a user means by some variables or entries, or by none."""
        variables = self.free | self.deterministics
        if names is None:
            most = _FEW_ENTRIES if is_costly else np.inf
            names = [*self.free, *(x for x, y in self.deterministics.items() if len(y) <= most)]
        entries = [
            x for y in ([names] if isinstance(names, str) else names) for x in variables.get(y, [y])
        ]
        require_known(self.name, dict.fromkeys(self.names), entries, "names")
        return list(dict.fromkeys(entries))


@dataclass(frozen=True)
class Findings:
    """Each of the subject's names has an estimate, a domain, and a standard error.

    That error is on the domain's unconstrained scale.
    """

    subject: Subject
    estimates: Floats
    domains: list[Domain]
    errors: Floats
    constraints: Constraints
    k: int
    loglik: float
    status: str
    message: str
    caution: str
    optima: pd.DataFrame

    @classmethod
    def absent(cls, subject: Subject, reason: str) -> Findings:
        """Stand in for the MLE of a model that has none."""
        blank, optima = np.full(len(subject.names), np.nan), pd.DataFrame()
        verdict = len(subject.parameters), -np.inf, "failed", reason, ""
        return cls(subject, blank, [Domain()] * len(blank), blank, Constraints(), *verdict, optima)

    def wald(self, level: float) -> Floats:
        """Return the lower and the upper ends of every Wald interval."""
        reach = np.outer(ndtri((1 + level) / 2) * self.errors, [-1, 1])
        with np.errstate(all="ignore"):
            rows = zip(self.domains, self.estimates, reach, strict=True)
            return np.transpose([domain._moved(x, by) for domain, x, by in rows])

    @property
    def standard_errors(self) -> Floats:
        """Return the errors on the estimates' own scales."""
        return self.errors * stretch(self.domains, self.estimates)

"""How a study turns each sample's posterior into estimates: its priors, losses and interval."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pymc as pm
from pymc.logprob.utils import ParameterValueError

from pmlindley.bayes.losses import INTERVALS, Loss, require_interval
from pmlindley.bayes.priors import checked_priors, fixed_values, spelt
from pmlindley.model.model import Model
from pmlindley.studies.simulation.arguments import as_list, distinct
from pmlindley.wording import listed

BAYES = "bayes"

_PROBES = np.outer([-1, 1], np.logspace(-6, 6, 49)).ravel()


def _losses(loss: object, asymmetry: object) -> tuple[Loss, ...]:
    names = as_list(Loss().name if loss is None else loss, "loss")
    values = [None] if asymmetry is None else as_list(asymmetry, "asymmetry")
    is_linex = [str(name).lower() == "linex" for name in names]
    losses = [
        Loss.of(name, value)
        for name, takes_values in zip(names, is_linex, strict=True)
        for value in (values if takes_values or not any(is_linex) else [None])
    ]
    distinct([str(each) for each in losses], "loss")
    return tuple(losses)


def _log_prior(name: str, prior: Any) -> list[float]:
    """Evaluate a prior at some points, which tells it from another better than its name does."""
    if isinstance(prior, float):
        return [prior]
    try:
        with np.errstate(all="ignore"):
            values = pm.logp(prior, _PROBES).eval(mode="FAST_COMPILE")
    except ParameterValueError as error:
        reason = str(error).splitlines()[0]
        raise ValueError(f"priors: the distribution of {name} needs {reason}") from None
    return [float(x) for x in np.nan_to_num(values)]


def _describe(prior: Any) -> str:
    return f"fixed at {prior:g}" if isinstance(prior, float) else spelt(prior)


@dataclass(frozen=True)
class Bayesian:
    """The method ``"bayes"``. A saved study keeps the `descriptions` of its priors alone.

    Attributes
    ----------
    priors, descriptions
        The user's, for each parameter set.
    """

    losses: tuple[Loss, ...]
    interval: str
    priors: tuple[dict[str, Any], ...]
    descriptions: tuple[dict[str, str], ...]

    @classmethod
    def of(
        cls,
        model: Model,
        sets: int,
        priors: Any = None,
        loss: object = None,
        asymmetry: object = None,
        interval: Any = None,
    ) -> Bayesian:
        """Check a user's arguments."""
        given = list(priors) if isinstance(priors, list | tuple) else [priors]
        if len(given) not in (1, sets):
            raise ValueError(
                f"priors lists {len(given)} mappings: give one, or one for each of the {sets} "
                "parameter sets"
            )
        checked = [checked_priors(model, each) for each in given]
        for each in checked:
            if len(fixed_values(each)) == len(model.names):
                raise ValueError("priors: every parameter is fixed, so there is nothing to sample")
            for name, prior in each.items():
                _log_prior(name, prior)
        words = [{name: _describe(prior) for name, prior in each.items()} for each in checked]
        interval, copies = INTERVALS[0] if interval is None else interval, sets // len(given)
        parts = tuple(checked * copies), tuple(words * copies)
        return cls(_losses(loss, asymmetry), require_interval(interval), *parts)

    @property
    def labels(self) -> tuple[str, ...]:
        """Name the estimator under each loss."""
        return tuple(f"{BAYES} {x}" for x in self.losses) if self.losses[1:] else (BAYES,)

    def fingerprint(self) -> list[float]:
        """Return numbers that change if a prior does."""
        pairs = (pair for each in self.priors for pair in sorted(each.items()))
        return [value for pair in pairs for value in _log_prior(*pair)]

    def notes(self) -> list[str]:
        """Say what was sampled, and what was made of it."""
        kind = "highest-density" if self.interval == "hdi" else self.interval
        losses = listed([str(each) for each in self.losses])
        notes = [f"The Bayes estimates are under {losses} loss, with 95% {kind} intervals."]
        are_alike = all(each == self.descriptions[0] for each in self.descriptions)
        for number, each in enumerate(self.descriptions[: 1 if are_alike else None], 1):
            given = _priors_in_words(each)
            notes.append(f"The priors{'' if are_alike else f' of set {number}'} are {given}.")
        if any(map(fixed_values, self.priors)):
            notes.append(
                "Only bayes knows a fixed value. Other methods and crb take it as unknown."
            )
        return notes


def _priors_in_words(descriptions: Mapping[str, str]) -> str:
    given = [f"{name} ~ {text}".replace("~ fixed", "fixed") for name, text in descriptions.items()]
    return (
        f"{', '.join(given)}, with the defaults for any other parameter"
        if given
        else "the defaults"
    )

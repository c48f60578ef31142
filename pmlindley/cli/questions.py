"""Turns the options of the `predict` command into questions."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from pmlindley.cli.options import refuse_given
from pmlindley.data.lifetimes import Lifetimes
from pmlindley.data.rows import show, show_some
from pmlindley.estimation.prediction.contrast import ContrastAsked
from pmlindley.estimation.prediction.forecast import ForecastAsked, require_running
from pmlindley.estimation.prediction.prediction import PredictionAsked
from pmlindley.estimation.prediction.quantities import QUANTITIES
from pmlindley.estimation.prediction.request import Question

_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def settings(texts: Iterable[str], flag: str) -> dict[str, str]:
    """Parse ``age=60,band=>=5,site=Bay, north``: a comma ends a value only before another name."""
    values: dict[str, str] = {}
    for item in (item for text in texts for item in re.split(r",(?=[^,=<>]+=)", text)):
        name, _, value = (part.strip() for part in item.partition("="))
        if not (name and value):
            raise ValueError(f"{flag} takes NAME=VALUE, with commas between, not {item!r}")
        if name in values:
            raise ValueError(f"{flag} gives {name} twice")
        values[name] = value
    return values


def _typed(data: Lifetimes, texts: dict[str, str]) -> dict[str, Any]:
    """Read each value as the sample's column of that name holds them."""
    sample = pd.DataFrame() if data.covariates is None else data.covariates
    values: dict[str, Any] = {}
    for name, text in texts.items():
        if name not in sample:
            known = f"They are {show_some(list(sample))}" if sample.shape[1] else "There are none"
            raise ValueError(f"{show(name)} is not one of the covariates. {known}.")
        try:
            if pd.api.types.is_bool_dtype(sample[name]):
                values[name] = _TRUTHS[text.lower()]
            else:
                values[name] = float(text) if pd.api.types.is_numeric_dtype(sample[name]) else text
        except (KeyError, ValueError):
            example = show(sample[name].dropna().iloc[0])
            raise ValueError(f"{show(name)} has values such as {example}, not {text!r}") from None
    return values


class Wishes(NamedTuple):
    """What the options ask for."""

    quantities: list[str]
    at: list[float]
    quantiles: list[float]
    ahead: list[float]
    given: float | None
    first: dict[str, str]
    second: dict[str, str]
    ratio: bool
    average: bool
    cause: str | None

    @property
    def _wanted(self) -> dict[str, list[float] | None]:
        """Each quantity with its times or probabilities; None for the usual ones."""
        wanted: dict[str, list[float] | None] = {}
        has_times = any(name not in ("quantile", "mean") for name in self.quantities)
        usual = "survival" if self.cause is None else "incidence"
        for name in [usual] * (bool(self.at or self.cause) and not has_times) + self.quantities:
            wanted[name] = None if name in ("quantile", "mean") else self.at or None
        if self.quantiles or not (wanted or self.ahead):
            wanted["quantile"] = self.quantiles or None
        return wanted

    def check(self) -> None:
        """Refuse options that make no sense, before anything is fitted."""
        if unknown := [name for name in self.quantities if name not in QUANTITIES]:
            raise ValueError(
                f"unknown --quantity {unknown[0]!r}; choose from {', '.join(QUANTITIES)}"
            )
        if not all(0 < share < 1 for share in self.quantiles):
            raise ValueError("--quantiles takes shares between 0 and 1: 0.1 is the B10 life")
        times = {"--at": self.at, "--ahead": self.ahead, "--given": [self.given or 0.0]}
        for flag, values in times.items():
            if not all(0 <= value < float("inf") for value in values):
                raise ValueError(f"{flag} takes times that are finite and not negative")
        if not self._wanted:
            idle = ["given", "first", "second", "average"]
            refuse_given(idle, "on a forecast, in which each unit has its own age and covariates")
        if not self.second:
            refuse_given(["ratio"], "without --versus")
        elif not (self.first or self.average):
            raise ValueError("--versus needs --set, for the unit that is set against it")
        if "incidence" not in self._wanted:
            refuse_given(["of_cause"], "on any quantity but incidence")
        elif self.cause is None:
            raise ValueError("an incidence needs --of-cause")

    def check_against(self, data: Lifetimes, *, has_formula: bool) -> None:
        """Refuse what the sample rules out, before anything is fitted."""
        if not has_formula:
            refuse_given(["first", "second", "average"], "without --formula")
        self.questions(data)
        if self.ahead:
            require_running(data.weights[data.is_right])

    def questions(self, data: Lifetimes) -> dict[str, Question]:
        """Return each question, by the name of its rows in the output."""
        first, second = _typed(data, self.first), _typed(data, self.second)
        cause = next((x for x in data.causes if str(x) == self.cause), self.cause)
        found: dict[str, Question] = {}
        for name, at in self._wanted.items():
            own = cause if name == "incidence" else None
            asked = PredictionAsked(name, at, None, self.given, self.average, own)
            if second:
                scale = "ratio" if self.ratio else "difference"
                found[f"{name}_{scale}"] = ContrastAsked(asked, first, first | second, scale)
            else:
                found[name] = replace(asked, covariates=first or None)
        return found | ({"failures": ForecastAsked(self.ahead)} if self.ahead else {})

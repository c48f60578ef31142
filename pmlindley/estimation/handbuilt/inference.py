"""Errors and profile intervals for a PyMC model's variables, and for what follows from them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from pmlindley.estimation.estimate import Estimate, distinct_optima
from pmlindley.estimation.handbuilt.findings import Findings, Subject
from pmlindley.estimation.handbuilt.problem import ModelProblem
from pmlindley.estimation.search.constraints import Constraints
from pmlindley.estimation.search.coordinates import ON_EDGE
from pmlindley.estimation.uncertainty import cautions, intervals, profiles
from pmlindley.estimation.uncertainty.region import Region
from pmlindley.estimation.verdict.explanation import NO_OPTIMUM
from pmlindley.estimation.verdict.quadratic import irregularity
from pmlindley.laws.domains import Domain
from pmlindley.model.parameters import stretch
from pmlindley.native.kernel import Floats
from pmlindley.progress import show_progress

_STEP = 1e-5
# A quantity is undetermined if a step along a loose direction moves it by this share of its error.
_LOOSE = 0.05
_PROBES, _AT_ONCE = 64, 8


class ModelInference:
    """What can be said around one estimate."""

    def __init__(self, problem: ModelProblem, found: Estimate) -> None:
        self._problem, self._found = problem, found
        self._subject = Subject.of(problem.likelihood.snapshot)
        self._places = {name: i for i, name in enumerate(self._subject.names)}
        self.domains = self._domains()
        #: The entries that have a profile curve.
        self.own = problem.likelihood.own

    def _quantities(self, values: Floats) -> Floats:
        raw = self._problem.likelihood.space.unconstrained(values)[0]
        raw = np.nan_to_num(raw, nan=np.nan, posinf=ON_EDGE, neginf=-ON_EDGE)
        return self._problem.likelihood.quantities(raw)

    def _domains(self) -> list[Domain]:
        """Take a derived quantity for positive, or for a share, if it is so far and wide."""
        box, likelihood = self._problem.coordinates, self._problem.likelihood
        widths = np.geomspace(1, 1e3, _PROBES)[:, None]
        widths = np.where(box.is_shape, widths.clip(max=5), widths)
        points = widths * np.random.default_rng(0).standard_normal((_PROBES, box.size))
        seen = likelihood.quantities(np.vstack([box.raw(points), -box.raw(points)]))
        lower = np.where((seen < 0).any(axis=0), -np.inf, 0.0)
        upper = np.where((seen > 1).any(axis=0) | (lower < 0), np.inf, 1.0)
        own = {name: box.space.domains[name] for name in likelihood.own}
        return [own.get(x) or Domain(lower[i], upper[i]) for x, i in self._places.items()]

    def _errors(self, estimates: Floats) -> Floats:
        """Apply the delta method."""
        box, found, likelihood = self._problem.coordinates, self._found, self._problem.likelihood
        centre = box.locate_rows(found.values[None])
        up, down = (
            likelihood.quantities(box.raw(centre + x * np.eye(box.size))) for x in (_STEP, -_STEP)
        )
        slopes = np.where(
            up == down, 0.0, (up - down) / (2 * _STEP) / stretch(self.domains, estimates)
        )
        errors = np.linalg.norm(slopes.T @ box.of_moves(found.factor.T).T, axis=1)
        assert found.loose is not None
        ways = found.loose / np.abs(found.loose).max(axis=1, keepdims=True).clip(1e-300)
        is_loose = ~(np.abs(ways @ slopes).max(axis=0) <= _LOOSE * errors)
        errors[is_loose | (errors == 0)] = np.nan
        own = dict(
            zip(box.space.names, intervals.unconstrained_errors(box.space, found), strict=True)
        )
        errors[[self._places[x] for x in likelihood.own]] = [own[x] for x in likelihood.own]
        return errors

    def caution(self, kind: str) -> str:
        """Say what is wrong with a kind of interval here, if anything is."""
        found = self._found
        if NO_OPTIMUM in found.message:
            return cautions.UNBOUNDED
        if kind == "profile" or found.status == "failed":
            return cautions.of_a_profile(found.status, is_abrupt=False)
        reason = irregularity(self._problem, found)
        return cautions.of_wald(reason).replace(", or --interval profile", "")

    def findings(self, constraints: Constraints) -> Findings:
        """Work out all that needs the model, but for profiles. The `constraints` are the user's."""
        found, subject = self._found, self._subject
        estimates = self._quantities(found.values[None])[0]
        estimates = constraints.applied(subject.names, estimates)
        rows = [
            [objective, status, *self._quantities(values[None])[0, : len(subject.parameters)]]
            for objective, status, values in distinct_optima(self._problem, found)
        ]
        optima = pd.DataFrame(rows, columns=["objective", "status", *subject.parameters])
        k, caution = len(found.values) - len(constraints.fixed), self.caution("wald")
        verdict = k, found.loglik, found.status, found.message, caution
        errors = self._errors(estimates)
        return Findings(subject, estimates, self.domains, errors, constraints, *verdict, optima)

    def profile_intervals(self, names: Sequence[str], level: float) -> Floats:
        """Return the lower and the upper ends for some entries."""
        problem, found, ends = self._problem, self._found, np.full((2, len(names)), np.nan)
        if NO_OPTIMUM in found.message:
            return ends
        own = [name for name in names if name in problem.likelihood.own]
        found_ends = profiles.intervals(problem, found, level, among=own)
        for name in own:
            ends[:, names.index(name)] = found_ends[:, problem.coordinates.space.names.index(name)]
        others = [i for i, name in enumerate(names) if name not in own]
        region = Region(problem, found, level, is_abrupt=False)
        with show_progress("Profiling", len(others)) as advance:
            for start in range(0, len(others), _AT_ONCE):
                part = others[start : start + _AT_ONCE]
                ends[:, part] = self._range(
                    region, np.array([self._places[names[i]] for i in part])
                )
                advance(len(part), "intervals")
        return ends

    def _range(self, region: Region, places: Any) -> Floats:
        """Find the least and the greatest values of some quantities over a region."""
        domains = [self.domains[place] for place in places]

        def unconstrained(values: Floats) -> Floats:
            columns = zip(domains, self._quantities(values)[:, places].T, strict=True)
            return np.transpose([domain._unconstrain(column) for domain, column in columns])

        # Each is measured in its own standard errors, whatever its unit.
        box, found = self._problem.coordinates, self._found
        centre = box.locate_rows(found.values[None])
        near = unconstrained(box.parameters(np.vstack([centre, centre + 0.1 * np.eye(box.size)])))
        middle, unit = near[0], np.linalg.norm(near[1:] - near[0], axis=0)
        middle, unit = np.nan_to_num(middle, posinf=0, neginf=0), np.where(unit > 0, 10 * unit, 1.0)

        def guide(values: Floats, which: Any) -> Floats:
            return ((unconstrained(values) - middle) / unit)[np.arange(len(values)), which]

        values, is_open = region.extremes(guide, np.arange(len(places)))
        reached = self._quantities(np.vstack([found.values, values]))[:, places]
        ends = np.array([np.fmin.reduce(reached), np.fmax.reduce(reached)])
        limits = np.transpose([(x.lower, x.upper) for x in domains])
        return np.where(is_open.reshape(2, -1), limits, ends)

    def curve(self, name: str, values: Any) -> pd.DataFrame:
        """Tabulate one entry's profile, with the other free variables along it."""
        space = self._problem.likelihood.space
        if name not in self._problem.likelihood.own:
            raise ValueError(
                f'{name} is tied to other values, so it has no curve; confint("profile") gives '
                "its interval"
            )
        frame = profiles.curve(self._problem, self._found, name, values)
        names = self._subject.parameters
        working = frame[list(space.names)]
        others = pd.DataFrame(self._quantities(working.to_numpy())[:, : len(names)], columns=names)
        return pd.concat([frame.iloc[:, :3], others.drop(columns=name)], axis=1)

"""How hard to sample: a user's options, and what follows a run that missed the marks."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from pmlindley.bayes.health import diagnose, diverges, mixes
from pmlindley.bayes.pointwise import MAX_ENTRIES
from pmlindley.counts import LimitError, require_count, require_total


class Settings(NamedTuple):
    """How to run NUTS.

    nutpie's ``mindepth`` must never join these. It skips the first U-turn checks, so trajectories
    are no longer reversible, and the draws are biased with no diagnostic to show it.
    """

    draws: int
    tune: int
    chains: int
    target_accept: float


FIRST = Settings(draws=1000, tune=500, chains=4, target_accept=0.95)
_MAX_RUNS, _MAX_DRAWS = 4, 30_000
# A retry is held to about this many gradients.
_RETRY_STEPS = 5_000_000
# It is also held to this many draws times distinct rows, which LOO must work through.
_RETRY_ENTRIES = 25_000_000
# LOO takes the rows in blocks, but all the draws at once.
_MOST_DRAWS_FOR_LOO = 1_000_000


def more_careful(last: Settings, health: Mapping[str, Any], steps: float, rows: int) -> Settings:
    """Answer divergences with smaller steps, and slow mixing, as between modes, with more draws.

    `steps` is the mean length of the last run's trajectories. If no better run is affordable,
    the result is `last`.
    """
    target = last.target_accept
    if diverges(health):
        target = {0.95: 0.99, 0.99: 0.9995}.get(target, 0.9999)
    growth = 1 if mixes(health) else np.clip(1000 / max(1.0, health["min_ess"]), 2, 9)
    most = min(_MAX_DRAWS, _RETRY_ENTRIES // (last.chains * rows))
    draws = min(max(1000 * round(last.draws * growth / 1000), 2000), most)
    steps *= 1 if target == last.target_accept else 1.5 if target < 0.999 else 2.5
    affordable = 1000 * int(_RETRY_STEPS / (1000 * last.chains * steps)) - 1000
    if affordable < min(last.draws, 2000):
        return last
    return Settings(min(max(draws, last.draws), affordable), 1000, last.chains, target)


class Plan(NamedTuple):
    """The first run, the most runs, whether to keep the log-likelihood, and the other options."""

    settings: Settings
    runs: int
    pointwise: bool
    cores: int | None
    progressbar: bool
    options: dict[str, Any]


def _take(options: dict[str, Any], group: str, name: str) -> Any:
    """Remove one entry from a nested dictionary of options, and the dictionary once it is empty."""
    nested = options.pop(group, None)
    if not isinstance(nested, Mapping | None):
        raise ValueError(f"{group} must be a dictionary of options, not {nested!r}")
    rest = dict(nested or {})
    value = rest.pop(name, None)
    options |= {group: rest} if rest else {}
    return value


def _require_room(settings: Settings, units: int) -> None:
    for name in ("draws", "tune"):
        require_total("draws in a run", **{name: getattr(settings, name)}, chains=settings.chains)
    total = settings.draws * settings.chains
    if total > _MOST_DRAWS_FOR_LOO and total * units > MAX_ENTRIES:
        complaint = f"makes {total:,} draws, whose LOO would take over 2 GB; ask for fewer"
        raise LimitError(["draws", "chains"], complaint)


def plan(given: Mapping[str, Any], units: int) -> Plan:
    """Check a user's options. One who chooses the effort gets one run."""
    options = dict(given)
    chosen = {name: options.pop(name, None) for name in Settings._fields}
    for group in ("nuts", "nuts_sampler_kwargs"):
        if (target := _take(options, group, "target_accept")) is not None:
            if chosen["target_accept"] is not None:
                raise ValueError(f"target_accept is given twice, once in {group}")
            chosen["target_accept"] = target
    chosen = {name: value for name, value in chosen.items() if value is not None}
    for name in chosen.keys() - {"target_accept"}:
        require_count(chosen[name], name, least=4 if name == "draws" else 1)
    if not 0 < chosen.get("target_accept", 0.5) < 1:
        raise ValueError(f"target_accept must lie between 0 and 1, not {chosen['target_accept']!r}")
    retry = chosen.keys() <= {"chains"} and chosen.get("chains") != 1
    wanted = _take(options, "idata_kwargs", "log_likelihood")
    settings, pointwise = FIRST._replace(**chosen), wanted is None or bool(wanted)
    _require_room(settings, units if pointwise else 0)
    if (cores := options.pop("cores", None)) is not None:
        cores = min(require_count(cores, "cores"), settings.chains)
    progressbar = options.pop("progressbar", False)
    return Plan(settings, _MAX_RUNS if retry else 1, pointwise, cores, progressbar, options)


def until_healthy(
    sampler: Any, effort: Plan, rows: int, judged: Callable[[xr.Dataset], xr.Dataset]
) -> tuple[xr.Dataset, xr.Dataset, dict[str, Any]]:
    """Run until the `judged` variables meet the marks, or no better run is allowed.

    Return the last run's draws and statistics, and the diagnostics of all.
    """
    settings, attempts = effort.settings, []
    for _ in range(effort.runs):
        posterior, statistics = sampler.run(settings, effort.cores, effort.progressbar)
        health = diagnose(judged(posterior), statistics)
        attempts.append(health | {"settings": settings._asdict()})
        if health["ok"]:
            break
        steps = float(statistics["n_steps"].mean()) if "n_steps" in statistics else 1.0
        last, settings = settings, more_careful(settings, health, steps, max(rows, 1))
        if settings == last:
            break
    return posterior, statistics, health | {"attempts": attempts, "backend": sampler.backend}

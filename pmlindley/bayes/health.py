"""Whether a run can be trusted."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from pmlindley.compatibility import az

MAX_DIVERGENT_SHARE = 0.001
MAX_RHAT = 1.01
MIN_ESS = 400
# ArviZ silences every warning for a moment, and two threads at once could leave them so.
_IN_ARVIZ = threading.Lock()


class SamplingWarning(UserWarning):
    """A run missed the marks for its health, or an estimate rests on a few of its draws."""


def _by_element(posterior: xr.Dataset, figure: Callable[[Any], Any]) -> dict[str, Any]:
    """Apply a diagnostic to each element that is not constant, of each variable that has one."""
    found = {}
    with _IN_ARVIZ, np.errstate(all="ignore"):
        for name, variable in posterior.items():
            elements = np.moveaxis(variable.values.reshape(*variable.shape[:2], -1), -1, 0)
            if figures := [float(figure(x)) for x in elements if x.min() != x.max()]:
                found[str(name)] = np.array(figures)
    return found


def _bulk_ess(posterior: xr.Dataset) -> dict[str, float]:
    found = _by_element(posterior, lambda x: az.ess(_ranks(x)))
    return {name: float(x.min()) for name, x in found.items()}


def mixing(posterior: xr.Dataset) -> dict[str, tuple[float, float]]:
    """Return the R-hat and the bulk ESS of every variable that is not constant.

    Those of a vector are the worst among its elements.
    """
    rhats = _by_element(posterior, lambda x: az.rhat(x) if len(x) > 1 else np.nan)
    return {name: (float(rhats[name].max()), ess) for name, ess in _bulk_ess(posterior).items()}


def efficiency(posterior: xr.Dataset) -> float:
    """Return the variables' mean effective sample size, as a share of the draws."""
    ess = [*_bulk_ess(posterior).values()]
    return float(np.mean(ess or 1.0)) / (posterior.sizes["chain"] * posterior.sizes["draw"])


def _ranks(draws: Any) -> Any:
    # Bulk ESS depends on ranks alone, but ArviZ takes draws of a tiny rate for a constant.
    return np.searchsorted(np.sort(draws, axis=None), draws).astype(float)


def diagnose(posterior: xr.Dataset, statistics: xr.Dataset) -> dict[str, Any]:
    """Summarise a run's health."""
    rhat, ess = np.transpose([*mixing(posterior).values()] or [(np.nan, 0.0)])
    divergences = int(statistics["diverging"].sum())
    summary = {
        "divergences": divergences,
        "max_rhat": float(rhat.max()),
        "min_ess": float(ess.min()),
        "draws": int(statistics["diverging"].size),
    }
    return summary | {"ok": not misses(summary)}


def diverges(diagnostics: Mapping[str, Any]) -> bool:
    """Tell whether too many draws diverged."""
    return bool(diagnostics["divergences"] > MAX_DIVERGENT_SHARE * diagnostics["draws"])


def mixes(diagnostics: Mapping[str, Any]) -> bool:
    """Tell whether R-hat and the effective sample size meet their marks."""
    return bool(diagnostics["max_rhat"] <= MAX_RHAT and diagnostics["min_ess"] >= MIN_ESS)


def misses(diagnostics: Mapping[str, Any]) -> list[str]:
    """Name each mark that a run missed."""
    divergences, rhat, ess = (diagnostics[x] for x in ("divergences", "max_rhat", "min_ess"))
    checks = {
        f"{divergences} of {diagnostics['draws']} draws diverged": not diverges(diagnostics),
        f"R-hat is {rhat:.3f} (at most {MAX_RHAT} is wanted)": rhat <= MAX_RHAT,
        f"bulk ESS is {ess:.0f} (at least {MIN_ESS} is wanted)": ess >= MIN_ESS,
    }
    return [text for text, passed in checks.items() if not passed]


def advice(diagnostics: Mapping[str, Any], otherwise: str) -> str:
    """Say in a sentence or two how a run went, and what to try."""
    retries = len(diagnostics["attempts"]) - 1
    retried = f" after {retries} more careful run{'s' * (retries > 1)}" if retries else ""
    if diagnostics["ok"]:
        return f"The chains are healthy{retried}."
    automatic = "" if retries else ", the default settings, which repeat a poor run"
    return (
        f"Do not trust this posterior yet{retried and ',' + retried}: "
        f"{'; '.join(misses(diagnostics))}. Try more draws (--draws on the command line) with four "
        f"chains{automatic}, or {otherwise}."
    )

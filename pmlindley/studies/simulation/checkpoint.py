"""Keeps a running study's finished batches in one file: a NumPy archive with a JSON header."""

from __future__ import annotations

import io
import json
import os
import time
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pmlindley import __version__
from pmlindley.fields import DECODING_ERRORS, NUMBER, TEXT, DamageError, Kind, ListOf, check, whole
from pmlindley.storage import AnyPath, WriteError, require_writable, write_atomically
from pmlindley.studies.simulation.design import Design
from pmlindley.studies.simulation.outcomes import PENDING, STATUSES, Outcomes, blank_outcomes
from pmlindley.studies.simulation.storage import DESIGN_FIELDS, count_estimators, design_to_dict

_FORMAT, _VERSION = "pmlindley checkpoint", 1
# A write waits this many times as long as the last one took, which bounds their share of a run.
_PATIENCE = 20
_RESUME = "The checkpoint has the finished work; run this again to resume."
_LOG_ODDS = np.array([-3.0, 0.0, 3.0])
_HEADER_FIELDS: dict[str, Kind] = {
    "release": TEXT,
    "design": DESIGN_FIELDS | {"family": TEXT},
    "log_quantiles": ListOf(ListOf(NUMBER, len(_LOG_ODDS))),
}


def _header(design: Design) -> dict[str, Any]:
    return {
        "format": _FORMAT,
        "version": _VERSION,
        "release": __version__,
        "design": {"family": design.family.__name__} | design_to_dict(design),
        # A user's family can change and keep its name.
        "log_quantiles": [
            design.law(which)._log_landmark(_LOG_ODDS).tolist() for which in range(design.shape[0])
        ],
    } | ({} if design.bayes is None else {"log_priors": design.bayes.fingerprint()})


def _count_finished(outcomes: Outcomes) -> int:
    return int(np.count_nonzero(outcomes["status"] != PENDING))


def _check(header: dict[str, Any], outcomes: Outcomes) -> None:
    """Refuse a header that lacks a field, and outcomes that are not those of its design."""
    check(header, _HEADER_FIELDS)
    design = header["design"]
    check(header.get("log_priors", []), ListOf(NUMBER), "log_priors")
    counts = len(design["params"]), len(design["sizes"]), count_estimators(design)
    shape = *counts, design["replicates"]
    if len(header["log_quantiles"]) != shape[0] or not shape[0]:
        raise DamageError("log_quantiles", "must have a row for each parameter set")
    record = blank_outcomes(0, len(design["params"][0])).dtype
    if outcomes.shape != shape or outcomes.dtype != record:
        raise DamageError("outcomes", "does not match the design")
    if not PENDING <= outcomes["status"].min() <= outcomes["status"].max() < len(STATUSES):
        raise DamageError("outcomes", "has an unknown status")


class Checkpoint:
    """The file at `path`, which need not exist yet. Nothing but its own study overwrites it."""

    def __init__(self, path: AnyPath) -> None:
        require_writable(path)
        self._path, self._name = Path(path).expanduser(), repr(os.fspath(path))
        self._header: dict[str, Any] = {}
        self._saved: Outcomes | None = None
        self._due, self._finished = 0.0, -1
        if self._path.exists() and self._path.stat().st_size:
            self._read()

    def _read(self) -> None:
        try:
            with open(self._path, "rb") as file, np.lib.npyio.NpzFile(file) as archive:
                header = json.loads(archive["header"].tobytes())
                if header["format"] != _FORMAT:
                    raise KeyError("format")
                check(header, {"version": whole(1)})
                if header["version"] <= _VERSION:
                    _check(header, outcomes := archive["outcomes"])
                    self._header, self._saved = header, outcomes
        except DamageError as error:
            raise ValueError(
                f"cannot resume from {self._name}: {error}. It was left as it is; give another path"
            ) from error
        except (ValueError, *DECODING_ERRORS) as error:
            raise ValueError(
                f"{self._name} is not a checkpoint of a study, or is damaged. It was left as it "
                "is; give another path"
            ) from error
        if self._saved is None:
            raise ValueError(f"the checkpoint {self._name} needs a newer release of pmlindley")

    @property
    def seed(self) -> int | None:
        """Return the seed of the study that the file holds, if it holds one."""
        return self._header.get("design", {}).get("seed")

    def _require_same(self, header: dict[str, Any]) -> None:
        theirs, ours = self._header["design"], header["design"]
        differences = [
            f"{key} {theirs.get(key)}, not {ours.get(key)}"
            for key in dict.fromkeys([*ours, "scheme", "removals"])
            if theirs.get(key) != ours.get(key)
        ]
        quantiles = self._header["log_quantiles"], header["log_quantiles"]
        if not differences and not np.allclose(*quantiles, rtol=1e-9, atol=1e-9):
            differences = [f"another definition of {ours['family']}"]
        before, now = (each.get("log_priors", []) for each in (self._header, header))
        if not differences and (
            len(before) != len(now) or not np.allclose(before, now, 1e-9, 1e-9)
        ):
            differences = ["other priors"]
        if differences:
            raise ValueError(
                f"the checkpoint {self._name} belongs to another design: it has "
                f"{'; '.join(differences)}. It was left as it is; give another path"
            )
        if (release := self._header["release"]) != __version__:
            message = f"the checkpoint was begun by pmlindley {release}, whose fits may differ"
            warnings.warn(message, stacklevel=4)

    def resume(self, design: Design) -> Outcomes:
        """Return the outcomes so far, and claim a new file. Another design is refused."""
        if self._saved is not None:
            self._require_same(_header(design))
            self._finished = _count_finished(self._saved)
            return self._saved
        self._header = _header(design)
        outcomes = blank_outcomes(design.shape, len(design.family.parameters))
        self._write(outcomes)
        return outcomes

    def _write(self, outcomes: Outcomes) -> None:
        header, archive = json.dumps(self._header).encode(), io.BytesIO()
        np.savez(archive, header=np.frombuffer(header, np.uint8), outcomes=outcomes)
        write_atomically(self._path, archive.getvalue())
        self._finished = _count_finished(outcomes)

    def _update(self, outcomes: Outcomes) -> bool:
        """Save any new outcomes, and tell whether the file now has them all."""
        began = time.monotonic()
        if _count_finished(outcomes) == self._finished:
            return True
        try:
            self._write(outcomes)
        except WriteError as error:
            # Another program may hold the file for long, and that is no reason to stop.
            if not isinstance(error.__cause__, PermissionError):
                raise
            warnings.warn(f"{error}. The checkpoint lacks the latest work", stacklevel=2)
            return False
        finally:
            self._due = began + _PATIENCE * (time.monotonic() - began)
        return True

    def write_if_due(self, outcomes: Outcomes) -> None:
        """Save the outcomes, unless writing so often would slow the study."""
        if time.monotonic() >= self._due:
            self._update(outcomes)

    @contextmanager
    def keeping(self, outcomes: Outcomes) -> Iterator[None]:
        """Save the outcomes when the work ends, however it ends."""
        try:
            yield
        except BaseException as stop:
            try:
                if self._update(outcomes):
                    stop.add_note(_RESUME)
            except WriteError:
                stop.add_note("The checkpoint is whole, but the latest work could not be added.")
            raise
        self._update(outcomes)

"""Engines, interruptions and checkpoints never change a study's numbers."""

import errno
import json
import os
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client

import pmlindley as pml
from pmlindley.studies.simulation import running
from pmlindley.studies.simulation.batches import fit_batch
from tests.clusters import local_cluster
from tests.damage import spoilt

DESIGN = {
    "family": "MarshallOlkin(Weibull)",
    "params": {"p": 2.0, "alpha": 1.5, "beta": 1.0},
    "sizes": [20, 30, 40, 50, 60, 70],
    "methods": ["mle", "cvm"],
    "replicates": 20,
    "start": "truth",
    "seed": 11,
}
BATCHES = 12


@pytest.fixture(scope="module")
def unbroken():
    return pml.simulate(**DESIGN)


def assert_same(study, other):
    pd.testing.assert_frame_equal(study.estimates, other.estimates, check_exact=True)
    pd.testing.assert_frame_equal(study.table, other.table, check_exact=True)


def count_batches(monkeypatch, interrupt_after=None):
    fitted = []

    def counted(design, batch):
        if len(fitted) == interrupt_after:
            raise KeyboardInterrupt
        fitted.append(batch)
        return fit_batch(design, batch)

    monkeypatch.setattr(running, "fit_batch", counted)
    return fitted


def test_two_processes_give_the_same_numbers(unbroken):
    assert_same(pml.simulate(**DESIGN, n_jobs=2), unbroken)


def test_a_cluster_that_loses_a_worker_gives_the_same_numbers(unbroken, monkeypatch, tmp_path):
    def die_once(design, batch):
        if (batch.size, batch.method) == (3, 0) and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            psutil.Process().kill()
        return fit_batch(design, batch)

    monkeypatch.setattr(running, "fit_batch", die_once)
    with local_cluster(2) as cluster, Client(cluster) as client:
        before = set(client.nthreads())
        assert_same(pml.simulate(**DESIGN, client=cluster.scheduler_address), unbroken)
        assert len(before - set(client.nthreads())) == 1
    with pytest.raises(ValueError, match="has shut down"):
        pml.simulate(**DESIGN, client=client, checkpoint=tmp_path / "never")
    assert not (tmp_path / "never").exists()


def test_the_same_call_resumes_after_ctrl_c(unbroken, monkeypatch, tmp_path):
    path = tmp_path / "study.ckpt"
    count_batches(monkeypatch, interrupt_after=5)
    with pytest.raises(KeyboardInterrupt):
        pml.simulate(**DESIGN, checkpoint=path)
    fitted = count_batches(monkeypatch)
    for seed in (None, DESIGN["seed"]):
        assert_same(pml.simulate(**DESIGN | {"seed": seed}, checkpoint=path), unbroken)
        assert len(fitted) == BATCHES - 5
    assert list(tmp_path.iterdir()) == [path]


def test_the_same_call_resumes_after_a_kill(unbroken, monkeypatch, tmp_path):
    def finished():
        with np.load(path) as archive:
            return (archive["outcomes"]["status"] >= 0).any()

    path = tmp_path / "study.ckpt"
    script = f"""
import time, pmlindley as pml
from pmlindley.studies.simulation import running
fit = running.fit_batch
running.fit_batch = lambda design, batch: time.sleep(60 * (batch.size > 2)) or fit(design, batch)
pml.simulate(**{DESIGN!r}, checkpoint={str(path)!r})
"""
    with subprocess.Popen([sys.executable, "-c", script]) as process:
        while process.poll() is None and not (path.exists() and finished()):
            time.sleep(0.05)
        process.kill()
    fitted = count_batches(monkeypatch)
    assert_same(pml.simulate(**DESIGN, checkpoint=path), unbroken)
    assert 0 < len(fitted) < BATCHES


@pytest.fixture
def begun(tmp_path, monkeypatch):
    count_batches(monkeypatch, interrupt_after=0)
    with pytest.raises(KeyboardInterrupt):
        pml.simulate(**DESIGN, checkpoint=tmp_path / "begun")
    return tmp_path / "begun"


def read(path):
    with np.load(path) as archive:
        return json.loads(archive["header"].tobytes()), archive["outcomes"]


def rewrite(path, header, outcomes):
    text = json.dumps(header).replace('{"$float": "nan"}', "NaN")
    with path.open("wb") as file:
        np.savez(file, header=np.frombuffer(text.encode(), "u1"), outcomes=outcomes)


def assert_refused(path, message, **change):
    before = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        pml.simulate(**DESIGN | change, checkpoint=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "change",
    [
        {"params": {"p": 2.0, "alpha": 1.5, "beta": 1.1}},
        {"family": "MarshallOlkin(PowerLindley)"},
        {"sizes": [20, 30, 40, 50, 60, 80]},
        {"methods": ["cvm", "mle"]},
        {"replicates": 21},
        {"start": "search"},
        {"censoring": 0.1},
        {"seed": 12},
    ],
)
def test_a_checkpoint_of_another_design_is_refused(begun, change):
    assert_refused(begun, f"another design: it has {next(iter(change))}", **change)


@pytest.mark.parametrize(
    ("change", "message"),
    [({"version": 2}, "newer release"), ({"log_quantiles": [[0, 1, 2]]}, "another definition")],
)
def test_a_checkpoint_of_other_code_is_refused(begun, change, message):
    header, outcomes = read(begun)
    rewrite(begun, header | change, outcomes)
    assert_refused(begun, message)


def test_another_file_is_never_overwritten(begun):
    for content in (begun.read_bytes()[:-40], b"time,event\n1,1\n"):
        begun.write_bytes(content)
        assert_refused(begun, "not a checkpoint")


def test_a_checkpoint_with_any_damaged_field_is_refused(begun):
    header, outcomes = read(begun)
    for damage, other in spoilt(header):
        if damage != "('release',) 'x'":  # another release only warns
            rewrite(begun, other, outcomes)
            assert_refused(begun, "checkpoint|cannot resume")


def with_status(outcomes, status):
    outcomes["status"][0, 0, 0, 0] = status
    return outcomes


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x[..., 1:],
        lambda x: x.ravel(),
        lambda x: x["median"],
        lambda x: x[["status", "estimate"]],
        lambda x: with_status(x, 6),
        lambda x: with_status(x, -2),
    ],
)
def test_a_checkpoint_with_damaged_outcomes_is_refused(begun, change):
    header, outcomes = read(begun)
    rewrite(begun, header, change(outcomes))
    assert_refused(begun, "damaged: outcomes")


def fail_renames(monkeypatch, code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(os, "replace", fail)
    monkeypatch.setattr(time, "sleep", lambda _: None)


def test_a_checkpoint_that_stays_locked_does_not_end_the_study(unbroken, begun, monkeypatch):
    monkeypatch.setattr(running, "fit_batch", fit_batch)
    fail_renames(monkeypatch, errno.EACCES)
    with pytest.warns(UserWarning, match="lacks the latest work"):
        assert_same(pml.simulate(**DESIGN, checkpoint=begun), unbroken)


def test_a_full_disk_ends_the_study_with_its_checkpoint_whole(begun, monkeypatch):
    monkeypatch.setattr(running, "fit_batch", fit_batch)
    fail_renames(monkeypatch, errno.ENOSPC)
    assert_refused(begun, "(?s)no space left.*The checkpoint is whole")

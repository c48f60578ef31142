"""Runs each script in models/ as a program, briefly."""

import runpy
from pathlib import Path

import numpy as np
import pymc as pm
import pytest

MODELS = Path(__file__).parent.parent / "models"

# A variable of each model, and where it should be: near the MLE, or the value that made the data.
EXPECTED = {
    "single_sample": ("median", 1.56, 0.05),
    "censored_regression": ("alpha", 1.326, 0.05),
    "hierarchical": ("male", -0.39, 0.2),
    "arrhenius": ("median_at_130", 42_000, 0.25),
    "cure_fraction": ("cured", 0.4, 0.2),
    "stress_strength": ("sigma", 0.25, 0.2),
}


def test_every_model_is_covered():
    assert {path.stem for path in MODELS.glob("*.py")} == EXPECTED.keys()


@pytest.mark.parametrize("name", EXPECTED)
def test_model_samples_and_prints_a_summary(name, monkeypatch, capsys):
    sample, brief = pm.sample, {"draws": 200, "tune": 300, "chains": 2, "progressbar": False}
    monkeypatch.setattr(pm, "sample", lambda **options: sample(**options | brief))
    idata = runpy.run_path(str(MODELS / f"{name}.py"), run_name="__main__")["idata"]
    variable, value, tolerance = EXPECTED[name]
    assert np.median(idata.posterior[variable]) == pytest.approx(value, rel=tolerance)
    assert variable in capsys.readouterr().out

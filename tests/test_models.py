"""Runs each script in models/ as a program, briefly."""

import runpy
from functools import partial
from pathlib import Path

import numpy as np
import pytest

import pmlindley as pml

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


@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
@pytest.mark.parametrize("name", EXPECTED)
def test_model_samples_and_prints_its_mle_beside(name, monkeypatch, capsys):
    monkeypatch.setattr(pml, "sample", partial(pml.sample, draws=200, tune=300, chains=2))
    post = runpy.run_path(str(MODELS / f"{name}.py"), run_name="__main__")["post"]
    variable, value, tolerance = EXPECTED[name]
    assert np.median(post.idata.posterior[variable]) == pytest.approx(value, rel=tolerance)
    assert variable in (printed := capsys.readouterr().out)
    if name != "hierarchical":
        assert "mle_lower" in printed
        assert post.versus_mle().at[variable, "mle"] == pytest.approx(value, rel=tolerance)

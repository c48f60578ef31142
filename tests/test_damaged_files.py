"""A damaged file is refused when it is opened, and never fails later."""

import functools
import json
import re
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pmlindley as pml
from pmlindley.reporting.saving import files, writing
from tests.damage import MISSING, changed, spoilt

pytestmark = pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")

SAVED = Path(__file__).parent / "saved"
FIT, STUDY = "1-fit.json", "1-study.json"
POSTERIOR, COMPARISON = "1-posterior-pymc5.zip", "1-comparison-pymc6.zip"
GROUPED_FIT, GROUPED_POSTERIOR = "2-fit.json", "2-posterior-pymc6.zip"
MODEL_FIT, MODEL_POSTERIOR = "2-model-fit.json", "2-model-posterior-pymc5.zip"


def unpacked(path):
    if not zipfile.is_zipfile(path):
        return json.loads(path.read_bytes()), {}
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    return json.loads(members.pop("result.json")), members


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "_groups", functools.cache(files._groups))

    def load(document, members):
        path = tmp_path / "spoilt"
        if members:
            with zipfile.ZipFile(path, "w") as archive:
                for name, content in ({"result.json": json.dumps(document)} | members).items():
                    archive.writestr(name, content)
        else:
            path.write_text(json.dumps(document))
        return pml.load(path)

    return load


def use(result):
    assert repr(result)
    if isinstance(result, pml.ModelFit):
        assert len(result.summary()) >= len(result.params)
    elif isinstance(result, pml.ModelPosterior):
        assert len(result.summary()) == len(result.versus_mle())
    elif isinstance(result, pml.Fit):
        assert len(result.summary()) == len(result.confint("wald")) == len(result.params)
        assert len(result.predict("quantile", 0.5, kind="wald")) == 1
        assert len(result.optima) and result.gof()
        if result.formula:
            assert len(result.predict("mean", covariates=result.data.covariates[:2], kind="wald"))
    elif isinstance(result, pml.Posterior):
        assert len(result.summary()) and len(result.predict("quantile", 0.5))
    elif isinstance(result, pml.Comparison):
        assert isinstance(result.notes, list)
        assert all(map(repr, [*result.fits.values(), *result.posteriors.values()]))
    else:
        assert len(result.table) and len(result.ranks) and len(result.estimates)
        assert len(result.sample(1, result.sizes[0], 1))


def assert_refused_or_usable(load, document, members):
    use(load(document, members))
    for damage, other in spoilt(document):
        try:
            result = load(other, members)
        except ValueError as error:
            assert str(error).startswith("cannot open"), damage
            continue
        try:
            use(result)
        except Exception as error:
            raise AssertionError(f"{damage} was opened, and then failed") from error


@pytest.mark.parametrize(
    "name", [FIT, STUDY, POSTERIOR, COMPARISON, GROUPED_FIT, MODEL_FIT, MODEL_POSTERIOR]
)
def test_any_damaged_field_is_refused_or_harmless(name, load):
    assert_refused_or_usable(load, *unpacked(SAVED / name))


def test_so_is_one_that_the_samples_leave_empty(load, tmp_path):
    rng = np.random.default_rng(1)
    covariates = {"kind": pd.Categorical(["a", "b"] * 10), "status": rng.normal(size=20)}
    data = pml.Lifetimes(
        rng.weibull(2, 20) + 0.1, entry=0.05, weights=[1, 2] * 10, covariates=covariates
    )
    options = {"fixed": {"alpha": 2}, "bounds": {"beta": (0.1, None)}}
    fit = pml.fit(data, "Weibull", formula="poly(status, 2) + kind", **options)
    fit.save(tmp_path / "fit")
    assert_refused_or_usable(load, *unpacked(tmp_path / "fit"))


@pytest.mark.parametrize(
    ("name", "path", "value", "message"),
    [
        (FIT, "format_version", "1", "format_version must be a whole number"),
        (FIT, "estimate.loglik", "-3", "estimate.loglik must be a number, not '-3'"),
        (FIT, "estimate.status", "fine", "estimate.status must be one of converged"),
        (FIT, "estimate.params.theta", -1, "estimate.params has theta outside its domain"),
        (FIT, "estimate.factor", [[1, 0, 0, 0]], "estimate.factor has 1 entries, not 4"),
        (FIT, "fixed", {"theta": 1}, "fixed is not what was fitted"),
        (FIT, "bounds", {"theta": [2, 1]}, "the lower bound of theta"),
        (FIT, "data.covariates", None, "has 'age', which is not a covariate"),
        (FIT, "model.family", {"name": "Weibull"}, "baseline does not follow from the family"),
        (FIT, "model.family", {"name": "MarshallOlkin"}, "MarshallOlkin is not one"),
        (FIT, "model.design.products", [[[0, 0]], [[1, 5]]], "a column that is constant"),
        (GROUPED_FIT, "estimate.at_mean.beta", 1.0, "at_mean does not give the params"),
        (GROUPED_POSTERIOR, "model.formula", None, "model.formula is not what was fitted"),
        (POSTERIOR, "diagnostics.min_ess", MISSING, "diagnostics.min_ess is missing"),
        (POSTERIOR, "draws", "other.nc", "'other.nc', which is not in the file"),
        (POSTERIOR, "given", {"alpha": -1}, "given cannot be used"),
        (COMPARISON, "table.max_pareto_k", MISSING, "table.max_pareto_k is missing"),
        (COMPARISON, "table.status", ["failed", "boundary"], "Weibull as failed"),
        (COMPARISON, "table.se_delta_loo", [0, -1], "se_delta_loo[1] must be a number that is not"),
        (COMPARISON, "table.delta_aic", [{"$float": "nan"}, 1], "delta_aic lacks Weibull"),
        (COMPARISON, "formula", "age", "fits.Weibull has another formula"),
        (COMPARISON, "posteriors.Weibull.draws", "draws-2.nc", "posterior/beta is missing"),
        (STUDY, "study.design.seed", None, "study.design.seed must be a whole number"),
        (STUDY, "study.design.replicates", 10**7, "study.status has 20 entries"),
    ],
)
def test_the_message_names_the_field(name, path, value, message, load):
    document, members = unpacked(SAVED / name)
    with pytest.raises(ValueError, match=re.escape(message)):
        load(changed(document, path.split("."), value), members)


def with_draws(load, group, change):
    document, members = unpacked(SAVED / POSTERIOR)
    groups = dict(files._groups(members["draws-1.nc"]))
    if (dataset := change(groups.pop(group))) is not None:
        groups[group] = dataset
    return load(document, {"draws-1.nc": writing._netcdf(groups)})


@pytest.mark.parametrize(
    ("group", "change"),
    [
        ("posterior", lambda x: None),
        ("posterior", lambda x: x.drop_vars("beta")),
        ("posterior", lambda x: x.drop_vars("median")),
        ("posterior", lambda x: x.isel(chain=0)),
        ("posterior", lambda x: x.isel(draw=slice(0))),
        ("posterior", lambda x: x.assign(alpha=-x.alpha)),
        ("posterior", lambda x: x.assign(alpha=x.alpha.astype(str))),
        ("posterior", lambda x: x.assign(alpha=x.alpha.expand_dims(more=2, axis=2))),
        ("sample_stats", lambda x: None),
        ("sample_stats", lambda x: x.drop_vars("diverging")),
        ("log_likelihood", lambda x: x.rename(lifetime="other")),
        ("log_likelihood", lambda x: x.isel(unit=slice(5))),
        ("log_likelihood", lambda x: x.isel(draw=slice(5))),
    ],
)
def test_damaged_draws_are_refused(group, change, load):
    with pytest.raises(ValueError, match=f"damaged: draws-1.nc/{group}"):
        with_draws(load, group, change)


@pytest.mark.parametrize(
    ("group", "change"),
    [
        ("log_likelihood", lambda x: None),
        ("observed_data", lambda x: x.isel(unit=slice(3)).rename(unit="row")),
        ("sample_stats", lambda x: x[["diverging"]]),
    ],
)
def test_the_other_draws_are_optional(group, change, load):
    assert with_draws(load, group, change).summary().equals(pml.load(SAVED / POSTERIOR).summary())


def test_diagnostics_may_have_other_keys(load):
    document, members = unpacked(SAVED / POSTERIOR)
    health = document["diagnostics"]
    health["more"], health["attempts"][0]["more"] = [1], "x"
    health["attempts"][0]["settings"] = {"other": 1}
    assert load(document, members).diagnostics == health

"""Saved results. The files in saved/ were written by earlier releases, and must open for ever."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pymc as pm
import pytensor.tensor as pt
import pytest
from matplotlib.figure import Figure
from scipy import stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings(
    "ignore::pmlindley.SamplingWarning", "ignore::pmlindley.InferenceWarning"
)

SAVED = Path(__file__).parent / "saved"
LUNG, GLASS = pml.datasets.load("lung_cancer"), pml.datasets.load("glass_fibres")
PATIENT = {"age": 70, "sex": "male"}


class Shifted(pml.Generator):
    parameters = {"p": pml.Domain(0)}  # noqa: RUF012

    def forward(self, z, p):
        return z - pt.log(p)


def reopened(result, folder, **options):
    result.save(folder / "result")
    return pml.load(folder / "result", **options)


def test_a_fit_comes_back_whole(tmp_path):
    fit = pml.fit(LUNG, "Lindley", formula="scale(age) + sex", bounds={"theta": (0.01, None)})
    back = reopened(fit, tmp_path)
    json.loads((tmp_path / "result").read_text(), parse_constant=pytest.fail)
    assert (back.params, back.se, back.aic, back.message) == (
        fit.params,
        fit.se,
        fit.aic,
        fit.message,
    )
    assert back.optima.equals(fit.optima)
    assert back.predict(covariates=PATIENT).equals(fit.predict(covariates=PATIENT))
    assert back.data.to_frame().equals(LUNG.to_frame())


def test_a_users_class_must_be_supplied(tmp_path):
    fit = pml.fit(GLASS, pml.compose(Shifted, pml.Weibull))
    with pytest.raises(ValueError, match=r"families=\[Shifted\]"):
        reopened(fit, tmp_path)
    for supplied in (Shifted, fit.family):
        assert reopened(fit, tmp_path, families=[supplied]).family is fit.family


def test_a_posterior_comes_back_with_its_priors_described(tmp_path):
    priors = {"alpha": pm.LogNormal.dist(0, 1)}
    post = pml.sample(LUNG, "Weibull", formula="I(1 / age)", priors=priors, draws=50, seed=1)
    back = reopened(post, tmp_path)
    assert back.summary().equals(post.summary())
    assert back.versus_mle().equals(post.versus_mle())
    assert (back.loo().elpd_loo, back.diagnostics) == (post.loo().elpd_loo, post.diagnostics)
    with pytest.raises(ValueError, match=r"alpha ~ Log[Nn]ormal\(0, 1\)"):
        _ = back.model


def test_a_comparison_comes_back_with_its_failures(tmp_path):
    result = pml.compare([1.0, 2.5, 4.0], "WMOPowerLindley,Weibull,QL", bayes=False)
    back = reopened(result, tmp_path)
    assert back.table.equals(result.table)
    assert back.notes == result.notes
    assert np.isnan(back.fits["QuasiLindley"].se["alpha"])


def test_version_1_fit():
    """The file holds a Lindley regression, whose likelihood is written out here."""
    fit = pml.load(SAVED / "1-fit.json")
    params, units = fit.params, LUNG.covariates
    is_male, theta = units["sex"] == "male", params["theta"]
    older = units["age"] - units["age"].mean()
    shift = params["Intercept"] + params["center(age)"] * older + params["sex[T.male]"] * is_male
    x = LUNG.time / np.exp(shift)
    log_pdf = np.log(theta**2 * (1 + x) / (1 + theta)) - theta * x - shift
    log_sf = np.log1p(theta * x / (1 + theta)) - theta * x
    assert fit.loglik == pytest.approx(np.where(LUNG.event, log_pdf, log_sf).sum(), abs=1e-6)
    fresh = pml.fit(fit.data, fit.family, formula=fit.formula)
    pair = (
        x.predict("quantile", 0.5, covariates=PATIENT).iloc[0, -3:].tolist() for x in (fit, fresh)
    )
    assert next(pair) == pytest.approx(next(pair), rel=1e-5)
    # Version 1 kept the unit of a sample, but no label.
    assert fit.plot(ax=Figure().subplots()).get_xlabel() == "Time (days)"


# As printed by the release that wrote the files.
@pytest.mark.parametrize(
    ("generation", "alpha", "median", "elpd"),
    [
        ("pymc5", 5.652348, [1.529525, 1.461536, 1.592836], [-17.478789, -67.650412]),
        ("pymc6", 5.671898, [1.530651, 1.445975, 1.604645], [-17.676648, -67.924169]),
    ],
)
def test_version_1_posterior_and_comparison(generation, alpha, median, elpd):
    post = pml.load(SAVED / f"1-posterior-{generation}.zip")
    assert post.summary().loc["alpha", "mean"] == pytest.approx(alpha, abs=1e-6)
    assert median_life(post, None) == pytest.approx(median, abs=1e-6)
    assert {x.name for x in post.model.free_RVs} == {"alpha", "median"}
    result = pml.load(SAVED / f"1-comparison-{generation}.zip")
    alpha, beta = result.fits["Weibull"].params.values()
    loglik = stats.weibull_min(alpha, scale=beta).logpdf(GLASS.time).sum()
    assert result.table.loc["Weibull", "loglik"] == pytest.approx(loglik)
    assert result.table["elpd_loo"].tolist() == pytest.approx(elpd, abs=1e-6)
    assert result.posteriors["Weibull"].loo().elpd_loo == pytest.approx(elpd[0], abs=0.1)
    ax = result.plot("criteria", ax=Figure().subplots())
    assert [x.get_text() for x in ax.get_yticklabels()] == ["Weibull", "QuasiLindley"]
    drawn = [x for line in ax.lines if line.get_label().startswith("AIC") for x in line.get_xdata()]
    assert drawn == pytest.approx([0, 136.634534 - 34.413681], abs=1e-5)


@pytest.mark.parametrize("version", [1, 2])
def test_a_study_gives_the_errors_of_the_estimates_in_its_file(version):
    """Each drew 20 samples of 10 at a rate of 2, whose Cramer-Rao bound is 2 ** 2 / 10."""
    path = SAVED / f"{version}-study.json"
    errors = np.array(json.loads(path.read_text())["study"]["estimate"]) - 2
    table = pml.load(path).table
    found = table.loc[0, ["bias", "abs_bias", "mse", "bias_se", "crb"]].tolist()
    expected = [errors.mean(), abs(errors).mean(), (errors**2).mean(), stats.sem(errors), 0.4]
    assert found == pytest.approx(expected)
    fresh = pml.simulate("Exponential", {"lam": 2}, sizes=[10], replicates=20, seed=1).table
    assert list(table.columns) == list(fresh.columns)
    assert table["mse"][0] == pytest.approx(fresh["mse"][0])


def median_life(result, covariates):
    options = {"kind": "wald"} if isinstance(result, pml.Fit) else {}
    return result.predict("quantile", 0.5, covariates=covariates, **options).iloc[0, -3:].tolist()


@pytest.mark.parametrize(
    ("family", "by_the_fit", "by_the_posterior", "elpd"),
    [
        ("Weibull", [334.9377, 201.6708, 556.2692], [325.8817, 199.0276, 529.0060], -265.2524),
        ("Lindley", [338.2336, 200.6724, 570.0933], [332.8033, 193.9939, 629.2446], -264.5966),
    ],
)
def test_version_1_regressions_give_what_their_release_gave(
    family, by_the_fit, by_the_posterior, elpd, tmp_path
):
    first = pml.load(SAVED / "1-regressions-pymc5.zip")
    for result in (first, reopened(first, tmp_path)):
        fit, post = result.fits[family], result.posteriors[family]
        assert median_life(fit, PATIENT) == pytest.approx(by_the_fit, abs=1e-4)
        assert median_life(post, PATIENT) == pytest.approx(by_the_posterior, abs=1e-4)
        assert post.loo().elpd_loo == pytest.approx(elpd, abs=0.1)


UNIT = {"x": 2021.5, "dose": 0.2, "site": "west", "arm": 1, "clinic": 2}


def test_version_2():
    """The medians and their intervals are those of the version that wrote the files."""
    fit, post, result = (
        pml.load(SAVED / f"2-{name}")
        for name in ("fit.json", "posterior-pymc6.zip", "comparison-pymc5.zip")
    )
    assert (fit.data.cutoff < np.inf).any()
    assert pml.fit(fit.data, "Weibull", formula=fit.formula).params == pytest.approx(
        fit.params, 1e-4
    )
    for each, written in [
        (fit, [1.287841, 0.717564, 2.311339]),
        (post, [1.42859, 0.794159, 2.378686]),
        (result.fits["Lindley"], [1.79727, 1.177986, 2.742122]),
        (result.posteriors["Lindley"], [1.654572, 1.029281, 2.652155]),
    ]:
        assert median_life(each, UNIT) == pytest.approx(written, rel=1e-4)
    assert len(post.group_effects()) == 4 + 3


def test_version_2_with_a_label():
    fit = pml.load(SAVED / "2-labelled-fit.json")
    assert (fit.data.label, fit.data.time.tolist()) == ("Strength", GLASS.time.tolist())
    alpha, _, beta = stats.weibull_min.fit(GLASS.time, floc=0)
    assert fit.params == pytest.approx({"alpha": alpha, "beta": beta}, rel=1e-4)


def test_version_2_with_a_spline_a_cure_a_mixture_and_causes():
    fit = pml.load(SAVED / "2-constructions-fit.json")
    assert fit.family.__name__ == "Series(Cure(Spline1), Mixture(Exponential, LogNormal))"
    assert fit.data.causes == ("crack", "wear")
    laws, data = fit.cause_distributions, fit.data
    assert sum(
        np.where(data.cause == cause, law.logpdf(data.time), law.logsf(data.time)).sum()
        for cause, law in laws.items()
    ) == pytest.approx(fit.loglik)


def test_version_2_of_a_pymc_model():
    """The files hold an exponential law, whose MLE is the failures over the time on test."""
    fit, post, result = (
        pml.load(SAVED / f"2-{name}")
        for name in ("model-fit.json", "model-posterior-pymc5.zip", "named-comparison-pymc6.zip")
    )
    rate, failures = fit.data.event.sum() / fit.data.time.sum(), fit.data.event.sum()
    assert fit.summary().loc["rate"][:2].tolist() == pytest.approx(
        [rate, rate / failures**0.5], 1e-4
    )
    for each in (post, result.posteriors["own"]):
        row = each.versus_mle().loc["life[half]"]
        assert row["mle"] == pytest.approx(np.log(2) / rate, 1e-5)
        assert row["lower"] < row["mle"] < row["upper"]
        assert each.loo().elpd_loo == pytest.approx(fit.loglik - 1, abs=0.6)
    assert result.table["aic"].tolist() == pytest.approx([fit.aic] * 2)


@pytest.mark.parametrize("name", ["2-fit.json", "2-posterior-pymc6.zip"])
def test_a_regression_comes_back_whole(name, tmp_path):
    result = pml.load(SAVED / name)
    back = reopened(result, tmp_path)
    assert back.formula == result.formula
    assert back.summary().equals(result.summary())
    assert back.group_effects().equals(result.group_effects())
    assert back.data.to_frame().equals(result.data.to_frame())


@pytest.mark.parametrize(
    ("source", "spoil", "message"),
    [
        ("1-fit.json", lambda x: x[:500], "truncated"),
        ("1-posterior-pymc5.zip", lambda x: x[:-500], "truncated"),
        ("1-fit.json", lambda x: x.replace(b'"estimate"', b'"other"'), "damaged"),
        (
            "1-fit.json",
            lambda x: x.replace(b'"format_version": 1', b'"format_version": 9'),
            "newer",
        ),
        ("1-fit.json", lambda x: b'{"a": 1}', "not a pmlindley result"),
        ("1-fit.json", lambda x: b"\x80\x04binary", "not a pmlindley result"),
    ],
)
def test_bad_files(source, spoil, message, tmp_path):
    (tmp_path / "bad").write_bytes(spoil((SAVED / source).read_bytes()))
    with pytest.raises(ValueError, match=message):
        pml.load(tmp_path / "bad")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on the size of files")
def test_every_writer_raises_on_a_full_disk_and_keeps_the_older_file(tmp_path):
    script = f"""
import pathlib, resource, pytest, pmlindley as pml

results = [pml.load(path) for path in sorted(pathlib.Path({str(SAVED)!r}).iterdir())]
results[0].report("old")
pathlib.Path("old").write_text("whole")
resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))
for write in [results[0].report, *(result.save for result in results)]:
    with pytest.raises(ValueError, match="cannot write 'old': file too large"):
        write("old")
"""
    result = subprocess.run([sys.executable, "-Bc", script], cwd=tmp_path, capture_output=True)
    assert result.returncode == 0, result.stderr.decode()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"old": "whole"}

"""A comparison's averaged answers."""

import re

import numpy as np
import pymc as pm
import pytest
from scipy import optimize, stats

import pmlindley as pml

LUNG = pml.datasets.load("lung_cancer")
# A flexible family puts a hard end at 30, and its median just beyond.
TIED = pml.Lifetimes([3, 12, 14, 30, 30], [1, 1, 1, 1, 0], weights=[1, 9, 5, 10, 75])
ENDS = ["estimate", "lower", "upper"]


@pytest.fixture(scope="module")
def tied():
    return pml.compare(TIED, "WMOPowerLindley,Weibull,LogNormal,Gamma", bayes=False, seed=1)


@pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")
def test_the_answer_is_the_mixture_of_the_sound_fits(tied):
    sound = tied.table.query("status == 'converged'")
    weights = np.exp(-sound["aic"] / 3) / np.exp(-sound["aic"] / 3).sum()
    assert tied.weights.to_dict() == pytest.approx({"WMOPowerLindley": 0} | weights.to_dict())
    tables = [tied.fits[x].predict("hazard", 40, kind="wald") for x in sound.index]
    own = np.log([table.loc[0, ENDS] for table in tables])
    laws = stats.t(25, own[:, 0], (own[:, 2] - own[:, 0]) / 1.959964)
    expected = [
        np.exp(optimize.brentq(lambda x, p=p: laws.cdf(x) @ weights - p, -9, 0))
        for p in (0.5, 0.025, 0.975)
    ]
    assert tied.predict("hazard", 40).loc[0, ENDS].tolist() == pytest.approx(expected, rel=2e-3)


def test_a_hard_end_decides_nothing_and_that_is_said(tied, tmp_path):
    assert tied.table.index[0] == "WMOPowerLindley"
    with pytest.warns(pml.InferenceWarning, match="WMOPowerLindley is left out"):
        table = tied.predict("quantile", [0.1, 0.5])
    assert 48 < table["estimate"][1] < 58
    assert table.attrs["extrapolated"] == [1]
    tied.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    for text in (repr(tied), page[: page.index("What was read")]):
        text = " ".join(text.split())
        assert "best sound fit is Weibull" in text
        lives = re.search(r"10% fail by ([\d.]+) .* half by ([\d.]+) ", text).groups()
        assert list(map(float, lives)) == pytest.approx(list(table["estimate"]), rel=1e-3)
    assert "Beyond the data, the 3 models" in page


def test_a_quantile_does_not_reach_back_into_what_the_data_settle():
    data = pml.Lifetimes([300, 600, 900, 1000], [1, 1, 1, 0], weights=[1, 1, 1, 200])
    result = pml.compare(data, "Weibull,LogNormal,Gamma", bayes=False)
    with pytest.warns(pml.InferenceWarning, match="With 3 failures"):
        table = result.predict("quantile", [0.1, 0.5, 0.9])
    assert table["lower"].is_monotonic_increasing
    assert table["lower"][1] > 1000


def test_a_quantile_near_the_cured_share_has_the_profiles_ends():
    time = np.r_[stats.weibull_min.ppf((np.arange(29) + 0.5) / 29, 2), [5] * 31]
    result = pml.compare(pml.Lifetimes(time, time < 5), "Cure(Weibull)", bayes=False)
    shares = [0.1, 0.4, 0.48, 0.5, 0.9]
    profile = result.fits["Cure(Weibull)"].predict("quantile", shares, kind="profile")
    with pytest.warns(pml.InferenceWarning, match="may be infinite"):
        table = result.predict("quantile", shares)
    assert table[ENDS].to_numpy() == pytest.approx(profile[ENDS].to_numpy(), rel=0.06)


@pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")
def test_an_early_quantile_may_lie_below_the_fitted_threshold():
    time = 100 + 10 * np.random.default_rng(1).weibull(3.5, 200)
    result = pml.compare(time, "Shifted(Weibull)", bayes=False)
    alone = result.fits["Shifted(Weibull)"].predict("quantile", 1e-6, kind="wald")
    assert result.predict("quantile", 1e-6)["lower"][0] <= alone["lower"][0]


def test_with_no_sound_fit_there_is_no_answer():
    result = pml.compare(TIED, "WMOPowerLindley", bayes=False)
    assert list(result.weights) == [0]
    assert "no averaged lives" in " ".join(repr(result).split())
    with pytest.raises(ValueError, match="no fit converged"):
        result.forecast(10)


def test_the_unit_of_time_changes_nothing():
    results = [
        pml.compare(pml.Lifetimes(LUNG.time * x, LUNG.event), "standard", bayes=False)
        for x in (1, 1e6)
    ]
    first, second = (x.predict("quantile")[ENDS].to_numpy() for x in results)
    assert second / 1e6 == pytest.approx(first, rel=1e-3)
    assert results[0].forecast(100)[ENDS].to_numpy() == pytest.approx(
        results[1].forecast(1e8)[ENDS].to_numpy(), rel=1e-3
    )


def test_posteriors_answer_where_there_are_any(tmp_path):
    result = pml.compare(TIED, "Weibull,LogNormal", seed=1)
    weights = np.exp(2 * (elpd := result.table["elpd_loo"]) / 3 - 2 * elpd.max() / 3)
    assert list(result.weights) == pytest.approx(list(weights / weights.sum()))
    draws = {x: y.idata.posterior for x, y in result.posteriors.items()}
    medians = {
        "Weibull": draws["Weibull"]["beta"] * np.log(2) ** (1 / draws["Weibull"]["alpha"]),
        "LogNormal": np.exp(draws["LogNormal"]["mu"]),
    }
    table = result.predict("quantile", 0.5, level=0.9)
    for end, share in zip(ENDS, (0.5, 0.05, 0.95), strict=True):
        below = sum(
            result.weights[x] * float((y <= table[end][0]).mean()) for x, y in medians.items()
        )
        assert below == pytest.approx(share, abs=1e-3)
    result.save(tmp_path / "saved")
    assert pml.load(tmp_path / "saved").forecast(10).equals(result.forecast(10))


def test_models_with_other_formulas_share_a_question():
    with pm.Model() as own:
        pml.observe("days", pml.Weibull.dist(pm.HalfFlat("alpha"), pm.HalfFlat("beta")), LUNG)
    plain, by_age = pml.fit(LUNG, "Weibull"), pml.fit(LUNG, "Weibull", formula="age")
    result = pml.compare({"own": own, "plain": plain, "by age": by_age}, bayes=False)
    assert result.weights["own"] == 0 < result.weights["plain"] < 0.5
    with pytest.warns(pml.InferenceWarning, match="leaves out own"):
        table = result.contrast("hazard", 100, {"age": [70, 200]}, {"age": 60}, "ratio")
    alone = by_age.contrast("hazard", 100, {"age": 70}, {"age": 60}, "ratio")
    assert 1 < table["estimate"][0] < alone["estimate"][0]
    assert list(table["first_age"]) == [70, 200]
    assert table.attrs["extrapolated"] == [1]
    with pytest.raises(ValueError, match="'sex' is not in the formula"):
        result.predict(covariates={"sex": "male"}, average=True)


def test_the_plot_draws_the_average_beyond_the_data(tied):
    from matplotlib.figure import Figure

    ax = tied.plot("average", ax=Figure().subplots())
    times, failed = next(x for x in ax.lines if x.get_label() == "Average").get_data()
    assert times[0] < 3 < 30 < times[-1]
    assert 48 < np.interp(0.5, failed, times) < 58

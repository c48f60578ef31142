"""Predictions against survreg's, and against SciPy's laws at the fitted parameters."""

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import pmlindley as pml

LUNG = pml.datasets.load("lung_cancer")
FEMALE, MALE = {"sex": "female"}, {"sex": "male"}
TIMED = ["survival", "hazard", "cumulative_hazard", "density", "restricted_mean"]
EVERY = [*((x, 500.0) for x in [*TIMED, "mean_residual_life"]), ("quantile", 0.3), ("mean", None)]


@pytest.fixture(scope="module")
def fit():
    return pml.fit(LUNG, "Weibull", formula="age + sex")


def one(table):
    return table.loc[0, ["estimate", "lower", "upper"]].to_numpy(dtype=float)


def weibulls(p, frame):
    age, is_male = frame["age"].to_numpy(), (frame["sex"] == "male").to_numpy()
    shift = p["age"] * age + p["sex[T.male]"] * is_male
    return stats.weibull_min(p["alpha"], scale=p["beta"] * np.exp(shift))


def by_hand(laws, quantity, at, age):
    """Work from the mean survival and density of some laws, given survival to an age."""

    def sf(t):
        return laws.sf(t).mean() / laws.sf(age).mean()

    def pdf(t):
        return laws.pdf(t).mean() / laws.sf(age).mean()

    def area(start, end):
        return integrate.quad(sf, start, end, epsabs=1e-10)[0]

    return {
        "survival": lambda: sf(at),
        "hazard": lambda: pdf(at) / sf(at),
        "cumulative_hazard": lambda: -np.log(sf(at)),
        "density": lambda: pdf(at),
        "quantile": lambda: optimize.brentq(lambda t: 1 - sf(t) - at, age, 1e5),
        "mean": lambda: age + area(age, 2e4),
        "restricted_mean": lambda: age + area(age, at),
        "mean_residual_life": lambda: area(at, 2e4) / sf(at),
    }[quantity]()


def test_survregs_predictions(fit):
    plain, by_sex = pml.fit(LUNG, "Weibull"), pml.fit(LUNG, "Weibull", formula="sex")
    assert one(plain.predict("survival", 730, given=365))[0] == pytest.approx(0.286987, abs=1e-6)
    assert one(plain.forecast(100))[0] == pytest.approx(16.5659, abs=1e-4)
    both = by_sex.predict("restricted_mean", 365, covariates={"sex": ["female", "male"]})
    assert list(both["estimate"]) == pytest.approx([285.921, 246.024], abs=1e-3)
    value, lower, upper = one(by_sex.contrast("restricted_mean", 365, FEMALE, MALE))
    assert [value, (upper - lower) / 2 / 1.959964] == pytest.approx([39.898, 12.193], abs=1e-3)
    assert one(fit.predict("survival", 365, average=True))[0] == pytest.approx(0.433987, abs=1e-6)


@pytest.mark.parametrize(("quantity", "at"), EVERY)
@pytest.mark.parametrize("age", [0, 200])
@pytest.mark.parametrize("average", [False, True])
def test_each_quantity_is_that_of_the_fitted_laws(fit, quantity, at, age, average):
    setting = MALE if average else MALE | {"age": 60}
    frame = LUNG.covariates.assign(**setting)
    table = fit.predict(quantity, at, covariates=setting, given=age, average=average)
    value, lower, upper = one(table)
    assert value == pytest.approx(by_hand(weibulls(fit.params, frame), quantity, at, age), rel=1e-6)
    assert lower < value < upper


@pytest.mark.parametrize(("quantity", "at"), EVERY)
def test_profile_and_wald_contrasts_agree_on_a_regular_fit(fit, quantity, at):
    ask = {"given": 100, "average": quantity in ("survival", "hazard")}
    first, second = ({**x, **({} if ask["average"] else {"age": 60})} for x in (FEMALE, MALE))
    sides = [one(fit.predict(quantity, at, covariates=x, **ask))[0] for x in (first, second)]
    for scale, expected in [("difference", sides[0] - sides[1]), ("ratio", sides[0] / sides[1])]:
        wald, profile = (
            one(fit.contrast(quantity, at, first, second, scale, kind=kind, **ask))
            for kind in ("wald", "profile")
        )
        assert wald[0] == pytest.approx(expected)
        assert profile == pytest.approx(wald, abs=0.2 * (wald[2] - wald[1]))


def test_ratios_are_the_coefficients_own(fit):
    first, second = MALE | {"age": 60}, FEMALE | {"age": 60}
    ratios = ["ratio", "ratio_lower", "ratio_upper"]
    table = fit.contrast("quantile", [0.01, 0.9], first, second, "ratio")
    expected = fit.summary().loc["sex[T.male]", ratios].to_numpy(dtype=float)
    assert table.iloc[:, -3:].to_numpy() == pytest.approx(np.array([expected] * 2), rel=1e-6)
    assert list(table.columns[:4]) == ["first_age", "first_sex", "second_age", "second_sex"]
    # flexsurv's log hazard ratio, even where both survivals underflow
    hazard = fit.contrast("hazard", [1, 1e6], first, second, "ratio")
    assert list(np.log(hazard["estimate"])) == pytest.approx([0.50671] * 2, abs=1e-5)


def test_counts_weigh_an_average_as_repeated_rows_do():
    rng = np.random.default_rng(1)
    x, counts = rng.normal(size=40), rng.integers(0, 4, 40)
    time = np.exp(x) * rng.weibull(2, 40)
    samples = [
        pml.Lifetimes(time, weights=counts, covariates={"x": x}),
        pml.Lifetimes(time.repeat(counts), covariates={"x": x.repeat(counts)}),
    ]
    first, second = (pml.fit(x, "Weibull", formula="x").predict(average=True) for x in samples)
    pd.testing.assert_frame_equal(first, second, rtol=1e-5)


def test_an_average_is_over_new_groups():
    rng = np.random.default_rng(2)
    x, group = rng.integers(0, 2, 120), np.arange(120) // 6
    time = np.exp(x + rng.normal(0, 0.5, 20)[group] + rng.normal(0, 0.4, 120))
    data = pml.Lifetimes(time, covariates={"x": x, "g": group})
    fit = pml.fit(data, "LogNormal", formula="x + (1 | g)")
    p = fit.params
    laws = stats.lognorm(np.hypot(p["sigma"], p["sd_g"]), scale=np.exp(p["mu"] + p["x"] * x))
    for quantity, at in [("survival", 2.0), ("restricted_mean", 2.0), ("quantile", 0.5)]:
        found = one(fit.predict(quantity, at, average=True, given=1))[0]
        assert found == pytest.approx(by_hand(laws, quantity, at, 1), rel=1e-6)
    # Two groups' effects are independent, so their errors add up in a contrast.
    effects = fit.group_effects()
    value, lower, upper = one(
        fit.contrast("quantile", 0.5, {"x": 0, "g": 0}, {"x": 0, "g": 1}, "ratio")
    )
    assert np.log(value) == pytest.approx(effects["estimate"].iloc[0] - effects["estimate"].iloc[1])
    error = np.sqrt(2 / (6 / p["sigma"] ** 2 + 1 / p["sd_g"] ** 2))
    assert np.log(upper / lower) / 2 / 1.96 == pytest.approx(error, rel=0.1)


def test_a_given_age_far_in_the_tail_keeps_its_digits():
    fit = pml.fit(LUNG, "Exponential")
    mean = fit.distribution.mean()
    age = 2000 * mean  # the survival there underflows
    assert one(fit.predict("survival", age + mean, given=age))[0] == pytest.approx(np.exp(-1))
    assert one(fit.predict("mean", given=age))[0] - age == pytest.approx(mean)
    assert one(fit.predict("quantile", 0.5, given=age))[0] - age == pytest.approx(mean * np.log(2))


def test_a_restricted_mean_never_passes_its_limit():
    fit = pml.fit(LUNG, "Weibull")
    table = fit.predict("restricted_mean", [0, 1e-3, 1, 1e6])
    assert (table["upper"] <= table["time"]).all()
    shape, scale = fit.params.values()
    lost = (1 / scale) ** shape / (shape + 1)
    assert 1 - table["estimate"][2] == pytest.approx(lost, rel=1e-3)
    assert table["estimate"][3] == pytest.approx(fit.distribution.mean())


def test_a_survivor_is_likelier_to_be_cured():
    rng = np.random.default_rng(3)
    life = np.where(rng.random(300) < 0.4, np.inf, rng.weibull(2, 300))
    fit = pml.fit(pml.Lifetimes(np.minimum(life, 4), life < 4), "Cure(Weibull)")
    law, table = fit.distribution, fit.predict("quantile", [0.1, 0.45], given=1.2)
    assert law.sf(table["estimate"][0]) / law.sf(1.2) == pytest.approx(0.9)
    assert law.ppf(0.45) < np.inf == table["estimate"][1]


def test_a_contrast_of_lives_that_may_both_be_infinite():
    lives = stats.weibull_min.ppf((np.arange(24) + 0.5) / 24, 2)
    time = np.r_[lives, [5] * 16, 1.3 * lives, [5] * 16]
    data = pml.Lifetimes(time, time < 5, covariates={"x": np.arange(80) // 40})
    ask = "quantile", 0.5, {"x": 1}, {"x": 0}
    assert pml.fit(data, "Cure(Weibull)", formula="x").contrast(*ask)["upper"][0] == np.inf
    post = pml.sample(data, "Cure(Weibull)", formula="x", seed=1)
    share = float((post.idata.posterior["cure"] > 0.5).mean())
    with pytest.warns(pml.InferenceWarning, match=f"up to {share:.1%}"):
        assert post.contrast(*ask, "ratio")["estimate"][0] == pytest.approx(1.3, rel=0.02)


def test_incidence_given_an_age_is_the_rest_of_the_curve():
    rng = np.random.default_rng(4)
    lives = np.c_[rng.weibull(3, 200), rng.weibull(0.8, 200) * 2]
    data = pml.Lifetimes(lives.min(axis=1), cause=lives.argmin(axis=1) + 1)
    fit = pml.fit(data, "Series(Weibull, Weibull)")
    first, second = fit.cause_distributions.values()
    expected = integrate.quad(lambda t: first.pdf(t) * second.sf(t), 0.5, 1.2)[0]
    table = fit.predict("incidence", 1.2, cause=1, given=0.5)
    assert one(table)[0] == pytest.approx(expected / fit.distribution.sf(0.5))
    assert "aalen_johansen" not in table


def test_a_posterior_gives_the_same_with_credible_intervals(fit):
    post = pml.sample(LUNG, "Weibull", formula="age + sex", seed=1)
    draws = {x: post.idata.posterior[x].values.reshape(-1, 1) for x in fit.params}
    laws = weibulls(draws, LUNG.covariates)
    expected = np.quantile(laws.sf(730).mean(1) / laws.sf(365).mean(1), [0.5, 0.025, 0.975])
    assert one(post.predict("survival", 730, given=365, average=True)) == pytest.approx(expected)
    for ask in [
        lambda x: x.contrast("restricted_mean", 365, FEMALE | {"age": 60}, MALE | {"age": 60}),
        lambda x: x.forecast(100),
    ]:
        expected = one(ask(fit))
        assert one(ask(post)) == pytest.approx(expected, abs=0.1 * (expected[2] - expected[1]))
    central, shortest = (
        one(post.predict("survival", 1500, interval=x)) for x in ("equal-tailed", "hdi")
    )
    assert shortest[2] - shortest[1] < 0.95 * (central[2] - central[1])


def test_rows_that_the_data_do_not_reach_are_listed(fit):
    def marked(*arguments, **options):
        return fit.predict(*arguments, **options).attrs["extrapolated"]

    assert marked("survival", [100, 1022, 1023]) == [2]
    assert marked("quantile", [1e-5, 0.5, 0.999]) == [0, 2]
    assert marked("hazard", 100, covariates=MALE | {"age": [38, 39, 82, 83]}) == [0, 3]
    assert marked() == []
    contrast = fit.contrast("quantile", [0.5, 0.95], MALE | {"age": 60}, FEMALE | {"age": 60})
    assert contrast.attrs["extrapolated"] == [1]


def test_a_time_before_the_given_age_is_pointed_out(fit):
    with pytest.warns(UserWarning, match="count from birth"):
        assert list(one(fit.predict("survival", 100, given=365))) == [1, 1, 1]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda x: x.predict(given=-1), "given must be one age"),
        (lambda x: x.predict(given=[1, 2]), "given must be one age"),
        (lambda x: x.predict(average="yes"), "average must be True or False"),
        (lambda x: x.predict(covariates={"Sex": "male"}, average=True), "'Sex' is not in"),
        (lambda x: x.predict(covariates=MALE), "'age'.*average=True"),
        (lambda x: x.contrast("hazard", 1, MALE), "two settings"),
        (lambda x: x.contrast("hazard", 1, MALE, FEMALE, "log"), "scale must be"),
        (lambda x: x.contrast("hazard", 1, {"age": [1, 2]}, {"age": [1, 2, 3]}), "same number"),
        (lambda x: x.contrast("mean", None, *({"age": 1, "Sex": y} | MALE for y in "mf")), "only"),
        (lambda x: x.forecast(np.timedelta64(4, "W")), "ahead must hold numbers"),
        (lambda x: x.forecast(-1), "ahead must hold"),
        (lambda x: x.forecast("soon"), "ahead must hold numbers"),
    ],
)
def test_bad_questions_are_refused(fit, ask, message):
    with pytest.raises(ValueError, match=message):
        ask(fit)

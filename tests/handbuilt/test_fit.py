"""`fit` on PyMC models, against `fit` on samples, closed forms and SciPy."""

import pickle

import numpy as np
import pymc as pm
import pymc.dims as pmd
import pytest
import xarray as xr
from scipy import optimize, special, stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")

LUNG, GLASS = pml.datasets.load("lung_cancer"), pml.datasets.load("glass_fibres")
MALE = (LUNG.covariates["sex"] == "male").to_numpy(float)
NORMAL = np.random.default_rng(0).normal(-3e6, 2e3, 25)


@pytest.fixture(scope="module")
def regression():
    """Its priors are far from the data, and its covariate is far from zero."""
    with pm.Model(coords={"term": ["age", "male"]}) as model:
        alpha, beta = pm.LogNormal("alpha", 3, 0.01), pm.HalfFlat("beta")
        effect = pm.Normal("effect", 0, 1e3, dims="term")
        design = pm.Data("design", np.c_[LUNG.covariates["age"], MALE])
        pml.observe(
            "days", pml.Weibull.dist(alpha, beta), LUNG, shift=(design * effect).sum(axis=1)
        )
        pm.Deterministic("b10", beta * pm.math.exp(60 * effect[0]) * (-np.log(0.9)) ** (1 / alpha))
    before = model.str_repr(), dict(model.rvs_to_initial_values)
    fit = pml.fit(model)
    assert before == (model.str_repr(), model.rvs_to_initial_values)
    model.set_data("design", np.zeros((3, 2)))  # which must not reach the fit
    return fit, pml.fit(LUNG, "Weibull", formula="age + sex")


def test_a_regression_is_that_of_the_formula(regression):
    ours, theirs = regression
    assert list(ours.params) == ["alpha", "beta", "effect[age]", "effect[male]"]
    assert (ours.status, ours.k, ours.n) == ("converged", 4, 228)
    assert ours.bic == pytest.approx(theirs.bic, abs=1e-6)
    assert ours.summary().to_numpy()[:4] == pytest.approx(
        theirs.summary().to_numpy()[:, :4], rel=1e-3
    )


@pytest.mark.parametrize("kind", ["wald", "profile"])
def test_a_deterministic_has_the_interval_of_the_prediction(regression, kind):
    ours, theirs = regression
    unit = {"age": 60, "sex": "female"}
    expected = theirs.predict("quantile", 0.1, covariates=unit, kind=kind).iloc[0, -3:]
    ends = ours.confint(kind, names=["b10", "effect"])
    assert [ours.deterministics["b10"], *ends.loc["b10"]] == pytest.approx(list(expected), rel=2e-3)
    assert ends.to_numpy()[1:] == pytest.approx(theirs.confint(kind).to_numpy()[2:], abs=1e-4)


def test_a_pickle_can_still_profile(regression):
    ours, theirs = regression
    curve = pickle.loads(pickle.dumps(ours)).profile("alpha", [1.1, 1.5])
    assert curve.to_numpy() == pytest.approx(
        theirs.profile("alpha", [1.1, 1.5]).to_numpy(), rel=1e-3
    )


@pytest.mark.parametrize(
    ("name", "family"),
    [
        ("glass_fibres", "WMOPowerLindley"),
        ("turbine_wheels", "OLLLWeibull"),
        ("kevlar49", "WMOLindley"),
    ],
)
def test_a_family_reaches_the_optimum_of_the_sample(name, family):
    data, law = pml.datasets.load(name), pml.families[family]
    with pm.Model() as model:
        pml.observe("life", law.dist(*(pm.LogNormal(x) for x in law.parameters)), data)
    ours, theirs = pml.fit(model), pml.fit(data, family)
    assert ours.status == theirs.status
    assert ours.loglik == pytest.approx(
        theirs.loglik, abs=1e-5 if ours.status == "converged" else 0.02
    )


def test_the_cure_model_of_flexsurvcure():
    colon = pml.datasets.load("colon_recurrence").to_frame()
    with pm.Model(coords={"term": ["lev", "lev5fu", "node4"]}) as model:
        effect = pm.Normal("cure", dims="term")
        share = pm.math.sigmoid(
            pm.Normal("intercept")
            + (colon[["lev", "lev5fu", "node4"]].to_numpy() * effect).sum(axis=1)
        )
        law = pml.Weibull.dist(pm.LogNormal("alpha"), pm.LogNormal("beta"))
        failed = pm.math.log(1 - share) + pm.logp(law, colon["time"].to_numpy())
        running = pm.math.log(
            share + (1 - share) * pm.math.exp(pm.logccdf(law, colon["time"].to_numpy()))
        )
        pm.Potential("years", pm.math.switch(colon["event"].to_numpy(), failed, running).sum())
    with pytest.raises(ValueError, match="say which years is"):
        pml.fit(model)
    fit = pml.fit(model, potentials="likelihood")
    assert (fit.status, fit.n) == ("converged", len(colon))
    assert fit.loglik == pytest.approx(-1238.983863, abs=1e-5)
    assert [fit.params["alpha"], fit.params["beta"]] == pytest.approx(
        [1.159965, 1.680217], abs=1e-4
    )
    found = fit.summary().loc[["cure[lev5fu]", "cure[node4]"], ["estimate", "se"]].to_numpy()
    assert found.ravel() == pytest.approx([0.748193, 0.17377, -1.238234, 0.16865], abs=2e-4)


def logistic(design, outcome):
    with pm.Model() as model:
        beta, x = pm.Normal("beta", shape=3), pm.Data("x", design)
        pm.Bernoulli("y", logit_p=(x * beta).sum(axis=1), observed=outcome)
    return pml.fit(model)


def test_logistic_regression_is_that_of_newtons_method():
    rng = np.random.default_rng(1)
    design = np.c_[np.ones(200), rng.normal(2000, 5, 200), rng.normal(0, 1e-4, 200)]
    outcome, beta = rng.random(200) < special.expit(design @ [-400, 0.2, 5e3]), np.zeros(3)
    for _ in range(30):
        p = special.expit(design @ beta)
        information = design.T * (p * (1 - p)) @ design
        beta += np.linalg.solve(information, design.T @ (outcome - p))
    fit, errors = logistic(design, outcome), np.sqrt(np.diag(np.linalg.inv(information)))
    assert fit.status == "converged"
    assert list(fit.params.values()) == pytest.approx(beta, rel=1e-4)
    assert list(fit.se.values()) == pytest.approx(errors, rel=1e-2)
    assert logistic(design, design[:, 1] > 2001).status == "boundary"
    design[:, 2] = np.arange(200) < 9
    assert "beta[2] grows without limit" in logistic(design, outcome | (design[:, 2] > 0)).message
    design[:, 2] = 3 * design[:, 1]
    tied = logistic(design, outcome)
    assert tied.status == "unidentified"
    assert "separate beta[1] and beta[2]" in tied.message


def test_a_ridge_is_named_and_its_product_is_not_on_it():
    with pm.Model() as model:
        a, b = pm.LogNormal("a", 9), pm.HalfNormal("b")
        pm.Exponential("y", pm.Deterministic("rate", a * b), observed=GLASS.time)
    fit, rate = pml.fit(model), 1 / GLASS.time.mean()
    assert fit.status == "unidentified"
    assert "separate a and b" in fit.message
    table = fit.summary()
    assert table["se"].isna().tolist() == [True, True, False]
    assert list(table.loc["rate"][:2]) == pytest.approx([rate, rate / np.sqrt(63)], rel=1e-4)
    held = pml.fit(model, fixed={"a": 2}, bounds={"b": (None, 0.1)})
    assert (held.status, held.k, held.params) == ("boundary", 1, {"a": 2, "b": 0.1})


def test_a_simplex_has_the_multinomial_estimates_and_profiles():
    counts = np.array([12, 30, 58])
    with pm.Model() as model:
        pm.Categorical("y", pm.Dirichlet("p", np.ones(3)), observed=np.arange(3).repeat(counts))
    fit, p = pml.fit(model), counts / 100
    assert (fit.status, fit.k) == ("converged", 2)
    assert list(fit.params.values()) == pytest.approx(p, abs=1e-6)
    assert list(fit.se.values()) == pytest.approx(np.sqrt(p * (1 - p) / 100), rel=1e-4)
    ends = fit.confint("profile").to_numpy()
    losses = stats.binom.logpmf(counts, 100, p)[:, None] - stats.binom.logpmf(
        np.c_[counts], 100, ends
    )
    assert losses == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)
    with pytest.raises(ValueError, match="tied to other values"):
        pml.fit(model, fixed={"p[1]": 0.3})


def test_a_mixture_with_an_outlier_and_ties_is_no_spike():
    rng = np.random.default_rng(3)
    values = np.r_[rng.normal(0, 1, 30), rng.normal(4, 1, 30), 9.0].round(1)
    with pm.Model() as model:
        ordered = {"transform": pm.distributions.transforms.ordered, "initval": [0, 9]}
        mu, sigma = pm.Normal("mu", 0, 10, shape=2, **ordered), pm.HalfNormal("sigma", shape=2)
        pm.NormalMixture("y", pm.Dirichlet("w", np.ones(2)), mu, sigma, observed=values)

    def loss(x):
        parts = stats.norm.pdf(values[:, None], x[:2], x[2:4])
        return -np.log(parts @ [x[4], 1 - x[4]]).sum()

    def descend(start):
        return optimize.minimize(loss, start, bounds=[(-1, 9)] * 2 + [(0.01, 5)] * 2 + [(0, 1)])

    fit = pml.fit(model)
    found = list(fit.params.values())[:5]
    assert fit.status == "converged"
    assert loss([2, 9, 2.4, 1e-12, 0.98]) < -fit.loglik <= descend([0, 4, 1, 1, 0.5]).fun + 1e-6
    assert min(found[2:4]) > 0.1  # the data's own resolution
    assert descend(found).x == pytest.approx(found, abs=1e-3)


def test_two_close_values_get_no_component_of_their_own():
    values = np.r_[stats.norm.ppf(np.linspace(0.03, 0.97, 20)), 0.7, 0.700002, 5 + np.arange(4) / 2]
    with pm.Model() as model:
        mu, sigma = pm.Normal("mu", [0, 0.7], 1e-6), pm.LogNormal("sigma", [0, -14], 0.1)
        pm.NormalMixture("y", pm.Dirichlet("w", np.ones(2)), mu, sigma, observed=values)
    fit = pml.fit(model)
    cluster = stats.norm.pdf(values[:, None], [0.9, 0.700001], [2.3, 1e-6]) @ [24 / 26, 2 / 26]
    assert np.log(cluster).sum() > fit.loglik
    assert sorted(fit.params[f"mu[{i}]"] for i in (0, 1)) == pytest.approx([0.06, 5.75], abs=0.01)


def test_ties_on_most_units_do_not_hide_a_mixtures_optimum():
    rng = np.random.default_rng(0)
    first, second = np.r_[np.zeros(40), rng.normal(0, 1, 15)], rng.normal(8, 1, 15)
    with pm.Model() as model:
        mu, sigma = pm.Normal("mu", shape=2), pm.HalfNormal("sigma", shape=2)
        pm.NormalMixture("y", [0.5, 0.5], mu, sigma, observed=np.r_[first, second])
    fit = pml.fit(model)
    assert fit.status == "converged"
    widths = sorted(fit.params[x] for x in ("sigma[0]", "sigma[1]"))
    assert widths == pytest.approx([first.std(), second.std()], rel=1e-3)


def test_an_unbounded_likelihood_has_no_optimum():
    with pm.Model() as model:
        pm.Normal("y", pm.Normal("mu"), pm.HalfNormal("sigma"), observed=[3.0, 3.0])
    assert pml.fit(model).message.startswith("There is no finite optimum")


def test_a_quadratic_in_the_year_has_the_errors_and_profiles_of_least_squares():
    rng = np.random.default_rng(0)
    year = rng.uniform(2000, 2020, 60)
    values = 0.02 * (year - 2010) ** 2 + rng.normal(size=60)
    with pm.Model() as model:
        trend = (np.vander(year, 3) * pm.Normal("b", shape=3)).sum(axis=1)
        pm.Normal("y", trend, pm.HalfNormal("s"), observed=values)
    centred = np.vander(year - 2010, 3)
    b, (squares,), *_ = np.linalg.lstsq(centred, values)
    ways = np.array([[1, 0, 0], [2010**2, -2010, 1]])  # the curvature, and the value in year 0
    errors = np.sqrt(squares / 60 * np.diag(ways @ np.linalg.inv(centred.T @ centred) @ ways.T))
    fit, names = pml.fit(model), ["b[0]", "b[2]"]
    assert fit.status == "converged"
    found = fit.summary().loc[names, ["estimate", "se"]].to_numpy()
    assert found == pytest.approx(np.c_[ways @ b, errors], rel=1e-4)
    reach = errors * np.sqrt(60 * np.expm1(stats.chi2.ppf(0.95, 1) / 60))
    ends = (ways @ b)[:, None] + np.outer(reach, [-1, 1])
    assert fit.confint("profile", names=names).to_numpy() == pytest.approx(ends, rel=1e-4)
    held = pml.fit(model, fixed={"b[2]": ends[1, 0]})
    assert fit.loglik - held.loglik == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-4)


def test_precise_values_are_no_spike_and_a_t_law_may_be_normal():
    x = np.linspace(0, 10, 40)
    noise = np.random.default_rng(0).permutation(np.linspace(-1, 1, 40))  # with light tails
    values = np.exp(0.8 * x) + noise
    with pm.Model() as model:
        mean, sigma = pm.HalfNormal("a") * pm.math.exp(pm.Normal("k") * x), pm.HalfNormal("s")
        pm.StudentT("y", pm.Gamma("nu", 2, 0.1), mu=mean, sigma=sigma, observed=values)
    best = optimize.curve_fit(lambda x, a, k: a * np.exp(k * x), x, values, [1, 0.8])[0]
    fit = pml.fit(model)
    assert (fit.status, "nu grows without limit" in fit.message) == ("boundary", True)
    assert [fit.params["a"], fit.params["k"]] == pytest.approx(best, rel=1e-4)


def test_a_weighted_potential_is_no_spike_and_a_priors_support_holds():
    values, counts = np.arange(8), np.array([120, 260, 270, 180, 90, 35, 12, 1])
    with pm.Model() as model:
        rate = pm.CustomDist("rate", dist=lambda size: 3 + pm.LogNormal.dist(size=size))
        other = pm.Exponential("other", 1)
        logs = sum(values * pm.math.log(x) - x for x in (rate, other))
        pm.Potential("table", counts * logs)
    fit = pml.fit(model, potentials="likelihood")
    assert (fit.status, "Beyond the bound on rate" in fit.message) == ("boundary", True)
    assert list(fit.params.values()) == pytest.approx([3, np.average(values, weights=counts)])


def test_the_end_of_a_support_is_a_boundary():
    with pm.Model() as model:
        pm.Pareto("y", pm.HalfNormal("alpha"), pm.LogNormal("m", 2, 0.1), observed=GLASS.time)
    fit, least = pml.fit(model), GLASS.time.min()
    assert fit.status == "boundary"
    assert "Beyond the bound on m" in fit.message
    assert list(fit.params.values()) == pytest.approx(
        [1 / np.log(GLASS.time / least).mean(), least]
    )


def test_named_dimensions_and_large_units():
    with pm.Model(coords={"unit": range(25)}) as model:
        observed = xr.DataArray(NORMAL, dims="unit")
        pmd.Normal("y", pmd.Normal("mu"), pmd.HalfNormal("sigma"), observed=observed, dims="unit")
    fit = pml.fit(model)
    assert fit.status == "converged"
    assert list(fit.params.values()) == pytest.approx([NORMAL.mean(), NORMAL.std()], rel=1e-6)
    assert fit.se["mu"] == pytest.approx(NORMAL.std() / 5, rel=1e-4)


@pytest.mark.parametrize(
    ("mean", "options", "complaint"),
    [
        (lambda: pm.Poisson("k", 3), {}, "k must be continuous"),
        (lambda: pm.Normal("z", 0, pm.HalfNormal("s")), {}, r"z depends on s.*\(1 \| group\)"),
        (lambda: pm.Uniform("z", 0, pm.HalfNormal("s")), {}, "z depends on s"),
        (lambda: 0.0, {}, "no free variables"),
        (lambda: pm.Normal("z"), {"family": "Weibull"}, "leave out family"),
        (lambda: pm.Normal("z"), {"method": "mps"}, "leave out method"),
        (lambda: pm.Normal("z"), {"potentials": {"x": "prior"}}, "no pm.Potential 'x'"),
        (lambda: pm.Normal("z"), {"potentials": "both"}, '"prior" or "likelihood"'),
        (lambda: pm.Normal("z"), {"fixed": {"x": 1}}, "no parameter 'x'; it has z"),
    ],
)
def test_what_has_no_mle_is_refused(mean, options, complaint):
    with pm.Model() as model:
        pm.Normal("y", mean(), observed=[1.0, 2.0])
    with pytest.raises(ValueError, match=complaint):
        pml.fit(model, **options)


def test_what_needs_a_family_says_so(regression):
    with pytest.raises(ValueError, match=r"pm\.Deterministic"):
        regression[0].predict("quantile", 0.1)
    with pytest.raises(ValueError, match="nesting cannot be checked"):
        pml.likelihood_ratio_test(*regression)
    for ask in (lambda x: x.forecast(1), lambda x: x.contrast(), lambda x: x.cause_distributions):
        with pytest.raises(ValueError, match="needs a family"):
            ask(regression[0])

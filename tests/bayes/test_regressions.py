"""Posteriors of regressions and of truncated samples, against quadrature and SciPy."""

import numpy as np
import pymc as pm
import pytest
import xarray as xr
from scipy import special, stats

import pmlindley as pml
from pmlindley.bayes import health
from pmlindley.compatibility import az, groups_of
from tests.model import oracle
from tests.model.cohorts import censored, of_every_kind
from tests.model.oracle import under, weibull

FRAIL, MIXED = censored(n=48, groups=8, sd=0.5), of_every_kind(n=96, sd=0.3)
ALPHA, BETA = 1.8, 2.2
CROSSED = ["hazard ~ x + offset(dose) + (1 | clinic)", "alpha ~ arm + (1 | site)"]


def group(post, name):
    return groups_of(post.idata)[name]


def assert_mean(draws, expected):
    draws = np.asarray(draws)
    error = draws.std() / np.sqrt(float(az.ess(draws, method="mean")))
    assert error < 0.08 * draws.std()
    assert draws.mean() == pytest.approx(expected, abs=4 * error)


@pytest.fixture(scope="module")
def exact():
    """Posterior means with a known baseline, from a grid over the slope, the sd and the effects."""
    slope, sd = np.linspace(-2, 1, 41), (np.arange(60) + 0.5) * 0.06
    z, (x, clinic) = np.linspace(-6, 6, 121), FRAIL.covariates[["x", "clinic"]].to_numpy().T
    effect = sd[:, None] * z
    log_density, log_sf = weibull(ALPHA, BETA)(FRAIL.time)
    members, shift = clinic[:, None] == np.unique(clinic), slope[:, None] * x
    fixed = (FRAIL.event * (log_density - log_sf + shift)) @ members
    failures, hazard = FRAIL.event * 1.0 @ members, -(np.exp(shift) * log_sf) @ members
    # By slope, group, sd and node.
    logs = failures[:, None, None] * effect - hazard[..., None, None] * np.exp(effect) - z**2 / 2
    marginal = (special.logsumexp(logs, axis=-1) + fixed[..., None]).sum(axis=1)
    prior = stats.norm.logpdf(slope, 0, 0.5)[:, None] + stats.gamma.logpdf(sd, 3, scale=0.25)
    weights, first = special.softmax(marginal + prior), special.softmax(logs[:, 0], axis=-1)
    values = {
        "hazard_x": (slope[:, None], slope[:, None] ** 2),
        "hazard_sd_clinic": (sd, sd**2),
        "hazard_effect_clinic": [(first * effect**power).sum(axis=-1) for power in (1, 2)],
    }
    return {name: [(weights * x).sum() for x in pair] for name, pair in values.items()}


@pytest.mark.parametrize(
    "options",
    [{}, {"nuts_sampler": "pymc", "chains": 2, "cores": 1, "draws": 1000, "tune": 400}],
    ids=["kernel", "pymc"],
)
@pytest.mark.filterwarnings("ignore::pmlindley.bayes.health.SamplingWarning")
def test_a_frailty_posterior_is_that_of_a_grid(exact, options):
    priors = {
        "alpha": ALPHA,
        "beta": BETA,
        "hazard_x": pm.Normal.dist(0, 0.5),
        "hazard_sd_clinic": pm.Gamma.dist(3, 4),
    }
    formula = "hazard ~ x + (1 | clinic)"
    post = pml.sample(FRAIL, "Weibull", formula=formula, priors=priors, seed=1, **options)
    posterior = group(post, "posterior").isel(clinic=0)
    assert posterior["beta"].values == pytest.approx(BETA)
    for name, (mean, square) in exact.items():
        assert_mean(posterior[name], mean)
        assert_mean((posterior[name] - mean) ** 2, square - mean**2)


def test_crossed_groups_have_the_normal_posterior_of_a_linear_mixed_model():
    base, deviations = censored(n=60, groups=5, sd=0.5), {"sd_clinic": 0.6, "sd_site": 0.3}
    frame = base.covariates
    data = pml.Lifetimes(base.time, covariates=frame)
    priors = {"mu": pm.Normal.dist(0, 2), "sigma": 0.7, "x": pm.Normal.dist(0, 1), **deviations}
    post = pml.sample(
        data, "LogNormal", formula="x + (1 | clinic) + (1 | site)", priors=priors, seed=1
    )
    dummies = [frame[x].to_numpy()[:, None] == np.unique(frame[x]) for x in ("clinic", "site")]
    design = np.column_stack([np.ones(len(frame)), frame.x, *dummies])
    prior = np.diag(np.repeat([2, 1, 0.6, 0.3], [1, 1, 5, 3]) ** -2.0)
    covariance = np.linalg.inv(design.T @ design / 0.49 + prior)
    means = covariance @ design.T @ np.log(data.time) / 0.49
    posterior = group(post, "posterior")
    draws = np.dstack([posterior[x] for x in ("mu", "x", "effect_clinic", "effect_site")])
    for index, mean in enumerate(means):
        assert_mean(draws[..., index], mean)
        assert_mean((draws[..., index] - mean) ** 2, covariance[index, index])
    table = post.group_effects()
    assert table.index.get_level_values("group").tolist() == [*range(5), "east", "north", "west"]
    assert table.estimate.to_numpy() == pytest.approx(means[2:], abs=0.03)

    def median(**unit):
        return np.log(post.predict("quantile", 0.5, covariates={"x": 1.0, **unit}).estimate[0])

    assert median() == pytest.approx(means[[0, 1]].sum(), abs=0.03)
    assert median(clinic=2) == pytest.approx(means[[0, 1, 4]].sum(), abs=0.03)
    assert median(clinic=2, site="west") == pytest.approx(means[[0, 1, 4, 9]].sum(), abs=0.03)


def crossed_law(p):
    x, arm, dose, clinic = (MIXED.covariates[x].to_numpy() for x in ("x", "arm", "dose", "clinic"))
    site = np.unique(MIXED.covariates.site, return_inverse=True)[1]
    shape = p["alpha"] * np.exp(p["alpha_arm"] * arm + p["alpha_effect_site"][site])
    hazard = p["hazard_Intercept"] + p["hazard_x"] * x + dose + p["hazard_effect_clinic"][clinic]
    return under(weibull(shape, p["beta"]), hazard=hazard)


@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
def test_each_unit_has_its_own_log_likelihood():
    crossed = pml.sample(MIXED, "Weibull", formula=CROSSED, seed=1, draws=1000)  # any draws will do
    for where in ({"chain": 0, "draw": 3}, {"chain": 2, "draw": 700}):
        draw = {name: x.values for name, x in group(crossed, "posterior").isel(where).items()}
        expected = oracle.row_terms(crossed_law(draw), MIXED).repeat(MIXED.weights)
        found = group(crossed, "log_likelihood")["lifetime"].isel(where).values
        assert found == pytest.approx(expected, abs=1e-7)


def test_the_pymc_model_has_the_likelihood_of_the_textbook():
    model = pml.build_model(MIXED, "Weibull", formula=CROSSED)
    rng, variables = np.random.default_rng(0), model.free_RVs + model.deterministics
    point = {x: y + rng.normal(0, 0.1, y.shape) for x, y in model.initial_point().items()}
    outputs = [*model.replace_rvs_by_values(variables), *model.logp(model["lifetime"], sum=False)]
    *values, found = model.compile_fn(outputs, inputs=model.value_vars)(point)
    draw = {x.name: value for x, value in zip(variables, values, strict=True)}
    expected = oracle.row_terms(crossed_law(draw), MIXED).repeat(MIXED.weights)
    assert found == pytest.approx(expected, abs=1e-7)


def assert_inside_their_windows(draws, law):
    """The draws lie between entry and cutoff, uniformly in probability under `law`."""
    rows = np.arange(len(MIXED)).repeat(MIXED.weights)
    entry, cutoff = MIXED.entry[rows], MIXED.cutoff[rows]
    assert ((draws >= entry) & (draws <= cutoff)).all()
    shares = (law.cdf(draws) - law.cdf(entry)) / (law.cdf(cutoff) - law.cdf(entry))
    assert stats.kstest(shares.ravel(), "uniform").pvalue > 1e-3


def test_predictive_draws_respect_cutoffs():
    priors = {"alpha": ALPHA, "beta": BETA, "x": pm.Normal.dist(0.4, 1e-4)}
    post = pml.sample(MIXED, "Weibull", formula="x", priors=priors, seed=1)
    scale = BETA * np.exp(0.4 * MIXED.covariates.x.to_numpy().repeat(MIXED.weights))
    law = stats.weibull_min(ALPHA, scale=scale)
    assert_inside_their_windows(post.posterior_predictive(100, seed=1), law)


def test_observe_takes_cutoffs():
    shift = 0.4 * MIXED.covariates.x.to_numpy()
    with pm.Model() as model:
        variable = pml.observe("life", pml.Weibull.dist(ALPHA, BETA), MIXED, shift=shift)
    expected = oracle.log_likelihood(under(weibull(ALPHA, BETA), time=shift), MIXED)
    assert model.compile_logp()({}) == pytest.approx(expected)
    law = stats.weibull_min(ALPHA, scale=BETA * np.exp(shift.repeat(MIXED.weights)))
    assert_inside_their_windows(pm.draw(variable, 100, random_seed=1), law)


def test_one_stuck_element_of_a_vector_fails_the_health_check():
    rng, axes = np.random.default_rng(0), ("chain", "draw")
    effects = rng.normal(size=(4, 1000, 6))
    statistics = xr.Dataset({"diverging": (axes, np.zeros((4, 1000), bool))})

    def is_healthy():
        variables = {"sd": (axes, effects[..., 0]), "effect": ((*axes, "clinic"), effects)}
        return health.diagnose(xr.Dataset(variables), statistics)["ok"]

    assert is_healthy()
    effects[0, :, 4] += 2
    assert not is_healthy()

import io
import warnings

import matplotlib as mpl
import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats
from scipy.special import gamma

import pmlindley as pml

FIT_KINDS = ["survival", "density", "hazard", "pp", "qq", "weibull", "profile"]
AWKWARD = r"cost $\nonsense{$ <b>"


@pytest.fixture(autouse=True)
def nothing_global_changes():
    plt.close(plt.figure())  # lets matplotlib settle on its backend
    before = dict(mpl.rcParams)
    yield
    plt.close("all")
    assert dict(mpl.rcParams) == before


def new_axes():
    return Figure((4, 3)).subplots()


def draw(result, *args, **options):
    """Draw on new axes and render them; any warning is an error."""
    ax = new_axes()
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)
        assert result.plot(*args, ax=ax, **options) is ax
        ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return ax


def line(ax, label):
    (found,) = [x for x in ax.lines if x.get_label().startswith(label)]
    return found.get_xydata().T


def legend(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def weibull_of(fit):
    return stats.weibull_min(fit.params["alpha"], scale=fit.params["beta"])


@pytest.fixture(scope="module")
def times():
    return stats.weibull_min(1.7, scale=10).rvs(80, random_state=1)


@pytest.fixture(scope="module")
def fit(times):
    return pml.fit(pml.Lifetimes(times, name=AWKWARD, unit="$ per $_"), "Weibull")


@pytest.fixture(scope="module")
def late():
    rng = np.random.default_rng(2)
    life, entry = 10 * rng.weibull(2, 6000), rng.choice([6.0, 8.0], 6000)
    seen = life > entry
    data = pml.Lifetimes(life[seen].clip(max=16), life[seen] < 16, entry=entry[seen])
    return pml.fit(data, "Weibull")


@pytest.fixture(scope="module")
def regression():
    return pml.fit(pml.datasets.load("lung_cancer"), "Weibull", formula="age + sex")


@pytest.fixture(scope="module")
def comparison(times):
    return pml.compare(times, "Weibull,Exponential", seed=1, draws=500, tune=500, progress=False)


def test_kaplan_meier_steps_and_censoring_marks():
    ax = draw(pml.Lifetimes([1, 2, 3, 4], [1, 0, 1, 0], weights=[1, 1, 1, 1]))
    x, y = line(ax, "Kaplan-Meier")
    assert x.tolist() == [0, 1, 1, 3, 3, 4]
    assert y == pytest.approx([1, 1, 0.75, 0.75, 0.375, 0.375])
    assert line(ax, "Censored") == pytest.approx(np.array([[2, 4], [0.75, 0.375]]))


def test_turnbull_falls_only_within_its_intervals():
    data = pml.Lifetimes.from_intervals([0, 3, 6], [2, 5, np.inf], weights=[1, 2, 1])
    x, y = line(draw(data), "Turnbull")
    assert np.interp([2, 3, 5, 6], x, y) == pytest.approx([0.75, 0.75, 0.25, 0.25])


def test_ttt_matches_the_classical_statistic(times):
    ordered, n = np.sort(times), len(times)
    total = np.cumsum(ordered) + ordered * np.arange(n - 1, -1, -1)
    x, y = line(draw(pml.Lifetimes(times), "ttt"), "Data")
    assert x[1:] == pytest.approx(np.arange(1, n + 1) / n)
    assert y[1:] == pytest.approx(total / total[-1])


def test_a_million_censored_rows_are_thinned_and_constant_hazard_is_diagonal():
    life = np.random.default_rng(3).exponential(size=10**6)
    data = pml.Lifetimes(life.clip(max=0.7), life < 0.7)
    x, y = line(draw(data, "ttt"), "Data")
    assert len(x) < 5000
    assert y == pytest.approx(x, abs=0.005)
    x, y = line(draw(data), "Kaplan-Meier")
    assert len(x) < 5000
    assert y == pytest.approx(np.exp(-x), abs=0.003)


def test_a_second_sample_keeps_the_first_in_view(times):
    ax = pml.Lifetimes(times, name="a").plot()
    pml.Lifetimes(times / 5, name="b").plot(ax=ax)
    assert ax.get_xlim()[1] > times.max()
    assert len({x.get_color() for x in ax.lines}) == 2


@pytest.mark.parametrize("kind", FIT_KINDS)
def test_names_and_units_stay_text(fit, kind):
    ax = draw(fit, kind)
    assert ax.get_title() == AWKWARD
    assert kind in ("pp", "profile") or "($ per $_)" in ax.get_xlabel()


def test_curves_match_scipy(fit, times):
    law = weibull_of(fit)
    expected = {"survival": law.sf, "density": law.pdf, "hazard": lambda x: law.pdf(x) / law.sf(x)}
    for kind, function in (expected | {"weibull": law.cdf}).items():
        x, y = line(draw(fit, kind), "Weibull")
        assert y == pytest.approx(function(x), rel=1e-7)
    shares = (np.arange(len(times)) + 0.5) / len(times)
    assert line(draw(fit, "qq"), "Weibull") == pytest.approx(
        np.array([law.ppf(shares), np.sort(times)])
    )
    assert line(draw(fit, "pp"), "Weibull") == pytest.approx(
        np.array([law.cdf(np.sort(times)), shares])
    )


def test_weibull_paper_makes_a_weibull_law_straight(fit):
    ax = draw(fit, "weibull")
    x, y = ax.transData.transform(line(ax, "Weibull").T).T
    assert np.corrcoef(x, y)[0, 1] > 1 - 1e-9


def test_the_band_is_the_exponential_wald_interval(times):
    ax = draw(pml.fit(times, "Exponential"), "hazard", level=0.9)
    heights = ax.collections[0].get_paths()[0].vertices[:, 1]
    reach = stats.norm.ppf(0.95) / np.sqrt(len(times))
    assert [heights.min(), heights.max()] == pytest.approx(
        np.exp([-reach, reach]) / times.mean(), rel=1e-4
    )


def test_histogram_area_is_the_share_that_failed(fit, times):
    censored = pml.fit(pml.Lifetimes(times.clip(max=8), times < 8), "Weibull")
    for each, share in [(fit, 1.0), (censored, np.mean(times < 8))]:
        for log in (False, True):
            bars = draw(each, "density", log=log).patches
            edges = np.array([(x.get_x(), x.get_x() + x.get_width()) for x in bars])
            widths = np.diff(np.log(edges) if log else edges).ravel()
            assert widths @ [x.get_height() for x in bars] == pytest.approx(share)


def test_late_entry_conditions_the_curve_as_it_does_the_data(late):
    law, ax = weibull_of(late), draw(late)
    x, y = line(ax, "Weibull")
    assert y == pytest.approx(law.sf(x) / law.sf(6))
    assert "given survival to 6" in ax.get_ylabel()
    for kind, tolerance in [("pp", 0.03), ("qq", 0.3)]:
        x, y = line(draw(late, kind), "Weibull")
        assert y == pytest.approx(x, abs=tolerance)
    x, y = line(draw(late, "weibull"), "Data")
    assert y == pytest.approx(law.cdf(x), abs=0.02)


def test_a_regression_rescales_the_data_to_the_stated_unit(regression):
    b, data, frame = regression.params, regression.data, regression.data.covariates
    shift = b["age"] * (frame["age"] - 50) + b["sex[T.male]"] * (frame["sex"] == "male")
    ax = draw(regression, "qq", covariates={"age": 50, "sex": "female"})
    expected = np.unique((data.time / np.exp(shift))[data.event])
    assert line(ax, "Weibull")[1] == pytest.approx(expected)
    two = {"age": 50, "sex": ["female", "male"]}
    x, y = line(draw(regression, covariates=two), "Weibull: age = 50, sex = male")
    assert y == pytest.approx(
        weibull_of(regression).sf(x / np.exp(50 * b["age"] + b["sex[T.male]"]))
    )
    with pytest.raises(ValueError, match="one row"):
        regression.plot("qq", covariates=two)


@pytest.mark.parametrize("kind", FIT_KINDS)
def test_intervals_and_hundreds_of_decades_are_drawn(kind):
    wide = np.exp(np.random.default_rng(4).normal(0, 60, 50))
    wheels = draw(pml.fit(pml.datasets.load("turbine_wheels"), "Weibull"), kind)
    assert wheels.get_xscale() == ("log" if kind == "weibull" else "linear")
    ax = draw(pml.fit(wide, "LogNormal"), kind)
    assert ax.get_xscale() == ("linear" if kind in ("pp", "profile") else "log")


def test_a_boundary_fit_says_so(times):
    fit = pml.fit(times, "Lomax")
    for kind in FIT_KINDS:
        assert any("Lomax (boundary)" in label for label in legend(draw(fit, kind)))


def test_profiles_get_a_panel_each(fit):
    assert [ax.get_xlabel() for ax in fit.plot("profile")] == ["alpha", "beta"]
    x, deviance = line(draw(fit, "profile", parameter="alpha"), "Weibull")
    times = fit.data.time
    scales = np.mean(times ** x[:, None], axis=1) ** (1 / x)
    best = stats.weibull_min.logpdf(times, x[:, None], scale=scales[:, None]).sum(axis=1)
    assert deviance == pytest.approx(2 * (fit.loglik - best), abs=1e-5)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("pie", {}, "choose from survival"),
        ("qq", {"colour": "red"}, "no option 'colour'"),
        ("survival", {"level": 95}, "between 0 and 1"),
        ("survival", {"covariates": {"x": 1}}, "no formula"),
        ("profile", {"parameter": "zeta"}, "choose from alpha, beta"),
    ],
)
def test_bad_requests_name_the_cause_and_open_no_figure(fit, kind, options, message):
    with pytest.raises(ValueError, match=message):
        fit.plot(kind, **options)
    assert not plt.get_fignums()


def test_posterior_plots_mark_the_mle(comparison, times):
    post, (shape, _, scale) = comparison.posteriors["Weibull"], stats.weibull_min.fit(times, floc=0)
    assert line(draw(post, "pairs"), "MLE").ravel() == pytest.approx([shape, scale], rel=1e-3)
    axes = post.plot("marginals")
    assert [line(ax, "MLE")[0, 0] for ax in axes] == pytest.approx([shape, scale], rel=1e-3)
    grid, density = axes[0].lines[0].get_xydata().T
    draws = post.idata.posterior["alpha"].values
    assert grid @ density / density.sum() == pytest.approx(draws.mean(), rel=0.01)
    for kind in ("survival", "hazard"):
        assert {"95% credible band", "95% confidence band"} <= set(legend(draw(post, kind)))
    x, y = line(draw(post, "predictive", seed=1), "Weibull")
    assert y == pytest.approx(stats.weibull_min.sf(x, shape, scale=scale), abs=0.04)
    with pytest.raises(ValueError, match="two free parameters"):
        comparison.posteriors["Exponential"].plot("pairs")


def test_comparison_plots(comparison):
    table, ax = comparison.table, draw(comparison, "criteria")
    assert line(ax, "AIC")[0] == pytest.approx(table["aic"] - table["aic"].min())
    loo = ax.containers[0].lines[0].get_xdata().astype(float)
    assert loo == pytest.approx(2 * (table["elpd_loo"].max() - table["elpd_loo"]))
    for kind in ("survival", "density", "hazard"):
        assert legend(draw(comparison, kind))[:2] == ["Weibull", "Exponential"]
    assert "Exponential" not in legend(draw(comparison, top=1))


def test_study_plots():
    (name,) = pml.Exponential.parameters
    study = pml.simulate(
        "Exponential", {name: 2.0}, sizes=[10, 40], methods=["mle", "ls"], replicates=30, seed=1
    )
    assert line(draw(study), "Cramér")[1] == pytest.approx([4 / 10, 4 / 40], rel=1e-4)
    errors = study.estimates.query("method == 'ls'").groupby("n")[name].mean() - 2
    assert line(draw(study, "bias"), "ls")[1] == pytest.approx(errors.to_numpy())
    assert [x.get_width() for x in draw(study, "ranks").patches] == list(study.ranks["rank_sum"])
    with pytest.raises(ValueError, match="unknown set 2"):
        study.plot(set=2)


def test_each_parameter_set_gets_a_curve():
    ax = draw(pml.Weibull.freeze(alpha=[0.8, 3], beta=2), "hazard")
    for shape in (0.8, 3):
        x, y = line(ax, f"alpha = {shape}, beta = 2")
        assert y == pytest.approx(shape / 2 * (x / 2) ** (shape - 1))
    laws = [pml.Weibull.freeze(alpha=0.2, beta=1), pml.LogNormal.freeze(mu=0, sigma=1)]
    ax = pml.plots.distributions(laws, "survival")
    x, y = line(ax, "LogNormal")
    assert ax.get_xscale() == "log"
    assert y == pytest.approx(stats.lognorm.sf(x, 1))


def test_shape_surface_has_the_weibull_skewness():
    shapes = ("alpha", np.linspace(1, 3, 41))
    ax = pml.plots.shape_surface("Weibull", shapes, ("beta", [1, 2]))
    (filled,) = ax.collections
    k = filled.get_paths()[3].vertices[:, 0]
    m1, m2, m3 = (gamma(1 + r / k) for r in (1, 2, 3))
    skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5
    assert [skewness.min(), skewness.max()] == pytest.approx(filled.levels[3:5], abs=0.005)
    heavy = ("Lomax", ("lam", [1, 2]), ("sigma", [1, 2]), None, "kurtosis")
    with pytest.raises(ValueError, match="exists nowhere"):
        pml.plots.shape_surface(*heavy)
    solid = Figure().add_subplot(projection="3d")
    pml.plots.shape_surface(*heavy, measure="quantiles", ax=solid)
    assert solid.get_zlabel() == "Moors's kurtosis"

"""Plots of regressions and of truncated data, on samples whose truth is known."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import integrate, stats

import pmlindley as pml

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

SCHEMES = ["right", "interval", "entry", "window"]


def draw(result, *args, **options):
    ax = result.plot(*args, ax=Figure((4, 3)).subplots(), **options)
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=20)
    return ax


def line(ax, label):
    (found,) = [x for x in ax.lines if x.get_label().startswith(label)]
    return found.get_xydata().T


def observe(life, scheme, rng, **covariates):
    frame, n = pd.DataFrame(covariates), len(life)
    if scheme == "right":
        end = rng.uniform(5, 40, n)
        return pml.Lifetimes(np.minimum(life, end), life < end, covariates=frame)
    if scheme == "interval":
        lower = np.minimum(life // 2 * 2, 24)
        upper = np.where(life > 24, np.inf, lower + 2)
        return pml.Lifetimes.from_intervals(lower, upper, covariates=frame)
    entry = rng.uniform(1, 4, n)
    cutoff = entry + (rng.uniform(8, 16, n) if scheme == "window" else np.inf)
    seen = (life > entry) & (life < cutoff)
    return pml.Lifetimes(life[seen], entry=entry[seen], cutoff=cutoff[seen], covariates=frame[seen])


def departure(ax):
    """Measure the local mean's greatest distance from zero, in half-widths of its band."""
    x, mean = line(ax, "Local mean")
    edge = ax.collections[0].get_paths()[0].vertices
    return np.abs(mean / [np.ptp(edge[edge[:, 0] == each, 1]) / 2 for each in x]).max()


def gap(ax, label):
    """Measure a Cox-Snell curve's greatest distance from the diagonal, as a share failed."""
    return np.nanmax(np.abs(np.diff(np.exp(-line(ax, label)), axis=0)))


@pytest.mark.parametrize("scheme", SCHEMES)
def test_martingale_residuals_show_a_wrong_form_and_an_omitted_covariate(scheme):
    rng = np.random.default_rng(1)
    x, z, idle = rng.uniform(-1, 1, (3, 2000))
    life = 12 * rng.weibull(2, 2000) * np.exp(-(1.5 * x**2 + 0.8 * z) / 2)
    data = observe(life, scheme, rng, x=x, z=z, idle=idle)
    wrong = pml.fit(data, "Weibull", formula="hazard ~ x")
    right = pml.fit(data, "Weibull", formula="hazard ~ I(x**2) + z")
    assert min(departure(draw(wrong, "martingale", by=by)) for by in "xz") > 2.5
    assert max(departure(draw(right, "martingale", by=by)) for by in ("x", "z", "idle", None)) < 1.5


@pytest.mark.parametrize("scheme", SCHEMES)
def test_cox_snell_residuals_show_hazards_that_are_not_proportional(scheme):
    rng = np.random.default_rng(2)
    arm = rng.integers(2, size=4000)
    data = observe(10 * rng.weibull(1.2 + 2 * arm), scheme, rng, arm=arm)
    gaps = []
    for formula in ("hazard ~ arm", ["arm", "alpha ~ arm"]):
        ax = draw(pml.fit(data, "Weibull", formula=formula), "cox-snell", by="arm")
        # An interval's estimate is known only where it ends.
        ends = slice(1, None, 2)
        curves = [np.exp(-line(ax, f"arm = {x}")[:, ends]) for x in (0, 1)]
        gaps.append(max(np.nanmax(np.abs(x - y)) for x, y in curves))
    assert gaps[0] > 0.09 and gaps[1] < 0.035


def test_martingale_residuals_are_what_the_definitions_give():
    lower, upper = np.array([2, 3, 1, 0, 4.0]), np.array([2, np.inf, 5, 6, 4])
    entry, cutoff = np.array([1, 0.5, 0, 0, 2]), np.array([np.inf] * 4 + [7])
    data = pml.Lifetimes.from_intervals(
        lower, upper, entry=entry, cutoff=cutoff, covariates={"row": np.arange(5)}
    )
    fit = pml.fit(data, "Weibull", fixed={"alpha": 2, "beta": 4})

    def mean_between(start, end):
        first, last = (start / 4) ** 2, (end / 4) ** 2
        total = integrate.quad(lambda h: h * np.exp(-h), first, last)[0]
        return first if start == end else total / (np.exp(-first) - np.exp(-last))

    rows = zip(entry, cutoff, lower, upper, strict=True)
    expected = [mean_between(a, b) - mean_between(c, d) for a, b, c, d in rows]
    assert expected[:2] == pytest.approx([1 - (4 - 1) / 16, -(9 - 0.25) / 16])
    assert line(draw(fit, "martingale", by="row"), "Rows")[1] == pytest.approx(expected)


def test_counts_weigh_as_repeated_rows():
    rng = np.random.default_rng(3)
    life, x, counts = rng.weibull(2, 60), rng.normal(size=60), rng.integers(4, size=60)
    merged = pml.Lifetimes(life, weights=counts, covariates={"x": x})
    repeated = pml.Lifetimes(life.repeat(counts), covariates={"x": x.repeat(counts)})
    for kind, label in [("martingale", "Local mean"), ("cox-snell", "Residuals")]:
        fits = [pml.fit(data, "Weibull", formula="x") for data in (merged, repeated)]
        first, second = (line(draw(fit, kind), label) for fit in fits)
        assert first == pytest.approx(second, nan_ok=True)


def test_residuals_by_any_kind_of_column():
    rng = np.random.default_rng(4)
    columns = {
        "day": pd.date_range("2020-01-01", periods=90, tz="UTC"),
        "cost": np.tile([r"$\a{$", "b", None], 30),
        "name": [f"n{i}" for i in range(90)],
    }
    fit = pml.fit(pml.Lifetimes(rng.weibull(2, 90), covariates=columns), "Weibull")
    assert np.ptp(line(draw(fit, "martingale", by="day"), "Rows")[0]) == 89
    assert sum(x.get_label().startswith("day") for x in draw(fit, "cox-snell", by="day").lines) == 3
    ax = draw(fit, "martingale", by="cost")
    assert [x.get_text() for x in ax.get_xticklabels()] == [r"$\a{$", "b"]
    assert "without the 30 with no cost" in ax.get_title()
    for by, message in [("name", "90 categories"), ("age", "unknown covariate"), (None, "by=")]:
        with pytest.raises(ValueError, match=message):
            draw(fit, "martingale", by=by)


def test_truncated_data_meet_curves_given_the_same_window():
    rng = np.random.default_rng(5)
    life, cutoff = 10 * rng.weibull(2, 6000), rng.choice([8.0, 11.0], 6000)
    seen = (life > 3) & (life < cutoff)
    data = pml.Lifetimes(life[seen], entry=3, cutoff=cutoff[seen])
    fit = pml.fit(data, "Weibull")
    alpha, beta = fit.params.values()
    law = stats.truncweibull_min(alpha, 3 / beta, 11 / beta, scale=beta)
    truths = {"survival": law.sf, "density": law.pdf, "hazard": lambda t: law.pdf(t) / law.sf(t)}
    for kind, truth in truths.items():
        times, heights = line(ax := draw(fit, kind), "Weibull")
        assert heights == pytest.approx(truth(times), rel=1e-6)
        assert "given failure between 3 and 11" in ax.get_ylabel()
    times, heights = line(draw(data), "Turnbull")
    assert heights == pytest.approx(law.sf(times), abs=0.03)
    assert np.subtract(*line(draw(fit, "pp"), "Weibull")) == pytest.approx(0, abs=0.03)
    assert np.subtract(*line(draw(fit, "qq"), "Weibull")) == pytest.approx(0, abs=0.3)
    times, shares = line(draw(fit, "weibull"), "Data, adjusted for truncation")
    assert shares == pytest.approx(stats.weibull_min.cdf(times, alpha, scale=beta), abs=0.03)


@pytest.mark.parametrize(("groups", "size"), [(6, 200), (600, 2)])
def test_data_follow_the_curve_of_a_named_or_a_new_group(groups, size):
    rng = np.random.default_rng(6)
    ward = np.arange(groups).repeat(size)
    life = 10 * rng.weibull(2, len(ward)) * np.exp(0.6 * rng.normal(size=groups))[ward]
    fit = pml.fit(pml.Lifetimes(life, covariates={"ward": ward}), "Weibull", formula="(1 | ward)")
    for covariates in (None, {"ward": 3}):
        ax = draw(fit, covariates=covariates, level=None)
        (times, curve), data = line(ax, "Weibull"), line(ax, "Kaplan-Meier")
        predicted = fit.predict("survival", times, covariates=covariates)["estimate"]
        assert curve == pytest.approx(predicted.to_numpy())
        assert np.interp(times, *data) == pytest.approx(curve, abs=0.04)
        assert ("new group" in ax.get_title()) == (covariates is None)
    assert gap(draw(fit, "cox-snell"), "Residuals") < 0.04


@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
def test_a_posterior_with_groups_a_calendar_year_and_cutoffs():
    rng = np.random.default_rng(7)
    year, ward = rng.uniform(2018, 2021, 500), rng.integers(5, size=500)
    life = 8 * rng.weibull(2, 500) * np.exp(0.5 * (2019 - year) + 0.2 * (ward - 2))
    data = observe(life, "window", rng, year=year, ward=ward, dose=3 + rng.normal(size=500))
    formula = ["year + (1 | ward)", "alpha ~ dose"]
    post = pml.sample(data, "Weibull", formula=formula, draws=150, tune=150, chains=2, seed=1)
    ax = draw(post, "pairs", parameter=["alpha", "beta"])
    alpha, beta = line(ax, "Draws")
    assert alpha == pytest.approx(post.idata.posterior["alpha"].values.ravel())
    assert ax.get_ylabel() == "beta at the mean covariates" and 4 < np.median(beta) < 12
    assert draw(post, "marginals", parameter="beta").get_xlabel() == ax.get_ylabel()
    for kind in ("survival", "hazard"):
        assert (
            "given failure between" in draw(post, kind, covariates=data.covariates[:1]).get_ylabel()
        )
    assert gap(draw(post, "cox-snell"), "Residuals") < 0.08
    assert departure(draw(post, "martingale", by="year")) < 1.5
    with pytest.raises(ValueError, match="beta overflows"):
        draw(post._mle, "profile", parameter="beta")

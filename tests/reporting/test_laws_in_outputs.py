"""Splines, mixtures, cures and causes in comparisons, displays, plots and saved files."""

import numpy as np
import pytest
from matplotlib.figure import Figure

import pmlindley as pml
from tests.estimation.test_constructions import followed_to
from tests.model.test_causes import CONSTANT, sample

LUNG = pml.datasets.load("lung_cancer")


@pytest.mark.parametrize("family", ["Cure(OddsSpline1)", "Mixture(Weibull, Weibull)", CONSTANT])
def test_a_saved_fit_keeps_its_knots_components_and_causes(family, tmp_path):
    fit = pml.fit(data := sample(0.1), family)
    fit.save(tmp_path / "fit.json")
    loaded = pml.load(tmp_path / "fit.json")
    assert (loaded.family, repr(loaded)) == (fit.family, repr(fit))
    assert loaded.data.cause.tolist() == data.cause.tolist()


def test_a_comparison_places_a_splines_knots():
    """The log-likelihood and the knots are flexsurv's."""
    result = pml.compare(LUNG, "Spline1", formula="hazard ~ age + sex", bayes=False)
    assert result.table.at["Spline1", "loglik"] == pytest.approx(-1146.810064, abs=1e-5)
    assert "knots are at 5, 226 and 883" in repr(result.fits["Spline1"])


def test_a_comparison_uses_the_causes_only_if_every_family_does():
    with pytest.warns(UserWarning, match="causes are left out"):
        table = pml.compare(sample(), [CONSTANT, "Exponential"], bayes=False).table
    assert table.at[CONSTANT, "loglik"] == pytest.approx(table.at["Exponential", "loglik"])


def test_the_report_and_the_display_name_the_causes_as_text(tmp_path):
    data = sample()
    marked = np.where(data.cause == "wear", "<b>$wear^$", data.cause)
    data = pml.Lifetimes(data.lower, data.is_exact, cause=marked)
    result = pml.compare(data, CONSTANT, bayes=False, seed=1)
    result.report(tmp_path / "report.html")
    page, shown = (tmp_path / "report.html").read_text("utf-8"), result.fits[CONSTANT]._repr_html_()
    assert "&lt;b&gt;$wear^$ has lam; crack has lam_2" in page
    assert "Aalen-Johansen" in shown
    assert "<b>$wear" not in page + shown


def test_the_posterior_incidence_and_the_plots_follow_the_closed_form():
    fit, post = pml.fit(sample(), CONSTANT), pml.sample(sample(), CONSTANT, seed=1)
    first, total = fit.params["lam"], sum(fit.params.values())
    for result in (fit, post):
        times, heights = result.plot("incidence", ax=Figure().subplots()).lines[0].get_data()
        np.testing.assert_allclose(heights, -first / total * np.expm1(-total * times), rtol=0.02)
    tables = (x.predict("incidence", [1, 3], cause="crack") for x in (post, fit))
    np.testing.assert_allclose(*tables, rtol=0.03)


def test_a_posterior_warns_of_short_follow_up():
    with pytest.warns(UserWarning, match="too short to tell a cure"):
        pml.sample(followed_to(1.0), "Cure(Weibull)", seed=1)


@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
def test_a_posterior_warns_of_ties_at_a_threshold():
    with pytest.warns(UserWarning, match="may be improper"):
        pml.sample([2, 2, 3, 3, 4, 5, 7, 9], "Shifted(Weibull)", seed=1, draws=20, tune=20)


def test_a_negative_life_has_a_standard_error():
    versus = pml.sample(1 + np.arange(40.0) ** 3, "Normal", seed=1).versus_mle().loc["B10 life"]
    assert versus.mle < 0
    assert versus.se == pytest.approx(versus.sd, rel=0.15)

"""The comparison table."""

import pickle

import arviz as az
import numpy as np
import pytest

import pmlindley as pml
from pmlindley.studies.comparison_table import build_table
from pmlindley.studies.family_sets import resolve_families

GLASS = pml.datasets.load("glass_fibres")


def test_the_table_agrees_with_the_papers_and_with_arviz():
    """The log-likelihoods are from paper_targets.csv."""
    result = pml.compare(GLASS, ["Lindley", pml.Weibull, "PowerLindley"], seed=1)
    table = result.table
    assert list(table.index) == ["PowerLindley", "Weibull", "Lindley"]
    assert table["loglik"].values == pytest.approx([-14.68996, -15.20684, -81.27844], abs=1e-5)
    assert table["akaike_weight"].iloc[0] == pytest.approx(
        1 / (1 + np.exp(14.68996 - 15.20684)), abs=1e-5
    )
    unrounded = {"round_to": "none"} if hasattr(az, "psense") else {}
    peer = az.compare({x: post.idata for x, post in result.posteriors.items()}, **unrounded)
    peer = peer.loc[table.index]
    assert table["delta_loo"].values == pytest.approx(peer["elpd_diff"].abs().values, abs=0.01)
    assert table["se_delta_loo"].values == pytest.approx(peer["dse"].values, abs=0.01)
    assert table["stacking_weight"].values == pytest.approx(peer["weight"].values, abs=0.05)
    assert "PowerLindley is best, but it cannot be told apart from Weibull" in result.notes[0]
    alone = pml.compare(GLASS, "Weibull", seed=1).table
    assert alone.loc["Weibull", "elpd_loo"] == table.loc["Weibull", "elpd_loo"]


def test_poor_sampling_is_marked_and_warned_of():
    with pytest.warns(pml.SamplingWarning, match="Weibull: Do not trust"):
        result = pml.compare(GLASS, "Weibull", seed=1, draws=50, tune=50)
    assert any(note.startswith("poor sampling (Weibull)") for note in result.notes)


def test_a_family_that_fails_goes_last_with_its_reason():
    result = pml.compare([1.0, 2.5, 4.0], "WMOPowerLindley, Weibull, QL", bayes=False)
    assert list(result.table["status"]) == ["converged", "boundary", "failed"]
    assert "too few values" in result.errors["WMOPowerLindley"]
    assert result.table["akaike_weight"].sum() == pytest.approx(1)


def test_every_family_reaches_a_verdict_on_tied_and_heavily_censored_data():
    """Weibull's log-likelihood is survreg's."""
    data = pml.Lifetimes([2, 8, 9, 20, 20], [1, 1, 1, 1, 0], weights=[1, 9, 5, 10, 75])
    result = pml.compare(data, "all", bayes=False)
    assert len(result.fits) == 76
    assert set(result.table["status"]) <= {"converged", "boundary", "unidentified"}
    assert result.table.loc["Weibull", "loglik"] == pytest.approx(-128.274236, abs=1e-5)


def test_sets_of_families():
    assert len(resolve_families(None)) == 12
    assert resolve_families("al-sobhi") == resolve_families("Al Sobhi 2022")
    names = [x.__name__ for x in resolve_families("Series(Weibull, Lindley),w,Weibull")]
    assert names == ["Series(Weibull, Lindley)", "Weibull"]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (GLASS, {"families": "Weibul"}, "nearest are Weibull"),
        (GLASS, {"families": []}, "no families"),
        (GLASS, {"formula": "age"}, "age"),
        (GLASS, {"draws": -1}, "draws"),
        (GLASS, {"bayes": False, "draws": 10}, "no effect"),
        ([3, 3, 3], {}, "equal"),
    ],
)
def test_input_that_is_wrong_for_every_family_is_refused(data, options, message):
    with pytest.raises(ValueError, match=message):
        pml.compare(data, **options)


def test_a_formula_on_a_parameter_that_some_families_lack():
    lung, formula = pml.datasets.load("lung_cancer"), ("age", "sigma ~ sex")
    result = pml.compare(lung, "Weibull,LogNormal", formula=formula, bayes=False)
    assert result.formula == list(formula)
    assert list(result.table["status"]) == ["converged", "failed"]
    assert "acts on sigma, which this family lacks" in result.errors["Weibull"]
    assert pml.compare(lung, "Weibull", formula=["age"], bayes=False).formula == "age"
    with pytest.raises(ValueError, match="no compared family has 'sigma'"):
        pml.compare(lung, "Weibull,Gamma", formula=formula)
    with pytest.raises(ValueError, match="no compared family has 'sigma' and 'alpha'"):
        pml.compare(lung, "Weibull,LogNormal", formula=["sigma ~ sex", "alpha ~ sex"])


def test_many_categories_are_warned_of_once():
    rng = np.random.default_rng(1)
    data = pml.Lifetimes(rng.weibull(2, 208), covariates={"lot": np.arange(208) % 52})
    with pytest.warns(UserWarning, match="52 categories") as caught:
        pml.compare(data, "Weibull,Exponential", formula="C(lot)", bayes=False)
    assert len(caught) == 1


def test_posteriors_from_another_process_are_ranked():
    posteriors = pml.compare(GLASS, "Lindley", seed=1).posteriors
    returned = pickle.loads(pickle.dumps(posteriors))
    table = build_table({"Lindley": {"status": "converged", "aic": 1.0}}, returned, bayes=True)
    assert table.loc["Lindley", "delta_loo"] == 0

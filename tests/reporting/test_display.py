import pandas as pd
import pytest

import pmlindley as pml


@pytest.fixture(autouse=True)
def eighty_columns(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


@pytest.fixture(scope="module")
def glass():
    return pml.datasets.load("glass_fibres")


def shows(result, *phrases):
    text, html = repr(result), result._repr_html_()
    assert max(map(len, text.splitlines())) <= 80
    for phrase in phrases:
        assert phrase in " ".join(text.split()) and phrase in html


def test_fit(glass):
    """The figures are from studies/paper_targets.csv."""
    shows(pml.fit(glass, "Weibull"), "5.7807", "-15.2068", "converged", "63 units")
    shows(pml.fit(glass, "TransmutedLindley"), "boundary")
    shows(pml.fit(glass, "Weibull", "ad", fixed={"alpha": 2}), "objective", "Fixed: alpha = 2")


def test_roles_are_printed_and_join_a_summary_only_on_request():
    fit = pml.fit(pml.datasets.load("lung_cancer"), "Gamma", formula="age")
    shows(fit, "role", "shape", "rate", "log time ratio")
    assert fit.summary(roles=True)["role"].tolist() == ["shape", "rate", "log time ratio"]
    assert fit.summary().to_numpy().dtype == float


@pytest.mark.filterwarnings("ignore::pmlindley.SamplingWarning")
def test_posterior(glass):
    post = pml.sample(glass, "Lindley", draws=20, seed=1)
    shows(post, "Priors", post.priors["median"], "80 draws", "Do not trust")
    shows(post, "theta (rate, shape)")
    assert post.summary(roles=True)["role"].to_dict() == {"theta": "rate, shape", "median": ""}


def test_comparison(glass):
    result = pml.compare(glass, "Weibull,PowerLindley", bayes=False)
    shows(result, "34.41", "cannot be told apart")
    assert "HQIC</th>" in result._repr_html_()


def test_a_long_study_is_cut_short():
    design = {"sizes": range(10, 26), "methods": ["mle", "ls"], "replicates": 2, "seed": 1}
    study = pml.simulate("Weibull", {"alpha": 2, "beta": 1}, start="truth", **design)
    shows(study, "alpha = 2, beta = 1", "4 more rows", "rank_sum", "seed 1")


def test_names_stay_text(glass):
    groups = pd.DataFrame({"g": ["<a>", "<b>\x1b[2J", "<a>"] * 21})
    fit = pml.fit(pml.Lifetimes(glass.lower, covariates=groups, name="<i>"), "Weibull", formula="g")
    assert r"g[T.<b>\x1b[2J]" in repr(fit)
    assert not any(x in fit._repr_html_() for x in ("<b>", "<i>", "\x1b"))

import html
import os
import re
import shutil

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import pmlindley as pml
from pmlindley.reporting.report import conclusion, figures
from pmlindley.reporting.report.document import write_report
from pmlindley.reporting.report.evidence import Evidence

NAME = "<script>console.error(1)</script> $x^$ {{ 7 * 7 }}"
LEVEL = "<img src=missing.png>"
BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
QUIET = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync"""


def compare(data, families, **options):
    return pml.compare(data, families, **{"bayes": False, "seed": 7, "progress": False} | options)


def text_of(path):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", path.read_text("utf-8"))).split())


def quantiles(law, n):
    return law.ppf((np.arange(n) + 0.5) / n)


@pytest.fixture(scope="module")
def regression():
    rng = np.random.default_rng(1)
    group = np.repeat([0, 1], 40)
    life = 10 * rng.weibull(2, 80) * np.exp(0.5 * group)
    covariates = {"group": np.array(["0", LEVEL])[group]}
    data = pml.Lifetimes(life.clip(max=18), life < 18, covariates=covariates, name=NAME, unit="<i>")
    return compare(data, "Weibull,Exponential", formula="group", bayes=True, draws=500, tune=500)


@pytest.fixture(scope="module")
def report(regression, tmp_path_factory):
    path, figures_before = tmp_path_factory.mktemp("report") / "report.html", plt.get_fignums()
    write_report(regression, path, "pmlindley compare 'a<b>.csv' --seed 7")
    assert plt.get_fignums() == figures_before
    return path


def test_sections_come_in_order_and_names_stay_text(report):
    page, text = report.read_text("utf-8"), text_of(report)
    order = "conclusion data lives ranking figures fits posterior diagnostics reproduce"
    assert re.findall('<section id="(.*?)"', page) == order.split()
    assert not any(markup in page for markup in ("<script", LEVEL, "<i>", "<b>"))
    assert all(x in text for x in (NAME, f"group[T.{LEVEL}]", "compare 'a<b>.csv' --seed 7"))
    assert "no Kolmogorov-Smirnov p-value under censoring" in text
    assert report.stat().st_size < 5e6


def test_the_b10_life_is_that_of_the_mean_covariates(report, regression):
    assert regression.weights["Weibull"] == 1
    draws = regression.posteriors["Weibull"].idata.posterior
    shape, scale, effect = (draws[x].values for x in regression.fits["Weibull"].params)
    life = np.median(stats.weibull_min.ppf(0.1, shape, scale=scale * np.exp(effect / 2)))
    shown = re.search(r"at the mean covariates, 10% fail by ([\d.]+) <i>", text_of(report))
    assert float(shown[1]) == pytest.approx(life, abs=2e-3)


@pytest.mark.skipif(BROWSER is None, reason="chromium is not on PATH")
def test_it_opens_offline_in_a_browser(report):
    api = pytest.importorskip("playwright.sync_api")
    requests, errors = [], []
    with api.sync_playwright() as playwright:
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        flags = QUIET.split() + ["--no-sandbox"] * is_root
        browser = playwright.chromium.launch(executable_path=BROWSER, args=flags)
        page = browser.new_page(viewport={"width": 360, "height": 700}, offline=True)
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(report.as_uri())
        assert page.inner_text("h1") == f"Lifetime models for {NAME}"
        assert page.inner_text(".headline").startswith("Weibull has the best AIC")
        images = page.evaluate("[...document.images].map(x => [x.naturalWidth, x.alt])")
        assert len(images) >= 4
        assert all(width > 0 and len(alt) > 20 for width, alt in images)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 680, "height": 960})
        assert page.evaluate("document.documentElement.scrollWidth") <= 680
        browser.close()
    assert [url for url in requests if not url.startswith("data:")] == [report.as_uri()]
    assert errors == []


def test_interval_data_without_a_posterior_and_the_call_that_reproduces_it(tmp_path, monkeypatch):
    data = pml.datasets.load("turbine_wheels")
    compare(data, "Weibull,Exponential").report(path := tmp_path / "wheels.html")
    first, text = path.read_bytes(), text_of(path)
    assert "repeat the experiment: one inspection of each unit" in text
    assert "No posterior was sampled" in text
    assert not re.search(r"\bnan\b", text)
    path.unlink()
    monkeypatch.chdir(tmp_path)
    exec(html.unescape(re.search("<code>(.*)</code>", first.decode(), re.S)[1]), {"data": data})
    assert path.read_bytes() == first


def test_a_simple_law_is_enough_when_it_is_true():
    evidence = Evidence(compare(quantiles(stats.expon(), 100), "Exponential,PowerLomax"))
    assert conclusion.answers(evidence)["Is a simple law enough?"].startswith("Yes")
    assert not evidence.tests["Exponential"].rejects
    assert any(x.startswith("PowerLomax (boundary)") for x in conclusion.doubts(evidence))


def test_the_best_of_poor_models_is_not_said_to_fit():
    # The papers' Kolmogorov-Smirnov p-value passes this Weibull fit.
    result = compare(pml.datasets.load("glass_fibres"), "Weibull,Exponential")
    assert result.table.at["Weibull", "ks_p"] > 0.05
    evidence = Evidence(result)
    assert conclusion.headline(evidence).endswith("a test of fit rejects it.")
    assert conclusion.answers(evidence)["Is a simple law enough?"].startswith("Probably not")


def test_heavy_censoring_and_unused_columns_are_doubts():
    doubts = " ".join(
        conclusion.doubts(Evidence(compare(pml.datasets.load("motor_insulation"), "Weibull")))
    )
    assert all(x in doubts for x in ("17 failures", "extrapolation", "temperature"))


def test_a_report_of_failures_gives_their_reasons(tmp_path):
    result = compare([1.0, 2.0], "WMOPowerLindley")
    result.report(path := tmp_path / "failed.html")
    assert "No family could be fitted" in text_of(path)
    assert result.errors["WMOPowerLindley"] in text_of(path)
    with pytest.raises(ValueError, match="every family failed"):
        result.plot()


def test_a_failure_leaves_the_older_report(regression, tmp_path, monkeypatch):
    def broken(evidence):
        raise RuntimeError("no figures")

    monkeypatch.setattr(figures, "fit_pictures", broken)
    with pytest.raises(ValueError, match="does not exist"):
        regression.report(tmp_path / "missing" / "report.html")
    (path := tmp_path / "report.html").write_text("older")
    with pytest.raises(RuntimeError):
        regression.report(path)
    assert [(x.name, x.read_text()) for x in tmp_path.iterdir()] == [("report.html", "older")]

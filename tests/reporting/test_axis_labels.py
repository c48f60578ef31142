"""Plots name the axis after the data."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import pmlindley as pml

GLASS = pml.datasets.load("glass_fibres")


def drawn(result, *kind, **options):
    ax = result.plot(*kind, ax=Figure((4, 3)).subplots(), **options)
    ax.figure.savefig(io.BytesIO(), format="raw", dpi=30)
    return ax


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("Strength (MPa)/5/7", {}, "Strength (MPa)"),
        ("breakdown_voltage/5/7", {}, "breakdown_voltage"),
        ("5/7", {}, "Time"),
        ("time,status/5,1/7,0", {}, "Time"),
        ("hours/5/7", {}, "hours"),
        ("hours/5/7", {"unit": "hours"}, "Time (hours)"),
        ("hours to failure/5/7", {"unit": "days"}, "Time (days)"),
        ("Life (h)/5/7", {"unit": "days"}, "Life (days)"),
        ("miles/5/7", {"unit": "km"}, "Distance (km)"),
        ("5 cycles/7 cycles", {}, "Life (cycles)"),
        ("lower (kV),upper (kV)/1,2/2,4", {}, "Value (kV)"),
        ("lower bound,upper bound/1,2/2,4", {}, "Time"),
        ("load_from,load_to/1,2/2,4", {"lower": 1, "upper": 2}, "load"),
        ("installed,failed on/2020-01-01,2020-03-01", {"unit": "weeks"}, "Time (weeks)"),
        ("installed,failed on/2020-01-01,2020-03-01", {}, "Time (days)"),
    ],
)
def test_a_file_names_the_axis(text, options, expected):
    data = pml.read_lifetimes(io.StringIO(text.replace("/", "\n")), **options)
    assert drawn(data).get_xlabel() == expected


def test_a_series_or_a_frame_names_the_axis():
    load = pd.Series([3.0, 4, 6, 9], name="Load (kN)")
    for data in (load, load.to_frame(), pml.Lifetimes(load, unit="kN")):
        assert drawn(pml.fit(data, "Weibull"), "density").get_xlabel() == "Load (kN)"
    assert pml.Lifetimes.progressive(load, [0, 1, 0, 2]).label == "Load (kN)"
    assert pml.Lifetimes(load, label="Force").label == "Force"
    assert pml.Lifetimes(GLASS).label == "Strength"
    assert pml.Lifetimes(load.rename(0)).label is None
    assert pml.read_lifetimes(pd.DataFrame(load.to_numpy())).label is None


def test_every_plot_of_a_strength_says_so_after_saving(tmp_path):
    pml.compare(GLASS, "Weibull,Gamma", bayes=False).save(tmp_path / "saved")
    result = pml.load(tmp_path / "saved")
    fit = result.fits["Weibull"]
    plots = [drawn(result, kind) for kind in ("survival", "density", "hazard", "average")]
    plots += [drawn(fit, kind, level=None) for kind in ("survival", "hazard", "weibull")]
    assert {ax.get_xlabel() for ax in plots} == {"Strength"}
    assert drawn(fit, "qq").get_ylabel() == "Strength, observed"
    assert fit.distribution.plot("survival", ax=drawn(GLASS)).get_xlabel() == "Strength"


def test_a_label_is_text_in_plots_and_in_the_report(tmp_path):
    name = r"cost $\nonsense{$ <b>"
    result = pml.compare(pd.Series(np.asarray(GLASS), name=name), "Weibull", bayes=False)
    assert drawn(result).get_xlabel() == name
    result.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert r"cost $\nonsense{$ &lt;b&gt;" in page and name not in page


def test_the_average_names_no_model_without_weight():
    result = pml.compare(GLASS, "Weibull,Exponential,Lindley", bayes=False)
    assert result.weights["Lindley"] < 1e-6
    names = [x.get_text() for x in drawn(result, "average").get_legend().get_texts()]
    assert not [x for x in names if "Lindley" in x or "Exponential" in x]

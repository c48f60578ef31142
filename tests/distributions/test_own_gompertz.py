"""A user's class may have the name of a built-in family, as earlier manuals taught."""

from pathlib import Path

import pytensor.tensor as pt
import pytest
from scipy import stats

import pmlindley as pml

# Written by release 0.1.0, in format version 1.
SAVED = Path(__file__).parent / "own_gompertz.json"


class Gompertz(pml.Baseline):
    parameters = {"c": pml.Domain(0), "rate": pml.Domain(0)}  # noqa: RUF012
    level = "rate"
    scale = "log_cumulative_hazard"

    def forward(self, log_x, c, rate):
        y = rate * pt.exp(log_x)
        return pt.log(c) + y + pt.log1mexp(-y)


def test_a_file_of_version_1_opens_with_the_class_and_not_with_the_built_in():
    fit = pml.load(SAVED, families=[Gompertz])
    peer = stats.gompertz(fit.params["c"], scale=1 / fit.params["rate"])
    assert fit.distribution.logpdf(fit.data.time).sum() == pytest.approx(fit.loglik)
    assert peer.logpdf(fit.data.time).sum() == pytest.approx(fit.loglik)
    for families in ([], [pml.Gompertz]):
        with pytest.raises(ValueError, match="not built in"):
            pml.load(SAVED, families=families)


def test_the_class_takes_the_place_of_the_built_in_in_a_set():
    data = pml.datasets.load("glass_fibres")
    fits = pml.compare(data, ["standard", Gompertz], bayes=False).fits
    standard = "Exponential Weibull Gompertz LogLogistic LogNormal GeneralizedGamma"
    assert set(fits) == set(standard.split())
    assert [*fits["Gompertz"].params] == ["c", "rate"]
    assert fits["Gompertz"].loglik == pytest.approx(pml.fit(data, "Gompertz").loglik)

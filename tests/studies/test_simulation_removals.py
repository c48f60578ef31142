"""Studies under progressive and Type II censoring, against theory."""

import numpy as np
import pytest
from scipy import integrate, stats

import pmlindley as pml
from pmlindley.studies.simulation.information import cramer_rao

REMOVALS = [3, 0, 0, 5, 1, 2]
AT_RISK = np.array([17, 13, 12, 11, 5, 3])
WEIBULL = {"alpha": 2.0, "beta": 3.0}


@pytest.fixture(scope="module")
def study():
    sets, removals = [{"lam": 2.0}, {"lam": 0.5}], [REMOVALS, [0] * 9 + [20]]
    return pml.simulate("Exponential", sets, removals=removals, replicates=600, seed=1)


def test_normalised_spacings_are_independent_exponentials(study):
    samples = [study.sample(1, 17, i) for i in range(1, 601)]
    failures = np.array([np.sort(x.time[x.event == 1]) for x in samples])
    spacings = 2.0 * AT_RISK * np.diff(failures, prepend=0)
    assert min(stats.kstest(x, "expon").pvalue for x in spacings.T) > 0.002
    assert np.abs(np.corrcoef(spacings.T) - np.eye(6)).max() < 0.14
    gone = samples[0].event == 0
    removed = dict(zip(samples[0].time[gone], samples[0].weights[gone], strict=True))
    assert [removed.get(x, 0) for x in failures[0]] == REMOVALS


def test_the_exponential_mle_depends_on_the_failures_alone(study, tmp_path):
    assert study.sizes == (17, 30)
    for row, m in zip(study.table.itertuples(), [6, 10] * 2, strict=True):
        assert row.crb == pytest.approx(row.true**2 / m, rel=1e-7)
        assert abs(row.bias - row.true / (m - 1)) < 3 * row.bias_se
    study.save(tmp_path / "study")
    opened = pml.load(tmp_path / "study")
    assert opened.table.equals(study.table)
    assert opened.removals == [REMOVALS, [0] * 9 + [20]]
    np.testing.assert_array_equal(opened.sample(2, 30, 7).time, study.sample(2, 30, 7).time)


def test_the_weibull_bound_is_the_inverse_of_the_expected_hessian():
    def density(j, x):
        """That of the j-th failure of unit exponentials, a sum of exponential spacings."""
        rates = AT_RISK[: j + 1]
        weights = [np.prod([y / (y - r) for y in rates if y != r]) for r in rates]
        return weights @ (rates * np.exp(-rates * x))

    def curvature(x):
        log, units = np.log(x), sum((1 + r) * density(j, x) for j, r in enumerate(REMOVALS))
        return units * x * np.array([[log**2, -log - 1], [-log - 1, 2]])

    hessian = integrate.quad_vec(curvature, 0, np.inf)[0] + 6 * np.array([[1, 1], [1, -1]])
    found = cramer_rao(pml.Weibull, {"alpha": 1.0, "beta": 1.0}, 0.0, REMOVALS).variances / 17
    np.testing.assert_allclose(found, np.linalg.inv(hessian).diagonal(), rtol=1e-6)


@pytest.mark.parametrize("family", ["Weibull", "Mixture(Weibull, LogNormal)"])
def test_the_bound_meets_those_of_complete_and_of_type_1_samples(family):
    family = pml.compose(family)
    values = [2.0, 3.0] if len(family.parameters) == 2 else [0.4, 2.0, 1.0, 1.5, 0.4]
    params = dict(zip(family.parameters, values, strict=True))
    for censoring, removals, tolerance in [(0.0, [0] * 20, 1e-6), (0.2, [0] * 799 + [200], 0.02)]:
        found = cramer_rao(family, params, 0.0, removals).variances
        expected = cramer_rao(family, params, censoring).variances
        assert np.isfinite(expected).all()
        np.testing.assert_allclose(found, expected, rtol=tolerance)


def test_every_method_is_what_fit_gives_and_a_scheme_is_the_same():
    options = {"methods": "all", "replicates": 3, "seed": 2}
    study = pml.simulate("Weibull", WEIBULL, removals=[0] * 11 + [8], **options)
    same = pml.simulate("Weibull", WEIBULL, sizes=20, scheme=pml.Scheme(failures=0.6), **options)
    assert study.table.equals(same.table)
    assert study.table.crb.notna().all()
    for row in study.estimates.query("replicate == 2").itertuples():
        fit = pml.fit(study.sample(1, 20, 2), "Weibull", row.method)
        assert (row.alpha, row.beta) == pytest.approx(tuple(fit.params.values()), rel=1e-4)


def test_a_test_that_may_never_stop_is_refused():
    with pytest.raises(ValueError, match="may never stop"):
        pml.simulate("Cure(Weibull)", WEIBULL | {"cure": 0.5}, removals=REMOVALS)


def test_rounded_times_have_no_bound():
    scheme = pml.Scheme(failures=10, rounding=0.5)
    study = pml.simulate("Weibull", WEIBULL, sizes=20, scheme=scheme, replicates=2, seed=1)
    assert study.table.crb.isna().all()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give sizes, or removals"),
        ({"removals": []}, "removals is empty"),
        ({"removals": [2, -1]}, "a removal must be a whole number"),
        ({"removals": REMOVALS, "sizes": [17, 30]}, "make 17 units, but sizes has 17 and 30"),
        ({"removals": [[0, 4], [4, 0]]}, "both make 6 units"),
        ({"removals": REMOVALS, "censoring": 0.2}, "only one of"),
        ({"removals": REMOVALS, "scheme": pml.Scheme(rounding=1)}, "only one of"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(ValueError, match=message):
        pml.simulate("Weibull", WEIBULL, **options)

"""What is inferred of an experiment, and that its samples follow the law and the scheme."""

import tracemalloc

import numpy as np
import pytest
from scipy import stats

import pmlindley as pml
from pmlindley.experiments.experiment import Experiment
from pmlindley.model.records import Records

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

LAW, N = stats.weibull_min(2, scale=10), 200
TIMES = LAW.rvs(N, random_state=1)
RNG = np.random.default_rng(2)
ARM, FOLLOW_UP = np.arange(N) % 2, RNG.uniform(2, 20, N)
VISITS = RNG.uniform(1, 4, (N, 7)).cumsum(axis=1)


def until(limit, times=TIMES, **options):
    return pml.Lifetimes(np.minimum(times, limit), times <= limit, **options)


def inspected(looks, **options):
    before = looks < TIMES[:, None]
    lower, upper = np.where(before, looks, 0).max(1), np.where(before, np.inf, looks).min(1)
    return pml.Lifetimes.from_intervals(lower, upper, **options)


def samples(data, count=1, formula=None, scheme=None):
    """Draw from LAW, whatever the data are."""
    fixed = {"alpha": 2, "beta": 10} | ({formula: 0} if formula else {})
    fit, rng = pml.fit(data, "Weibull", formula=formula, fixed=fixed), np.random.default_rng(0)
    experiment = Experiment.of([fit._model], data, scheme)
    return experiment.words, [experiment.draw(fit._values, rng) for _ in range(count)]


GRIDS = np.where(ARM[:, None], [3.0, 7, 12], [5.0, 9, 15])
DETECTED = pml.Lifetimes.from_intervals(np.where(TIMES < 5, 0, TIMES), np.maximum(TIMES, 5))
LIMITS = np.where(ARM, 4, 7)
CASES = {
    "no censoring": pml.Lifetimes(TIMES),
    "a fixed end at 9 (Type I)": until(9),
    "a stop at failure 80 (Type II)": until(np.sort(TIMES)[79]),
    "progressive removals at 3 failures": pml.Lifetimes.progressive(
        np.sort(TIMES)[:140], np.bincount([5, 50, 139], [10, 20, 30]).astype(int)
    ),
    "random censoring": until(FOLLOW_UP),
    "random censoring; each unit keeps": until(FOLLOW_UP, entry=np.minimum(TIMES, FOLLOW_UP) / 3),
    "no censoring; each unit keeps": pml.Lifetimes(TIMES, cutoff=TIMES + FOLLOW_UP),
    "a fixed end at 9 (Type I), with inspections every 3": inspected(np.array([3.0, 6, 9])),
    "a fixed end at 14 (Type I), with 3 common inspections": inspected(np.array([2.0, 9, 14])),
    "one inspection of each unit": inspected(FOLLOW_UP[:, None]),
    "random censoring, with intervals drawn from those seen": inspected(VISITS),
    "no censoring, with intervals drawn from those seen, or exact": DETECTED,
    "no censoring, with intervals": pml.Lifetimes.from_intervals(
        np.where(TIMES < LIMITS, 0, TIMES), np.maximum(TIMES, LIMITS)
    ),
}


@pytest.mark.parametrize("words", CASES)
def test_the_scheme_is_inferred_and_leaves_the_estimate_unbiased(words):
    found, drawn = samples(CASES[words], 100)
    assert found.startswith(words)
    assert {each.n for each in drawn} == {N}
    # The likelihood is that of the law only if the scheme says nothing about the lifetimes.
    pooled = Records.merged(drawn).lifetimes()
    fit = pml.fit(pooled, "Weibull")
    for name, truth in {"alpha": 2, "beta": 10}.items():
        assert fit.params[name] == pytest.approx(truth, abs=3.5 * fit.se[name])
    if "progressive" not in words:
        for kind in ("is_exact", "is_right"):
            share = getattr(pooled, kind) @ pooled.weights / pooled.n
            assert share == pytest.approx(getattr(CASES[words], kind).mean(), abs=0.07)


@pytest.mark.parametrize("formula", [None, "arm"])
def test_removals_give_the_order_statistics_of_a_progressive_test(formula):
    time, event, counts = [1, 1, 2, 3, 3], [1, 0, 1, 1, 0], [1, 4, 1, 1, 3]
    data = pml.Lifetimes(time, event, weights=counts, covariates={"arm": [0, 1, 0, 1, 0]})
    drawn = samples(data, 1500, formula)[1]
    failures = np.array([np.sort(each.lower[each.is_exact]) for each in drawn])
    assert (-LAW.logsf(failures)).mean(axis=0) == pytest.approx(
        np.cumsum([0.1, 0.2, 0.25]), rel=0.07
    )
    assert drawn[0].counts[drawn[0].is_right & (drawn[0].lower == failures[0, 0])].sum() == 4


@pytest.mark.parametrize(
    ("times", "words", "step", "offset"),
    [
        (TIMES.round().clip(1), "rounded to 1", 1, 0),
        (TIMES.round(1), "rounded to 0.1", 0.1, 0),
        (TIMES // 2 * 2 + 1, "rounded to 2", 2, 1),
        ((np.ceil(TIMES * 12) / 12).round(4), "rounded to 0.08333", 1 / 12, 0),
    ],
)
def test_rounding_is_repeated(times, words, step, offset):
    found, (drawn,) = samples(pml.Lifetimes(times))
    assert found.endswith(words)
    steps = (drawn.lower - offset) / step
    assert steps == pytest.approx(steps.round(), abs=0.01)


def test_groups_with_their_own_ends_or_grids_are_found():
    columns = {"arm": ARM, "x": RNG.normal(size=N)}
    words, (drawn,) = samples(until(np.where(ARM, 4, 12), covariates=columns), formula="arm")
    assert words.startswith("for each arm by itself, a fixed end at 12")
    assert set(
        zip(drawn.covariates[drawn.is_right, 0], drawn.lower[drawn.is_right], strict=True)
    ) == {
        (-0.5, 12),
        (0.5, 4),
    }
    assert "3 common" in samples(inspected(GRIDS, covariates=columns), formula="arm")[0]
    by_date = until(8 + 3 * columns["x"].clip(-2, 2), covariates=columns)
    assert samples(by_date, formula="x")[0].startswith("for each x")
    assert samples(until(FOLLOW_UP, covariates=columns), formula="x")[0] == "random censoring"


def test_a_user_may_name_another_scheme():
    data = until(9, covariates={"arm": ARM})
    failures = np.count_nonzero(data.event)
    assert {x.counts[x.is_exact].sum() for x in samples(data, 5, scheme="type2")[1]} == {failures}
    words, (drawn,) = samples(data, scheme=pml.Scheme(end=[4, 6], rounding=2))
    assert words == "random censoring, with times rounded to 2"
    assert set(drawn.lower) == {2, 4, 6}
    assert samples(data, scheme=pml.Scheme(failures=0.1, by="arm"))[1][0].is_exact.sum() == 20
    fit = pml.fit(data, "Weibull")
    ends = fit.confint("bootstrap", replicates=400, seed=1, scheme="units")
    assert ends.attrs["scheme"] == "whole units resampled"
    assert ends.to_numpy() == pytest.approx(fit.confint().to_numpy(), rel=0.06)


@pytest.mark.parametrize(
    ("scheme", "cause"),
    [
        ("type3", "unknown scheme 'type3'"),
        (3, "must be a pml.Scheme"),
        ({"end": -1}, "end must hold times"),
        ({"end": 3, "failures": 4}, "belongs to"),
        ({"failures": 500}, "stops at failure 500, but there are 200"),
        ({"removals": [1, 2]}, "makes 5 units, but there are 200"),
        ({"inspections": [1, 2]}, "the data have exact times"),
        ({"by": "lot"}, "'lot', which is not a covariate"),
        ("units", "cannot test it"),
    ],
    ids=str,
)
def test_a_bad_scheme_is_refused(scheme, cause):
    with pytest.raises(ValueError, match=cause):
        scheme = pml.Scheme(**scheme) if isinstance(scheme, dict) else scheme
        pml.fit(until(9), "Weibull").gof(bootstrap=9, scheme=scheme)


COUNTS = np.round(1e7 * np.diff(LAW.cdf([0, 1, 2, 3, 4, 5, 6, np.inf])))


@pytest.mark.parametrize(
    "fleet",
    [
        pml.Lifetimes.from_intervals(np.arange(7), [1, 2, 3, 4, 5, 6, np.inf], weights=COUNTS),
        pml.Lifetimes([1, 2, 3, 4, 5, 6, 6], [1] * 6 + [0], weights=COUNTS),
        pml.Lifetimes([1, 2, 3, 3, 4, 5, 6], [1, 1, 1, 0, 1, 1, 0], weights=COUNTS),
        pml.Lifetimes.progressive([1.2, 2.1, 3.3, 4.1, 5.7], [0, 0, 4_000_000, 0, 6_000_000]),
    ],
    ids=["inspected", "rounded", "withdrawn", "progressive"],
)
@pytest.mark.filterwarnings("ignore::pmlindley.InferenceWarning")
def test_counts_stay_counts(fleet):
    fit = pml.fit(fleet, "Weibull")
    fit.gof(bootstrap=2, seed=1)
    tracemalloc.start()
    fit.gof(bootstrap=19, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10e6


def test_a_study_runs_under_a_scheme_and_keeps_it(tmp_path):
    options = {"sizes": 20, "replicates": 2000, "seed": 1, "scheme": pml.Scheme(failures=0.5)}
    study = pml.simulate("Exponential", {"lam": 2}, **options, checkpoint=tmp_path / "kept")
    # The rate is 10 over a gamma variable, as in a complete sample of 10.
    assert study.table["mean"][0] == pytest.approx(2 * 10 / 9, abs=3 * study.table["bias_se"][0])
    study.save(tmp_path / "study")
    back = pml.load(tmp_path / "study")
    assert back.scheme == study.scheme
    rate = pml.fit(back.sample(1, 20, 7), "Exponential").params["lam"]
    assert rate == pytest.approx(study.estimates["lam"].iloc[6])
    with pytest.raises(ValueError, match="another design: it has scheme"):
        pml.simulate(
            "Exponential", {"lam": 2}, **options | {"scheme": None}, checkpoint=tmp_path / "kept"
        )
    with pytest.raises(ValueError, match="type1 needs end"):
        pml.simulate("Exponential", {"lam": 2}, sizes=20, scheme="type1")

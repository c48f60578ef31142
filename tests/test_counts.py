"""An absurd count is refused before any work, by its name."""

import pytest

import pmlindley as pml

GLASS, HUGE = pml.datasets.load("glass_fibres"), 10**9


def simulate(**options):
    return pml.simulate("Exponential", {"lam": 1}, **{"sizes": 10} | options)


def fit():
    return pml.fit(GLASS, "Weibull")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: simulate(replicates=HUGE), "replicates must be at most 100,000,000, not 1,000,"),
        (lambda: simulate(sizes=[10, HUGE]), "sizes must be at most"),
        (lambda: simulate(sizes=range(2, HUGE)), "sizes may list at most"),
        (lambda: simulate(replicates=10**8, methods="all"), "makes 700,000,000 fits"),
        (lambda: simulate(n_jobs=HUGE), "n_jobs must be at most"),
        (lambda: fit().confint("bootstrap", replicates=HUGE), "replicates must be at most"),
        (lambda: fit().predict(kind="bootstrap", replicates=HUGE), "replicates must be at most"),
        (lambda: fit().gof(bootstrap=HUGE), "bootstrap must be at most"),
        (lambda: pml.sample(GLASS, "Weibull", draws=HUGE), "draws must be at most"),
        (lambda: pml.sample(GLASS, "Weibull", tune=HUGE), "tune must be at most"),
        (lambda: pml.compare(GLASS, chains=HUGE), "chains must be at most"),
        (lambda: pml.prior_predictive(GLASS, "Weibull", draws=HUGE), "draws must be at most"),
    ],
)
def test_an_absurd_count_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_seed_has_no_limit():
    assert simulate(replicates=2, seed=10**30).seed == 10**30

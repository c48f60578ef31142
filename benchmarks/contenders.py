"""Both sides of each comparison in peers.py. Imports are local, so that cold starts are fair."""

import itertools
import time
from pathlib import Path

import numpy as np

TRUTH = {"lam": 0.75, "theta": 0.5, "delta": 0.5, "tau": 0.75}  # Al-Babtain et al. (2021), set 1


def glass_fibres():
    folder = Path(__file__).parent.parent / "pmlindley/data/samples"
    return np.loadtxt(folder / "glass_fibres.csv", skiprows=1)


def plain_logpdf(x, lam, theta, delta, tau, maths=np):
    """The WMOPowerLindley log density, as one would type it from the paper."""
    y = x**tau
    sf = (1 + delta * y / (1 + delta)) * maths.exp(-delta * y)
    pdf = tau * delta**2 / (1 + delta) * (1 + y) * y / x * maths.exp(-delta * y)
    w = maths.log(1 + (1 - sf) / (lam * sf))
    return (
        maths.log(theta * pdf / (sf * (1 - (1 - lam) * sf))) + (theta - 1) * maths.log(w) - w**theta
    )


def plain_objective(log_params, x):
    value = -plain_logpdf(x, *np.exp(log_params)).sum()
    return value if np.isfinite(value) else 1e10


def our_global_fit(seed):
    import pmlindley as pml

    return pml.fit(GLASS, "WMOPowerLindley").objective


def differential_evolution_fit(seed):
    from scipy.optimize import differential_evolution

    return differential_evolution(plain_objective, [(-8, 8)] * 4, (GLASS,), tol=1e-6, rng=seed).fun


def global_fit():
    seeds = itertools.count()
    peers = {"differential_evolution": lambda: differential_evolution_fit(next(seeds))}
    return lambda: our_global_fit(0), peers


def replicates():
    """Both sides fit the same samples, and return their mean -log L."""
    from scipy.optimize import minimize

    import pmlindley as pml
    from pmlindley.estimation.problem import LifetimeProblem
    from pmlindley.estimation.search.constraints import Constraints
    from pmlindley.estimation.search.multistart import search_from
    from pmlindley.estimation.verdict.judgement import judge
    from pmlindley.model.model import Model
    from pmlindley.model.records import Records

    samples = pml.WMOPowerLindley.freeze(**TRUTH).rvs((1000, 200), seed=0)
    model = Model(pml.WMOPowerLindley)

    def ours():
        # What `simulate(start="truth")` does with its samples, verdicts included.
        records = [Records.of_times(x, np.zeros(len(x), dtype=bool)) for x in samples]
        problem = LifetimeProblem(model, records, "mle", Constraints())
        found = search_from(
            problem, np.tile(problem.coordinates.locate(TRUTH), (len(samples), 1, 1))
        )
        return judge(problem, found.points[:, 0], np.arange(1000), found.only_spikes).values.mean()

    def theirs():
        start = np.log(list(TRUTH.values()))
        return np.mean([minimize(plain_objective, start, (x,), "Nelder-Mead").fun for x in samples])

    return ours, {"Nelder-Mead": theirs}


def weibull(rows):
    """Each side goes from plain arrays to its estimates, and returns its -log L."""
    import lifelines
    import surpyval
    from reliability.Fitters import Fit_Weibull_2P
    from scipy import stats

    import pmlindley as pml

    rng = np.random.default_rng(0)
    failure, limit = 10 * rng.weibull(1.5, rows), rng.uniform(0, 30, rows)
    x, seen = np.minimum(failure, limit), failure <= limit

    def by_scipy():
        shape, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(x, ~seen), floc=0)
        z = (x / scale) ** shape
        return z.sum() - np.log(shape * z[seen] / x[seen]).sum()

    def by_reliability():
        quiet = {"show_probability_plot": False, "print_results": False}
        return -Fit_Weibull_2P(failures=x[seen], right_censored=x[~seen], **quiet).loglik

    peers = {
        "SciPy": by_scipy,
        "surpyval": lambda: surpyval.Weibull.fit(x, c=(~seen).astype(int)).neg_ll(),
        "lifelines": lambda: -lifelines.WeibullFitter().fit(x, seen).log_likelihood_,
    }
    extra = {"reliability": by_reliability} if rows <= 1000 else {}
    return lambda: pml.fit(pml.Lifetimes(x, seen), "Weibull").objective, peers | extra


def new_models():
    """Name each of four reference fits. Each side starts from arrays, and returns its -log L."""
    import pandas as pd
    import surpyval

    import pmlindley as pml

    def arrays(name):
        data = pml.datasets.load(name)
        return data.lower, data.event.astype(bool), data.covariates

    def ours(x, seen, frame, family, formula=None):
        covariates = frame if formula else None
        return pml.fit(pml.Lifetimes(x, seen, covariates=covariates), family, formula=formula)

    def theirs(fitter, x, seen, *design, **options):
        return fitter.fit(x, *design, c=(~seen).astype(int), **options).neg_ll()

    colon, lung = arrays("colon_recurrence"), arrays("lung_cancer")
    table = pd.read_csv(Path(__file__).parent.parent / "tests/model/samples/kidney.csv")
    kidney = table.time.to_numpy(float), table.event.to_numpy(bool), table[["id", "age", "female"]]
    cure, frailty = "cure ~ lev + lev5fu + node4", "hazard ~ age + female + (1 | id)"
    arms, patients = colon[2].to_numpy(float), table[["age", "female"]].to_numpy(float)
    cured, frail = surpyval.WeibullMixtureCure, surpyval.Frailty(surpyval.Weibull, "lognormal")
    knots = np.log(ours(*lung, "Spline2").family.knots)
    cases = {
        "GeneralizedGamma on colon_recurrence": (
            lambda: ours(*colon, "GeneralizedGamma").objective,
            lambda: theirs(surpyval.GeneralizedGamma, *colon[:2]),
        ),
        "Spline2 on lung_cancer": (
            lambda: ours(*lung, "Spline2").objective,
            lambda: theirs(surpyval.RoystonParmar, *lung[:2], knots=knots),
        ),
        "Cure(Weibull) on colon_recurrence, three covariates": (
            lambda: ours(*colon, "Cure(Weibull)", cure).objective,
            lambda: theirs(cured, *colon[:2], arms, covariates={"lfp_p": [0, 1, 2]}),
        ),
        "Weibull with frailty on the kidney data": (
            lambda: ours(*kidney, "Weibull", frailty).objective,
            lambda: theirs(frail, *kidney[:2], patients, groups=table.id.to_numpy()),
        ),
    }
    return {name: (own, {"surpyval": peer}) for name, (own, peer) in cases.items()}


def density():
    """The summed WMOPowerLindley log density and its four derivatives; a millisecond is 1 ns."""
    import pytensor
    import pytensor.tensor as pt

    import pmlindley as pml
    from pmlindley.laws.law import evaluate
    from pmlindley.native.kernel import Columns, Kernel

    log_x, values = pt.dvector(), {name: pt.dscalar() for name in TRUTH}
    total = evaluate(pml.WMOPowerLindley._law, log_x, values).log_density().sum()
    inputs = list(values.values())
    outputs = [total, *pytensor.grad(total, inputs)]
    kernel = Kernel(inputs, [log_x], [total], differentiate=[total])
    function = pytensor.function([log_x, *inputs], outputs, mode="NUMBA", trust_input=True)
    data = np.log(pml.WMOPowerLindley.freeze(**TRUTH).rvs(1_000_000, seed=0))
    columns, point = Columns([data]), [np.array(value) for value in TRUTH.values()]
    peers = {"PyTensor's Numba backend": lambda: float(function(data, *point)[0])}
    return lambda: kernel([point], columns)[0, 0], peers


def _health(start, idata):
    import arviz as az

    seconds = time.perf_counter() - start
    ess = min(float(az.ess(idata.posterior[name].values)) for name in TRUTH)
    return seconds, ess, int(idata.sample_stats["diverging"].sum())


def our_posterior(seed):
    import nutpie  # noqa: F401

    from pmlindley import sample

    start = time.perf_counter()
    return _health(start, sample(GLASS, "WMOPowerLindley", seed=seed, cores=1).idata)


def custom_dist_posterior(seed):
    import nutpie
    import pymc as pm

    start = time.perf_counter()
    with pm.Model() as model:
        params = [pm.LogNormal(name, 0, 3 if name == "lam" else 1.5) for name in TRUTH]
        pm.CustomDist("x", *params, logp=lambda *a: plain_logpdf(*a, maths=pm.math), observed=GLASS)
    options = {"draws": 1000, "tune": 500, "chains": 4, "target_accept": 0.95, "cores": 1}
    compiled = nutpie.compile_pymc_model(model)
    return _health(start, nutpie.sample(compiled, seed=seed, progress_bar=False, **options))


GLASS = glass_fibres()

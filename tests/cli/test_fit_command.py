import csv
import io
import math

import pytest
from scipy import stats

import pmlindley as pml

WEIBULL = "fit glass_fibres --family Weibull"


def test_exponential_against_its_closed_form(run_json):
    (model,) = run_json("fit - --family exponential --level 0.9", input="1\n2\n3\n10\n")["models"]
    ((name, rate),) = model["params"].items()
    assert (model["method"], rate, model["se"][name]) == (
        "mle",
        pytest.approx(0.25),
        pytest.approx(0.125, rel=1e-4),
    )
    assert model["upper"][name] == pytest.approx(0.25 * math.exp(stats.norm.ppf(0.95) / 2), 1e-4)


def test_all_seven_side_by_side(run, run_json):
    models = run_json(f"{WEIBULL} --method all")["models"]
    assert [x["method"] for x in models] == ["mle", "mps", "ls", "wls", "cvm", "ad", "rtad"]
    assert all(x.keys() == models[0].keys() for x in models)
    assert models[2]["se"] == {"alpha": None, "beta": None}
    text = run(f"{WEIBULL} --method all").stdout
    assert all(f"{x['params']['alpha']:.5g}" in text for x in models)


def test_all_lists_a_method_that_the_data_rule_out(run, run_json):
    command = "fit turbine_wheels --family Weibull --method"
    mle, *others = run_json(f"{command} all")["models"]
    assert mle["status"] == "converged"
    assert all("interval-censored" in x["message"] and x["aic"] is None for x in others)
    assert "interval-censored" in run(f"{command} mle,ls", code=2).stderr


def test_a_parameter_called_k_does_not_hide_the_count(run):
    """The estimate is from studies/paper_targets.csv."""
    text = run("fit glass_fibres --family OLLLindley --format csv").stdout
    (row,) = csv.DictReader(io.StringIO(text))
    assert (row["k"], float(row["estimate_k"])) == ("2", pytest.approx(5.137, abs=1e-3))


def test_fixed_bounds_start_and_save(run_json):
    command = f"{WEIBULL} --fixed alpha=5 --bounds beta=2: --start beta=3 --save a.json"
    (model,) = run_json(command)["models"]
    assert model["params"] == pytest.approx({"alpha": 5, "beta": 2})
    assert (model["k"], model["status"]) == (1, "boundary")
    assert pml.load("a.json").params == model["params"]


def test_regression_matches_survreg(run_json):
    (model,) = run_json("fit lung_cancer --family Weibull --formula 'age + sex'")["models"]
    assert model["loglik"] == pytest.approx(-1147.054, abs=1e-3)


@pytest.mark.parametrize("kind", ["profile", "bootstrap --replicates 50"])
def test_intervals_are_the_librarys(run_json, kind):
    (model,) = run_json(f"{WEIBULL} --interval {kind} --level 0.8 --seed 3")["models"]
    fit = pml.fit(pml.datasets.load("glass_fibres"), "Weibull")
    ends = fit.confint(kind.split()[0], level=0.8, replicates=50, seed=3)
    assert {x: model[x] for x in ends} == ends.to_dict()


def test_bayes(run, run_json):
    command = f"{WEIBULL} --bayes --draws 200 --chains 2 --seed 1"
    text = run(command).stdout
    assert all(x in text for x in ("B10 life", "alpha ~ ", "400 draws", "R-hat"))
    assert max(map(len, text.splitlines())) <= 80
    mle, mps = run_json(f"{command} --fixed alpha=5 --method mps")["models"]
    assert mle["versus_mle"]["alpha"]["median"] == mps["params"]["alpha"] == 5
    assert mle["versus_mle"]["beta"]["median"] == pytest.approx(mle["params"]["beta"], rel=0.02)
    assert mle["elpd_loo"] == pytest.approx(-mle["aic"] / 2, abs=1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--method mom", "unknown method"),
        ("--method all --fixed gamma=1", "no parameter 'gamma'"),
        ("--fixed alpha", "NAME=NUMBER"),
        ("--fixed alpha=1 --fixed alpha=2", "twice"),
        ("--fixed alpha=-1", "outside its domain"),
        ("--fixed alpha=1 --start alpha=2", "no effect"),
        ("--bounds alpha=1", "NAME=LOWER:UPPER"),
        ("--chains 2", "without --bayes"),
        ("--bayes --bounds alpha=1:2", "no effect"),
        ("--replicates 10", "no effect"),
        ("--level 95", "between 0 and 1"),
        ("--level nan", "between 0 and 1"),
        ("--method ls --interval wald", "bootstrap"),
        ("--method all --save a.json", "one --method"),
    ],
)
def test_bad_options(run, options, message):
    result = run(f"{WEIBULL} {options}", code=2)
    assert message in result.stderr and not result.stdout


def test_a_fleet_gets_its_posterior_and_loo(run_json):
    rows = "hours,status,count\n100,F,2\n200,F,3\n300,F,5\n400,S,700000\n"
    (model,) = run_json("fit - --family Weibull --bayes --seed 1", input=rows)["models"]
    assert model["diagnostics"]["ok"]
    assert model["elpd_loo"] == pytest.approx(-model["aic"] / 2, abs=0.8)


def test_a_test_with_no_failures_gets_its_bound(run):
    command = "fit - --family Weibull --fixed alpha=2"
    printed = run(command, input="hours,status,count\n1000,S,10\n").stdout
    assert "beta is at least 1827" in " ".join(printed.split())

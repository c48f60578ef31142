import csv
import io
from pathlib import Path

import pytest

import pmlindley as pml

WEIBULL = "predict lung_cancer --family Weibull"


def estimates(document):
    return [row["estimate"] for row in document["predictions"]]


def test_survregs_predictions(run_json):
    document = run_json(f"{WEIBULL} --at 730 --given 365 --ahead 100")
    assert estimates(document) == pytest.approx([0.286987, 16.5659], rel=1e-5)
    assert [row["quantity"] for row in document["predictions"]] == ["survival", "failures"]
    ask = "--formula sex --at 365 --quantity restricted_mean --set sex=female --versus sex=male"
    assert estimates(run_json(f"{WEIBULL} {ask}")) == pytest.approx([39.898], abs=1e-3)
    averaged = run_json(f"{WEIBULL} --formula age+sex --at 365 --average")
    assert estimates(averaged) == pytest.approx([0.433987], abs=1e-6)


@pytest.mark.parametrize("output_format", ["table", "csv", "markdown", "latex"])
def test_every_format_marks_extrapolation(run, output_format):
    ask = f"{WEIBULL} --formula age --at 100,5000 --format {output_format} --set age="
    for age, marks in [(60, 1), (120, 2)]:
        text = run(f"{ask}{age}").stdout
        assert "extrapolated" in text
        assert text.count("True" if output_format == "csv" else "yes") == marks


def test_a_saved_comparison_answers_as_its_data_do(run, run_json):
    families = "--families Weibull,Gamma,LogNormal"
    compared = run_json(f"compare lung_cancer {families} --no-bayes --save saved")
    ask = "--quantiles 0.1,0.5"
    saved, fresh = (run_json(f"predict {x} {ask}") for x in ("saved", f"lung_cancer {families}"))
    assert saved == fresh
    assert saved["weights"] == compared["average"]["weights"]
    lives = {x["probability"]: x["estimate"] for x in compared["average"]["lives"]}
    assert estimates(saved) == [lives[0.1], lives[0.5]]
    alone = run_json(f"predict saved --family weibull {ask}")
    assert estimates(alone) == pytest.approx(estimates(run_json(f"{WEIBULL} {ask}")))
    assert "no effect on a saved" in run("predict saved --formula age", code=2).stderr
    assert "holds none" in run("predict saved --bayes", code=2).stderr


def test_a_saved_posterior_answers(run, run_json):
    post = pml.sample(pml.datasets.load("lung_cancer"), "Weibull", seed=1)
    post.save("post.zip")
    document = run_json("predict post.zip --quantity mean --level 0.8")
    assert document["bayes"]
    assert document["predictions"][0]["upper"] == post.predict("mean", level=0.8)["upper"][0]
    shortest = run_json("predict post.zip --at 1500 --interval hdi")["predictions"][0]
    assert shortest["upper"] == post.predict("survival", 1500, interval="hdi")["upper"][0]
    assert not run_json("predict post.zip --no-bayes")["bayes"]


def test_a_covariate_may_have_the_name_of_a_column(run):
    rows = "".join(f"{1 + i % 7 + i % 2},{i % 5 != 0:d},{i % 2},={i % 3}\n" for i in range(40))
    Path("pumps.csv").write_text("hours,failed,running,quantity\n" + rows)
    ask = "--time hours --event failed --formula running+quantity --set running=1,quantity==2"
    text = run(f"predict pumps.csv --family Weibull {ask} --at 3 --ahead 1 --format csv").stdout
    survival, failures = csv.DictReader(io.StringIO(text))
    assert (survival["covariate_running"], survival["covariate_quantity"]) == ("1.0", "'=2")
    assert (failures["quantity"], failures["running"]) == ("failures", "8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--at soon", "not numbers"),
        ("--at -1", "--at takes times"),
        ("--quantiles 10", "between 0 and 1"),
        ("--quantity odds", "unknown --quantity"),
        ("--set age=60", "without --formula"),
        ("--formula age --set weight=60", "not one of the covariates"),
        ("--formula age --set age=old", "has values such as"),
        ("--formula age --set age=60,sex=male", "sex is not in the formula"),
        ("--formula age+sex --set age=60", "--average"),
        ("--formula age --versus age=60", "needs --set"),
        ("--interval hdi", "needs a posterior"),
        ("--ratio", "without --versus"),
        ("--ahead 10 --given 5", "on a forecast"),
        ("--draws 100", "without --bayes"),
        ("--families Gamma", "with --family"),
        ("--quantity incidence", "needs --of-cause"),
    ],
)
def test_bad_options_exit_2(run, options, message):
    assert message in run(f"{WEIBULL} {options}", code=2).stderr

"""Files with a column of failure modes."""

import io

import pytest

import pmlindley as pml


def read(text, **options):
    return pml.read_lifetimes(io.StringIO(text.replace("/", "\n") + "\n"), **options)


@pytest.mark.parametrize(
    ("text", "options", "causes"),
    [
        (
            "hours,Failure Mode/1,Seal/2,shaft/3,Censored/4,seal ",
            {},
            ["Seal", "shaft", None, "Seal"],
        ),
        ("hours,mode/1,seal/2,shaft/3,suspended/4,unknown", {}, ["seal", "shaft", None, None]),
        ("time,cause/1,seal/2,Seal./3,Censored./4,ｓｅａｌ", {}, ["seal", "seal", None, "seal"]),
        ("time,cause/1,2/2,10/3,0/4,2.0", {}, [2, 10, None, 2]),
        ("time,cause/1,a/2,b/3,/4,a", {}, ["a", "b", None, "a"]),
        ("time,event,cause/1,1,a/2,1,b/3,0,/4,1,", {}, ["a", "b", None, None]),
        ("time,status/1,1/2,2/3,0/4,1", {"cause": "status"}, [1, 2, None, 1]),
    ],
)
def test_modes_and_the_censored_unit_are_read(text, options, causes):
    data = read(text, **options)
    assert (data.cause.tolist(), data.is_right.tolist()) == (causes, [False, False, True, False])
    assert pml.read_lifetimes(data.to_frame()).cause.tolist() == causes


def test_a_column_that_may_be_wanted_in_a_formula_stays_a_covariate():
    every_unit = read("time,cause/1,a/2,b/3,a")
    assert (every_unit.causes, [*every_unit.covariates]) == (("a", "b"), ["cause"])
    survivors_too = read("time,event,cause/1,1,a/2,1,b/3,0,a")
    assert (survivors_too.causes, [*survivors_too.covariates]) == ((), ["cause"])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("time,event,why/1,1,a/2,0,b", {"cause": "why"}, "censored unit has a cause in line 3"),
        ("time,event,cause/1,1,a/2,1,b/3,1,censored/4,0,", {}, "its cause says that it has not"),
        ("time,status/1,1/2,2/3,0", {}, "modes of failure, cause="),
    ],
)
def test_contradictions_are_refused(text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)

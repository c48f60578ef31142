import subprocess
import sys

import pytest

from pmlindley import datasets


@pytest.mark.parametrize("name", datasets.names())
def test_each_data_set_matches_its_description(name):
    data, info = datasets.load(name), datasets.info(name)
    assert (data.name, data.n, data.unit) == (name, info.n, info.unit)


def test_censoring_and_covariates():
    lung = datasets.load("Lung_Cancer")
    assert lung.event.sum() == 165
    assert lung.covariates.isna().sum().to_dict() == {"age": 0, "sex": 0, "institution": 1}
    assert datasets.load("turbine_wheels").describe() == (
        "432 units: 326 right censored, 106 left censored"
    )


def test_an_unknown_name_gets_the_nearest():
    with pytest.raises(ValueError, match="Did you mean glass_fibres"):
        datasets.load("glass_fibers")


def test_listing_does_not_import_pandas():
    code = (
        "import sys; from pmlindley import datasets; "
        "[datasets.info(name) for name in datasets.names()]; sys.exit('pandas' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

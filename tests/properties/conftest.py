import warnings

import pytest


@pytest.fixture(autouse=True)
def no_floating_point_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield

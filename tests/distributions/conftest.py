import pytensor
import pytest
from pytensor.compile.mode import Mode


@pytest.fixture
def uncompiled():
    """Run graphs in Python, unoptimised: what is under test does not depend on the backend."""
    mode = Mode(linker="py", optimizer="minimum_compile")
    with pytensor.config.change_flags(mode=mode, cxx=""):
        yield

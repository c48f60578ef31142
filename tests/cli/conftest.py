import json
import shlex

import pytest
from click.testing import CliRunner

from pmlindley.cli import main


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Run a command in an empty folder, on 80 columns, and check its exit code."""
    monkeypatch.chdir(tmp_path)

    def run(command, code=0, columns=80, **options):
        environment = {"COLUMNS": str(columns)}
        result = CliRunner().invoke(
            main, shlex.split(command), env=environment, catch_exceptions=False, **options
        )
        assert result.exit_code == code, result.output
        return result

    return run


@pytest.fixture
def run_json(run):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return lambda command, **options: json.loads(
        run(f"{command} --format json", **options).stdout, parse_constant=refuse
    )

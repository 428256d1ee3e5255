import json

import pytest
from click.testing import CliRunner
from helpers import CASES
from hypothesis import settings

from lotlead.cli.app import lotlead
from lotlead.data import example_shop, read_shop
from lotlead.solvers import optimize

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def small():
    return example_shop("small")


@pytest.fixture(scope="session")
def factory():
    return example_shop("factory")


@pytest.fixture(scope="session")
def cell():
    return read_shop(CASES / "cell")


@pytest.fixture(scope="session")
def cell_plan(cell):
    return optimize(cell)


@pytest.fixture(scope="session")
def factory_plan(factory):
    return optimize(factory)


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs a command in an empty folder and checks its exit status. With --json it returns the document."""
    monkeypatch.chdir(tmp_path)

    def invoke(*arguments, status=0):
        result = CliRunner().invoke(lotlead, list(map(str, arguments)), catch_exceptions=False)
        assert result.exit_code == status, result.output
        assert "Traceback" not in result.output
        return json.loads(result.stdout) if "--json" in arguments and status == 0 else result

    return invoke

import gc
import json
import os

# Before NumPy loads: test processes that each start a BLAS thread a core only hinder each other.
os.environ.update(dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1"))

import pytest
from click.testing import CliRunner
from helpers import CASES
from hypothesis import settings

from lotlead.cli.app import lotlead
from lotlead.data import example_shop, read_shop
from lotlead.solvers import optimize

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Searching all that was imported for garbage, again and again, would take a tenth of the time."""
    gc.freeze()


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

"""A fixture for files that solve often with POUNCE. Importing it puts it to use."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def quick_pounce(monkeypatch):
    """Puts the wheel's binary on PATH: the launcher that pip installs takes longer to start than a solve takes."""
    monkeypatch.setenv("PATH", str(Path(find_spec("pounce").origin).with_name("bin")), prepend=os.pathsep)

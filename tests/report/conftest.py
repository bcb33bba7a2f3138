import runpy
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def make_run():
    """The tally tests' builder of a results folder."""
    return runpy.run_path(str(Path(__file__).parents[1] / "tally" / "conftest.py"))["build_run"]

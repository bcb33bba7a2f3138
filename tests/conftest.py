import gc
import os
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings
from made_up import make_up
from small_study import SmallStudy

from anchorrep.helpers import garbage

MEMORY = "/dev/shm"
ROOM_FOR_FILES = 4e9  # bytes

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
garbage.collect_seldom()


def pytest_configure():
    """Keep the temporary files in memory, if there is room. On a disk, each result waits for its fsync."""
    if "TMPDIR" in os.environ or not os.access(MEMORY, os.W_OK):
        return
    status = os.statvfs(MEMORY)
    if status.f_bavail * status.f_frsize > ROOM_FOR_FILES and not status.f_flag & os.ST_NOEXEC:
        os.environ.setdefault("PYTEST_DEBUG_TEMPROOT", MEMORY)


def pytest_collection_modifyitems(items):
    """The workflow's tests go first and so to one worker, or each would build their costly fixtures."""
    items.sort(key=lambda item: item.path.parent.name != "pipeline")


def pytest_collection_finish():
    gc.freeze()  # the libraries and the tests stay to the end, so no collection need look through them


@pytest.fixture(scope="session")
def repo():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared(repo):
    """The folder of public data and expected results, which lies beside the checkout."""
    folder = repo.parent / "shared"
    if not ((folder / "data").is_dir() and (folder / "reference").is_dir()):
        reason = f"the public test data are not in {folder}"
        if os.environ.get("CI"):
            pytest.fail(reason)
        pytest.skip(reason)
    return folder


@pytest.fixture(scope="session")
def make_run():
    return make_up


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return SmallStudy()


@pytest.fixture(scope="session")
def studies(repo):
    """The calibration benchmark's made-up studies."""
    return SimpleNamespace(**runpy.run_path(str(repo / "benchmarks/network_studies.py"), run_name=__name__))


@pytest.fixture(scope="session")
def make_tumours(repo):
    """The class of the regional benchmark's made-up studies."""
    return runpy.run_path(str(repo / "benchmarks/regional_studies.py"), run_name=__name__)["Tumours"]

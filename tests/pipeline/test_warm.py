"""Local jobs as forks of one server. The kills are in test_faults.py."""

import os
import subprocess
import sys
import tempfile
from types import SimpleNamespace

import psutil
import pytest

from anchorrep.config import Config
from anchorrep.pipeline import job, warm
from anchorrep.pipeline.wiring import Wiring
from anchorrep.store.documents import write_document

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="jobs are forked on Linux only")


@pytest.fixture
def failing_job(python, tmp_path, monkeypatch):
    """The arguments of a job that has no plan to read, in the folder of its config."""
    monkeypatch.setattr(sys, "executable", python)
    write_document(tmp_path / "config.json", {"config": Config(targets=0).model_dump(mode="json")})
    return ["config.json", "plan", "--log=plan.log"]


def call(words, folder):
    return subprocess.run(words, cwd=folder, capture_output=True, text=True)


def test_a_fork_has_the_clients_folder_streams_and_exit_status(failing_job, tmp_path):
    before = set(psutil.Process().children())
    with warm.serving():
        socket = warm.prefix()[-1]
        assert os.stat(os.path.dirname(socket)).st_mode & 0o777 == 0o700  # no other user reaches it
        # The client could not start this interpreter by itself.
        done = call([*warm.prefix(), *job.python_command("/no/python"), *failing_job], tmp_path)
    assert done.returncode == 1 and done.stderr.startswith("error: targets is 0")
    assert (tmp_path / "plan.log").read_text() == done.stderr
    assert set(psutil.Process().children()) == before and not os.path.exists(socket)


def test_without_its_server_a_job_starts_in_the_usual_way(failing_job, tmp_path):
    with warm.serving():
        prefix = warm.prefix()
    done = call([*prefix, *job.python_command(sys.executable), *failing_job], tmp_path)
    assert done.returncode == 1 and done.stderr.startswith("error: targets is 0")


@pytest.mark.parametrize("where", ["here", "submitting", "on a node", "in conda"])
def test_only_a_job_with_this_machine_and_software_is_forked(where, monkeypatch):
    workflow = SimpleNamespace(
        is_main_process=where != "on a node",
        executor_plugin=SimpleNamespace(common_settings=SimpleNamespace(local_exec=where != "submitting")),
    )
    if where == "in conda":
        workflow.deployment_settings = SimpleNamespace(deployment_method=[SimpleNamespace(name="CONDA")])
    monkeypatch.setattr(warm, "_address", "the-socket")
    assert ("the-socket" in Wiring(workflow, {}).command(None, [])) == (where == "here")


def test_a_temporary_folder_too_deep_for_a_socket_costs_only_the_server(tmp_path, monkeypatch):
    deep = tmp_path / ("x" * 120)
    deep.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(deep))
    with warm.serving():
        assert warm.prefix() == []
    assert os.listdir(deep) == []

"""Killed runs, rival runs, full disks and damaged files, with real processes."""

import json
import os
import resource
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from anchorrep import AnchorrepError, load_results


@contextmanager
def running(project, until, *arguments, python=sys.executable):
    """A run, frozen with its jobs as soon as a file matches `until`, and killed on leaving."""
    command = [python, "-m", "anchorrep", "run", "config.yaml", "--cores", "1", *arguments]
    with (
        (project.root / "stderr").open("w") as stderr,
        subprocess.Popen(command, cwd=project.root, stderr=stderr, process_group=0) as process,
    ):
        try:
            deadline = time.monotonic() + 300
            while not any(project.results.glob(until)):
                assert process.poll() is None and time.monotonic() < deadline, f"{until} never appeared"
                time.sleep(0.002)
            os.killpg(process.pid, signal.SIGSTOP)
            yield process
        finally:
            # Dying takes a moment, and until then the run holds its lock.
            while any(is_alive_in(process.pid, other) for other in psutil.process_iter()):
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
                time.sleep(0.01)


def is_alive_in(group, process):
    try:
        return os.getpgid(process.pid) == group and process.status() != psutil.STATUS_ZOMBIE
    except (ProcessLookupError, psutil.NoSuchProcess):
        return False


def test_killed_at_every_stage_the_same_command_ends_with_the_same_tables(fresh, analysed):
    kept = {}
    for stage in [
        "tissues/*.h5",
        "logs/plan.log",
        "logs/fit/*/*.log",
        "fits/*/0.h5",
        "tables/rankings.tsv.gz",
        "plots/*.png",
    ]:
        with running(fresh, until=stage, python=fresh.python):
            kept = fresh.files("fits/*/*.h5") | kept
    fresh.run()
    assert fresh.tables() == analysed.tables()
    assert fresh.files("fits/*/*.h5") == kept
    assert (fresh.results / "report.html").exists()
    assert not [*fresh.results.rglob("*.partial"), *fresh.results.glob(".lock*")]


def test_a_second_run_is_refused_while_the_first_lives(fresh):
    with running(fresh, until="tissues/*.h5") as first:
        for second in (fresh.run(ok=False), fresh.run("--", "--unlock", ok=False), fresh.bare(ok=False)):
            assert f"another run is using it (process {first.pid}" in second.stderr


def test_jobs_end_when_only_the_scheduler_is_killed(fresh):
    fresh.configure(solver="sklearn", targets="all", cv={"patience": 0})
    with running(fresh, until="logs/fit/*/*.log") as process:
        left = psutil.Process(process.pid).children(recursive=True)
        assert len(left) == 3  # the server, its fork for the job, and the job's client
        process.kill()
        os.killpg(process.pid, signal.SIGCONT)
        deadline = time.monotonic() + 60
        while any(is_alive_in(process.pid, other) for other in left):
            assert time.monotonic() < deadline
            time.sleep(0.05)
    assert not fresh.files("fits/*/*.h5")


def thawed(project, process):
    """The exit status and the output of a frozen run, once it has been let go on."""
    os.killpg(process.pid, signal.SIGCONT)
    return process.wait(300), (project.root / "stderr").read_text()


@pytest.mark.parametrize(
    ("send", "number", "arguments"),
    [(os.killpg, signal.SIGINT, ["--", "--retries", "2"]), (os.kill, signal.SIGTERM, [])],
    ids=["Ctrl-C", "SIGTERM"],
)
def test_a_signal_ends_the_jobs_and_gets_one_message(fresh, send, number, arguments):
    # A shell's background job, which these tests may be, passes on that it ignores Ctrl-C.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with running(fresh, "logs/prepare/*.log", *arguments) as process:
            process.send_signal(signal.SIGCONT)
            deadline = time.monotonic() + 300
            # Until it sleeps again, the signal could go to any of its threads.
            while psutil.Process(process.pid).status() != psutil.STATUS_SLEEPING:
                assert time.monotonic() < deadline
                time.sleep(0.01)
            send(process.pid, number)
            while "stopping the jobs" not in (fresh.root / "stderr").read_text():
                assert time.monotonic() < deadline
                time.sleep(0.01)
            status, said = thawed(fresh, process)
    finally:
        signal.signal(signal.SIGINT, usual)
    assert status == 128 + number
    assert said.splitlines()[-1].startswith("Stopped.") and "error" not in said.lower(), said
    assert not fresh.files("tissues/*.h5") and not (fresh.results / ".lock").exists()


def test_a_job_that_is_killed_is_named(fresh):
    with running(fresh, "logs/prepare/*.log") as process:
        (job,) = [fork for child in psutil.Process(process.pid).children() for fork in child.children()]
        job.kill()
        status, said = thawed(fresh, process)
    assert status == 1
    assert said.startswith("error: a prepare job failed and left no message") and "logs/prepare/" in said


def test_a_lock_from_another_machine_stays_until_the_user_clears_it(finished):
    owner = {
        "host": "login2",
        "process_table": "",
        "pid": 4242,
        "started": 1.0,
        "workdir": str(finished.root),
    }
    (finished.results / ".lock").mkdir()
    (finished.results / ".lock" / "owner").write_text(json.dumps(owner))
    refusal = finished.run(ok=False).stderr
    assert "process 4242 on login2" in refusal and "-- --unlock" in refusal
    assert "process 4242" in finished.run("--", "--delete-all-output", ok=False).stderr
    assert (finished.results / "report.html").exists()
    finished.run("--", "--unlock")
    assert not (finished.results / ".lock").exists()


def test_a_write_that_fails_half_way_names_the_file_and_leaves_none(finished, analysed):
    chunk = finished.results / "fits" / "Artery_Tibial" / "0.h5"
    limit = chunk.stat().st_size // 2
    chunk.unlink()
    finished.python, warm = sys.executable, finished.python
    # The kernel then cuts a write short as it does on a full disk, and a test needs no root to arrange it.
    failed = finished.run(
        ok=False, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit))
    )
    finished.python = warm
    assert "error: cannot write results/fits/Artery_Tibial/0.h5" in failed.stderr
    assert not finished.files("fits/Artery_Tibial/*")
    assert finished.refits(finished.tally) == {"Artery_Tibial"}
    assert finished.tables() == analysed.tables()


def test_a_damaged_chunk_is_named_and_leaves_no_tables_of_the_lists(finished):
    chunk = finished.results / "fits" / "Artery_Tibial" / "0.h5"
    chunk.write_bytes(chunk.read_bytes()[:-2000])
    assert "error: results/fits/Artery_Tibial/0.h5 is damaged" in finished.run(ok=False).stderr
    assert finished.writers() == {"survey", "network", "modules"}
    with pytest.raises(AnchorrepError, match="holds no finished run"):
        load_results(finished.results)


def test_a_damaged_tissue_is_prepared_again(finished, analysed):
    (finished.results / "tissues" / "Artery_Tibial.h5").write_bytes(b"not HDF5")
    repaired = finished.refits(finished.tally)
    assert repaired == set()
    assert "results/tissues/Artery_Tibial.h5" in finished.last.stderr
    assert finished.tables() == analysed.tables()

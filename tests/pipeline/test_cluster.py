"""What a cluster asks of a run, as far as it can be shown without one. tests/cluster has a real Slurm."""

import asyncio
import io
import os
import re
import shlex
import sys
from contextlib import ExitStack
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import MagicMock

import pytest
from snakemake_executor_plugin_slurm import Executor, ExecutorSettings

from anchorrep import AnchorrepError
from anchorrep.config import Config
from anchorrep.pipeline import follow, job, latency, launch, notices
from anchorrep.pipeline.engine.command import Command
from anchorrep.pipeline.run import Run
from anchorrep.store.layout import Layout


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    ("words", "slurm"),
    [([], True), (["--workflow-profile", "slurm"], False), (["--workflow-prof=slurm"], True)],
)
def test_each_way_to_slurm_works_beside_a_folder_of_that_name(here, words, slurm):
    (here / "slurm").mkdir()
    command = Command([*words, "--jobs", "7"], slurm)
    assert (command.executor, command.args.retries, command.args.jobs) == ("slurm", 2, 7)


def test_a_users_own_profile_comes_first_unless_they_say_slurm(here):
    (here / "slurm").mkdir()
    (here / "slurm" / "config.yaml").write_text("retries: 5\n")
    assert Command(["--workflow-profile", "slurm"]).args.retries == 5
    assert Command([], slurm=True).args.retries == 2


@pytest.mark.parametrize(
    ("words", "slurm", "message"),
    [
        (["--workflow-profile", "slrum"], False, "no workflow profile slrum"),
        (["--workflow-profile=slrum", "--", "conclude"], False, "no workflow profile slrum"),
        (["--workflow-profile", "mine"], True, "as --profile instead"),
        (["--profile", "mine"], False, "within a profile"),
    ],
)
def test_a_profile_that_snakemake_would_ignore_is_refused(here, words, slurm, message):
    (here / "mine").mkdir()
    (here / "mine" / "config.yaml").write_text("workflow-profile: slurm\n")
    with pytest.raises(AnchorrepError, match=message):
        Command(words, slurm)


def test_plain_snakemake_in_a_clone_finds_the_profile_and_refuses_another(fresh, repo):
    for name in ("Snakefile", "workflow", "profiles", "envs"):
        (fresh.root / name).symlink_to(repo / name)
    words = ["--configfile", "config.yaml", "--dry-run", "--workflow-profile"]
    assert "profile profiles/slurm" in fresh.snakemake(*words, "profiles/slurm").output
    refusal = fresh.snakemake(*words, "slrum", ok=False).output
    # Older releases look in no folder of profiles, and refuse an unknown one themselves.
    if "profile given but no config.yaml found" not in refusal:
        assert "no workflow profile slrum" in refusal
        assert "profile profiles/slurm" in fresh.snakemake(*words, "slurm").output


def test_without_sbatch_nothing_starts(fresh):
    failed = fresh.run("--slurm", ok=False, env=os.environ | {"PATH": ""})
    assert "no sbatch" in failed.stderr and not fresh.results.exists()


def fake_slurm(folder, monkeypatch, sacct, min_job_age):
    """Commands that answer as on a cluster whose job 7 has ended. `sacct` "works", "fails" or is "absent"."""
    scripts = {
        "sbatch": "exit 0",
        "sinfo": "exit 0",
        "squeue": "echo '7|COMPLETED'; echo squeue >>asked",
        "scontrol": f"echo 'MinJobAge               = {min_job_age} sec'"
        if min_job_age is not None
        else "exit 1",
        "sacct": "echo '7|COMPLETED'; echo sacct >>asked" if sacct == "works" else "exit 1",
        "which": 'command -v "$1"',
    }
    if sacct == "absent":
        del scripts["sacct"]
    for name, script in scripts.items():
        (folder / name).write_text(f"#!/bin/sh\n{script}\n")
        (folder / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))


@pytest.mark.parametrize(
    ("sacct", "min_job_age", "watcher"),
    [
        ("works", 300, "sacct"),
        ("fails", 300, "squeue"),
        ("fails", 60, "squeue"),
        ("fails", 3, "squeue"),
        ("absent", None, "squeue"),
    ],
)
def test_the_slurm_plugin_learns_that_a_job_has_ended(here, monkeypatch, capsys, sacct, min_job_age, watcher):
    """The plugin's own check runs, with the options that we give it."""
    fake_slurm(here, monkeypatch, sacct, min_job_age)
    command = Command(["--slurm-status-command", "sacct"], slurm=True)
    launch._suit_the_machine(command, None)
    assert ("MinJobAge" in capsys.readouterr().err) == (min_job_age in (3, 60))

    given = Command(command.words)
    executor = MagicMock(run_uuid="run", _status_query_calls=0, _status_query_min_seconds=None)
    executor._status_query_max_seconds = executor._status_query_total_seconds = 0
    executor.get_status_command = lambda: given.args.slurm_status_command
    executor.workflow.executor_settings = SimpleNamespace(
        init_seconds_before_status_checks=given.whole_number("slurm_init_seconds_before_status_checks")
        or ExecutorSettings().init_seconds_before_status_checks,
        status_attempts=1,
        keep_successful_logs=True,
    )
    executor.next_seconds_between_status_checks = 0
    (here / "asked").write_text("")

    async def still_active():
        return [job async for job in Executor.check_active_jobs(executor, [MagicMock(external_jobid="7")])]

    assert asyncio.run(still_active()) == []
    assert (here / "asked").read_text().split() == [watcher]


@pytest.mark.parametrize("min_job_age", [None, 0, 2])
def test_a_cluster_on_which_the_plugin_would_wait_for_ever_is_refused(here, monkeypatch, min_job_age):
    fake_slurm(here, monkeypatch, "fails", min_job_age)
    with pytest.raises(AnchorrepError, match="MinJobAge of 3 seconds or more"):
        launch._suit_the_machine(Command([], slurm=True), None)


def test_the_bound_on_memory_keeps_the_users_other_resources(here):
    command = Command(["--resources", "licences=2"])
    command.suggest_memory(500)
    assert command.words[-3:] == ["--resources", "licences=2", "mem_mb=500"]


def test_jobs_that_ask_for_more_than_the_machine_has_still_run(fresh, analysed):
    fresh.run("--", "conclude", "--resources", "mem_mb=100")
    assert fresh.tables() == analysed.tables()


def test_each_job_waits_for_every_file_that_it_reads(fresh, analysed, monkeypatch):
    """Each job of a run is run again, and sees its declared inputs and only those files that it waits for."""
    said = fresh.run("--", "conclude", "--printshellcmds", "--latency-wait", "600").stderr
    jobs = re.findall(r"^    input: (.*?)$.*?^Shell command: exec (.*?)$", said, re.MULTILINE | re.DOTALL)
    monkeypatch.chdir(fresh.root)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    monkeypatch.setattr(job, "_end_with_parent", lambda: None)
    hidden, late, steps = fresh.root / "hidden", [], set()

    def show(path):
        if not path.exists():
            (hidden / path).rename(path)

    monkeypatch.setattr(latency, "say", lambda message: late.append(Path(message.split()[-1])))
    monkeypatch.setattr(latency, "sleep", lambda seconds: show(late[-1]))
    for inputs, command in jobs:
        files = {path for path in Path("results").rglob("*") if path.is_file()}
        files -= set(map(Path, inputs.split(", ")))
        for path in files:
            (hidden / path).parent.mkdir(parents=True, exist_ok=True)
            path.replace(hidden / path)
        words = shlex.split(command)
        arguments = job.arguments_in(words[words.index("-P") - 1 :])
        assert job.run_job(arguments) == 0
        steps.add(job.parse_arguments(arguments).step)
        for path in files:
            show(path)
    assert steps >= {"prepare", "plan", "fit", "rank", "tally", "network", "conclude"}
    assert Path("results/tissues/Artery_Tibial.h5") in late
    assert fresh.tables() == analysed.tables()


def test_a_job_does_not_wait_for_ever(here, capsys):
    latency.wait_for(Layout(here), [Path("lost")], 0)
    assert "lost did not arrive in 0 s" in capsys.readouterr().err


def test_only_the_logs_of_open_jobs_are_looked_at_and_at_a_bounded_rate(here):
    run, stream, board = Run(Config()), io.StringIO(), here / "notices"
    logs = [run.layout.logs / f"{number}.log" for number in range(200)]
    run.layout.logs.mkdir(parents=True)
    board.mkdir()
    (run.layout.logs / "old.log").write_text("error: from an earlier run\n")
    follower = follow.Follower(run, notices.NoticeBoard(board), stream)
    with notices.posted(board, logs[1]):
        with ExitStack() as jobs:
            for log in logs:
                log.touch()
                jobs.enter_context(notices.posted(board, log))
            follower.poll()
            assert len(logs) / follower.pause <= 20
            logs[0].write_text("the last words\n")
        follower.poll()
        assert (stream.getvalue(), follower.failure()) == ("the last words\n", None)
        for number, log in enumerate(logs):
            log.write_text(f"job {number}\n")
        follower.poll()
    assert stream.getvalue() == "the last words\njob 1\n"


def test_the_rules_can_be_linted_with_snakemake_alone(empty, repo):
    for name in ("Snakefile", "workflow", "config", "envs"):
        (empty.root / name).symlink_to(repo / name)
    code = "import sys; import snakemake.cli as c; sys.modules['h5py'] = sys.modules['isal'] = None; c.main()"
    assert "good condition" in empty.call(sys.executable, "-c", code, "--lint").output

"""What a cluster asks of a run, as far as it can be shown without one. tests/cluster has a real Slurm."""

import io
import os
import re
import shlex
import sys
from pathlib import Path

import pytest

from anchorrep import AnchorrepError
from anchorrep.config import Config
from anchorrep.pipeline import follow, job, latency, launch
from anchorrep.pipeline.engine import Command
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
    assert "profile profiles/slurm" in fresh.snakemake(*words, "slurm").output
    assert "no workflow profile slrum" in fresh.snakemake(*words, "slrum", ok=False).output


def test_without_sbatch_nothing_starts(fresh):
    failed = fresh.run("--slurm", ok=False, env=os.environ | {"PATH": ""})
    assert "no sbatch" in failed.stderr and not fresh.results.exists()


@pytest.mark.parametrize(("status", "watcher"), [(0, "sacct"), (1, "squeue")])
def test_jobs_are_watched_by_squeue_where_sacct_fails(here, monkeypatch, status, watcher):
    command = Command(["--slurm-status-command", "sacct"], slurm=True)
    for name in ("sbatch", "sacct"):
        (here / name).write_text(f"#!/bin/sh\nexit {status}\n")
        (here / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(here))
    launch._suit_the_machine(command, None)
    assert command.args.slurm_status_command == watcher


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
        monkeypatch.setattr(sys, "argv", shlex.split(command)[4:])
        job.main()
        steps.update(word for word in sys.argv[2:] if not word.startswith("-"))
        for path in files:
            show(path)
    assert steps >= {"prepare", "plan", "fit", "rank", "tally"}
    assert Path("results/tissues/Artery_Tibial.h5") in late
    assert fresh.tables() == analysed.tables()


def test_a_job_does_not_wait_for_ever(here, capsys):
    latency.wait_for(Layout(here), [Path("lost")], 0)
    assert "lost did not arrive in 0 s" in capsys.readouterr().err


def test_only_the_logs_of_open_jobs_are_looked_at_and_at_a_bounded_rate(here, monkeypatch):
    run, stream, looks = Run(Config()), io.StringIO(), []
    logs = [run.layout.logs / f"{number}.log" for number in range(200)]
    run.layout.logs.mkdir(parents=True)
    for log in logs:
        log.write_text("error: from an earlier run\n")
    follower = follow.Follower(run, stream)
    follower.watch(set(logs))
    assert len(logs) / follower.pause <= 20
    logs[0].write_text("the last words\n")
    follower.watch({logs[1]})
    follower.poll()
    assert (stream.getvalue(), follower.failure()) == ("the last words\n", None)
    monkeypatch.setattr(follow, "_state", looks.append)
    follower.poll()
    assert looks == [logs[1]]


def test_the_rules_can_be_linted_with_snakemake_alone(empty, repo):
    for name in ("Snakefile", "workflow", "config", "envs"):
        (empty.root / name).symlink_to(repo / name)
    code = "import sys; import snakemake.cli as c; sys.modules['h5py'] = sys.modules['isal'] = None; c.main()"
    assert "good condition" in empty.call(sys.executable, "-c", code, "--lint").output

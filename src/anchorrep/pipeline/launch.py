"""`anchorrep run`: Snakemake, with a lock on the results, progress, and one message if a job fails."""

import io
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import chdir, nullcontext, redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.pipeline import example, lock, outdated, resources, stopping
from anchorrep.pipeline.engine import Command, listening
from anchorrep.pipeline.follow import following
from anchorrep.pipeline.run import Run
from anchorrep.read.config_file import load_config


def launch(
    path: Path, cores: int | None, rerun: Sequence[str], extra: Sequence[str], slurm: bool = False
) -> None:
    """Run the workflow and print its summary. Snakemake's own output is shown if it is given arguments."""
    config = load_config(path)
    command = Command(extra, slurm)
    config = command.overridden(config)
    _suit_the_machine(command, cores)
    command.workdir.mkdir(parents=True, exist_ok=True)
    with chdir(command.workdir), stopping.on_signals():
        run = Run(config)
        with lock.locked(run.layout) if command.runs_jobs or command.tidies else nullcontext():
            if command.runs_jobs:
                _run_jobs(run, command, rerun, quiet=not extra)
            else:
                _run_no_jobs(run, command, rerun)


def _suit_the_machine(command: Command, cores: int | None) -> None:
    if cores:
        command.set_cores(cores)
    if command.executor == "local":
        from joblib import cpu_count

        command.default_cores(cpu_count())
        command.default_memory(resources.local_budget(cores or cpu_count()))
    elif command.executor == "slurm" and command.runs_jobs:
        if not shutil.which("sbatch"):
            raise AnchorrepError(
                "there is no sbatch here, so jobs cannot be sent to Slurm. "
                "Run this on the cluster's login node, with Slurm's module loaded if it has one."
            )
        if not _has_accounting():
            command.watch_by_squeue()
        say("sending the jobs to Slurm, where they may have to queue")


def _has_accounting() -> bool:
    """Without it, the Slurm plugin asks sacct for ever whether the jobs have ended."""
    try:
        return not subprocess.run(["sacct", "--starttime=now"], capture_output=True, timeout=60).returncode
    except (OSError, subprocess.TimeoutExpired):
        return False


def _run_jobs(run: Run, command: Command, rerun: Sequence[str], quiet: bool) -> None:
    example.spare_other_results(run.config)
    outdated.withdraw_other_results(run)
    _check_tissues(run, rerun)
    for tissue in rerun:
        chunks = [*run.layout.fits(tissue).glob("*.h5"), *run.layout.set_aside(tissue).glob("*.h5")]
        for path in [run.receipt("prepare", tissue), *chunks]:
            path.unlink(missing_ok=True)
    if not run.must_fetch():
        outdated.clear_outdated(run)  # as the Snakefile will, but here its warnings are seen
    with (
        following(run, sys.stderr) as follower,
        listening(follower.watch, follower.tell if quiet and command.executor != "local" else None) as events,
        redirect_stderr(io.StringIO()) if quiet else nullcontext(),
    ):
        # In this process, so that the lock's owner and the scheduler live and die together.
        succeeded = command.execute(_copy_config(run, Path(".snakemake", "anchorrep")))
    stopping.raise_if_stopping()
    if not succeeded:
        raise AnchorrepError(follower.failure() or events.failure())
    if run.receipt("report").exists():
        from anchorrep.results import Results

        print(f"\n{Results(run.config.results).summary()}\n")
        print(f"Report: {run.layout.report}")
        print(f"Plots:  {_main_plot(run)} and others")
        print(f"Tables: {run.layout.tables}")


def _main_plot(run: Run) -> Path:
    """The paper's figure if the run has lists, or else the first plot."""
    plots = run.plot_files()
    replication = run.layout.plots / "replication.png"
    return replication if replication in plots else plots[0]


def _run_no_jobs(run: Run, command: Command, rerun: Sequence[str]) -> None:
    if command.unlocks:
        lock.break_lock(run.layout)
    _check_tissues(run, rerun)
    for tissue in rerun:
        say(f"--rerun would delete the fits of {tissue} and make them again")
    with TemporaryDirectory() as scratch:
        succeeded = command.execute(_copy_config(run, Path(scratch)))
    stopping.raise_if_stopping()
    if not succeeded:
        raise AnchorrepError("Snakemake did not finish. Its messages above say why.")


def _check_tissues(run: Run, rerun: Sequence[str]) -> None:
    if run.must_fetch():
        return
    tissues = run.sources
    if unknown := [tissue for tissue in rerun if tissue not in tissues]:
        raise AnchorrepError(
            f"--rerun: there is no tissue {unknown[0]}. The tissues are {', '.join(tissues)}."
        )


def _copy_config(run: Run, folder: Path) -> Path:
    """So that editing the config cannot reach the jobs of a run that is under way."""
    path = (folder / f"{run.stamp}.config.json").absolute()
    write_bytes(path, run.config.model_dump_json().encode())
    return path

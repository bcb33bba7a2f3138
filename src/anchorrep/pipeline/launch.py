"""`anchorrep run`: Snakemake, with a lock on the results, progress, and one message if a job fails."""

import io
import sys
from collections.abc import Sequence
from contextlib import ExitStack, chdir, redirect_stderr
from pathlib import Path
from tempfile import TemporaryDirectory

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.pipeline import example, lock, outdated, receipts, resources, slurm, stopping
from anchorrep.pipeline.engine.command import Command
from anchorrep.pipeline.engine.events import listening
from anchorrep.pipeline.follow import following
from anchorrep.pipeline.run import Run
from anchorrep.read.config_file import load_config
from anchorrep.store.key_files import key_files


def launch(
    path: Path, cores: int | None, rerun: Sequence[str], extra: Sequence[str], on_slurm: bool = False
) -> None:
    """Run the workflow on the config at `path`, and print its summary.

    `rerun` are tissues to fit again. `extra` are arguments for Snakemake, whose own output is shown only
    if there are any.
    """
    config = load_config(path)
    command = Command(extra, on_slurm)
    config = command.overridden(config)
    # Scripts ask for `tally` to get results that `load_results` opens, without the time for the figures.
    command.add_target("conclude", beside="tally")
    _suit_the_machine(command, cores)
    command.workdir.mkdir(parents=True, exist_ok=True)
    with chdir(command.workdir), stopping.on_signals(), ExitStack() as held:
        run = Run(config)
        if command.runs_jobs or command.tidies:
            held.enter_context(lock.locked(run.layout))
        if command.runs_jobs:
            _clear_the_way(run, rerun)
            _run_jobs(run, command, quiet=not extra)
            _print_summary(run)
        else:
            _run_no_jobs(run, command, rerun)


def _suit_the_machine(command: Command, cores: int | None) -> None:
    """Add the options that this machine or cluster needs."""
    if cores:
        command.add("--cores", cores)
    if command.executor == "local":
        if not cores:
            from joblib import cpu_count

            cores = cpu_count()
            if command.args.cores is None and command.args.jobs is None:
                command.add("--cores", cores)
        command.suggest_memory(resources.local_budget(cores))
        # The default starts a solver for every choice, and gains nothing on jobs that are so alike.
        command.suggest("--scheduler", "greedy")
    elif command.executor == "slurm" and command.runs_jobs:
        slurm.require_sbatch()
        first_pause = command.whole_number("slurm_init_seconds_before_status_checks") or slurm.FIRST_PAUSE
        for option, value in slurm.watching_options(first_pause).items():
            command.add(option, value)
        say("sending the jobs to Slurm, where they may have to queue")


def _clear_the_way(run: Run, rerun: Sequence[str]) -> None:
    """Remove what is out of date, as the Snakefile will. Here the warnings are seen, and `rerun` is known."""
    example.spare_other_results(run.config)
    outdated.withdraw_other_results(run)
    _check_tissues(run, rerun)
    for tissue in rerun:
        run.receipt("prepare", tissue).unlink(missing_ok=True)
        for folder in (run.layout.fits(tissue), run.layout.set_aside(tissue)):
            for chunk in list(folder.glob("*.h5")):
                chunk.unlink(missing_ok=True)
    if not run.must_fetch():
        outdated.clear_outdated(run)


def _run_jobs(run: Run, command: Command, quiet: bool) -> None:
    """Run Snakemake, and raise the error of the job that failed. `quiet` hides Snakemake's own output."""
    config_file = _copy_config(run, run.job_config.parent)
    with ExitStack() as stack:
        follower = stack.enter_context(following(run, sys.stderr))
        # A cluster's plugin says by warnings which jobs it has sent, and what keeps them waiting.
        passes_warnings = quiet and command.executor != "local"
        events = stack.enter_context(listening(follower.tell if passes_warnings else None))
        if quiet:
            stack.enter_context(redirect_stderr(io.StringIO()))
        succeeded = command.execute(config_file)
    stopping.raise_if_stopping()
    if not succeeded:
        raise AnchorrepError(follower.failure() or events.failure())


def _print_summary(run: Run) -> None:
    if not run.receipt("report").exists():  # Snakemake was asked for less
        return
    print(f"\n{receipts.notes(run.receipt('report'))['summary']}\n")
    print(key_files(run.layout, run.config))


def _run_no_jobs(run: Run, command: Command, rerun: Sequence[str]) -> None:
    """Let Snakemake list, draw, unlock or tidy."""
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
    """Find the tissues, which fails if an input is missing, and refuse to rerun an unknown one."""
    if run.must_fetch():
        return
    tissues = run.sources
    for tissue in rerun:
        if tissue not in tissues:
            raise AnchorrepError(
                f"--rerun: there is no tissue {tissue}. The tissues are {', '.join(tissues)}."
            )


def _copy_config(run: Run, folder: Path) -> Path:
    """So that editing the config cannot reach the jobs of a run that is under way."""
    path = (folder / f"{run.stamp}.config.json").absolute()
    write_bytes(path, run.config.model_dump_json().encode())
    return path

"""`anchorrep run`: Snakemake, with a lock on the results, progress, and one message if a job fails."""

import io
import re
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import chdir, nullcontext, redirect_stderr
from pathlib import Path

from snakemake import cli as snakemake
from snakemake.utils import update_config

from anchorrep.config import Config, load_config, parse_config, read_config
from anchorrep.errors import AnchorrepError
from anchorrep.pipeline import lock
from anchorrep.pipeline.follow import following
from anchorrep.pipeline.locate import snakefile
from anchorrep.pipeline.study import Study
from anchorrep.store.atomic import atomic


def run(path: Path, cores: int | None, rerun: Sequence[str], extra: Sequence[str]) -> None:
    """Run the workflow and print its summary. Snakemake's own output is shown if it is given arguments."""
    config = load_config(path)
    try:
        parser, args = snakemake.parse_args([*extra, "--snakefile", snakefile()])
        overrides = snakemake.parse_config(args.config)
    except Exception as error:
        raise AnchorrepError(f"Snakemake refuses its arguments: {error}") from None
    config = _overridden(config, args, overrides)
    workdir = Path(args.directory or ".").absolute()
    workdir.mkdir(parents=True, exist_ok=True)
    with chdir(workdir):
        study = Study(config)
        if args.unlock:
            lock.break_lock(study.layout)
        if not study.must_fetch():
            _check_tissues(study, rerun)
        _configure(args, study, cores)
        runs_jobs = _runs_jobs(args)
        with lock.locked(study.layout) if runs_jobs else nullcontext():
            _rerun(study, rerun, runs_jobs)
            if runs_jobs and not study.must_fetch():
                study.withdraw_void_receipts()  # as the Snakefile will, but here its warnings are seen
            with following(study, sys.stderr) as follower:
                output = io.StringIO()
                # In this process, so that the lock's owner and the scheduler live and die together.
                with nullcontext() if extra else redirect_stderr(output):
                    succeeded = _snakemake(args, parser, output)
            if not succeeded and "on user request" in output.getvalue():
                raise KeyboardInterrupt  # which Snakemake caught, to cancel its jobs
            if not succeeded:
                raise AnchorrepError(follower.failure() or _snakemakes_failure(output.getvalue()))
            if runs_jobs and study.reported.exists():
                from anchorrep.report import summary

                print(f"\n{summary(config)}\n")
                print(f"Plot:   {study.layout.plots / 'replication.png'}")
                print(f"Report: {study.layout.report}")
                print(f"Tables: {study.layout.tables}")


def _overridden(config: Config, args: Namespace, overrides: dict[str, object]) -> Config:
    if not (overrides or args.configfile):
        return config
    raw = config.model_dump(mode="json")
    for part in [*map(read_config, args.configfile or []), overrides]:
        update_config(raw, part)
    return parse_config(raw)


def _check_tissues(study: Study, rerun: Sequence[str]) -> None:
    tissues = study.sources
    if unknown := [tissue for tissue in rerun if tissue not in tissues]:
        raise AnchorrepError(
            f"--rerun: there is no tissue {unknown[0]}. The tissues are {', '.join(tissues)}."
        )


def _configure(args: Namespace, study: Study, cores: int | None) -> None:
    # A copy, so that editing the config cannot reach the jobs of a run that is under way.
    resolved = Path(".snakemake", "anchorrep", f"{study.stamp}.config.json").absolute()
    with atomic(resolved) as scratch:
        scratch.write_text(study.config.model_dump_json(), encoding="utf-8")
    args.configfile, args.config, args.directory = [resolved], None, None
    if cores is not None:
        args.cores = cores
    elif args.cores is None and args.jobs is None and args.executor in (None, "local"):
        from joblib import cpu_count

        args.cores = cpu_count()
    # Our files appear only when complete, so one that a killed run left behind is finished work.
    args.ignore_incomplete = not args.rerun_incomplete


def _rerun(study: Study, tissues: Sequence[str], runs_jobs: bool) -> None:
    for tissue in tissues:
        chunks = [*study.layout.fits(tissue).glob("*.h5"), *study.layout.set_aside(tissue).glob("*.h5")]
        if not runs_jobs:
            print(f"--rerun would delete the fits of {tissue} and make them again", file=sys.stderr)
            continue
        for path in [study.prepared(tissue), *chunks]:
            path.unlink(missing_ok=True)


def _snakemake(args: Namespace, parser: object, output: io.StringIO) -> bool:
    try:
        return bool(snakemake.args_to_api(args, parser))
    except Exception as error:
        output.write(f"{error}\n")
        return False


def _runs_jobs(args: Namespace) -> bool:
    """Whether Snakemake was asked for a run, and not to list, draw or tidy something."""
    other_modes = re.compile(
        r"dryrun|touch|unlock|lint|archive|containerize|(d3)?dag|(rule|file)graph|(detailed_)?summary|"
        r"(list|cleanup|delete|export|generate)_\w+|print_compilation|conda_(cleanup_envs|create_envs_only)"
    )
    if args.executor in ("dryrun", "touch") or (args.report and not args.report_after_run):
        return False
    return not any(value for name, value in vars(args).items() if other_modes.fullmatch(name))


def _snakemakes_failure(output: str) -> str:
    if not output:
        return "the workflow did not finish. Snakemake's messages above say why."
    return "the workflow did not finish. Snakemake's last words:\n" + "\n".join(output.splitlines()[-25:])

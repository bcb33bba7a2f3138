"""All that we use of Snakemake's internals: its command line, its running workflow and its events.

These change in minor releases, so no other module imports Snakemake, and pyproject.toml bounds its version.
"""

import argparse
import logging
import re
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar

from snakemake.common.configfile import load_configfile
from snakemake.logging import logger
from snakemake.settings.types import DeploymentMethod
from snakemake.utils import update_config
from snakemake_interface_logger_plugins.common import LogEvent

from anchorrep.config import Config, parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline import stopping
from anchorrep.pipeline.locate import snakefile
from anchorrep.read.config_file import read_config

_OTHER_MODES = re.compile(
    r"dryrun|touch|unlock|lint|archive|containerize|(d3)?dag|(rule|file)graph|(detailed_)?summary|"
    r"(list|cleanup|delete|export|generate)_\w+|print_compilation|conda_(cleanup_envs|create_envs_only)"
)
_TIDYING = re.compile(r"touch|(cleanup|delete)_\w+")


def _cli() -> Any:
    """Imported late, since it loads every plugin, and pandas with them."""
    from snakemake import cli

    return cli


def _merged(parts: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    config: dict[str, Any] = {}
    for part in parts:
        update_config(config, part)
    return config


def _named_profile(words: Sequence[str]) -> str | None:
    parser = argparse.ArgumentParser(add_help=False)
    parser.add_argument("--workflow-profile", nargs="?")
    return parser.parse_known_args(words)[0].workflow_profile


def _find_profile(name: str, start: Path, workflow: Path) -> str:
    """Look where Snakemake does. It ignores a name that it cannot find, and would run all the jobs here."""
    if name == "none":
        return name
    places = [start / name, start / "profiles" / name, workflow.parent / "profiles" / name]
    folders = [place for place in places if place.is_dir() and _cli().get_profile_dir(str(place))]
    if found := folders or [place for place in places if place.is_file()]:
        return str(found[0])
    raise AnchorrepError(
        f"there is no workflow profile {name}, so nothing was run. "
        "For a Slurm cluster, use `anchorrep run CONFIG --slurm`."
    )


class Command:
    """A Snakemake command line for our workflow."""

    def __init__(self, words: Sequence[str], slurm: bool = False) -> None:
        cut = words.index("--") if "--" in words else len(words)
        ours, profile = ["--snakefile", snakefile()], _named_profile(words[:cut])
        if slurm and profile not in (None, "slurm"):
            raise AnchorrepError(f"--slurm is a workflow profile too. Give {profile} as --profile instead.")
        if slurm:
            profile = str(Path(snakefile()).parent / "profiles" / "slurm")
        if profile is not None:
            profile = _find_profile(profile, Path.cwd(), Path(snakefile()))
            ours += ["--workflow-profile", profile]
        try:
            self._parser, self.args = _cli().parse_args([*words[:cut], *ours, *words[cut:]])
            self._overrides = _cli().parse_config(self.args.config)
        except Exception as error:
            raise AnchorrepError(f"Snakemake refuses its arguments: {error}") from None
        if self.args.workflow_profile not in (profile, "none"):
            raise AnchorrepError("Snakemake ignores a workflow-profile within a profile. Use --slurm.")
        self.workdir = Path(self.args.directory or ".").absolute()
        self.executor: str = self.args.executor or "local"
        self.unlocks: bool = self.args.unlock

    @property
    def runs_jobs(self) -> bool:
        """Whether Snakemake was asked for a run, and not to list, draw or tidy something."""
        args = self.args
        if self.executor in ("dryrun", "touch") or (args.report and not args.report_after_run):
            return False
        return not self._asks_for(_OTHER_MODES)

    @property
    def tidies(self) -> bool:
        """Whether it runs no job, yet deletes or touches files."""
        if self.args.dryrun or self.executor == "dryrun":
            return False
        return self.executor == "touch" or self._asks_for(_TIDYING)

    def _asks_for(self, modes: re.Pattern[str]) -> bool:
        return any(value for name, value in vars(self.args).items() if modes.fullmatch(name))

    def overridden(self, config: Config) -> Config:
        """The config with `--configfile` and `--config` laid over it."""
        if not (self._overrides or self.args.configfile):
            return config
        files = map(read_config, self.args.configfile or [])
        return parse_config(_merged([config.model_dump(mode="json"), *files, self._overrides]))

    def set_cores(self, cores: int) -> None:
        self.args.cores = cores

    def default_cores(self, cores: int) -> None:
        if self.args.cores is None and self.args.jobs is None:
            self.args.cores = cores

    def default_memory(self, megabytes: int) -> None:
        """What the jobs that run at once may ask for together."""
        if not {"mem", "mem_mb", "mem_mib"} & set(self.args.resources):
            self.args.resources["mem_mb"] = megabytes

    def watch_by_squeue(self) -> None:
        self.args.slurm_status_command = "squeue"

    def execute(self, config_file: Path) -> bool:
        """Run in the working directory, with this config alone. Return whether it ended well."""
        args = self.args
        args.configfile, args.config, args.directory = [config_file], None, None
        # Our files appear only when complete, so one that a killed run left behind is finished work.
        args.ignore_incomplete = not args.rerun_incomplete
        try:
            return bool(_cli().args_to_api(args, self._parser))
        except Exception as error:
            raise AnchorrepError(f"Snakemake refuses its arguments: {error}") from None


class Workflow:
    """Snakemake's `workflow` object, while it reads and runs our rules."""

    current: ClassVar["Workflow | None"] = None

    def __init__(self, workflow: Any) -> None:
        self._workflow, Workflow.current = workflow, self
        self.is_module: bool = not workflow.modifier.is_main_snakefile()
        # False in a job on a cluster, which reads the workflow again.
        self.schedules: bool = workflow.is_main_process

    def config(self, given: Mapping[str, Any]) -> Config:
        """Read the config files anew if `given` holds no more: Snakemake turns the ID 007 into 7."""

        def merged(read: Callable[[Path], Any]) -> dict[str, Any]:
            return _merged([*map(read, self._workflow.configfiles), self._workflow.config_settings.config])

        return parse_config(merged(read_config) if merged(load_configfile) == given else given)

    def refuse_unknown_profile(self, words: Sequence[str]) -> None:
        if self.schedules and not self.is_module and (name := _named_profile(words)):
            _find_profile(name, Path(self._workflow.rundir), Path(self._workflow.main_snakefile))

    def before_jobs(self, action: Callable[[], None]) -> None:
        """The workflow is read to list, lint and draw too. Only a call of `execute` marks a run."""
        execute = self._workflow.execute

        def act_first(executor_plugin: Any, **options: Any) -> object:
            mode = executor_plugin.common_settings
            if not (mode.dryrun_exec or mode.touch_exec):
                action()
            return execute(executor_plugin=executor_plugin, **options)

        self._workflow.execute = act_first

    @property
    def local_cores(self) -> int | None:
        """None if the jobs go to a cluster."""
        if self.schedules and self._workflow.local_exec:
            return self._workflow.resource_settings.cores or 1
        return None

    @property
    def in_conda(self) -> bool:
        return DeploymentMethod.CONDA in self._workflow.deployment_settings.deployment_method

    @property
    def latency(self) -> int:
        """`--latency-wait`, in seconds."""
        return getattr(self._workflow.execution_settings, "latency_wait", 0)

    @property
    def awaited(self) -> list[Path]:
        """In a job on a cluster, its declared inputs."""
        return [Path(file) for file in self._workflow.execution_settings.wait_for_files or []]

    def open_logs(self) -> set[Path]:
        """The logs of the jobs that are queued or running. Not every executor names them in an event."""
        return {Path(log) for job in list(self._workflow.scheduler.running) for log in job.log}


class Events(logging.Handler):
    """Learn what happens from the events of Snakemake's logger plugin interface, and not from its words.

    It is no installed plugin, since a Snakefile cannot add one to the Snakemake that is reading it.
    """

    def __init__(self, watch: Callable[[set[Path]], None], warn: Callable[[str], None] | None) -> None:
        super().__init__()
        self._watch, self._warn = watch, warn
        self._failed: dict[int, str] = {}  # by job
        self._errors: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        stopping.keep_signals()
        fields = vars(record)
        event = fields.get("event")
        if event in (LogEvent.JOB_STARTED, LogEvent.JOB_FINISHED) and Workflow.current:
            self._watch(Workflow.current.open_logs())
            for job in fields.get("jobs", []):
                self._failed.pop(job, None)  # this is a retry
        elif event == LogEvent.JOB_ERROR:
            reason = fields["rule_msg"] or "It may have been killed for want of memory."
            self._failed[fields["jobid"]] = (
                f"a {fields['rule_name']} job failed and left no message. {textwrap.shorten(reason, 300)}\n"
                f"See {', '.join(fields['log']) or 'Snakemake’s log in .snakemake/log'}."
            )
        elif event == LogEvent.ERROR:
            self._errors.append(record.getMessage().strip())
        elif self._warn and record.levelno >= logging.WARNING:
            self._warn(record.getMessage().strip())

    def failure(self) -> str:
        """Snakemake's account of the first thing that went wrong."""
        told = (f"the workflow did not finish. Snakemake says:\n{error}" for error in self._errors)
        return next(iter([*self._failed.values(), *told]), "the workflow did not finish.")


@contextmanager
def listening(
    watch: Callable[[set[Path]], None], warn: Callable[[str], None] | None = None
) -> Iterator[Events]:
    """Call `watch` with the logs of the open jobs as those change, and `warn` with Snakemake's warnings."""

    def is_news(record: logging.LogRecord) -> bool:
        # The jobs that we end on a signal are reported as failures, from the threads that awaited them.
        return not stopping.is_stopping() or record.threadName == "MainThread"

    # Snakemake clears its own logger's handlers when it starts, but records also reach the parent's.
    events, parent = Events(watch, warn), logging.getLogger("snakemake")
    parent.addHandler(events)
    logger.addFilter(is_news)
    try:
        yield events
    finally:
        logger.removeFilter(is_news)
        parent.removeHandler(events)

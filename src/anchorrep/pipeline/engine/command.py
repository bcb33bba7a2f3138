"""Snakemake's command line, for `anchorrep run`."""

import re
import threading
from collections.abc import Sequence
from contextlib import chdir
from pathlib import Path

from snakemake import cli
from snakemake.utils import update_config

from anchorrep.config import Config, parse_config
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline.engine.profiles import find_profile, named_profile
from anchorrep.pipeline.locate import snakefile
from anchorrep.read.config_file import read_config

# The options with which Snakemake runs no job, and those of them with which it still changes files.
_OTHER_MODES = re.compile(
    r"dryrun|touch|unlock|lint|archive|containerize|(d3)?dag|(rule|file)graph|(detailed_)?summary|"
    r"(list|cleanup|delete|export|generate)_\w+|print_compilation|conda_(cleanup_envs|create_envs_only)"
)
_TIDYING_MODES = re.compile(r"touch|(cleanup|delete)_\w+")


class Command:
    """The user's arguments for Snakemake, and those that we add.

    `args` is how Snakemake reads the user's, with their profiles. It is only looked at: all that we ask
    of Snakemake goes by its command line.
    """

    def __init__(self, words: Sequence[str], slurm: bool = False) -> None:
        # What follows `--` is targets, so our options go before it.
        cut = words.index("--") if "--" in words else len(words)
        self._options = [*words[:cut], "--snakefile", snakefile()]
        self._targets = list(words[cut:])
        self._start = Path.cwd()

        profile = _choose_profile(named_profile(words[:cut]), slurm)
        if profile is not None:
            self.add("--workflow-profile", profile)
        try:
            _, self.args = cli.parse_args(self.words)
            self._overrides = cli.parse_config(self.args.config)
        except Exception as error:
            raise AnchorrepError(f"Snakemake refuses its arguments: {error}") from None
        if self.args.workflow_profile not in (profile, "none"):
            raise AnchorrepError("Snakemake ignores a workflow-profile within a profile. Use --slurm.")
        self.workdir = Path(self.args.directory or ".").absolute()
        self.executor: str = self.args.executor or "local"
        self.unlocks: bool = self.args.unlock

    @property
    def words(self) -> list[str]:
        """The whole command line, without `snakemake`."""
        return [*self._options, *self._targets]

    def whole_number(self, name: str) -> int | None:
        """The value that the user or a profile gave to a plugin's option, or None."""
        value = getattr(self.args, name, None)
        return value if isinstance(value, int) else None

    def add(self, option: str, *values: object) -> None:
        """Give an option last, where it outranks the user's and the profiles'."""
        self._options += [option, *map(str, values)]

    def add_target(self, target: str, beside: str) -> None:
        """Ask for `target` too, if the user asks for `beside`. Snakemake takes its targets in one row."""
        if beside in self.args.targets:
            words = self._targets if beside in self._targets else self._options
            words.insert(words.index(beside), target)

    def suggest(self, option: str, value: object) -> None:
        """Give an option first, where the user's outranks it."""
        self._options = [f"{option}={value}", *self._options]

    def suggest_memory(self, megabytes: int) -> None:
        """Bound what the jobs that run at once may ask for together, unless the user has."""
        limits = self.args.resources
        if {"mem", "mem_mb", "mem_mib"} & set(limits):
            return
        # A second `--resources` replaces the first. Newer releases wrap each number in an object.
        others = [f"{name}={getattr(limit, 'value', limit)}" for name, limit in limits.items()]
        self.add("--resources", *others, f"mem_mb={megabytes}")

    @property
    def runs_jobs(self) -> bool:
        """Whether Snakemake was asked for a run, and not to list, draw or tidy something."""
        only_reports = self.args.report and not self.args.report_after_run
        if only_reports or self.executor in ("dryrun", "touch"):
            return False
        return not self._asks_for(_OTHER_MODES)

    @property
    def tidies(self) -> bool:
        """Whether it runs no job, yet deletes or touches files."""
        if self.args.dryrun or self.executor == "dryrun":
            return False
        return self.executor == "touch" or self._asks_for(_TIDYING_MODES)

    def _asks_for(self, modes: re.Pattern[str]) -> bool:
        """Whether any option is set whose name matches `modes`."""
        return any(value for name, value in vars(self.args).items() if modes.fullmatch(name))

    def overridden(self, config: Config) -> Config:
        """The config with `--configfile` and `--config` laid over it."""
        if not (self._overrides or self.args.configfile):
            return config
        settings = config.model_dump(mode="json")
        for path in self.args.configfile or []:
            update_config(settings, read_config(path))
        update_config(settings, self._overrides)
        return parse_config(settings)

    def execute(self, config_file: Path) -> bool:
        """Run Snakemake with this config alone, and return whether it ended well.

        It runs in this process, so that the lock's owner and the scheduler live and die together.
        """
        self.add("--configfile", config_file.absolute())
        self.add("--config")
        if not (self.args.rerun_incomplete or self.args.ignore_incomplete):
            # Our files appear only when complete, so one that a killed run left behind is finished work.
            self.add("--ignore-incomplete")
        status = None
        with chdir(self._start):  # the user's paths count from there
            try:
                cli.main(self.words)
            except SystemExit as ended:
                status = ended.code
        _cancel_timers()
        if isinstance(status, str):  # from `wiring.one_message`
            raise AnchorrepError(status.removeprefix("error: "))
        return not status


def _choose_profile(name: str | None, slurm: bool) -> str | None:
    """The path of the workflow profile that `--slurm` or `--workflow-profile` asks for."""
    workflow = Path(snakefile())
    if slurm:
        if name not in (None, "slurm"):
            raise AnchorrepError(f"--slurm is a workflow profile too. Give {name} as --profile instead.")
        return str(workflow.parent / "profiles" / "slurm")
    if name is None:
        return None
    return find_profile(name, Path.cwd(), workflow)


def _cancel_timers() -> None:
    """Snakemake leaves timers to wake a scheduler that has ended, and Python would wait a second for them."""
    for thread in threading.enumerate():
        if isinstance(thread, threading.Timer):
            thread.cancel()

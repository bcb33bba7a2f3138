"""What we read from Snakemake's `workflow` object, while it reads and runs our rules."""

from collections.abc import Callable, Mapping, Sequence
from operator import attrgetter
from pathlib import Path
from typing import Any

import yaml
from snakemake.utils import update_config

from anchorrep.config import Config, parse_config
from anchorrep.pipeline.engine.profiles import find_profile, named_profile
from anchorrep.read.config_file import read_config


class Workflow:
    """A view of the running Snakemake.

    Not all of these attributes are documented, so each has a default with which the results stay right.
    """

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self.is_module = len(self._read("modifier_stack", [])) > 1
        # False in a job on a cluster, which reads the workflow again.
        self.schedules: bool = self._read("is_main_process", True)

    def _read(self, attribute: str, default: Any) -> Any:
        """An attribute by its dotted path, or `default` if this release of Snakemake lacks it."""
        try:
            return attrgetter(attribute)(self._workflow)
        except AttributeError:
            return default

    def config(self, given: Mapping[str, Any]) -> Config:
        """The config that Snakemake hands to the Snakefile as `given`.

        Snakemake reads the ID 007 as 7. So if `given` is just its files and `--config`, we read those anew.
        """
        try:
            is_from_files = self._merged_files(_read_as_snakemake) == given
        except (OSError, ValueError, yaml.YAMLError):
            is_from_files = False
        return parse_config(self._merged_files(read_config) if is_from_files else given)

    def _merged_files(self, read: Callable[[Path], Any]) -> dict[str, Any]:
        """The config files, each parsed by `read` and laid over the last, with `--config` on top."""
        settings: dict[str, Any] = {}
        for path in self._read("configfiles", []):
            update_config(settings, read(Path(path)))
        update_config(settings, self._read("config_settings.config", {}))
        return settings

    def refuse_unknown_profile(self, words: Sequence[str]) -> None:
        """Check the `--workflow-profile` among the arguments of a plain `snakemake`."""
        name = named_profile(words)
        start = self._read("rundir", None)  # the releases that lack it refuse such a profile themselves
        main_snakefile = self._read("main_snakefile", None)
        if name and start and main_snakefile and self.schedules and not self.is_module:
            find_profile(name, Path(start), Path(main_snakefile))

    @property
    def runs_jobs(self) -> bool:
        """False where it only lists, lints, draws or touches. It is known once the rules have been read."""
        mode = self._read("executor_plugin.common_settings", None)
        return mode is not None and not (mode.dryrun_exec or mode.touch_exec)

    @property
    def local_cores(self) -> int | None:
        """How many cores the jobs share on this machine, or None if they go to a cluster."""
        if self.schedules and self._read("executor_plugin.common_settings.local_exec", True):
            return self._read("resource_settings.cores", None) or 1
        return None

    @property
    def deployment(self) -> set[str]:
        """How the jobs get their software: by "conda", say. It is empty if they have Snakemake's."""
        return {method.name.lower() for method in self._read("deployment_settings.deployment_method", [])}

    @property
    def latency(self) -> int:
        """`--latency-wait`, in seconds."""
        return self._read("execution_settings.latency_wait", 0)

    @property
    def awaited(self) -> list[Path]:
        """In a job on a cluster, its declared inputs."""
        return [Path(file) for file in self._read("execution_settings.wait_for_files", None) or []]


def _read_as_snakemake(path: Path) -> Any:
    return yaml.safe_load(path.read_bytes()) or {}

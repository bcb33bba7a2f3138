"""What the rules ask of the running Snakemake: its config, its mode and its cores."""

import atexit
import os
import shlex
import sys
import uuid
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.common.configfile import load_configfile
from snakemake.settings.types import DeploymentMethod
from snakemake.utils import update_config

from anchorrep.config import Config, parse_config, read_config
from anchorrep.errors import AnchorrepError
from anchorrep.pipeline import example, lock, resources
from anchorrep.pipeline.follow import Follower, following
from anchorrep.pipeline.job import FOLLOWED
from anchorrep.pipeline.resources import Cost
from anchorrep.pipeline.study import Study
from anchorrep.prepare.cost import prepare_cost, split_cost
from anchorrep.store.documents import write_document


@contextmanager
def one_message() -> Iterator[None]:
    """Snakemake adds a traceback to any exception from a Snakefile, but lets an exit pass."""
    try:
        yield
    except (AnchorrepError, OSError) as error:
        sys.exit(f"error: {error}")


def _resolve(workflow: Any, given: Mapping[str, Any]) -> Config:
    """Read the config files anew if they are all that `given` holds: Snakemake turns the ID 007 into 7."""

    def merged(read: Callable[[Path], Any]) -> dict[str, Any]:
        config: dict[str, Any] = {}
        for part in [*map(read, workflow.configfiles), workflow.config_settings.config]:
            update_config(config, part)
        return config

    return parse_config(merged(read_config) if merged(load_configfile) == given else given)


class Wiring:
    """Made once each time that Snakemake reads the workflow, which on a cluster it does in every job."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self._workflow = workflow
        self._running = ExitStack()
        self._follower: Follower | None = None
        self.study = study = Study(_resolve(workflow, config))
        self._config_file = Path(".snakemake", "anchorrep", f"{study.stamp}.json")
        if not self._config_file.exists():
            write_document(self._config_file, {"config": study.config.model_dump(mode="json")})
        self.outdated = self._config_file.with_suffix(".outdated")
        # A job on a cluster is told what to do, and need not look.
        self.awaits_inputs = workflow.is_main_process and self._awaits_inputs()
        if workflow.is_main_process and lock.clear_if_dead(study.layout):
            if self.awaits_inputs:
                study.await_inputs()
            else:
                study.withdraw_void_receipts()
        elif workflow.is_main_process and not workflow.output_settings.dryrun:
            raise lock.refusal(study.layout)
        self._mark_if_outdated()

    def _mark_if_outdated(self) -> None:
        """Give the plan a newer input while it has no receipt.

        Snakemake overlooks a missing receipt when it is asked for a file further on that exists.
        """
        if self._workflow.is_main_process and not self.study.planned.exists():
            self.outdated.write_text(uuid.uuid4().hex)  # it also compares checksums
        elif not self.outdated.exists():
            self.outdated.touch()
            os.utime(self.outdated, (1, 1))

    def _awaits_inputs(self) -> bool:
        if self.study.must_fetch():
            return True
        try:
            return not self.study.sources
        except AnchorrepError:
            # The Snakefile that uses us as a module may have rules that make the inputs.
            if self._workflow.modifier.is_main_snakefile():
                raise
            return True

    def start(self) -> None:
        """Lock the results and follow the jobs, unless `anchorrep run` is doing both."""
        with one_message():
            example.spare_other_results(self.study.config)
        if FOLLOWED not in os.environ:
            atexit.register(self._running.close)
            with one_message():
                self._running.enter_context(lock.locked(self.study.layout))
            self._follower = self._running.enter_context(following(self.study, sys.stderr))

    def finish(self) -> None:
        """If a job failed, its reason comes last, where Snakemake's own messages do not bury it."""
        self._running.close()
        if self._follower and (failure := self._follower.failure()):
            sys.exit(f"error: {failure}")

    def command(self, wildcards: Any, threads: int) -> str:
        """How a job starts. It takes `threads` since Snakemake then does not rerun jobs when it changes."""
        in_conda = DeploymentMethod.CONDA in self._workflow.deployment_settings.deployment_method
        # Last on the path, so that a conda environment lends the libraries and we lend only ourselves.
        start = (
            "import sys; sys.path.append(sys.argv.pop(1)); import anchorrep.pipeline.job as job; job.main()"
        )
        python = "python" if in_conda else sys.executable
        return shlex.join([python, "-P", "-c", start, str(Path(__file__).parents[2]), str(self._config_file)])

    def fit_threads(self, wildcards: Any) -> int:
        if self._workflow.is_main_process and self._workflow.local_exec:
            return self._local_threads
        return resources.cluster_threads(
            self.study.config, self.study.plan(), wildcards.tissue, int(wildcards.chunk)
        )

    @cached_property
    def _local_threads(self) -> int:
        plan = self.study.plan()
        jobs = len(plan.missing_chunks(self.study.layout))
        return resources.local_threads(
            self.study.config, plan, jobs, self._workflow.resource_settings.cores or 1
        )

    def split_cost(self, wildcards: Any, threads: int) -> Cost:
        return Cost(*split_cost(self.study.config))

    def prepare_cost(self, wildcards: Any, threads: int) -> Cost:
        study, tissue = self.study, wildcards.tissue
        return Cost(*prepare_cost(study.config, study.sources[tissue], study.part(tissue)))

    def fit_cost(self, wildcards: Any, threads: int) -> Cost:
        study = self.study
        return resources.fit_cost(study.config, study.plan(), wildcards.tissue, int(wildcards.chunk), threads)

    def tally_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.tally_cost(self.study.config, self.study.plan())

    def report_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.report_cost(self.study.config, self.study.plan())

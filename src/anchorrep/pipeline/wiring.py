"""What the rules ask of the running Snakemake: its config, its mode and its cores."""

import atexit
import os
import shlex
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline import example, latency, lock, outdated, resources, stopping
from anchorrep.pipeline.engine import Workflow, listening
from anchorrep.pipeline.follow import Follower, following
from anchorrep.pipeline.job import FOLLOWED
from anchorrep.pipeline.resources import Cost
from anchorrep.pipeline.run import Run
from anchorrep.prepare.cost import prepare_cost, split_cost
from anchorrep.store.documents import write_document
from anchorrep.store.plan import NetworkPlan, Plan

# Once jobs run, Snakemake takes an exit for Ctrl-C and drops its message, so `finish` gives that again.
_refusals: list[str] = []


@contextmanager
def one_message() -> Iterator[None]:
    """Snakemake adds a traceback to any exception from a Snakefile, but lets an exit pass."""
    try:
        yield
    except (AnchorrepError, OSError) as error:
        _refusals.append(str(error))
        sys.exit(f"error: {error}")


class Wiring:
    """Made once each time that Snakemake reads the workflow, which on a cluster it does in every job."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        _refusals.clear()
        self._workflow = Workflow(workflow)
        if not stopping.is_handling():  # or else `anchorrep run` has looked
            self._workflow.refuse_unknown_profile(sys.argv[1:])
        self._running = ExitStack()
        atexit.register(self._running.close)
        self._follower: Follower | None = None
        self.run = run = Run(self._workflow.config(config))
        self._config_file = Path(".snakemake", "anchorrep", f"{run.stamp}.json")
        self._plan_marker = self._config_file.with_name(f"{run.stamps['plan']}.outdated")
        self._settled = False
        self._workflow.before_jobs(self._settle)

    @one_message()
    def _settle(self) -> None:
        run, self._settled = self.run, True
        if self._workflow.schedules:  # a job on a cluster is told what to do, and need not look
            if not lock.clear_if_dead(run.layout):
                raise lock.refusal(run.layout)
            example.spare_other_results(run.config)
            outdated.withdraw_other_results(run)
            if self.awaits_inputs:
                outdated.await_inputs(run)
            else:
                outdated.clear_outdated(run)
        else:  # to find its job, Snakemake may read the plan
            receipts = [path for path in self._workflow.awaited if latency.is_receipt(run.layout, path)]
            latency.wait_for(run.layout, receipts, self._workflow.latency)
        if not self._config_file.exists():
            write_document(self._config_file, {"config": run.config.model_dump(mode="json")})
        # Snakemake overlooks a missing receipt when it is asked for a file further on that exists.
        if self._workflow.schedules and not run.receipt("plan").exists():
            self._plan_marker.write_text(uuid.uuid4().hex)  # it also compares checksums
        elif not self._plan_marker.exists():
            self._plan_marker.touch()
            os.utime(self._plan_marker, (1, 1))

    def markers(self, step: str, tissue: str = "") -> list[Path | str]:
        """Further inputs of a step, which are new if Snakemake must count the step as out of date.

        A run removes void receipts. A listing may not, so it gets a scratch file to show the same jobs.
        """
        found: list[Path | str] = [self._plan_marker] * (
            step in ("fetch", "plan") and self._plan_marker.exists()
        )
        if not self._settled and (
            self.awaits_inputs or (step != "fetch" and self.run.receipt(step, tissue) in self._void)
        ):
            found.append(self._scratch.name)
        return found

    @cached_property
    def _void(self) -> set[Path]:
        return set(outdated.void_receipts(self.run))

    @cached_property
    def _scratch(self) -> Any:
        return self._running.enter_context(NamedTemporaryFile())

    @cached_property
    def awaits_inputs(self) -> bool:
        if not self._workflow.schedules:
            return False
        if self.run.must_fetch():
            return True
        try:
            return not self.run.sources
        except AnchorrepError:
            # The Snakefile that uses us as a module may have rules that make the inputs.
            if not self._workflow.is_module:
                raise
            return True

    def start(self) -> None:
        """Lock the results and follow the jobs, unless `anchorrep run` is doing both."""
        if FOLLOWED not in os.environ:
            with one_message():
                self._running.enter_context(lock.locked(self.run.layout))
            self._follower = self._running.enter_context(following(self.run, sys.stderr))
            self._running.enter_context(listening(self._follower.watch))

    def finish(self) -> None:
        """If a job failed, its reason comes last, where Snakemake's own messages do not bury it."""
        self._running.close()
        stopping.raise_if_stopping()
        if failure := _refusals.pop() if _refusals else self._follower and self._follower.failure():
            sys.exit(f"error: {failure}")

    def command(self, wildcards: Any, input: Iterable[str]) -> str:
        """How a job starts. Since it takes `input`, Snakemake does not rerun jobs when it changes."""
        run, inputs = self.run, list(map(Path, input))
        after = [path for path in inputs if latency.is_receipt(run.layout, path)]
        if run.parts in inputs:
            after.append(run.part(wildcards.tissue) or run.parts)
        # Last on the path, so that a conda environment lends the libraries and we lend only ourselves.
        start = (
            "import sys; sys.path.append(sys.argv.pop(1)); import anchorrep.pipeline.job as job; job.main()"
        )
        python = "python" if self._workflow.in_conda else sys.executable
        words = [python, "-P", "-c", start, str(Path(__file__).parents[2]), str(self._config_file)]
        return shlex.join(
            [*words, f"--wait={self._workflow.latency}", *(f"--after={path}" for path in after)]
        )

    def fit_threads(self, wildcards: Any) -> int:
        if self._workflow.local_cores:
            return self._local_threads
        return resources.cluster_threads(
            self.run.config, self.run.read_plan(), wildcards.tissue, int(wildcards.chunk)
        )

    @cached_property
    def _local_threads(self) -> int:
        plan = self.run.read_plan()
        jobs = len(plan.missing_chunks(self.run.layout))
        return resources.local_threads(self.run.config, plan, jobs, self._workflow.local_cores or 1)

    def rank_threads(self, wildcards: Any) -> int:
        cores = self._workflow.local_cores
        return resources.rank_threads(self.run.config, self.run.read_plan(), wildcards.tissue, cores)

    def split_cost(self, wildcards: Any, threads: int) -> Cost:
        return Cost(*split_cost(self.run.config))

    def prepare_cost(self, wildcards: Any, threads: int) -> Cost:
        run, tissue = self.run, wildcards.tissue
        return Cost(*prepare_cost(run.config, run.sources[tissue], run.part(tissue)))

    def fit_cost(self, wildcards: Any, threads: int) -> Cost:
        run = self.run
        return resources.fit_cost(
            run.config, run.read_plan(), wildcards.tissue, int(wildcards.chunk), threads
        )

    def rank_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.rank_cost(self.run.config, self.run.read_plan(), wildcards.tissue, threads)

    def tally_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.tally_cost(self.run.config, self.run.read_plan())

    def whiten_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.whiten_cost(self.run.read_network_plan(), wildcards.tissue)

    def screen_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.screen_cost(self.run.read_network_plan())

    def network_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.network_cost(self.run.config, self.run.read_network_plan())

    def conclude_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.conclude_cost(self.run.config, *self._plans())

    def report_cost(self, wildcards: Any, threads: int) -> Cost:
        return resources.report_cost(*self._plans())

    def _plans(self) -> tuple[Plan | None, NetworkPlan | None]:
        """The plan of each analysis, or None for one that the config skips."""
        run = self.run
        plan = run.read_plan() if run.config.makes_lists else None
        network_plan = run.read_network_plan() if run.config.network else None
        return plan, network_plan

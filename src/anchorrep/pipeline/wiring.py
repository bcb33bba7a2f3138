"""What the rules ask of the running Snakemake: its config, its mode and its cores."""

import atexit
import os
import shlex
import sys
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import cached_property
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import Any

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.pipeline import example, job, latency, lock, outdated, resources, stopping, warm
from anchorrep.pipeline.engine.workflow import Workflow
from anchorrep.pipeline.follow import Follower, following
from anchorrep.pipeline.run import Run
from anchorrep.store.documents import write_document

# Once jobs run, Snakemake takes an exit for Ctrl-C and drops its message, so `finish` gives that again.
_refusals: list[str] = []


@contextmanager
def one_message() -> Iterator[None]:
    """Turn a user's mistake into an exit. Snakemake would add a traceback to any exception."""
    try:
        yield
    except (AnchorrepError, OSError) as error:
        _refusals.append(str(error))
        sys.exit(f"error: {error}")


class Wiring:
    """The rules' link to the package: their further inputs, their command, and their threads and costs.

    One is made each time that Snakemake reads the workflow, which on a cluster it does in every job.
    """

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        _refusals.clear()
        self._workflow = Workflow(workflow)
        self.is_module = self._workflow.is_module
        # `anchorrep run` checks the profile, locks the results and follows the jobs by itself.
        self._is_launched = stopping.is_handling()
        if not self._is_launched:
            self._workflow.refuse_unknown_profile(sys.argv[1:])
        self.run = Run(self._workflow.config(config))
        self._plan_marker = self.run.job_config.with_name(f"{self.run.stamps['plan']}.outdated")
        self._is_ready = False
        self._follower: Follower | None = None
        self._held = ExitStack()  # until the run ends
        atexit.register(self._held.close)

    # Before Snakemake chooses the jobs

    def _get_ready(self) -> None:
        """Prepare for a real run, once. The rules' input functions lead here.

        That is the first moment at which a run can be told from a listing, and the last before Snakemake
        looks at our files. `onstart` comes only once the jobs are chosen.
        """
        if self._is_ready or not self._workflow.runs_jobs:
            return
        self._is_ready = True
        run = self.run
        with one_message():
            if self._workflow.schedules:
                self._clear_outdated()
            else:  # to find its job, Snakemake may read the plan
                receipts = [path for path in self._workflow.awaited if latency.is_receipt(run.layout, path)]
                latency.wait_for(run.layout, receipts, self._workflow.latency)
            self._update_plan_marker()
        if self._forks_jobs:
            self._held.enter_context(warm.serving())

    def _clear_outdated(self) -> None:
        """Refuse if another run holds the results. Otherwise clear away what this run must make again."""
        run = self.run
        if not lock.clear_if_dead(run.layout):
            raise lock.refusal(run.layout)
        example.spare_other_results(run.config)
        outdated.withdraw_other_results(run)
        if self._inputs_are_missing:
            outdated.await_inputs(run)
        else:
            outdated.clear_outdated(run)
        self._write_job_config()

    def _write_job_config(self) -> None:
        if not self.run.job_config.exists():
            write_document(self.run.job_config, {"config": self.run.config.model_dump(mode="json")})

    def _update_plan_marker(self) -> None:
        """Renew an input of `plan` if its receipt is missing.

        Snakemake overlooks a missing receipt when it is asked for a file further on that exists, as fits do.
        """
        if self._workflow.schedules and not self.run.receipt("plan").exists():
            self._plan_marker.write_text(uuid.uuid4().hex)  # Snakemake compares checksums too
        elif not self._plan_marker.exists():
            self._plan_marker.touch()
            os.utime(self._plan_marker, (1, 1))  # older than any plan

    def awaits_inputs(self) -> bool:
        """Whether the tissues will be known only after the `fetch` job."""
        self._get_ready()
        with one_message():
            return self._inputs_are_missing

    @cached_property
    def _inputs_are_missing(self) -> bool:
        """Whether a job has yet to download, simulate or make the inputs."""
        if not self._workflow.schedules:
            return False
        if self.run.must_fetch():
            return True
        try:
            return not self.run.sources
        except AnchorrepError:
            # The Snakefile that uses us as a module may have rules that make the inputs.
            if not self.is_module:
                raise
            return True

    def markers(self, step: str, job_name: str = "") -> list[Path | str]:
        """Further inputs of a job, which are new if Snakemake must count it as out of date.

        `job_name` is the tissue or the part. A run removes the void receipts. A listing may not, so it gets
        a scratch file to show the same jobs.
        """
        awaits_inputs = self.awaits_inputs()
        markers: list[Path | str] = []
        if step in ("fetch", "plan") and self._plan_marker.exists():
            markers.append(self._plan_marker)
        if not self._is_ready and (awaits_inputs or self._has_void_receipt(step, job_name)):
            markers.append(self._scratch_file)
        return markers

    def _has_void_receipt(self, step: str, job_name: str) -> bool:
        return step != "fetch" and self.run.receipt(step, job_name) in self._void_receipts

    @cached_property
    def _void_receipts(self) -> set[Path]:
        """The receipts that are missing, or that the files contradict."""
        with one_message():
            return set(outdated.void_receipts(self.run))

    @cached_property
    def _scratch_file(self) -> str:
        """A file that is newer than any result, and lasts as long as this run."""
        return self._held.enter_context(NamedTemporaryFile()).name

    # The Snakefile's handlers

    def start(self) -> None:
        """For `onstart`: lock the results and follow the jobs."""
        stopping.keep_signals()
        with one_message():
            self._write_job_config()
            if not self._is_launched:
                self._held.enter_context(lock.locked(self.run.layout))
                self._follower = self._held.enter_context(following(self.run, sys.stderr))

    def finish(self) -> None:
        """For `onsuccess` and `onerror`. The reason for a failure comes last, where it is not buried."""
        self._held.close()
        stopping.raise_if_stopping()
        if _refusals:
            sys.exit(f"error: {_refusals.pop()}")
        if self._follower and self._follower.failure():
            sys.exit(f"error: {self._follower.failure()}")

    # The jobs

    @property
    def _forks_jobs(self) -> bool:
        """Whether the jobs run on this machine, with the software that Snakemake has."""
        return self._workflow.local_cores is not None and not self._workflow.deployment

    def command(self, wildcards: Any, input: Iterable[str]) -> str:
        """How a job starts. Since it takes `input`, Snakemake does not rerun jobs when it changes."""
        run = self.run
        inputs = [Path(name) for name in input]
        awaited = [path for path in inputs if latency.is_receipt(run.layout, path)]
        if run.parts in inputs:
            awaited.append(run.part(wildcards.tissue) or run.parts)

        words = warm.prefix() if self._forks_jobs else []
        words += job.python_command("python" if "conda" in self._workflow.deployment else sys.executable)
        words += [str(run.job_config), f"--wait={self._workflow.latency}"]
        words += [f"--after={path}" for path in awaited]
        return shlex.join(words)

    def fit_threads(self, wildcards: Any) -> int:
        """On one machine all fit jobs are equally wide. On a cluster, each is as wide as it needs."""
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

    def report_threads(self, wildcards: Any) -> int:
        """Nothing else runs by then, so one machine may as well save several figures at once."""
        return min(self._workflow.local_cores or 1, resources.MOST_REPORT_THREADS)

    def requests(self, step: str) -> dict[str, Callable[..., int]]:
        """The `resources` of this step's rule, as functions that Snakemake calls for each job."""

        def cost(wildcards: Any, threads: int) -> resources.Cost:
            tissue, chunk = wildcards.get("tissue", ""), int(wildcards.get("chunk", 0))
            try:
                return resources.job_cost(self.run, step, tissue, chunk, threads)
            except (AnchorrepError, OSError):
                # Either the job's inputs are still to come, and Snakemake will ask again once they are
                # there, or they are faulty, and the job will say so better than Snakemake can.
                return resources.Cost(seconds=60, megabytes=500)

        return {
            "mem_mb": lambda wildcards, threads, attempt: cost(wildcards, threads).mem_mb(attempt),
            "runtime": lambda wildcards, threads, attempt: cost(wildcards, threads).runtime(attempt),
        }

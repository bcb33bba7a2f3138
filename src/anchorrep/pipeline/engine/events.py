"""Why a run failed, from the events of Snakemake's logger plugin interface and not from its words."""

import logging
import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from snakemake_interface_logger_plugins.common import LogEvent

from anchorrep.pipeline import stopping


class Events(logging.Handler):
    """Collects Snakemake's errors, and passes its warnings to `warn`.

    It is a plain handler, since a plugin would have to be a package of its own.
    """

    def __init__(self, warn: Callable[[str], None] | None) -> None:
        super().__init__()
        self._warn = warn
        self._failed_jobs: dict[object, str] = {}  # the message, by the job's number
        self._errors: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        fields = vars(record)
        event = fields.get("event")
        if event == LogEvent.JOB_STARTED:
            for job in fields.get("jobs", []):
                self._failed_jobs.pop(job, None)  # this is a retry
        elif event == LogEvent.JOB_ERROR:
            rule = fields.get("rule_name", "workflow")
            reason = fields.get("rule_msg") or "It may have been killed for want of memory."
            logs = ", ".join(fields.get("log", [])) or "Snakemake’s log in .snakemake/log"
            self._failed_jobs[fields.get("jobid")] = (
                f"a {rule} job failed and left no message. {textwrap.shorten(reason, 300)}\nSee {logs}."
            )
        elif event == LogEvent.ERROR:
            self._errors.append(record.getMessage().strip())
        elif self._warn and record.levelno >= logging.WARNING:
            self._warn(record.getMessage().strip())

    def failure(self) -> str:
        """Snakemake's account of the first thing that went wrong."""
        if self._failed_jobs:
            return next(iter(self._failed_jobs.values()))
        if self._errors:
            return f"the workflow did not finish. Snakemake says:\n{self._errors[0]}"
        return "the workflow did not finish."


def _is_news(record: logging.LogRecord) -> bool:
    """The jobs that we end on a signal are reported as failures, from the threads that awaited them."""
    return not stopping.is_stopping() or record.threadName == "MainThread"


@contextmanager
def listening(warn: Callable[[str], None] | None) -> Iterator[Events]:
    """Collect Snakemake's events during the block."""
    events = Events(warn)
    # Snakemake clears its own logger's handlers when it starts, but records also reach the parent's.
    logger = logging.getLogger("snakemake.logging")
    parent = logging.getLogger("snakemake")
    parent.addHandler(events)
    logger.addFilter(_is_news)
    try:
        yield events
    finally:
        logger.removeFilter(_is_news)
        parent.removeHandler(events)

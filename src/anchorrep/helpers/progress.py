"""Progress and time left: a bar on a terminal or in a notebook, plain lines in a log."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from tqdm import tqdm

# Takes the text of a warning. The caller decides whether it is printed, stored or both.
Warn = Callable[[str], None]


def say(message: str) -> None:
    """Print to standard error, without tearing a progress bar."""
    tqdm.write(message, file=sys.stderr)


@contextmanager
def progress(
    label: str, total: int | None, unit: str, stream: TextIO | None = None, interval: float = 10.0
) -> Iterator[Callable[[int], object]]:
    """Yield a function to call with each amount of work done. Log lines are `interval` seconds apart."""
    out = stream or sys.stderr
    if out.isatty() or type(out).__module__.startswith("ipykernel"):
        with tqdm(desc=label, total=total, unit=f" {unit}", file=out) as bar:
            yield bar.update
        return
    goal = "?" if total is None else total
    done = 0
    started_at = printed_at = time.monotonic()
    # The time and the count at the first call. The rate counts from there, which leaves the start-up out.
    first_call: tuple[float, int] | None = None

    def advance(amount: int) -> None:
        nonlocal done, printed_at, first_call
        done += amount
        now = time.monotonic()
        if first_call is None:
            first_call = (now, done)
        if now - printed_at < interval and done != total:
            return
        printed_at = now
        line = f"{label}: {done}/{goal} {unit}, {tqdm.format_interval(now - started_at)} elapsed"
        first_time, first_done = first_call
        if total and first_done < done < total:
            seconds_left = (now - first_time) * (total - done) / (done - first_done)
            line += f", {tqdm.format_interval(seconds_left)} left"
        print(line, file=out, flush=True)

    print(f"{label}: 0/{goal} {unit}", file=out, flush=True)
    yield advance

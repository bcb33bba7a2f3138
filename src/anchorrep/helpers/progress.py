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
    done, of = 0, "?" if total is None else total
    start = last = time.monotonic()
    first: tuple[float, int] | None = None  # the rate counts from here, which leaves the start-up out

    def advance(amount: int) -> None:
        nonlocal done, last, first
        done += amount
        now = time.monotonic()
        first = first or (now, done)
        if now - last >= interval or done == total:
            last = now
            line = f"{label}: {done}/{of} {unit}, {tqdm.format_interval(now - start)} elapsed"
            if total and first[1] < done < total:
                line += (
                    f", {tqdm.format_interval((now - first[0]) * (total - done) / (done - first[1]))} left"
                )
            print(line, file=out, flush=True)

    print(f"{label}: 0/{of} {unit}", file=out, flush=True)
    yield advance

"""Use more cores for work that threads cannot share, such as saving matplotlib's figures."""

import gc
import multiprocessing
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

Result = TypeVar("Result")


def in_forks(tasks: Iterable[Callable[[], Result]], cores: int) -> Iterator[Result]:
    """Yield each task's result, in order. This process makes the next task while forks do the earlier ones.

    A task must change nothing, and its result is pickled.
    """
    # On macOS, the system's libraries do not survive a fork.
    if cores == 1 or sys.platform != "linux":
        yield from (task() for task in tasks)
        return
    under_way: deque[Callable[[], Result]] = deque()
    for task in tasks:
        if len(under_way) == cores:
            yield under_way.popleft()()
        under_way.append(_start(task))
    for wait in under_way:
        yield wait()


def _start(task: Callable[[], Result]) -> Callable[[], Result]:
    """Start the task in a fork, and return the function that waits for its result."""
    receiver, sender = multiprocessing.Pipe(duplex=False)

    def work() -> None:
        receiver.close()  # so that sending fails, and the fork ends, if its parent has been killed
        gc.disable()  # the collector would touch, and so copy, all of the memory that the two share
        with suppress(Exception):
            sender.send(task())

    def wait() -> Result:
        try:
            with receiver:
                return receiver.recv()
        except (EOFError, OSError):  # the fork failed. Here the task either succeeds or says why not
            return task()
        finally:
            fork.join()

    fork = multiprocessing.get_context("fork").Process(target=work, daemon=True)
    with sender:
        fork.start()
    return wait

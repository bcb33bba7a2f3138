"""A shared file system may show a node the files of another late, and in any order.

Snakemake waits for a job's declared inputs. Most of ours are receipts, so a job waits for what those list.
"""

import os
import re
from collections import deque
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep

from anchorrep.helpers.errors import AnchorrepError
from anchorrep.helpers.progress import say
from anchorrep.pipeline.receipts import listed_sizes
from anchorrep.store.layout import Layout


def is_receipt(layout: Layout, path: Path) -> bool:
    """Judged by its name, since the file may not have arrived."""
    has_stamp = re.fullmatch(r".+\.[0-9a-f]{16}\.json", path.name) is not None
    return has_stamp and path.is_relative_to(layout.work)


def wait_for(layout: Layout, paths: Iterable[Path], seconds: float) -> None:
    """Wait for these files, and for all in the results that they rest on if they are receipts.

    When the time is up the job goes on, since it can best say what is wrong with a file that it needs.
    """
    deadline = monotonic() + seconds
    sizes: dict[Path, int | None] = dict.fromkeys(paths)  # None where any size will do
    queue = deque(sizes)
    while queue:
        path = queue.popleft()
        if not _arrives(path, sizes[path], deadline):
            say(f"warning: {path} did not arrive in {seconds:g} s. Try a longer --latency-wait.")
            return
        if not is_receipt(layout, path):
            continue
        with suppress(AnchorrepError):
            for listed, size in listed_sizes(path).items():
                if listed not in sizes and listed.is_relative_to(layout.root):
                    sizes[listed] = size
                    queue.append(listed)


def _arrives(path: Path, size: int | None, deadline: float) -> bool:
    """Wait until the file is there with this size. Return False if the deadline comes first."""
    told = False
    while not _is_there(path, size):
        if monotonic() >= deadline:
            return False
        if not told:
            told = True
            say(f"waiting for the file system to show {path}")
        sleep(0.5)
        with suppress(OSError):
            os.listdir(path.parent)  # NFS remembers that a file was missing until its folder is read
    return True


def _is_there(path: Path, size: int | None) -> bool:
    try:
        return size in (path.stat().st_size, None)
    except OSError:
        return False

"""How much memory this process may use."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil


def memory_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or less within a container or a cluster's job."""
    return min([psutil.virtual_memory().total, *_cgroup_limits(root)])


def _cgroup_limits(root: Path) -> Iterator[int]:
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if controllers and "memory" not in controllers.split(","):
            continue
        # Version 2 names no controller.
        mount, file = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        # Each group above ours limits it too, and a container sees its own group as the top.
        group = Path(name.lstrip("/"))
        for each in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such group, or "max"
                yield int((root / "sys/fs/cgroup" / mount / each / file).read_text())

"""How much memory this process may use."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import psutil


def memory_bytes(root: Path = Path("/")) -> int:
    """The machine's memory, or less within a container or a cluster's job."""
    return min([psutil.virtual_memory().total, *_cgroup_limits(root)])


def _cgroup_limits(root: Path) -> Iterator[int]:
    """Every limit in bytes that Linux's control groups set on this process."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, name = line.split(":", 2)
        if not controllers:  # version 2 names none
            mount, file = "", "memory.max"
        elif "memory" in controllers.split(","):
            mount, file = "memory", "memory.limit_in_bytes"
        else:
            continue
        # Each group above ours limits it too, and a container sees its own group as the top.
        group = Path(name.lstrip("/"))
        for each in (group, *group.parents):
            with suppress(OSError, ValueError):  # no such group, or "max"
                yield int((root / "sys/fs/cgroup" / mount / each / file).read_text())

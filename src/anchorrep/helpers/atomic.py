"""Files that appear only when they are complete."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Yield a scratch path beside `path`, which takes its place once the block ends without an error."""
    scratch = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            with scratch.open("rb+") as written:
                os.fsync(written.fileno())
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise AnchorrepError(f"cannot write {path}: {error.strerror or error}") from None


def write_bytes(path: Path, content: bytes | memoryview) -> None:
    """Write a whole file, or leave the old one as it is."""
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def remove_partial_files(folder: Path) -> None:
    """Remove what killed writers left in `folder` and below. No writer may be at work there."""
    for path in folder.rglob(".*.????????.partial"):
        path.unlink(missing_ok=True)

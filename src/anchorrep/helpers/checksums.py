"""Checksums of settings and of files."""

import hashlib
import json
from pathlib import Path

from anchorrep.helpers.errors import AnchorrepError


def digest(content: object) -> str:
    """A short checksum of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]


def sha256(path: Path) -> str:
    """The checksum of a file's content."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise AnchorrepError(f"cannot read {path}: {error.strerror or error}") from None

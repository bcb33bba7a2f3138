"""The file of the genes that the tissues share."""

import gzip
import json
import zlib
from dataclasses import asdict
from pathlib import Path

from anchorrep.helpers.atomic import write_bytes
from anchorrep.helpers.errors import AnchorrepError
from anchorrep.store.version import restore
from anchorrep.study.shared import SharedGenes


def write_genes(path: Path, shared: SharedGenes) -> None:
    """The same genes give the same bytes."""
    write_bytes(path, gzip.compress(json.dumps(asdict(shared), separators=(",", ":")).encode(), mtime=0))


def read_genes(path: Path, expected_digest: str | None = None) -> SharedGenes:
    """With `expected_digest`, the genes of any other run are refused."""
    try:
        shared = restore(path, SharedGenes, dict(json.loads(gzip.decompress(path.read_bytes()))))
    except (OSError, EOFError, ValueError, TypeError, zlib.error) as error:
        raise AnchorrepError(f"cannot read {path} ({error}). Delete it and run the workflow again.") from None
    if expected_digest not in (None, shared.digest()):
        raise AnchorrepError(f"{path} belongs to a later run. Let that run finish.")
    return shared

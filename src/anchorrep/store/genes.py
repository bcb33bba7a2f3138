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
    """Store an analysis's genes as gzipped JSON. The same genes give the same bytes."""
    text = json.dumps(asdict(shared), separators=(",", ":"))
    write_bytes(path, gzip.compress(text.encode(), mtime=0))


def read_genes(path: Path, expected_digest: str | None = None) -> SharedGenes:
    """Read an analysis's shared genes. With `expected_digest`, those of any other run are refused."""
    try:
        text = gzip.decompress(path.read_bytes())
        shared = restore(path, SharedGenes, dict(json.loads(text)))
    except (OSError, EOFError, ValueError, TypeError, zlib.error) as error:
        raise AnchorrepError(f"cannot read {path} ({error}). Delete it and run the workflow again.") from None
    if expected_digest not in (None, shared.digest()):
        raise AnchorrepError(f"{path} belongs to a later run. Let that run finish.")
    return shared

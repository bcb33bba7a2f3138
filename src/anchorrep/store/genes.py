"""The genes that the tissues share, and their file."""

import gzip
import json
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path

from anchorrep.errors import AnchorrepError
from anchorrep.ids import key
from anchorrep.store.atomic import atomic


@dataclass(frozen=True)
class SharedGenes:
    genes: list[str]  # in key order; everything downstream counts genes by their place here
    targets: list[int]
    predictors: list[int] | None  # None for all

    def same_genes(self, genes: list[str]) -> bool:
        """By key too, since another tissue may bring another spelling, such as other Ensembl versions."""
        return genes == self.genes or list(map(key, genes)) == list(map(key, self.genes))

    def chunk_count(self, targets_per_job: int) -> int:
        return -(-len(self.targets) // targets_per_job)

    def chunk(self, index: int, targets_per_job: int) -> list[int]:
        return self.targets[index * targets_per_job : (index + 1) * targets_per_job]


def write_genes(path: Path, shared: SharedGenes) -> None:
    """The same genes give the same bytes."""
    with atomic(path) as scratch:
        scratch.write_bytes(
            gzip.compress(json.dumps(asdict(shared), separators=(",", ":")).encode(), mtime=0)
        )


def read_genes(path: Path) -> SharedGenes:
    try:
        return SharedGenes(**json.loads(gzip.decompress(path.read_bytes())))
    except (OSError, EOFError, ValueError, TypeError, zlib.error) as error:
        raise AnchorrepError(f"cannot read {path} ({error}). Delete it and run the workflow again.") from None

"""Which chunks a run consists of, and whether a stored chunk is one of them."""

import math
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from anchorrep.store.documents import read_document, write_document
from anchorrep.store.layout import Layout
from anchorrep.store.version import restore
from anchorrep.study.ids import key
from anchorrep.study.shared import SharedGenes

if TYPE_CHECKING:  # Snakemake reads the plan, and should not wait for h5py
    from anchorrep.store.chunk import ChunkHeader


@dataclass(frozen=True)
class Plan:
    """What the fits of a run are made from, and how they are split into chunks of targets."""

    digests: dict[str, str]  # of the kept tissues
    n_samples: dict[str, int]
    n_genes: int
    n_targets: int
    genes_digest: str  # of the `SharedGenes`
    targets_per_job: int
    gammas: list[float]
    settings: dict[str, Any]

    @property
    def tissues(self) -> list[str]:
        return list(self.digests)

    @property
    def n_chunks(self) -> int:
        return math.ceil(self.n_targets / self.targets_per_job)

    def chunk_size(self, index: int) -> int:
        """The number of targets in a chunk. The last may be short."""
        return max(0, min(self.targets_per_job, self.n_targets - index * self.targets_per_job))

    def chunk_files(self, layout: Layout) -> dict[str, list[Path]]:
        return {tissue: [layout.chunk(tissue, i) for i in range(self.n_chunks)] for tissue in self.tissues}

    def missing_chunks(self, layout: Layout) -> list[tuple[str, int]]:
        """The tissue and the index of each chunk that has no file."""
        missing = []
        for tissue, paths in self.chunk_files(layout).items():
            missing += [(tissue, index) for index, path in enumerate(paths) if not path.exists()]
        return missing

    def why_stale(self, shared: SharedGenes, tissue: str, index: int, chunk: "ChunkHeader") -> str | None:
        """Why `chunk` cannot stand as this tissue's chunk `index`, or None if it can.

        This is the one check of a chunk. It goes by content, so a tissue may be renamed with its fits.
        """
        if not shared.same_genes(chunk.genes):
            before, now = set(map(key, chunk.genes)), set(map(key, shared.genes))
            return (
                f"the shared genes changed from {len(chunk.genes):,} to {len(shared.genes):,} "
                f"({len(before - now):,} lost, {len(now - before):,} gained)"
            )
        changed = [name for name, value in self.settings.items() if chunk.settings.get(name) != value]
        if changed:
            return f"settings changed ({', '.join(changed)})"
        # A tissue's digest is that of its data, and after a + that of its donors.
        if chunk.tissue_digest.partition("+")[0] != self.digests[tissue].partition("+")[0]:
            return "the prepared data changed"
        if chunk.tissue_digest != self.digests[tissue]:
            return "the folds changed, since the samples of one donor must share a fold"
        if not set(self.gammas) <= set(chunk.gammas):
            return "a ranking needs new values of gamma"
        if chunk.targets != shared.chunk(index, self.targets_per_job):
            return "the targets or targets_per_job changed"
        return None


def write_plan(path: Path, plan: Plan) -> None:
    write_document(path, asdict(plan))


def read_plan(path: Path) -> Plan:
    return restore(path, Plan, read_document(path))


@dataclass(frozen=True)
class NetworkPlan:
    """The size of the network, which decides its jobs."""

    n_samples: dict[str, int]  # of each tissue that takes part
    n_genes: int
    n_parts: int  # of the pairs, each screened by a job. With 0, the `network` job does all the work

    @property
    def tissues(self) -> list[str]:
        return list(self.n_samples)


def write_network_plan(path: Path, plan: NetworkPlan) -> None:
    write_document(path, asdict(plan))


def read_network_plan(path: Path) -> NetworkPlan:
    return restore(path, NetworkPlan, read_document(path))

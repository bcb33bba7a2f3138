"""Time and peak memory of a fit job as it grows, beside the estimates that the workflow requests from."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import workloads

from anchorrep.config import parse_config
from anchorrep.fit.cost import fit_megabytes, fit_seconds
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.store.genes import write_genes
from anchorrep.store.tissue import write_tissue
from anchorrep.study.shared import SharedGenes
from anchorrep.study.tissue import Tissue, TissueInfo


class Case(NamedTuple):
    workload: str = "paper"
    settings: str = "default"
    targets: int = 200
    threads: int = 1


WORKLOADS = {
    **workloads.REAL,
    **workloads.SIMULATED,
    "wide": lambda _: workloads.simulated(genes=60_000),
    "tall": lambda _: workloads.simulated(samples=3600),
}
CASES = [
    *(Case(name, settings) for name in ("brca", "gbm", "paper") for settings in workloads.SETTINGS),
    Case(targets=1),
    Case(targets=2000),
    Case("wide"),
    Case("tall"),
]
# In turns, since the speed of a shared machine drifts.
THREAD_CASES = [Case(targets=1000, threads=threads) for threads in (1, 2)] * 3

# What the workflow's fit job does, and then its own peak memory: the kernel's count includes the parent's.
JOB = """
import sys
from pathlib import Path
from anchorrep.config import Config
from anchorrep.fit.job import fit_tissue
from anchorrep.store.chunk import write_chunk
from anchorrep.store.genes import read_genes
from anchorrep.store.tissue import read_tissue

folder, config, threads = Path(sys.argv[1]), Config.model_validate_json(sys.argv[2]), int(sys.argv[3])
tissue, shared = read_tissue(folder / "tissue.h5"), read_genes(folder / "genes.json.gz")
fits = fit_tissue(config, tissue, shared, shared.targets, threads)
write_chunk(folder / "fits.h5", tissue, shared, {}, fits)
print(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""


def measure(case: Case, folder: Path, data: Path) -> str:
    workload = WORKLOADS[case.workload](data)
    samples, genes = workload.X.shape
    names = [f"A{i}" for i in range(workload.anchors.shape[1])]
    info = TissueInfo(
        "T", workload.samples, workload.samples, workload.genes, [""] * genes, names, len(names)
    )
    write_tissue(folder / "tissue.h5", Tissue(info, workload.X, workload.anchors), {})
    write_genes(folder / "genes.json.gz", SharedGenes(workload.genes, workload.targets(case.targets), None))
    config = parse_config(workloads.SETTINGS[case.settings])
    command = [sys.executable, "-c", JOB, str(folder), config.model_dump_json(), str(case.threads)]
    before = os.times()
    start = time.monotonic()
    kilobytes = int(subprocess.run(command, check=True, capture_output=True).stdout)
    wall, after = time.monotonic() - start, os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    size = (config, samples, genes, case.targets)
    cells = [
        *case,
        samples,
        genes,
        f"{wall:.1f}",
        f"{cpu:.1f}",
        f"{fit_seconds(*size):.0f}",
        f"{kilobytes / 1000:.0f}",
    ]
    return " | ".join(map(str, [*cells, f"{fit_megabytes(*size, case.threads):.0f}"]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--threads", action="store_true", help="compare one thread with two instead")
    parser.add_argument(
        "--only", nargs="+", choices=WORKLOADS, default=list(WORKLOADS), help="these workloads"
    )
    parser.add_argument("--targets", type=int, help="this many in every case")
    parser.add_argument("--data", type=Path, default=workloads.DATA)
    options = parser.parse_args()
    cases = dict.fromkeys(case._replace(targets=options.targets or case.targets) for case in CASES)
    ensure_compiled()
    columns = [*Case._fields, "samples", "genes", "wall s", "CPU s", "estimate", "peak MB", "estimate"]
    print("|", " | ".join(columns), "|\n|" + "---|" * len(columns))
    for case in THREAD_CASES if options.threads else cases:
        if case.workload not in options.only or (
            case.workload in workloads.REAL and not options.data.is_dir()
        ):
            continue
        with tempfile.TemporaryDirectory() as folder:
            print("|", measure(case, Path(folder), options.data), "|", flush=True)


if __name__ == "__main__":
    main()

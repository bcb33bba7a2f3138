"""The solver beside its peers: CPU seconds per tissue and target, on one thread. Run by `make bench`."""

import argparse
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
import workloads
from workloads import Workload

from anchorrep.arrays import Floats
from anchorrep.projection import transform
from anchorrep.solver.design import View, build
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.kernels.state import new_batch
from anchorrep.solver.run import fit_targets
from anchorrep.solver.selection import GRID_POINTS, lambda_grid

PEERS = Path(__file__).parent / "peers"
PATH_BATCH = 12
Timing = tuple[float, float]  # CPU seconds per target, and the worst KKT violation


def time_recipe(workload: Workload, settings: str, count: int) -> Timing:
    start = time.process_time()
    fits = fit_targets(workload.problem(settings), workload.targets(count))
    return (time.process_time() - start) / count, float(fits.kkt_violation.max())


def path_design(workload: Workload) -> Floats:
    """The training rows of the first fold under the published settings, standardised."""
    problem = workload.problem("published")
    Z = transform(problem.X, problem.basis, 0.0)[problem.fold != 0]
    return (Z - Z.mean(axis=0)) / Z.std(axis=0)


def time_paths(Z: Floats, targets: list[int]) -> tuple[Timing, Floats]:
    """Also returns each target's grid, for the peers."""
    n, p = Z.shape
    start = time.process_time()
    scaled = build(Z, [np.empty((n, 0))], [View(0, 0.0, n - 1)], np.ones(p, dtype=bool), standardize=True)
    grids = np.array([lambda_grid(top, n, p - 1) for top in scaled.lambda_max(0, targets)])
    batch, worst = new_batch(scaled.design, PATH_BATCH, GRID_POINTS), 0.0
    for first in range(0, len(targets), PATH_BATCH):
        for s, target in enumerate(targets[first : first + PATH_BATCH]):
            scaled.schedule(batch, s, target, grids[first + s], 0)
        scaled.walk(batch)
        worst = max(worst, float(batch.kkt.max()))
    return ((time.process_time() - start) / len(targets), worst), grids


def run_peer(*command: str | Path) -> dict[str, Timing]:
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {name: (float(seconds), float(kkt)) for name, seconds, kkt in map(str.split, lines)}


def compare(title: str, workload: Workload, options: argparse.Namespace) -> None:
    Z = path_design(workload)
    ours = {
        settings: time_recipe(workload, settings, options.targets) for settings in ("published", "default")
    }
    ours["path"], grids = time_paths(Z, workload.targets(options.targets))
    with tempfile.TemporaryDirectory() as name:
        folder, problem = Path(name), workload.problem("default")
        matrices = {
            "X": problem.X,
            "basis": problem.basis,
            "path": Z,
            "lambdas": grids[: options.peer_targets].T,
        }
        for stem, matrix in matrices.items():
            matrix.T.tofile(folder / f"{stem}.f64")
        lists = {settings: workload.problem(settings).gammas for settings in workloads.SETTINGS}
        for stem, values in (
            lists | {"fold": problem.fold, "targets": workload.targets(options.peer_targets)}
        ).items():
            np.savetxt(folder / f"{stem}.txt", values, fmt="%.12g")
        glmnet = run_peer("Rscript", PEERS / "glmnet.R", folder)
        others = run_peer(options.peer_python, PEERS / "paths.py", folder)

    n, p = workload.X.shape
    print(f"\n{title}: {n} samples × {p:,} genes, {workload.anchors.shape[1]} anchors\n")
    print("| work | solver | CPU s per target | worst KKT violation / λ | anchorrep is faster by |")
    print("|---|---|--:|--:|--:|")
    for work, (seconds, kkt) in ours.items():
        print(f"| {work} | anchorrep | {seconds:.3g} | {kkt:.1g} | |")
        for peer, timing in ({"glmnet": glmnet[work]} | (others if work == "path" else {})).items():
            print(
                f"| {work} | {peer} | {timing[0]:.3g} | {timing[1]:.2g} | {timing[0] / seconds:.0f}× |",
                flush=True,
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer_python", help="the Python of the peers' environment")
    parser.add_argument(
        "--targets", type=int, default=200, help="for anchorrep, whose set-up is part of its time"
    )
    parser.add_argument("--peer-targets", type=int, default=5, help="the first of the same targets")
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    options = parser.parse_args()
    ensure_compiled()
    compare("Simulated", workloads.simulated(), options)
    if options.data.is_dir():
        compare("GTEx breast", workloads.real(options.data), options)
    else:
        print(f"\nThe real matrix was left out: there is no {options.data}.")


if __name__ == "__main__":
    main()

"""The solver beside its peers: CPU seconds per tissue and target, on one thread. Run by `make bench`.

In each round, all solvers fit the same few targets in turn. None is charged for what all targets share, such
as the folds' designs. The range is that of the rounds.
"""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import workloads
from workloads import Workload

from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats
from anchorrep.projection import transform
from anchorrep.solver.batched import BatchedSolver
from anchorrep.solver.design import View, build_design
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.paths import LassoPaths
from anchorrep.solver.selection import GRID_POINTS, lambda_grid

PEERS = Path(__file__).parent / "peers"
OURS = "anchorrep"
Timing = tuple[float, float]  # CPU seconds per target, and the worst KKT violation


def time_recipe(solver: BatchedSolver, targets: list[int]) -> Timing:
    start = time.process_time()
    fits = solver.fit(targets)
    return (time.process_time() - start) / len(targets), float(fits.kkt_violation.max())


def path_design(workload: Workload) -> Floats:
    """The training rows of the first fold under the published settings, standardised."""
    problem = workload.problem("published")
    Z = transform(problem.X, problem.basis, 0.0)[problem.fold != 0]
    return (Z - Z.mean(axis=0)) / Z.std(axis=0)


def time_paths(Z: Floats, targets: list[int]) -> tuple[Timing, Floats]:
    """Also returns each target's grid, for the peers."""
    n, p = Z.shape
    design = build_design(
        Z, [np.empty((n, 0))], [View(0, 0.0, n - 1)], np.ones(p, dtype=bool), standardize=True
    )
    grids = np.array([lambda_grid(top, n, p - 1) for top in design.lambda_max(0, targets)])
    start = time.process_time()
    paths = LassoPaths(design, len(targets), GRID_POINTS)
    for s, target in enumerate(targets):
        paths.schedule(s, target, grids[s], 0)
    paths.walk()
    return ((time.process_time() - start) / len(targets), float(paths.batch.kkt.max())), grids


def run_peer(*command: str | Path) -> dict[str, Timing]:
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {name: (float(seconds), float(kkt)) for name, seconds, kkt in map(str.split, lines)}


def write_for_peers(folder: Path, workload: Workload, targets: list[int]) -> None:
    problem = workload.problem("default")
    problem.X.T.tofile(folder / "X.f64")
    problem.basis.T.tofile(folder / "basis.f64")
    lists = {settings: workload.problem(settings).gammas for settings in workloads.SETTINGS}
    for stem, values in (lists | {"fold": problem.fold, "targets": targets}).items():
        np.savetxt(folder / f"{stem}.txt", values, fmt="%.12g")


def one_round(
    workload: Workload, solvers: dict[str, BatchedSolver], targets: list[int], peer_python: str | None
) -> dict[str, dict[str, Timing]]:
    """The timings on these targets, by the work and then by the solver."""
    timings = {work: {OURS: time_recipe(solver, targets)} for work, solver in solvers.items()}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_for_peers(folder, workload, targets)
        if peer_python:
            Z = path_design(workload)
            ours, grids = time_paths(Z, targets)
            Z.T.tofile(folder / "path.f64")
            grids.tofile(folder / "lambdas.f64")
            timings["path"] = {OURS: ours} | run_peer(peer_python, PEERS / "paths.py", folder)
        glmnet = run_peer("Rscript", PEERS / "glmnet.R", folder)
    glmnet["whole"] = glmnet["default"]  # it never stops early
    for work, by_solver in timings.items():
        by_solver["glmnet"] = glmnet[work]
    return timings


def compare(title: str, workload: Workload, options: argparse.Namespace) -> None:
    problems = {settings: workload.problem(settings) for settings in workloads.SETTINGS}
    if options.whole_grid:
        problems["whole"] = replace(problems["default"], patience=0)
    start = time.process_time()
    solvers = {work: BatchedSolver(problem) for work, problem in problems.items()}
    set_up = (time.process_time() - start) / len(solvers)
    targets = workload.targets(options.rounds * options.targets)
    rounds = []
    for first in range(0, len(targets), options.targets):
        rounds.append(
            one_round(workload, solvers, targets[first : first + options.targets], options.peer_python)
        )

    n, p = workload.X.shape
    print(f"\n{title}: {n} samples × {p:,} genes, {workload.anchors.shape[1]} anchors")
    print(f"{len(targets)} targets. Our set-up takes {set_up:.1f} CPU s, once for a job.\n")
    print("| work | solver | CPU s per target | worst KKT violation / λ | anchorrep is faster by |")
    print("|---|---|--:|--:|--:|")
    for work, by_solver in rounds[0].items():
        ours = np.array([timings[work][OURS][0] for timings in rounds])
        for solver in by_solver:
            seconds, kkt = np.array([timings[work][solver] for timings in rounds]).T
            ratios = seconds / ours
            lead = f"{seconds.sum() / ours.sum():.1f}× ({ratios.min():.1f}–{ratios.max():.1f})"
            cells = [
                work,
                solver,
                f"{seconds.mean():.3g}",
                f"{kkt.max():.2g}",
                "" if solver == OURS else lead,
            ]
            print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    known = workloads.REAL | workloads.SIMULATED
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=known, default=list(known), help="these workloads")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--targets", type=int, default=4, help="in each round")
    parser.add_argument("--whole-grid", action="store_true", help="also the default settings with patience 0")
    parser.add_argument("--peer-python", help="also time one path, beside the solvers that this Python has")
    parser.add_argument("--data", type=Path, default=workloads.DATA)
    options = parser.parse_args()
    ensure_compiled()
    for name in options.only:
        if name in workloads.REAL and not options.data.is_dir():
            print(f"\n{name} was left out: there is no {options.data}.")
        else:
            compare(name, known[name](options.data), options)


if __name__ == "__main__":
    with blas.one_thread():
        main()

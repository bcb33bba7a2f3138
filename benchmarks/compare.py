"""The solver beside its peers: CPU seconds per tissue and target, on one thread. Run by `make bench`."""

import argparse
import subprocess
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import workloads
from workloads import Workload

from anchorrep.helpers.arrays import Floats
from anchorrep.projection import transform
from anchorrep.solver.design import View, build_design
from anchorrep.solver.kernels.compile import ensure_compiled
from anchorrep.solver.paths import LassoPaths
from anchorrep.solver.problem import Problem
from anchorrep.solver.run import fit_targets
from anchorrep.solver.selection import GRID_POINTS, lambda_grid
from anchorrep.study.fits import Fits

PEERS = Path(__file__).parent / "peers"
PATH_BATCH = 12
Timing = tuple[float, float]  # CPU seconds per target, and the worst KKT violation


def time_recipe(problem: Problem, targets: list[int]) -> tuple[Timing, Fits]:
    start = time.process_time()
    fits = fit_targets(problem, targets)
    return ((time.process_time() - start) / len(targets), float(fits.kkt_violation.max())), fits


def path_design(workload: Workload) -> Floats:
    """The training rows of the first fold under the published settings, standardised."""
    problem = workload.problem("published")
    Z = transform(problem.X, problem.basis, 0.0)[problem.fold != 0]
    return (Z - Z.mean(axis=0)) / Z.std(axis=0)


def time_paths(Z: Floats, targets: list[int]) -> tuple[Timing, Floats]:
    """Also returns each target's grid, for the peers."""
    n, p = Z.shape
    start = time.process_time()
    design = build_design(
        Z, [np.empty((n, 0))], [View(0, 0.0, n - 1)], np.ones(p, dtype=bool), standardize=True
    )
    grids = np.array([lambda_grid(top, n, p - 1) for top in design.lambda_max(0, targets)])
    paths = LassoPaths(design, PATH_BATCH, GRID_POINTS)
    worst = 0.0
    for first in range(0, len(targets), PATH_BATCH):
        for s, target in enumerate(targets[first : first + PATH_BATCH]):
            paths.schedule(s, target, grids[first + s], 0)
        paths.walk()
        worst = max(worst, float(paths.batch.kkt.max()))
    return ((time.process_time() - start) / len(targets), worst), grids


def run_peer(*command: str | Path) -> dict[str, Timing]:
    lines = subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.splitlines()
    return {name: (float(seconds), float(kkt)) for name, seconds, kkt in map(str.split, lines)}


def write_for_peers(folder: Path, workload: Workload, count: int) -> None:
    problem = workload.problem("default")
    problem.X.T.tofile(folder / "X.f64")
    problem.basis.T.tofile(folder / "basis.f64")
    lists = {settings: workload.problem(settings).gammas for settings in workloads.SETTINGS}
    for stem, values in (lists | {"fold": problem.fold, "targets": workload.targets(count)}).items():
        np.savetxt(folder / f"{stem}.txt", values, fmt="%.12g")


def compare(title: str, workload: Workload, options: argparse.Namespace) -> None:
    targets, ours, notes = workload.targets(options.targets), {}, []
    for settings in workloads.SETTINGS:
        ours[settings], fits = time_recipe(workload.problem(settings), targets)
        selected = np.count_nonzero(fits.coef[:, 0]) / len(targets)
        points = np.isfinite(fits.lambdas).sum(axis=1).mean()
        notes.append(
            f"{settings}: {selected:.0f} genes selected and {points:.0f} values of λ visited, on average."
        )
    if options.whole_grid:
        ours["whole"], _ = time_recipe(replace(workload.problem("default"), patience=0), targets)
    with tempfile.TemporaryDirectory() as name:
        folder, others = Path(name), {}
        write_for_peers(folder, workload, options.peer_targets)
        if options.peer_python:
            Z = path_design(workload)
            ours["path"], grids = time_paths(Z, targets)
            Z.T.tofile(folder / "path.f64")
            grids[: options.peer_targets].tofile(folder / "lambdas.f64")
            others = run_peer(options.peer_python, PEERS / "paths.py", folder)
        glmnet = run_peer("Rscript", PEERS / "glmnet.R", folder)
    glmnet["whole"] = glmnet["default"]  # it never stops early

    n, p = workload.X.shape
    print(f"\n{title}: {n} samples × {p:,} genes, {workload.anchors.shape[1]} anchors", *notes, "", sep="\n")
    print("| work | solver | CPU s per target | worst KKT violation / λ | anchorrep is faster by |")
    print("|---|---|--:|--:|--:|")
    for work, (seconds, kkt) in ours.items():
        print(f"| {work} | anchorrep | {seconds:.3g} | {kkt:.1g} | |")
        for peer, timing in ({"glmnet": glmnet[work]} | (others if work == "path" else {})).items():
            ratio = timing[0] / seconds
            print(f"| {work} | {peer} | {timing[0]:.3g} | {timing[1]:.2g} | {ratio:.1f}× |", flush=True)


def main() -> None:
    known = workloads.REAL | workloads.SIMULATED
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=known, default=list(known), help="these workloads")
    parser.add_argument("--targets", type=int, default=200, help="for anchorrep, set-up included")
    parser.add_argument("--peer-targets", type=int, default=5, help="the first of the same targets")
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
    main()

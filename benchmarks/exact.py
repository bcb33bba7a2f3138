"""What `gamma.exact` costs beside the default's 21 points along γ, and how much it changes the lists.

Both go on from the same cross-validation, in turn, a batch of targets at a time and on one thread.
Neither is charged for the set-up that all targets share.
With --replication, it compares how well the two kinds of lists replicate between four cancers instead.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import datasets
import measures
import numpy as np
import pandas as pd
import workloads

from anchorrep.helpers import blas
from anchorrep.rank.coefficients import coefficient_scores, exact_scores
from anchorrep.solver.batched import BatchedSolver
from anchorrep.solver.kernels.compile import compiled_find_dips
from anchorrep.solver.run import BATCH_SIZE
from anchorrep.study.fits import Fits, concatenate

TOP_K = 20
COLUMNS = [
    "data",
    "ms a target: along λ",
    "21 points",
    "exact",
    "exact / 21 points",
    "whole fit",
    "minima a target",
    "entries at another rank",
    "largest change of a score",
    "worst KKT",
]


def top_genes(fits: Fits, scores: np.ndarray) -> np.ndarray:
    """Targets × TOP_K, with -1 past the end of a list."""
    lists = np.full((len(fits.target), TOP_K), -1)
    for t in range(len(fits.target)):
        rows = slice(fits.offsets[t], fits.offsets[t + 1])
        sizes = np.abs(scores[rows])
        best = np.argsort(-sizes, kind="stable")[: min(TOP_K, np.count_nonzero(sizes))]
        lists[t, : len(best)] = fits.gene[rows][best]
    return lists


def measure(workload: workloads.Workload, settings: str, n_targets: int) -> list[str]:
    problem = workload.problem(settings)
    exact_problem = replace(problem, exact_ranges=((0.0, 1.0),))
    on_points = BatchedSolver(problem)
    exact = BatchedSolver(exact_problem)
    compiled_find_dips()
    seconds = np.zeros(3)  # along λ, on the points, and exact

    targets = workload.targets(n_targets)
    parts = []
    for first in range(0, len(targets), BATCH_SIZE):
        batch = targets[first : first + BATCH_SIZE]
        clock = [time.process_time()]
        tuned = on_points.along_lambda(batch)
        clock.append(time.process_time())
        on_points.along_gamma(batch, tuned)
        clock.append(time.process_time())
        parts.append(exact.along_gamma(batch, tuned))
        clock.append(time.process_time())
        seconds += np.diff(clock)

    fits = concatenate(parts)
    rough_scores = coefficient_scores(fits, "min", problem.gammas)
    scores = exact_scores(fits, 0, 1)
    rough_lists = top_genes(fits, rough_scores)
    moved = (rough_lists != top_genes(fits, scores))[rough_lists >= 0]
    tuning, points, whole_range = 1000 * seconds / len(targets)
    return [
        f"{tuning:.1f}",
        f"{points:.1f}",
        f"{whole_range:.1f}",
        f"{whole_range / points:.2f}",
        f"{(tuning + whole_range) / (tuning + points):.2f}",
        f"{fits.n_minima.mean():.0f}",
        f"{moved.mean():.1%}",
        f"{np.abs(rough_scores - scores).max():.3f}",
        f"{fits.kkt_violation.max():.0e}",
    ]


def replication(folder: Path, n_targets: int) -> pd.DataFrame:
    """Each measure of the exact lists of `anchor`, as a multiple of that of the lists from 21 points."""
    data = datasets.real("tumours", folder)
    targets = data.targets(n_targets)
    values = {}
    for exact in (False, True):
        results = data.analyse({"anchor": {"gamma": [0, 1]}}, targets=targets, gamma={"exact": exact})
        values[exact] = measures.measure(data, measures.lists_of(results)["anchor"], targets)
    return measures.ratios(values[True], values[False])


def main() -> None:
    known = workloads.REAL | workloads.SIMULATED
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=known, default=["brca", "gbm", "breast", "paper"])
    parser.add_argument("--targets", type=int, default=200)
    parser.add_argument("--settings", choices=workloads.SETTINGS, default="default")
    parser.add_argument("--data", type=Path, default=workloads.DATA)
    parser.add_argument("--replication", action="store_true")
    options = parser.parse_args()
    if options.replication:
        print(replication(options.data, options.targets).to_string(index=False))
        return
    print("|", " | ".join(COLUMNS), "|\n|" + "---|" * len(COLUMNS))
    with blas.one_thread():
        for name in options.only:
            cells = measure(known[name](options.data), options.settings, options.targets)
            print("|", " | ".join([name, *cells]), "|", flush=True)


if __name__ == "__main__":
    main()

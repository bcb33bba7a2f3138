"""Time one path in each Python peer, at its default tolerance. Prints: peer, CPU seconds, KKT violation."""

import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path

import adelie
import celer
import numpy as np
from sklearn.linear_model import lasso_path

Solver = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def run_adelie(X: np.ndarray, y: np.ndarray, lambdas: np.ndarray) -> np.ndarray:
    options = {"intercept": False, "early_exit": False, "progress_bar": False}
    return adelie.grpnet(X, adelie.glm.gaussian(y), lmda_path=lambdas, **options).betas.toarray().T


PEERS: dict[str, Solver] = {
    "adelie": run_adelie,
    "celer": lambda X, y, lambdas: celer.celer_path(X, y, "lasso", alphas=lambdas, tol=1e-4, prune=1)[1],
    "scikit-learn": lambda X, y, lambdas: lasso_path(X, y, alphas=lambdas)[1],
}


def main(folder: Path) -> None:
    warnings.simplefilter("ignore")  # the violation says how far each got
    n = np.count_nonzero(np.loadtxt(folder / "fold.txt"))
    Z = np.fromfile(folder / "path.f64").reshape(-1, n).T
    grids = np.fromfile(folder / "lambdas.f64").reshape(-1, 100)
    for name, solve in PEERS.items():
        seconds, worst = [], 0.0
        for target, lambdas in zip(np.loadtxt(folder / "targets.txt", int, ndmin=1), grids, strict=True):
            X, y = np.asfortranarray(np.delete(Z, target, axis=1)), Z[:, target].copy()
            start = time.process_time()
            coef = solve(X, y, lambdas)
            seconds.append(time.process_time() - start)
            ratio = X.T @ (y[:, None] - X @ coef) / (n * lambdas)
            worst = max(worst, np.where(coef != 0, np.abs(ratio - np.sign(coef)), np.abs(ratio) - 1).max())
        print(name, np.mean(seconds), worst)


if __name__ == "__main__":
    main(Path(sys.argv[1]))

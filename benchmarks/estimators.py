"""Time the estimators on a million rows with 10,000 anchor levels. Prints the table of docs/library.md."""

import time

import numpy as np
import pandas as pd

from anchorrep import AnchorLasso, AnchorLassoCV, AnchorRegression, AnchorRegressionCV

ROWS, LEVELS, FEATURES = 1_000_000, 10_000, 10


def main():
    rng = np.random.default_rng(0)
    level = rng.integers(LEVELS, size=ROWS)
    shifts = rng.normal(size=(LEVELS, FEATURES + 1))[level]
    X = shifts[:, 1:] + rng.normal(size=(ROWS, FEATURES))
    y = X[:, 0] + shifts[:, 0] + rng.normal(size=ROWS)
    site = np.array([f"site {number}" for number in range(LEVELS)])[level]
    mixed = pd.DataFrame(
        {"site": site, "batch": rng.integers(50, size=ROWS).astype(str), "age": rng.random(ROWS)}
    )
    AnchorLasso(alpha=0.01).fit(X[:100], y[:100])  # compiles the solver, or loads it

    print("| estimator | anchors | seconds | CPU seconds |\n|---|---|--:|--:|")
    for model, anchors, label in [
        (AnchorRegression(), site, "strings"),
        (AnchorRegression(), mixed, "strings, a second factor of 50 levels and a number"),
        (AnchorLasso(alpha=0.01), site, "strings"),
        (AnchorRegressionCV(), site, "strings"),
        (AnchorLassoCV(), site, "strings"),
    ]:
        wall, cpu = time.perf_counter(), time.process_time()
        model.fit(X, y, anchors=anchors)
        wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        print(f"| `{type(model).__name__}` | {label} | {wall:.1f} | {cpu:.1f} |")


if __name__ == "__main__":
    main()

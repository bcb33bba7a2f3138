"""Compare `AnchorBoosting` with the anchorboosting package. Prints the table of docs/library.md.

    pip install anchorboosting
    OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/anchor_boosting.py path/to/hour.csv

Both grow 100 trees of depth 3, with at least 20 rows in a leaf and a learning rate of 0.1. They take turns
on the same five splits.
"""

import argparse
import runpy
import time
from pathlib import Path

import numpy as np
import pandas as pd
from anchorboosting import AnchorBooster

from anchorrep import AnchorBoosting

EXAMPLES = Path(__file__).parents[1] / "examples"
N_SPLITS = 5


def fit_ours(gamma, X, y, anchor):
    anchors = pd.Categorical(anchor) if anchor.dtype.kind == "i" else anchor
    return AnchorBoosting(gamma, min_samples_leaf=20).fit(X, y, anchors=anchors)


def fit_theirs(gamma, X, y, anchor):
    # It takes integers as levels, and adds no intercept to a numeric anchor.
    Z = anchor if anchor.dtype.kind == "i" else (anchor - anchor.mean())[:, None]
    model = AnchorBooster(gamma, max_depth=3, min_data_in_leaf=20, num_threads=1, verbosity=-1)
    return model.fit(X, y, Z=Z)


def curved_splits():
    """Training rows of the example, and test rows in two groups: X shifted by −2.5 and by 2.5."""
    sample = runpy.run_path(str(EXAMPLES / "curved_shifts.py"))["sample"]
    for seed in range(N_SPLITS):
        rng = np.random.default_rng(seed)
        anchor = rng.normal(size=5000)
        shifts = np.repeat([-2.5, 2.5], 10_000)
        yield (*sample(anchor, rng), anchor), (*sample(shifts, rng), shifts)


def bike_splits(path):
    """Consecutive blocks of days are held out in turn, and each day is a group."""
    prepare = runpy.run_path(str(EXAMPLES / "bike_sharing.py"))["prepare"]
    weather, rentals, dates = prepare(pd.read_csv(path))
    X = weather.to_numpy()
    y = rentals.to_numpy()
    day, _ = pd.factorize(dates)
    for block in np.array_split(np.unique(day), N_SPLITS):
        test = np.isin(day, block)
        yield (X[~test], y[~test], day[~test]), (X[test], y[test], day[test])


def compare(name, splits, gammas, quantile):
    """Print a row for each γ. The error is this quantile of the test groups' mean squared errors."""
    for gamma in gammas:
        errors = {fit_ours: [], fit_theirs: []}
        seconds = {fit_ours: [], fit_theirs: []}
        for training, (X, y, group) in splits:
            for fit in errors:
                start = time.process_time()
                model = fit(gamma, *training)
                seconds[fit].append(time.process_time() - start)
                by_group = pd.Series((y - model.predict(X)) ** 2).groupby(group).mean()
                errors[fit].append(by_group.quantile(quantile))
        cells = [name, f"{gamma:g}"]
        cells += [f"{np.mean(values):.2f}" for values in errors.values()]
        cells += [f"{min(values):.2f}–{max(values):.2f}" for values in seconds.values()]
        print("| " + " | ".join(cells) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the path to hour.csv")
    path = parser.parse_args().data
    print("| data | γ | error, ours | theirs | CPU seconds, ours | theirs |\n|---|--:|--:|--:|--:|--:|")
    compare("curved example", list(curved_splits()), [1, 5, 100], quantile=1)
    compare("bike sharing", list(bike_splits(path)), [1, 2, 5, 100], quantile=0.9)


if __name__ == "__main__":
    main()

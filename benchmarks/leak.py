"""What cross-validation makes of pure noise at the paper's size, under each group of settings."""

import numpy as np
from workloads import SETTINGS, Workload

from anchorrep.solver.run import fit_targets

SAMPLES, GENES, ANCHORS, TARGETS = 360, 12_948, 65, 50


def main() -> None:
    rng = np.random.default_rng(1)
    X, anchors = rng.normal(size=(SAMPLES, GENES)), rng.normal(size=(SAMPLES, ANCHORS))
    noise = Workload(X, anchors, [f"S{i}" for i in range(SAMPLES)], [f"G{j}" for j in range(GENES)])
    print("| settings | mean CV R² | median genes selected |\n|---|--:|--:|")
    for settings in SETTINGS:
        fits = fit_targets(noise.problem(settings), noise.targets(TARGETS))
        r2 = 1 - fits.chosen(fits.cv_error) / fits.null_error
        selected = [np.count_nonzero(rows) for rows in np.split(fits.coef[:, 0], fits.offsets[1:-1])]
        print(f"| {settings} | {r2.mean():.3f} | {np.median(selected):.0f} |")


if __name__ == "__main__":
    main()

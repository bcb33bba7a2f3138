"""Draw anchor boosting on a curved version of the paper's example, where X is shifted."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from anchorrep import AnchorBoosting, AnchorRegression

TREES = {"min_samples_leaf": 20}
MODELS = [
    (AnchorBoosting(0, **TREES), "boosting, γ = 0", "#E69F00", "--"),
    (AnchorBoosting(1, **TREES), "boosting, γ = 1 (ordinary)", "#009E73", "-."),
    (AnchorBoosting(5, **TREES), "boosting, γ = 5", "#0072B2", "-"),
    (AnchorRegression(5), "linear, γ = 5", "#CC79A7", (0, (5, 1, 1, 1, 1, 1))),
]


def effect(x):
    """The causal effect of X on Y, which in the paper is x itself."""
    return x + 2 * np.sin(1.5 * x)


def sample(shifts, rng):
    """X = shift + H + noise and Y = effect(X) + 2H + noise, with H hidden. In training, the anchor shifts."""
    hidden = rng.normal(size=len(shifts))
    x = shifts + hidden + rng.normal(size=len(shifts))
    y = effect(x) + 2 * hidden + rng.normal(size=len(shifts))
    return x[:, None], y


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("curved_shifts.png"), help="default: %(default)s")
    output = parser.parse_args(arguments).output

    rng = np.random.default_rng(0)
    anchor = rng.normal(size=5000)
    X, y = sample(anchor, rng)
    shifts = np.linspace(-3, 3, 13)
    tests = [sample(np.full(10_000, shift), rng) for shift in shifts]

    figure = Figure(figsize=(10, 4.4), layout="constrained")
    curves, risks = figure.subplots(1, 2)
    grid = np.linspace(-5, 5, 400)
    curves.plot(X[:1000], y[:1000], ".", color="0.85", markersize=3)

    def draw(predict, label, colour, dashes):
        errors = [np.mean((y_test - predict(X_test)) ** 2) for X_test, y_test in tests]
        curves.plot(grid, predict(grid[:, None]), linestyle=dashes, color=colour)
        risks.plot(shifts, errors, linestyle=dashes, color=colour, label=label)
        print(f"{label}: error {errors[len(shifts) // 2]:.2f} with no shift, and {max(errors):.2f} at worst")

    for model, label, colour, dashes in MODELS:
        draw(model.fit(X, y, anchors=anchor).predict, label, colour, dashes)
    draw(lambda X: effect(X[:, 0]), "direct causal effect", "black", ":")

    curves.set(title="What each model learns", xlabel="X", ylabel="Y", xlim=(-5, 5))
    risks.set(title="How it fares when X is shifted", xlabel="shift of X", ylabel="mean squared error")
    figure.legend(loc="outside lower center", ncols=5, frameon=False)
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output, dpi=150)
    print(f"wrote {output}")


if __name__ == "__main__":
    main()

"""Draw the paper's shift examples: the risk of each estimator when X, or the hidden H, is shifted."""

import argparse
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from anchorrep import StructuralModel

# X = H + noise and Y = X + 2H + noise. The variables are X, Y and H.
B = [[0, 0, 1], [1, 0, 2], [0, 0, 0]]
ON_X = np.array([1, 0, 0])
ON_H = np.array([0, 0, 1])
STYLES = {
    0: ("partialling out (γ = 0)", "#E69F00", "--"),
    1: ("least squares (γ = 1)", "#009E73", "-."),
    5: ("anchor regression (γ = 5)", "#0072B2", "-"),
}
CAUSAL = [1.0]


def draw_path(axes, size=1.8):
    """The coefficient at each γ, against its risk when X is shifted by `size`."""
    model = StructuralModel(B, ON_X, n_features=1)
    path = [model.coef(gamma) for gamma in [0, *np.geomspace(0.01, 1000, 200), np.inf]]
    axes.plot(path, [model.risk(coef, size * ON_X) for coef in path], color="#0072B2")

    # The shift lies on the edge of the set that γ = size² guards against, so that γ is the best one.
    label_offsets = {"right": (-7, 0), "center": (0, 9), "left": (7, 0)}
    for gamma, side in {0: "right", 1: "right", size**2: "center", np.inf: "left"}.items():
        coef = model.coef(gamma)
        risk = model.risk(coef, size * ON_X)
        label = "γ = ∞" if gamma == np.inf else f"γ = {gamma:g}"
        axes.plot(coef[0], risk, "o", color="black")
        axes.annotate(label, (coef[0], risk), xytext=label_offsets[side], textcoords="offset points", ha=side)
        print(f"{label}: b = {coef[0]:.3f}, risk {risk:.3f} when X is shifted by {size}")
    axes.set(title=f"X shifted by {size}", xlabel="coefficient b(γ)", ylabel="mean squared error")


def draw_risks(axes, direction, name, top):
    """Each estimator's risk against the size of a shift in the `direction` in which the anchor acts."""
    model = StructuralModel(B, direction, n_features=1)
    sizes = np.linspace(-5, 5, 201)

    def draw_line(coef, label, colour, dashes):
        risks = [model.risk(coef, size * direction) for size in sizes]
        axes.plot(sizes, risks, dashes, color=colour, label=label)

    for gamma, style in STYLES.items():
        draw_line(model.coef(gamma), *style)
    draw_line(CAUSAL, "direct causal effect", "black", ":")
    axes.set(title=f"The anchor and the shift act on {name}", xlabel=f"shift of {name}", ylim=(2.5, top))


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=Path("shifts.png"), help="default: %(default)s")
    output = parser.parse_args(arguments).output
    figure = Figure(figsize=(12, 4.2), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    draw_path(left)
    draw_risks(middle, ON_X, "X", top=10)
    draw_risks(right, ON_H, "H", top=12)
    figure.legend(handles=middle.lines, loc="outside lower right", ncols=4, frameon=False)
    output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(output, dpi=150)
    print(f"wrote {output}")


if __name__ == "__main__":
    main()

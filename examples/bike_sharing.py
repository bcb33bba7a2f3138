"""Draw the paper's bike-sharing figures: predict rentals from the weather, reliably across days.

The data are hour.csv of the UCI Bike Sharing data set (Fanaee-T and Gama, 2013).
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from sklearn.linear_model import LinearRegression

from anchorrep import AnchorRegression, AnchorRegressionCV, gamma_from_quantile

WEATHER = ["temp", "atemp", "hum", "windspeed"]
CALENDAR = ["holiday", "weekday", "workingday"]
COLUMNS = ["dteday", "hr", "cnt", *WEATHER, *CALENDAR]
GAMMAS = np.concatenate([np.arange(0, 100) / 20, np.arange(10, 101) / 2])
QUANTILES = np.append(np.arange(1, 20) / 20, [0.975, 0.995])
BLUE, RED = "#0072B2", "#D55E00"


def prepare(table, remove_hour=False):
    """The weather, the response and the anchor. The calendar cannot be shifted, so it is regressed out."""
    calendar = [*CALENDAR, "hr"] if remove_hour else CALENDAR
    dummies = pd.get_dummies(table[calendar].astype(str), dtype=float)
    rentals = np.sqrt(table.cnt)
    expected = LinearRegression().fit(dummies, rentals).predict(dummies)
    return table[WEATHER], rentals - expected, table.dteday


def summarise(X, y, day):
    """Print the coefficients at γ = 2, and the γ that does best on bad days."""
    coef = AnchorRegression(gamma=2).fit(X, y, anchors=day).coef_
    print("  at γ = 2:", ", ".join(f"{name} {value:.4f}" for name, value in zip(X, coef, strict=True)))
    for pooled, how in ((True, "days pooled"), (False, "mean over folds")):
        model = AnchorRegressionCV(GAMMAS, quantile=0.9, pooled=pooled).fit(X, y, anchors=day)
        gain = 1 - model.cv_loss_.min() / model.cv_loss_[GAMMAS == 1].item()
        print(f"  90% quantile, {how}: lowest at γ = {model.gamma_:g}, {gain:.1%} below least squares")


def draw(panel, X, y, day):
    """Three plots: quantiles of the daily loss along γ, the best γ for each quantile, and what it gains."""
    folds = AnchorRegressionCV(GAMMAS).fit(X, y, anchors=day).level_losses_
    losses = np.mean([np.quantile(fold, QUANTILES, axis=0) for fold in folds], axis=0)  # quantiles × γ
    curves, best, gain = panel.subplots(1, 3)

    curves.plot(GAMMAS, losses.T, color="grey", linewidth=0.7)
    for quantile, colour, dashes in ((0.9, BLUE, "-"), (0.5, RED, "--")):
        curves.plot(GAMMAS, losses[quantile == QUANTILES][0], dashes, color=colour, label=f"{quantile:.0%}")
    curves.set(xlabel="γ", ylabel="quantiles of daily loss (5% to 99.5%)", xlim=(0, GAMMAS[-1]))
    curves.legend(loc="upper left", ncols=2)

    best.plot(QUANTILES, GAMMAS[losses.argmin(axis=1)], "o", color="black", label="held-out days")
    best.plot(QUANTILES, [gamma_from_quantile(q) for q in QUANTILES], color=BLUE, label="χ² lemma")
    best.set(xlabel="quantile", ylabel="best γ")
    best.legend()

    curves.set_xscale("asinh", linear_width=0.5)
    best.set_yscale("asinh", linear_width=0.5)
    for axis in (curves.xaxis, best.yaxis):
        axis.set_ticks([0, 0.5, 1, 2, 5, 10, 20, 50], ["0", "0.5", "1", "2", "5", "10", "20", "50"])
        axis.set_ticks([], minor=True)

    gain.plot(QUANTILES, losses.min(axis=1) / losses[:, GAMMAS == 1].ravel(), "o-", color="black")
    gain.axhline(1, color="grey", linewidth=0.7)
    gain.set(xlabel="quantile", ylabel="loss at the best γ / least squares")


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the path to hour.csv")
    parser.add_argument("--output", type=Path, default=Path("bike_sharing.png"), help="default: %(default)s")
    options = parser.parse_args(arguments)
    try:
        table = pd.read_csv(options.data, usecols=COLUMNS)
    except (OSError, ValueError) as error:
        parser.error(f"cannot read {options.data} as hour.csv: {error}")

    figure = Figure(figsize=(12, 8), layout="constrained")
    variants = {"Ignoring the hour": False, "With the hour removed first": True}
    for panel, (title, remove_hour) in zip(figure.subfigures(2), variants.items(), strict=True):
        X, y, day = prepare(table, remove_hour)
        print(title)
        summarise(X, y, day)
        panel.suptitle(title)
        draw(panel, X, y, day)
    options.output.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(options.output, dpi=150)
    print(f"wrote {options.output}")


if __name__ == "__main__":
    main()

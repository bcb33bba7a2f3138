"""Compare the rankings with each other and with GRNBoost2. Makes what docs/choosing-settings.md shows."""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import datasets
import pandas as pd
from boosting import grnboost2
from datasets import Dataset, Lists
from measures import lists_of, measure, ratios
from rankings_report import BASE, draw_settings, print_table

from anchorrep.simulate import Design
from anchorrep.solver.kernels.compile import ensure_compiled

RIDGE = {"gamma": [0, 1], "penalty": "ridge"}
FITTED = {"lasso": {"gamma": 0}, "anchor": {"gamma": [0, 1]}, "filled": {"gamma": [0, 1], "fill": True}}
UNFITTED = {
    BASE: RIDGE,
    "ridge_mean": RIDGE | {"reduce": "mean"},
    "ridge_1": RIDGE | {"gamma": 1},
    "correlation": {"correlation": True},
}
SIMULATED = {"realistic": Design(realistic=True), "sparse": Design()}
TARGETS = {"tumours": 300, "tcga_panel": 100, "gtex_fpkm": 300, "realistic": 200, "sparse": 200}
# GRNBoost2 is slow, so it gets only the first of those targets.
BOOSTED = {"tumours": 60, "tcga_panel": 20, "gtex_fpkm": 60, "realistic": 60, "sparse": 60}
SETTINGS = {"shrinkage": (0.02, 0.1, 0.5, 2.5, 12.5), "components": (0, 2, 5, 15, 30)}


def run(
    data: Dataset, rankings: dict[str, dict], targets: list[str], **config
) -> tuple[dict[str, Lists], float]:
    """The lists, and the CPU seconds of the whole analysis."""
    start = time.process_time()
    results = data.analyse(rankings, targets=targets, **config)
    seconds = time.process_time() - start
    return lists_of(results), seconds


def compare(data: Dataset, peers: Path, cache: Path) -> Iterator[pd.DataFrame]:
    """Every ranking and setting, as a multiple of `anchor_ridge` at its defaults."""
    targets = data.targets(TARGETS[data.name])
    lists, total = run(data, FITTED | UNFITTED, targets)
    times = {}
    for name, ranking in UNFITTED.items():
        alone, times[name] = data.rank(ranking, targets=targets)
        assert {place: genes for place, genes in alone.items() if genes} == lists[name]
    times |= dict.fromkeys(FITTED, total - sum(times.values()))  # they share their fits
    values = {name: measure(data, lists[name], targets) for name in FITTED | UNFITTED}
    for name, found in values.items():
        yield ratios(found, values[BASE]).assign(ranking=name, seconds=times[name])

    some = targets[: BOOSTED[data.name]]
    fits = grnboost2(data, some, peers, cache)
    found = measure(data, fits.set_index(["tissue", "target"]).genes.to_dict(), some)
    seconds = fits.seconds.sum() * len(targets) / len(some)
    yield ratios(found, values[BASE]).assign(ranking="GRNBoost2", seconds=seconds, trees=fits.trees.median())

    for setting, tried in SETTINGS.items():
        for value in tried:
            # Three values of γ give nearly the lists of 21.
            varied = data.rank(RIDGE, targets=targets, gamma={"points": 3}, **{setting: value})[0]
            rows = ratios(measure(data, varied, targets), values[BASE])
            yield rows.assign(ranking=BASE, setting=setting, value=value)


def cv_settings() -> None:
    """What the choice of λ does to the Lasso's rankings. As in GTEx, the anchors outnumber a fold's rows."""
    published = {
        "cv": {"anchors": "global", "rule": "1se", "patience": 0},
        "gamma": {"points": 11, "spacing": "linear"},
    }
    data = datasets.simulated("sparse", Design(tissues=3, samples=150, genes=500, anchors=25))
    targets, rankings = data.targets(50), {name: FITTED[name] for name in ("lasso", "anchor")}
    for setting, config in {"default": {}, "1se": {"cv": {"rule": "1se"}}, "published": published}.items():
        for name, lists in run(data, rankings, targets, **config)[0].items():
            means = measure(data, lists, targets).mean()
            length = sum(map(len, lists.values())) / len(targets) / len(data.expression)
            print(
                f"{setting}, {name}: {length:.1f} genes listed, {means['true partners, top 20']:.2f} of them "
                f"true; overlap {means['overlap, top 20']:.2f}"
            )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder of public test data")
    parser.add_argument(
        "--peers", type=Path, default=".venv-grnboost2/bin/python", help="default: %(default)s"
    )
    parser.add_argument("--out", type=Path, default="results/rankings", help="default: %(default)s")
    options = parser.parse_args()
    ensure_compiled()
    parts = []
    for name in TARGETS:
        data = (
            datasets.simulated(name, SIMULATED[name])
            if name in SIMULATED
            else datasets.real(name, options.data)
        )
        parts += [rows.assign(data=name) for rows in compare(data, options.peers, options.out / "grnboost2")]
    table = pd.concat(parts, ignore_index=True)
    table.to_csv(options.out / "measures.tsv", sep="\t", index=False, float_format="%.4g")
    draw_settings(table[table.setting.notna()], options.out / "settings.png")
    print_table(table[table.setting.isna()])
    cv_settings()
    print(f"{time.process_time():.0f} CPU s, without GRNBoost2's")


if __name__ == "__main__":
    main()

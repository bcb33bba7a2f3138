"""Time and memory of the `anchor_ridge` lists, with every gene as a target.

    python benchmarks/ridge.py                 # 13 tissues × 360 samples × 12,948 genes, with 65 anchors
    python benchmarks/ridge.py --tissues 1 --threads 2

The search takes longer the more genes come near a target's top K, so the data are the realistic simulator's.
"""

import argparse
import resource
import time

from anchorrep.config import parse_config
from anchorrep.rank.cost import rank_megabytes, rank_seconds
from anchorrep.rank.tissue import rank_tissue
from anchorrep.simulate import Design, simulate_tissues
from anchorrep.study.pair_set import PairSet
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy
from anchorrep.study.tissue import Tissue, TissueInfo


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    for name, default in {"tissues": 13, "samples": 360, "genes": 12_948, "threads": 1}.items():
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--reduce", choices=["min", "mean"], default="min")
    options = parser.parse_args()
    ridge = {"gamma": [0, 1], "penalty": "ridge", "reduce": options.reduce}
    config = parse_config({"rankings": {"lasso": None, "anchor": None, "anchor_ridge": ridge}})
    design = Design(
        tissues=max(2, options.tissues),
        samples=options.samples,
        genes=options.genes,
        anchors=65,
        realistic=True,
    )
    wall = cpu = 0.0
    for _, made in zip(range(options.tissues), simulate_tissues(design), strict=False):
        info = TissueInfo(made.name, made.donors, made.donors, made.genes, [""] * options.genes, [], 0)
        tissues = {made.name: Tissue(info, made.expression, made.covariates)}
        shared = SharedGenes(made.genes, list(range(options.genes)), None)
        study = FittedStudy(config, shared, [made.name], None, tissues.get, None)
        wall, cpu = wall - time.perf_counter(), cpu - time.process_time()
        rank_tissue(study, made.name, PairSet.of(options.genes), options.threads)
        wall, cpu = wall + time.perf_counter(), cpu + time.process_time()
    size = (config, options.samples, options.genes, options.genes)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
    print(f"{options.tissues} tissues: {cpu:.1f} CPU s, {wall:.0f} s; peak {peak:.0f} MB, with the simulator")
    print(
        f"expected: {options.tissues * rank_seconds(*size):.0f} CPU s, "
        f"{rank_megabytes(*size, options.threads):.0f} MB"
    )


if __name__ == "__main__":
    main()

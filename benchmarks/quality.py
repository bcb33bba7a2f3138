"""How often the quality checks cry wolf, and which planted mistakes they find.

python benchmarks/quality.py             false alarms on made-up studies
python benchmarks/quality.py TABLE ...   mistakes planted in real tables of log expression, genes in rows
"""

import sys
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from anchorrep.config import parse_config
from anchorrep.helpers.arrays import Floats
from anchorrep.join.frames import frame_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.quality.across import copies_across
from anchorrep.simulate.design import Design
from anchorrep.simulate.model import simulate_tissues
from anchorrep.study.tissue import Tissue

# Samples, genes and studies. Chance strays furthest in the small ones.
SIZES = [(30, 20, 30), (40, 60, 10), (100, 300, 3), (1000, 20, 1), (1000, 300, 1), (30, 20_000, 1)]
rng = np.random.default_rng(1)
Study = list[tuple[Floats, Floats]]  # each tissue's expression and covariates


def warnings(study: Study, normalize: str) -> list[str]:
    config = parse_config({"input": {"expression": "{tissue}"}, "normalize": normalize})
    expression, covariates = (
        {
            f"T{i}": pd.DataFrame(values).add_prefix(column).rename("S{}".format)
            for i, values in enumerate(part)
        }
        for column, part in zip("GC", zip(*study, strict=True), strict=True)
    )
    tissues = (prepare_tissue(config, raw) for raw in frame_tissues(config, expression, covariates))
    infos = [tissue.info for tissue in tissues if isinstance(tissue, Tissue)]
    assert len(infos) == len(study)
    return [text for info in infos for text in info.warnings] + [f.text for _, f in copies_across(infos)]


def sound_studies(n: int, p: int) -> Iterator[tuple[str, Study, str]]:
    def two(make: Callable[[], Floats]) -> Study:
        return [(make(), rng.normal(size=(n, 3))) for _ in range(2)]

    def noise() -> Floats:
        return rng.normal(size=(n, p))

    means, donors = rng.uniform(4, 10, p), noise()
    yield "pure noise", two(noise), "none"
    yield "two strong factors", two(lambda: noise() + 2 * noise()[:, :2] @ rng.normal(size=(2, p))), "none"
    yield "donors own 80% of the variance", two(lambda: means + donors + noise() / 2), "none"
    yield "TPM", two(lambda: 2 ** (means + noise())), "inverse_normal"
    yield (
        "counts of uneven depth",
        two(lambda: rng.poisson(2 ** (means + noise() + noise()[:, :1])).astype(float)),
        "tmm_inverse_normal",
    )
    for name, realistic in {"the sparse simulator": False, "the realistic simulator": True}.items():
        design = Design(tissues=2, samples=n, genes=p, seed=int(rng.integers(10**6)), realistic=realistic)
        yield name, [(t.expression, t.covariates) for t in simulate_tissues(design)], "none"


def mistakes(values: Floats) -> Iterator[tuple[str, list[Floats], str]]:
    """Each mistake, its tissues, and words of the right warning. Sizes are in the genes' deviations."""
    n, spreads = len(values), values.std(axis=0)

    def noise(rows: int) -> Floats:
        return spreads * rng.normal(size=(rows, len(spreads)))

    for size in (0.1, 0.3, 0.5):
        twice = np.vstack([values, values[:1] + size * noise(1)])
        yield f"a sample twice, with noise {size}", [twice], "duplicates another"
        copy = (values + size * noise(n))[::-1] * rng.uniform(0.5, 3, len(spreads))
        yield f"a tissue twice, rescaled, with noise {size}", [values, copy], "hold the same samples"
    for size in (2, 3, 5):
        yield (
            f"a sample with noise {size}",
            [np.vstack([values[1:], values[:1] + size * noise(1)])],
            "outlier",
        )
    yield "a sample with its genes shuffled", [np.vstack([values[1:], rng.permutation(values[0])])], "outlier"
    for size in (0.5, 1):
        split = values + size * noise(1) * (np.arange(n) < n / 5)[:, None]
        yield f"a fifth of the samples shifted by {size}", [split], "two distinct groups"
    for size in (0.1, 0.3):
        deep = 2**values * rng.lognormal(sigma=size, size=(n, 1))
        yield f"depth that varies by {size:.0%}", [deep], "uneven sequencing depth"


def main() -> None:
    results = []
    for path in sys.argv[1:]:
        values = pd.read_csv(path, sep="\t", index_col=0).sample(2000, random_state=1).to_numpy().T
        for name, tissues, words in mistakes(values):
            tissues.append(rng.normal(size=values.shape))  # since a study needs two
            found = warnings([(x, rng.normal(size=(len(x), 3))) for x in tissues], "inverse_normal")
            results.append((name, any(words in text for text in found)))
    for n, p, repeats in [] if sys.argv[1:] else SIZES:
        for _ in range(repeats):
            results += [(name, bool(warnings(*study))) for name, *study in sound_studies(n, p)]
    table = pd.DataFrame(results, columns=["study", "warned"]).groupby("study", sort=False)["warned"]
    print(table.agg(warned="sum", of="size").to_string())


if __name__ == "__main__":
    main()

"""Write the made-up study of docs/tutorial.md, as a lab might hand it over: python tutorial_data.py FOLDER

G100 is the gene of interest. It truly goes with five genes, and seems to go with four more. Two of those are
its neighbours, and two answer to the sequencing batch as it does. One sample is there twice, and
one age is missing. A fibrosis score follows G100's pathway, and the kidneys come from other donors.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

GENES = [f"G{i:03}" for i in range(300)]
TISSUES = ["Liver", "Lung", "Muscle", "Skin", "Kidney"]
SAMPLES = 120  # in each tissue
DONORS = 200
PATHWAY = [17, 100, 155, 203, 261, 288]
NEIGHBOURS = [99, 100, 101]
BATCH = [40, 100, 230]


def draw_counts(rng, pathways, batch, copies):
    """One tissue's counts (genes × samples), and the activity of G100's pathway in each sample.

    `batch` and `copies` have each sample's batch, and its copy number around G100.
    """
    levels = rng.normal(size=(len(GENES), SAMPLES))
    levels += rng.normal(0, 0.4, (len(GENES), 3)) @ rng.normal(size=(3, SAMPLES))  # unmeasured causes
    levels += np.outer(rng.normal(0, 0.4, len(GENES)), batch)
    activities = rng.normal(size=(len(pathways), SAMPLES))
    for genes, activity in zip(pathways, activities, strict=True):
        levels[genes] += 1.6 * activity
    levels[NEIGHBOURS] += 1.3 * copies
    levels[BATCH] += 3 * batch
    abundance = rng.normal(6, 1, (len(GENES), 1))
    depth = rng.normal(0, 0.3, SAMPLES)
    return rng.poisson(np.exp(0.2 * levels + abundance + depth)), activities[0]


def draw_donors(rng, prefix):
    """A row for each donor. `copies` are those of the stretch of chromosome around G100."""
    columns = {
        "age": rng.integers(25, 70, DONORS).astype(float),
        "sex": rng.choice(["female", "male"], DONORS),
        "copies": rng.normal(size=DONORS),
    }
    return pd.DataFrame(columns, [f"{prefix}{i:03}" for i in range(DONORS)])


def annotation():
    """A GTF with 60 genes on each chromosome, 700 kb apart."""
    lines = []
    for index, gene in enumerate(GENES):
        chromosome = 1 + index // 60
        start = 1 + 700_000 * (index % 60)
        lines.append(f'{chromosome}\tmade_up\tgene\t{start}\t{start + 20_000}\t.\t+\t.\tgene_id "{gene}";\n')
    return "".join(lines)


def main(folder):
    rng = np.random.default_rng(1)
    others = np.setdiff1d(range(len(GENES)), PATHWAY + NEIGHBOURS + BATCH)
    pathways = [PATHWAY, *rng.permutation(others)[:120].reshape(20, 6)]
    people = draw_donors(rng, "D")
    scoring = np.random.default_rng(2)

    count_tables = []
    sample_tables = []
    for tissue in TISSUES:
        if tissue == "Kidney":
            people = draw_donors(rng, "K")
        donors = people.iloc[np.sort(rng.choice(DONORS, SAMPLES, replace=False))]
        batch = rng.integers(2, size=SAMPLES)
        ids = [f"{tissue}_{i + 1:03}" for i in range(SAMPLES)]
        counts, activity = draw_counts(rng, pathways, batch, donors["copies"].to_numpy())
        count_tables.append(pd.DataFrame(counts, GENES, ids))
        about = {
            "tissue": tissue,
            "donor": donors.index,
            "age": donors["age"].to_numpy(),
            "sex": donors["sex"].to_numpy(),
            "batch": np.array(["A", "B"])[batch],
            "fibrosis": (5 + 0.6 * activity + scoring.normal(size=SAMPLES)).round(1),
        }
        sample_tables.append(pd.DataFrame(about, ids))
    counts = pd.concat(count_tables, axis=1)
    samples = pd.concat(sample_tables)
    counts["Lung_120"] = counts["Lung_007"]
    samples.loc["Liver_003", "age"] = np.nan

    folder.mkdir(parents=True, exist_ok=True)
    counts.to_csv(folder / "counts.tsv", sep="\t", index_label="gene")
    samples.to_csv(folder / "samples.tsv", sep="\t", index_label="sample", na_rep="NA")
    (folder / "genes.gtf").write_text(annotation())


if __name__ == "__main__":
    main(Path(sys.argv[1]))

"""Cohorts with planted modules and traits, for the tests of the modules."""

from pathlib import Path

import numpy as np
import pandas as pd

import anchorrep

GENES = [f"G{i:03}" for i in range(200)]
MODULES = [GENES[0:12], GENES[40:50], GENES[100:200:13]]


def cohorts(names="ABC", n=80, seed=0):
    """Expression and covariates by cohort. Module 1 rises with age, and module 2 is lower in cases."""
    expression, covariates = {}, {}
    for name in names:
        rng = np.random.default_rng([seed, ord(name[0])])
        samples = [f"{name}{i:03}" for i in range(n)]
        age, is_case, batch = rng.normal(size=n), rng.random(n) < 0.5, rng.integers(2, size=n)
        frame = pd.DataFrame(rng.normal(size=(n, len(GENES))) + 0.5 * batch[:, None], samples, GENES)
        for genes, driver in zip(MODULES, [0.7 * age, -1.2 * is_case, 0], strict=True):
            frame[genes] += 1.2 * (driver + rng.normal(size=n))[:, None]
        expression[name] = frame
        columns = {
            "age": (60 + 10 * age).round(1),
            "status": np.where(is_case, "case", "control"),
            "batch": np.array(["x", "y"])[batch],
            "site": rng.choice(["north", "south", "west"], n),
        }
        covariates[name] = pd.DataFrame(columns, samples)
    return expression, covariates


def analyse(expression, covariates, **config):
    """The network and the modules alone, with the batch as the anchor."""
    settings = {"targets": 0, "anchors": {"covariates": ["batch"]}} | config
    return anchorrep.analyse(expression, covariates, cores=1, **settings)


def write_references(folder, first_set="first"):
    """The `input` for a file of sets, one of which is module 1, and for the genes' positions."""
    sets = {
        first_set: [*GENES[1:12], GENES[30], "UNMEASURED"],
        "touches the second": [*GENES[40:42], *GENES[60:90]],
        "large": GENES[50:],
    }
    gmt, gtf = Path(folder, "sets.gmt"), Path(folder, "genes.gtf")
    gmt.write_text("".join("\t".join([name, "na", *genes]) + "\n" for name, genes in sets.items()))
    lines = []
    for i, gene in enumerate(GENES):
        # Only module 2 has its genes side by side.
        chromosome, start = (9 if gene in MODULES[1] else 1 + i % 8), 2_000_000 * (i + 1)
        lines.append(f'{chromosome}\tmade_up\tgene\t{start}\t{start + 999}\t.\t+\t.\tgene_id "{gene}";\n')
    gtf.write_text("".join(lines))
    return {"known": {"sets": str(gmt)}, "annotation": str(gtf)}

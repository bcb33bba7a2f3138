"""What `regional_signal: remove` costs and gives: the figures of docs/copy-number.md.

    OPENBLAS_NUM_THREADS=1 python benchmarks/regional.py DATA [PART ...]

DATA is the folder of public test data. Name some parts to run only those.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from regional_studies import Tumours

import anchorrep
from anchorrep.config import parse_config
from anchorrep.join.load import load_tissues
from anchorrep.join.loci import Locus
from anchorrep.prepare.regional import treat_regional_signal
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.quality.regional import is_like_a_tumour

CHOICES = ("keep", "remove")
CLUSTERS = {"histones": r"HIST[12]H", "HOX": r"HOX[A-D]\d", "HLA": r"HLA-"}  # how their symbols start
MADE_UP = [  # each ends with its number of studies
    ("noise", Tumours(dosage=0), "keep", 20),
    ("noise", Tumours(dosage=0), "remove", 20),
    ("noise, 6 cohorts of 300", Tumours(dosage=0, cohorts=6, samples=300), "remove", 3),
    ("gains and losses", Tumours(), "keep", 3),
    ("gains and losses", Tumours(), "remove", 20),
    ("gains and losses, 6 cohorts of 300", Tumours(cohorts=6, samples=300), "remove", 3),
    ("short ones, of 20 genes", Tumours(segment=20), "remove", 3),
]


def real_config(data, expression, choice="keep", components=15, **more):
    files = {
        "expression": data / expression,
        "annotation": data / "known/genes.grch37.gtf.gz",
        "known": {"CORUM": data / "known/corum.gmt.gz"},
    }
    settings = {"input": files, "normalize": "inverse_normal", "anchors": {"expression_pcs": components}}
    return settings | {"regional_signal": choice} | more


def prepared(settings):
    config = parse_config(settings)
    return [prepare_tissue(config, raw) for raw in load_tissues(config, lambda text: None)]


def seconds(data):
    """CPU seconds for one tissue of 360 samples, with 60 covariates. `keep` only measures the signal."""
    rng = np.random.default_rng(0)
    for n_genes in (10_000, 20_000, 40_000):
        loci = [Locus(frozenset([str(i % 23)]), 6000 * i, 6000 * i + 999) for i in range(n_genes)]
        values, covariates = rng.normal(size=(n_genes, 360)), rng.normal(size=(360, 60))
        row = {"genes": n_genes}
        for choice in CHOICES:
            start = time.process_time()
            treat_regional_signal(
                parse_config({"regional_signal": choice}), values, loci, covariates, None, ""
            )
            row[choice] = time.process_time() - start
        yield row


def detector(data):
    """The signal of every real tissue that has genes all along the genome."""
    studies = ["tumours/{tissue}.tsv.gz", "tcga_panel/{tissue}.tsv.gz", "normals/{tissue}.tsv.gz"]
    for expression in [*studies, "gtex_fpkm/{tissue}.fpkm.txt.gz", "lcl/{tissue}.tsv.gz"]:
        infos = [tissue.info for tissue in prepared(real_config(data, expression, components=0))]
        signals = [info.regional.strength for info in infos]
        row = {"study": expression.partition("/")[0], "tissues": len(infos)}
        yield row | {"least": min(signals), "most": max(signals), "warned": sum(map(is_like_a_tumour, infos))}


def copy_number(data):
    """The mean correlation of a gene with its measured copy number."""
    for choice in CHOICES:
        settings = real_config(data, "tumours/{tissue}.tsv.gz", choice, tissues={"include": ["GBM", "READ"]})
        row = {"regional_signal": choice}
        for tissue in prepared(settings):
            name = tissue.info.name
            measured = pd.read_csv(data / f"copy_number/{name}.cn.tsv.gz", sep="\t", index_col=0).T
            patients = [sample[:12] for sample in tissue.info.samples]
            expression = pd.DataFrame(tissue.expression, patients, tissue.info.genes)
            row[name] = expression.corrwith(measured).mean()
        yield row


def networks(data):
    """The real networks, and their pairs within clusters of related genes."""
    for study, components in {"tumours": 15, "normals": 10, "tcga_panel": 30}.items():
        for choice in CHOICES:
            settings = real_config(data, f"{study}/{{tissue}}.tsv.gz", choice, components, targets=0)
            network = anchorrep.analyse(None, cores=1, **settings).network
            row = {
                "study": study,
                "regional_signal": choice,
                "pairs": len(network),
                "one chromosome": network["distance"].notna().mean(),
                "negative within 1 Mb": ((network["distance"] <= 1e6) & (network["rho"] < 0)).sum(),
                "negative on one": (network["distance"].notna() & (network["rho"] < 0)).sum(),
                "CORUM": network["known"].str.contains("CORUM").sum(),
            }
            for cluster, start in CLUSTERS.items():
                both = network["gene_a"].str.match(start) & network["gene_b"].str.match(start)
                row[cluster] = (both & network["distance"].notna() & (network["rho"] > 0)).sum()
            yield row


def false_pairs(data):
    """False pairs of all that were found, summed over several made-up studies."""
    for name, setting, choice, n_studies in MADE_UP:
        with tempfile.TemporaryDirectory() as folder:
            seeds = range(n_studies)
            counts = sum(setting.count_pairs(seed, folder, regional_signal=choice) for seed in seeds)
        row = {sort: f"{counts[sort]['false']} of {counts[sort]['found']}" for sort in counts}
        yield {"study": name, "regional_signal": choice, "studies": n_studies} | row


def lists(data):
    """Each ranking's top 20 in the tumours, for 300 targets."""
    for choice in CHOICES:
        settings = real_config(data, "tumours/{tissue}.tsv.gz", choice, targets=300, network=False)
        results = anchorrep.analyse(None, cores=1, **settings)
        overlap = results.replication.query("discovery == validation and k == 20").set_index("discovery")
        known = results.table("known").query("k == 20").set_index("ranking")
        chromosome_of = {}
        for info in results._tables.infos.values():
            chromosome_of.update(zip(info.genes, info.chromosomes, strict=True))
        for ranking, rows in results.rankings.groupby("ranking", sort=False):
            yield {
                "ranking": ranking,
                "regional_signal": choice,
                "length": overlap["list_length"][ranking],
                "overlap": overlap["overlap"][ranking] / (len(results.tissues) - 1),
                "one chromosome": (
                    rows["gene"].map(chromosome_of) == rows["target"].map(chromosome_of)
                ).mean(),
                "CORUM": known["hits"][ranking],
                "CV R²": results.fits["cv_r2"].mean(),
            }


def leak(data):
    """What cross-validation makes of genes that nothing but copy number can predict."""
    for dosage in (0, 0.6):
        setting = Tumours(cohorts=2, chromosomes=10, dosage=dosage, pairs=0)
        expression, _ = setting.draw(0)
        for choice in CHOICES:
            with tempfile.TemporaryDirectory() as folder:
                results = anchorrep.analyse(
                    expression,
                    cores=1,
                    input={"annotation": setting.write_annotation(folder)},
                    anchors={"expression_pcs": 15},
                    regional_signal=choice,
                    network=False,
                )
            r2 = results.fits["cv_r2"]
            yield {"dosage": dosage, "regional_signal": choice, "CV R²": r2.mean(), "±": r2.sem()}


def main():
    parts = {
        part.__name__: part for part in (seconds, detector, copy_number, networks, false_pairs, lists, leak)
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", metavar="part", help=" | ".join(parts))
    options = parser.parse_args()
    for name in options.parts or parts:
        table = pd.DataFrame(parts[name](options.data))
        print(f"\n{parts[name].__doc__}\n{table.round(3).to_string(index=False)}", flush=True)


if __name__ == "__main__":
    main()

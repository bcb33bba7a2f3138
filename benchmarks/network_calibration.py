"""Does the network's false discovery rate hold, and what does it find? Prints the tables of docs/network.md.

python benchmarks/network_calibration.py [made_up] [real] [simulator] [listed]
"""

import argparse
import io
import time
from contextlib import redirect_stderr
from dataclasses import replace

import numpy as np
from network_studies import Setting, cohorts, network_of, shuffle_half

from anchorrep.config import parse_config
from anchorrep.join.load import load_tissues
from anchorrep.prepare.tissue import prepare_tissue
from anchorrep.rank.tissue import rank_tissue
from anchorrep.read.config_file import load_config
from anchorrep.share.choose import genes_for_lists
from anchorrep.simulate import Design, simulate_tissues
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import FittedStudy
from anchorrep.study.tissue import Tissue, TissueInfo
from anchorrep.tally.context import Tally
from anchorrep.tally.pairs import find_pairs, pairs_by_ranking

LINK = 0.35

# Each with the share of --studies that it gets.
SETTINGS = {
    "2 cohorts": (cohorts(2), 2),
    "2 cohorts, pairs at 0.45": (cohorts(2, link=0.45), 1),
    "3 cohorts": (cohorts(3), 1),
    "2 cohorts, 120 more pairs at 0.9 in one": (cohorts(2, one_tissue=0.9, one_tissue_genes=80), 1),
    "3 cohorts, 120 more pairs at 0.9 in one": (cohorts(3, one_tissue=0.9, one_tissue_genes=80), 1),
    "cohorts of 600 and 40": (cohorts(2, first_samples=600, samples=40, link=0.5), 1),
    "cohorts of 600, 40 and 40": (cohorts(3, first_samples=600, samples=40, link=0.5), 1),
    "2 cohorts, every gene in a pair": (cohorts(2, linked=100), 1),
    "2 cohorts, all genes in modules of 10": (cohorts(2, module=10, module_effect=1.5), 1),
    "2 cohorts of siblings": (Setting(tissues=2, named=False, kinship=0.5, donor_share=0.8, by_gene=True), 1),
    "3 cohorts of siblings": (Setting(tissues=3, named=False, kinship=0.5, donor_share=0.8, by_gene=True), 1),
    "6 cohorts of siblings": (Setting(named=False, kinship=0.5, donor_share=0.8, by_gene=True), 1),
    "2 cohorts that share 20 batches": (cohorts(2, batches=20), 1),
    "3 cohorts that share 20 batches": (cohorts(3, batches=20), 1),
    "6 cohorts that share 20 batches": (cohorts(6, batches=20), 1),
    "2 cohorts, values missing at random": (cohorts(2, gaps="random", link=0.5), 1),
    "2 cohorts, values missing below a limit": (cohorts(2, gaps="low", link=0.5), 1),
    "2 cohorts, whole runs missing": (cohorts(2, gaps="runs", link=0.5, driven=2), 1),
    "6 cohorts, whole runs missing": (cohorts(6, gaps="runs", driven=2, anchors=10), 1),
    "whole runs missing": (Setting(gaps="runs"), 1),
    "3 tissues, unnamed donors own 50%": (Setting(tissues=3, named=False), 1),
    "3 tissues, unnamed donors own 80%": (Setting(tissues=3, named=False, donor_share=0.8), 1),
    "unnamed donors own 25%": (Setting(named=False, donor_share=0.25), 1),
    "unnamed donors own 50%": (Setting(named=False), 1),
    "unnamed donors own 80%": (Setting(named=False, donor_share=0.8), 1),
    "donors own 0%": (Setting(donor_share=0), 1),
    "donors own 20%": (Setting(donor_share=0.2), 1),
    "donors own 50%": (Setting(), 1),
    "donors own 80%": (Setting(donor_share=0.8), 1),
    "donors own 0–80%, by gene": (Setting(donor_share=0.8, by_gene=True), 1),
    "donors own 80%, but tissues share 10 of 100": (Setting(donor_share=0.8, donors=1000), 1),
    "2 samples of each of 50 donors": (Setting(repeats=2), 1),
    "donors with outliers (t, 3 degrees of freedom)": (Setting(tails=3), 1),
    "2 tissues": (Setting(tissues=2), 1),
    "3 tissues": (Setting(tissues=3), 1),
    "13 tissues": (Setting(tissues=13), 0.5),
    "50 tissues": (Setting(tissues=50), 0.25),
    "40 genes": (Setting(genes=40), 2),
    "10,000 genes": (Setting(genes=10_000), 0.1),
    "30 more pairs at 0.9, in one tissue only": (Setting(one_tissue=0.9), 1),
    "one of 20 anchors drives half of the genes": (Setting(driven=1, anchors=20), 1),
    "genes are 0 in 80% of samples": (Setting(expressed=0.2), 1),
    "genes are 0 in 90% of samples, and donors own 80%": (Setting(expressed=0.1, donor_share=0.8), 1),
}


def outcome(setting, a, b):
    """The false share of these pairs, and how many are true."""
    true = setting.is_true(a, b)
    return np.sum(~true) / max(len(true), 1), true.sum()


def mean_and_error(shares):
    return f"{np.mean(shares):.1%} ± {np.std(shares, ddof=1) / len(shares) ** 0.5:.1%}"


def made_up(studies):
    print(
        "| setting | studies | no true pair: studies that found any | false share | power |\n"
        + "|---" * 5
        + "|"
    )
    for number, (name, (noise, share)) in enumerate(SETTINGS.items()):
        seeds, linked = range(max(round(share * studies), 2)), replace(noise, link=noise.link or LINK)
        noise = replace(noise, link=0, module=0)
        alarms = sum(
            len(network_of(noise.tissues_of([number, 0, seed]), noise.shared()).z) > 0 for seed in seeds
        )
        found = (network_of(linked.tissues_of([number, 1, seed]), linked.shared()) for seed in seeds)
        false, true = np.transpose([outcome(linked, each.gene_a, each.gene_b) for each in found])
        power = true.mean() / linked.n_true
        print(f"| {name} | {len(seeds)} | {alarms} | {mean_and_error(false)} | {power:.0%} |")


def real(studies):
    print("| data | tissues | pairs, half shuffled | of those, across the halves |\n" + "|---" * 4 + "|")
    for name in ("real/tumours", "real/tcga_panel", "brain/config"):
        config = load_config(f"../shared/reference/{name}.yaml")
        tissues = [prepare_tissue(config, raw) for raw in load_tissues(config, print)]
        shared = genes_for_lists(config, [tissue.info for tissue in tissues], print)
        for n_tissues in (2, 3, len(tissues)):
            network = network_of(shuffle_half(tissues[:n_tissues], shared, 0), shared)
            across = np.sum(network.gene_a % 2 != network.gene_b % 2)
            print(f"| {name} | {n_tissues} | {len(network.z):,} | {across:,} |")


def simulator(studies):
    print(
        "| simulator | pairs | shared edges found | pairs that are edges | within two steps |\n"
        + "|---" * 5
        + "|"
    )
    missed = Design(confounding=4, shared_confounding=1, anchor_quality=0.3)
    for name, design in {"sparse": Design(), "confounders that the anchors miss": missed}.items():
        tissues = list(simulate_tissues(design))
        genes = tissues[0].genes
        infos = {t.name: TissueInfo(t.name, t.donors, t.donors, genes, genes, [], 0) for t in tissues}
        network = network_of(
            [Tissue(infos[t.name], t.expression, t.covariates) for t in tissues],
            SharedGenes(genes, [], None),
        )
        edges, linked = tissues[0].edges, np.zeros((design.genes, design.genes))
        linked[edges.regulator[edges.shared], edges.target[edges.shared]] = 1
        linked += linked.T
        pairs = network.gene_a, network.gene_b
        edge, near = linked[pairs] > 0, (linked + linked @ linked)[pairs] > 0
        recall = edge.sum() / edges.shared.sum()
        print(f"| {name} | {len(edge):,} | {recall:.0%} | {edge.mean():.0%} | {near.mean():.0%} |")


def listed(studies):
    """pairs.tsv, for the rankings that need no fit, which shared donors harm most."""
    config = parse_config(
        {
            "rankings": {"lasso": None, "anchor": None, "correlation": {"correlation": True}},
            "gamma": {"points": 2},
            "top_k": 5,
        }
    )
    print(
        "| donors own | true pairs | ranking | shuffling alone | with the donors' test |\n" + "|---" * 5 + "|"
    )
    for number, (share, link) in enumerate([(0.6, 0), (0.2, 0.5), (0.6, 0.5)]):
        setting = Setting(tissues=10, samples=60, genes=100, donor_share=share, link=link)
        outcomes = {name: [] for name in config.active_rankings}
        for seed in range(studies):
            tissues = {tissue.info.name: tissue for tissue in setting.tissues_of([number, seed])}
            infos = {name: tissue.info for name, tissue in tissues.items()}
            study, none = (
                FittedStudy(config, setting.shared(), list(tissues), infos.get, tissues.get, None),
                PairSet.of(setting.genes),
            )
            tally = Tally(study, [rank_tissue(study, name, none) for name in tissues], References(none))
            with redirect_stderr(io.StringIO()):
                tested = pairs_by_ranking(tally)
            for name, found in outcomes.items():
                both = (find_pairs(tally.rankings[name], study.shared), tested[name])
                found.append([outcome(setting, p.target[p.fdr <= 0.05], p.gene[p.fdr <= 0.05]) for p in both])
        for name, found in outcomes.items():
            cells = [
                mean_and_error(false) + (f" ({true.mean() / setting.n_true / 2:.0%})" if link else "")
                for false, true in np.transpose(found, (1, 2, 0))
            ]
            print(f"| {share:.0%} | {setting.n_true} | {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    tables = {table.__name__: table for table in (made_up, real, simulator, listed)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", default=list(tables), help=", ".join(tables))
    parser.add_argument("--studies", type=int, default=20, help="for each row")
    arguments = parser.parse_args()
    for table in arguments.tables:
        tables[table](arguments.studies)
        print()
    print(f"{time.process_time():.0f} CPU seconds")

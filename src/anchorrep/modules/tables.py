"""Find the modules of a network, and make every table about them and about the held-out tissues."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.tissue import GAMMAS, WhiteTissue, whiten_tissue
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats
from anchorrep.helpers.progress import Warn
from anchorrep.modules import summary
from anchorrep.modules.communities import Graph, Modules, find_modules
from anchorrep.modules.enrichment import enrichment_table
from anchorrep.modules.held_out import judge_pairs
from anchorrep.modules.preservation import Preservation, measure_preservation
from anchorrep.modules.scores import score_modules
from anchorrep.modules.traits import ScoredTissue, trait_table
from anchorrep.modules.verdicts import HeldOut, held_out_tables
from anchorrep.network.find import Network
from anchorrep.network.usable import MIN_FREEDOM, MIN_NULL_PAIRS
from anchorrep.share.held_out import count_shared_donors
from anchorrep.share.traits import read_traits
from anchorrep.study.references import References
from anchorrep.study.study import Study
from anchorrep.study.tissue import Tissue
from anchorrep.tables.tsv import Parts, labels

# Random sets of genes: enough for a z, and in a held-out tissue enough for the p of one module among many.
_DRAWS_FOR_Z, _LEAST_DRAWS_FOR_P, _DRAWS_FOR_EACH_MODULE = 200, 2000, 25


def module_tables(
    study: Study, all_tissues: Sequence[str], references: References, network: Network, warn: Warn
) -> dict[str, Parts]:
    """Each table that the config asks for, by its name.

    `study` is the network's. Those of `all_tissues` that it lacks are the held-out ones.
    """
    config = study.config
    if not (config.modules or config.holds_out):
        return {}
    whole = replace(study, tissues=sorted(all_tissues))
    traits = read_traits(config, list(whole.infos.values()), warn)
    donors = {name: whole.donors(name) for name in whole.tissues}
    shared_donors = count_shared_donors(donors, study.tissues, warn)

    graph = Graph(len(study.shared.genes), network.gene_a, network.gene_b, network.z).only(network.z > 0)
    modules = Modules.none(graph.n_genes)
    if config.modules:
        modules = find_modules(graph, config.modules, config.seed)

    order = GeneOrder.of(study.shared)
    preservation: dict[str, Preservation] = {}
    held_out: dict[str, HeldOut] = {}
    scored: dict[str, ScoredTissue] = {}
    kme = []
    with blas.one_thread():
        for name in whole.tissues:  # one at a time, since together they may not fit in memory
            is_held_out = name not in study.tissues
            if not (is_held_out or len(modules)):
                preservation[name] = Preservation.untested(modules)
                continue
            tissue = study.tissue(name)
            if is_held_out:
                white = _whiten_held_out(study, tissue, warn)
                n_draws = max(_LEAST_DRAWS_FOR_P, _DRAWS_FOR_EACH_MODULE * len(modules))
                preservation[name] = measure_preservation(white, order, modules, n_draws, config.seed)
                held_out[name] = HeldOut(
                    judge_pairs(white, order, network), preservation[name], shared_donors[name]
                )
            else:
                white = whiten_tissue(tissue, study.shared, config.shrinkage, config.seed, GAMMAS[:1])
                preservation[name] = measure_preservation(white, order, modules, _DRAWS_FOR_Z, config.seed)
            scores = score_modules(tissue, study.shared.genes, modules)
            scored[name] = ScoredTissue(
                scores.values, tissue.anchors, tissue.info.anchor_names, donors[name], is_held_out
            )
            if not is_held_out:
                kme.append(scores.kme)

        tables = held_out_tables(study, network, held_out) if held_out else {}
        if config.modules:
            enrichment = enrichment_table(modules, references.known, summary.gene_names(study))
            tables["modules"] = [summary.member_table(study, modules, _mean_of_known(kme, graph.n_genes))]
            tables["module_summary"] = [summary.summary_table(study, modules, enrichment, preservation)]
            tables["module_links"] = [summary.link_table(graph, modules)]
            tables["module_enrichment"] = [enrichment]
            tables["module_scores"] = _score_rows(whole, scored)
            tables["module_traits"] = [trait_table(traits if len(modules) else [], scored, warn)]
    return tables


def _whiten_held_out(study: Study, tissue: Tissue, warn: Warn) -> WhiteTissue:
    """The tissue on the network's genes. If it is too small to have a null, none of them can be tested."""
    white = whiten_tissue(tissue, study.shared, study.config.shrinkage, study.config.seed)
    layer = white.layers[0]
    if layer.freedom < MIN_FREEDOM or layer.null_pairs < MIN_NULL_PAIRS:
        n_genes = len(study.shared.genes)
        warn(
            f"network.held_out: {white.name} can test nothing. It needs 20 of the network's "
            f"{n_genes:,} genes, of which it has {n_genes - len(white.absent):,}, "
            f"and {MIN_FREEDOM + 1} more samples than anchors."
        )
        return replace(white, layers=[replace(each, w=np.zeros_like(each.w[:])) for each in white.layers])
    return white


def _mean_of_known(rows: list[Floats], length: int) -> Floats:
    """The mean of each column over the rows in which it is not NaN."""
    return pd.DataFrame(np.reshape(rows, (-1, length))).mean().to_numpy()


def _score_rows(study: Study, scored: Mapping[str, ScoredTissue]) -> Iterator[pd.DataFrame]:
    """module_scores.tsv.gz, a tissue at a time. Single precision is written many times faster."""
    if not scored:
        yield pd.DataFrame(columns=["tissue", "sample", "module", "score"])
    for name, tissue in scored.items():
        module, sample = np.nonzero(~np.isnan(tissue.scores.T))
        yield pd.DataFrame(
            {
                "tissue": labels([name], np.zeros_like(sample)),
                "sample": labels(study.infos[name].samples, sample),
                "module": module + 1,
                "score": tissue.scores[sample, module].astype(np.float32).round(4) + 0,  # + 0 turns −0 into 0
            }
        )

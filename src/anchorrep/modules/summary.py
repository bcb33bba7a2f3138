"""The tables that describe the modules: their genes, their names, and the pairs between them."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.modules.communities import Graph, Modules
from anchorrep.modules.preservation import Preservation
from anchorrep.modules.regions import place_module
from anchorrep.study.study import Study
from anchorrep.tables.catalog import SIGNIFICANT

_N_HUBS, _HUBS_IN_LABEL = 5, 3
_COLUMNS = [
    "module",
    "size",
    "hubs",
    "label",
    "label_source",
    "pairs",
    "firmness",
    "chromosome_share",
    "region",
]


def gene_names(study: Study) -> list[str]:
    """What to call each shared gene in a list for people: its symbol, or else its ID."""
    return [symbol or gene for gene, symbol in zip(study.shared.genes, study.symbols, strict=True)]


def member_table(study: Study, modules: Modules, kme: Floats) -> pd.DataFrame:
    """modules.tsv: a row for each gene in a module, the hubs first."""
    genes = np.concatenate([np.empty(0, np.int64), *modules.members])
    return pd.DataFrame(
        {
            "gene": [study.shared.genes[gene] for gene in genes],
            "symbol": [study.symbols[gene] for gene in genes],
            "module": modules.module[genes] + 1,
            "degree": modules.degree[genes],
            "firmness": modules.firmness[genes].round(3),
            "kme": kme[genes].round(3),
        }
    )


def summary_table(
    study: Study, modules: Modules, enrichment: pd.DataFrame, preservation: Mapping[str, Preservation]
) -> pd.DataFrame:
    """module_summary.tsv: a row for each module. `preservation` goes by tissue."""
    names = gene_names(study)
    significant = enrichment[enrichment["fdr"] <= SIGNIFICANT]
    best = significant.drop_duplicates("module")  # each module's rows are in order of p
    best_set = dict(zip(best["module"], best["set"], strict=True))
    best_source = dict(zip(best["module"], best["source"], strict=True))
    rows = []
    for number, genes in enumerate(modules.members, start=1):
        hubs = [names[gene] for gene in genes[:_N_HUBS]]
        place = place_module(genes, study.positions)
        rows.append(
            {
                "module": number,
                "size": len(genes),
                "hubs": ", ".join(hubs),
                "label": best_set.get(number, ", ".join(hubs[:_HUBS_IN_LABEL])),
                "label_source": best_source.get(number, ""),
                "pairs": modules.degree[genes].sum() // 2,
                "firmness": round(modules.firmness[genes].mean(), 3),
                "chromosome_share": round(place.chromosome_share, 3),
                "region": _describe_stretch(study, place.stretch),
            }
        )
    by_tissue = {f"preservation_{name}": found.z.round(2) for name, found in preservation.items()}
    return pd.concat([pd.DataFrame(rows, columns=_COLUMNS), pd.DataFrame(by_tissue)], axis=1)


def _describe_stretch(study: Study, genes: Ints) -> str:
    """As a genome browser takes it, such as chr6:32407619-33096978, or "" for no genes."""
    if not len(genes):
        return ""
    chromosome = study.positions.names[study.positions.chromosome[genes[0]]]
    if chromosome.isdigit() or chromosome in ("X", "Y"):
        chromosome = f"chr{chromosome}"
    return f"{chromosome}:{study.positions.start[genes].min()}-{study.positions.end[genes].max()}"


def link_table(graph: Graph, modules: Modules) -> pd.DataFrame:
    """module_links.tsv: how many positive pairs join each two modules that have any."""
    first, second = np.sort([modules.module[graph.a], modules.module[graph.b]], axis=0)
    joins_two = (first >= 0) & (first != second)
    keys, counts = np.unique(first[joins_two] * len(modules) + second[joins_two], return_counts=True)
    first, second = np.divmod(keys, max(len(modules), 1))
    return pd.DataFrame({"module": first + 1, "other_module": second + 1, "pairs": counts})

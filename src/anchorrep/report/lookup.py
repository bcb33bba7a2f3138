"""What the page and the network's figure keep of the network: each gene's surest partners."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Bools, Ints
from anchorrep.report.embed import as_json, names_of, pack
from anchorrep.report.modules import module_data
from anchorrep.tables.finished import Tables

MOST_PARTNERS = 25  # of a gene, among its neighbours and again among the rest
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class SurestPartners:
    """The pairs in which one gene is among the other's `MOST_PARTNERS` surest, and counts over all pairs."""

    # Rows of the network, the surest first, with four more columns. `a` and `b` place the genes among the
    # network's, `neighbour` says if they are neighbours, and `depth` is how many surer partners of that sort
    # the gene with fewer has.
    rows: pd.DataFrame
    degree: Ints  # 2 × genes: how many partners each has that are no neighbours, and that are
    # For every pair of the network, in its order:
    is_neighbour: Bools
    is_known: Bools


def surest_partners(tables: Tables) -> SurestPartners:
    """Read the network in parts, since it may have millions of rows."""
    genes = pd.Index(tables.network_study.shared.genes)
    # Each gene has two counters of partners: that for its neighbours lies `len(genes)` after the other.
    n_partners = np.zeros(2 * len(genes), dtype=np.int64)
    kept, is_neighbour, is_known = [], [], []
    for part in tables.readers["network"](_ROWS_AT_ONCE):
        a = genes.get_indexer(part["gene_a"])
        b = genes.get_indexer(part["gene_b"])
        neighbour = (part["distance"] <= tables.config.pairs.neighbours).to_numpy()
        counters = (np.column_stack([a, b]) + len(genes) * neighbour[:, None]).ravel()
        earlier_in_part = pd.Series(counters).groupby(counters).cumcount().to_numpy()
        n_surer = n_partners[counters] + earlier_in_part
        depth = n_surer.reshape(-1, 2).min(axis=1)
        n_partners += np.bincount(counters, minlength=len(n_partners))

        part = part.assign(a=a, b=b, depth=depth, neighbour=neighbour)
        kept.append(part[depth < MOST_PARTNERS])
        is_neighbour.append(neighbour)
        is_known.append((part["known"] != "").to_numpy())
    return SurestPartners(
        rows=pd.concat(kept),
        degree=n_partners.reshape(2, -1),
        is_neighbour=np.concatenate(is_neighbour),
        is_known=np.concatenate(is_known),
    )


def lookup_data(tables: Tables, room: int) -> dict[str, Any]:
    """What lookup.js reads, in about `room` bytes. Every gene is in it, with as many partners as fit."""
    surest = tables.once(surest_partners)
    study = tables.network_study
    needs_32_bits = len(study.shared.genes) > 2**16
    gene_type = "<u4" if needs_32_bits else "<u2"
    about_genes = {
        **names_of(study),
        **module_data(tables),
        "degree": pack(surest.degree, "<u4"),
        "placed": pack(study.positions.placed, "u1"),
        "predicts": pack(study.shared.is_predictor(), "u1"),
    }
    room -= len(as_json(about_genes))

    # A pair has two genes, 10 bytes of notes, and ρ overall and in each tissue. Base64 adds a third.
    pair_bytes = (2 * np.dtype(gene_type).itemsize + 10 + 1 + len(study.tissues)) * 4 / 3
    bytes_to_depth = pair_bytes * np.bincount(surest.rows["depth"], minlength=MOST_PARTNERS).cumsum()
    n_partners = max(1, int(np.count_nonzero(bytes_to_depth <= room)))
    rows = surest.rows[surest.rows["depth"] < n_partners]

    sources, source_names = pd.factorize(rows["known"])
    fdr = rows["fdr"].astype(float).clip(lower=1e-60)
    rho = rows[["rho", *(f"rho_{name}" for name in study.tissues)]]
    return {
        **about_genes,
        "mostPartners": n_partners,
        "fdrLevel": tables.network_fdr,
        "neighbours": tables.config.pairs.neighbours,
        "needs32Bits": needs_32_bits,
        "sourceNames": source_names.tolist(),
        "a": pack(rows["a"], gene_type),
        "b": pack(rows["b"], gene_type),
        "logFdr": pack(-1000 * np.log10(fdr), "<u2"),
        "distance": pack(rows["distance"].astype(float).clip(upper=2**31 - 1), "<i4"),
        "anchorTissues": pack(rows["anchor_tissues"], "<i2"),
        "sources": pack(sources, "<u2"),
        "rho": pack(100 * rho, "i1", missing=-128),
    }

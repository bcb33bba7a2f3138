"""What the page and the key figure keep of the network: each gene's strongest partners."""

import base64
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Bools, Ints
from anchorrep.tables.finished import Tables

MOST_PARTNERS = 25  # of a gene, among its neighbours and again among the rest
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Strongest:
    # Rows of the network, the surest first. `a` and `b` place the genes among the shared ones, and `depth`
    # is how many surer partners of its sort, neighbours or not, the gene with fewer has.
    rows: pd.DataFrame
    degree: Ints  # 2 × shared genes: how many partners each has that are no neighbours, and that are
    # For every pair of the network, in its order:
    is_neighbour: Bools
    is_known: Bools


def strongest(tables: Tables) -> Strongest:
    genes = pd.Index(tables.network_study.shared.genes)
    degree, kept, near, known = np.zeros(2 * len(genes), dtype=np.int64), [], [], []
    for part in tables.readers["network"](_ROWS_AT_ONCE):
        neighbour = (part["distance"] <= tables.config.pairs.neighbours).to_numpy()
        ends = np.column_stack([genes.get_indexer(part[end]) for end in ("gene_a", "gene_b")])
        slots = (ends + len(genes) * neighbour[:, None]).ravel()
        depth = (
            (degree[slots] + pd.Series(slots).groupby(slots).cumcount().to_numpy()).reshape(-1, 2).min(axis=1)
        )
        degree += np.bincount(slots, minlength=len(degree))
        kept.append(
            part.assign(a=ends[:, 0], b=ends[:, 1], depth=depth, neighbour=neighbour)[depth < MOST_PARTNERS]
        )
        near.append(neighbour)
        known.append((part["known"] != "").to_numpy())
    return Strongest(pd.concat(kept), degree.reshape(2, -1), np.concatenate(near), np.concatenate(known))


def lookup_data(tables: Tables, room: int) -> dict[str, Any]:
    """What lookup.js reads, in about `room` bytes. Every gene is in it, with as many partners as fit."""
    network, study = tables.once(strongest), tables.network_study
    index = "<u2" if len(study.shared.genes) <= 2**16 else "<u4"
    pair_bytes = (2 * np.dtype(index).itemsize + 11 + len(tables.tissues)) * 4 / 3
    sizes = pair_bytes * np.bincount(network.rows["depth"], minlength=MOST_PARTNERS).cumsum()
    most = max(1, int(np.count_nonzero(sizes <= room)))
    rows = network.rows[network.rows["depth"] < most]
    sources, source_names = pd.factorize(rows["known"])

    def packed(values: Any, kind: str, missing: int = -1) -> str:
        numbers = np.nan_to_num(np.asarray(values, dtype=np.float64), nan=missing)
        return base64.b64encode(np.rint(numbers).astype(kind).tobytes()).decode()

    return {
        "most": most,
        "fdrLevel": tables.network_fdr,
        "neighbours": tables.config.pairs.neighbours,
        "wide": index == "<u4",
        "sourceNames": source_names.tolist(),
        "degree": packed(network.degree, "<u4"),
        "placed": packed(study.positions.placed, "u1"),
        "predicts": packed(study.shared.is_predictor(), "u1"),
        "a": packed(rows["a"], index),
        "b": packed(rows["b"], index),
        "surprise": packed(-1000 * np.log10(rows["fdr"].astype(float).clip(lower=1e-60)), "<u2"),
        "distance": packed(rows["distance"].astype(float).clip(upper=2**31 - 1), "<i4"),
        "anchor": packed(rows["anchor_tissues"], "<i2"),
        "sources": packed(sources, "<u2"),
        "rho": packed(100 * rows[["rho", *(f"rho_{name}" for name in tables.tissues)]], "i1", -128),
    }

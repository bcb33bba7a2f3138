"""How alike the samples of two tissues are, once anchors and co-expression are taken out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from anchorrep.helpers import blas
from anchorrep.helpers.arrays import MEDIAN_TO_SIGMA, Floats
from anchorrep.projection import anchor_basis
from anchorrep.ridge.rho import whiten
from anchorrep.solver.problem import centre
from anchorrep.study.gene_ids import parts
from anchorrep.study.ids import key, seeded_order
from anchorrep.study.tissue import Tissue, TissueInfo

# Fixed, so that no setting of an analysis changes who is matched.
_SHRINKAGE, _SEED = 0.5, 1

# A fingerprint has all genes of a tissue of 100 samples, and fewer of a larger one.
_MOST_VALUES = 2_000_000
_LEAST_GENES_KEPT = 2000

_LEAST_COMMON_GENES = 20

_Rows = dict[str, int]  # by a gene's name


@dataclass(frozen=True)
class Fingerprints:
    """What a tissue's samples are recognised by. It is small enough to hold for all tissues at once."""

    info: TissueInfo
    w: np.ndarray  # genes × samples: whitened at γ = 0, each gene at unit norm, in single precision
    rows_by_id: _Rows
    rows_by_symbol: _Rows

    @classmethod
    def of(cls, tissue: Tissue) -> Self:
        info = tissue.info
        ids = [key(parts(gene).ensembl or gene) for gene in info.genes]
        symbols = [key(symbol or gene) for gene, symbol in zip(info.genes, info.symbols, strict=True)]
        # The seeded order goes by name, so all tissues keep much the same genes.
        kept = seeded_order(symbols, _SEED)[: max(_MOST_VALUES // len(info.samples), _LEAST_GENES_KEPT)]
        with blas.one_thread():
            X = centre(tissue.expression[:, kept])
            white = whiten(X, anchor_basis(tissue.anchors), np.ones(len(kept), bool), 0.0, _SHRINKAGE)
        w = white.w / np.sqrt(np.where(white.h > 0, white.h, 1))[:, None]
        rows_by_id = {ids[gene]: row for row, gene in enumerate(kept)}
        rows_by_symbol = {symbols[gene]: row for row, gene in enumerate(kept)}
        return cls(info, w.astype(np.float32), rows_by_id, rows_by_symbol)


def likeness(first: Fingerprints, second: Fingerprints) -> Floats | None:
    """Samples × samples: their cosine over the common genes, as a robust z among all pairs of samples.

    It is None if the tissues have too little in common to compare them.
    """
    by_id = _common_rows(first.rows_by_id, second.rows_by_id)
    by_symbol = _common_rows(first.rows_by_symbol, second.rows_by_symbol)
    rows = max(by_id, by_symbol, key=len)
    if len(rows) < _LEAST_COMMON_GENES:
        return None
    with blas.one_thread():
        cosines = _unit_columns(first.w[rows[:, 0]]).T @ _unit_columns(second.w[rows[:, 1]])
    deviations = cosines.astype(np.float64) - np.median(cosines)
    spread = MEDIAN_TO_SIGMA * np.median(np.abs(deviations))
    return deviations / spread if spread > 0 else None


def _common_rows(first: _Rows, second: _Rows) -> np.ndarray:
    """Genes × 2: where each of the two has the genes that both have."""
    return np.array([(row, second[name]) for name, row in first.items() if name in second])


def _unit_columns(w: np.ndarray) -> np.ndarray:
    norms = np.linalg.norm(w, axis=0)
    return w / np.where(norms > 0, norms, 1)

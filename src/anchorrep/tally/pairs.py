"""The (regulator, target) pairs that are in the top K of two or more tissues."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from scipy import sparse

from anchorrep.config import Config, Ranking
from anchorrep.evidence.donors import Donors
from anchorrep.evidence.tissue import whiten_study
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.progress import progress
from anchorrep.rank.lists import Lists
from anchorrep.study.shared import SharedGenes
from anchorrep.tables.tsv import labels
from anchorrep.tally.context import Tally
from anchorrep.tally.donor_test import DonorTest, donor_test
from anchorrep.tally.shuffle import ShuffledTargets

# The false discovery rate at which the summary and the report call a pair significant.
FDR_LEVEL = 0.05

_TARGETS_AT_ONCE = 512
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Pairs:
    """One ranking's pairs, the surest first."""

    target: Ints
    gene: Ints
    signs: sparse.csr_array  # pairs × tissues: ±1 where the pair is listed
    mean_rank: Floats
    fdr: Floats
    expected: Floats  # by number of tissues: how many pairs chance would give

    @property
    def n_tissues(self) -> Ints:
        return np.diff(self.signs.indptr)


def pairs_by_ranking(tally: Tally) -> dict[str, Pairs]:
    pairs = {}
    likeness = {
        name: _nearest_ridge(tally.config, tally.config.active_rankings[name]) for name in tally.rankings
    }
    shared_donors = Donors([tally.study.donors(name) for name in tally.study.tissues]).shared.any()
    with progress("testing pairs", len(tally.rankings), "rankings") as advance:
        for gamma, shrinkage in dict.fromkeys(likeness.values()):
            test = None  # first, so that two are never in memory
            if shared_donors:
                test = donor_test(
                    whiten_study(tally.study, shrinkage, [gamma], tally.threads), tally.shared, tally.threads
                )
            for name in (name for name in likeness if likeness[name] == (gamma, shrinkage)):
                pairs[name] = find_pairs(tally.rankings[name], tally.shared, test)
                advance(1)
    return {name: pairs[name] for name in tally.rankings}


def _nearest_ridge(config: Config, ranking: Ranking) -> tuple[float, float]:
    """The γ and shrinkage at which ρ is most like the ranking, and so keeps most of its true pairs."""
    if ranking.gamma is None:
        return 0.0, math.inf
    shrinkage = config.shrinkage if ranking.kind.uses_shrinkage else Config().shrinkage
    return ranking.gammas(config.gamma)[-1 if ranking.reduce == "mean" else 0], shrinkage


def pair_table(tally: Tally) -> Iterator[pd.DataFrame]:
    return (part for name in tally.once(pairs_by_ranking) for part in pair_rows(tally, name))


def count_table(tally: Tally) -> pd.DataFrame:
    return pd.concat([_counts(name, pairs) for name, pairs in tally.once(pairs_by_ranking).items()])


def find_pairs(ranking: Sequence[Lists], shared: SharedGenes, test: DonorTest | None = None) -> Pairs:
    n_genes = len(shared.genes)
    starts = range(0, len(shared.targets), _TARGETS_AT_ONCE)
    cells, signs, ranks = zip(*(_recurring(ranking, start, n_genes) for start in starts), strict=True)
    row, gene = np.divmod(np.concatenate(cells), n_genes)
    listed, mean_rank = sparse.vstack(signs, format="csr"), np.concatenate(ranks)
    n_tissues = np.diff(listed.indptr)
    target = np.array(shared.targets)[row]
    also = test(target, gene) if test else 0.0
    fdr, expected = ShuffledTargets(ranking, shared.targets, n_genes).test(row, gene, n_tissues, also)
    fdr = _round_up(fdr)
    order = np.lexsort((gene, target, mean_rank, -n_tissues, fdr))
    return Pairs(target[order], gene[order], listed[order], mean_rank[order], fdr[order], expected)


def _round_up(fdr: Floats) -> Floats:
    """To two digits, which is all that an estimate like this can bear, and to no less than 1e-30."""
    distinct, places = np.unique(np.maximum(fdr, 1e-30), return_inverse=True)
    unit = 10.0 ** (np.floor(np.log10(distinct)) - 1)
    return np.array([float(f"{value:.2g}") for value in np.ceil(distinct / unit - 1e-9) * unit])[places]


def _recurring(ranking: Sequence[Lists], start: int, n_genes: int) -> tuple[Ints, sparse.csr_array, Floats]:
    """For a block of targets: each recurring pair as row × genes + gene, its signs and its mean rank."""
    block = slice(start, start + _TARGETS_AT_ONCE)
    genes = np.stack([lists.gene[block] for lists in ranking])
    listed = genes >= 0
    sign = np.sign(np.stack([lists.score[block] for lists in ranking])[listed]).astype(np.int8)
    tissue, row, place = np.nonzero(listed)
    cells, pair, counts = np.unique(
        (start + row) * n_genes + genes[listed], return_inverse=True, return_counts=True
    )
    where = (pair.astype(np.int32), tissue.astype(np.int32))
    signs = sparse.csr_array((sign, where), shape=(len(cells), len(ranking)))
    kept = np.flatnonzero(counts >= 2)
    return cells[kept], signs[kept], (np.bincount(pair, place + 1) / counts)[kept]


def pair_rows(tally: Tally, name: str) -> Iterator[pd.DataFrame]:
    """One ranking's part of pairs.tsv, in pieces; there is always one."""
    pairs = tally.once(pairs_by_ranking)[name]
    genes, symbols, tissues = tally.shared.genes, tally.study.symbols, tally.study.tissues
    for start in range(0, max(len(pairs.gene), 1), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        signs = pairs.signs[part]
        n_tissues, balance = np.diff(signs.indptr), signs.astype(np.int64).sum(axis=1)
        names = pa.ListArray.from_arrays(signs.indptr.astype(np.int32), pa.array(tissues).take(signs.indices))
        yield pd.DataFrame(
            {
                "ranking": labels([name], np.zeros(len(n_tissues), dtype=np.int64)),
                "regulator": labels(genes, pairs.gene[part]),
                "target": labels(genes, pairs.target[part]),
                "regulator_symbol": labels(symbols, pairs.gene[part]),
                "target_symbol": labels(symbols, pairs.target[part]),
                "n_tissues": n_tissues,
                "mean_rank": pairs.mean_rank[part].round(2),
                "sign": np.sign(balance),
                "sign_agreement": ((n_tissues + np.abs(balance)) / (2 * n_tissues)).round(3),
                "fdr": pairs.fdr[part],
                "tissues": pc.binary_join(names, ",").to_pandas(),
                "distance": tally.study.positions.distance(pairs.gene[part], pairs.target[part]),
            }
        )


def _counts(name: str, pairs: Pairs) -> pd.DataFrame:
    size = len(pairs.expected)
    return pd.DataFrame(
        {
            "ranking": name,
            "n_tissues": np.arange(2, size),
            "pairs": np.bincount(pairs.n_tissues, minlength=size)[2:],
            "chance": [float(f"{value:.4g}") for value in pairs.expected[2:]],
            "significant": np.bincount(pairs.n_tissues[pairs.fdr <= FDR_LEVEL], minlength=size)[2:],
        }
    )

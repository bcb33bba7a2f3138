"""The network as tables."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.network.find import Network
from anchorrep.study.pair_set import PairSet
from anchorrep.study.references import References
from anchorrep.study.study import Study
from anchorrep.tables.tsv import Parts, labels

_ROWS_AT_ONCE = 100_000


def network_tables(study: Study, references: References, network: Network) -> dict[str, Parts]:
    """Each table by its name."""
    return {
        "network": pair_rows(study, references, network),
        "network_counts": [_count_table(study, references, network)],
        "network_decoys": [pd.DataFrame(network.decoy_curve.round(2), columns=["z", "pairs", "decoys"])],
    }


def _count_table(study: Study, references: References, network: Network) -> pd.DataFrame:
    """One row of totals."""
    assert study.config.network
    a, b = network.gene_a, network.gene_b
    placed = study.positions.placed
    distance = study.positions.distance(a, b)
    counts: dict[str, object] = {
        "n_tissues": len(network.tissues),
        "n_tests": network.n_tests,
        "n_pairs": len(network.z),
        "n_placed": np.count_nonzero(placed[a] & placed[b]),
        "n_neighbours": np.count_nonzero(distance <= study.config.pairs.neighbours),
        "n_one_chromosome": np.count_nonzero(distance >= 0),
    }
    for name, known in references.known.items():
        by_chance = len(a) * _count_tested(study, references, network, known.pairs) / max(network.n_tests, 1)
        counts[f"known_{name}"] = np.count_nonzero(known.pairs.has(a, b))
        counts[f"chance_{name}"] = float(f"{by_chance:.4g}")
    counts["note"] = network.note
    counts["n_pairs_bh"] = np.count_nonzero(network.fdr_bh <= study.config.network.fdr)
    counts["least_z"] = np.abs(network.z[-1]) if len(network.z) else np.nan
    counts["n_decoys"] = network.n_decoys
    counts["n_decoys_passed"] = network.n_decoys_passed
    return pd.DataFrame([counts])


def _count_tested(study: Study, references: References, network: Network, pairs: PairSet) -> int:
    """How many of these pairs the network tested."""
    assert study.config.network
    predicts = study.shared.is_predictor()
    j, k = np.divmod(pairs.keys, len(predicts))
    is_tested = (j < k) & (predicts[j] | predicts[k]) & ~references.excluded.has(j, k)
    if study.config.network.min_tissues:
        n_tissues = np.zeros(len(j), int)
        for name in network.tissues:
            has_gene = study.infos[name].places(study.shared.genes) >= 0
            n_tissues += has_gene[j] & has_gene[k]
        is_tested &= n_tissues >= min(study.config.network.min_tissues, len(network.tissues))
    return int(np.count_nonzero(is_tested))


def pair_rows(
    study: Study, references: References, network: Network, anchor_tissues: Floats | None = None
) -> Iterator[pd.DataFrame]:
    """network.tsv.gz, in parts. `anchor_tissues` is that column, which only the lists can fill."""
    for start in range(0, max(len(network.z), 1), _ROWS_AT_ONCE):
        part = slice(start, start + _ROWS_AT_ONCE)
        a, b = network.gene_a[part], network.gene_b[part]
        empty = np.full(len(a), np.nan)
        columns = {
            "gene_a": labels(study.shared.genes, a),
            "gene_b": labels(study.shared.genes, b),
            "z": network.z[part],
            "p": network.p[part],
            "fdr": network.fdr[part],
            "distance": study.positions.distance(a, b),
            "gene_a_symbol": labels(study.symbols, a),
            "gene_b_symbol": labels(study.symbols, b),
            "anchor_tissues": empty if anchor_tissues is None else anchor_tissues[part],
            "known": _known_sources(references, a, b),
            "rho": _as_effect(network.rho[part]),
        }
        by_tissue = dict(zip(network.tissues, network.tissue_rho[:, part], strict=True))
        for name in study.tissues:
            columns[f"rho_{name}"] = _as_effect(by_tissue.get(name, empty))
        columns["fdr_bh"] = network.fdr_bh[part]
        yield pd.DataFrame(columns)


def _known_sources(references: References, a: Ints, b: Ints) -> pd.Categorical:
    """The entries of `input.known` that have each pair, with commas between them."""
    texts = [""]
    codes = np.zeros(len(a), dtype=np.int64)  # each pair's place in `texts`
    for source, known in references.known.items():
        has = known.pairs.has(a, b)
        earlier_codes, which = np.unique(codes[has], return_inverse=True)
        codes[has] = len(texts) + which
        texts += [f"{texts[code]},{source}".lstrip(",") for code in earlier_codes]
    return labels(texts, codes)


def _as_effect(rho: np.ndarray) -> np.ndarray:
    """ρ to three decimals. Single precision is written many times faster, and adding 0 turns −0 into 0."""
    return rho.astype(np.float32).round(3) + 0

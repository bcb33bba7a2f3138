"""The network as tables."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd

from anchorrep.evidence.genes import pair_keys
from anchorrep.evidence.tissue import GAMMAS, WhiteTissue, whiten_tissue
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.progress import progress
from anchorrep.network.find import Network, find_network
from anchorrep.study.tsv import labels
from anchorrep.tally.context import Tally

_ROWS_AT_ONCE = 100_000
_TISSUES_AT_ONCE = 4  # each takes several copies of its data


def whiten_all(tally: Tally, shrinkage: float, gammas: Sequence[float] = GAMMAS) -> list[WhiteTissue]:
    def one(name: str) -> WhiteTissue:
        return whiten_tissue(tally.study.tissue(name), tally.shared, shrinkage, tally.config.seed, gammas)

    with ThreadPoolExecutor(min(tally.threads, _TISSUES_AT_ONCE)) as pool:
        return list(pool.map(one, tally.study.tissues))


def network_of(tally: Tally) -> Network:
    assert tally.config.network
    with progress("finding the network", 2, "steps") as advance:
        tissues, candidates = (
            tally.screened() if tally.screened else (whiten_all(tally, tally.config.shrinkage), None)
        )
        advance(1)
        excluded, fdr = tally.references.excluded.keys, tally.config.network.fdr
        network = find_network(tissues, tally.shared, fdr, candidates, excluded, tally.threads)
        advance(1)
    return network


def count_table(tally: Tally) -> pd.DataFrame:
    network = tally.once(network_of)
    counts: dict[str, object] = {
        "n_tissues": len(network.tissues),
        "n_tests": network.n_tests,
        "n_pairs": len(network.z),
    }
    a, b, positions = network.gene_a, network.gene_b, tally.study.positions
    counts["n_placed"] = np.count_nonzero(positions.placed[a] & positions.placed[b])
    distance = positions.distance(a, b)
    counts["n_neighbours"] = np.count_nonzero(distance <= tally.config.pairs.neighbours)
    counts["n_one_chromosome"] = np.count_nonzero(distance >= 0)
    predicts = tally.shared.is_predictor()
    for name, known in tally.references.known.items():
        j, k = np.divmod(known.pairs.keys, len(predicts))
        tested = np.count_nonzero(
            (j < k) & (predicts[j] | predicts[k]) & ~tally.references.excluded.has(j, k)
        )
        counts[f"known_{name}"] = np.count_nonzero(known.pairs.has(a, b))
        counts[f"chance_{name}"] = float(f"{len(a) * tested / max(network.n_tests, 1):.4g}")
    return pd.DataFrame([counts | {"note": network.note}])


def network_table(tally: Tally) -> Iterator[pd.DataFrame]:
    """In pieces; there is always one."""
    network, listed = tally.once(network_of), tally.once(_anchor_tissues)
    starts = range(0, max(len(network.z), 1), _ROWS_AT_ONCE)
    return (_rows(tally, network, listed, slice(start, start + _ROWS_AT_ONCE)) for start in starts)


def _rows(tally: Tally, network: Network, listed: Floats, part: slice) -> pd.DataFrame:
    a, b, study = network.gene_a[part], network.gene_b[part], tally.study
    by_tissue = dict(zip(network.tissues, network.tissue_rho[:, part], strict=True))
    left_out = np.full(len(a), np.nan, np.float32)
    return pd.DataFrame(
        {
            "gene_a": labels(tally.shared.genes, a),
            "gene_b": labels(tally.shared.genes, b),
            "z": network.z[part],
            "p": network.p[part],
            "fdr": network.fdr[part],
            "distance": study.positions.distance(a, b),
            "gene_a_symbol": labels(study.symbols, a),
            "gene_b_symbol": labels(study.symbols, b),
            "anchor_tissues": listed[part],
            "known": _sources(tally, a, b),
            "rho": _effect(network.rho[part]),
        }
        | {f"rho_{name}": _effect(by_tissue.get(name, left_out)) for name in study.tissues}
    )


def _sources(tally: Tally, a: Ints, b: Ints) -> pd.Categorical:
    """The entries of `input.known` that have each pair, with commas between them."""
    names, codes = [""], np.zeros(len(a), dtype=np.int64)
    for source, known in tally.references.known.items():
        has = known.pairs.has(a, b)
        before, new = np.unique(codes[has], return_inverse=True)
        codes[has] = len(names) + new
        names += [f"{names[code]},{source}".lstrip(",") for code in before]
    return labels(names, codes)


def _effect(rho: np.ndarray) -> np.ndarray:
    # Single precision is written many times faster, and adding 0 turns −0 into 0.
    return rho.astype(np.float32).round(3) + 0


def _anchor_tissues(tally: Tally) -> Floats:
    """In how many tissues either gene is on the other's anchor list. NaN if neither could be."""
    network, n_genes, targets = (
        tally.once(network_of),
        len(tally.shared.genes),
        np.array(tally.shared.targets),
    )
    if "anchor" not in tally.rankings or not tally.config.active_rankings["anchor"].kind.sparse:
        return np.full(len(network.z), np.nan)
    by_tissue = [
        np.unique(pair_keys(targets[:, None], lists.gene, n_genes)[lists.gene >= 0])
        for lists in tally.rankings["anchor"]
    ]
    listed, wanted = np.sort(np.concatenate(by_tissue)), pair_keys(network.gene_a, network.gene_b, n_genes)
    counts = np.searchsorted(listed, wanted, side="right") - np.searchsorted(listed, wanted)
    is_target, predicts = np.isin(np.arange(n_genes), targets), tally.shared.is_predictor()
    a, b = network.gene_a, network.gene_b
    return np.where(is_target[a] & predicts[b] | is_target[b] & predicts[a], counts, np.nan)

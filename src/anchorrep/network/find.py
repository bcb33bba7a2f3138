"""From whitened tissues to the pairs that pass."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from anchorrep.evidence.combine import Combination, stacks, two_sided
from anchorrep.evidence.donors import Singles
from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.rates import step_up
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.helpers.wording import examples
from anchorrep.network.cost import BLOCK
from anchorrep.network.screen import Candidates, blocks, least_z, screen
from anchorrep.study.shared import SharedGenes

MIN_NULL_PAIRS = 190  # those of 20 genes
MIN_FREEDOM = 10

_KEYS_AT_ONCE = 1_000_000


@dataclass(frozen=True)
class Network:
    """The pairs that pass, the surest first. Genes count in `shared.genes`, and a < b."""

    tissues: list[str]  # those that took part, by name
    n_tests: int  # 0 where no test could be made
    note: str  # which tissues were left out, or why there is no test
    gene_a: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    gene_b: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    z: Floats = field(default_factory=lambda: np.empty(0))
    p: Floats = field(default_factory=lambda: np.empty(0))
    fdr: Floats = field(default_factory=lambda: np.empty(0))
    rho: Floats = field(default_factory=lambda: np.empty(0))  # at γ = 0, of all tissues together
    tissue_rho: Singles = field(default_factory=lambda: np.empty((0, 0), np.float32))  # tissues × pairs


def screen_part(
    tissues: Sequence[WhiteTissue],
    shared: SharedGenes,
    fdr: float,
    part: int = 0,
    n_parts: int = 1,
    threads: int = 1,
) -> Candidates:
    """The candidates of one of `n_parts` jobs."""
    usable, _ = _usable(tissues)
    if not usable:
        return Candidates.join([])
    mine = blocks(GeneOrder.of(shared), n_parts)[part::n_parts]
    with blas.one_thread(), ThreadPoolExecutor(threads) as pool:
        by_gamma = stacks(usable)
        return Candidates.join(list(pool.map(lambda each: screen(by_gamma, each[0], each[1], fdr), mine)))


def find_network(
    tissues: Sequence[WhiteTissue],
    shared: SharedGenes,
    fdr: float,
    candidates: Candidates | None = None,
    excluded: Ints | None = None,
    threads: int = 1,
) -> Network:
    """`candidates` are those of all parts, if they were screened before. `excluded` holds the ascending
    `pair_keys` of the pairs that are not to be tested; those of a `PairSet` will do.
    """
    usable, note = _usable(tissues)
    if not usable:
        return Network([], 0, note)
    order, n_genes = GeneOrder.of(shared), len(shared.genes)
    note = f"{note} {_rare_genes(usable, order, shared)}".strip()
    excluded = np.empty(0, np.int64) if excluded is None else excluded
    n_tests = order.n_pairs - _count_tested(excluded, order)
    if candidates is None:
        candidates = screen_part(usable, shared, fdr, threads=threads)
    i, j = _worth_computing(candidates, order, excluded, n_tests, fdr)
    del candidates
    with blas.one_thread():
        z, rho, tissue_rho = _statistics(usable, i, j, threads)
    keys = order.keys(i, j)
    surest = np.lexsort((keys, -np.abs(z)))
    p = two_sided(z[surest])
    rates = step_up(p * n_tests)
    kept = surest[: np.count_nonzero(rates <= fdr)]
    for row in tissue_rho:  # in place, since this is the largest array
        row[: len(kept)] = row[kept]
    a, b = np.divmod(keys[kept], n_genes)
    names, first = [tissue.name for tissue in usable], slice(len(kept))
    return Network(
        names, n_tests, note, a, b, z[kept], p[first], rates[first], rho[kept], tissue_rho[:, first]
    )


def _usable(tissues: Sequence[WhiteTissue]) -> tuple[list[WhiteTissue], str]:
    """The tissues that have a null, by name, or none if fewer than two do; and what to tell the user."""
    usable = sorted(tissues, key=lambda tissue: tissue.name)
    faults = {
        f"too few samples for the null, which needs {MIN_FREEDOM + 1} more than there are anchors": (
            lambda tissue: tissue.layers[0].freedom < MIN_FREEDOM
        ),
        f"too few genes for the null, which needs {MIN_NULL_PAIRS} pairs (20 genes) that vary once the "
        "anchors are removed": lambda tissue: tissue.layers[0].null_pairs < MIN_NULL_PAIRS,
    }
    reasons = []
    for fault, applies in faults.items():
        if names := [tissue.name for tissue in usable if applies(tissue)]:
            reasons.append(f"{examples(names)} {'has' if len(names) == 1 else 'have'} {fault}")
            usable = [tissue for tissue in usable if tissue.name not in names]
    if len(usable) < 2:
        return [], f"No network was tested: {'; '.join(reasons) or 'it needs two tissues'}."
    return usable, f"The network leaves out some tissues: {'; '.join(reasons)}." if reasons else ""


def _rare_genes(tissues: Sequence[WhiteTissue], order: GeneOrder, shared: SharedGenes) -> str:
    names = sorted({shared.genes[order.gene[row]] for tissue in tissues for row in tissue.rare})
    return (
        f"{len(names):,} of the genes ({examples(names)}) vary in too few samples of some tissue to be "
        "tested there, so their pairs may be missed. genes.min_value drops such genes."
    ) * bool(names)


def _count_tested(keys: Ints, order: GeneOrder) -> int:
    predicts, count = order.row < order.n_predictors, 0
    for start in range(0, len(keys), _KEYS_AT_ONCE):
        a, b = np.divmod(keys[start : start + _KEYS_AT_ONCE], len(predicts))
        count += int(np.count_nonzero((a < b) & (predicts[a] | predicts[b])))
    return count


def _worth_computing(
    candidates: Candidates, order: GeneOrder, excluded: Ints, n_tests: int, fdr: float
) -> tuple[Ints, Ints]:
    """The pairs that would pass if each z were at its bound, which hold all that do pass."""
    stands = np.ones(len(candidates.bound), bool)
    # With r pairs left, a pair needs p ≤ fdr × r / tests. Dropping the others lowers r, until it settles.
    count = np.inf
    while 0 < (left := int(np.count_nonzero(stands))) < 0.99 * count:
        count = left
        stands &= candidates.bound >= least_z(fdr * left / max(n_tests, left))
    i, j = candidates.i[stands].astype(np.int64), candidates.j[stands].astype(np.int64)
    if len(excluded):
        keys = order.keys(i, j)
        tested = excluded.take(np.searchsorted(excluded, keys), mode="clip") != keys
        i, j = i[tested], j[tested]
    by_block = np.lexsort((i, j // BLOCK, i // BLOCK))  # so that a run of pairs reads few rows
    return i[by_block], j[by_block]


def _statistics(
    tissues: Sequence[WhiteTissue], i: Ints, j: Ints, threads: int
) -> tuple[Floats, Floats, Singles]:
    """z, and ρ at the first γ, overall and in each tissue."""
    low, high = np.full(len(i), np.inf), np.full(len(i), -np.inf)
    rho, tissue_rho = np.empty(len(i)), np.empty((len(tissues), len(i)), np.float32)
    for number, stack in enumerate(stacks(tissues) if len(i) else []):
        for part, evidence in Combination(stack, threads).evidence(i, j):
            z = evidence.z_without_each()
            low[part], high[part] = (
                np.minimum(low[part], z.min(axis=0)),
                np.maximum(high[part], z.max(axis=0)),
            )
            if number == 0:
                rho[part], tissue_rho[:, part] = evidence.rho(), np.tanh(evidence.fisher)
    for row, tissue in zip(tissue_rho, tissues, strict=True):
        row[np.isin(i, tissue.rare) | np.isin(j, tissue.rare)] = np.nan
    signed_min = np.maximum(low, 0) + np.minimum(high, 0)
    return signed_min, rho, tissue_rho

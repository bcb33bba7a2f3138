"""From whitened tissues to the pairs that pass."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from anchorrep.evidence.combine import Combination, nearest_zero, stacks, two_sided
from anchorrep.evidence.coverage import Coverage
from anchorrep.evidence.donors import Singles
from anchorrep.evidence.genes import GeneOrder
from anchorrep.evidence.tissue import WhiteTissue
from anchorrep.helpers import blas
from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.network.cost import BLOCK
from anchorrep.network.decoys import MIN_PAIRS, Tails, draw_decoys
from anchorrep.network.rates import Rates
from anchorrep.network.screen import Candidates, PairBlock, blocks, least_z, screen
from anchorrep.network.tested import TestedPairs
from anchorrep.network.usable import rare_genes_note, usable_tissues
from anchorrep.study.references import References
from anchorrep.study.shared import SharedGenes
from anchorrep.study.study import Study

# The values of |z| at which real pairs and decoys are counted, for the figure that compares them.
_CURVE_SIZES = np.arange(20, 101) / 10

_NO_DECOYS = (
    f"There are too few genes for decoys, which need {MIN_PAIRS:,} pairs (46 genes). So fdr is Benjamini and "
    "Hochberg's rate, which is more cautious."
)


@dataclass(frozen=True)
class Network:
    """The pairs that pass, the surest first. A gene is given by its place in `shared.genes`, and a < b."""

    tissues: list[str]  # those that took part, by name
    n_tests: int  # 0 where no test could be made
    note: str  # what the user should know of the test, or why there is none
    gene_a: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    gene_b: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    z: Floats = field(default_factory=lambda: np.empty(0))
    p: Floats = field(default_factory=lambda: np.empty(0))
    fdr: Floats = field(default_factory=lambda: np.empty(0))
    fdr_bh: Floats = field(default_factory=lambda: np.empty(0))
    rho: Floats = field(default_factory=lambda: np.empty(0))  # at γ = 0, of the tissues that tested the pair
    tissue_rho: Singles = field(default_factory=lambda: np.empty((0, 0), np.float32))  # tissues × pairs
    n_decoys: int = 0  # that were drawn
    n_decoys_passed: int = 0  # those as strong as the weakest pair
    # Each row has a |z|, the real pairs that reach it, and the decoys that do, scaled to the pairs tested.
    decoy_curve: Floats = field(default_factory=lambda: np.empty((0, 3)))


def screen_part(
    tissues: Sequence[WhiteTissue],
    shared: SharedGenes,
    fdr: float,
    part: int = 0,
    n_parts: int = 1,
    threads: int = 1,
) -> Candidates:
    """The candidates of one of `n_parts` jobs."""
    usable, _ = usable_tissues(tissues)
    if not usable:
        return Candidates.join([])
    with blas.one_thread(), ThreadPoolExecutor(threads) as pool:
        by_gamma = stacks(usable)

        def screen_block(block: PairBlock) -> Candidates:
            return screen(by_gamma, block, fdr)

        own_blocks = blocks(GeneOrder.of(shared), n_parts)[part::n_parts]
        return Candidates.join(list(pool.map(screen_block, own_blocks)))


def study_network(
    study: Study,
    references: References,
    tissues: Sequence[WhiteTissue],
    candidates: Candidates | None = None,
    threads: int = 1,
) -> Network:
    """`find_network` with the settings of a study whose config asks for one."""
    settings = study.config.network
    assert settings
    return find_network(
        tissues,
        study.shared,
        settings.fdr,
        candidates,
        references.excluded.keys,
        threads,
        settings.min_tissues,
        study.config.seed,
    )


def find_network(
    tissues: Sequence[WhiteTissue],
    shared: SharedGenes,
    fdr: float,
    candidates: Candidates | None = None,
    excluded: Ints | None = None,
    threads: int = 1,
    min_tissues: int | None = None,
    seed: int = 1,
) -> Network:
    """The pairs whose false discovery rate is within `fdr`.

    `candidates` are those of all parts, if they were screened before. `excluded` and `min_tissues` are as in
    `TestedPairs`, where None excludes nothing and asks for all tissues. `seed` draws the decoys.
    """
    usable, tissues_note = usable_tissues(tissues)
    if not usable:
        return Network([], 0, tissues_note)
    notes = [tissues_note, rare_genes_note(usable, shared)]
    tested = TestedPairs(
        GeneOrder.of(shared),
        Coverage(usable),
        min(min_tissues or len(usable), len(usable)),
        np.empty(0, np.int64) if excluded is None else excluded,
    )
    tails = None
    if tested.count >= MIN_PAIRS:
        with blas.one_thread():
            tails = draw_decoys(usable, tested, min(least_z(fdr), _CURVE_SIZES[0]), seed)
    else:
        notes.append(_NO_DECOYS)
    rates = Rates(tested.count, tails.decoys if tails else None)

    if candidates is None:
        candidates = screen_part(usable, shared, fdr, threads=threads)
    i, j = _worth_computing(candidates, tested, rates, fdr)
    del candidates
    with blas.one_thread():
        z, rho, tissue_rho = _statistics(usable, i, j, threads)
    keys = tested.order.keys(i, j)
    surest_first = np.lexsort((keys, -np.abs(z)))
    sizes = np.abs(z[surest_first])
    lowest_rates = rates.lowest(sizes)
    n_pairs = int(np.count_nonzero(lowest_rates <= fdr))
    kept, sizes = surest_first[:n_pairs], sizes[:n_pairs]
    for row in tissue_rho:  # in place, since this is the largest array
        row[:n_pairs] = row[kept]
    gene_a, gene_b = np.divmod(keys[kept], len(shared.genes))
    return Network(
        tissues=[tissue.name for tissue in usable],
        n_tests=tested.count,
        note=" ".join(note for note in notes if note),
        gene_a=gene_a,
        gene_b=gene_b,
        z=z[kept],
        p=two_sided(sizes),
        fdr=lowest_rates[:n_pairs],
        fdr_bh=rates.benjamini_hochberg(sizes),
        rho=rho[kept],
        tissue_rho=tissue_rho[:, :n_pairs],
        n_decoys=tails.decoys.n_drawn if tails else 0,
        n_decoys_passed=int(tails.decoys.count(sizes[-1])) if tails and n_pairs else 0,
        decoy_curve=_decoy_curve(tails, sizes) if tails else np.empty((0, 3)),
    )


def _worth_computing(
    candidates: Candidates, tested: TestedPairs, rates: Rates, fdr: float
) -> tuple[Ints, Ints]:
    """The rows of the pairs that would pass if each z were at its bound. They hold all that do pass."""
    # Dropping the pairs that cannot pass leaves fewer, which raises the threshold, until it hardly moves.
    stands = np.ones(len(candidates.bound), bool)
    n_standing = len(stands)
    while n_standing:
        stands &= candidates.bound >= rates.least_size(fdr, n_standing)
        n_before, n_standing = n_standing, int(np.count_nonzero(stands))
        if n_standing >= 0.99 * n_before:
            break
    i, j = candidates.i[stands].astype(np.int64), candidates.j[stands].astype(np.int64)
    is_tested = tested.has(i, j)
    i, j = i[is_tested], j[is_tested]
    by_block = np.lexsort((i, j // BLOCK, i // BLOCK))  # so that a run of pairs reads few rows
    return i[by_block], j[by_block]


class _Statistics(NamedTuple):
    """The evidence for some pairs, with an entry for each."""

    z: Floats
    rho: Floats  # at the first γ
    tissue_rho: Singles  # tissues × pairs, and NaN where the tissue did not test the pair


def _statistics(tissues: Sequence[WhiteTissue], i: Ints, j: Ints, threads: int) -> _Statistics:
    """The final z and the effect sizes of the pairs of the rows i and j, in double precision."""
    low, high = np.full(len(i), np.inf), np.full(len(i), -np.inf)
    rho, tissue_rho = np.empty(len(i)), np.empty((len(tissues), len(i)), np.float32)
    can_test = Coverage(tissues).has_gene
    for row, tissue in zip(can_test, tissues, strict=True):
        row[tissue.rare] = False
    for number, stack in enumerate(stacks(tissues) if len(i) else []):
        for part, evidence in Combination(stack, threads).evidence(i, j):
            z = evidence.z_without_each()
            low[part] = np.minimum(low[part], z.min(axis=0))
            high[part] = np.maximum(high[part], z.max(axis=0))
            if number == 0:
                is_tested = can_test[:, i[part]] & can_test[:, j[part]]
                by_tissue = evidence.tissue_rho(is_tested)
                tissue_rho[:, part] = by_tissue
                rho[part] = evidence.rho(by_tissue)
    return _Statistics(nearest_zero(low, high), rho, tissue_rho)


def _decoy_curve(tails: Tails, sizes: Floats) -> Floats:
    """`Network.decoy_curve`, given the |z| of the pairs that passed, in descending order.

    Weaker pairs were not all computed, so their number is estimated from the sample.
    """
    weakest = sizes[-1] if len(sizes) else _CURVE_SIZES[-1]
    n_passed = np.searchsorted(-sizes, -_CURVE_SIZES, side="right")
    n_weaker = np.maximum(tails.real.count(_CURVE_SIZES) - tails.real.count(np.array(weakest)), 0)
    real = n_passed + n_weaker * tails.real.weight
    decoys = tails.decoys.count(_CURVE_SIZES) * tails.decoys.weight
    return np.column_stack([_CURVE_SIZES, real, decoys])

"""The products at γ = 0 of the genes that one target's pieces use, which are computed once for them all."""

from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact.matrices import put, zeros
from anchorrep.solver.kernels.gram import gram_block
from anchorrep.solver.kernels.simd.jit import allocating
from anchorrep.solver.kernels.state import LANES, NONE, DesignArrays


class Pool(NamedTuple):
    genes: Ints
    place: Ints  # p: each gene's place among `genes`, or NONE
    products: Floats  # genes × genes


@allocating
def empty_pool(p: int) -> Pool:
    return Pool(np.zeros(0, np.int64), np.full(p, NONE, np.int64), np.zeros((0, 0)))


@allocating
def grow_pool(design: DesignArrays, view_at_zero: int, pool: Pool, wanted: Ints) -> Pool:
    """A pool with the `wanted` genes too, which takes the place of the old one."""
    n_old = len(pool.genes)
    genes = np.zeros(n_old + len(wanted) + 2 * LANES, np.int64)  # `gram_block` reads past the last
    for i, gene in enumerate(pool.genes):
        genes[i] = gene
    size = n_old
    for gene in wanted:
        if pool.place[gene] == NONE:
            pool.place[gene] = size
            genes[size] = gene
            size += 1

    products = np.empty((size, size))
    put(products[:n_old, :n_old], 1.0, pool.products)
    scratch = zeros(design.columns.shape[1] + design.bases.shape[1], LANES)
    block = zeros(size, LANES)
    for first in range(n_old, size, LANES):
        end = min(first + LANES, size)
        gram_block(design, view_at_zero, genes[first:], genes, end, scratch, block)
        put(products[:end, first:end], 1.0, block)
        put(products[first:end, :end], 1.0, block.T)
    return Pool(genes[:size], pool.place, products)


@allocating
def look_up(pool: Pool, genes: Ints, target: int) -> tuple[Floats, Floats]:
    """These genes' products with each other, and with the target."""
    places = np.empty(len(genes), np.uint64)  # unsigned, which spares numba's test for a negative index
    for i, gene in enumerate(genes):
        places[i] = pool.place[gene]
    with_each_other = zeros(len(genes), len(genes))
    with_target = np.zeros(len(with_each_other))
    for i, place in enumerate(places):
        row = pool.products[place]
        with_target[i] = row[pool.place[target]]
        for j in range(len(places)):
            with_each_other[i, j] = row[places[j]]
    return with_each_other, with_target

"""The genes that may matter in an interval: those that are selected at its ends, or nearly so."""

import math
from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Bools, Floats, Ints
from anchorrep.solver.exact.outsiders import Outsiders, nearest
from anchorrep.solver.exact.state import Effort, Path, UnitGenes
from anchorrep.solver.kernels.simd.jit import allocating
from anchorrep.solver.kernels.state import LANES


class Model(NamedTuple):
    """The first genes are *steady*: they are expected to keep their sign. The others are *movable*."""

    genes: Ints
    signs: Floats  # of their coefficients, where the next piece starts
    n_steady: int  # a multiple of LANES


@allocating
def guess_model(
    genes: UnitGenes, stations: Path, outsiders: Outsiders, interval: int, effort: Effort
) -> Model:
    """The model at the start of the interval that follows a station."""
    before = stations.coef[:, interval]
    after = stations.coef[:, interval + 1]
    # The genes that stay come first, the largest first. Then come those that change, and then the unused.
    priority = np.empty(len(stations.genes))
    n_staying = n_changing = 0
    for i in range(len(priority)):
        if before[i] * after[i] > 0:
            priority[i] = min(abs(before[i]), abs(after[i]))
            n_staying += 1
        elif before[i] != 0 or after[i] != 0:
            priority[i] = 0.0
            n_changing += 1
        else:
            priority[i] = -1.0
    order = np.argsort(-priority)[: n_staying + n_changing]

    n_steady = max(n_staying - math.ceil(effort.near_leaving * n_changing), 0) // LANES * LANES
    selected = Model(stations.genes[order], np.sign(before[order]), n_steady)
    n_near = math.ceil(effort.near_joining * n_changing)
    n_near += -(len(order) + n_near) % LANES  # in place of the padding
    return with_joiners(selected, nearest(genes, outsiders, interval, selected.genes, n_near))


@allocating
def with_joiners(model: Model, joiners: Ints) -> Model:
    """The model with more movable genes, which have no coefficient yet."""
    genes = np.concatenate((model.genes, joiners))
    signs = np.concatenate((model.signs, np.zeros(len(joiners))))
    return Model(genes, signs, model.n_steady)


@allocating
def with_movable(model: Model, flipped: Bools) -> Model:
    """The model in which the `flipped` ones of the steady genes are movable."""
    genes = model.genes.copy()
    signs = model.signs.copy()
    n_steady = model.n_steady
    for i in range(model.n_steady - 1, -1, -1):
        if flipped[i]:
            n_steady -= 1
            genes[i], genes[n_steady] = genes[n_steady], genes[i]
            signs[i], signs[n_steady] = signs[n_steady], signs[i]
    return Model(genes, signs, n_steady // LANES * LANES)

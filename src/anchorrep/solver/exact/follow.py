"""Follow one target's path from station to station in verified pieces, and keep the survivors' dips."""

from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact import state
from anchorrep.solver.exact.checks import check_piece, flipped_genes
from anchorrep.solver.exact.model import Model, guess_model, with_joiners, with_movable
from anchorrep.solver.exact.outsiders import Outsiders, sweep_stations, violators
from anchorrep.solver.exact.piece import products_of, solve_piece
from anchorrep.solver.exact.pool import Pool, empty_pool, grow_pool
from anchorrep.solver.exact.state import Effort, Path, Survivors, Target, UnitGenes
from anchorrep.solver.kernels.simd.jit import allocating, inlined
from anchorrep.solver.kernels.state import NONE, DesignArrays

_TOLERANCE = 1e-5  # the KKT violation above which a piece is halved
_ROUNDING = 1e-6  # a dip by a smaller share of its coefficient is none
_MOST_ADDED = 50  # outsiders, after one failed verification

_fits_one_piece = inlined(state.fits_one_piece)
_midway = inlined(state.midway)


class Dip(NamedTuple):
    """The solution at which a survivor is nearest to zero. It has no genes if that is at a fitted point."""

    share: float  # the survivor's coefficient there, as a share of its least at the fitted points
    gamma: float
    genes: Ints
    coef: Floats


class Crossing(NamedTuple):
    """The way across an interval."""

    paths: list[Path]  # of its pieces, in order
    violation: float  # the worst of the KKT conditions; infinite if the path was lost
    pool: Pool  # which may have grown


def find_dips(
    design: DesignArrays,
    genes: UnitGenes,
    target: Target,
    stations: Path,
    survivors: Survivors,
    effort: Effort,
) -> tuple[list[Dip], float]:
    """Each survivor's dip, and the worst KKT violation on the way, which is infinite if the path was lost."""
    outsiders = sweep_stations(design, genes, target, stations)
    intervals = range(len(stations.gammas) - 1)
    models = [guess_model(genes, stations, outsiders, interval, effort) for interval in intervals]
    wanted = np.full(1, target.gene)
    for model in models:
        wanted = np.concatenate((wanted, model.genes))
    pool = grow_pool(design, genes.view_at_zero, empty_pool(len(genes.columns)), wanted)

    no_dip = Dip(1 - _ROUNDING, np.nan, np.zeros(0, np.int64), np.zeros(0))
    dips = [no_dip for _ in survivors.genes]
    worst = 0.0
    for interval in intervals:
        concerned = _survivors_across(survivors, interval)
        if len(concerned) == 0:
            continue
        crossing = _cross(design, genes, outsiders, pool, models[interval], interval, effort)
        pool = crossing.pool
        worst = max(worst, crossing.violation)
        if worst == np.inf:
            break
        for path in crossing.paths:
            for s in concerned:
                dips[s] = _lower_dip(genes, path, survivors.genes[s], survivors.least[s], dips[s])
    return dips, worst


@allocating
def _cross(
    design: DesignArrays,
    genes: UnitGenes,
    outsiders: Outsiders,
    pool: Pool,
    model: Model,
    interval: int,
    effort: Effort,
) -> Crossing:
    target = outsiders.target
    start = outsiders.residuals.gammas[interval]
    next_station = outsiders.residuals.gammas[interval + 1]
    ends = [next_station]  # of the pieces still to solve, with the next one last
    paths = []
    worst = 0.0
    for _ in range(effort.most_tries):
        if len(ends) == 0:
            break
        end = ends[-1]
        if not _fits_one_piece(start, end):
            ends.append(_midway(start, end))
            continue
        products = products_of(genes, pool, target, model)
        piece = solve_piece(genes, target.lam, model, products, start, end)

        # A piece that fails is tried again: in two halves, or with more movable genes.
        can_halve = end - start > 1e-9 * start + 1e-15
        if len(piece.steps) == 0:
            if not can_halve:
                break
            ends.append((start + end) / 2)
            continue
        flipped = flipped_genes(model, piece.path)
        if flipped.any():
            model = with_movable(model, flipped)
            continue
        violation, outline = check_piece(genes, target.lam, products, piece, next_station)
        if violation > _TOLERANCE and can_halve:
            ends.append((start + end) / 2)
            continue
        missed = violators(genes, outsiders, interval, outline, _MOST_ADDED)
        if len(missed) > 0:
            model = with_joiners(model, missed)
            pool = grow_pool(design, genes.view_at_zero, pool, missed)
            continue

        paths.append(piece.path)
        worst = max(worst, violation)
        model = Model(model.genes, piece.end_signs, model.n_steady)
        start = ends.pop()
    return Crossing(paths, worst if len(ends) == 0 else np.inf, pool)


@allocating
def _survivors_across(survivors: Survivors, interval: int) -> list[int]:
    """The places of those whose range holds an interval."""
    places = range(len(survivors.genes))
    return [s for s in places if survivors.first_station[s] <= interval < survivors.last_station[s]]


@allocating
def _lower_dip(genes: UnitGenes, path: Path, survivor: int, least: float, so_far: Dip) -> Dip:
    """A survivor's dip on this path, or the one so far if that is lower."""
    row = 0
    while path.genes[row] != survivor:
        row += 1
    lowest = NONE
    lowest_share = so_far.share
    for point, gamma in enumerate(path.gammas):
        # A gene that leaves has its minimum there, even if it returns with another sign.
        share = max(path.coef[row, point] / least, 0.0)
        # The fits at the points are stored, and more accurate.
        if share < lowest_share and gamma not in genes.fitted_gammas:
            lowest = point
            lowest_share = share
    if lowest == NONE:
        return so_far
    return Dip(lowest_share, path.gammas[lowest], path.genes, path.coef[: len(path.genes), lowest].copy())

"""Follow a small Lasso from kink to kink while t goes from −1 to 1. `piece` sets it up, and says what t is.

Its unknowns are tied by linear equations, which a *tableau* holds. Each of its f columns is an output: first
one for each gene, then one for each anchor. Its first f rows are the inputs, and the others a power series:

    output = Σ_i tⁱ tableau[f + i] − Σ_j input_j tableau[j]

An inactive gene's input is its coefficient, and its output is its gradient. For an active gene the two are
exchanged, and the gradient counts from its signed penalty. Either way, a gene's input is 0. An anchor's input
is −t times its output. So every output is a power series in t, which holds until the next exchange.
"""

from typing import NamedTuple

import numpy as np

from anchorrep.helpers.arrays import Floats, Ints
from anchorrep.solver.exact.matrices import add_row, scale_row, zeros
from anchorrep.solver.kernels.linalg import copy_row
from anchorrep.solver.kernels.simd.doubles import fma, load, load_splat, plus, splat, store
from anchorrep.solver.kernels.simd.jit import allocating, inlined, kernel
from anchorrep.solver.kernels.state import LANES, NONE

N_TERMS = LANES  # of each power series
STEPS_PER_PROBE = 5  # see `outsiders`
N_STEPS = STEPS_PER_PROBE * (LANES - 1)  # even steps of t, at which the path is recorded besides its kinks
KINK = -1  # in place of a step's number

_TOLERANCE = 1e-9  # the violation at which a gene joins or leaves, as a share of its penalty
# A gene in the span of the active ones takes another's place at once. With this pivot, that is a steep ramp.
_SMALLEST_PIVOT = 1e-8
_MOST_KINKS_PER_GENE = 4
_STRAIGHT = 1e-7  # over so short a time, a series is a straight line but for rounding


class Trace(NamedTuple):
    """The points of a path. It has none if there were too many kinks."""

    times: Floats
    steps: Ints  # each one's number among the even steps, or KINK
    unknowns: Floats  # points × f: the genes' coefficients, and then the anchors' inputs


@allocating
def follow_kinks(tableau: Floats, penalty: Floats, signs: Floats) -> Trace:
    """Record the path at its kinks and at even steps.

    `tableau` is (f + N_TERMS) × f, with no gene active. `penalty` has each gene's power series, and as many
    columns as lie before the anchors'. `signs` has those of the coefficients at t = −1, and is left with
    those at t = 1.
    """
    f = tableau.shape[1]
    first_anchor = penalty.shape[1]
    room = N_STEPS + 1 + _MOST_KINKS_PER_GENE * len(signs)
    times = np.empty(room)
    steps = np.empty(room, np.int64)
    unknowns = np.empty((room, f))
    series = zeros(N_TERMS, f)
    penalty_now = np.empty(first_anchor)
    for gene, sign in enumerate(signs):
        if sign != 0:
            _join(tableau, penalty, gene, sign)
    _expand(tableau, first_anchor, series)

    t = -1.0
    step = 0
    for point in range(room):
        # Go to the next even step, or else to the first kink on the way.
        end = -1.0 + 2.0 * step / N_STEPS
        outputs = unknowns[point]
        _evaluate_all(series, end, outputs)
        _evaluate_all(penalty, end, penalty_now)
        changing = NONE
        for gene in range(len(signs)):
            overdue = _slack(signs[gene], outputs[gene], penalty_now[gene]) < -_TOLERANCE * penalty_now[gene]
            if overdue and step > 0 and _slack_at(series, penalty, signs, gene, end) < 0:
                end = _last_valid_time(series, penalty, signs, gene, t, end)
                changing = gene
        t = end
        if changing != NONE:
            _evaluate_all(series, t, outputs)

        times[point] = t
        steps[point] = step if changing == NONE else KINK
        for gene in range(len(signs)):
            outputs[gene] = outputs[gene] if signs[gene] * outputs[gene] > 0 else 0.0
        for anchor in range(first_anchor, f):
            outputs[anchor] *= -t

        if changing == NONE:
            if step == N_STEPS:
                return Trace(times[: point + 1], steps[: point + 1], unknowns[: point + 1])
            step += 1
            continue
        outputs[changing] = 0.0
        if signs[changing] == 0:
            signs[changing] = 1.0 if _evaluate(series, changing, t) > 0 else -1.0
            _join(tableau, penalty, changing, signs[changing])
        else:
            _leave(tableau, penalty, changing, signs[changing])
            signs[changing] = 0.0
        _expand(tableau, first_anchor, series)
    return Trace(times[:0], steps[:0], unknowns[:0])


@kernel
def _expand(tableau: Floats, first_anchor: int, series: Floats) -> None:
    """series[i] ← each output's term in tⁱ, to which the anchors' terms in tⁱ⁻¹ contribute."""
    f = tableau.shape[1]
    copy_row(series[0], tableau, f)
    for i in range(1, N_TERMS):
        for j in range(0, f, LANES):
            # Four sums, so that one multiply-add need not wait for the last.
            sum0 = load(tableau, (f + i) * f + j)
            sum1 = sum2 = sum3 = splat(0.0)
            for anchor in range(first_anchor, f, 4):
                weights = (i - 1) * f + anchor
                rows = anchor * f + j
                sum0 = fma(load_splat(series, weights), load(tableau, rows), sum0)
                sum1 = fma(load_splat(series, weights + 1), load(tableau, rows + f), sum1)
                sum2 = fma(load_splat(series, weights + 2), load(tableau, rows + 2 * f), sum2)
                sum3 = fma(load_splat(series, weights + 3), load(tableau, rows + 3 * f), sum3)
            store(series, i * f + j, plus(plus(sum0, sum1), plus(sum2, sum3)))


@inlined
def _evaluate_all(series: Floats, t: float, values: Floats) -> None:
    """values ← each column's power series at t."""
    for j in range(0, len(values), LANES):
        value = splat(0.0)
        for i in range(N_TERMS - 1, -1, -1):
            value = fma(value, splat(t), load(series, i * len(values) + j))
        store(values, j, value)


@inlined
def _evaluate(series: Floats, column: int, t: float) -> float:
    value = 0.0
    for i in range(N_TERMS - 1, -1, -1):
        value = value * t + series[i, column]
    return value


@inlined
def _slack(sign: float, output: float, penalty: float) -> float:
    """How far a gene is from leaving, or from joining. It is negative once that is overdue."""
    return sign * output if sign != 0 else penalty - abs(output)


@inlined
def _slack_at(series: Floats, penalty: Floats, signs: Floats, gene: int, t: float) -> float:
    return _slack(signs[gene], _evaluate(series, gene, t), _evaluate(penalty, gene, t))


@kernel
def _last_valid_time(
    series: Floats, penalty: Floats, signs: Floats, gene: int, valid: float, overdue: float
) -> float:
    """Where a gene's slack reaches zero between two times, by bisection and then along a straight line."""
    while overdue - valid > _STRAIGHT:
        middle = (valid + overdue) / 2
        if _slack_at(series, penalty, signs, gene, middle) < 0:
            overdue = middle
        else:
            valid = middle
    slack = max(_slack_at(series, penalty, signs, gene, valid), 0.0)
    shortfall = -_slack_at(series, penalty, signs, gene, overdue)
    return valid + (overdue - valid) * slack / (slack + shortfall)


@kernel
def _join(tableau: Floats, penalty: Floats, gene: int, sign: float) -> None:
    f = tableau.shape[1]
    for i in range(N_TERMS):
        tableau[f + i, gene] -= sign * penalty[i, gene]
    tableau[gene, gene] = max(tableau[gene, gene], _SMALLEST_PIVOT)
    _exchange(tableau, gene)


@kernel
def _leave(tableau: Floats, penalty: Floats, gene: int, sign: float) -> None:
    f = tableau.shape[1]
    _exchange(tableau, gene)
    for i in range(N_TERMS):
        tableau[f + i, gene] += sign * penalty[i, gene]


@kernel
def _exchange(tableau: Floats, gene: int) -> None:
    """Swap a gene's input with its output, by one step of Gauss–Jordan elimination."""
    inverse_pivot = 1 / tableau[gene, gene]
    for row in range(len(tableau)):
        if row != gene:
            factor = tableau[row, gene] * inverse_pivot
            add_row(tableau, row, -factor, gene)
            tableau[row, gene] = factor
    scale_row(tableau, gene, -inverse_pivot)
    tableau[gene, gene] = inverse_pivot

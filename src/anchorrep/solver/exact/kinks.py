"""Follow a small Lasso from kink to kink while t goes from −1 to 1. `piece` sets it up, and says what t is.

Its unknowns are tied by linear equations, which a *tableau* holds. Each of its f columns is an output: first
one for each gene, then one for each anchor. Its first f rows are the inputs, and the others a power series:

    output = Σ_i tⁱ tableau[f + i] − Σ_j input_j tableau[j]

An inactive gene's input is its coefficient, and its output is its gradient. For an active gene the two are
exchanged, and the gradient counts from its signed penalty. Either way, a gene's input is 0. An anchor's input
is −t times its output. So every output is a power series in t, which holds until the next exchange.

This module is plain Python with loops, and allocates nothing, so that numba can compile it as it stands.
"""

from anchorrep.helpers.arrays import Bools, Floats

N_TERMS = 8  # of each power series
N_STEPS = 32  # even steps of t, at which the path is recorded besides its kinks

_TOLERANCE = 1e-9  # the violation at which a gene joins or leaves, as a share of its penalty
# A gene in the span of the active ones takes another's place at once. With this pivot, that is a steep ramp.
_SMALLEST_PIVOT = 1e-8
_NO_GENE = -1


def follow_kinks(
    tableau: Floats,
    penalty: Floats,
    signs: Floats,
    scratch: Floats,
    times: Floats,
    is_kink: Bools,
    unknowns: Floats,
) -> int:
    """Record the path, and return its number of points; or 0 if they do not fit in the arrays.

    `tableau` is (f + N_TERMS) × f, with no gene active. `penalty` (N_TERMS × genes) has each gene's power
    series. `signs` has those of the coefficients at t = −1, and is left with those at t = 1. `scratch`
    is (N_TERMS + 2) × f. Each point gets an entry of `times` and of `is_kink`, and a row of `unknowns`
    (points × f): the genes' coefficients, and then the anchors' inputs.
    """
    n_genes = len(signs)
    series = scratch[:N_TERMS]
    penalty_now = scratch[N_TERMS, :n_genes]
    spare_row = scratch[N_TERMS + 1]
    for gene in range(n_genes):
        if signs[gene] != 0:
            _join(tableau, penalty, gene, signs[gene], spare_row)
    _expand(tableau, n_genes, series)

    t = -1.0
    step = 0
    for point in range(len(times)):
        # Go to the next even step, or else to the first kink on the way.
        end = -1.0 + 2.0 * step / N_STEPS
        outputs = unknowns[point]
        _evaluate_all(series, end, outputs)
        _evaluate_all(penalty, end, penalty_now)
        changing = _NO_GENE
        for gene in range(n_genes):
            overdue = _slack(signs[gene], outputs[gene], penalty_now[gene]) < -_TOLERANCE * penalty_now[gene]
            if overdue and step > 0 and _slack_at(series, penalty, signs, gene, end) < 0:
                end = _last_valid_time(series, penalty, signs, gene, t, end)
                changing = gene
        t = end
        if changing != _NO_GENE:
            _evaluate_all(series, t, outputs)

        times[point] = t
        is_kink[point] = changing != _NO_GENE
        for gene in range(n_genes):
            has_coefficient = signs[gene] * outputs[gene] > 0 and gene != changing
            unknowns[point, gene] = outputs[gene] if has_coefficient else 0.0
        for anchor in range(n_genes, len(outputs)):
            unknowns[point, anchor] = -t * outputs[anchor]

        if changing == _NO_GENE:
            if step == N_STEPS:
                return point + 1
            step += 1
            continue
        if signs[changing] == 0:
            signs[changing] = 1.0 if _evaluate(series, changing, t) > 0 else -1.0
            _join(tableau, penalty, changing, signs[changing], spare_row)
        else:
            _leave(tableau, penalty, changing, signs[changing], spare_row)
            signs[changing] = 0.0
        _expand(tableau, n_genes, series)
    return 0


def _expand(tableau: Floats, n_genes: int, series: Floats) -> None:
    """series[i] ← each output's term in tⁱ, to which the anchors' terms in tⁱ⁻¹ contribute."""
    f = tableau.shape[1]
    for i in range(N_TERMS):
        term = series[i]
        given = tableau[f + i]
        for output in range(f):
            term[output] = given[output]
        if i > 0:
            for anchor in range(n_genes, f):
                weight = series[i - 1, anchor]
                row = tableau[anchor]
                for output in range(f):
                    term[output] += weight * row[output]


def _evaluate_all(series: Floats, t: float, values: Floats) -> None:
    """values ← each column's power series at t."""
    for column in range(len(values)):
        values[column] = _evaluate(series, column, t)


def _evaluate(series: Floats, column: int, t: float) -> float:
    value = 0.0
    for i in range(N_TERMS - 1, -1, -1):
        value = value * t + series[i, column]
    return value


def _slack(sign: float, output: float, penalty: float) -> float:
    """How far a gene is from leaving, or from joining. It is negative once that is overdue."""
    return sign * output if sign != 0 else penalty - abs(output)


def _slack_at(series: Floats, penalty: Floats, signs: Floats, gene: int, t: float) -> float:
    return _slack(signs[gene], _evaluate(series, gene, t), _evaluate(penalty, gene, t))


def _last_valid_time(
    series: Floats, penalty: Floats, signs: Floats, gene: int, valid: float, overdue: float
) -> float:
    """Where a gene's slack reaches zero between two times, by bisection."""
    while overdue - valid > 1e-15:
        middle = (valid + overdue) / 2
        if _slack_at(series, penalty, signs, gene, middle) < 0:
            overdue = middle
        else:
            valid = middle
    return valid


def _join(tableau: Floats, penalty: Floats, gene: int, sign: float, spare_row: Floats) -> None:
    f = tableau.shape[1]
    for i in range(N_TERMS):
        tableau[f + i, gene] -= sign * penalty[i, gene]
    tableau[gene, gene] = max(tableau[gene, gene], _SMALLEST_PIVOT)
    _exchange(tableau, gene, spare_row)


def _leave(tableau: Floats, penalty: Floats, gene: int, sign: float, spare_row: Floats) -> None:
    f = tableau.shape[1]
    _exchange(tableau, gene, spare_row)
    for i in range(N_TERMS):
        tableau[f + i, gene] += sign * penalty[i, gene]


def _exchange(tableau: Floats, gene: int, pivot_row: Floats) -> None:
    """Swap a gene's input with its output, by one step of Gauss–Jordan elimination."""
    n_rows, f = tableau.shape
    inverse_pivot = 1 / tableau[gene, gene]
    # The loop below is vectorised only if this row lies outside the tableau.
    for output in range(f):
        pivot_row[output] = tableau[gene, output]
    for r in range(n_rows):
        if r != gene:
            row = tableau[r]
            factor = row[gene] * inverse_pivot
            for output in range(f):
                row[output] -= factor * pivot_row[output]
            row[gene] = factor
    for output in range(f):
        tableau[gene, output] *= -inverse_pivot
    tableau[gene, gene] = inverse_pivot


HELPERS = (_expand, _evaluate_all, _evaluate, _slack, _slack_at, _last_valid_time, _join, _leave, _exchange)

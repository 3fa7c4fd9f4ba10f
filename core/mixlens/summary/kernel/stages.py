"""What Python calls. Each stage goes through some rows, and fills results that start as NaN."""

import math

from mixlens.arrays import Floats, Ints
from mixlens.compiling.jit import entry
from mixlens.summary.kernel.order import fold
from mixlens.summary.kernel.pareto import tail_shape
from mixlens.summary.kernel.ranks import normal_scores
from mixlens.summary.kernel.row import (
    MAD,
    MEAN,
    MEDIAN,
    Q5,
    Q95,
    RHAT_INF,
    RHAT_INF_AT,
    SD,
    cosines,
    indicators,
    moments,
    peak,
    ranks,
)
from mixlens.summary.kernel.sort import extremes, sort
from mixlens.summary.kernel.workspace import Found, Plan, Scratch, Series, Sorted, Tables

# How a row came out. Later stages pass over all but those DONE.
DONE = 0
NON_FINITE = 1
CONSTANT = 2
UNSORTED = 3
"""Too many distinct draws are too close together for the keys to tell apart."""
PRESORTED = 4
DECLINED = 5
"""Left to the plain path: an infinity, the ends of the float range, or a case rounding decides."""

LARGEST, NARROWEST = 1e290, 1e-290


@entry
def measure(
    data: Sorted,
    plan: Plan,
    tables: Tables,
    series: Series,
    work: Scratch,
    found: Found,
    first: int,
) -> None:
    """Fill the values, their order, the outcomes, and `found` from `first` on.

    A row goes through every part before the next begins, and so stays in the cache. One that comes
    as PRESORTED has its values and their order already.
    """
    for row in range(len(data.rows)):
        x, at, own = data.rows[row], first + row, row if plan.keeps_values else 0
        values, order, result = data.values[own], data.order[own], found.results[at]
        low, high = extremes(x)
        presorted, data.outcomes[row] = data.outcomes[row] == PRESORTED, DONE
        if math.isnan(low) or math.isnan(high):
            data.outcomes[row] = NON_FINITE
        elif low < -LARGEST or high > LARGEST or 0 < high - low < NARROWEST or len(x) == 1:
            data.outcomes[row] = DECLINED
        elif low == high:
            data.outcomes[row] = CONSTANT
            result[MEAN] = result[MEDIAN] = result[Q5] = result[Q95] = x[0]
            result[SD] = result[MAD] = 0.0
        elif not (presorted or sort(x, low, high, values, order, work)):
            data.outcomes[row] = UNSORTED
        elif not moments(x, values, plan, tables, work, result):
            data.outcomes[row] = DECLINED
        elif not plan.n:
            continue
        elif indicators(x, values, plan, tables, work, found.sizes[at]) and ranks(
            values, order, plan.n, tables, work, result
        ):
            result[RHAT_INF], result[RHAT_INF_AT] = peak(
                values, order, len(work.means), plan.n, work
            )
            cosines(values, order, series, work, found.cosines[:, :, :, at], found.variance[:, at])
        else:
            data.outcomes[row] = DECLINED


@entry
def peaks(data: Sorted, m: int, n: int, work: Scratch, results: Floats) -> None:
    """R-hat-inf of m chains of n draws."""
    for row in range(len(data.rows)):
        if data.outcomes[row] == DONE:
            results[row] = peak(data.values[row], data.order[row], m, n, work)[0]


@entry
def scores(data: Sorted, table: Floats, work: Scratch, bulk: Floats, folded: Floats) -> None:
    """The normal scores of all draws, and of their distances from the median."""
    for row in range(len(data.rows)):
        if data.outcomes[row] == DONE:
            values, order = data.values[row], data.order[row]
            normal_scores(values, order, table, bulk[row])
            fold(values, order, work.distances, work.distance_order)
            normal_scores(work.distances, work.distance_order, table, folded[row])


@entry
def tail_shapes(data: Sorted, lengths: Ints, work: Scratch, results: Floats) -> None:
    """Pareto k, from tails of these lengths. It stays NaN for a length of 0."""
    for row in range(len(data.rows)):
        count, values = lengths[row], data.values[row]
        if data.outcomes[row] != DONE or not count:
            continue
        upper, lower = work.distances[:count], work.scores[:count]
        for i in range(count):
            upper[i] = values[i - count] - values[-count - 1]
            lower[i] = values[count] - values[count - 1 - i]
        high, low = tail_shape(upper), tail_shape(lower)
        results[row] = high if high > low else low
        if math.isnan(high) or math.isnan(low):
            data.outcomes[row] = DECLINED

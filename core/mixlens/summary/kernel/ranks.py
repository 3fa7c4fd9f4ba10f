"""What a walk up the sorted draws gives: functions of their ranks, and the peak of R(x).

Ties are rare, and so are peaks. Both are sought a stretch at a time, by a loop that vectorises, and
only a stretch that has one is gone through again.
"""

import math

import numpy as np

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact
from mixlens.summary.kernel.lanes import eight, eight_of, four, store
from mixlens.summary.kernel.workspace import Positions, Scratch, Series

STRETCH = 64


@exact
def table_places(values: Floats, places: Positions) -> None:
    """Each sorted draw's place in a table by rank. Tied draws share that of their mean rank."""
    size, done = len(values), 0
    for i in range(size):
        places[i] = i
    for start in range(0, size - 1, STRETCH):
        stretch, ties = values[start : start + STRETCH + 1], 0
        for i in range(len(stretch) - 1):
            ties += stretch[i] == stretch[i + 1]
        first = done if done > start else start
        while ties and first < start + len(stretch) - 1:
            done = first + 1
            while done < size and values[done] == values[first]:
                done += 1
            if done > first + 1:
                tied, doubled = places[first:done], first + done - 1
                for i in range(len(tied)):
                    tied[i] = doubled % 2 * size + doubled // 2
                ties -= 1
            first = done


@exact
def normal_scores(
    values: Floats, order: Positions, table: Floats, places: Positions, scores: Floats
) -> None:
    """Write each draw's score at its position."""
    table_places(values, places)
    for i in range(len(values)):
        scores[order[i]] = table[places[i]]


@exact
def add_series(order: Positions, places: Positions, series: Series, sums: Floats) -> None:
    """Add each draw's four values, less the middle draw's, to its batch's four `sums`.

    The last four take the sums of their squares.
    """
    table, batches = series.values, series.batches
    origin = four(table, 4 * places[len(order) // 2])
    squares = origin - origin
    for batch in range(0, len(sums), 4):
        store(sums, batch, squares)
    for i in range(len(order)):
        batch, values = 4 * batches[order[i]], four(table, 4 * places[i]) - origin
        store(sums, batch, four(sums, batch) + values)
        squares = squares + values * values
    store(sums, len(sums) - 4, squares)


@exact
def expand(sums: Floats, cosines: Floats, spare: Floats, found: Floats) -> None:
    """Each chain's coefficients, as (cosine, chain, series), from what `add_series` gave."""
    batches, width = cosines.shape
    for chain in range(found.shape[1]):
        own = sums[4 * batches * chain :]
        for first in range(0, width, 8):
            a = b = c = d = eight_of(0.0)
            for i in range(batches):
                waves = eight(cosines, i * width + first)
                a, b = a + eight_of(own[4 * i]) * waves, b + eight_of(own[4 * i + 1]) * waves
                c, d = c + eight_of(own[4 * i + 2]) * waves, d + eight_of(own[4 * i + 3]) * waves
            for kind, lanes in enumerate((a, b, c, d)):
                store(spare, 0, lanes)
                for i in range(min(8, len(found) - first)):
                    found[first + i, chain, kind] = spare[i]


@exact
def local_rhat_peak(values: Floats, order: Positions, m: int, work: Scratch) -> tuple[float, float]:
    """R-hat-inf, and the quantile level at which it is first reached."""
    size, n = len(values), len(values) // m
    chains, counts, ratios = work.places, work.counts, work.scores
    for i in range(size):
        chains[i] = np.uint32((order[i] + 0.5) * (1 / n))
    for chain in range(m):
        counts[chain] = 0
    same_chain = 0
    for i in range(size):
        count = counts[chains[i]]
        counts[chains[i]] = count + 1
        same_chain += count
        ratios[i] = same_chain
    # A ratio replaces each count of pairs. Comparing their bits lets the loop vectorise.
    top = np.int64(0)
    for i in range(size - 1):
        passed = i + 1.0
        squares = passed + 2 * ratios[i]
        ratio = (m * squares - passed * passed) / (m * (passed * n - squares))
        ratios[i] = ratio = ratio if values[i] != values[i + 1] else 0.0
        bits = np.float64(ratio).view(np.int64)
        top = bits if bits > top else top
    peak = math.sqrt(1 + np.int64(top).view(np.float64))
    least = (peak * peak - 1) - 1e-14 * peak * peak if peak < math.inf else peak
    for start in range(0, size - 1, STRETCH):
        stretch, near = ratios[start : min(start + STRETCH, size - 1)], 0
        for i in range(len(stretch)):
            near += stretch[i] >= least
        for i in range(start, start + len(stretch) if near else start):
            if math.sqrt(1 + ratios[i]) == peak and values[i] != values[i + 1]:
                return peak, (i + 1) / size
    return peak, 1.0

"""What a walk up the sorted draws gives: functions of their ranks, and the peak of R(x).

Ties are rare, and so are peaks. Both are sought a stretch at a time, by a loop that vectorises, and
only a stretch that has one is gone through again.
"""

import math

import numpy as np

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact
from mixlens.summary.kernel.lanes import eight, eight_of, exceeds, four, prefetch, store
from mixlens.summary.kernel.workspace import Positions, Scratch

STRETCH = 64
RANKS_AHEAD = 64
CACHED = 2**15
"""Longer rows are fetched ahead of their scattered use."""


@exact
def table_places(values: Floats, places: Positions) -> None:
    """Each sorted draw's place in a table by rank. Tied draws share that of their mean rank."""
    size, first = len(values), 0
    for i in range(size):
        places[i] = i
    while first < size - 1:
        if first + 16 < size:
            rises = exceeds(eight(values, first + 1), eight(values, first))
            if rises & exceeds(eight(values, first + 9), eight(values, first + 8)) == 0xFF:
                first += 16
                continue
        stop = min(first + 16, size - 1)
        while first < stop:
            done = first + 1
            while done < size and values[done] == values[first]:
                done += 1
            if done > first + 1:
                tied, doubled = places[first:done], first + done - 1
                for i in range(len(tied)):
                    tied[i] = doubled % 2 * size + doubled // 2
            first = done


@exact
def normal_scores(
    values: Floats, order: Positions, table: Floats, places: Positions, scores: Floats
) -> None:
    """Write each draw's score at its position."""
    table_places(values, places)
    for i in range(len(values)):
        if len(order) > CACHED:
            prefetch(scores, order[np.uint64(min(i + RANKS_AHEAD, len(order) - 1))])
        scores[order[i]] = table[places[i]]


@exact
def find_batches(order: Positions, chains: int, count: int, batches: Positions) -> None:
    """Each position's batch, chain after chain, by the inverse of `mixing.batch_starts`."""
    draws = len(order) // chains
    n = draws // 2
    for i in range(len(order)):
        place = float(order[i])
        if draws % 2:
            middle = place - 2 * chains * n
            halves = np.floor((place + n + 0.5) * (0.5 / n))
            place = place + halves if middle < 0 else middle * draws + n
        batches[i] = np.int32(((place + 1) * count - 0.5) * (1 / draws))


@exact
def add_series(batches: Positions, places: Positions, table: Floats, sums: Floats) -> None:
    """Add each sorted draw's four values, less the middle draw's, to its batch's four `sums`.

    The last four take the sums of their squares.
    """
    origin = four(table, 4 * places[len(places) // 2])
    squares = others = origin - origin
    for batch in range(0, len(sums), 4):
        store(sums, batch, squares)
    for i in range(len(places)):
        prefetch(table, 4 * (i + RANKS_AHEAD))
        batch, values = 4 * batches[i], four(table, 4 * places[i]) - origin
        store(sums, batch, four(sums, batch) + values)
        squares, others = others + values * values, squares  # Two sums in turn wait less.
    store(sums, len(sums) - 4, squares + others)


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

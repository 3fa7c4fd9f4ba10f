"""Functions of the draws' ranks: normal scores, and the series of the mixing test."""

import numpy as np

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact
from mixlens.summary.kernel.lanes import eight, eight_of, exceeds, four, prefetch, store
from mixlens.summary.kernel.workspace import Positions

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



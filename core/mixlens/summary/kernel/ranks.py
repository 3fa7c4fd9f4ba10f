"""Functions of the draws' ranks: normal scores, and the series of the mixing test."""

import numpy as np

from mixlens.arrays import Floats
from mixlens.compiling.jit import exact, popcount
from mixlens.summary.kernel.lanes import eight, eight_of, exceeds, four, prefetch, store
from mixlens.summary.kernel.workspace import Positions

RANKS_AHEAD = 64
CACHED = 2**15
"""Longer rows are fetched ahead of their scattered use."""


@exact
def _next_tie(values: Floats, first: int) -> tuple[int, int, int]:
    """From `first` on: where equal draws next begin and end, and their place in a table by rank."""
    size = len(values)
    while first + 8 < size:
        rises = np.int64(exceeds(eight(values, first + 1), eight(values, first)))
        if rises != 0xFF:
            first += popcount(rises & ~(rises + 1))
            break
        first += 8
    while first + 1 < size and values[first] != values[first + 1]:
        first += 1
    if first + 1 >= size:
        return size, size, 0
    stop, place = _run_from(values, first)
    return first, stop, place


@exact
def _run_from(values: Floats, first: int) -> tuple[int, int]:
    stop = first + 1
    while stop < len(values) and values[stop] == values[first]:
        stop += 1
    doubled = first + stop - 1
    return stop, doubled % 2 * len(values) + doubled // 2


@exact
def normal_scores(values: Floats, order: Positions, table: Floats, scores: Floats) -> None:
    """Write each draw's score at its position. Tied draws share that of their mean rank."""
    for i in range(len(order)):
        if len(order) > CACHED:
            prefetch(scores, order[np.uint64(min(i + RANKS_AHEAD, len(order) - 1))])
        scores[order[i]] = table[i]
    stop = 0
    while stop < len(order):
        first, stop, place = _next_tie(values, stop)
        for position in order[first:stop]:
            scores[position] = table[place]


@exact
def find_batches(order: Positions, chains: int, count: int, batches: Positions) -> None:
    """Where the sums of each position's batch begin, by the inverse of `mixing.batch_starts`."""
    draws = len(order) // chains
    n = draws // 2
    for i in range(len(order)):
        place = float(order[i])
        if draws % 2:
            middle = place - 2 * chains * n
            halves = np.floor((place + n + 0.5) * (0.5 / n))
            place = place + halves if middle < 0 else middle * draws + n
        batches[i] = 4 * np.int32(((place + 1) * count - 0.5) * (1 / draws))


@exact
def add_series(values: Floats, batches: Positions, table: Floats, sums: Floats) -> None:
    """Add each sorted draw's four values, less the middle draw's, to its batch's four `sums`.

    The last four take the sums of their squares. A series that ties make constant is exactly zero.
    """
    first = len(values) // 2
    while first and values[first - 1] == values[first]:
        first -= 1
    origin = four(table, 4 * _run_from(values, first)[1])
    zero = origin - origin
    first, stop, place = _next_tie(values, 0)
    for batch in range(0, len(sums), 4):
        store(sums, batch, zero)
    squares, others, done = zero, zero, 0
    while done < len(values):
        apart, rows = batches[done:first], table[4 * done :]
        for i in range(len(apart)):
            row = four(rows, 4 * i) - origin
            store(sums, apart[i], four(sums, apart[i]) + row)
            squares, others = others + row * row, squares  # Two sums in turn wait less.
        row = four(table, 4 * place) - origin
        for batch in batches[first:stop]:
            store(sums, batch, four(sums, batch) + row)
            squares, others = others + row * row, squares
        done = stop
        first, stop, place = _next_tie(values, done)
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
                target = found[first : first + 8, chain, kind]
                for i in range(len(target)):
                    target[i] = spare[i]

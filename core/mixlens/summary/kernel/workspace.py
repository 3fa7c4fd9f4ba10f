"""The arrays that the kernel works in. It allocates none itself.

Throughout the kernel, one parameter is a flat row: its m split chains of n draws, one after
another, and then the middle draws that splitting an odd length leaves out. A table by rank has
the ranks 1, 2 and so on, followed by 1.5, 2.5 and so on.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mixlens.arrays import Floats, Ints
from mixlens.stats.mixing import BATCHES, cosine_weights, rank_series
from mixlens.stats.transforms import scores_of_ranks, split_chains
from mixlens.store import even_spans

Positions: TypeAlias = NDArray[np.uint32]
"""Unsigned, so that indexing by one needs no check for a negative index."""

Words: TypeAlias = NDArray[np.uint64]

LAGS_AT_ONCE = 8
RANKS_AT_ONCE = 2**14
LARGEST_PIECE = 2**16
"""Of a sort. A key's other 16 bits would tell no more draws apart."""
LINE = 8
"""The floats in a line of the cache."""
MARGIN = 64
"""Enough for `pack`, which reads the furthest past an end."""
CACHE_STAGGER = 136
"""Rows a power of two apart would compete for the same lines of the cache."""


class Plan(NamedTuple):
    """What is asked."""

    n: int
    """The length of a split chain, or 0 where chains are too short for anything but estimates."""
    extra: bool
    keeps_values: bool
    """Otherwise every row is sorted into the first one's memory, which stays in the cache."""
    levels: Floats
    """Of the quantiles whose ESS is wanted."""
    first_draws: int
    """`transient.FIRST_DRAWS`, as compiled code would not notice a change outside the kernel."""


class Tables(NamedTuple):
    """What depends only on the fit's shape. Threads share it."""

    scores: Floats
    """The split draws' normal scores, by rank."""
    twiddles: Floats
    """From position h on, the cosines and sines of the FFT stage that pairs values h apart."""
    bit_reversed: Positions


class Series(NamedTuple):
    """The same for the mixing test."""

    values: Floats
    """By rank, the values of the four series side by side."""
    cosines: Floats
    """(batch, cosine), filled up to whole lines with zeros."""


class Sorted(NamedTuple):
    """A block, with a row for each parameter."""

    rows: Floats
    values: Floats
    """In rising order."""
    order: Positions
    """Each value's position in its row."""
    outcomes: Ints


class Found(NamedTuple):
    """For each parameter of a batch."""

    results: Floats
    """(parameter, result)."""
    sizes: Floats
    """(parameter, pooled or within chains, level)."""
    cosines: Floats
    variance: Floats
    """Both as `mixing.judge` takes them."""


class Scratch(NamedTuple):
    """What one thread overwrites for each parameter."""

    keys: Positions
    """Two rows, for the network's input and its output."""
    bins: Positions
    """Two rows, for dealing a long row into pieces."""
    places: Positions
    distances: Floats
    distance_order: Positions
    scores: Floats
    deviations: Floats
    """(chain, draw), with two lines of zeros after each chain."""
    means: Floats
    squares: Floats
    """Each chain's sum of squared deviations."""
    counts: Ints
    bits: Words
    gamma: Floats
    signal: Floats
    power: Floats
    lanes: Floats
    """Four sums for each batch of the mixing test, and four more."""


def aligned(*shape: int) -> Floats:
    """Zeros that begin on a line of the cache, with a MARGIN of zeros that wide loads may touch."""
    size = math.prod(shape)
    memory = np.zeros(size + LINE + 2 * MARGIN)
    return memory[MARGIN + -memory.ctypes.data // 8 % LINE :][:size].reshape(shape)


def _whole_lines(size: int) -> int:
    return -(-size // LINE) * LINE


def _tabulate(function: Callable[[Floats, int], Floats], size: int, table: Floats) -> Floats:
    """Fill a table by rank. For long chains, that is worth a second thread."""

    def fill(first_rank: float, part: Floats) -> None:
        for start, stop in even_spans(size, RANKS_AT_ONCE):
            part[start:stop] = function((first_rank + np.arange(start, stop)).clip(1, size), size).T

    with ThreadPoolExecutor(2) as threads:
        each = threads.map if size > RANKS_AT_ONCE else map
        list(each(fill, (1, 1.5), (table[:size], table[size:])))
    return table


def score_table(size: int) -> Floats:
    return _tabulate(scores_of_ranks, size, np.empty(2 * size))


def places(chains: int, draws: int) -> Positions:
    """For each position in a row, that draw's place if chains are counted one after another."""
    whole = np.arange(chains * draws, dtype=np.uint32).reshape(chains, draws)
    middles = whole[:, draws // 2 : (draws + 1) // 2]
    return np.concatenate([split_chains(whole), middles], axis=None)


def series(chains: int, draws: int) -> Series:
    size = chains * draws
    values = aligned(8 * size)
    _tabulate(rank_series, size, values.reshape(-1, 4))
    waves = cosine_weights(draws)
    cosines = aligned(len(waves), _whole_lines(waves.shape[1]))
    cosines[:, : waves.shape[1]] = waves
    return Series(values, cosines)


def tables(m: int, n: int) -> Tables:
    halves = 1 << np.arange(_fft_length(n).bit_length() - 1)
    angles = np.concatenate([[0], *(-np.pi * np.arange(h) / h for h in halves)])
    bit_reversed = np.zeros(1, np.uint32)
    for _ in halves:
        bit_reversed = np.concatenate([2 * bit_reversed, 2 * bit_reversed + 1])
    twiddles = aligned(2, len(angles))
    twiddles[:] = np.cos(angles), np.sin(angles)
    return Tables(score_table(m * n), twiddles, bit_reversed)


def found(count: int, results: int, levels: int, chains: int, draws: int) -> Found:
    return Found(
        results=np.full((count, results), np.nan),
        sizes=np.full((count, 2, levels), np.nan),
        cosines=np.zeros((cosine_weights(draws).shape[1], chains, 4, count)),
        variance=np.full((4, count), np.nan),
    )


def scratch(m: int, n: int, size: int) -> Scratch:
    # As one allocation, these get huge pages sooner, which speeds up their scattered use.
    distances, scores = aligned(2, _whole_lines(size) + CACHE_STAGGER)[:, :size]
    return Scratch(
        keys=aligned(2, LARGEST_PIECE // 2 + CACHE_STAGGER).view(np.uint32),
        bins=np.empty((2, min(2 ** size.bit_length() // 32, 2**16)), np.uint32),
        places=np.empty(size, np.uint32),
        distances=distances,
        distance_order=np.empty(size, np.uint32),
        scores=scores,
        deviations=aligned(m, _whole_lines(n) + 2 * LINE),
        means=np.empty(m),
        squares=np.empty(m),
        counts=np.empty(m, np.int64),
        bits=np.zeros(m * (-(-n // 64) + 1), np.uint64),
        lanes=aligned(4 * (m // 2 * min(2 * size // m, BATCHES) + 1)),
        gamma=np.empty(n + LAGS_AT_ONCE),
        signal=aligned(2, _fft_length(n) + CACHE_STAGGER),
        power=aligned(2, _fft_length(n) + CACHE_STAGGER),
    )


def _fft_length(n: int) -> int:
    """Long enough that no lag wraps around."""
    return 1 << max(2 * n - 1, 1).bit_length()

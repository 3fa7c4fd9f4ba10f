"""The arrays that the kernel works in. It allocates none itself.

Throughout the kernel, one parameter is a flat row: its m split chains of n draws, one after
another, and then the middle draws that splitting an odd length leaves out.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri

from mixlens.arrays import Block, Floats, Ints

Positions: TypeAlias = NDArray[np.uint32]
"""Unsigned, so that indexing by one needs no check for a negative index."""

Words: TypeAlias = NDArray[np.uint64]

LAGS_AT_ONCE = 8
CACHE_STAGGER = 136
"""Rows a power of two apart would compete for the same lines of the cache."""


class Tables(NamedTuple):
    """What depends only on the fit's shape. Threads share it."""

    scores: Floats
    """The normal score of the ranks 1, 1.5, 2 and so on."""
    chain_of: Positions
    twiddles: Floats
    """From position h on, the cosines and sines of the FFT stage that pairs values h apart."""
    bit_reversed: Positions


class Scratch(NamedTuple):
    """What one thread overwrites for each parameter."""

    values: Floats
    order: Positions
    distances: Floats
    distance_order: Positions
    scores: Floats
    deviations: Floats
    """(chain, draw), each chain followed by LAGS_AT_ONCE zeros."""
    means: Floats
    counts: Ints
    bits: Words
    gamma: Floats
    signal: Floats
    power: Floats


def tables(m: int, n: int) -> Tables:
    size = m * n
    ranks = np.arange(2, 2 * size + 1) / 2
    halves = 1 << np.arange(_fft_length(n).bit_length() - 1)
    angles = np.concatenate([[0], *(-np.pi * np.arange(h) / h for h in halves)])
    bit_reversed = np.zeros(1, np.uint32)
    for _ in halves:
        bit_reversed = np.concatenate([2 * bit_reversed, 2 * bit_reversed + 1])
    return Tables(
        scores=ndtri((ranks - 3 / 8) / (size + 1 / 4)),
        chain_of=np.repeat(np.arange(m, dtype=np.uint32), n),
        twiddles=np.array([np.cos(angles), np.sin(angles)]),
        bit_reversed=bit_reversed,
    )


def scratch(m: int, n: int, size: int) -> Scratch:
    return Scratch(
        values=np.empty(size),
        order=np.empty(size, np.uint32),
        distances=np.empty(size),
        distance_order=np.empty(size, np.uint32),
        scores=np.empty(m * n),
        deviations=np.zeros((m, n + LAGS_AT_ONCE)),
        means=np.empty(m),
        counts=np.empty(m, np.int64),
        bits=np.zeros(m * (-(-n // 64) + 1), np.uint64),
        gamma=np.empty(n + LAGS_AT_ONCE),
        signal=np.empty((2, _fft_length(n) + CACHE_STAGGER)),
        power=np.empty(_fft_length(n)),
    )


def flatten(block: Block, rows: Floats, spare: Floats) -> None:
    """Copy each parameter into its flat row. `spare` is as large as `rows`, and is overwritten."""
    count, chains, draws = block.shape
    n = draws // 2
    if count > 1 and abs(block.strides[0]) < abs(block.strides[2]):
        # Neighbours in memory are parameters. Gather them first, and transpose within the cache.
        gathered = spare.reshape(chains, draws, count).transpose(2, 0, 1)
        gathered[...] = block
        block = gathered
    halves = rows[:, : 2 * chains * n].reshape(count, chains, 2, n)
    halves[:, :, 0], halves[:, :, 1] = block[:, :, :n], block[:, :, draws - n :]
    if draws % 2:
        rows[:, -chains:] = block[:, :, n]


def _fft_length(n: int) -> int:
    """Long enough that no lag wraps around."""
    return 1 << max(2 * n - 1, 1).bit_length()

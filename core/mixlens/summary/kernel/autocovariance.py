"""The chains' mean autocovariance, a few lags at a time: of any series, or of packed bits."""

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.summary.kernel.jit import exact, popcount, vectorised
from mixlens.summary.kernel.workspace import Words


@vectorised
def eight_lags(deviations: Floats, n: int, first: int, gamma: Floats) -> None:
    """Eight lags in one pass, which loads each draw once and keeps eight sums in registers."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
    for chain in range(len(deviations)):
        now = deviations[chain]
        later = now[first:]
        for i in range(n - first):
            s0 += now[i] * later[i]
            s1 += now[i] * later[i + 1]
            s2 += now[i] * later[i + 2]
            s3 += now[i] * later[i + 3]
            s4 += now[i] * later[i + 4]
            s5 += now[i] * later[i + 5]
            s6 += now[i] * later[i + 6]
            s7 += now[i] * later[i + 7]
    sums = (s0, s1, s2, s3, s4, s5, s6, s7)
    for lag in range(8):
        gamma[first + lag] = sums[lag] / (len(deviations) * n)


@exact
def pack(x: Floats, n: int, limit: float, above: bool, bits: Words, counts: Ints) -> None:
    """Set a bit for each draw on one side of the limit, and count them by chain.

    The bits lie as (word, chain), so that a lag is one flat loop however many chains there are.
    """
    m = len(counts)
    for chain in range(m):
        draws = x[chain * n : (chain + 1) * n]
        counts[chain] = 0
        for place in range((n + 63) // 64):
            part = draws[64 * place : 64 * place + 64]
            word = np.uint64(0)
            for i in range(len(part)):
                word |= np.uint64((part[i] > limit) == above) << np.uint64(i)
            bits[place * m + chain] = word
            counts[chain] += popcount(word)


@exact
def bit_lags(
    bits: Words, counts: Ints, n: int, first: int, stop: int, ends: int, gamma: Floats
) -> int:
    """Lags `first` to `stop` - 1 of a packed indicator, in whole numbers until the last step.

    A lag leaves the draws at a chain's two ends without a partner. `ends` counts the set bits among
    them, each weighted by its chain's count; pass the result back in with the next lags.
    """
    m = len(counts)
    squares = 0
    for chain in range(m):
        squares += counts[chain] * counts[chain]
    for lag in range(first, stop):
        low, high = bits[lag // 64 * m :], bits[(lag // 64 + 1) * m :]
        right, left = np.uint64(lag % 64), np.uint64(63 - lag % 64)
        both = 0
        for i in range(len(high)):
            both += popcount(bits[i] & (low[i] >> right | high[i] << np.uint64(1) << left))
        gamma[lag] = (both + (ends - squares * (1 + lag / n)) / n) / (m * n)
        tail, tail_shift = bits[(n - 1 - lag) // 64 * m :], np.uint64((n - 1 - lag) % 64)
        for chain in range(m):
            unpaired = (np.int64(low[chain] >> right) & 1) + (
                np.int64(tail[chain] >> tail_shift) & 1
            )
            ends += counts[chain] * unpaired
    return ends

"""The chains' mean autocovariance, a few lags at a time: of any series, or of packed bits."""

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.compiling.jit import exact, popcount
from mixlens.summary.kernel.lanes import (
    added,
    eight,
    eight_of,
    exceeds,
    picking,
    sixty_four,
    sixty_four_of,
)
from mixlens.summary.kernel.workspace import Words

_on_1, _on_2, _on_3, _on_4 = (picking(*range(shift, shift + 8)) for shift in (1, 2, 3, 4))


@exact
def eight_lags(deviations: Floats, n: int, first: int, gamma: Floats) -> None:
    """Eight lags in one pass. Two shifts of early draws and four of late ones serve all eight."""
    s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = eight_of(0.0)
    for chain in range(len(deviations)):
        now = deviations[chain]
        near, later = eight_of(0.0), eight(now, first)
        for i in range(0, n - first, 8):
            before, near, a, later = near, eight(now, i), later, eight(now, i + first + 8)
            far, b, c, d = _on_4(before, near), _on_1(a, later), _on_2(a, later), _on_3(a, later)
            s0, s1, s2, s3 = s0 + near * a, s1 + near * b, s2 + near * c, s3 + near * d
            s4, s5, s6, s7 = s4 + far * a, s5 + far * b, s6 + far * c, s7 + far * d
    sums = (s0, s1, s2, s3, s4, s5, s6, s7)
    for lag in range(8):
        gamma[first + lag] = added(sums[lag]) / (len(deviations) * n)


@exact
def pack(x: Floats, n: int, limit: float, above: bool, bits: Words, counts: Ints) -> None:
    """Set a bit for each draw on one side of the limit, and count them by chain.

    The bits lie as (word, chain), so that a lag is one flat loop however many chains there are.
    A chain's last word is compared whole, so x must be followed by a word's worth of memory.
    """
    m, limits, ones = len(counts), sixty_four_of(limit), ~np.uint64(0)
    for chain in range(m):
        count = 0
        for place in range((n + 63) // 64):
            word = exceeds(sixty_four(x, chain * n + 64 * place), limits)
            unused = 64 * (place + 1) - n
            word = (word if above else ~word) & ones >> np.uint64(unused if unused > 0 else 0)
            bits[place * m + chain] = word
            count += popcount(word)
        counts[chain] = count


@exact
def bit_lags(
    bits: Words, counts: Ints, n: int, first: int, stop: int, ends: int, gamma: Floats
) -> int:
    """Lags `first`, a multiple of 4, to `stop` - 1 of a packed indicator.

    A lag leaves the draws at a chain's two ends without a partner. `ends` counts the set bits among
    them, each weighted by its chain's count; pass the result back in with the next lags.
    """
    m = len(counts)
    squares = 0
    for chain in range(m):
        squares += counts[chain] * counts[chain]
    both = (0, 0, 0, 0)
    for lag in range(first, stop):
        low, right = bits[lag // 64 * m :], np.uint64(lag % 64)
        if lag % 4 == 0:
            both = _four_overlaps(bits, low, bits[(lag // 64 + 1) * m :], right)
        gamma[lag] = (both[lag % 4] + (ends - squares * (1 + lag / n)) / n) / (m * n)
        tail, tail_shift = bits[(n - 1 - lag) // 64 * m :], np.uint64((n - 1 - lag) % 64)
        for chain in range(m):
            unpaired = (np.int64(low[chain] >> right) & 1) + (
                np.int64(tail[chain] >> tail_shift) & 1
            )
            ends += counts[chain] * unpaired
    return ends


@exact
def _four_overlaps(
    bits: Words, low: Words, high: Words, shift: np.uint64
) -> tuple[int, int, int, int]:
    """How many set bits meet a set bit of the later words, at this shift and the next three."""
    a = b = c = d = 0
    for i in range(len(high)):
        a += popcount(bits[i] & _shifted(low[i], high[i], shift))
        b += popcount(bits[i] & _shifted(low[i], high[i], shift + np.uint64(1)))
        c += popcount(bits[i] & _shifted(low[i], high[i], shift + np.uint64(2)))
        d += popcount(bits[i] & _shifted(low[i], high[i], shift + np.uint64(3)))
    return a, b, c, d


@exact
def _shifted(low: np.uint64, high: np.uint64, shift: np.uint64) -> np.uint64:
    return low >> shift | high << np.uint64(1) << (np.uint64(63) - shift)

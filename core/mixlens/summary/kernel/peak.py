"""The peak of R(x), from a walk up the sorted draws, a stretch at a time to stay in the cache."""

import math

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.compiling.jit import exact
from mixlens.summary.kernel.workspace import Positions, Scratch

STRETCH = 256
NEARLY = 1 - 1e-12


@exact
def local_rhat_peak(values: Floats, order: Positions, m: int, work: Scratch) -> tuple[float, float]:
    """R-hat-inf, and the quantile level at which it is first reached."""
    size, n = len(values), len(values) // m
    for chain in range(m):
        work.counts[chain] = 0
    ratios, pairs, peak, level = work.scores, 0, 0.0, 1.0
    for start in range(0, size - 1, STRETCH):
        stop = min(start + STRETCH, size - 1)
        pairs = _count_pairs(order[start:stop], n, pairs, work.counts, work.places, ratios)
        if not _may_pass(ratios[: stop - start], start, m, n, NEARLY * peak * peak - 1):
            continue
        top = math.sqrt(1 + _to_ratios(values[start : stop + 1], start, m, n, ratios))
        if top > peak:
            least, i = NEARLY * top * top - 1, 0
            while ratios[i] < least or math.sqrt(1 + ratios[i]) != top:
                i += 1
            peak, level = top, (start + i + 1) / size
    return max(peak, 1.0), level


@exact
def _count_pairs(
    order: Positions, n: int, pairs: int, counts: Ints, chains: Positions, result: Floats
) -> int:
    """After each of these draws, how many pairs of those passed share a chain. Returns the last."""
    for i in range(len(order)):
        chains[i] = np.uint32((order[i] + 0.5) * (1 / n))
    for i in range(len(order)):
        count = counts[chains[i]]
        counts[chains[i]] = count + 1
        pairs += count
        result[i] = pairs
    return pairs


@exact
def _may_pass(pairs: Floats, start: int, m: int, n: int, ratio: float) -> bool:
    """Whether any reaches this ratio. Most stretches do not, and are spared the divisions."""
    found = 0
    for i in range(len(pairs)):
        between, within = _spreads(start + i + 1.0, pairs[i], m, n)
        found += between >= ratio * within
    return found > 0


@exact
def _spreads(passed: float, pairs: float, m: int, n: int) -> tuple[float, float]:
    squares = passed + 2 * pairs
    return m * squares - passed * passed, m * (passed * n - squares)


@exact
def _to_ratios(values: Floats, start: int, m: int, n: int, ratios: Floats) -> float:
    """Replace each count of pairs by R(x) squared less 1, or by -1 within a tie. Returns the top.

    Comparing their bits lets the loop vectorise.
    """
    top = np.float64(-1.0).view(np.int64)
    for i in range(len(values) - 1):
        between, within = _spreads(start + i + 1.0, ratios[i], m, n)
        ratios[i] = ratio = between / within if values[i] != values[i + 1] else -1.0
        bits = np.float64(ratio).view(np.int64)
        top = bits if bits > top else top
    return np.int64(top).view(np.float64)

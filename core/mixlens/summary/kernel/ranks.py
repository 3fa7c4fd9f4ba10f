"""What one walk up the sorted draws gives: normal scores, and the peak of R(x)."""

import math

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.summary.kernel.jit import exact
from mixlens.summary.kernel.workspace import Positions


@exact
def normal_scores(values: Floats, order: Positions, table: Floats, scores: Floats) -> None:
    """Write each draw's score at its position. Tied draws share the score of their mean rank."""
    tied = False
    whole_ranks = table[0]
    for i in range(len(values)):
        scores[order[i]] = whole_ranks[i]
    for i in range(len(values) - 1):
        tied |= values[i] == values[i + 1]
    if not tied:
        return
    first = 0
    for last in range(len(values)):
        if last + 1 == len(values) or values[last + 1] != values[last]:
            if first < last:
                for i in range(first, last + 1):
                    scores[order[i]] = table[(first + last) % 2, (first + last) // 2]
            first = last + 1


@exact
def chains_of(order: Positions, n: int, chains: Positions) -> None:
    """order // n, by a multiplication that vectorises."""
    per_draw = 1 / n
    for i in range(len(order)):
        chains[i] = np.uint32((order[i] + 0.5) * per_draw)


@exact
def local_rhat_peak(values: Floats, chains: Positions, counts: Ints) -> tuple[float, float]:
    """R-hat-inf, and the quantile level at which it is first reached."""
    size, m = len(values), len(counts)
    n = size // m
    for chain in range(m):
        counts[chain] = 0
    squares = 0
    ratio, peak, peak_at = -1.0, 0.0, size
    for i in range(size - 1):
        count = counts[chains[i]]
        counts[chains[i]] = count + 1
        squares += 2 * count + 1
        passed = i + 1
        between, within = m * squares - passed * passed, m * (passed * n - squares)
        if between > ratio * within and values[i] != values[passed]:
            ratio = between / within
            if math.sqrt(1 + ratio) > peak:
                peak, peak_at = math.sqrt(1 + ratio), passed
    return peak, peak_at / size

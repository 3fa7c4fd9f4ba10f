"""The order statistics that come from a parameter's sorted draws."""

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.summary.kernel.jit import either, exact, inlined
from mixlens.summary.kernel.workspace import Positions, Scratch


@exact
def median(values: Floats) -> float:
    return (values[(len(values) - 1) // 2] + values[len(values) // 2]) / 2


@exact
def quantile(values: Floats, prob: float) -> float:
    """Of two or more sorted values. Equal to NumPy's to the last bit: draws are compared to it."""
    place = (len(values) - 1) * prob
    below = int(place)
    share, gap = place - below, values[below + 1] - values[below]
    return values[below] + gap * share if share < 0.5 else values[below + 1] - gap * (1 - share)


@exact
def _nearest(values: Floats, centre: float, count: int) -> int:
    """Where the `count` sorted draws that are nearest to the centre begin."""
    low, high = 0, len(values) - count
    while low < high:
        start = (low + high) // 2
        if centre - values[start] > values[start + count] - centre:
            low = start + 1
        else:
            high = start
    return low


@exact
def median_distance(values: Floats, centre: float) -> float:
    total = 0.0
    for count in ((len(values) + 1) // 2, len(values) // 2 + 1):
        start = _nearest(values, centre, count)
        below, above = centre - values[start], values[start + count - 1] - centre
        total += below if below > above else above
    return total / 2


@exact
def fold(values: Floats, order: Positions, work: Scratch) -> None:
    """Sort the distances from the median by merging the draws below it with those above.

    Each step of a merge waits for the one before, so four run side by side, each on a quarter. They
    compare the floats' bits, as integers answer sooner.
    """
    centre, quarter, gaps = median(values), len(values) // 4, work.score_bits
    for i in range(len(values)):
        size = np.float64(abs(values[i] - centre)).view(np.int64)
        gaps[i] = -size if values[i] < centre else size
    arrays = (gaps, order, work.distance_bits, work.distance_order)
    a = np.uint64(_nearest(values, centre, quarter))
    b = np.uint64(_nearest(values, centre, 2 * quarter))
    c = np.uint64(_nearest(values, centre, 3 * quarter))
    d = np.uint64(0)
    for place in range(len(values) - 1, 4 * quarter - 1, -1):
        d = _take_farthest(arrays, d, place)
    for place in range(quarter - 1, -1, -1):
        a = _take_farthest(arrays, a, place)
        b = _take_farthest(arrays, b, place + quarter)
        c = _take_farthest(arrays, c, place + 2 * quarter)
        d = _take_farthest(arrays, d, place + 3 * quarter)


@inlined
def _take_farthest(
    arrays: tuple[Ints, Positions, Ints, Positions], start: np.uint64, place: int
) -> np.uint64:
    """Put the farther end of the place + 1 draws from `start` at `place`. Returns the rest's start."""
    gaps, order, distances, distance_order = arrays
    last = np.uint64(place)
    below, above = -gaps[start], gaps[start + last]
    left = below > above
    distances[last] = either(left, below, above)
    distance_order[last] = order[either(left, start, start + last)]
    return start + np.uint64(left)


@exact
def without_middles(
    values: Floats, order: Positions, split_size: int, work: Scratch
) -> tuple[Floats, Positions]:
    """The sorted draws of the split chains. If any are left out, the rest go to the distances."""
    if split_size == len(values):
        return values, order
    kept = 0
    for i in range(len(values)):
        if order[i] < split_size:
            work.distances[kept], work.distance_order[kept] = values[i], order[i]
            kept += 1
    return work.distances[:kept], work.distance_order[:kept]

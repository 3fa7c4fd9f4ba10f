"""The order statistics that come from a parameter's sorted draws."""

import numpy as np

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact
from mixlens.summary.kernel.workspace import Positions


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
def fold(
    values: Floats, order: Positions, centre: float, distances: Floats, distance_order: Positions
) -> None:
    """Sort the distances from the median by merging the draws below it with those above.

    Each step of a merge waits for the one before, so two run side by side: outward from the median
    and inward from the tails. They choose by arithmetic, as a branch would often be mispredicted.
    """
    half, odd, one = len(values) // 2, len(values) % 2, np.uint64(1)
    distances[0], distance_order[0] = 0.0, order[half]
    inner_left, inner_right = np.uint64(half - 1), np.uint64(half + odd)
    outer_left, outer_right = np.uint64(0), np.uint64(len(values) - 1)
    for taken in range(half):
        place = np.uint64(odd + taken)
        below, above = centre - values[inner_left], values[inner_right] - centre
        left = np.uint64(below <= above)
        distances[place] = below if below < above else above
        distance_order[place] = order[inner_right - (inner_right - inner_left) * left]
        inner_left, inner_right = inner_left - left, inner_right + one - left

        place = np.uint64(len(values) - 1 - taken)
        below, above = centre - values[outer_left], values[outer_right] - centre
        left = np.uint64(below > above)
        distances[place] = below if below > above else above
        distance_order[place] = order[outer_right - (outer_right - outer_left) * left]
        outer_left, outer_right = outer_left + left, outer_right - one + left


@exact
def drop_middles(values: Floats, order: Positions, split_size: int) -> None:
    """Move the sorted draws of the split chains to the front."""
    if split_size == len(values):
        return
    kept = 0
    for i in range(len(values)):
        if order[i] < split_size:
            values[kept], order[kept] = values[i], order[i]
            kept += 1

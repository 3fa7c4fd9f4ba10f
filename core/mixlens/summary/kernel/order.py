"""The order statistics that come from a parameter's sorted draws."""

from typing import Any

from mixlens.arrays import Floats
from mixlens.compiling.jit import exact, inlined, popcount
from mixlens.summary.kernel.lanes import (
    eight,
    eight_of,
    exceeds,
    store,
    swap_1,
    swap_2,
    swap_4,
    where,
)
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
def fold(values: Floats, order: Positions, distances: Floats, distance_order: Positions) -> None:
    """Sort the distances from the median by merging the draws below it with those above.

    The farthest lie at the two ends. Each step waits for the one before, so two run side by side.
    """
    centre, half, start = median(values), len(values) // 16 * 8, 0
    for last in range(len(values) - 1, 2 * half - 1, -1):
        below, above = centre - values[start], values[start + last] - centre
        distances[last] = below if below > above else above
        distance_order[last] = order[start if below > above else start + last]
        start += below > above
    arrays, inner = (values, order, distances, distance_order), _nearest(values, centre, half)
    for place in range(half - 8, -1, -8):
        start += _take_farthest(arrays, centre, start, half + place)
        inner += _take_farthest(arrays, centre, inner, place)


@inlined
def _take_farthest(arrays: tuple[Any, ...], centre: float, start: int, place: int) -> int:
    """Put the farthest 8 of the place + 8 draws from `start` at `place`. Counts those below.

    The larger of each pair from the two ends fall and then rise, so three exchanges sort them.
    """
    values, order, distances, distance_order = arrays
    below = eight_of(centre) - eight(values, start)
    above = eight(values, start + place) - eight_of(centre)
    left = exceeds(below, above)
    far = where(left, below, above)
    at = where(left, eight(order, start), eight(order, start + place))
    far, at = _exchange(far, at, swap_4(far, far), swap_4(at, at), 0b00001111)
    far, at = _exchange(far, at, swap_2(far, far), swap_2(at, at), 0b00110011)
    far, at = _exchange(far, at, swap_1(far, far), swap_1(at, at), 0b01010101)
    store(distances, place, far)
    store(distance_order, place, at)
    return popcount(left)


@exact
def _exchange(far: Any, at: Any, other: Any, other_at: Any, earlier: int) -> tuple[Any, Any]:
    wrong = exceeds(where(earlier, far, other), where(earlier, other, far))
    return where(wrong, other, far), where(wrong, other_at, at)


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

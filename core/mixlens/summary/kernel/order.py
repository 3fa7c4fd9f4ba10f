"""One sort for each parameter, and the order statistics that come from it.

NumPy sorts plain integers with vector instructions, several times as fast as it or Numba finds an
order. So each draw becomes one integer: its leading bits, followed by its position.
"""

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.summary.kernel.jit import entry, exact
from mixlens.summary.kernel.workspace import Positions

ALL_BUT_SIGN = 2**63 - 1
MOVES_PER_DRAW = 4


@entry
def write_keys(float_bits: Ints, position_bits: int, keys: Ints) -> None:
    """Keys that sort as the draws do, but for draws that differ only in their last few bits."""
    for row in range(len(keys)):
        bits, key = float_bits[row], keys[row]
        low, high = ALL_BUT_SIGN, -ALL_BUT_SIGN
        for i in range(len(key)):
            rising = bits[i] ^ ((bits[i] >> 63) & ALL_BUT_SIGN)
            key[i] = rising
            low = rising if rising < low else low
            high = rising if rising > high else high
        dropped, excess = 0, np.uint64(high - low) >> np.uint64(63 - position_bits)
        while excess >> np.uint64(dropped):
            dropped += 1
        for i in range(len(key)):
            leading = np.int64(np.uint64(key[i] - low) >> np.uint64(dropped))
            key[i] = leading << position_bits | i


@exact
def unpack(x: Floats, keys: Ints, position_bits: int, values: Floats, order: Positions) -> bool:
    """The draws in rising order and their positions, from sorted keys.

    Insertion puts right what the dropped bits left out of order. False if that is too much.
    """
    mask = (1 << position_bits) - 1
    moves_left = MOVES_PER_DRAW * len(x)
    largest = -np.inf
    for i in range(len(x)):
        position = np.uint32(keys[i] & mask)
        value = x[position]
        if not value < largest:
            values[i], order[i], largest = value, position, value
            continue
        place = i
        while place > 0 and values[place - 1] > value:
            values[place], order[place] = values[place - 1], order[place - 1]
            place -= 1
        values[place], order[place] = value, position
        moves_left -= i - place
        if moves_left < 0:
            return False
    return True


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

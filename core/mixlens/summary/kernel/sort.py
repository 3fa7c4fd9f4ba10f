"""One sort for each parameter: NumPy's on coarse keys, then insertion.

A key is a draw's leading bits above its position. NumPy sorts plain integers several times as fast
as it finds an order, and few draws share their leading bits, so little is left to put right.
"""

import numpy as np

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact, inlined, part
from mixlens.summary.kernel.lanes import eight, exceeds, prefetch
from mixlens.summary.kernel.workspace import Keys, Positions

ALL_BUT_SIGN = 2**63 - 1
MOVES_PER_DRAW = 8
CACHED = 2**15
STEPS_AHEAD = 64

NEAR_ZERO = 2.0**-16
"""Below this share of the largest draw, keys are evenly spaced. Spaced as floats are, nearly all
keys of a range that holds zero would go to tiny numbers that never occur."""


@exact
def extremes(x: Floats) -> tuple[float, float]:
    """The least and the greatest draw, or a NaN among them. Integers let the loop vectorise."""
    low, high = np.int64(ALL_BUT_SIGN), np.int64(-ALL_BUT_SIGN)
    for i in range(len(x)):
        rising = _mirror(np.float64(x[i]).view(np.int64))
        low = rising if rising < low else low
        high = rising if rising > high else high
    return np.int64(_mirror(low)).view(np.float64), np.int64(_mirror(high)).view(np.float64)


@inlined
def _mirror(bits: np.int64) -> np.int64:
    """Between a float's bits and an integer that rises with it, either way."""
    return bits ^ ((bits >> 63) & ALL_BUT_SIGN)


@exact
def _position_bits(size: int) -> np.uint64:
    bits = 1
    while 1 << bits < size:
        bits += 1
    return np.uint64(bits)


@exact
def write_keys(x: Floats, low: float, high: float, keys: Keys) -> None:
    """For finite draws. Keys rise as the draws do, but for those that share their leading bits."""
    floor = 0.0 if low > 0 or high < 0 else NEAR_ZERO * (high if high > -low else -low)
    first, shift = _level(low, floor), _position_bits(len(x))
    span, dropped = np.uint64(_level(high, floor) - first), np.uint64(0)
    while span >> dropped >> (np.uint64(8 * keys.itemsize) - shift):
        dropped += np.uint64(1)
    for i in range(len(x)):
        keys[i] = np.uint64(_level(x[i], floor) - first) >> dropped << shift | np.uint64(i)


@inlined
def _level(value: float, floor: float) -> np.int64:
    """An integer that never falls as the value rises: about the log of its size, with its sign."""
    size = np.float64(abs(value) + floor).view(np.int64) - np.float64(floor).view(np.int64)
    return -size if value < 0 else size


@inlined
def look_ahead(x: Floats, order: Positions, i: int) -> None:
    """In a walk through x in this order, ask for a later place now, if x is too long to be cached."""
    if len(order) > CACHED:
        prefetch(x, order[np.uint64(min(i + STEPS_AHEAD, len(order) - 1))])


@part
def finish_order(x: Floats, values: Floats, order: Positions) -> bool:
    """From sorted keys in `order`, fill both. False if the keys leave too much to move."""
    mask = (np.uint64(1) << _position_bits(len(x))) - np.uint64(1)
    for i in range(len(x)):
        order[i] &= mask
    for i in range(0, min(len(x), CACHED), 8):
        prefetch(x, i)
    for i in range(len(x)):
        look_ahead(x, order, i)
        values[i] = x[order[i]]
    moves_left, last = MOVES_PER_DRAW * len(x), len(x) - 1
    for start in range(0, last, 8):
        if start + 8 <= last and not exceeds(eight(values, start), eight(values, start + 1)):
            continue
        for i in range(start + 1, min(start + 8, last) + 1):
            value, position, place = values[i], order[i], i
            while place > 0 and values[place - 1] > value:
                values[place], order[place] = values[place - 1], order[place - 1]
                place -= 1
            values[place], order[place] = value, position
            moves_left -= i - place
        if moves_left < 0:
            return False
    return True

"""One sort for each parameter, in linear time: radix on a coarse key, then insertion.

A key is a draw's leading bits, as two digits, above 32 bits that hold its position. There are
enough digits that few draws share them, so insertion has little left to put right.
"""

import numpy as np

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact, inlined
from mixlens.summary.kernel.workspace import Positions, Scratch, Words

ALL_BUT_SIGN = 2**63 - 1
POSITION_BITS = 32
MOVES_PER_DRAW = 8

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


@inlined
def rough_order(x: Floats, low: float, high: float, work: Scratch) -> None:
    """Fill `work.keys` in the order of the finite draws, but for those that share their digits."""
    digit_bits = 1
    while 1 << digit_bits < work.digit_counts.shape[1]:
        digit_bits += 1
    _write_keys(x, low, high, 2 * digit_bits, work.keys)
    _radix_sort(work.keys, work.spare_keys, digit_bits, work.digit_counts)


@exact
def _write_keys(x: Floats, low: float, high: float, key_bits: int, keys: Words) -> None:
    floor = 0.0 if low > 0 or high < 0 else NEAR_ZERO * (high if high > -low else -low)
    first = _level(low, floor)
    span, dropped = np.uint64(_level(high, floor) - first), np.uint64(0)
    while span >> dropped >> np.uint64(key_bits):
        dropped += np.uint64(1)
    for i in range(len(x)):
        leading = np.uint64(_level(x[i], floor) - first) >> dropped
        keys[i] = leading << np.uint64(POSITION_BITS) | np.uint64(i)


@inlined
def _level(value: float, floor: float) -> np.int64:
    """An integer that never falls as the value rises: about the log of its size, with its sign."""
    size = np.float64(abs(value) + floor).view(np.int64) - np.float64(floor).view(np.int64)
    return -size if value < 0 else size


@exact
def _radix_sort(keys: Words, spare: Words, digit_bits: int, counts: Positions) -> None:
    mask = np.uint64((1 << digit_bits) - 1)
    minor, major = counts[0], counts[1]
    minor_shift, major_shift = np.uint64(POSITION_BITS), np.uint64(POSITION_BITS + digit_bits)
    for digit in range(len(minor)):
        minor[digit] = major[digit] = 0
    for i in range(len(keys)):
        key = keys[i]
        minor[key >> minor_shift & mask] += 1
        major[key >> major_shift] += 1
    _distribute(keys, minor_shift, mask, minor, spare)
    _distribute(spare, major_shift, mask, major, keys)


@exact
def _distribute(
    keys: Words, shift: np.uint64, mask: np.uint64, counts: Positions, result: Words
) -> None:
    """A stable sort by one digit, whose counts it uses up."""
    start = 0
    for digit in range(len(counts)):
        start, counts[digit] = start + counts[digit], start
    for i in range(len(keys)):
        key = keys[i]
        place = counts[key >> shift & mask]
        counts[key >> shift & mask] = place + 1
        result[place] = key


@exact
def finish_order(x: Floats, keys: Words, values: Floats, order: Positions) -> bool:
    """The draws in rising order and their positions. False if the keys left too much to move."""
    # A loop without a branch can wait for many distant draws at once.
    for i in range(len(x)):
        position = np.uint32(keys[i])
        values[i], order[i] = x[position], position
    moves_left = MOVES_PER_DRAW * len(x)
    for i in range(len(x) - 1):
        if values[i] <= values[i + 1]:
            continue
        value, position, place = values[i + 1], order[i + 1], i + 1
        while place > 0 and values[place - 1] > value:
            values[place], order[place] = values[place - 1], order[place - 1]
            place -= 1
        values[place], order[place] = value, position
        moves_left -= i + 1 - place
        if moves_left < 0:
            return False
    return True

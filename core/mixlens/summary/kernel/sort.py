"""One sort for each parameter: a network on coarse keys, then insertion.

A key is a draw's leading bits above its position. Few draws share those bits, so insertion has
little to put right. A long row is first dealt into pieces that fit the cache, by rising value.
"""

import numpy as np

from mixlens.arrays import Floats
from mixlens.compiling.jit import exact, inlined, part, popcount
from mixlens.summary.kernel.lanes import eight, exceeds, prefetch
from mixlens.summary.kernel.network import padded, sort_keys
from mixlens.summary.kernel.workspace import LARGEST_PIECE, Positions, Scratch

ALL_BUT_SIGN = 2**63 - 1
MOVES_PER_DRAW = 8
LONGEST_WHOLE = 2**14
"""A longer row is dealt into pieces of about the usual size."""
USUAL_PIECE = 2**12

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


@part
def sort(
    x: Floats, low: float, high: float, values: Floats, order: Positions, work: Scratch
) -> bool:
    """The finite draws in rising order and their positions. False if keys leave too much to do."""
    if len(x) <= LONGEST_WHOLE:
        _rough_order(x, low, high, order, work)
        for i in range(len(x)):
            prefetch(x, len(x) + i)  # The next row, while this loop waits on other things.
            values[i] = x[order[i]]
        return _insertion_sort(values, order)
    start, places = 0, work.keys[0]
    for stop in work.bins[1][: _deal(x, low, high, work)]:
        piece, positions = work.distances[start:stop], work.distance_order[start:stop]
        rising, at = values[start:stop], order[start:stop]
        least, most = extremes(piece)
        if least == most:
            for i in range(len(piece)):
                rising[i], at[i] = piece[i], positions[i]
        elif len(piece) > LARGEST_PIECE:
            return False
        else:
            _rough_order(piece, least, most, places, work)
            for i in range(len(piece)):
                prefetch(piece, len(piece) + i)
                rising[i], at[i] = piece[places[i]], positions[places[i]]
            if not _insertion_sort(rising, at):
                return False
        start += len(piece)
    return True


@exact
def _rough_order(x: Floats, low: float, high: float, order: Positions, work: Scratch) -> None:
    """The draws' order, but for those that share their leading bits."""
    size = padded(len(x))
    keys, rising = work.keys[0][:size], work.keys[1][:size]
    _write_keys(x, low, high, 2**32 // size, keys)
    shift = np.uint32(popcount(size - 1))
    for i in range(len(x)):
        keys[i] = keys[i] << shift | i
    for i in range(size - len(x)):
        keys[size - 1 - i] = 0xFFFFFFFF
    sort_keys(keys, rising)
    for i in range(len(x)):
        order[i] = rising[i] & (size - 1)


@exact
def _deal(x: Floats, low: float, high: float, work: Scratch) -> int:
    """Put the draws and their positions into the distances, piece by piece, and count the pieces.

    The second row of bins is left with where each ends.
    """
    bins, pieces, ends = work.places, work.bins[0], work.bins[1]
    _write_keys(x, low, high, len(pieces), bins)
    for i in range(len(pieces)):
        pieces[i] = 0
    for i in range(len(x)):
        pieces[bins[i]] += 1
    last = ends[0] = filled = 0
    for i in range(len(pieces)):
        count = int(np.int64(pieces[i]))
        if count and filled and filled + count > USUAL_PIECE:
            ends[last + 1] = ends[last] + filled
            last, filled = last + 1, 0
        pieces[i], filled = last, filled + count
    for i in range(len(x)):
        piece = pieces[bins[i]]
        place = ends[piece]
        ends[piece] = place + 1
        prefetch(work.distances, place + 16)
        prefetch(work.distance_order, place + 32)
        work.distances[place], work.distance_order[place] = x[i], i
    return last + 1


@exact
def _write_keys(x: Floats, low: float, high: float, limit: int, keys: Positions) -> None:
    """Whole numbers below the limit that never fall as the draws rise."""
    floor = 0.0 if low > 0 or high < 0 else NEAR_ZERO * (high if high > -low else -low)
    first = _level(low, floor)
    span, dropped = np.uint64(_level(high, floor) - first), np.uint64(0)
    while span >> dropped >= np.uint64(limit):
        dropped += np.uint64(1)
    for i in range(len(x)):
        keys[i] = np.uint64(_level(x[i], floor) - first) >> dropped


@inlined
def _level(value: float, floor: float) -> np.int64:
    """An integer that never falls as the value rises: about the log of its size, with its sign."""
    size = np.float64(abs(value) + floor).view(np.int64) - np.float64(floor).view(np.int64)
    return -size if value < 0 else size


@exact
def _insertion_sort(values: Floats, order: Positions) -> bool:
    """False if there is too much to move."""
    moves_left, last = MOVES_PER_DRAW * len(values), len(values) - 1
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

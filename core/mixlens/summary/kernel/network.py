"""Batcher's bitonic sort of 32-bit keys, 16 at an instruction and with no branch on the data.

The keys lie as rows of 16 and are sorted down the columns, so that most exchanges are between whole
rows. A stretch that is to fall has its rows stored backward, or in a column its bits inverted.
"""

import numpy as np

from mixlens.compiling.jit import exact, part
from mixlens.summary.kernel.lanes import ordering, sixteen, store
from mixlens.summary.kernel.squares import exchanging, transposing
from mixlens.summary.kernel.workspace import Positions

WIDTH = 16
FEWEST_KEYS = WIDTH * WIDTH

# A row for each size of stretch, from one column to all: the columns whose direction changes.
_TURNS = np.array(
    [
        [0xFFFFFFFF * (bool(column & size) != bool(column & size // 2)) for column in range(WIDTH)]
        for size in (1, 2, 4, 8, 16)
    ],
    np.uint32,
)


def _halvings(rows: int) -> list[tuple[int, int]]:
    """The exchanges that sort rows which rise and then fall, or the other way."""
    gaps = [rows >> i for i in range(1, rows.bit_length())]
    return [(i, i + gap) for gap in gaps for i in range(rows) if not i & gap]


def _sorting(rows: int) -> list[tuple[int, int]]:
    """The exchanges that sort any rows: both halves, then the second backward against the first."""
    if rows == 1:
        return []
    half = rows // 2
    before, after = (
        [(a + i, b + i) for a, b in pairs for i in (0, half)]
        for pairs in (_sorting(half), _halvings(half))
    )
    return before + [(i, rows - 1 - i) for i in range(half)] + after


_sort_16 = exchanging(_sorting(16), WIDTH)
_merge_2, _merge_4, _merge_8, _merge_16 = (exchanging(_halvings(n), WIDTH) for n in (2, 4, 8, 16))
_order_1, _order_2, _order_4, _order_8 = (ordering(apart, WIDTH) for apart in (1, 2, 4, 8))
_transpose = transposing(WIDTH)


@exact
def padded(count: int) -> int:
    """How many keys the network takes to sort so many."""
    size = FEWEST_KEYS
    while size < count:
        size *= 2
    return size


@part
def sort_keys(keys: Positions, result: Positions) -> None:
    """Of a `padded` length. The keys are used up."""
    size = len(keys)
    _across(keys, 0)
    for start in range(0, size, FEWEST_KEYS):
        to, by = _directed(start, WIDTH, 16, start & FEWEST_KEYS)
        _sort_16(keys, start, WIDTH, keys, to, by)
    stretch = 2 * FEWEST_KEYS
    while stretch <= size:
        _down(keys, stretch)
        stretch *= 2
    for level in range(1, 5):
        _across(keys, level)
        _down(keys, size)
    for start in range(0, size, FEWEST_KEYS):
        _transpose(keys, start, WIDTH, result, start // WIDTH, size // WIDTH)


@exact
def _directed(start: int, step: int, rows: int, falls: int) -> tuple[int, int]:
    return (start + (rows - 1) * step, -step) if falls else (start, step)


@exact
def _down(keys: Positions, stretch: int) -> None:
    """Merge down the columns within each stretch of so many keys, in turn rising and falling."""
    span = stretch
    while span > WIDTH:
        step = max(span // 16, WIDTH)
        rows = span // step
        for first in range(0, len(keys), span):
            for start in range(first, first + step, WIDTH):
                to, by = _directed(start, step, rows, first & stretch)
                if rows == 16:
                    _merge_16(keys, start, step, keys, to, by)
                elif rows == 8:
                    _merge_8(keys, start, step, keys, to, by)
                elif rows == 4:
                    _merge_4(keys, start, step, keys, to, by)
                else:
                    _merge_2(keys, start, step, keys, to, by)
        span = step


@exact
def _across(keys: Positions, level: int) -> None:
    """The exchanges within rows that begin the merge of each 2**level columns."""
    turns = sixteen(_TURNS, WIDTH * level)
    for start in range(0, len(keys), WIDTH):
        row = sixteen(keys, start) ^ turns
        row = _order_8(row) if level > 3 else row
        row = _order_4(row) if level > 2 else row
        row = _order_2(row) if level > 1 else row
        store(keys, start, _order_1(row) if level else row)

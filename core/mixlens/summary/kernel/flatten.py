"""Copy a block, whatever its strides, into the kernel's flat rows."""

import functools
from typing import Any

import numba

from mixlens.arrays import Block, Floats
from mixlens.summary.kernel.jit import entry, exact, inlined
from mixlens.summary.kernel.lanes import eight, picking, prefetch, store

DRAWS_AT_ONCE = 256
DRAWS_AHEAD = 16

_evens = picking(0, 2, 4, 6, 8, 10, 12, 14)
_odds = picking(1, 3, 5, 7, 9, 11, 13, 15)


@entry
def flatten(block: Block, rows: Floats) -> None:
    count, chains, draws = block.shape
    n = draws // 2
    for half in range(2 * chains):
        first = half % 2 * (draws - n)
        source, target = block[:, half // 2, first : first + n], rows[:, half * n :]
        if count >= 8 and n >= 8 and source.strides[0] == 8 and source.strides[1] % 8 == 0:
            _turn(source, target)
        else:
            _copy(source, target)
    if draws % 2:
        _copy(block[:, :, n], rows[:, 2 * chains * n :])


@exact
def _copy(source: Floats, target: Floats) -> None:
    """Where rows share lines of memory, short stretches keep those cached."""
    count, length = source.shape
    for start in range(0, length, DRAWS_AT_ONCE):
        for row in range(count):
            some, place = source[row, start : start + DRAWS_AT_ONCE], target[row, start:]
            done = len(some) // 8 * 8 if some.strides[0] == 8 else 0
            for i in range(0, done, 8):
                store(place, i, eight(some, i))
            for i in range(len(some) - done):
                place[done + i] = some[done + i]


@exact
def _turn(source: Floats, target: Floats) -> None:
    """The same in squares of 8, where neighbours in memory are parameters. The last overlap."""
    count, length = source.shape
    step, row_step = source.strides[1] // 8, target.strides[0] // 8
    for start in range(0, length, 8):
        draw = start if start + 8 < length else length - 8
        for top in range(0, count, 8):
            row = top if top + 8 < count else count - 8
            at = draw * step + row
            for i in range(8):
                prefetch(source, at + (DRAWS_AHEAD + i) * step)
            square = _four_lines(source, at, step) + _four_lines(source, at + 4 * step, step)
            square = _unzipped(_unzipped(_unzipped(square)))
            for i in range(8):
                store(target, (row + i) * row_step + draw, square[i])


@inlined
def _four_lines(x: Floats, at: int, step: int) -> tuple[Any, ...]:
    return eight(x, at), eight(x, at + step), eight(x, at + 2 * step), eight(x, at + 3 * step)


@exact
def _unzipped(square: tuple[Any, ...]) -> tuple[Any, ...]:
    """The even places and then the odd. Done three times, this transposes the square."""
    a, b, c, d, e, f, g, h = square
    evens = _evens(a, b), _evens(c, d), _evens(e, f), _evens(g, h)
    odds = _odds(a, b), _odds(c, d), _odds(e, f), _odds(g, h)
    return evens + odds


@functools.cache
def settle_signature() -> None:
    """One compiled version serves every layout, so no later block waits for the compiler."""
    any_block = numba.types.Array(numba.float64, 3, "A", readonly=True)
    flatten.compile((any_block, numba.float64[:, ::1]))  # type: ignore[attr-defined]
    flatten.disable_compile()  # type: ignore[attr-defined]

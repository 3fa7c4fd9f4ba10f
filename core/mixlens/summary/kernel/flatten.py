"""Copy a block, whatever its strides, into the kernel's flat rows."""

import functools

import numba

from mixlens.arrays import Block, Floats
from mixlens.compiling.jit import entry, exact
from mixlens.summary.kernel.lanes import eight, prefetch, store
from mixlens.summary.kernel.squares import transposing

DRAWS_AT_ONCE = 256
DRAWS_AHEAD = 24

_transpose = transposing(8)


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
        for top in range(0, count + 8, 8):
            for later in range(draw + DRAWS_AHEAD, draw + DRAWS_AHEAD + 8):
                prefetch(source, later * step + top)
            if top < count:
                row = top if top + 8 < count else count - 8
                _transpose(source, draw * step + row, step, target, row * row_step + draw, row_step)


@functools.cache
def settle_signature() -> None:
    """One compiled version serves every layout, so no later block waits for the compiler."""
    any_block = numba.types.Array(numba.float64, 3, "A", readonly=True)
    flatten.compile((any_block, numba.float64[:, ::1]))  # type: ignore[attr-defined]
    flatten.disable_compile()  # type: ignore[attr-defined]

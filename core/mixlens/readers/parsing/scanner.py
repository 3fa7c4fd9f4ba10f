"""Lines of plain decimals to floats, compiled. Importing it loads Numba.

A whole number of up to 2**53 and a power of ten of up to 22 are both exact as floats, so their
product or quotient is rounded rightly (Clinger 1990). Any other cell is left to the caller.
"""

import numpy as np
from numpy.typing import NDArray

from mixlens.arrays import Floats, Ints
from mixlens.compiling.jit import entry, inlined, popcount

MOST_DIGITS = 18
"""So many cannot overflow."""
MARGIN = 96
"""More bytes than are ever looked at from the start of one cell."""

_NEWLINE, _MINUS, _PLUS, _POINT, _ZERO, _E = b"\n-+.0e"
_TENS = 10 ** np.arange(9)
_POWERS = np.array([float(10**i) for i in range(23)])
_EACH_BYTE = np.uint64(0x0101010101010101)


@entry
def scan(codes: NDArray[np.uint8], start: int, separator: int, values: Floats, odd: Ints) -> int:
    """Fill (row, column) from whole lines that begin at `start`, and count the cells left out.

    `odd` takes the place in `values`, the start and the end of each. The count is -1 if they are
    too many for it, or if a line has too few or too many cells.
    """
    (rows, width), left_out = values.shape, 0
    for row in range(rows):
        line = values[row]
        for column in range(width):
            line[column], stop = _number(codes, start) if start + MARGIN < len(codes) else (0.0, -1)
            mark = separator if column < width - 1 else _NEWLINE
            if stop < 0 or codes[np.uint64(stop)] != mark:
                stop = start
                while codes[stop] != separator and codes[stop] != _NEWLINE:
                    stop += 1
                if codes[stop] != mark or left_out == len(odd):
                    return -1
                odd[left_out, 0], odd[left_out, 1], odd[left_out, 2] = (
                    row * width + column,
                    start,
                    stop,
                )
                left_out += 1
            start = stop + 1
    return left_out


@inlined
def _number(codes: NDArray[np.uint8], start: int) -> tuple[float, int]:
    """The value that begins here and where it ends, which is -1 if it has to be left out."""
    negative = codes[np.uint64(start)] == _MINUS
    start += negative
    whole, stop = int(np.int64(codes[np.uint64(start)])) - _ZERO, start + 1
    if not (0 <= whole <= 9 and codes[np.uint64(stop)] == _POINT):
        whole, stop = _digits(codes, start, 0)
    count, power = stop - start, 0
    if count and codes[np.uint64(stop)] == _POINT:
        point = stop + 1
        whole, stop = _digits(codes, point, whole)
        count, power = count + stop - point, point - stop
    if codes[np.uint64(stop)] | 0x20 == _E:
        sign = codes[stop + 1]
        first = stop + 1 + (sign == _MINUS or sign == _PLUS)  # noqa: SIM109
        exponent, stop = _digits(codes, first, 0)
        if not 0 < stop - first < 4:
            return 0.0, -1
        power += -exponent if sign == _MINUS else exponent
    if not 0 < count <= MOST_DIGITS or whole > 2**53 or abs(power) >= len(_POWERS):
        return 0.0, -1
    scale = _POWERS[np.uint64(abs(power))]
    return (1.0 - 2 * negative) * (whole / scale if power <= 0 else whole * scale), stop


@inlined
def _digits(codes: NDArray[np.uint8], start: int, before: int) -> tuple[int, int]:
    """Up to 24 digits, put after those `before`, and where they end.

    Eight bytes are one word, so that no branch depends on how many of them are digits.
    """
    for _ in range(3):
        word = np.uint64(0)
        for i in range(8):
            word |= np.uint64(codes[np.uint64(start) + np.uint64(i)]) << np.uint64(8 * i)
        word ^= _EACH_BYTE * np.uint64(0x30)
        others = (word | word + _EACH_BYTE * np.uint64(0x76)) & _EACH_BYTE * np.uint64(0x80)
        count = popcount(~others & others - np.uint64(1)) >> 3
        shift = np.uint64(32 - 4 * count)
        before, start = (
            before * _TENS[np.uint64(count)] + _joined(word << shift << shift),
            start + count,
        )
        if count < 8:
            break
    return before, start


@inlined
def _joined(word: np.uint64) -> int:
    """Eight digits, the first in the lowest byte, joined in pairs, then in fours, then all."""
    word = word * np.uint64(10 << 8 | 1) >> np.uint64(8) & np.uint64(0x00FF00FF00FF00FF)
    word = word * np.uint64(100 << 16 | 1) >> np.uint64(16) & np.uint64(0x0000FFFF0000FFFF)
    return int(np.int64(word * np.uint64(10_000 << 32 | 1) >> np.uint64(32)))


def prepare() -> None:
    """Compile it, or load it from the cache."""
    scan(np.frombuffer(b"1\n", np.uint8), 0, ord(","), np.empty((1, 1)), np.empty((1, 3), np.int64))


def cache_folder() -> str | None:
    """Where compiled code is kept, if anywhere is writable."""
    return scan.stats.cache_path  # type: ignore[attr-defined]

"""The quick way from text to numbers, for lines that hold nothing else."""

import re
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate, pairwise

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from mixlens.arrays import Floats
from mixlens.compiling.compiler import Compiler
from mixlens.readers.parsing.lines import count_lines

SPACES = " "
"""As a separator: any run of spaces and tabs."""

_PIECE_BYTES = 2**20
_ODD_CELLS = 2000
"""With more than this in a piece, as where floats are written in full, Arrow is sooner."""

# In bytes. The summary of so much text would load Numba in any case.
compiler = Compiler("mixlens.readers.parsing.scanner", worth_loading=48 * 2**20)


def parse_numbers(lines: bytes, separator: str, width: int, decimal: str = ".") -> Floats | None:
    """(column, row) if every line is exactly `width` numbers, and otherwise None."""
    if separator == decimal:
        return None
    if separator == SPACES:
        lines = _single_spaced(lines)
    elif b" " in lines:
        lines = lines.replace(f"{separator} ".encode(), separator.encode())
    if lines.startswith(b'"'):
        lines = re.sub(rb'(?m)^"([0-9]+)"', rb"\1", lines)
    if decimal == ",":
        lines = lines.translate(bytes.maketrans(b",.", b".?"))
    cuts = [0]
    while cuts[-1] < len(lines):
        cuts.append(lines.find(b"\n", cuts[-1] + _PIECE_BYTES) + 1 or len(lines))
    spans = list(pairwise(cuts))
    rows = [count_lines(lines, *span) for span in spans]
    if not lines.endswith(b"\n") or len(lines) < 2 * width * sum(rows):
        return None
    values = np.empty((sum(rows), width))
    pieces = np.split(values, list(accumulate(rows[:-1])))
    way = _scan if compiler.is_ready(0, len(lines)) else _cast
    codes, count = np.frombuffer(lines, np.uint8), min(len(pieces), pa.cpu_count())

    def parse(share: int) -> None:
        """Threads keep apart, or two would often clear the same fresh page of memory."""
        for i in range(share * len(pieces) // count, (share + 1) * len(pieces) // count):
            way(codes, ord(separator), spans[i], pieces[i])

    try:
        with ThreadPoolExecutor(count) as threads:
            others = threads.map(parse, range(1, count))
            parse(0)
            list(others)
    except ValueError:
        return None
    return values.T


def _scan(codes: NDArray[np.uint8], separator: int, span: tuple[int, int], values: Floats) -> None:
    """As `_cast`, which still decides on all but plain decimals."""
    from mixlens.readers.parsing.scanner import scan

    odd = np.empty((_ODD_CELLS, 3), np.int64)
    count = scan(codes, span[0], separator, values, odd)
    if count < 0:
        _cast(codes, separator, span, values)
    elif count:
        cells = [codes[start:stop].tobytes() for _, start, stop in odd[:count].tolist()]
        values.flat[odd[:count, 0]] = pa.array(cells, pa.string()).cast(pa.float64())


def _cast(codes: NDArray[np.uint8], separator: int, span: tuple[int, int], values: Floats) -> None:
    """Fill (row, column), or raise a ValueError. None of this holds the interpreter's lock.

    Arrow's CSV reader is slow on thousands of columns. So the bytes are shown to Arrow, uncopied,
    as one array of strings: a number, then its separator marked as null, and so on.
    """
    codes, width = codes[slice(*span)], values.shape[1]
    breaks = codes == ord("\n")
    ends = np.flatnonzero(breaks | (codes == separator))
    if len(ends) != values.size or not breaks[ends[width - 1 :: width]].all():
        raise ValueError("a line has too few or too many values")
    offsets = np.zeros(2 * len(ends), np.int32)
    offsets[1::2], offsets[2::2] = ends, ends[:-1] + 1
    every_other = b"\x55" * (len(ends) // 4 + 1)
    buffers = list(map(pa.py_buffer, (every_other, offsets, codes)))
    numbers = pa.Array.from_buffers(pa.string(), len(offsets) - 1, buffers).cast(pa.float64())
    values[:] = np.frombuffer(numbers.buffers()[1], count=len(numbers))[::2].reshape(values.shape)


def _single_spaced(lines: bytes) -> bytes:
    codes = np.frombuffer(lines.replace(b"\t", b" "), np.uint8)
    follows_text = np.concatenate([[False], codes[:-1] > ord(" ")])
    return codes[(codes != ord(" ")) | follows_text].tobytes().replace(b" \n", b"\n")

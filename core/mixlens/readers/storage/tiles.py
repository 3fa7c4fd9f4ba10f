"""Numbers kept parameter by parameter, in memory while there is room and then on disk."""

import tempfile
import threading
import weakref
from dataclasses import dataclass
from typing import IO, TypeAlias

import numpy as np

from mixlens.arrays import Floats
from mixlens.readers import limits
from mixlens.temporary import needing_room

_SMALL_BYTES = 2**20
_WIDE = 4
_WRITE_BYTES = 16 * 2**20


class _SpillFile:
    """A temporary file with no name, so that nothing is left behind however the process ends."""

    def __init__(self) -> None:
        # A buffer would keep what a full disk refused, and fail again on every later read.
        self._file: IO[bytes] = tempfile.TemporaryFile(buffering=0, prefix="mixlens-")  # noqa: SIM115
        self._lock = threading.Lock()
        weakref.finalize(self, self._file.close)

    def append(self, values: np.ndarray) -> int:
        step = max(1, _WRITE_BYTES // max(values[0].nbytes, 1))
        with self._lock:
            offset = self._file.seek(0, 2)
            try:
                for start in range(0, len(values), step):
                    left = np.ascontiguousarray(values[start : start + step]).ravel().view(np.uint8)
                    while left.size:
                        left = left[self._file.write(left.data) :]
            except OSError:
                self._file.truncate(offset)
                raise
        return offset

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            self._file.seek(offset)
            pieces = []
            while size and (piece := self._file.read(size)):
                pieces.append(piece)
                size -= len(piece)
            return b"".join(pieces)


@dataclass(frozen=True)
class Spilled:
    """An array on disk that can be sliced along its first axis."""

    file: _SpillFile
    offset: int
    shape: tuple[int, ...]
    dtype: np.dtype
    nbytes = 0

    def __getitem__(self, span: slice) -> np.ndarray:
        start, stop, _ = span.indices(self.shape[0])
        stride = int(np.prod(self.shape[1:])) * self.dtype.itemsize
        data = self.file.read(self.offset + start * stride, (stop - start) * stride)
        return np.frombuffer(data, self.dtype).reshape(stop - start, *self.shape[1:])


Tile: TypeAlias = np.ndarray | Spilled


class Shelf:
    """Keeps arrays for one fit within a budget of memory."""

    def __init__(self, budget: int | None = None) -> None:
        self._budget = limits.MEMORY_BYTES.value if budget is None else budget
        self._used = 0
        self._file: _SpillFile | None = None

    def keep(self, values: np.ndarray, *, as_given: bool = False) -> Tile:
        """`as_given` keeps the layout, and takes over an array that is all of its memory."""
        if self._used + values.nbytes <= self._budget or not values.size:
            is_whole = isinstance(values.base, np.ndarray) and values.base.nbytes == values.nbytes
            tile = values if as_given and is_whole else values.copy("K" if as_given else "C")
            self._used += tile.nbytes
            weakref.finalize(tile, self._release, tile.nbytes)
            return tile
        with needing_room("the draws"):
            self._file = self._file or _SpillFile()
            return Spilled(self._file, self._file.append(values), values.shape, values.dtype)

    def _release(self, size: int) -> None:
        self._used -= size


@dataclass(frozen=True, eq=False)
class Rows:
    """A table of numbers as a run of (column, row) tiles. Adding rows gives a new one."""

    tiles: tuple[Tile, ...] = ()
    count: int = 0

    @classmethod
    def of(cls, values: np.ndarray) -> "Rows":
        return cls((values,), values.shape[1])

    def extended(self, values: Floats, shelf: Shelf, place: str) -> "Rows":
        count, tiles = self.count + values.shape[1], self.tiles
        limits.DRAWS.check(count, place)
        limits.VALUES.check(count * len(values), place)
        if tiles and isinstance(tiles[-1], np.ndarray) and tiles[-1].nbytes < _SMALL_BYTES:
            tiles, values = tiles[:-1], np.concatenate([tiles[-1], values], axis=1)
        # A few long rows stay as they came: turning them costs more than it saves any reader.
        is_wide = len(values) > _WIDE * values.shape[1]
        return Rows((*tiles, shelf.keep(values, as_given=is_wide)), count)

    @property
    def resident_bytes(self) -> int:
        return sum(tile.nbytes for tile in self.tiles)

    def columns(self, start: int, stop: int) -> Floats:
        pieces = [tile[start:stop] for tile in self.tiles] or [np.empty((stop - start, 0))]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces, axis=1)

    def copy(self, columns: slice, rows: slice, target: Floats) -> None:
        """Fill (column, row) tile by tile, with no table of all the rows in between."""
        first = 0
        for tile in self.tiles:
            start, stop = max(rows.start, first), min(rows.stop, first + tile.shape[1])
            if start < stop:
                own = tile[columns][:, start - first : stop - first]
                target[:, start - rows.start : stop - rows.start] = own
            first += tile.shape[1]

    def column(self, position: int) -> Floats:
        return self.columns(position, position + 1)[0]

"""One variable of a file, read only when asked for, in pieces that follow the file's chunks."""

import threading
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import filterfalse, product
from math import isnan, prod
from typing import Any, Protocol, TypeAlias

import numpy as np

from mixlens.arrays import Block, Ints
from mixlens.progress import announce
from mixlens.readers.files import ahead
from mixlens.readers.storage.tiles import Shelf, Tile
from mixlens.store import even_spans

Box: TypeAlias = tuple[slice, ...]

REARRANGING = "Unpacking the file's chunks (only this once)"
TILE_BYTES = 32 * 2**20
QUICK_BYTES = 4 * 2**20
"""Decoding this much for a single parameter goes unnoticed."""
BAND_BYTES = 256 * 2**20
"""A pass through a large variable decodes at most this much at once."""
_CHUNK_OVERHEAD_BYTES = 32 * 2**10


class FileArray(Protocol):
    """An array in a file. It pickles to a reference and keeps nothing open."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def chunks(self) -> tuple[int, ...] | None:
        """None for plain bytes in C order."""

    def __getitem__(self, box: Box) -> np.ndarray: ...


@dataclass(frozen=True)
class Packing:
    """netCDF's conventions for stored values."""

    scale: float = 1
    offset: float = 0
    missing: tuple[float, ...] = ()
    view: str = ""
    """The integer type that the bytes stand for, where `_Unsigned` overrules the stored one."""

    def unpack(self, stored: np.ndarray) -> np.ndarray:
        values = np.asarray(stored.astype(self.view) if self.view else stored, dtype=np.float64)
        if self.missing and stored.dtype.itemsize == 8:
            stored = stored.astype(np.float64, copy=False)  # xarray rounds 64-bit markers so.
        for marker in filterfalse(isnan, self.missing):
            with np.errstate(over="ignore"):
                gaps = stored == float(marker)
            values = np.where(gaps, np.nan, values) if gaps.any() else values
        return values if (self.scale, self.offset) == (1, 0) else values * self.scale + self.offset


@dataclass
class Copies:
    """Parameter-major copies of the parts of one fit that have been read."""

    shelf: Shelf = field(default_factory=lambda: Shelf(2 * TILE_BYTES))
    lock: threading.Lock = field(default_factory=threading.Lock)
    token: str = field(default_factory=lambda: uuid.uuid4().hex)
    groups: dict[Any, tuple[Ints, list[tuple[Box, Tile]]]] = field(default_factory=dict)
    band: dict[Any, np.ndarray] = field(default_factory=dict)
    """At most one: the parameters that share the chunks which a pass has reached."""

    def __reduce__(self) -> tuple[Any, ...]:
        return _copies_in_this_process, (self.token,)


@lru_cache(maxsize=1)
def _copies_in_this_process(token: str) -> Copies:
    """A worker is sent the store anew with each block, and should not decode it anew."""
    return Copies(token=token)


class ChunkedStore:
    """`order` names the array's axes in the order (element..., chain, draw).

    Where one parameter cannot be had without decoding many others, the whole group is copied
    on first use to a temporary file, from which each is a short read. A pass through a very large
    variable makes no such copy: it decodes one band of chunks at a time.
    """

    portable = True

    def __init__(
        self, array: FileArray, order: Sequence[int], packing: Packing, copies: Copies
    ) -> None:
        self._array, self._order, self._packing, self._copies = array, tuple(order), packing, copies
        self._sizes = tuple(array.shape[axis] for axis in order)
        self._key = uuid.uuid4().hex
        self._resident = 0
        self._chunks, self._copied = self._plan()
        self._tile = _grown(self._chunks, self._sizes)
        self._band = self._chunks[0] * prod(self._sizes[1:-2])
        each = 8 * prod(self._sizes[-2:])
        self._passes = self._band * each <= BAND_BYTES < self.shape[0] * each // 2

    def _plan(self) -> tuple[tuple[int, ...], bool]:
        """The unit of reading, and whether reading one parameter from the file is too slow."""
        sizes, chunks = self._sizes, self._array.chunks
        if chunks is None:
            last = max(
                (axis for axis in self._order[:-2] if self._array.shape[axis] > 1), default=0
            )
            seeks = prod(self._array.shape[axis] for axis in self._order[-2:] if axis < last)
            if seeks <= 20_000:
                return (1,) * len(sizes), False
            return (*sizes[:-2], 1, 1), True
        unit = tuple(min(chunks[axis], n) for axis, n in zip(self._order, sizes, strict=True))
        touched = prod(-(-n // step) for n, step in zip(sizes[-2:], unit[-2:], strict=True))
        cost = touched * (8 * prod(unit) + _CHUNK_OVERHEAD_BYTES)
        return unit, cost > max(QUICK_BYTES, 2 * 8 * prod(sizes[-2:]))

    @property
    def shape(self) -> tuple[int, int, int]:
        return prod(self._sizes[:-2]), self._sizes[-2], self._sizes[-1]

    @property
    def resident_bytes(self) -> int:
        held = self._copies.band.copy()
        return self._resident + sum(held[key].nbytes for key in held if key[0] == self._key)

    def preload(self) -> None:
        """Copy everything now, after which the file is no longer needed."""
        self._copied, self._passes = True, False
        self._copies.band.clear()
        self.read(0, self.shape[0])

    def _fetch(self, box: Box) -> np.ndarray:
        """A box of (element..., chain, draw) as (parameter, chain, draw)."""
        stored = tuple(box[self._order.index(axis)] for axis in range(len(box)))
        values = self._array[stored].transpose(self._order)
        return values.reshape(-1, *values.shape[-2:])

    def read(self, start: int, stop: int) -> Block:
        stop = min(stop, self.shape[0])
        if not self._copied:
            return np.ascontiguousarray(self._packing.unpack(self._fetch_all(start, stop)))
        first = start - start % self._band
        begins_pass = start == first and 8 * (stop - start) * prod(self._sizes[-2:]) > QUICK_BYTES
        if (self._passes and begins_pass) or (self._key, first) in self._copies.band:
            return self._read_bands(start, stop)
        return self._read_copies(start, stop)

    def _fetch_all(self, start: int, stop: int) -> np.ndarray:
        samples = tuple(slice(0, n) for n in self._sizes[-2:])
        pieces = [self._fetch(box + samples) for box in boxes(self._sizes[:-2], start, stop)]
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def _read_bands(self, start: int, stop: int) -> Block:
        """A band is let go once its end has been read, and those views of it are done with."""
        pieces, held = [], self._copies.band
        for first in range(start // self._band * self._band, stop, self._band):
            key, last = (self._key, first), min(first + self._band, self.shape[0])
            with self._copies.lock:
                if key not in held:
                    held.clear()
                    held[key] = self._fetch_all(first, last)
                pieces.append(held[key][max(start - first, 0) : stop - first])
                if stop >= last:
                    held.clear()
        return self._packing.unpack(pieces[0] if len(pieces) == 1 else np.concatenate(pieces))

    def _read_copies(self, start: int, stop: int) -> Block:
        block = np.empty((stop - start, *self.shape[1:]))
        corners = {
            corner
            for box in boxes(self._sizes[:-2], start, stop)
            for corner in product(
                *(
                    range(span.start // step * step, span.stop, step)
                    for span, step in zip(box, self._tile, strict=False)
                )
            )
        }
        for corner in sorted(corners):
            members, tiles = self._group(corner)
            low, high = np.searchsorted(members, [start, stop])
            for (chains, draws), tile in tiles:
                values = self._packing.unpack(tile[low:high])
                block[members[low:high] - start, chains, draws] = values
        return block

    def _group(self, corner: tuple[int, ...]) -> tuple[Ints, list[tuple[Box, Tile]]]:
        """The parameters that share tiles with this element, and those tiles."""
        key, groups = (self._key, corner), self._copies.groups
        if key not in groups:
            with self._copies.lock:
                if key not in groups:
                    groups[key] = self._copy(corner)
        return groups[key]

    def _copy(self, corner: tuple[int, ...]) -> tuple[Ints, list[tuple[Box, Tile]]]:
        elements: Box = ()
        members = np.zeros(1, np.int64)
        for first, step, size in zip(corner, self._tile, self._sizes, strict=False):
            elements += (slice(first, min(first + step, size)),)
            members = np.add.outer(members * size, np.r_[elements[-1]]).ravel()
        cuts = (even_spans(self._sizes[axis], self._tile[axis]) for axis in (-2, -1))
        tiles: list[tuple[Box, Tile]] = []
        pieces = [(slice(*chains), slice(*draws)) for chains, draws in product(*cuts)]
        fetched = ((samples, self._fetch(elements + samples)) for samples in pieces)
        for samples, values in ahead(fetched) if len(pieces) > 1 else fetched:
            tiles.append((samples, self._copies.shelf.keep(values)))
            if len(pieces) > 1:
                announce(REARRANGING, len(tiles), len(pieces))
        self._resident += sum(tile.nbytes for _, tile in tiles)
        return members, tiles

    def spans(self, width: int) -> list[tuple[int, int]]:
        count, chains, draws = self.shape
        widest = max(width, TILE_BYTES // (8 * chains * draws))
        if len(self._sizes) == 2 or self._array.chunks is None:
            # A read of plain bytes costs a seek for each draw, however wide it is.
            return even_spans(count, widest if count > widest else width)
        band = self._band
        if band <= width:
            return even_spans(count, width // band * band)
        piece = -(-band // -(-band // widest))
        return [
            (first + start, first + stop)
            for first, last in even_spans(count, band)
            for start, stop in even_spans(last - first, piece)
        ]


def _grown(chunks: Sequence[int], sizes: Sequence[int]) -> tuple[int, ...]:
    """Whole chunks put together up to TILE_BYTES: along draws first, then chains, then elements."""
    tile = list(chunks)
    for axis in reversed(range(len(tile))):
        tile[axis] = min(sizes[axis], tile[axis] * max(1, TILE_BYTES // (8 * prod(tile))))
    return tuple(tile)


def boxes(sizes: Sequence[int], start: int, stop: int) -> Iterator[Box]:
    """The few boxes that hold elements start to stop - 1 of an array in C order."""
    if not sizes:
        yield ()
        return
    inner = prod(sizes[1:])
    while start < stop:
        row, within = divmod(start, inner)
        whole_rows = 0 if within else (stop - start) // inner
        if whole_rows:
            yield slice(row, row + whole_rows), *(slice(0, n) for n in sizes[1:])
            start += whole_rows * inner
        else:
            end = min(inner, within + stop - start)
            yield from ((slice(row, row + 1), *box) for box in boxes(sizes[1:], within, end))
            start += end - within

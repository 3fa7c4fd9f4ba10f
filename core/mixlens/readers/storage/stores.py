"""Stores that readers put together from other pieces."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from mixlens.arrays import Block, Ints
from mixlens.readers.storage.tiles import Rows
from mixlens.store import Store, even_spans


class Joined:
    """The parameters of several stores, one after another."""

    def __init__(self, parts: Sequence[Store]) -> None:
        self._parts = list(parts)
        self._starts = [0, *accumulate(part.shape[0] for part in parts)]

    @property
    def shape(self) -> tuple[int, int, int]:
        return self._starts[-1], *self._parts[0].shape[1:]

    @property
    def portable(self) -> bool:
        return all(part.portable for part in self._parts)

    @property
    def resident_bytes(self) -> int:
        return sum(part.resident_bytes for part in self._parts)

    def read(self, start: int, stop: int) -> Block:
        pieces, stop = [], min(stop, self._starts[-1])
        while start < stop:
            i = bisect_right(self._starts, start) - 1
            offset, end = self._starts[i], min(stop, self._starts[i + 1])
            pieces.append(self._parts[i].read(start - offset, end - offset))
            start = end
        return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)

    def spans(self, width: int) -> list[tuple[int, int]]:
        spans: list[tuple[int, int]] = []
        for offset, part in zip(self._starts, self._parts, strict=False):
            for start, stop in part.spans(width):
                if spans and offset + stop - spans[-1][0] <= width:
                    spans[-1] = (spans[-1][0], offset + stop)
                else:
                    spans.append((offset + start, offset + stop))
        return spans


@dataclass(frozen=True, eq=False)
class Windows:
    """An equally long stretch of some chains of another store."""

    whole: Store
    first_draws: dict[int, int]
    """By the chain's position."""
    length: int

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.whole.shape[0], len(self.first_draws), self.length

    @property
    def portable(self) -> bool:
        return self.whole.portable

    @property
    def resident_bytes(self) -> int:
        return self.whole.resident_bytes

    def cut(self, values: np.ndarray) -> np.ndarray:
        """The same stretches of any (..., chain, draw) array."""
        stretches = [values[..., c, s : s + self.length] for c, s in self.first_draws.items()]
        return np.stack(stretches, axis=-2)

    def read(self, start: int, stop: int) -> Block:
        return self.cut(self.whole.read(start, stop))

    def spans(self, width: int) -> list[tuple[int, int]]:
        return self.whole.spans(width)


@dataclass(frozen=True, eq=False)
class Picked:
    """One chain: some columns and rows of a table, in any order and as often as they are named."""

    rows: Rows
    columns: Ints
    draws: Ints


class RowStore:
    """Chains that lie in tables, which they may share."""

    portable = False

    def __init__(self, chains: Sequence[Picked]) -> None:
        self._chains = list(chains)
        self._draws = [_as_slice(chain.draws) for chain in chains]

    @property
    def shape(self) -> tuple[int, int, int]:
        return len(self._chains[0].columns), len(self._chains), len(self._chains[0].draws)

    @property
    def resident_bytes(self) -> int:
        return sum(rows.resident_bytes for rows in {chain.rows for chain in self._chains})

    def read(self, start: int, stop: int) -> Block:
        count, previous = min(stop, self.shape[0]) - start, None
        block, first = np.empty((count, *self.shape[1:])), self._chains[0].rows.tiles[0]
        if isinstance(first, np.ndarray) and first.strides[0] < first.strides[1]:
            block = np.moveaxis(block.reshape(*self.shape[1:], count), 2, 0)
        for i, (chain, draws) in enumerate(zip(self._chains, self._draws, strict=True)):
            if not (previous and chain.rows is previous.rows and chain.columns is previous.columns):
                wanted, values = chain.columns[start:stop], None
                low, high = int(wanted.min()), int(wanted.max()) + 1
                picks = _as_slice(wanted - low)
            if isinstance(picks, slice) and isinstance(draws, slice):
                chain.rows.copy(slice(low, high), draws, block[:, i])
            else:
                values = chain.rows.columns(low, high)[picks] if values is None else values
                block[:, i] = values[:, draws]
            previous = chain
        return block

    def spans(self, width: int) -> list[tuple[int, int]]:
        return even_spans(self.shape[0], width)


def _as_slice(positions: Ints) -> Ints | slice:
    """Consecutive positions as a slice, which NumPy takes without a copy."""
    if (np.diff(positions) == 1).all():
        return slice(int(positions[0]), int(positions[-1]) + 1)
    return positions

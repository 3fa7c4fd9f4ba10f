"""A store that keeps what it has read, so that the diagnosis reads each parameter once."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np

from mixlens.arrays import Block, Draws, Ints
from mixlens.store import Store


class Held:
    portable = False

    def __init__(self, whole: Store) -> None:
        self._whole = whole
        self._held: dict[int, Draws] = {}

    @property
    def shape(self) -> tuple[int, int, int]:
        return self._whole.shape

    @property
    def resident_bytes(self) -> int:
        return self._whole.resident_bytes

    @cached_property
    def _starts(self) -> Ints:
        return np.array([start for start, _ in self._whole.spans(1)])

    def hold(self, positions: Iterable[int]) -> None:
        """Read these now. Those that share a chunk of a file cost one read between them."""
        wanted = np.array(sorted(set(positions) - self._held.keys()), dtype=np.int64)
        chunks = np.searchsorted(self._starts if len(wanted) > 1 else [0], wanted, side="right")
        for chunk in np.unique(chunks):
            together = wanted[chunks == chunk].tolist()
            block = self._whole.read(together[0], together[-1] + 1)
            self._held.update({i: np.array(block[i - together[0]]) for i in together})

    def read(self, start: int, stop: int) -> Block:
        self.hold(range(start, stop))
        return np.array([self._held[i] for i in range(start, stop)])

    def spans(self, width: int) -> list[tuple[int, int]]:
        return self._whole.spans(width)

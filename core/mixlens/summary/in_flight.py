"""Gathering the rows of batches that are measured elsewhere."""

from collections import deque
from typing import Any

import numpy as np

from mixlens.progress import Progress

STAGE = "Computing diagnostics"


class InFlight:
    """Futures of rows, a thread pool's or Dask's, taken in order. At most `limit` are waiting."""

    def __init__(self, limit: int, shape: tuple[int, int], progress: Progress) -> None:
        self._limit, self._progress = limit, progress
        self._futures: deque[Any] = deque()
        self._done = 0
        self.rows = np.empty(shape, order="F")
        progress(STAGE, 0, len(self.rows))

    def __enter__(self) -> "InFlight":
        return self

    def __exit__(self, *error: object) -> None:
        for future in self._futures:
            future.cancel()

    def add(self, future: Any) -> None:
        self._futures.append(future)
        while len(self._futures) > self._limit or (self._futures and self._futures[0].done()):
            self._take()

    def finish(self) -> None:
        while self._futures:
            self._take()

    def _take(self) -> None:
        rows = self._futures[0].result()
        self._futures.popleft()
        self.rows[self._done : self._done + len(rows)] = rows
        self._done += len(rows)
        self._progress(STAGE, self._done, len(self.rows))

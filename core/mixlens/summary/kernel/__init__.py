"""The compiled path: the rows that `plain` defines, a block at a time. Importing it loads Numba."""

import threading

import numba
import numpy as np

from mixlens.arrays import Block, Floats, Ints
from mixlens.summary import plain
from mixlens.summary.kernel import row, workspace
from mixlens.summary.kernel.flatten import flatten
from mixlens.summary.kernel.nested import nested_rows

SCRATCH_BYTES_PER_DRAW = 80
MOST_SCRATCH_BYTES = 2**30


class Kernel:
    """Measures blocks of one shape. Several threads may use it at once."""

    def __init__(self, chains: int, draws: int, members: Ints | None) -> None:
        """Compile, or load the compiled code. `members` adds a last column, nested R-hat."""
        self._members = members
        self._m = 2 * chains
        self._n = draws // 2 if draws >= plain.FEWEST_DRAWS else 0
        self._tables = workspace.tables(self._m, self._n)
        self._size = chains * draws
        self._own = threading.local()
        self(np.empty((0, chains, draws)))

    @property
    def threads(self) -> int:
        """The usable cores (or NUMBA_NUM_THREADS), but fewer where very long chains need memory."""
        affordable = MOST_SCRATCH_BYTES // (SCRATCH_BYTES_PER_DRAW * self._size)
        return max(min(numba.config.NUMBA_NUM_THREADS, affordable), 1)  # type: ignore[attr-defined]

    def __call__(self, block: Block) -> Floats:
        """`plain.COLUMNS` for each parameter of the block."""
        results, outcomes = self._attempt(block)
        for i in np.flatnonzero(outcomes == row.STILL_CHAIN):
            results[i, row.STUCK] = plain.has_stuck_chain(block[i])
        declined = np.flatnonzero(outcomes == row.DECLINED)
        if self._members is not None:
            results = np.column_stack([results, _nested(block, results[:, row.SD], self._members)])
        results[declined] = plain.rows(block[declined], self._members)
        return results

    def _buffers(self, count: int) -> tuple[Floats, workspace.Scratch]:
        """This thread's rows and scratch. Fresh memory would cost a third more time."""
        own = self._own
        if not hasattr(own, "rows") or len(own.rows) < count:
            own.rows = np.empty((count, self._size))
            own.scratch = workspace.scratch(self._m, self._n, self._size)
        return own.rows[:count], own.scratch

    def _attempt(self, block: Block) -> tuple[Floats, Ints]:
        rows, scratch = self._buffers(len(block))
        flatten(block, rows)
        results = np.full((len(block), len(plain.COLUMNS)), np.nan)
        outcomes = np.empty(len(block), np.int64)
        shared = (self._n, self._tables, scratch)
        row.measure_rows(rows, False, *shared, results, outcomes)
        for i in np.flatnonzero(outcomes == row.UNSORTED):
            one = slice(i, i + 1)
            scratch.keys[:] = np.argsort(rows[i])
            row.measure_rows(rows[one], True, *shared, results[one], outcomes[one])
        return results, outcomes


def _nested(block: Block, sd: Floats, members: Ints) -> Floats:
    groups, size = members.shape
    results = np.empty(len(block))
    scratch = (np.empty(block.shape[2]), np.empty(size), np.empty(groups))
    nested_rows(np.array(block, order="C"), sd.copy(), members.copy(), *scratch, results)
    return results

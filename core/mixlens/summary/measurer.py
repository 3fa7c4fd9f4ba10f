"""Which path measures each batch of a job, and on how many threads."""

import os
import threading
from collections.abc import Callable

import numpy as np

from mixlens.arrays import Block, Floats
from mixlens.compiling.compiler import Compiler
from mixlens.summary import plain
from mixlens.summary.job import NEIGHBOURS, Job

MOST_PLAIN_WORK = 500_000
"""A fit of no more draws than this never uses the kernel."""
PLAIN_OVERHEAD = 300
"""The plain path takes about as long for a parameter as for this many more draws."""

# Draws in one call: enough that NumPy's own cost is slight, and few enough to stop after Ctrl-C.
COMPILED_BATCH = 2**21
PLAIN_BATCH = 2**18
FEWEST_BATCHES = 12
"""So that threads finish together."""

BYTES_PER_DRAW = 160
MOST_BYTES = 2**30

# In draws on the plain path: each takes somewhat longer than what it buys, which is importing Numba
# and loading the kernel, or compiling it.
compiler = Compiler("mixlens.summary.kernel", worth_loading=6_000_000, worth_waiting=150_000_000)


def plain_work(job: Job, parameters: int) -> int:
    """What so many parameters cost on the plain path, counted in draws."""
    return parameters * (job.chains * job.draws + PLAIN_OVERHEAD)


def is_large(job: Job) -> bool:
    return plain_work(job, job.parameters) > MOST_PLAIN_WORK


def batch_width(job: Job) -> int:
    if not is_large(job):
        return job.width(PLAIN_BATCH)
    neighbours = min(NEIGHBOURS, job.width(2 * COMPILED_BATCH))
    return min(max(job.width(COMPILED_BATCH), neighbours), -(-job.parameters // FEWEST_BATCHES))


def usable_cores() -> int:
    if (chosen := os.environ.get("NUMBA_NUM_THREADS", "")).isdecimal():
        return int(chosen)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Measurer:
    """Measures on the plain path until the kernel is ready. Threads can share it."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._kernel: Callable[[Block], Floats] | None = None
        self._lock = threading.Lock()
        affordable = MOST_BYTES // (BYTES_PER_DRAW * job.chains * job.draws)
        self.threads = max(min(usable_cores(), affordable), 1)

    def batches(self, block: Block) -> list[Block]:
        return np.array_split(block, -(-len(block) // batch_width(self._job)))

    def __call__(self, batch: Block) -> Floats:
        """The job's columns for each parameter."""
        if kernel := self._kernel_for(batch):
            return kernel(batch)
        pieces = np.array_split(batch, -(-len(batch) // self._job.width(PLAIN_BATCH)))
        return np.concatenate([plain.rows(piece, self._job) for piece in pieces])

    def _kernel_for(self, batch: Block) -> Callable[[Block], Floats] | None:
        job = self._job
        with self._lock:
            if self._kernel or not is_large(job):
                return self._kernel
            if compiler.is_ready(plain_work(job, job.parameters), plain_work(job, len(batch))):
                from mixlens.summary.kernel import Kernel

                self._kernel = Kernel(job)
            return self._kernel

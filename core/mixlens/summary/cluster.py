"""Measuring on a Dask cluster. Dask is optional, and is imported only on use."""

import asyncio
import functools
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np

from mixlens.arrays import Block, Floats
from mixlens.errors import InputError
from mixlens.progress import Progress
from mixlens.store import Store, even_spans
from mixlens.summary.in_flight import InFlight
from mixlens.summary.job import Job
from mixlens.summary.measurer import Measurer, batch_width

CONNECT_SECONDS = 5
DRAWS_PER_TASK = 2**20
"""That is 8 MB, which is below the size at which Dask warns of a large task."""
TASKS_PER_THREAD = 4


@contextmanager
def connect(address: str) -> Iterator[Any]:
    """A client of the scheduler at `address`, such as `tcp://127.0.0.1:8786`, closed afterwards."""
    distributed = _distributed()
    try:
        _, port = distributed.comm.get_address_host_port(address)
        if not 0 < port < 2**16:
            raise ValueError(f"there is no port {port}")
    except ValueError as error:
        raise InputError(
            f"{address!r} is not a scheduler's address ({error}). Write it as tcp://HOST:PORT."
        ) from None
    with ThreadPoolExecutor(1) as apart_from_any_event_loop:
        apart_from_any_event_loop.submit(asyncio.run, _expect_scheduler(address)).result()
    with distributed.Client(address, set_as_default=False) as client:
        yield client


async def _expect_scheduler(address: str) -> None:
    """Ask who is there. A client would wait for ever at a port that accepts and stays silent."""
    distributed = _distributed()
    try:
        security = distributed.Security().get_connection_args("client")
        async with distributed.rpc(address, connection_args=security) as other:
            identity = await asyncio.wait_for(other.identity(), CONNECT_SECONDS)
        if identity["type"] != "Scheduler":
            raise ValueError(f"this is a {identity['type']}")
    except Exception as error:  # Another kind of server can fail Dask's decoding in any way.
        reason = str(error) or f"nothing within {CONNECT_SECONDS} seconds"
        raise InputError(
            f"No Dask scheduler answered at {address!r} ({reason}). "
            "Give the address that `dask scheduler` prints when it starts."
        ) from None


def measure_on_cluster(store: Store, job: Job, client: Any, progress: Progress) -> Floats:
    """The job's rows. A task holds all that it needs, so Dask can run it again if a worker dies."""
    distributed = _distributed()
    if not isinstance(client, distributed.Client) or client.asynchronous:
        raise InputError(
            f"executor must be a synchronous dask.distributed.Client, not {type(client).__name__}."
        )
    threads = sum(client.nthreads().values())
    if not threads:
        progress("Waiting for a Dask worker", 0, 1)
        client.wait_for_workers(1)
        progress("Waiting for a Dask worker", 1, 1)
    limit = TASKS_PER_THREAD * max(threads, 2)
    try:
        with InFlight(limit, (store.shape[0], len(job.columns)), progress) as waiting:
            for task in _tasks(store, job):
                waiting.add(client.submit(task, key=f"mixlens-{uuid.uuid4().hex}"))
            waiting.finish()
    except distributed.KilledWorker as error:
        raise InputError(
            "Several Dask workers died on the same block. Give them more memory, "
            "and check that they have this version of mixlens."
        ) from error
    except distributed.CancelledError as error:
        raise InputError(
            f"The Dask cluster stopped before the summary was done: {error}"
        ) from error
    return waiting.rows


def _tasks(store: Store, job: Job) -> Iterator[Callable[[], Floats]]:
    width = min(job.width(DRAWS_PER_TASK), 2 * batch_width(job))
    for start, stop in store.spans(width):
        if store.portable:
            yield functools.partial(_read_and_measure, job, store, start, stop)
            continue
        block = store.read(start, stop)
        for first, last in even_spans(len(block), width):
            yield functools.partial(_measure, job, np.ascontiguousarray(block[first:last]))


def _read_and_measure(job: Job, store: Store, start: int, stop: int) -> Floats:
    try:
        block = store.read(start, stop)
    except (OSError, InputError) as error:
        raise InputError(
            f"A Dask worker could not read the fit. Each needs it at the same path. {error}"
        ) from None
    return _measure(job, block)


def _measure(job: Job, block: Block) -> Floats:
    measurer = Measurer(job)
    return np.concatenate([measurer(batch) for batch in measurer.batches(block)])


def _distributed() -> ModuleType:
    try:
        import distributed
    except ImportError:
        raise InputError(
            "Running on a cluster needs Dask. Install it with: pip install 'mixlens[dask]'"
        ) from None
    return distributed

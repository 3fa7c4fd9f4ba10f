"""Every parameter's statistics, block by block. No limit is applied here."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import pandas as pd

from mixlens.arrays import Floats
from mixlens.fit import Fit
from mixlens.progress import Progress, listener, silent
from mixlens.stats.nested import superchain_members
from mixlens.store import Store
from mixlens.summary.in_flight import InFlight
from mixlens.summary.job import Job
from mixlens.summary.measurer import Measurer, batch_width

READ_AT_ONCE = 2**21
TOO_LARGE_TO_HOLD_TWICE = 2**24


def measure(
    fit: Fit,
    *,
    extra: bool = False,
    superchains: int | Sequence[int] | None = None,
    executor: Any = None,
    progress: Progress | bool | None = silent,
) -> pd.DataFrame:
    """ESTIMATES, DIAGNOSTICS, FLAGS and TESTS of each parameter; EXTRA and nested ones if asked."""
    progress = listener(progress)
    members = None if superchains is None else superchain_members(superchains, fit.n_chains)
    job = Job(fit.n_chains, fit.n_draws, fit.store.shape[0], extra, members)
    if executor is None:
        rows = _measure_here(fit.store, job, progress)
    else:
        from mixlens.summary.cluster import measure_on_cluster

        rows = measure_on_cluster(fit.store, job, executor, progress)
    table = pd.DataFrame(rows, pd.Index(fit.names, name="name"), job.columns, copy=False)
    if members is not None:
        table.attrs["superchains"] = len(members)
    return table


def _measure_here(store: Store, job: Job, progress: Progress) -> Floats:
    """This thread reads the next block while a pool of its own measures the last."""
    measurer = Measurer(job)
    batches = max(job.width(READ_AT_ONCE) // batch_width(job), 1)
    width, limit = batches * batch_width(job), batches + 2 * measurer.threads
    with (
        ThreadPoolExecutor(measurer.threads, "mixlens-summary") as pool,
        InFlight(limit, (store.shape[0], len(job.columns)), progress) as waiting,
    ):
        for start, stop in store.spans(width):
            for batch in measurer.batches(store.read(start, stop)):
                waiting.add(pool.submit(measurer, batch))
            del batch
            if stop - start > max(job.width(TOO_LARGE_TO_HOLD_TWICE), measurer.threads):
                waiting.finish()
        waiting.finish()
    return waiting.rows

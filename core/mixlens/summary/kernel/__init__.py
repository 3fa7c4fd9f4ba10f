"""The compiled path: the rows that `plain` gives, a batch at a time. Importing it loads Numba.

Compiled stages take a group of parameters at a time. What NumPy has left to do is done once
for the batch, as its calls cost more than its arithmetic.
"""

import threading

import numpy as np

from mixlens.arrays import Block, Floats, Ints
from mixlens.stats import mixing, transient
from mixlens.stats.guards import FEWEST_DRAWS
from mixlens.stats.nested import nested_reductions, nested_test
from mixlens.stats.pareto import tail_length
from mixlens.stats.spread import MAD_TO_SD
from mixlens.store import even_spans
from mixlens.summary import plain, screens
from mixlens.summary.job import NEIGHBOURS, Columns, Job
from mixlens.summary.kernel import stages, workspace
from mixlens.summary.kernel.flatten import flatten, settle_signature
from mixlens.summary.kernel.row import RESULTS
from mixlens.summary.kernel.stages import CONSTANT, DECLINED, DONE, NON_FINITE, PRESORTED, UNSORTED
from mixlens.summary.kernel.workspace import Found, Plan, Sorted

DRAWS_AT_ONCE = 2**19


class Kernel:
    """Measures batches for one job. Several threads may use it at once."""

    def __init__(self, job: Job) -> None:
        settle_signature()
        self._job = job
        self._m, self._size = 2 * job.chains, job.chains * job.draws
        self._levels = plain.EXTRA_LEVELS if job.extra else plain.LEVELS
        n = job.draws // 2 if job.draws >= FEWEST_DRAWS else 0
        further = job.extra or job.members is not None
        self._plan = Plan(n, job.extra, further, np.array(self._levels), transient.FIRST_DRAWS)
        self._tables = workspace.tables(self._m, n)
        self._series = workspace.series(job.chains, job.draws)
        self._places = workspace.places(job.chains, job.draws * further)
        self._whole_scores = workspace.score_table(0 if job.members is None else self._size)
        self._own = threading.local()

    def __call__(self, block: Block) -> Floats:
        """The job's columns for each parameter of the block."""
        rows, outcomes = self.attempt(block)
        declined = np.flatnonzero(outcomes == DECLINED)
        for start, stop in even_spans(len(declined), self._job.width(DRAWS_AT_ONCE)):
            rows[declined[start:stop]] = plain.rows(block[declined[start:stop]], self._job)
        return rows

    @np.errstate(all="ignore")
    def attempt(self, block: Block) -> tuple[Floats, Ints]:
        """The rows, of which those DECLINED mean nothing, and how each came out."""
        job, count = self._job, len(block)
        raw = workspace.found(count, len(RESULTS), len(self._levels), job.chains, job.draws)
        outcomes, further = np.zeros(count, int), []
        group = -(-job.width(DRAWS_AT_ONCE) // NEIGHBOURS) * NEIGHBOURS
        for start, stop in even_spans(count, group):
            some = block[start:stop]
            data = self._measure(some, outcomes[start:stop], raw, start)
            further.append(self._extra(data, raw.sizes[start:stop]) | self._nested(some, data))
        found = dict(zip(RESULTS, raw.results.T, strict=True))
        found |= {name: np.concatenate([one[name] for one in further]) for name in further[0]}
        found |= {"non_finite": outcomes == NON_FINITE, "constant": outcomes == CONSTANT}
        found["mad"] *= MAD_TO_SD
        found["mean"][outcomes == DECLINED] = np.nan
        if self._plan.n:
            tested = mixing.judge(raw.cosines, raw.variance, job.draws)
            found |= {"mixing_p": tested.p, "mixing_effect": tested.effect}
            found |= plain.quantile_sizes(*self._by_level(raw.sizes))
            found["rhat"] = np.fmax(found["rhat_bulk"], found["rhat_folded"])
        far = transient.is_far(found["early"], found["late"])
        found |= screens.columns(block, found, found["still"] > 0, far)
        return job.table(found), outcomes

    def _measure(self, block: Block, outcomes: Ints, raw: Found, first: int) -> Sorted:
        """Sort into this thread's own arrays, as fresh memory is slow, and fill `raw`."""
        own, count = self._own, len(block)
        if not hasattr(own, "rows") or len(own.rows) < count:
            own.rows, own.values = workspace.aligned(2, count, self._size)
            own.order = np.empty((count, self._size), np.uint32)
            own.work = workspace.scratch(self._m, self._plan.n, self._size)
        data = Sorted(own.rows[:count], own.values[:count], own.order[:count], outcomes)
        flatten(block, data.rows)
        shared = (self._plan, self._tables, self._series, own.work, raw)
        stages.measure(data, *shared, first)
        for i in np.flatnonzero(outcomes == UNSORTED).tolist():
            data.order[i], outcomes[i] = np.argsort(data.rows[i]), PRESORTED
            data.values[i] = data.rows[i, data.order[i]]
            stages.measure(Sorted._make(array[i : i + 1] for array in data), *shared, first + i)
        return data

    def _by_level(self, sizes: Floats) -> list[dict[float, Floats]]:
        return [dict(zip(self._levels, sizes[:, kind].T, strict=True)) for kind in (0, 1)]

    def _extra(self, data: Sorted, sizes: Floats) -> Columns:
        job, work = self._job, self._own.work
        if not (job.extra and self._plan.n):
            return {}
        pooled, within = self._by_level(sizes)
        peaks, shapes = np.full((2, len(sizes)), np.nan)
        if job.chains > 1:
            stages.peaks(self._unsplit(data), job.chains, job.draws, work, peaks)
        lengths = tail_length(self._size, plain.quantile_sizes(pooled, within)["ess_tail"])
        stages.tail_shapes(data, lengths, work, shapes)
        found = {"rhat_inf_unsplit": peaks, "pareto_khat": shapes}
        return found | plain.quantile_extras(pooled, data.values)

    def _nested(self, block: Block, data: Sorted) -> Columns:
        if (members := self._job.members) is None:
            return {}
        scores = np.zeros((2, *block.shape))
        flat = scores.reshape(2, len(block), -1)
        stages.scores(self._unsplit(data), self._whole_scores, self._own.work, *flat)
        found = nested_test(scores[0], scores[1], members)._asdict()
        basic = np.where(data.outcomes == DONE, nested_reductions(block.copy(), members), np.nan)
        return found | {"rhat_nested": basic}

    def _unsplit(self, data: Sorted) -> Sorted:
        """With positions counted chain after chain, which an even length has already."""
        if self._job.draws % 2 == 0:
            return data
        return data._replace(order=self._places.take(data.order, mode="clip"))


def prepare() -> None:
    """Compile every stage, or load it from the cache."""
    job = Job(2, FEWEST_DRAWS, extra=True, members=np.array([[0], [1]]))
    Kernel(job).attempt(np.zeros((1, job.chains, job.draws)))


def cache_folder() -> str | None:
    """Where compiled code is kept, if anywhere is writable."""
    return stages.measure.stats.cache_path  # type: ignore[attr-defined]

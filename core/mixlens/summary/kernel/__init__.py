"""The compiled path: the rows that `plain` gives, a block at a time. Importing it loads Numba.

Each stage is compiled and cached apart, so a compilation that is cut short is not lost.
"""

import threading

import numpy as np

from mixlens.arrays import Block, Floats, Ints
from mixlens.stats import mixing, transient
from mixlens.stats.guards import FEWEST_DRAWS
from mixlens.stats.nested import nested_reductions, nested_test
from mixlens.stats.pareto import tail_length
from mixlens.stats.spread import MAD_TO_SD
from mixlens.summary import plain, screens
from mixlens.summary.job import Columns, Job
from mixlens.summary.kernel import stages, workspace
from mixlens.summary.kernel.flatten import flatten, settle_signature
from mixlens.summary.kernel.stages import CONSTANT, DECLINED, DONE, NON_FINITE, UNSORTED
from mixlens.summary.kernel.workspace import Scratch, Sorted

MOST_FOR_SHORT_KEYS = 2**14
"""Up to so many draws, 32 bits hold a position and enough of a value. They sort twice as fast."""


class Kernel:
    """Measures blocks for one job. Several threads may use it at once."""

    def __init__(self, job: Job) -> None:
        settle_signature()
        self._job = job
        self._m, self._size = 2 * job.chains, job.chains * job.draws
        self._n = job.draws // 2 if job.draws >= FEWEST_DRAWS else 0
        self._tables = workspace.tables(self._m, self._n)
        self._places = workspace.places(job.chains, job.draws)
        self._series = workspace.series(job.chains, job.draws)
        self._whole_scores = workspace.score_table(0 if job.members is None else self._size)
        self._own = threading.local()

    def __call__(self, block: Block) -> Floats:
        """The job's columns for each parameter of the block."""
        rows, outcomes = self.attempt(block)
        if (declined := outcomes == DECLINED).any():
            rows[declined] = plain.rows(block[declined], self._job)
        return rows

    @np.errstate(all="ignore")
    def attempt(self, block: Block) -> tuple[Floats, Ints]:
        """The rows, of which those DECLINED mean nothing, and how each came out."""
        data, work = self._sort(block)
        found = self._estimates(data, work)
        if self._n:
            found |= self._of_quantiles(data, work) | self._of_ranks(data, work)
            found["rhat"] = np.fmax(found["rhat_bulk"], found["rhat_folded"])
            if self._job.extra:
                found |= self._extra(data, work, found["ess_tail"])
        if self._job.members is not None:
            found |= self._nested(block, data, work, self._job.members)
        found["mean"][data.outcomes == DECLINED] = np.nan
        far = transient.is_far(found["early"], found["late"])
        found |= screens.columns(block, found, found["still"] > 0, far)
        return self._job.table(found), data.outcomes

    def _sort(self, block: Block) -> tuple[Sorted, Scratch]:
        """Into this thread's own arrays. Fresh memory would cost a third more time."""
        own, count = self._own, len(block)
        if not hasattr(own, "rows") or len(own.rows) < count:
            own.rows, own.values = workspace.aligned(2, count, self._size)
            own.order = np.empty((count, self._size), np.uint32)
            own.work = workspace.scratch(self._m, self._n, self._size)
        data = Sorted(own.rows[:count], own.values[:count], own.order[:count], np.zeros(count, int))
        keys = data.order if self._size <= MOST_FOR_SHORT_KEYS else data.values.view(np.uint64)
        flatten(block, data.rows)
        stages.write(data, keys)
        keys.sort()
        if stages.sort(data, keys):
            for i in np.flatnonzero(data.outcomes == UNSORTED):
                data.order[i] = np.argsort(data.rows[i])
                data.values[i], data.outcomes[i] = data.rows[i, data.order[i]], DONE
        return data, own.work

    def _estimates(self, data: Sorted, work: Scratch) -> Columns:
        results = _blank(data, len(stages.MOMENTS))
        asked = (self._n, transient.FIRST_DRAWS, self._job.extra)
        stages.moments(data, *asked, self._tables, work, results)
        found = dict(zip(stages.MOMENTS, results.T, strict=True))
        found["mad"] *= MAD_TO_SD
        found["non_finite"] = data.outcomes == NON_FINITE
        found["constant"] = data.outcomes == CONSTANT
        return found

    def _of_quantiles(self, data: Sorted, work: Scratch) -> Columns:
        levels = plain.EXTRA_LEVELS if self._job.extra else plain.LEVELS
        results = _blank(data, 2, len(levels))
        stages.indicators(
            data, self._n, np.array(levels), self._job.extra, self._tables, work, results
        )
        pooled, within = (dict(zip(levels, results[:, i].T, strict=True)) for i in (0, 1))
        return plain.quantile_columns(pooled, within, data.values)

    def _of_ranks(self, data: Sorted, work: Scratch) -> Columns:
        results, peaks = _blank(data, 3), _blank(data, 2)
        stages.ranks(data, self._n, self._tables, work, results)
        stages.peaks(data, self._m, self._n, work, peaks)
        cosines = mixing.cosine_weights(self._job.draws).shape[1]
        coefficients = np.zeros((cosines, self._job.chains, 4, len(results)))
        variance = np.full((4, len(results)), np.nan)
        stages.cosines(data, self._series, work, coefficients, variance)
        names = ("rhat_folded", "rhat_bulk", "ess_bulk", "rhat_inf", "rhat_inf_at")
        tested = mixing.judge(coefficients, variance, self._job.draws)
        found = dict(zip(names, [*results.T, *peaks.T], strict=True))
        return found | {"mixing_p": tested.p, "mixing_effect": tested.effect}

    def _extra(self, data: Sorted, work: Scratch, ess_tail: Floats) -> Columns:
        peaks, shapes = _blank(data, 2), _blank(data)
        if self._job.chains > 1:
            stages.peaks(self._unsplit(data), self._job.chains, self._job.draws, work, peaks)
        stages.tail_shapes(data, tail_length(self._size, ess_tail), work, shapes)
        return {"rhat_inf_unsplit": peaks[:, 0], "pareto_khat": shapes}

    def _nested(self, block: Block, data: Sorted, work: Scratch, members: Ints) -> Columns:
        scores = np.zeros((2, *block.shape))
        stages.scores(
            self._unsplit(data), self._whole_scores, work, *scores.reshape(2, len(block), -1)
        )
        found = nested_test(scores[0], scores[1], members)._asdict()
        basic = np.where(data.outcomes == DONE, nested_reductions(block.copy(), members), np.nan)
        return found | {"rhat_nested": basic}

    def _unsplit(self, data: Sorted) -> Sorted:
        """With positions counted chain after chain, which an even length has already."""
        if self._job.draws % 2 == 0:
            return data
        return data._replace(order=self._places.take(data.order, mode="clip"))


def _blank(data: Sorted, *shape: int) -> Floats:
    return np.full((len(data.rows), *shape), np.nan)


def prepare() -> None:
    """Compile every stage, or load it from the cache."""
    for draws in (FEWEST_DRAWS, MOST_FOR_SHORT_KEYS):
        job = Job(2, draws, extra=True, members=np.array([[0], [1]]))
        Kernel(job).attempt(np.zeros((1, job.chains, job.draws)))

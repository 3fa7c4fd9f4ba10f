"""What Python calls. Each stage fills a row of results, which start as NaN, for each parameter.

n is the length of a split chain, or 0 where chains are too short for anything but estimates.
"""

import math

from mixlens.arrays import Floats, Ints
from mixlens.summary.kernel.ess import effective_size, indicator_sizes
from mixlens.summary.kernel.jit import entry, inlined
from mixlens.summary.kernel.moments import (
    has_still_chain,
    pooled,
    scale_reduction,
    square_parts,
    start_ratios,
    unsplit_reduction,
    variance_parts,
)
from mixlens.summary.kernel.order import fold, median, median_distance, quantile, without_middles
from mixlens.summary.kernel.pareto import tail_shape
from mixlens.summary.kernel.ranks import (
    add_series,
    expand,
    local_rhat_peak,
    normal_scores,
    table_places,
)
from mixlens.summary.kernel.sort import extremes, finish_order, read_keys, write_keys
from mixlens.summary.kernel.workspace import Keys, Scratch, Series, Sorted, Tables

# How a row came out. Later stages pass over all but those DONE.
DONE = 0
NON_FINITE = 1
CONSTANT = 2
UNSORTED = 3
"""Too many distinct draws are too close together for the kernel's own sort."""
DECLINED = 4
"""Left to the plain path: an infinity, the ends of the float range, or a case rounding decides."""

LARGEST, NARROWEST = 1e290, 1e-290
LEAST_RELATIVE_VARIANCE = 1e-8

MOMENTS = (
    *("mean", "median", "q5", "q95", "sd", "mad", "still", "early", "late"),
    *("rhat_basic", "ess_basic", "ess_sd", "mcse_mean", "mcse_sd", "rhat_basic_unsplit"),
)
MEAN, MEDIAN, Q5, Q95, SD, MAD, STILL, EARLY, LATE = range(9)
RHAT_BASIC, ESS_BASIC, ESS_SD, MCSE_MEAN, MCSE_SD, UNSPLIT = range(9, 15)


def cache_folder() -> str | None:
    """Where compiled code is kept, if anywhere is writable."""
    return sort.stats.cache_path  # type: ignore[attr-defined]


@entry
def write(data: Sorted, keys: Keys) -> None:
    """Fill the outcomes, and the keys that are to be sorted."""
    for row in range(len(data.rows)):
        x = data.rows[row]
        low, high = extremes(x)
        if math.isnan(low) or math.isnan(high):
            data.outcomes[row] = NON_FINITE
        elif low < -LARGEST or high > LARGEST or 0 < high - low < NARROWEST or len(x) == 1:
            data.outcomes[row] = DECLINED
        elif low == high:
            data.outcomes[row] = CONSTANT
        else:
            data.outcomes[row] = DONE
            write_keys(x, low, high, keys[row])


@entry
def sort(data: Sorted, keys: Keys) -> int:
    """Fill the values and their order from sorted keys. Returns how many are left UNSORTED."""
    left = 0
    for row in range(len(data.rows)):
        if data.outcomes[row] == DONE:
            read_keys(keys[row], data.order[row])
            if not finish_order(data.rows[row], data.values[row], data.order[row]):
                data.outcomes[row] = UNSORTED
                left += 1
    return left


@entry
def moments(
    data: Sorted,
    n: int,
    first_draws: int,
    unsplit: bool,
    tables: Tables,
    work: Scratch,
    results: Floats,
) -> None:
    """MOMENTS. `early` and `late` are as `transient.is_far` takes them."""
    m = len(work.means)
    for row in range(len(data.rows)):
        x, values, result = data.rows[row], data.values[row], results[row]
        if data.outcomes[row] == CONSTANT:
            result[MEAN] = result[MEDIAN] = result[Q5] = result[Q95] = x[0]
            result[SD] = result[MAD] = 0.0
        if data.outcomes[row] != DONE:
            continue
        spread, middle = values[-1] - values[0], median(values)
        result[MEDIAN], result[MAD] = middle, median_distance(values, middle)
        result[Q5], result[Q95] = quantile(values, 0.05), quantile(values, 0.95)
        unsplit_draws, rest = x[m * n :], work.scores[: len(x) - m * n]
        for i in range(len(rest)):
            rest[i] = (unsplit_draws[i] - middle) * (1 / spread)
        gamma0, between = variance_parts(x, n, middle, 1 / spread, work) if n else (0.0, 0.0)
        mean, squares = pooled(work.means, work.squares, n, rest)
        sd = math.sqrt(squares / (len(x) - 1))
        result[MEAN], result[SD] = middle + spread * mean, spread * sd
        if not n:
            continue
        result[STILL] = has_still_chain(x, m // 2, 2 * n)
        result[EARLY], result[LATE] = start_ratios(n, rest, first_draws, work)
        if unsplit:
            result[UNSPLIT] = unsplit_reduction(n, rest, work)
        ess_mean = ess_sd = 0.0
        if gamma0 + between >= LEAST_RELATIVE_VARIANCE * sd * sd:
            result[RHAT_BASIC] = scale_reduction(gamma0, between, n)
            ess_mean = effective_size(gamma0, between, n, tables, work)
            ess_sd, error = _error_of_sd(n, mean, rest, tables, work)
            result[ESS_BASIC], result[MCSE_MEAN] = ess_mean, result[SD] / math.sqrt(ess_mean)
            result[ESS_SD], result[MCSE_SD] = ess_sd, spread * error
        if not (ess_mean > 0 and ess_sd > 0):
            data.outcomes[row] = DECLINED


@inlined
def _error_of_sd(
    n: int, mean: float, rest: Floats, tables: Tables, work: Scratch
) -> tuple[float, float]:
    """Its ESS (0 to decline) and its MCSE, for the series that `variance_parts` last saw."""
    gamma0, between = square_parts(n, mean, work)
    for i in range(len(rest)):
        rest[i] = (rest[i] - mean) ** 2
    second_moment, squares = pooled(work.means, work.squares, n, rest)
    if gamma0 + between < LEAST_RELATIVE_VARIANCE * second_moment * second_moment:
        return 0.0, math.nan
    ess = effective_size(gamma0, between, n, tables, work)
    return ess, math.sqrt(squares / (len(work.means) * n + len(rest)) / (4 * second_moment * ess))


@entry
def indicators(
    data: Sorted,
    n: int,
    levels: Floats,
    of_median: bool,
    tables: Tables,
    work: Scratch,
    results: Floats,
) -> None:
    """The ESS and then the within-chain ESS at each level. The median's ESS only `of_median`."""
    for row in range(len(data.rows)):
        x, values = data.rows[row], data.values[row]
        for i in range(len(levels)):
            if data.outcomes[row] == DONE:
                limit, wanted = quantile(values, levels[i]), of_median or levels[i] != 0.5
                above = median(values) <= limit
                size, own_size = indicator_sizes(x, n, limit, above, wanted, tables, work)
                results[row, 0, i], results[row, 1, i] = size, own_size
                if size == 0 or own_size == 0:
                    data.outcomes[row] = DECLINED


@entry
def ranks(data: Sorted, n: int, tables: Tables, work: Scratch, results: Floats) -> None:
    """Folded R-hat, bulk R-hat and bulk ESS."""
    for row in range(len(data.rows)):
        if data.outcomes[row] != DONE:
            continue
        fold(data.values[row], data.order[row], work)
        gamma0 = between = 0.0
        for kind in range(2):
            values = data.values[row] if kind else work.distances
            order = data.order[row] if kind else work.distance_order
            values, order = without_middles(values, order, len(work.means) * n, work)
            normal_scores(values, order, tables.scores, work.places, work.scores)
            gamma0, between = variance_parts(work.scores, n, 0.0, 1.0, work)
            results[row, kind] = scale_reduction(gamma0, between, n)
        results[row, 2] = effective_size(gamma0, between, n, tables, work)
        if not results[row, 2] > 0:
            data.outcomes[row] = DECLINED


@entry
def peaks(data: Sorted, m: int, n: int, work: Scratch, results: Floats) -> None:
    """R-hat-inf of the first m n positions as m chains, and the level at which it is reached."""
    for row in range(len(data.rows)):
        if data.outcomes[row] == DONE:
            values, order = without_middles(data.values[row], data.order[row], m * n, work)
            results[row, 0], results[row, 1] = local_rhat_peak(values, order, m, work)


@entry
def cosines(data: Sorted, series: Series, work: Scratch, found: Floats, variance: Floats) -> None:
    """For the mixing test: what `mixing.judge` takes."""
    size, sums = data.rows.shape[1], work.lanes
    for row in range(len(data.rows)):
        if data.outcomes[row] != DONE:
            continue
        table_places(data.values[row], work.places)
        add_series(data.order[row], work.places, series, sums)
        expand(sums, series.cosines, work.gamma, found[:, :, :, row])
        for kind in range(4):
            total = 0.0
            for batch in range(len(sums) // 4 - 1):
                total += sums[4 * batch + kind]
            variance[kind, row] = sums[kind - 4] / size - (total / size) ** 2


@entry
def scores(data: Sorted, table: Floats, work: Scratch, bulk: Floats, folded: Floats) -> None:
    """The normal scores of all draws, and of their distances from the median."""
    for row in range(len(data.rows)):
        if data.outcomes[row] == DONE:
            values, order = data.values[row], data.order[row]
            normal_scores(values, order, table, work.places, bulk[row])
            fold(values, order, work)
            normal_scores(work.distances, work.distance_order, table, work.places, folded[row])


@entry
def tail_shapes(data: Sorted, lengths: Ints, work: Scratch, results: Floats) -> None:
    """Pareto k, from tails of these lengths. It stays NaN for a length of 0."""
    for row in range(len(data.rows)):
        count, values = lengths[row], data.values[row]
        if data.outcomes[row] != DONE or not count:
            continue
        upper, lower = work.distances[:count], work.scores[:count]
        for i in range(count):
            upper[i] = values[i - count] - values[-count - 1]
            lower[i] = values[count] - values[count - 1 - i]
        high, low = tail_shape(upper), tail_shape(lower)
        results[row] = high if high > low else low
        if math.isnan(high) or math.isnan(low):
            data.outcomes[row] = DECLINED

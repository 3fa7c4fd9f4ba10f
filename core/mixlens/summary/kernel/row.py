"""The statistics of one parameter that varies, from its draws, their sorted values and their order.

Each part fills its places in a row of RESULTS. False leaves the parameter to the plain path.
"""

import math

from mixlens.arrays import Floats
from mixlens.compiling.jit import inlined, part
from mixlens.summary.kernel.ess import effective_size, indicator_sizes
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
from mixlens.summary.kernel.peak import local_rhat_peak
from mixlens.summary.kernel.ranks import (
    add_series,
    expand,
    find_batches,
    normal_scores,
)
from mixlens.summary.kernel.workspace import Plan, Positions, Scratch, Series, Tables

LEAST_RELATIVE_VARIANCE = 1e-8

RESULTS = (
    *("mean", "median", "q5", "q95", "sd", "mad", "still", "early", "late"),
    *("rhat_basic", "ess_basic", "ess_sd", "mcse_mean", "mcse_sd", "rhat_basic_unsplit"),
    *("rhat_folded", "rhat_bulk", "ess_bulk", "rhat_inf", "rhat_inf_at"),
)
MEAN, MEDIAN, Q5, Q95, SD, MAD, STILL, EARLY, LATE = range(9)
RHAT_BASIC, ESS_BASIC, ESS_SD, MCSE_MEAN, MCSE_SD, UNSPLIT = range(9, 15)
RHAT_FOLDED, RHAT_BULK, ESS_BULK, RHAT_INF, RHAT_INF_AT = range(15, 20)


@part
def moments(
    x: Floats, values: Floats, plan: Plan, tables: Tables, work: Scratch, result: Floats
) -> bool:
    """The estimates and their errors. `early` and `late` are as `transient.is_far` takes them."""
    m, n = len(work.means), plan.n
    spread, middle = values[-1] - values[0], median(values)
    result[MEDIAN], result[MAD] = middle, median_distance(values, middle)
    result[Q5], result[Q95] = quantile(values, 0.05), quantile(values, 0.95)
    left_out, rest = x[m * n :], work.scores[: len(x) - m * n]
    for i in range(len(rest)):
        rest[i] = (left_out[i] - middle) * (1 / spread)
    gamma0, between = variance_parts(x, n, middle, 1 / spread, work) if n else (0.0, 0.0)
    mean, squares = pooled(work.means, work.squares, n, rest)
    sd = math.sqrt(squares / (len(x) - 1))
    result[MEAN], result[SD] = middle + spread * mean, spread * sd
    if not n:
        return True
    if gamma0 + between < LEAST_RELATIVE_VARIANCE * sd * sd:
        return False
    result[STILL] = has_still_chain(x, m // 2, 2 * n)
    result[EARLY], result[LATE] = start_ratios(n, rest, plan.first_draws, work)
    if plan.extra:
        result[UNSPLIT] = unsplit_reduction(n, rest, work)
    result[RHAT_BASIC] = scale_reduction(gamma0, between, n)
    ess_mean = effective_size(gamma0, between, n, tables, work)
    ess_sd, error = _error_of_sd(n, mean, rest, tables, work)
    result[ESS_BASIC], result[MCSE_MEAN] = ess_mean, result[SD] / math.sqrt(ess_mean)
    result[ESS_SD], result[MCSE_SD] = ess_sd, spread * error
    return ess_mean > 0 and ess_sd > 0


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


@part
def indicators(
    x: Floats, values: Floats, plan: Plan, tables: Tables, work: Scratch, sizes: Floats
) -> bool:
    """The ESS and then the within-chain ESS at each level. The median's ESS is an extra."""
    for i, level in enumerate(plan.levels):
        limit, wanted = quantile(values, level), plan.extra or level != 0.5
        above = median(values) <= limit
        sizes[0, i], sizes[1, i] = indicator_sizes(x, plan.n, limit, above, wanted, tables, work)
        if sizes[0, i] == 0 or sizes[1, i] == 0:
            return False
    return True


@part
def ranks(
    values: Floats, order: Positions, n: int, tables: Tables, work: Scratch, result: Floats
) -> bool:
    """Folded R-hat, bulk R-hat and bulk ESS."""
    fold(values, order, work.distances, work.distance_order)
    gamma0 = between = 0.0
    for column in range(RHAT_FOLDED, RHAT_BULK + 1):
        rising = values if column == RHAT_BULK else work.distances
        positions = order if column == RHAT_BULK else work.distance_order
        rising, positions = without_middles(rising, positions, len(work.means) * n, work)
        normal_scores(rising, positions, tables.scores, work.scores)
        gamma0, between = variance_parts(work.scores, n, 0.0, 1.0, work)
        result[column] = scale_reduction(gamma0, between, n)
    result[ESS_BULK] = effective_size(gamma0, between, n, tables, work)
    return result[ESS_BULK] > 0


@part
def peak(values: Floats, order: Positions, m: int, n: int, work: Scratch) -> tuple[float, float]:
    """R-hat-inf of the first m n positions as m chains, and the level at which it is reached."""
    values, order = without_middles(values, order, m * n, work)
    return local_rhat_peak(values, order, m, work)


@part
def cosines(
    values: Floats, order: Positions, series: Series, work: Scratch, found: Floats, variance: Floats
) -> None:
    """What `mixing.judge` takes."""
    sums = work.lanes
    find_batches(order, found.shape[1], len(series.cosines), work.distance_order)
    add_series(values, work.distance_order, series.values, sums)
    expand(sums, series.cosines, work.gamma, found)
    for kind in range(4):
        total = 0.0
        for batch in range(len(sums) // 4 - 1):
            total += sums[4 * batch + kind]
        variance[kind] = sums[kind - 4] / len(values) - (total / len(values)) ** 2

"""One parameter's row of the table, from its draws."""

import math

from mixlens.arrays import Floats, Ints
from mixlens.summary.kernel.ess import effective_size, indicator_sizes
from mixlens.summary.kernel.jit import entry, inlined
from mixlens.summary.kernel.moments import (
    centre,
    rescale,
    scale_reduction,
    sum_of_squares,
    variance_parts,
)
from mixlens.summary.kernel.order import drop_middles, fold, median, quantile
from mixlens.summary.kernel.ranks import chains_of, local_rhat_peak, normal_scores
from mixlens.summary.kernel.sort import extremes, finish_order, rough_order
from mixlens.summary.kernel.workspace import Scratch, Tables
from mixlens.summary.plain import COLUMNS, MAD_TO_SD

MEAN, MEDIAN, SD, MAD, Q5, Q95 = map(COLUMNS.index, ("mean", "median", "sd", "mad", "q5", "q95"))
MCSE_MEAN, MCSE_SD = map(COLUMNS.index, ("mcse_mean", "mcse_sd"))
ESS_BULK, ESS_TAIL, ESS_WITHIN = map(COLUMNS.index, ("ess_bulk", "ess_tail", "ess_within"))
RHAT, RHAT_INF, RHAT_INF_AT = map(COLUMNS.index, ("rhat", "rhat_inf", "rhat_inf_at"))
NON_FINITE, CONSTANT, STUCK = map(COLUMNS.index, ("non_finite", "constant", "stuck"))

# How a row came out.
DONE = 0
STILL_CHAIN = 1
"""Done but for `stuck`: some chain does not move."""
UNSORTED = 2
"""Too many distinct draws are too close together for the kernel's own sort."""
DECLINED = 3
"""Left to the definitions: an infinity, the ends of the float range, or a case rounding decides."""

LARGEST, NARROWEST = 1e290, 1e-290
LEAST_RELATIVE_VARIANCE = 1e-8


@entry
def measure_rows(
    rows: Floats,
    ordered: bool,
    n: int,
    tables: Tables,
    work: Scratch,
    results: Floats,
    outcomes: Ints,
) -> None:
    """Fill `results`, which start as NaN, and say how each came out. With n = 0, estimates only.

    `ordered` says that there is one row, and that `work.keys` holds its order already.
    """
    for row in range(len(rows)):
        x, result = rows[row], results[row]
        result[NON_FINITE] = result[CONSTANT] = result[STUCK] = 0.0
        low, high = extremes(x)
        outcomes[row] = DONE
        if math.isnan(low) or math.isnan(high):
            result[NON_FINITE] = 1.0
        elif low < -LARGEST or high > LARGEST or 0 < high - low < NARROWEST or len(x) == 1:
            outcomes[row] = DECLINED
        elif low == high:
            result[MEAN] = result[MEDIAN] = result[Q5] = result[Q95] = low
            result[SD] = result[MAD] = 0.0
            result[CONSTANT] = 1.0
        elif not _sort(x, low, high, ordered, work):
            outcomes[row] = UNSORTED
        elif not _measure(x, n, tables, work, result):
            outcomes[row] = DECLINED
        elif n and _has_still_chain(x, 2 * n, len(work.means) // 2):
            outcomes[row] = STILL_CHAIN


@inlined
def _sort(x: Floats, low: float, high: float, ordered: bool, work: Scratch) -> bool:
    if not ordered:
        rough_order(x, low, high, work)
    return finish_order(x, work.keys, work.values, work.order)


@inlined
def _measure(x: Floats, n: int, tables: Tables, work: Scratch, result: Floats) -> bool:
    """The statistics of finite draws that vary. False to decline."""
    values, series = work.values, work.distances
    spread = values[-1] - values[0]
    result[MEDIAN] = median(values)
    result[Q5], result[Q95] = quantile(values, 0.05), quantile(values, 0.95)
    if n and not _tail_sizes(x, n, tables, work, result):
        return False
    fold(values, work.order, result[MEDIAN], work.distances, work.distance_order)
    result[MAD] = MAD_TO_SD * median(work.distances)
    if n and not _rank_diagnostics(n, tables, work, result):
        return False
    rescale(x, result[MEDIAN], 1.0, series)
    result[MEAN] = result[MEDIAN] + centre(series)
    rescale(series, 0.0, 1 / spread, values)
    result[SD] = spread * math.sqrt(sum_of_squares(values) / (len(x) - 1))
    return not n or _standard_errors(values, spread, n, tables, work, result)


@inlined
def _tail_sizes(x: Floats, n: int, tables: Tables, work: Scratch, result: Floats) -> bool:
    """`ess_tail` and `ess_within`. Each is a minimum that leaves a constant indicator out."""
    tail = within = math.nan
    for prob in (0.05, 0.5, 0.95):
        limit = quantile(work.values, prob)
        above = result[MEDIAN] <= limit
        size, own_size = indicator_sizes(x, n, limit, above, prob != 0.5, tables, work)
        tail = size if math.isnan(tail) or size < tail else tail
        within = own_size if math.isnan(within) or own_size < within else within
    result[ESS_TAIL], result[ESS_WITHIN] = tail, within
    return tail != 0 and within != 0


@inlined
def _rank_diagnostics(n: int, tables: Tables, work: Scratch, result: Floats) -> bool:
    """`rhat`, `rhat_inf` and `ess_bulk`, from the sorted draws and distances, which it uses up."""
    size = len(work.means) * n
    drop_middles(work.values, work.order, size)
    drop_middles(work.distances, work.distance_order, size)
    values, distances, scores = work.values[:size], work.distances[:size], work.scores
    if values[0] == values[-1]:
        return False
    normal_scores(distances, work.distance_order, tables.scores, scores)
    gamma0, between = variance_parts(scores, n, work.deviations, work.means)
    folded = scale_reduction(gamma0, between, n)
    chains = work.distance_order
    chains_of(work.order[:size], n, chains)
    result[RHAT_INF], result[RHAT_INF_AT] = local_rhat_peak(values, chains, work.counts)
    normal_scores(values, work.order, tables.scores, scores)
    gamma0, between = variance_parts(scores, n, work.deviations, work.means)
    bulk = scale_reduction(gamma0, between, n)
    result[RHAT] = folded if folded > bulk else bulk
    result[ESS_BULK] = effective_size(gamma0, between, n, tables, work)
    return result[ESS_BULK] > 0


@inlined
def _standard_errors(
    unit: Floats, scale: float, n: int, tables: Tables, work: Scratch, result: Floats
) -> bool:
    """`mcse_mean` and `mcse_sd`, from centred draws divided by `scale`, which it uses up."""
    gamma0, between = variance_parts(unit, n, work.deviations, work.means)
    ess_mean = effective_size(gamma0, between, n, tables, work)
    for i in range(len(unit)):
        unit[i] *= unit[i]
    second_moment = centre(unit)
    gamma0, between = variance_parts(unit, n, work.deviations, work.means)
    if gamma0 + between < LEAST_RELATIVE_VARIANCE * second_moment * second_moment:
        return False
    ess_sd = effective_size(gamma0, between, n, tables, work)
    result[MCSE_MEAN] = result[SD] / math.sqrt(ess_mean)
    variance_of_squares = sum_of_squares(unit) / len(unit)
    result[MCSE_SD] = scale * math.sqrt(variance_of_squares / (4 * second_moment * ess_sd))
    return ess_mean > 0 and ess_sd > 0


@inlined
def _has_still_chain(x: Floats, length: int, chains: int) -> bool:
    for chain in range(chains):
        same = 1
        while same < length and x[chain * length + same] == x[chain * length]:
            same += 1
        if same == length:
            return True
    return False

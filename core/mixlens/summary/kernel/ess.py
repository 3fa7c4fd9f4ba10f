"""Effective sample sizes, from only as many lags as Geyer's rule reads.

A size of 0 means that rounding would decide where the sum stops, so the definition has to say.
"""

import math

from mixlens.arrays import Floats
from mixlens.compiling.jit import exact, inlined, part
from mixlens.summary.kernel.autocovariance import bit_lags, eight_lags, pack
from mixlens.summary.kernel.fourier import many_lags
from mixlens.summary.kernel.moments import variance, variance_parts
from mixlens.summary.kernel.workspace import LAGS_AT_ONCE, Scratch, Tables

# About as many lags as cost one FFT, directly and from bits.
DIRECT_LAGS = 96
BIT_LAGS = 1536

DECAYS = 8
"""Geyer's sum seldom goes on for more than so many times the lag at which rho falls to 1/e."""

TOO_CLOSE_TO_ZERO = 1e-12


@exact
def autocorrelation_time(gamma: Floats, n: int, within: float, total: float) -> float:
    """Geyer's sum over the lags given. NaN if it needs more; infinite if too close to call."""
    inverse = 1 / total
    tau, smallest = -1.0, math.inf
    for k in range(len(gamma) // 2):
        even = 1 - (within - gamma[2 * k]) * inverse if k else 1.0
        pair = even + 1 - (within - gamma[2 * k + 1]) * inverse
        if abs(pair) < TOO_CLOSE_TO_ZERO:
            return math.inf
        if pair < 0 or 2 * k >= n - 5:
            return tau + even if even > 0 or pair > 0 else tau
        smallest = pair if pair < smallest else smallest
        tau += 2 * smallest
    return math.nan


@exact
def _size(count: int, tau: float, least_tau: float) -> float:
    return count / (least_tau if tau < least_tau else tau)


@exact
def _next_stop(known: int, n: int) -> int:
    """Lags come in growing batches, so that summing again from the start stays cheap."""
    stop = known + LAGS_AT_ONCE * (1 + known // 64)
    return stop if stop < n else n


@exact
def _likely_lags(known: int, rho: float, n: int) -> int:
    """Enough if the decay goes on as it began, and far cheaper than every lag of a long chain."""
    reach = DECAYS * known / -math.log(rho) if 0 < rho < 1 else math.inf if rho >= 1 else 0.0
    return int(min(max(reach, 4 * known), n))


@inlined
def _fill_by_fft(n: int, wanted: int, tables: Tables, work: Scratch) -> int:
    return many_lags(
        work.deviations,
        n,
        wanted,
        tables.twiddles,
        tables.bit_reversed,
        work.signal,
        work.power,
        work.gamma,
    )


@part
def effective_size(gamma0: float, between: float, n: int, tables: Tables, work: Scratch) -> float:
    """ESS of the series that `variance_parts` last saw, given what it returned."""
    gamma, count = work.gamma, len(work.means) * n
    within, total = gamma0 * n / (n - 1), gamma0 + between
    known, tau = 0, math.nan
    while math.isnan(tau) and known < n:
        # Go to the FFT at once if the decay so far would not end within the direct lags.
        rho = 1 - (within - gamma[known - 1]) / total if known else 0.0
        slow = known >= DIRECT_LAGS or rho > math.exp(-4 * known / DIRECT_LAGS)
        if slow and n > DIRECT_LAGS:
            known = _fill_by_fft(n, _likely_lags(known, rho, n), tables, work)
        else:
            stop = _next_stop(known, n)
            for first in range(known, stop, LAGS_AT_ONCE):
                eight_lags(work.deviations, n, first, gamma)
            known = stop
        tau = autocorrelation_time(gamma[:known], n, within, total)
    return _size(count, tau, 1 / math.log10(count))


@inlined
def indicator_sizes(
    x: Floats, n: int, limit: float, above: bool, pooled: bool, tables: Tables, work: Scratch
) -> tuple[float, float]:
    """The ESS (if `pooled`) and the within-chain ESS of x <= limit; NaN where it is constant.

    The event and its opposite have the same ESS. `above` names the rarer, which loses fewer digits.
    """
    gamma, means, counts = work.gamma, work.means, work.counts
    m = len(counts)
    pack(x, n, limit, above, work.bits, counts)
    gamma0 = 0.0
    for chain in range(m):
        means[chain] = counts[chain] / n
        gamma0 += counts[chain] * (n - counts[chain]) / (m * n * n)
    within, total = gamma0 * n / (n - 1), gamma0 + variance(means)
    tau = own_tau = math.nan
    known = ends = 0
    while known < n and (
        (pooled and total > 0 and math.isnan(tau)) or (gamma0 > 0 and math.isnan(own_tau))
    ):
        if known >= BIT_LAGS:
            for i in range(m * n):
                work.distances[i] = x[i] > limit
            variance_parts(work.distances, n, 0.0, 1.0, work)
            known = _fill_by_fft(n, n, tables, work)
        else:
            stop = _next_stop(known, n)
            ends = bit_lags(work.bits, counts, n, known, stop, ends, gamma)
            known = stop
        if pooled and math.isnan(tau):
            tau = autocorrelation_time(gamma[:known], n, within, total)
        if gamma0 > 0 and math.isnan(own_tau):
            own_tau = autocorrelation_time(gamma[:known], n, gamma0, gamma0)
    return _size(m * n, tau, 1 / math.log10(m * n)), _size(m * n, own_tau, 1.0)

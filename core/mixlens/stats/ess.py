"""Effective sample size, by Geyer's initial monotone sequence over several chains."""

import math

import numpy as np

from mixlens.arrays import Draws, Floats
from mixlens.errors import InputError
from mixlens.stats.guards import check_probability, is_degenerate, undefined_if_degenerate
from mixlens.stats.transforms import (
    below_quantile,
    chain_deviations,
    normal_scores,
    split_chains,
    standardize,
)

SHORTEST_CHAIN = 6
"""Geyer's rule reads no pair of lags from fewer draws than this."""


def autocovariance(x: Draws) -> Floats:
    """Each chain's autocovariance at every lag, about its own mean and with divisor n."""
    draws = x.shape[1]
    padded = 1 << (2 * draws - 1).bit_length()
    spectrum = np.fft.rfft(chain_deviations(x), padded)
    return np.fft.irfft(spectrum.real**2 + spectrum.imag**2, padded)[:, :draws] / draws


def autocorrelation_time(rho: Floats) -> float:
    """Sum autocorrelations in pairs, made monotone, up to the first pair that is not positive."""
    draws = len(rho)
    pairs = rho[0 : draws - 1 : 2] + rho[1:draws:2]
    stop = int(np.argmax((pairs <= 0) | (2 * np.arange(len(pairs)) >= draws - 5)))
    last = rho[2 * stop] if rho[2 * stop] > 0 or pairs[stop] >= 0 else 0.0
    return float(-1 + 2 * np.minimum.accumulate(pairs[:stop]).sum() + last)


def effective_size(x: Draws) -> float:
    """ESS of the chains as given. Disagreement between chains lowers it; it can exceed x.size."""
    chains, draws = x.shape
    if draws < SHORTEST_CHAIN or is_degenerate(x):
        return math.nan
    x, _ = standardize(x)
    gamma = autocovariance(x).mean(axis=0)
    within = gamma[0] * draws / (draws - 1)
    total = gamma[0] + (x.mean(axis=1).var(ddof=1) if chains > 1 else 0.0)
    rho = 1 - (within - gamma) / total
    rho[0] = 1
    return x.size / max(autocorrelation_time(rho), 1 / math.log10(x.size))


def within_chain_size(x: Draws) -> float:
    """ESS from autocorrelation alone, at most x.size; NaN if no chain moves.

    Bands and tests of the differences between chains use this one. The ordinary ESS collapses when
    chains disagree, which would widen a band just where it has to be crossed.
    """
    if x.shape[1] < SHORTEST_CHAIN or is_degenerate(x):
        return math.nan
    gamma = autocovariance(standardize(x)[0]).mean(axis=0)
    return x.size / max(autocorrelation_time(gamma / gamma[0]), 1.0) if gamma[0] else math.nan


@undefined_if_degenerate
def ess_bulk(x: Draws) -> float:
    """Effective sample size for the centre of the distribution; defined even with no mean."""
    return effective_size(normal_scores(split_chains(x)))


@undefined_if_degenerate
def ess_mean(x: Draws) -> float:
    """Effective sample size for the mean."""
    return effective_size(split_chains(x))


@undefined_if_degenerate
def ess_sd(x: Draws) -> float:
    """Effective sample size for the standard deviation."""
    return effective_size(split_chains(standardize(x)[0] ** 2))


@undefined_if_degenerate
def ess_quantile(x: Draws, prob: float) -> float:
    """Effective sample size for one quantile."""
    check_probability("prob", prob)
    return effective_size(split_chains(below_quantile(x, prob)))


@undefined_if_degenerate
def ess_tail(x: Draws) -> float:
    """The smaller ESS of the 5% and 95% quantiles. A constant indicator is left out."""
    return np.fmin(ess_quantile(x, 0.05), ess_quantile(x, 0.95))


@undefined_if_degenerate
def ess_local(x: Draws, lower: float, upper: float) -> float:
    """Effective sample size for the probability between two quantile levels."""
    if not 0 <= lower < upper <= 1:
        raise InputError(f"Need 0 <= lower < upper <= 1, not {lower} and {upper}.")
    inside = below_quantile(x, upper) - (below_quantile(x, lower) if lower > 0 else 0)
    return effective_size(split_chains(inside))


@undefined_if_degenerate
def ess_within(x: Draws) -> float:
    """The least within-chain ESS of lying below the 5%, 50% and 95% quantiles."""
    sizes = [within_chain_size(split_chains(below_quantile(x, p))) for p in (0.05, 0.5, 0.95)]
    return np.fmin.reduce(sizes)

"""The mixing test: whether chains differ by more than their own slow movement explains.

Four series are made of the pooled ranks, and each chain's are expanded in cosines. If the chains
agree, the low coefficients are near enough independent normals of one variance. So the first two,
a chain's level and its trend, can be held against the next few in F tests.

This is an extension of mixlens, not one of the published rules.
"""

import functools
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc, ndtri

from mixlens.arrays import Block, Draws, Floats, Ints
from mixlens.stats.guards import FEWEST_DRAWS, undefined_if_degenerate
from mixlens.stats.transforms import POOLED, at_ranks, average_ranks

TAIL = 0.12
BATCHES = 40
"""Each chain is summed into so many batches first, which leaves the low cosines as they are."""
PILOT = 12
FEWEST_COSINES = 6
MOST_COSINES = 24
FLAT_SHARE = 0.08
"""A chain's spectrum is taken to be flat over this share of its effective draws."""
PEAKED = 2.0
"""Standard errors by which the lowest cosines must exceed the rest to be taken alone."""
LEAST_NOISE = 1e-14
"""As a share of the variance. Rounding would otherwise decide for chains that never drift."""


class Mixing(NamedTuple):
    """For each parameter."""

    p: Floats
    effect: Floats
    """The spread of the chains' levels, or the size of their trends, in the test that gave `p`.
    Its unit is the standard deviation of that series."""


@undefined_if_degenerate
def mixing_pvalue(x: Draws) -> float:
    """The chance of so large a difference in location, width, tails or trend if the chains agree.

    It holds for autocorrelated chains, at any ESS. A large value proves nothing.
    """
    return mixing_test(x[None]).p[0]


def mixing_test(block: Block) -> Mixing:
    """The test for each of several parameters, whose draws are finite."""
    return mixing_of_ranks(np.array([average_ranks(x) for x in block]))


def mixing_of_ranks(ranks: Block) -> Mixing:
    """The same, from each draw's pooled rank."""
    count, _, draws = ranks.shape
    if draws < FEWEST_DRAWS:
        return Mixing(*np.full((2, count), np.nan))
    series = at_ranks(rank_series, ranks)
    sums = np.add.reduceat(series, batch_starts(draws), axis=-1)
    # A small product for each parameter: none depends on its neighbours, and BLAS starts no thread.
    coefficients = (sums @ cosine_weights(draws)).transpose(3, 2, 0, 1).copy()
    return judge(coefficients, series.var(axis=POOLED), draws)


def rank_series(ranks: Floats, size: int) -> Floats:
    """Shift, width, low and high, along a new first axis, at these ranks among `size` draws."""
    u = (ranks - 0.5) / size
    folded = np.maximum(np.abs(2 * ranks - 1 - size), 0.5) / size
    return np.array([ndtri(u), ndtri(folded), *np.maximum(1 - np.array([u, 1 - u]) / TAIL, 0)])


def batch_starts(draws: int) -> Ints:
    count = min(draws, BATCHES)
    return np.arange(count) * draws // count


@np.errstate(divide="ignore", invalid="ignore")
def judge(coefficients: Floats, variance: Floats, draws: int) -> Mixing:
    """The test, from (cosine, chain, series, parameter), which it uses up, and each variance."""
    chains = coefficients.shape[1]
    variance = np.where(variance > 1e-20, variance, np.nan)
    between_levels = coefficients[0].var(axis=0)
    power = np.square(coefficients[1:], out=coefficients[1:])
    mean_power = power.sum(axis=1) / chains
    noise, freedom, evenness = _noise(power[1:], mean_power[1:], variance, draws)
    for_level, for_trend = _steepness(between_levels, mean_power, variance, draws)
    trend = mean_power[0]
    if chains == 1:
        squares, rows, spent, allowance = trend, [0, 1, 2, 3], np.ones_like(trend), for_trend
    else:
        rows = [0, 1, 2, 3, 0]
        squares = np.vstack([between_levels * chains / (chains - 1), trend[0]])
        spent = np.vstack([(chains - 1) ** 2 / ((chains - 2) / evenness + 1), chains * evenness[0]])
        allowance = np.vstack([for_level, for_trend[0]])
    ratio = squares / (noise[rows] * allowance)
    # At a ratio of 1, p is over 0.3 for any freedom. So many tests make 1 of that.
    p, large = np.where(np.isnan(ratio), np.nan, 1.0), ratio > 1
    p[large] = fdtrc(spent[large], freedom[rows][large], ratio[large])
    least = np.fmin(p, 2).argmin(axis=0), np.arange(p.shape[1])
    effect = np.sqrt(squares / variance[rows] / draws)
    return Mixing(np.minimum(len(rows) * p[least], 1), effect[least])


@functools.lru_cache(maxsize=8)
def cosine_weights(draws: int) -> Floats:
    """(batch, k): the weights that give a chain's k-th coefficient from its batches' sums."""
    edges = np.append(batch_starts(draws), draws)
    sizes, middles = np.diff(edges), (edges[:-1] + edges[1:]) / (2 * draws)
    waves = np.cos(np.pi * middles[:, None] * np.arange(min(MOST_COSINES + 2, len(sizes))))
    waves[:, 1:] -= sizes @ waves[:, 1:] / draws
    return waves / np.sqrt(sizes @ waves**2)


def _noise(power: Floats, mean_power: Floats, variance: Floats, draws: int) -> tuple[Floats, ...]:
    """The variance of a low coefficient, its degrees of freedom, and how evenly chains share it.

    A chain that is slower than the others weighs more than its share in every sum of squares, which
    then has fewer degrees of freedom (Satterthwaite). Evenness is 1 at best, and 1/chains at worst.
    """
    available, chains = power.shape[:2]
    floor = LEAST_NOISE * variance
    spectrum = mean_power + floor
    wanted = FLAT_SHARE * draws * variance / spectrum[:PILOT].mean(axis=0)
    used = _flat_part(
        spectrum, np.fmax(wanted, FEWEST_COSINES).clip(0, available).astype(int), chains
    )
    weights = np.tri(available).T.take(used - 1, axis=1)
    by_chain = np.einsum("kcsp,ksp->csp", power, weights) / used + floor
    noise = by_chain.mean(axis=0)
    evenness = np.fmin(noise**2 * (1 + 2 / used) / (by_chain**2).mean(axis=0), 1).clip(1 / chains)
    return noise, chains * used * evenness, evenness


def _flat_part(spectrum: Floats, used: Ints, chains: int) -> Ints:
    """Fewer cosines where the lowest stand out from the rest.

    A parameter that mixes at once but leans a little on a slow one, as an effect does on its scale,
    has a narrow peak at the lowest frequencies that its ESS does not show.
    """
    total = np.array(list(accumulate(spectrum)))  # NumPy's own is slow along a first axis.
    for fewer in (PILOT, FEWEST_COSINES):
        if fewer < len(spectrum):
            whole = np.take_along_axis(total, used[None] - 1, axis=0)[0] / used
            error = np.sqrt(2 / chains * np.maximum(1 / fewer - 1 / used, 0))
            peaked = total[fewer - 1] / fewer > whole * (1 + PEAKED * error)
            used = np.where(peaked & (used > fewer), fewer, used)
    return used


def _steepness(between: Floats, power: Floats, variance: Floats, draws: int) -> tuple[Floats, ...]:
    """How much more a level and a trend vary than the fewest cosines do; 1 but for slow chains.

    With only a few effective draws in a chain, the spectrum falls from the start. It is taken to
    be that of AR(1) with the same share of its variance in those cosines. The other series are
    rougher than the first, which hides their slowness, so they count as at least as slow.
    """
    lowest = power[1 : FEWEST_COSINES + 1].sum(axis=0)
    higher = draws * variance - between - power[0] - lowest
    share = lowest / np.maximum(higher, LEAST_NOISE * variance)
    shares, *ratios = _ar1_spectra()
    return tuple(np.interp(np.fmax(share, share[0]), shares, ratio) for ratio in ratios)


@functools.cache
def _ar1_spectra() -> tuple[Floats, Floats, Floats]:
    """That share, and both ratios, for autocorrelation times of up to half of a chain."""
    times = np.geomspace(1e-3, 0.5, 60)[:, None]
    spectra = 1 / (1 + (np.pi * np.arange(FEWEST_COSINES + 2) * times / 2) ** 2)
    higher = 1 - 2 / np.pi * np.arctan(np.pi * (FEWEST_COSINES + 1.5) * times[:, 0] / 2)
    usual = spectra[:, 2:].mean(axis=1)
    return FEWEST_COSINES * usual * times[:, 0] / higher, 1 / usual, spectra[:, 1] / usual

"""The transforms that the diagnostics are composed of."""

import numpy as np
from scipy.special import ndtri

from mixlens.arrays import Draws


def split_chains(x: Draws) -> Draws:
    """Each chain as two neighbouring rows, its first and last half, less an odd middle draw."""
    chains, draws = x.shape
    half = draws // 2
    return np.stack([x[:, :half], x[:, draws - half :]], axis=1).reshape(2 * chains, half)


def average_ranks(x: Draws) -> Draws:
    """Pooled ranks from 1. Tied draws share the mean of their ranks."""
    _, group, counts = np.unique(x, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[group].reshape(x.shape)


def normal_scores(x: Draws) -> Draws:
    """Pooled ranks mapped to a standard normal, with Blom's offset."""
    return ndtri((average_ranks(x) - 3 / 8) / (x.size + 1 / 4))


def fold(x: Draws) -> Draws:
    """Distance from the median, which turns a difference of width into one of location."""
    return np.abs(x - np.median(x))


def below_quantile(x: Draws, prob: float) -> Draws:
    """1 where a draw is at or below the pooled quantile, else 0."""
    return (x <= np.quantile(x, prob)).astype(np.float64)


def standardize(x: Draws) -> tuple[Draws, float]:
    """Centred draws in (-1, 1), and the scale that they were divided by.

    Squares and fourth powers then neither overflow nor vanish. The scale is a power of two, so
    dividing by it loses nothing. Taking the first draw off before the mean keeps a large offset
    from costing digits.
    """
    shifted = x - x.flat[0]
    centred = shifted - shifted.mean()
    scale = float(np.ldexp(1.0, min(int(np.frexp(np.abs(centred).max())[1]), 1023)))
    return centred / scale, scale


def chain_deviations(x: Draws) -> Draws:
    """Each draw less its chain's mean; exactly zero throughout a constant chain."""
    shifted = x - x[:, :1]
    return shifted - shifted.mean(axis=1, keepdims=True)

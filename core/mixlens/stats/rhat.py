"""R-hat: basic, and rank-normalised with folding (Vehtari et al. 2021)."""

import math

import numpy as np

from mixlens.arrays import Draws
from mixlens.stats.guards import is_degenerate, undefined_if_degenerate
from mixlens.stats.transforms import (
    chain_deviations,
    fold,
    normal_scores,
    split_chains,
    standardize,
)


def variance_parts(x: Draws) -> tuple[float, float]:
    """The mean variance within chains, and the variance between their means."""
    within = (chain_deviations(x) ** 2).sum(axis=1).mean() / (x.shape[1] - 1)
    return float(within), float(x.mean(axis=1).var(ddof=1))


def scale_reduction(x: Draws) -> float:
    """sqrt(V / W) of the chains as given; infinite when each sits at a value of its own."""
    chains, draws = x.shape
    if chains < 2 or draws < 2 or is_degenerate(x):
        return math.nan
    within, between = variance_parts(standardize(x)[0])
    return math.sqrt((draws - 1) / draws + between / within) if within else math.inf


@undefined_if_degenerate
def rhat_basic(x: Draws, split: bool = True) -> float:
    """R-hat from means and variances alone. It misses unequal widths, and needs a variance."""
    return scale_reduction(split_chains(x) if split else x)


@undefined_if_degenerate
def rhat_bulk(x: Draws, split: bool = True) -> float:
    """R-hat of the normal scores: do the chains agree on location?"""
    return scale_reduction(normal_scores(split_chains(x) if split else x))


@undefined_if_degenerate
def rhat_folded(x: Draws, split: bool = True) -> float:
    """Bulk R-hat of the distance from the median: do the chains agree on width?"""
    return rhat_bulk(fold(x), split)


@undefined_if_degenerate
def rhat(x: Draws, split: bool = True) -> float:
    """Rank R-hat: the larger of the bulk and the folded value. A constant fold is left out."""
    return np.fmax(rhat_bulk(x, split), rhat_folded(x, split))

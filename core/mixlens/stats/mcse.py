"""Monte Carlo standard errors: how far an estimate would move in another run."""

import math

import numpy as np
from scipy.special import betaincinv

from mixlens.arrays import Draws
from mixlens.stats.ess import ess_mean, ess_quantile, ess_sd
from mixlens.stats.guards import undefined_if_degenerate
from mixlens.stats.transforms import standardize

ONE_SD_EITHER_SIDE = (0.1586553, 0.8413447)


@undefined_if_degenerate
def mcse_mean(x: Draws) -> float:
    """Monte Carlo standard error of the mean."""
    unit, scale = standardize(x)
    return scale * unit.std(ddof=1) / math.sqrt(ess_mean(x))


@undefined_if_degenerate
def mcse_sd(x: Draws) -> float:
    """Monte Carlo standard error of the standard deviation, by the delta method."""
    unit, scale = standardize(x)
    squares = unit**2
    return scale * math.sqrt(squares.var() / (4 * squares.mean() * ess_sd(x)))


@undefined_if_degenerate
def mcse_quantile(x: Draws, prob: float) -> float:
    """Monte Carlo standard error of a quantile, from order statistics: it needs no density."""
    ess = ess_quantile(x, prob)
    if math.isnan(ess):
        return math.nan
    low, high = betaincinv(ess * prob + 1, ess * (1 - prob) + 1, ONE_SD_EITHER_SIDE) * x.size
    ordered = np.sort(x, axis=None)
    return (ordered[min(math.ceil(high), x.size) - 1] - ordered[max(math.floor(low), 1) - 1]) / 2

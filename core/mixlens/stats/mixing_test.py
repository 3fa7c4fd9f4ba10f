"""The calibrated mixing test: R-hat-inf against its null distribution at the run's own ESS.

This is an extension of mixlens, not one of the published rules.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln

from mixlens.arrays import Draws, Flags, Floats
from mixlens.stats.ess import ess_within
from mixlens.stats.guards import undefined_if_degenerate
from mixlens.stats.local import rhat_inf

LEAST_ESS = 400


def mixing_pvalue(peak: ArrayLike, ess: ArrayLike, m: int, n: int) -> Floats:
    """p-values from R-hat-inf and `ess_within`, for m split chains of n draws; NaN at low ESS."""
    k = m - 1
    t = np.asarray(ess) * (np.square(peak) - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        density = np.exp(k / 2 * np.log(t / 2) - t / 2 - gammaln(k / 2))
        p = np.minimum(density * ((1 - k / t) * 2 * math.log(m * n / 4) + 4 / t), 1)
    p = np.where(t <= k + 2, 1.0, np.where(np.isinf(t), 0.0, p))
    return np.where(np.greater_equal(ess, LEAST_ESS), p, np.nan)


def mixing_limit(ess: float, m: int, n: int, alpha: float = 0.05) -> float:
    """The R-hat-inf at which the p-value falls to alpha; NaN where the test does not apply."""
    if not ess >= LEAST_ESS:
        return math.nan
    peaks = np.sqrt(1 + np.linspace(m, 3 * m + 200, 4000) / ess)
    return float(peaks[np.argmax(mixing_pvalue(peaks, ess, m, n) <= alpha)])


def holm_rejects(p: Floats, alpha: float = 0.05) -> Flags:
    """Which p-values Holm's step-down method rejects. A NaN is no test, and is not counted."""
    order = np.argsort(p)[: np.count_nonzero(~np.isnan(p))]
    rejected = np.zeros(len(p), dtype=bool)
    rejected[order] = np.logical_and.accumulate(p[order] <= alpha / np.arange(len(order), 0, -1))
    return rejected


@undefined_if_degenerate
def rhat_inf_pvalue(x: Draws) -> float:
    """The chance of so large an R-hat-inf if the chains agree. A large value proves nothing."""
    return float(mixing_pvalue(rhat_inf(x), ess_within(x), 2 * len(x), x.shape[1] // 2))

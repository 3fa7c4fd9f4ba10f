"""One parameter's row of the table, straight from the definitions."""

import math

import numpy as np

from mixlens.arrays import Draws
from mixlens.stats import ess, mcse, rhat
from mixlens.stats.local import local_rhat, rhat_inf
from mixlens.stats.pareto import pareto_khat
from mixlens.stats.transforms import fold, standardize

MAD_TO_SD = 1.4826


def estimates(x: Draws) -> list[float]:
    """The values of `columns.ESTIMATES`. A NaN or an infinity spreads to those that it touches."""
    with np.errstate(invalid="ignore"):
        unit, scale = standardize(x)
        sd = scale * unit.std(ddof=1) if x.size > 1 else math.nan
        mad = MAD_TO_SD * np.median(fold(x))
        values = (x.mean(), np.median(x), sd, mad, *np.quantile(x, [0.05, 0.95]))
    return [float(value) for value in values]


def diagnostics(x: Draws) -> list[float]:
    """The values of `columns.DIAGNOSTICS`."""
    return [
        mcse.mcse_mean(x),
        mcse.mcse_sd(x),
        ess.ess_bulk(x),
        ess.ess_tail(x),
        rhat.rhat(x),
        *local_rhat(x).peak,
        ess.ess_within(x),
    ]


def extra(x: Draws) -> list[float]:
    """The values of `columns.EXTRA`."""
    return [
        rhat_inf(x, split=False),
        rhat.rhat_basic(x),
        rhat.rhat_basic(x, split=False),
        rhat.rhat_bulk(x),
        rhat.rhat_folded(x),
        ess.ess_mean(x),
        ess.ess_sd(x),
        ess.ess_quantile(x, 0.25),
        *(mcse.mcse_quantile(x, prob) for prob in (0.05, 0.5, 0.95)),
        pareto_khat(x),
    ]

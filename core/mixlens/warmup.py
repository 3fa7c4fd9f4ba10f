"""Leftover warm-up in a whole fit: which parameters show it, and how many draws to drop."""

import math

import numpy as np

from mixlens.arrays import Flags, Floats
from mixlens.fit import Fit
from mixlens.progress import Progress, silent
from mixlens.stats.rounding import is_rounding
from mixlens.stats.transient import CLEAR, Transient, starts_far, transient

ALPHA = 0.005
"""Across the fit."""
BLOCK_VALUES = 2**20


def leftover(p: Floats) -> Flags:
    """From each parameter's `Transient.p`. Once one shows it for certain, the rest need less."""
    certain = ALPHA / len(p)
    return (p < max(certain, CLEAR)) & (p.min() < certain)


def rounded_up(draws: float) -> int:
    """To two digits, as advice is given."""
    whole = math.ceil(draws)
    step = 10 ** max(len(str(whole)) - 2, 0)
    return -(-whole // step) * step


def rounded_cut(cuts: Floats) -> int:
    """The longest of the cuts, rounded up; 0 if there is none."""
    return rounded_up(cuts.max(initial=0))


def draws_to_drop(fit: Fit, progress: Progress = silent) -> int:
    """The cut that every parameter's start calls for."""
    found = np.tile(Transient(), (len(fit), 1))
    for start, stop in fit.store.spans(max(BLOCK_VALUES // (fit.n_chains * fit.n_draws), 1)):
        block = fit.store.read(start, stop)
        for i in np.flatnonzero(starts_far(block)):
            if np.isfinite(block[i]).all() and not is_rounding(block[i]):
                found[start + i] = transient(block[i])
        progress("Looking for warm-up", stop, len(fit))
    return rounded_cut(found[leftover(found[:, 0]), 1])

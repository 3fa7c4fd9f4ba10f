"""How long a run would have to be, if its ESS grows in step with its draws."""

from collections.abc import Mapping

import numpy as np

from mixlens.arrays import Draws
from mixlens.limits import ESS_PER_CHAIN, Limits
from mixlens.stats.ess import ess_bulk, ess_tail
from mixlens.stats.rhat import rhat
from mixlens.warmup import rounded_up

MARGIN = 1.3
ROUGH_ESS = 6
"""An ESS of about this for each chain is often twice too high, as slow lags go unseen."""
CHANCE_MARGIN = 4


def ess_target(chains: int, limits: Limits) -> float:
    """The bulk ESS at which a sound run passes, whatever chance does to its R-hat."""
    target = max(limits.ess, ESS_PER_CHAIN * chains)
    if limits.rhat_is_stated:
        return max(target, CHANCE_MARGIN * chains / (limits.rhat**2 - 1))
    return target


def draws_needed(draws: Mapping[str, Draws], limits: Limits) -> int | None:
    """For each chain, to two digits; None if these parameters have enough already."""
    factors = []
    for x in draws.values():
        bulk, tail, target = ess_bulk(x), ess_tail(x), ess_target(len(x), limits)
        if bulk < limits.ess or tail < limits.ess or (bulk < target and rhat(x) > limits.rhat):
            roughness = 1 + ROUGH_ESS * len(x) / bulk
            factors.append(
                MARGIN * roughness * np.fmax(target / bulk, limits.ess / tail) * x.shape[1]
            )
    return rounded_up(max(factors)) if factors else None

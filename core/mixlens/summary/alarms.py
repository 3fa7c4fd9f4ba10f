"""The rules that a parameter can break. Each set gives a true-or-false column for each alarm."""

import math

import numpy as np
import pandas as pd

from mixlens.arrays import Flags, Floats
from mixlens.limits import ESS_PER_CHAIN, Limits
from mixlens.stats.local.pvalue import holm_rejects
from mixlens.summary.job import Columns

Alarms = dict[str, Flags]

ALPHA = 0.005
NOTE_ALPHA = 0.05
"""Across the fit: the chance of a false problem from the mixing test, and of a false note."""
STRICT_ALPHA = 0.001
FAR_TAIL = 0.92
"""p is raised to this power first. Near 1e-6, which large fits reach, it runs a few times low."""
CLEAR_EFFECT = 0.1
LEAST_EFFECT = 0.05
"""In standard deviations. The least is the Monte Carlo error of a mean at an ESS of 400."""
ESS_SLACK = 0.84
"""The bulk ESS of a run that just meets `ESS_PER_CHAIN` often comes out this much lower."""
CHANCE_RHAT = 1.05
CHANCE_RHAT_INF = 3
"""How many times its limit's excess R-hat-inf may have by chance."""
NESTED_SLACK = 1e-4
NESTED_ALPHA = 0.05


def for_long_chains(table: Columns, n_chains: int, limits: Limits, *, fair: bool) -> Alarms:
    """`fair` says that nothing is hiding behind a small R-hat, as warm-up or copies can."""
    rhat, peak, peak_limit, bulk, tail = (
        table[name] for name in ("rhat", "rhat_inf", "rhat_inf_limit", "ess_bulk", "ess_tail")
    )
    disagree, may_disagree = _disagreement(table)
    is_ample = (bulk >= max(limits.ess, ESS_SLACK * ESS_PER_CHAIN * n_chains)) & ~(
        tail < limits.ess
    )
    is_slight = (rhat < CHANCE_RHAT) & (peak**2 - 1 < CHANCE_RHAT_INF * (peak_limit**2 - 1))
    by_chance = is_ample & is_slight & ~disagree & fair
    over, peak_over = rhat > limits.rhat, peak > peak_limit
    rhat_high = over & (limits.rhat_is_stated | ~by_chance)
    return {
        "rhat_high": rhat_high,
        "rhat_inf_high": peak_over & ~by_chance,
        "chains_disagree": disagree,
        "stuck_chain": table["stuck"] > 0,
        "low_ess_bulk": bulk < limits.ess,
        "low_ess_tail": tail < limits.ess,
        "over_by_chance": (over | peak_over) & by_chance & ~rhat_high,
        "may_disagree": may_disagree & ~disagree,
    }


def _disagreement(table: Columns) -> tuple[Flags, Flags]:
    """Where the chains differ beyond chance, and where they may.

    A faint difference needs stronger evidence, and one too small to move an estimate is let be. The
    test on R-hat-inf adds the differences of shape that the mixing test has no series for.
    """
    judged = table["constant"] == 0
    p = np.where(judged, table["mixing_p"] ** FAR_TAIL, np.nan)
    effect = table["mixing_effect"]
    peak_p = np.where(judged, table["rhat_inf_p"], np.nan)
    peak_matters = table["rhat_inf"] ** 2 - 1 >= LEAST_EFFECT**2
    certain = (
        (holm_rejects(p, ALPHA) & (effect >= CLEAR_EFFECT))
        | (holm_rejects(p, STRICT_ALPHA) & (effect >= LEAST_EFFECT))
        | (holm_rejects(peak_p, STRICT_ALPHA) & peak_matters)
    )
    return certain, holm_rejects(p, NOTE_ALPHA) & (effect >= LEAST_EFFECT)


def nested_rhat(table: pd.DataFrame) -> pd.Series:
    """The larger of nested R-hat of the ranks, and of the folded ranks."""
    return np.fmax(table["nested_bulk"], table["nested_folded"])


def nested_limit(members: int, n_draws: int, limits: Limits) -> float:
    """For superchains of so many chains; NaN where nothing varies within one.

    With one draw a chain, nested R-hat squared is 1 + 1/M for superchains of M chains even after a
    perfect warm-up, so the limit allows for that (Margossian et al. 2024).
    """
    if n_draws > 1:
        return limits.rhat
    floor = limits.rhat**2 if limits.rhat_is_stated else 1 + NESTED_SLACK
    return math.sqrt(floor + 1 / members) if members > 1 else math.nan


def for_superchains(table: pd.DataFrame, limit: float, limits: Limits) -> Alarms:
    """A few superchains pass the limit by chance half the time, so an F test has to agree."""
    over = nested_rhat(table).to_numpy() > limit
    p = table["nested_p"].to_numpy()
    if limits.rhat_is_stated:
        return {"rhat_high": over | (table["rhat_nested"].to_numpy() > limit)}
    is_real = _discoveries(p, NESTED_ALPHA) | np.isnan(p)
    return {"rhat_high": over & is_real, "over_by_chance": over & ~is_real}


def _discoveries(p: Floats, alpha: float) -> Flags:
    """Benjamini and Hochberg's rule. A short warm-up is common to many parameters at once."""
    rising = np.sort(p[~np.isnan(p)])
    passing = rising[rising <= alpha * np.arange(1, len(rising) + 1) / max(len(rising), 1)]
    return p <= passing.max(initial=-1)

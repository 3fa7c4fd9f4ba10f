"""From statistics to a status for each parameter. Cheap, so limits can change without measuring."""

import math

import numpy as np
import pandas as pd

from mixlens.arrays import Ints
from mixlens.limits import Limits
from mixlens.stats.local.limits import rhat_inf_limit
from mixlens.stats.local.pvalue import peak_pvalue
from mixlens.summary import alarms, columns
from mixlens.warmup import leftover

STATUSES = ("not_mixed", "undefined", "low_ess", "ok", "constant")
"""Worst first."""

PROBLEM_STATUSES = STATUSES[:3]

MIXING_ALARMS = ("rhat_high", "rhat_inf_high", "chains_disagree", "stuck_chain")
ESS_ALARMS = ("low_ess_bulk", "low_ess_tail")
REMARKS = ("over_by_chance", "may_disagree")


def is_nested(table: pd.DataFrame) -> bool:
    """Whether the table was measured with superchains, so that nested R-hat decides."""
    return "rhat_nested" in table


def deciding_rhat(table: pd.DataFrame) -> pd.Series:
    """The R-hat that status and order rest on."""
    if "nested_bulk" in table:
        return alarms.nested_rhat(table)
    return table["rhat_nested" if is_nested(table) else "rhat"]


def deciding_limit(table: pd.DataFrame, n_chains: int, n_draws: int, limits: Limits) -> float:
    """The most that `deciding_rhat` may be."""
    if not is_nested(table):
        return limits.rhat
    return alarms.nested_limit(n_chains // table.attrs["superchains"], n_draws, limits)


def grade(measured: pd.DataFrame, n_chains: int, n_draws: int, limits: Limits) -> pd.DataFrame:
    """`measured` with its limit, p-value and status, and a true-or-false column for each alarm.

    With a column `rhat_nested`, that decides on mixing: the other rules assume long chains.
    `measured.attrs["superchains"]` then says how many superchains there are.
    """
    m, n = 2 * n_chains, max(n_draws // 2, 1)
    limit = deciding_limit(measured, n_chains, n_draws, limits)
    own = {name: column.to_numpy() for name, column in measured.items()}
    own["constant"] = np.fmax(own["constant"], own["rounding"])
    for name, value in (("rhat", limit), ("ess", limits.ess), ("rhat_inf", rhat_inf_limit(m))):
        own[f"{name}_limit"] = np.full(len(measured), value)
    own["rhat_inf_p"] = peak_pvalue(own["rhat_inf"], own["ess_within"], m, n)
    warmup_left, copied = leftover(own["warmup_p"]), own["copied"]
    if is_nested(measured):
        raised = alarms.for_superchains(measured, limit, limits)
    else:
        fair = not (warmup_left.any() or copied.any())
        raised = alarms.for_long_chains(own, n_chains, limits, fair=fair)
    # Chains that are all one have nothing to be compared with.
    judged = (own["constant"] == 0) & (copied < max(n_chains - 1, 1))
    for alarm in (*MIXING_ALARMS, *ESS_ALARMS, *REMARKS):
        own[alarm] = raised.get(alarm, False) & judged
    own["warmup_left"] = warmup_left
    holds = {
        "constant": own["constant"] > 0,
        "not_mixed": np.any([own[alarm] for alarm in MIXING_ALARMS], axis=0) | warmup_left,
        "undefined": np.isnan(deciding_rhat(measured).to_numpy())
        | math.isnan(limit)
        | (copied > 0),
        "low_ess": np.any([own[alarm] for alarm in ESS_ALARMS], axis=0),
        "ok": np.ones(len(measured), bool),
    }
    status = pd.Index(list(holds)).take(np.argmax(list(holds.values()), axis=0))
    table = pd.DataFrame(own | {"status": status.array}, measured.index)
    table.attrs = dict(measured.attrs)
    return table


def public_columns(graded: pd.DataFrame) -> pd.DataFrame:
    """The documented columns, without the working ones."""
    extra = [*columns.EXTRA] if columns.EXTRA[0] in graded else []
    nested = ["rhat_nested"] if is_nested(graded) else []
    return graded[[*columns.SUMMARY, *extra, *nested, *["mixing_p"] * bool(extra)]]


def worst_first(table: pd.DataFrame) -> Ints:
    """Row positions by status, and within a status by falling R-hat."""
    severity = pd.Categorical(table["status"], categories=STATUSES).codes
    return np.lexsort((-deciding_rhat(table).fillna(-np.inf).to_numpy(), severity))

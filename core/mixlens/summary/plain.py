"""The plain path: the formulas of `stats`, over a block in NumPy, with the work that they share."""

from collections.abc import Mapping

import numpy as np

from mixlens.arrays import Block, Floats
from mixlens.stats.ess import Autocovariance
from mixlens.stats.guards import FEWEST_DRAWS
from mixlens.stats.mcse import error_of_mean, error_of_quantile, error_of_sd
from mixlens.stats.mixing import mixing_of_ranks
from mixlens.stats.nested import nested_reductions, nested_test
from mixlens.stats.pareto import heavier_shape
from mixlens.stats.rhat import scale_reductions
from mixlens.stats.spread import MAD_TO_SD
from mixlens.stats.transforms import (
    POOLED,
    at_ranks,
    scores_of_ranks,
    split_chains,
    standardize_each,
)
from mixlens.stats.transient import starts_far
from mixlens.summary import screens
from mixlens.summary.job import Columns, Job
from mixlens.summary.ranked import Ranked

LEVELS = (0.05, 0.5, 0.95)
EXTRA_LEVELS = (*LEVELS, 0.25)


@np.errstate(all="ignore")
def rows(block: Block, job: Job) -> Floats:
    """The job's columns for each parameter."""
    block = np.ascontiguousarray(block)
    ranked = Ranked.of(block)
    found = _estimates(block, ranked)
    varies = ~(found["non_finite"] | found["constant"])
    if varies.any():
        x, ranked = (block, ranked) if varies.all() else (block[varies], ranked[varies])
        for name, values in _of_varying(x, ranked, job).items():
            found[name] = np.full(len(block), np.nan)
            found[name][varies] = values
    still = (block == block[..., :1]).all(axis=2).any(axis=1)
    return job.table(found | screens.columns(block, found, still, starts_far(block)))


def _estimates(block: Block, ranked: Ranked) -> Columns:
    """A NaN or an infinity spreads to those that it touches."""
    unit, scale = standardize_each(block)
    low, high = ranked.values[:, 0], ranked.values[:, -1]
    finite = np.isfinite(low) & np.isfinite(high)
    return {
        "mean": block.mean(axis=POOLED),
        "median": ranked.median,
        "sd": scale * np.sqrt((unit**2).sum(axis=POOLED) / (ranked.values.shape[1] - 1)),
        "mad": MAD_TO_SD * ranked.folded.median,
        "q5": ranked.quantile(0.05),
        "q95": ranked.quantile(0.95),
        "non_finite": ~finite,
        "constant": finite & (low == high),
    }


def _of_varying(x: Block, ranked: Ranked, job: Job) -> Columns:
    found: Columns = {}
    if job.members is not None:
        found["rhat_nested"] = nested_reductions(x, job.members)
        found |= nested_test(ranked.scores(), ranked.folded.scores(), job.members)._asdict()
    if job.draws < FEWEST_DRAWS:
        return found
    found |= _of_moments(x, job.extra) | _of_quantiles(x, ranked, job.extra) | _of_ranks(ranked)
    if job.extra:
        found["rhat_inf_unsplit"] = ranked.local_peak()[0]
        found["rhat_basic_unsplit"] = scale_reductions(x)
        shapes = map(heavier_shape, ranked.values, found["ess_tail"])
        found["pareto_khat"] = np.array(list(shapes))
    return found


def _of_moments(x: Block, extra: bool) -> Columns:
    unit, scale = standardize_each(x)
    ess_mean = Autocovariance(split_chains(x)).effective_sizes()
    ess_sd = Autocovariance(split_chains(unit**2)).effective_sizes()
    return {
        "ess_basic": ess_mean,
        "ess_sd": ess_sd,
        "mcse_mean": scale * error_of_mean(unit, ess_mean),
        "mcse_sd": scale * error_of_sd(unit, ess_sd),
    } | ({"rhat_basic": scale_reductions(split_chains(x))} if extra else {})


def _of_quantiles(x: Block, ranked: Ranked, extra: bool) -> Columns:
    halves, pooled, within = split_chains(x), {}, {}
    for level in EXTRA_LEVELS if extra else LEVELS:
        below = Autocovariance((halves <= ranked.quantile(level)[:, None, None]).astype(float))
        within[level] = below.within_chain_sizes()
        if extra or level != 0.5:
            pooled[level] = below.effective_sizes()
    return quantile_sizes(pooled, within) | (
        quantile_extras(pooled, ranked.values) if extra else {}
    )


def quantile_sizes(pooled: Mapping[float, Floats], within: Mapping[float, Floats]) -> Columns:
    """From both kinds of ESS at LEVELS."""
    return {
        "ess_tail": np.fmin(pooled[0.05], pooled[0.95]),
        "ess_within": np.fmin.reduce([within[level] for level in LEVELS]),
    }


def quantile_extras(pooled: Mapping[float, Floats], ordered: Floats) -> Columns:
    """From the ESS at EXTRA_LEVELS, and the sorted draws."""
    errors = {f"mcse_q{100 * p:.0f}": error_of_quantile(ordered, p, pooled[p]) for p in LEVELS}
    return errors | {"ess_q25": pooled[0.25]}


def _of_ranks(ranked: Ranked) -> Columns:
    ranks = ranked.split.ranks()
    scores = at_ranks(scores_of_ranks, ranks)
    bulk, folded = scale_reductions(scores), scale_reductions(ranked.folded.split.scores())
    folded[~np.isfinite(ranked.folded.values[:, -1])] = np.nan
    peak, level = ranked.split.local_peak()
    whole = ranked.ranks() if ranked.draws % 2 else ranks.reshape(-1, ranked.chains, ranked.draws)
    mixing = mixing_of_ranks(whole)
    return {
        "ess_bulk": Autocovariance(scores).effective_sizes(),
        "rhat": np.fmax(bulk, folded),
        "rhat_bulk": bulk,
        "rhat_folded": folded,
        "rhat_inf": peak,
        "rhat_inf_at": level,
        "mixing_p": mixing.p,
        "mixing_effect": mixing.effect,
    }

"""What kind of fault one parameter's draws show, in which chain, and where."""

import math
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mixlens.arrays import Draws, Floats
from mixlens.stats import contrast
from mixlens.stats.drift import drift_scores
from mixlens.stats.ess import within_chain_size
from mixlens.stats.guards import as_draws, is_degenerate
from mixlens.stats.local import local_rhat, rhat_from_shares
from mixlens.stats.modes import valley
from mixlens.stats.stuck import longest_stall, stuck_chains
from mixlens.stats.transforms import split_chains
from mixlens.summary.measure import FEWEST_DRAWS

Kind: TypeAlias = Literal["shift", "width", "missed_tail", "modes", "drift", "stuck"]
Region: TypeAlias = Literal["lower tail", "centre", "upper tail"]

TAIL = 0.2
"""The share of the draws at either end that counts as a tail."""

CLEAR_DRIFT = 4.5
MODES_RHAT = 1.1


@dataclass(frozen=True)
class Fault:
    """What the draws show. Whatever the evidence leaves unclear is None."""

    kind: Kind | None = None
    chain: int | None = None
    """The odd chain's position, from 0."""
    region: Region | None = None
    """The tail that is missed, or else where R(x) peaks."""
    level: float = math.nan
    """The same place as a quantile level of the pooled draws."""
    direction: int = 0
    """1 if the odd chain is higher, wider, rising, or alone in the tail; -1 for the opposite."""
    size: float = math.nan
    """The shift in standard deviations, the ratio of widths, the share of the draws in the missed
    tail, the value between the modes, or the number of draws for which a chain is stuck."""


def classify(x: ArrayLike) -> Fault:
    """Name the fault in (chain, draw) values, where one kind explains them better than the rest."""
    x = as_draws(x)
    if x.shape[1] < FEWEST_DRAWS or is_degenerate(x):
        return Fault()
    level = local_rhat(x).peak[1]
    if math.isnan(level):
        return Fault()
    place = Fault(region=_region(level), level=level)
    scores = contrast.untied_scores(x)
    return (
        _stuck(x, place)
        or _modes(x, place)
        or _drift(scores, place)
        or _difference(x, scores, place)
        or _lone_tail(x, place)
        or place
    )


def _region(level: float) -> Region:
    return "lower tail" if level < TAIL else "upper tail" if level > 1 - TAIL else "centre"


def _only(positions: ArrayLike) -> int | None:
    found = np.asarray(positions)
    return int(found[0]) if len(found) == 1 else None


def _stuck(x: Draws, place: Fault) -> Fault | None:
    if len(stuck := stuck_chains(x)):
        return replace(place, kind="stuck", chain=_only(stuck), size=x.shape[1])
    if stall := longest_stall(x):
        return replace(place, kind="stuck", chain=stall[0], size=stall[1])
    return None


def _modes(x: Draws, place: Fault) -> Fault | None:
    cut = valley(x)
    if cut is None or rhat_from_shares((split_chains(x) > cut).mean(axis=1)) < MODES_RHAT:
        return None
    fault = replace(place, kind="modes", size=cut)
    above = (x > cut).mean(axis=1)
    for direction, share in ((1, above), (-1, 1 - above)):
        if len(x) > 2 and (chain := _only(np.flatnonzero(share > 0.1))) is not None:
            return replace(fault, chain=chain, direction=direction)
    return fault


def _drift(scores: Draws, place: Fault) -> Fault | None:
    trends = drift_scores(scores)
    *others, top = np.sort(np.abs(trends))
    spread_out = np.count_nonzero(np.abs(trends) > CLEAR_DRIFT - 1.5) > max(len(trends) / 2, 2)
    if top < CLEAR_DRIFT + math.log10(len(trends)) and not spread_out:
        return None
    if others and others[-1] > max(top / 2, CLEAR_DRIFT - 2 + math.log10(len(trends))):
        return replace(place, kind="drift")
    chain = int(np.abs(trends).argmax())
    return replace(place, kind="drift", chain=chain, direction=int(np.sign(trends[chain])))


def _inflation(feature: Draws) -> float:
    """How much autocorrelation widens the variance of a chain's mean of this feature."""
    size = within_chain_size(split_chains(feature.astype(float)))
    return feature.size / size if size > 0 else 1.0


def _odd_chain(scores: Draws) -> int | None:
    """The chain that accounts for most of the disagreement, beyond what chance leaves in the rest."""
    if len(scores) < 3:
        return None
    counts = contrast.bin_counts(list(scores))
    apart = contrast.each_against_the_rest(counts)
    chain = int(apart.argmax())
    next_apart = contrast.each_against_the_rest(np.delete(counts, chain, axis=0)).max()
    chance = (counts.shape[1] - 1) * math.sqrt(_inflation(scores))
    return chain if apart[chain] - chance > 2 * max(next_apart - chance, chance / 3) else None


def _groups(x: Draws, chain: int | None) -> list[Floats]:
    """The odd chain and the rest pooled, or else every chain by itself."""
    return list(x) if chain is None else [x[chain], np.delete(x, chain, axis=0).ravel()]


def _difference(x: Draws, scores: Draws, place: Fault) -> Fault | None:
    """A shift, a width or a missed tail, if undoing it removes the disagreement and no other does."""
    if len(x) < 2:
        return None
    chain = _odd_chain(scores)
    values, ranked = _groups(x, chain), _groups(scores, chain)
    low, high = max(g.min() for g in values), min(g.max() for g in values)

    def repaired(repair: contrast.Repair) -> float:
        return min(contrast.disagreement(repair(groups)) for groups in (values, ranked))

    def kept(first: float, last: float) -> float:
        pairs = zip(ranked, values, strict=True)
        return contrast.disagreement([r[(first <= v) & (v <= last)] for r, v in pairs])

    left = [
        repaired(contrast.without_shift),
        repaired(contrast.without_width),
        kept(low, math.inf),
        kept(-math.inf, high),
    ]
    best, second = np.argsort(left)[:2]
    inflation = _inflation((scores, np.abs(scores), x < low, x > high)[best])
    gain = contrast.disagreement(ranked) - left[best]
    freedom = (len(ranked) - 1) * len(contrast.edge_levels(x.size))
    significant = gain > inflation * (9 + 2 * math.log(len(x)) + 3 * (len(ranked) - 2))
    distinct = left[second] - left[best] > 4 * inflation
    sufficient = left[best] < 1.5 * freedom * inflation + gain / 4
    if not (significant and distinct and sufficient):
        return None if chain is None or not significant else replace(place, chain=chain)
    if best < 2:
        return _measured(replace(place, kind=("shift", "width")[best], chain=chain), values)
    return _missed_tail(x, x < low if best == 2 else x > high, lower=best == 2)


def _measured(fault: Fault, values: list[Floats]) -> Fault:
    """The fault with the size and direction of its odd chain's shift or width."""
    if fault.chain is None:
        return fault
    (centre, spread), (usual_centre, usual_spread) = map(contrast.centre_and_spread, values)
    if not (spread and usual_spread):
        return fault
    if fault.kind == "width":
        return replace(
            fault, direction=1 if spread > usual_spread else -1, size=spread / usual_spread
        )
    shift = (centre - usual_centre) / usual_spread
    return replace(fault, direction=int(np.sign(shift)), size=abs(shift))


def _missed_tail(x: Draws, beyond: np.ndarray, *, lower: bool) -> Fault:
    share, reached = float(beyond.mean()), beyond.any(axis=1)
    fault = Fault(
        "missed_tail",
        region="lower tail" if lower else "upper tail",
        level=share if lower else 1 - share,
        size=share,
    )
    for direction, chains in ((-1, ~reached), (1, reached)):
        if (chain := _only(np.flatnonzero(chains))) is not None:
            return replace(fault, chain=chain, direction=direction)
    return fault


def _lone_tail(x: Draws, place: Fault) -> Fault | None:
    return None

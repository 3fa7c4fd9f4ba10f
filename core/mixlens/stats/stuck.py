"""Chains that never move, or stop for a long while."""

import numpy as np

from mixlens.arrays import Draws, Ints

USUAL_SHARE = 0.9
COINCIDENCE = 1e-6

SHORTEST_STALL = 30


def stuck_chains(x: Draws) -> Ints:
    """Positions of the chains that stay at one value when the others show that they should not.

    A chain that never sets a rare indicator is not stuck: the moving chains spend nine tenths of
    their time at that value too. Nor is one so short that it could stay put by chance.
    """
    still = x.min(axis=1) == x.max(axis=1)
    if still.all():
        return np.flatnonzero(still & (x.min() != x.max()))
    moving = np.sort(x[~still], axis=None)
    values = x[:, 0]
    equal = np.searchsorted(moving, values, "right") - np.searchsorted(moving, values, "left")
    share = equal / moving.size
    return np.flatnonzero(still & (share < USUAL_SHARE) & (share ** x.shape[1] < COINCIDENCE))


def longest_stall(x: Draws) -> tuple[int, int] | None:
    """The position of a chain that stops for a tenth of the run or more, and for how many draws.

    The stop has to be far longer than the sampler's usual runs of rejections, and at a value that
    the chains otherwise avoid, so that neither Metropolis nor a discrete parameter looks stalled.
    """
    draws = x.shape[1]
    moves = np.ones(x.shape, dtype=bool)
    moves[:, 1:] = x[:, 1:] != x[:, :-1]
    starts = np.flatnonzero(moves)
    lengths = np.diff(starts, append=x.size)
    start, length = int(starts[lengths.argmax()]), int(lengths.max())
    if length < max(SHORTEST_STALL, draws / 10, 25 * lengths.mean()):
        return None
    return (start // draws, length) if (x == x.flat[start]).sum() < 1.1 * length else None

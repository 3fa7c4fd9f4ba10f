"""Chains that never move."""

import numpy as np

from mixlens.arrays import Draws, Ints

USUAL_SHARE = 0.9
COINCIDENCE = 1e-6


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

"""Nested R-hat, for many short chains (Margossian et al. 2024)."""

import math
from collections.abc import Sequence

import numpy as np

from mixlens.arrays import Draws, Ints
from mixlens.errors import InputError
from mixlens.stats.guards import undefined_if_degenerate
from mixlens.stats.transforms import chain_deviations, standardize
from mixlens.text import counted


def superchain_members(superchains: int | Sequence[int], n_chains: int) -> Ints:
    """Chain positions as (superchain, member), from a count or from a label for each chain."""
    if isinstance(superchains, int | np.integer):
        if superchains < 2 or n_chains % superchains:
            raise InputError(
                f"Cannot divide {counted(n_chains, 'chain')} into "
                f"{counted(int(superchains), 'superchain')}: they must be 2 or more, of one size."
            )
        return np.arange(n_chains).reshape(superchains, -1)
    if len(superchains) != n_chains:
        raise InputError(
            f"{counted(len(superchains), 'superchain label')} for {counted(n_chains, 'chain')}."
        )
    _, sizes = np.unique(superchains, return_counts=True)
    if len(sizes) < 2 or sizes.min() != sizes.max():
        raise InputError("There must be at least 2 superchains, each with as many chains.")
    return np.argsort(superchains, kind="stable").reshape(len(sizes), -1)


@undefined_if_degenerate
def rhat_nested(x: Draws, superchains: int | Sequence[int]) -> float:
    """R-hat between superchains: groups of chains that started from one point.

    `superchains` is a label for each chain, or a number of equal groups of consecutive chains.
    """
    members = superchain_members(superchains, len(x))
    x, _ = standardize(x)
    means = x.mean(axis=1)[members]
    within = _mean_variance(means) + _mean_variance(x)
    return math.sqrt(1 + means.mean(axis=1).var(ddof=1) / within) if within else math.inf


def _mean_variance(rows: Draws) -> float:
    """The mean of the rows' variances; 0 for rows of one value."""
    return float((chain_deviations(rows) ** 2).sum(axis=1).mean() / max(rows.shape[1] - 1, 1))

"""The checks that every statistic makes on its input, once."""

import functools
import math
from collections.abc import Callable
from typing import Concatenate, ParamSpec

import numpy as np
from numpy.typing import ArrayLike

from mixlens.arrays import Draws
from mixlens.errors import InputError

Options = ParamSpec("Options")

FEWEST_DRAWS = 12
"""Shorter chains get no verdict."""


def as_draws(x: ArrayLike) -> Draws:
    """A float (chain, draw) array. A flat sequence is one chain."""
    try:
        if np.iscomplexobj(x):
            raise TypeError("they are complex")
        draws = np.atleast_2d(np.asarray(x, dtype=np.float64))
    except (TypeError, ValueError) as error:
        raise InputError(f"Draws must be a (chain, draw) array of real numbers: {error}") from None
    if draws.ndim != 2 or draws.size == 0:
        raise InputError(f"Draws must have the shape (chain, draw), not {draws.shape}.")
    return draws


def is_degenerate(x: Draws) -> bool:
    """Whether there is nothing to diagnose: no draws, a NaN or an infinity, or all draws equal."""
    return x.size == 0 or not np.isfinite(x).all() or bool(x.min() == x.max())


def undefined_if_degenerate(
    statistic: Callable[Concatenate[Draws, Options], float],
) -> Callable[Concatenate[ArrayLike, Options], float]:
    """Let a statistic take any array-like, and give NaN where the draws are degenerate."""

    @functools.wraps(statistic)
    def guarded(x: ArrayLike, *args: Options.args, **kwargs: Options.kwargs) -> float:
        draws = as_draws(x)
        return math.nan if is_degenerate(draws) else float(statistic(draws, *args, **kwargs))

    return guarded  # type: ignore[return-value]


def check_probability(name: str, value: float, *, ends: bool = True) -> None:
    """Refuse a value outside 0 to 1. `ends` says whether 0 and 1 themselves will do."""
    if not (0 <= value <= 1 if ends else 0 < value < 1):
        raise InputError(f"{name} must lie between 0 and 1, not {value}.")


def check_whole(name: str, value: int, least: int) -> None:
    """Refuse anything but a whole number from `least` up."""
    if not (isinstance(value, int | np.integer) and value >= least):
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}.")

"""The random numbers under every case, and the checks on a case's settings."""

import math

import numpy as np

from mixlens.arrays import Floats
from mixlens.errors import InputError
from mixlens.stats.guards import check_whole


def check_between(name: str, value: float, low: float = -math.inf, high: float = math.inf) -> None:
    """Refuse a value that is not strictly between the two, so NaN and infinity too."""
    if not low < value < high:
        raise InputError(f"{name} must be above {low:g} and below {high:g}, not {value}.")


def generator(chains: int, draws: int, seed: int) -> np.random.Generator:
    """A seeded generator, once the size of the run has been checked."""
    check_whole("chains", chains, 1)
    check_whole("draws", draws, 1)
    check_whole("seed", seed, 0)
    return np.random.default_rng(seed)


def autoregressive(rng: np.random.Generator, shape: tuple[int, ...], rho: float) -> Floats:
    """Stationary standard normal AR(1) series along the last axis."""
    check_between("rho", rho, -1, 1)
    z = rng.standard_normal(shape)
    z[..., 1:] *= math.sqrt(1 - rho**2)
    # The recursion by doubling: after each pass, a value holds twice as many of its past shocks.
    lag = 1
    while lag < shape[-1] and rho**lag:
        z[..., lag:] += rho**lag * z[..., :-lag]
        lag *= 2
    return z

"""A case in which every margin is right, and one chain has the dependence wrong."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from mixlens.arrays import Floats
from mixlens.errors import InputError
from mixlens.scenarios.noise import autoregressive, generator
from mixlens.scenarios.stationary import ZOOMS, odd_one_out
from mixlens.stats.guards import check_whole

SIGNS = {"<=": 1, ">=": -1}
DIRECTIONS = (("<=", "<="), ("<=", ">="))


@dataclass(frozen=True)
class Correlated:
    """Two standard normal parameters: correlated by `r` in the last chain, and in no other."""

    r: float
    name = "correlation"

    def sample(self, chains: int = 4, draws: int = 1000, seed: int = 0, rho: float = 0.0) -> Floats:
        """Draws as (chain, draw, 2). `rho` is each parameter's lag-1 correlation."""
        first, second = autoregressive(generator(chains, draws, seed), (2, chains, draws), rho)
        second[-1] = self.r * first[-1] + math.sqrt(1 - self.r**2) * second[-1]
        return np.stack([first, second], axis=-1)

    def population_rhat(
        self, x: ArrayLike, chains: int = 4, direction: Sequence[str] = DIRECTIONS[0]
    ) -> Floats:
        """R of lying in the orthant at each corner, for corners x of shape (..., 2)."""
        corners = np.asarray(x, dtype=np.float64)
        if corners.shape[-1:] != (2,) or len(direction) != 2 or set(direction) - set(SIGNS):
            raise InputError("An orthant here has a corner of 2 values, and '<=' or '>=' for each.")
        a, b = (SIGNS[side] for side in direction)
        h, k = a * corners[..., 0], b * corners[..., 1]
        independent = ndtr(h) * ndtr(k)
        dependent = np.clip(independent + _excess_probability(h, k, a * b * self.r), 0, 1)
        return odd_one_out(independent, dependent, chains)

    def population_rhat_inf(self, chains: int = 4, direction: Sequence[str] | None = None) -> float:
        """The largest population R in one direction, or by default in either."""
        if direction is None:
            return max(self.population_rhat_inf(chains, each) for each in DIRECTIONS)
        corners, best = self.grid(), np.zeros(2)
        for zoom in range(ZOOMS):
            near = best + corners.reshape(-1, 2) / 5**zoom
            values = self.population_rhat(near, chains, direction)
            best = near[values.argmax()]
        return float(values.max())

    def grid(self, points: int = 25) -> Floats:
        """Corners to draw on, as (points, points, 2)."""
        check_whole("points", points, 2)
        axis = np.linspace(-3, 3, points)
        return np.stack(np.meshgrid(axis, axis), axis=-1)


def _excess_probability(h: Floats, k: Floats, r: float) -> Floats:
    """What a correlation adds to P(X <= h, Y <= k): the density, integrated over correlations."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    reach = math.asin(r) / 2
    angle, h, k = reach * (nodes + 1), h[..., None], k[..., None]
    exponent = ((h - k * np.sin(angle)) / np.cos(angle)) ** 2 + k**2
    return reach * np.exp(-exponent / 2) @ weights / (2 * np.pi)


def correlation(r: float = 0.9) -> Correlated:
    """Two parameters that only the last chain correlates, by `r` from -1 to 1."""
    if not -1 <= r <= 1:
        raise InputError(f"r must lie between -1 and 1, not {r}.")
    return Correlated(r)


CORRELATION = correlation()

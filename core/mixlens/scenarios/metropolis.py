"""A real sampler to watch: random-walk Metropolis on a mixture of two normal modes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from mixlens.arrays import Draws, Floats
from mixlens.errors import InputError
from mixlens.scenarios.noise import check_between, generator


@dataclass(frozen=True)
class TwoModes:
    """The target is half Normal(-separation / 2, 1) and half Normal(separation / 2, 1)."""

    separation: float
    step: float
    """The standard deviation of a proposal."""
    starts: tuple[float, ...]
    """Where the chains start, taken in turn."""
    name = "two modes"

    def sample(self, chains: int = 4, draws: int = 1000, seed: int = 0) -> Draws:
        """Run the sampler. Adding chains or draws leaves those already there as they were."""
        streams = generator(chains, draws, seed).spawn(chains)
        starts = np.resize(self.starts, chains).tolist()
        return np.array([self._walk(x, draws, rng) for x, rng in zip(starts, streams, strict=True)])

    def density(self, x: ArrayLike) -> Floats:
        """The target's density."""
        distances = np.subtract.outer(x, [-self.separation / 2, self.separation / 2])
        return np.exp(-(distances**2) / 2).mean(axis=-1) / math.sqrt(2 * math.pi)

    def grid(self, points: int = 400) -> Floats:
        """Rising x that covers both modes."""
        return np.linspace(-1, 1, points) * (self.separation / 2 + 4)

    def _log_density(self, x: float) -> float:
        """Up to a constant, and relative to the nearer mode so that nothing underflows."""
        gap = abs(x) - self.separation / 2
        return math.log1p(math.exp(-self.separation * abs(x))) - gap * gap / 2

    def _walk(self, x: float, draws: int, rng: np.random.Generator) -> list[float]:
        moves, judge = rng.spawn(2)
        jumps, thresholds = moves.normal(0, self.step, draws), -judge.standard_exponential(draws)
        level, visited = self._log_density(x), []
        for jump, threshold in zip(jumps.tolist(), thresholds.tolist(), strict=True):
            proposed = self._log_density(x + jump)
            if proposed - level > threshold:
                x, level = x + jump, proposed
            visited.append(x)
        return visited


def two_modes(
    separation: float = 12.0, step: float = 1.5, starts: Sequence[float] | None = None
) -> TwoModes:
    """The sampler. Unless `starts` says otherwise, chains start in the two modes by turns."""
    if not 0 <= separation < math.inf:
        raise InputError(f"separation must be a number from 0 up, not {separation}.")
    check_between("step", step, 0)
    points = (-separation / 2, separation / 2) if starts is None else tuple(map(float, starts))
    if not points or not np.isfinite(points).all():
        raise InputError(f"starts must be one or more finite numbers, not {starts}.")
    return TwoModes(separation, step, points)


def acceptance_rates(x: Draws) -> Floats:
    """The share of steps in which each chain moved."""
    return np.count_nonzero(np.diff(x), axis=1) / max(x.shape[1] - 1, 1)


TWO_MODES = two_modes()

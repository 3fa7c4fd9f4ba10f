"""Cases that are not stationary: every chain has the same draws overall, but not over time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from mixlens.arrays import Draws, Floats
from mixlens.scenarios.noise import autoregressive, check_between, generator


@dataclass(frozen=True, eq=False)
class Trend:
    """Standard normal noise about a mean that moves."""

    name: str
    mean: Callable[[Floats], Floats] = field(repr=False)
    """The mean at each time, which runs from 0 to 1."""
    mirrored: bool
    """Whether every second chain has the opposite mean."""

    def path(self, chains: int = 4, draws: int = 1000) -> Draws:
        """The mean of each draw, as (chain, draw)."""
        signs = np.resize([1, -1] if self.mirrored else [1], chains)
        return np.outer(signs, self.mean(np.linspace(0, 1, draws)))

    def sample(self, chains: int = 4, draws: int = 1000, seed: int = 0, rho: float = 0.0) -> Draws:
        """Draws as (chain, draw). `rho` is the lag-1 correlation of the noise."""
        noise = autoregressive(generator(chains, draws, seed), (chains, draws), rho)
        return self.path(chains, draws) + noise


def drift(rise: float = 2.0) -> Trend:
    """Odd chains rise by some standard deviations over the run, while even chains fall."""
    check_between("rise", rise)
    return Trend("drift", lambda time: rise * (time - 0.5), mirrored=True)


def warm_up(distance: float = 8.0, share: float = 0.25) -> Trend:
    """All chains start `distance` away, and have come 99% of the way after `share` of the run."""
    check_between("distance", distance)
    check_between("share", share, 0)
    return Trend("warm-up", lambda time: distance * 0.01 ** (time / share), mirrored=False)


DRIFT = drift()
WARM_UP = warm_up()

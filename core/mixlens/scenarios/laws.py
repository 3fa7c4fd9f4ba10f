"""The probability laws that the cases draw from, as plain vectorised functions."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import boxcox, inv_boxcox, ndtr, ndtri

from mixlens.arrays import Floats


@dataclass(frozen=True, eq=False)
class Law:
    """A continuous law. `quantile` at 0 and 1 gives the ends of its support."""

    name: str
    cdf: Callable[[Floats], Floats]
    quantile: Callable[[Floats], Floats]

    def from_normal(self, z: Floats) -> Floats:
        """Standard normal draws carried over to this law, keeping their order."""
        tiny = np.finfo(float).eps
        return self.quantile(np.clip(ndtr(z), tiny, 1 - tiny))


def normal(mean: float = 0, sd: float = 1) -> Law:
    return Law(
        f"Normal({mean:.3g}, {sd:.3g})",
        lambda x: ndtr((x - mean) / sd),
        lambda p: mean + sd * ndtri(p),
    )


def normal_without_tail(share: float) -> Law:
    """A standard normal that never takes its lowest `share` of values."""
    return Law(
        f"Normal(0, 1) without its lowest {100 * share:.3g}%",
        lambda x: np.maximum(ndtr(x) - share, 0) / (1 - share),
        lambda p: ndtri(1 - (1 - p) * (1 - share)),
    )


def uniform(low: float, high: float) -> Law:
    return Law(
        f"Uniform({low:.3g}, {high:.3g})",
        lambda x: np.clip((x - low) / (high - low), 0, 1),
        lambda p: low + p * (high - low),
    )


def cauchy(centre: float) -> Law:
    return Law(
        f"Cauchy({centre:.3g}, 1)",
        lambda x: 0.5 + np.arctan(x - centre) / np.pi,
        lambda p: centre + np.tan(np.pi * (p - 0.5)),
    )


def laplace(scale: float) -> Law:
    return Law(
        f"Laplace(0, {scale:.3g})",
        lambda x: 0.5 - np.sign(x) * np.expm1(-np.abs(x) / scale) / 2,
        lambda p: -scale * np.sign(p - 0.5) * np.log(2 * np.minimum(p, 1 - p)),
    )


def pareto(index: float, start: float) -> Law:
    """It has no variance for an index up to 2, and no mean up to 1."""
    return Law(
        f"Pareto({index:.3g}, {start:.3g})",
        lambda x: 1 - (start / np.maximum(x, start)) ** index,
        lambda p: start * (1 - p) ** (-1 / index),
    )


def generalised_pareto(start: float, scale: float, xi: float) -> Law:
    """Exponential at xi = 0, uniform at xi = -1, and heavy-tailed above 0."""

    def cdf(x: Floats) -> Floats:
        excess = np.clip((x - start) / scale, 0, -1 / xi if xi < 0 else np.inf)
        return 1 - inv_boxcox(-excess, -xi)

    return Law(
        f"Generalised Pareto({start:.3g}, {scale:.3g}, {xi:.3g})",
        cdf,
        lambda p: start - scale * boxcox(1 - p, -xi),
    )


def exponential() -> Law:
    return Law("Exponential(1)", lambda x: -np.expm1(-np.maximum(x, 0)), lambda p: -np.log1p(-p))

"""Means and variances, of all draws and by chain."""

import math

from mixlens.arrays import Floats
from mixlens.summary.kernel.jit import exact, vectorised


@vectorised
def total(x: Floats) -> float:
    result = 0.0
    for i in range(len(x)):
        result += x[i]
    return result


@vectorised
def sum_of_squares(x: Floats) -> float:
    result = 0.0
    for i in range(len(x)):
        result += x[i] * x[i]
    return result


@exact
def rescale(x: Floats, origin: float, factor: float, result: Floats) -> None:
    """(x - origin) * factor. Apart from the sums, as reordering would lose digits."""
    for i in range(len(x)):
        result[i] = (x[i] - origin) * factor


@exact
def centre(x: Floats) -> float:
    """Take the mean off x, and return it. A constant x becomes exactly zero."""
    first = x[0]
    for i in range(len(x)):
        x[i] -= first
    mean = total(x) / len(x)
    for i in range(len(x)):
        x[i] -= mean
    return first + mean


@exact
def variance_parts(x: Floats, n: int, deviations: Floats, means: Floats) -> tuple[float, float]:
    """The chains' mean variance (divisor n) and the variance of their means. Fills `deviations`."""
    m = len(means)
    squares = 0.0
    for chain in range(m):
        row = deviations[chain][:n]
        rescale(x[chain * n : (chain + 1) * n], 0.0, 1.0, row)
        means[chain] = centre(row)
        squares += sum_of_squares(row)
    centre(means)
    return squares / (m * n), sum_of_squares(means) / (m - 1)


@exact
def scale_reduction(gamma0: float, between: float, n: int) -> float:
    """R-hat from `variance_parts`: NaN where both vanish, infinite where only the first does."""
    return math.sqrt((n - 1) / n * (1 + between / gamma0))

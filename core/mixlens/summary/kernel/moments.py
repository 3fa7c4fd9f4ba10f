"""Means and variances. One look at each split chain gives those of every larger part."""

import math

from mixlens.arrays import Floats
from mixlens.compiling.jit import exact, vectorised
from mixlens.summary.kernel.workspace import Scratch


@exact
def variance_parts(
    x: Floats, n: int, origin: float, factor: float, work: Scratch
) -> tuple[float, float]:
    """Of (x - origin) * factor: the chains' mean variance (divisor n), and that of their means.

    It fills the means, the deviations and their sums of squares: exactly 0 for a constant chain.
    """
    m, within = len(work.means), 0.0
    for chain in range(m):
        draws = x[chain * n : (chain + 1) * n]
        shift = _sum_about(draws, draws[0]) / n
        work.means[chain] = (draws[0] - origin + shift) * factor
        work.squares[chain] = _deviate(draws, draws[0], shift, factor, work.deviations[chain])
        within += work.squares[chain]
    return within / (m * n), variance(work.means)


@vectorised
def _sum_about(x: Floats, origin: float) -> float:
    result = 0.0
    for i in range(len(x)):
        result += x[i] - origin
    return result


@vectorised
def _squares_about(x: Floats, origin: float) -> float:
    result = 0.0
    for i in range(len(x)):
        result += (x[i] - origin) * (x[i] - origin)
    return result


@vectorised
def _deviate(x: Floats, first: float, shift: float, factor: float, deviations: Floats) -> float:
    squares = 0.0
    for i in range(len(x)):
        deviation = deviations[i] = _less(x[i], first, shift) * factor
        squares += deviation * deviation
    return squares


@exact
def _less(value: float, first: float, shift: float) -> float:
    """In this order, or a large offset would cost digits."""
    return value - first - shift


@exact
def square_parts(n: int, mean: float, work: Scratch) -> tuple[float, float]:
    """`variance_parts` of the squared distances from `mean` of the series that it last saw."""
    m, within = len(work.means), 0.0
    for chain in range(m):
        gap = work.means[chain] - mean
        work.means[chain] = work.squares[chain] / n + gap * gap
        work.squares[chain] = _square(work.deviations[chain][:n], gap, work.means[chain])
        within += work.squares[chain]
    return within / (m * n), variance(work.means)


@vectorised
def _square(deviations: Floats, gap: float, mean: float) -> float:
    squares = 0.0
    for i in range(len(deviations)):
        deviation = deviations[i] = (deviations[i] + gap) ** 2 - mean
        squares += deviation * deviation
    return squares


@exact
def pooled(means: Floats, squares: Floats, n: int, rest: Floats) -> tuple[float, float]:
    """The mean of some split chains and further draws, and the sum of squares about it."""
    first = means[0] if n else rest[0]
    shifted = _sum_about(rest, first) + (n * _sum_about(means, first) if n else 0.0)
    mean = first + shifted / (n * len(means) + len(rest))
    of_chains = _sum_about(squares, 0.0) + n * _squares_about(means, mean) if n else 0.0
    return mean, of_chains + _squares_about(rest, mean)


@exact
def variance(x: Floats) -> float:
    """Of a few values."""
    mean = squares = 0.0
    for i in range(len(x)):
        mean += (x[i] - x[0]) / len(x)
    for i in range(len(x)):
        squares += (x[i] - x[0] - mean) ** 2
    return squares / (len(x) - 1)


@exact
def has_still_chain(x: Floats, chains: int, length: int) -> bool:
    for chain in range(chains):
        same = 1
        while same < length and x[chain * length + same] == x[chain * length]:
            same += 1
        if same == length:
            return True
    return False


@exact
def start_ratios(n: int, middles: Floats, first_draws: int, work: Scratch) -> tuple[float, float]:
    """The early and the late mean square about the late mean, over the farthest first draw's."""
    means, chains = work.means, len(work.means) // 2
    late_sum, late_size = _sum_about(middles, 0.0), chains * n + len(middles)
    for chain in range(chains):
        late_sum += n * means[2 * chain + 1]
    mean = late_sum / late_size
    early, late, farthest = 0.0, _squares_about(middles, mean), 0.0
    for half in range(0, 2 * chains, 2):
        early += work.squares[half] + n * (means[half] - mean) ** 2
        late += work.squares[half + 1] + n * (means[half + 1] - mean) ** 2
        for i in range(first_draws):
            square = (work.deviations[half, i] + means[half] - mean) ** 2
            farthest = square if square > farthest else farthest
    return early / (chains * n) / farthest, late / late_size / farthest


@exact
def scale_reduction(gamma0: float, between: float, n: int) -> float:
    """R-hat from `variance_parts`: NaN where both vanish, infinite where only the first does."""
    return math.sqrt((n - 1) / n * (1 + between / gamma0))


@exact
def unsplit_reduction(n: int, middles: Floats, work: Scratch) -> float:
    """R-hat of the whole chains, each of which is joined to its middle draw if it has one."""
    chains, within = len(work.means) // 2, 0.0
    if chains == 1:
        return math.nan
    draws, means = 2 * n + len(middles) // chains, work.distances[:chains]
    for chain in range(chains):
        halves = slice(2 * chain, 2 * chain + 2)
        middle = middles[chain : chain + 1]
        means[chain], squares = pooled(work.means[halves], work.squares[halves], n, middle)
        within += squares
    return scale_reduction(within / (chains * draws), variance(means), draws)

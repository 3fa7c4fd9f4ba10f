"""`stats.pareto.pareto_shape`, with the logarithm of a product in place of a sum of logarithms."""

import math

from mixlens.arrays import Floats
from mixlens.compiling.jit import exact, vectorised

LARGEST_LOG = 600.0
"""A product is cut short before its logarithm could pass this."""
NEAR_ONE = 0.02
"""Factors this close to 1 would lose digits, so their logarithms are summed."""


@exact
def tail_shape(excess: Floats) -> float:
    """Of sorted excesses; NaN to decline. The weights are rescaled as larger ones turn up."""
    count = len(excess)
    quartile = excess[int(count / 4 + 0.5) - 1]
    if quartile == excess[0]:
        return -math.inf
    points = 30 + int(math.sqrt(count))
    top, weights, best = -math.inf, 0.0, 0.0
    for i in range(points):
        point = 1 / excess[-1] + (1 - math.sqrt(points / (i + 0.5))) / (3 * quartile)
        shape = _mean_log(excess, point)
        fit = count * (math.log(-point / shape) - shape - 1)
        if not math.isfinite(fit):
            return math.nan
        if fit > top:
            shrink = math.exp(top - fit)
            top, weights, best = fit, weights * shrink, best * shrink
        weight = math.exp(fit - top)
        weights, best = weights + weight, best + weight * point
    return (count * _mean_log(excess, best / weights) + 5) / (count + 10)


@exact
def _mean_log(excess: Floats, point: float) -> float:
    """The mean of log(1 - point * excess)."""
    farthest, total = abs(math.log1p(-point * excess[-1])), 0.0
    if NEAR_ONE < farthest < LARGEST_LOG:
        step = int(LARGEST_LOG / farthest)
        for start in range(0, len(excess), step):
            total += math.log(_product(excess[start : start + step], point))
    else:
        for i in range(len(excess)):
            total += math.log1p(-point * excess[i])
    return total / len(excess)


@vectorised
def _product(excess: Floats, point: float) -> float:
    result = 1.0
    for i in range(len(excess)):
        result *= 1 - point * excess[i]
    return result

"""Nested R-hat for many parameters. It is compiled only when asked for."""

import math

from mixlens.arrays import Block, Floats, Ints
from mixlens.summary.kernel.jit import entry
from mixlens.summary.kernel.moments import centre, rescale, sum_of_squares


@entry
def nested_rows(
    block: Block,
    scales: Floats,
    members: Ints,
    chain: Floats,
    chain_means: Floats,
    group_means: Floats,
    results: Floats,
) -> None:
    """Nested R-hat of finite draws, with `members` as (superchain, member). NaN if constant."""
    groups, size, draws = len(group_means), len(chain_means), len(chain)
    for row in range(len(block)):
        x = block[row]
        in_chains = in_groups = 0.0
        for group in range(groups):
            for member in range(size):
                rescale(x[members[group, member]], x[0, 0], 1 / scales[row], chain)
                chain_means[member] = centre(chain)
                in_chains += sum_of_squares(chain)
            group_means[group] = centre(chain_means)
            in_groups += sum_of_squares(chain_means)
        centre(group_means)
        within = (in_groups / max(size - 1, 1) + in_chains / (size * max(draws - 1, 1))) / groups
        results[row] = math.sqrt(1 + sum_of_squares(group_means) / (groups - 1) / within)

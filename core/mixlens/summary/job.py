"""What to compute for a fit. Every block of the fit is treated alike."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mixlens.arrays import Floats, Ints
from mixlens.stats.nested import NestedTest
from mixlens.summary import columns

Columns: TypeAlias = dict[str, NDArray[Any]]
"""A value for each parameter of a block, by the column's name."""

NEIGHBOURS = 8
"""So many parameters often share a line of the cache, and are best copied together."""


@dataclass(frozen=True, eq=False)
class Job:
    """Small enough to send to another process."""

    chains: int
    draws: int
    parameters: int = 1
    extra: bool = False
    members: Ints | None = None
    """Chain positions as (superchain, member), if nested R-hat is wanted."""

    @cached_property
    def columns(self) -> list[str]:
        usual = [*columns.ESTIMATES, *columns.DIAGNOSTICS, *columns.FLAGS, *columns.TESTS]
        nested = () if self.members is None else ("rhat_nested", *NestedTest._fields)
        return [*usual, *(columns.EXTRA if self.extra else ()), *nested]

    def table(self, found: Columns) -> Floats:
        """(parameter, column). A statistic that these draws do not have is NaN."""
        rows = np.full((len(found["mean"]), len(self.columns)), np.nan, order="F")
        for i, name in enumerate(self.columns):
            if name in found:
                rows[:, i] = found[name]
        return rows

    def width(self, values: int) -> int:
        """How many parameters hold about this many draws."""
        return max(values // (self.chains * self.draws), 1)

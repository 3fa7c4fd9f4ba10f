"""Names for the kinds of array that pass between modules."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Flags: TypeAlias = NDArray[np.bool_]

Draws: TypeAlias = Floats
"""One parameter, as (chain, draw)."""

Block: TypeAlias = Floats
"""Several parameters, as (parameter, chain, draw)."""

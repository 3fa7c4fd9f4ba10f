"""Reading a fit one parameter at a time, in bounded memory."""

from collections.abc import Iterator

from mixlens.arrays import Draws
from mixlens.fit import Fit
from mixlens.progress import announce

BLOCK_VALUES = 2_000_000


def each_parameter(fit: Fit) -> Iterator[tuple[str, Draws]]:
    """Every name with its draws, read from the store a block at a time."""
    width = max(BLOCK_VALUES // (fit.n_chains * fit.n_draws), 1)
    for start, stop in fit.store.spans(width):
        yield from zip(fit.names[start:stop], fit.store.read(start, stop), strict=True)
        announce("Going through the parameters", stop, len(fit))

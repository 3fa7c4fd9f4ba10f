"""Arrays with chain and draw axes, in memory or in a file, as the parameters of a Fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from math import prod

import numpy as np

from mixlens.arrays import Block, Floats
from mixlens.errors import InputError
from mixlens.readers import limits
from mixlens.readers.assembly.chains import distinct
from mixlens.readers.storage.chunked import TILE_BYTES, ChunkedStore, Copies, FileArray, Packing
from mixlens.readers.storage.stores import Joined
from mixlens.store import ArrayStore, Store
from mixlens.text import counted


@dataclass(frozen=True, eq=False)
class Variable:
    name: str
    array: FileArray | np.ndarray
    order: tuple[int, ...]
    """The array's axes in the order (element..., chain, draw)."""
    labels: dict[int, Sequence[str]] = field(default_factory=dict)
    """By axis. Elements without labels are counted from 0."""
    packing: Packing = field(default_factory=Packing)
    whole: bool = False
    """Whether its type has no way to mark a value as missing."""

    @property
    def samples(self) -> tuple[int, int]:
        return self.array.shape[self.order[-2]], self.array.shape[self.order[-1]]

    @property
    def size(self) -> int:
        return prod(self.array.shape[axis] for axis in self.order[:-2])

    def element_names(self) -> list[str]:
        if len(self.order) == 2:
            return [self.name]
        labels = (
            self.labels.get(axis) or map(str, range(self.array.shape[axis]))
            for axis in self.order[:-2]
        )
        return [f"{self.name}[{index}]" for index in map(",".join, product(*labels))]

    def store(self, copies: Copies) -> Store:
        if not isinstance(self.array, np.ndarray):
            return ChunkedStore(self.array, self.order, self.packing, copies)
        values = self.array if self.packing == Packing() else self.packing.unpack(self.array)
        return ArrayStore(values.transpose(self.order).reshape(self.size, *self.samples))

    def values(self) -> Block:
        """All of it at once."""
        return np.array(self.store(Copies()).read(0, self.size))

    def last_draws(self) -> Floats:
        """Each chain's last value of the first element. Nothing else is read."""
        box = [slice(0, 1)] * len(self.order)
        chains, draws = self.samples
        box[self.order[-2]], box[self.order[-1]] = slice(0, chains), slice(draws - 1, draws)
        return self.packing.unpack(self.array[tuple(box)]).ravel()


def check_sizes(variables: Sequence[Variable], place: str, stored_bytes: int | None = None) -> None:
    """Refuse shapes that disagree or are beyond the limits, before anything is read."""
    if not any(variable.size for variable in variables):
        raise InputError(f"{place} has no numeric variable with chains and draws.")
    first = variables[0]
    for variable in variables:
        limits.NESTING.check(len(variable.order), f"{place}, {variable.name}")
        if variable.samples != first.samples:
            shapes = (
                f"{v.name} has {counted(v.samples[0], 'chain')} of {counted(v.samples[1], 'draw')}"
                for v in (first, variable)
            )
            raise InputError(f"{place}: {', but '.join(shapes)}. They must agree.")
    if 0 in first.samples:
        raise InputError(f"{place} has no draws.")
    parameters = sum(variable.size for variable in variables)
    limits.check_shape(parameters, *first.samples, place)
    if stored_bytes is not None:
        limits.check_expansion(8 * parameters * prod(first.samples), stored_bytes, place)


def join(variables: Sequence[Variable], place: str) -> tuple[Store, list[str], list[str]]:
    """The store, the names, and notes on the names. A small fit is read at once."""
    variables = [variable for variable in variables if variable.size]
    copies = Copies()
    parts = [variable.store(copies) for variable in variables]
    if 8 * sum(prod(part.shape) for part in parts) <= TILE_BYTES:
        for part in parts:
            if isinstance(part, ChunkedStore):
                part.preload()
    names, notes = distinct([name for v in variables for name in v.element_names()], place)
    return parts[0] if len(parts) == 1 else Joined(parts), names, notes

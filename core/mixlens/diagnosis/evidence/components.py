"""Sets of parameters that may be the components of a mixture, by their names or by their draws."""

import itertools
import re
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from mixlens.arrays import Block, Floats, Ints
from mixlens.indexing import Variables
from mixlens.names import variable_of
from mixlens.stats.spread import robust_sd

Family: TypeAlias = tuple[str, ...]

MOST_COMPONENTS = 12
MOST_UNNAMED = 4
SAMPLED_DRAWS = 128
SEPARATE = 1.8
"""The gap between neighbours once sorted, in their sd. Two draws from one normal give 1.15."""
SORTED_SHARE = 0.55


def named_families(names: Sequence[str], variables: Variables) -> list[Family]:
    """Rows and columns through these elements, and names that differ only in a number."""
    found = [line for name in names for _, line in _lines(name, variables)]
    for stem in {re.sub(r"\d+", "", name) for name in names if name == variable_of(name)}:
        alike = tuple(v for v in variables if re.sub(r"\d+", "", v) == stem and variables[v] == [v])
        found += [alike] * (1 < len(alike) <= MOST_COMPONENTS)
    return list(dict.fromkeys(found))


def _lines(name: str, variables: Variables) -> Iterator[tuple[int, Family]]:
    """For each short axis of its array, the elements that differ from it only along that."""
    elements = variables[variable_of(name)]
    if len(elements) < 2:
        return
    layout = variables.layout(variable_of(name))
    differs = layout.places != layout.places[:, [elements.index(name)]]
    for axis, size in enumerate(layout.shape):
        line = np.flatnonzero(~np.delete(differs, axis, axis=0).any(axis=0))
        if 1 < size <= MOST_COMPONENTS and len(line) == size:
            yield axis, tuple(elements[i] for i in line[layout.places[axis, line].argsort()])


def lines_through(
    name: str, key: Family, variables: Variables
) -> Iterator[tuple[Family, list[Family]]]:
    """Its lines that could follow the key, each with all the parallel lines of its array.

    The key may be only some of the components of its own array, when the rest never swap.
    """
    own = next((line for _, line in _lines(key[0], variables) if set(key) <= set(line)), key)
    picked = [own.index(member) for member in key]
    for axis, line in _lines(name, variables):
        if len(line) == len(own):
            elements, layout = variables[variable_of(name)], variables.layout(variable_of(name))
            if len(elements) == np.prod(layout.shape):
                grid = np.empty(layout.shape, dtype=object)
                grid[tuple(layout.places)] = elements
                rows = np.moveaxis(grid, axis, -1).reshape(-1, len(own))[:, picked]
                yield tuple(line[i] for i in picked), list(map(tuple, rows))


def subsets(block: Block) -> list[tuple[int, ...]]:
    """Small sets of which every member varies far less once they are sorted, the best first."""
    flat = block.reshape(len(block), -1)
    sample = flat[:, :: max(flat.shape[1] // SAMPLED_DRAWS, 1)]
    found: list[tuple[int, ...]] = []
    for size in range(2, min(len(block), MOST_UNNAMED) + 1):
        sets = np.array(list(itertools.combinations(range(len(block)), size)))
        before = sample.var(axis=1)[sets]
        share = _sorted(sample[sets.T]).var(axis=2).max(axis=0) / before.min(axis=1)
        found += [tuple(sets[i]) for i in share.argsort()[:5] if share[i] < SORTED_SHARE]
    return found


def _sorted(few: Floats) -> Floats:
    """In place along the first axis. Where that is short, this is far quicker than `np.sort`."""
    for a, b in itertools.combinations(few, 2):
        a[:], b[:] = np.minimum(a, b), np.maximum(a, b)
    return few


def swapping(family: Family, block: Block) -> list[Family]:
    """The family's parts whose members trade places among themselves."""
    places = block.argsort(axis=0).argsort(axis=0).reshape(len(block), -1)
    held = np.array([np.bincount(row, minlength=len(block)) for row in places])
    often = (held > 0.2 * places.shape[1] / max(block.shape[1], len(block))).astype(int)
    linked = often @ often.T + np.eye(len(block)) > 0
    for _ in range(len(block).bit_length()):
        linked = linked @ linked
    parts = linked.argmax(axis=1)
    groups = (tuple(family[i] for i in np.flatnonzero(parts == part)) for part in np.unique(parts))
    return [group for group in groups if len(group) > 1]


def separation(block: Block) -> float:
    """The widest usual gap between neighbours once sorted, in the sd of the two."""
    ordered = np.sort(block, axis=0)
    spreads = np.array([robust_sd(x) for x in ordered])
    gaps = np.median(np.diff(ordered, axis=0), axis=(1, 2)) / (spreads[1:] + spreads[:-1]) * 2
    return float(np.nan_to_num(gaps).max())


def labellings(block: Block) -> Ints:
    """A number for each draw's order of the components."""
    order = block.argsort(axis=0).reshape(len(block), -1)
    codes = (order * len(block) ** np.arange(len(block))[:, None]).sum(axis=0)
    return np.unique(codes, return_inverse=True)[1].reshape(block.shape[1:])


def followers(block: Block, order: Ints) -> list[tuple[int, ...]]:
    """Of these parameters, the sequences that vary least when put in the key's order."""
    size = len(order)
    if not size <= min(len(block), MOST_UNNAMED):
        return []
    block = block[: {2: 20, 3: 14, 4: 9}[size]]
    step = max(block[0].size // SAMPLED_DRAWS, 1)
    sample, places = block.reshape(len(block), -1)[:, ::step], order.reshape(size, -1)[:, ::step]
    sets = np.array(list(itertools.permutations(range(len(block)), size)))
    after = np.take_along_axis(sample[sets], places[None], axis=1).var(axis=2)
    share = after.sum(axis=1) / sample.var(axis=1)[sets].sum(axis=1)
    return [tuple(sets[i]) for i in share.argsort()[:12] if share[i] < 0.9]

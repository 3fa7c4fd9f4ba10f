"""Chains that were read one by one, checked against each other and made into a Fit."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mixlens.arrays import Draws, Floats, Ints
from mixlens.errors import InputError
from mixlens.fit import Fit, Origin
from mixlens.names import LOG_DENSITY
from mixlens.readers import limits
from mixlens.readers.assembly import sampler
from mixlens.readers.storage.stores import Joined, Picked, RowStore
from mixlens.readers.storage.tiles import Rows
from mixlens.store import ArrayStore, Store
from mixlens.text import counted, listed


@dataclass(frozen=True, eq=False)
class Chain:
    label: str
    """What messages call it: its file's name, or `chain 3`."""
    rows: Rows = field(default_factory=Rows)
    draws: Ints = field(default_factory=lambda: np.arange(0))
    """The row of each draw."""
    parameters: dict[str, int] = field(default_factory=dict)
    """The column of each parameter."""
    statistics: dict[str, int] = field(default_factory=dict)
    """The column of each of the sampler's statistics, by any name that a sampler gives it."""
    log_density: Floats | None = None
    """By row, where it is not among the parameters already."""
    iterations: Floats | None = None
    """By row."""
    warmup: int = 0
    number: int | None = None
    notes: Sequence[str] = ()


def distinct(names: Sequence[str], place: str) -> tuple[list[str], list[str]]:
    """The names with repeats numbered, and a note if there were any."""
    if len(set(names)) == len(names):
        return list(names), []
    counts = Counter(names)
    repeated = [name for name, count in counts.items() if count > 1]
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        while seen[name] > 1 and f"{name} ({seen[name]})" in counts:
            seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return unique, [f"{place} repeats the name {listed(repeated)}; the repeats are numbered."]


def column_difference(a: str, a_names: Sequence[str], b: str, b_names: Sequence[str]) -> str:
    """`only a.csv has x; only b.csv has y`."""
    clauses = []
    for label, own, other in ((a, a_names, set(b_names)), (b, b_names, set(a_names))):
        if extra := [name for name in own if name not in other]:
            clauses.append(f"only {label} has {listed(extra)}")
    return "; ".join(clauses)


def no_draws(labels: Sequence[str]) -> InputError:
    return InputError(
        f"No draws in {listed(labels) or 'the input'}. "
        "If the sampler is still in warm-up, try again later."
    )


def common_length(labels: Sequence[str], lengths: Sequence[int]) -> tuple[int, list[str]]:
    """The draws that every chain with any can give, and notes on what that leaves out."""
    empty = [label for label, length in zip(labels, lengths, strict=True) if length == 0]
    if len(empty) == len(labels):
        raise no_draws(empty)
    notes = [f"No draws yet in {listed(empty)}: left out."] if empty else []
    shortest, longest = min(filter(None, lengths)), max(lengths)
    if shortest < longest:
        notes.append(
            f"The chains differ in length, from {shortest:,} ({labels[lengths.index(shortest)]}) "
            f"to {longest:,} draws. Each keeps its last {counted(shortest, 'draw')}."
        )
    return shortest, notes


def kept_numbers(numbers: Sequence[int]) -> tuple[int, ...] | None:
    """`Fit.chain_numbers`: None unless they differ from 1, 2, 3 and so on."""
    return None if list(numbers) == list(range(1, len(numbers) + 1)) else tuple(numbers)


def assemble(
    chains: Sequence[Chain],
    format_name: str,
    files: Sequence[Path],
    notes: Sequence[str] = (),
    max_treedepth: int | None = None,
) -> Fit:
    _require_same_parameters([chain for chain in chains if chain.parameters])
    lengths = [len(chain.draws) for chain in chains]
    length, length_notes = common_length([chain.label for chain in chains], lengths)
    numbers = [chain.number or 0 for chain in chains]
    if min(numbers) < 1 or len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(chains) + 1))
    kept = [chain for chain in chains if len(chain.draws)]
    names = list(kept[0].parameters)
    place = files[0].name if files else kept[0].label
    if not names:
        raise InputError(" ".join([f"{place} has no numeric column of draws.", *kept[0].notes]))
    limits.check_shape(len(names), len(kept), length, place)

    store: Store = _store(kept, [chain.parameters for chain in kept], names, length)
    densities = [c.log_density[c.draws[-length:]] for c in kept if c.log_density is not None]
    if len(densities) == len(kept) and LOG_DENSITY not in kept[0].parameters:
        store = Joined([ArrayStore(np.stack(densities)[np.newaxis]), store])
        names.insert(0, LOG_DENSITY)
    statistics, record_notes = _record(kept, length)
    chain_notes = [note for chain in chains for note in chain.notes]
    return Fit(
        store,
        names,
        statistics,
        max_treedepth,
        list(dict.fromkeys([*chain_notes, *length_notes, *record_notes, *notes])),
        Origin(format_name, tuple(files), max(chain.warmup for chain in kept)),
        _iteration_numbers(chains[lengths.index(length)]),
        kept_numbers([number for number, n in zip(numbers, lengths, strict=True) if n]),
    )


def _record(chains: Sequence[Chain], length: int) -> tuple[dict[str, Draws], list[str]]:
    """`Fit.sampler`, and notes. A chain that lacks a statistic has NaN for it."""
    read: dict[tuple[int, int], dict[str, Floats]] = {}
    own, notes = [], []
    for chain in chains:
        if (table := (id(chain.rows), id(chain.statistics))) not in read:
            sources = sampler.sources_among(chain.statistics)
            read[table] = {
                key: sampler.over_steps(
                    key, [chain.rows.column(chain.statistics[name])[np.newaxis] for name in names]
                )[0]
                for key, names in sources.items()
            }
            notes += sampler.unread_divergences(chain.statistics)
            notes += [sampler.SEVERAL_STEPS] * (len(sources.get("divergent", ())) > 1)
        own.append(read[table])
    pairs, gaps = list(zip(chains, own, strict=True)), np.full(length, np.nan)
    statistics, gap_notes = sampler.usable(
        {
            key: np.stack(
                [found[key][c.draws[-length:]] if key in found else gaps for c, found in pairs]
            )
            for key in dict.fromkeys(key for found in own for key in found)
        }
    )
    cut = (found["divergent"][c.draws[:-length]] > 0 for c, found in pairs if "divergent" in found)
    return statistics, notes + gap_notes + sampler.divergences_cut(sum(map(np.count_nonzero, cut)))


def _store(
    chains: Sequence[Chain], columns: Sequence[dict[str, int]], names: Sequence[str], length: int
) -> RowStore:
    shared = {id(own): own for own in columns}
    positions = {key: np.array([own[name] for name in names]) for key, own in shared.items()}
    return RowStore(
        [
            Picked(chain.rows, positions[id(own)], chain.draws[-length:])
            for chain, own in zip(chains, columns, strict=True)
        ]
    )


def _require_same_parameters(chains: Sequence[Chain]) -> None:
    for chain in chains[1:]:
        first, own = chains[0], chain.parameters
        if own is not first.parameters and own.keys() != first.parameters.keys():
            how = column_difference(first.label, list(first.parameters), chain.label, list(own))
            raise InputError(
                f"{first.label} and {chain.label} have different columns, so they are not chains "
                f"of one fit: {how}. Open each run by itself."
            )


def are_whole(values: np.ndarray) -> bool:
    return bool(((np.abs(values) < 2**53) & (values == np.round(values))).all())


def _iteration_numbers(chain: Chain) -> Ints | None:
    if chain.iterations is None or not are_whole(numbers := chain.iterations[chain.draws]):
        return None
    return numbers.astype(np.int64)

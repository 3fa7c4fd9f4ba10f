"""A fit: named draws, the sampler's own statistics, and what was noticed while reading."""

import html
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from mixlens.arrays import Draws, Floats, Ints
from mixlens.errors import InputError
from mixlens.names import Patterns, as_list, matching, variable_of
from mixlens.stats.circular import centred, circular_mean
from mixlens.store import ArrayStore, Store, Subset
from mixlens.text import counted, listed, printable


class UnknownParameter(InputError, KeyError):
    """A name that the fit lacks. It is a KeyError too, as a mapping would raise."""

    def __str__(self) -> str:
        return str(self.args[0])


@dataclass(frozen=True)
class Origin:
    """Where a fit came from."""

    format: str = "array"
    files: tuple[Path, ...] = ()
    warmup_removed: int = 0
    """Draws dropped from the start of each chain, whether the file marked them or the user did."""
    doubt: str = field(default="", repr=False)
    """Set where the order of a bare array's axes was not stated and looks wrong."""
    warmup_unsaved: int = field(default=0, repr=False)
    """Iterations of warm-up that the sampler says it ran, where it saved none of them."""
    excluded: tuple[str, ...] = field(default=(), repr=False, compare=False)
    """The source's parameters that `include` or `exclude` left out."""
    warmup_asked: int = field(default=0, repr=False, compare=False)
    """The part of `warmup_removed` that the file did not mark."""


@dataclass(frozen=True, eq=False)
class Warmup:
    """Draws that were left off the start of a fit. They are not read until they are asked for."""

    length: int
    source: "Fit | Callable[[], Fit]"
    """A fit that begins with them, or the way to read one."""

    @cached_property
    def _fit(self) -> "Fit":
        try:
            return self.source if isinstance(self.source, Fit) else self.source()
        except OSError as error:
            raise InputError(f"The warm-up can no longer be read: {error.strerror}.") from None

    def draws(self, name: str, chains: tuple[int, ...]) -> Draws:
        """NaN for a parameter or a chain of which nothing was saved."""
        fit, found = self._fit, np.full((len(chains), self.length), np.nan)
        saved = dict(zip(fit.chains, fit[name], strict=True)) if name in fit else {}
        for row, chain in zip(found, chains, strict=True):
            own = saved.get(chain, row)[: self.length]
            row[: len(own)] = own
        return found


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """Read-only draws of one run. Make one with `mixlens.load`; `fit["tau"]` is (chain, draw)."""

    store: Store
    names: list[str]
    sampler: Mapping[str, Draws] = field(default_factory=dict)
    """Whichever were recorded of `divergent`, `tree_depth`, `max_depth_hit`, `n_steps`,
    `step_size`, `acceptance` and `energy`, each as (chain, draw)."""
    max_treedepth: int | None = None
    notes: list[str] = field(default_factory=list)
    origin: Origin = Origin()
    iteration_numbers: Ints | None = None
    """The file's own number for each draw, where it has one."""
    chain_numbers: tuple[int, ...] | None = None
    """Set where chains were left out, so that the others keep their numbers."""
    periods: Mapping[str, float] = field(default_factory=dict)
    """The period of each parameter that was declared an angle."""
    warmups: tuple[Warmup, ...] = ()
    """What is still to be had of the warm-up that was removed, the earliest first."""

    def __post_init__(self) -> None:
        if len(self.names) != self.store.shape[0]:
            raise InputError(
                f"{counted(len(self.names), 'name')} for "
                f"{counted(self.store.shape[0], 'parameter')}."
            )
        if len(set(self.names)) < len(self.names):
            repeated = [name for name, count in Counter(self.names).items() if count > 1]
            raise InputError(f"Parameter names must differ; repeated: {listed(repeated)}.")

    @classmethod
    def from_draws(cls, draws: Mapping[str, Draws]) -> "Fit":
        """A fit of scalar parameters, each given as (chain, draw)."""
        return cls(ArrayStore(np.stack(list(draws.values()))), list(draws))

    @property
    def n_chains(self) -> int:
        return self.store.shape[1]

    @property
    def n_draws(self) -> int:
        """Draws in each chain."""
        return self.store.shape[2]

    @property
    def chains(self) -> tuple[int, ...]:
        """Each chain's number, from 1, as messages and plots give it."""
        return self.chain_numbers or tuple(range(1, self.n_chains + 1))

    @property
    def iterations(self) -> Ints:
        """Each draw's iteration number: the file's own, or else counted from 1."""
        if self.iteration_numbers is None:
            return np.arange(1, self.n_draws + 1)
        return self.iteration_numbers

    @cached_property
    def _positions(self) -> dict[str, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    def position(self, name: str) -> int:
        """Its place in `names`."""
        return self._positions[name]

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __contains__(self, name: object) -> bool:
        return name in self._positions

    def __getitem__(self, name: str) -> Draws:
        if name not in self._positions:
            elements = [own for own in self.names if variable_of(own) == name]
            raise UnknownParameter(
                f"{name} has the elements {listed(elements)}. Name one, or use stack({name!r})."
                if elements
                else f"There is no parameter {name!r}. The names include {listed(self.names)}."
            )
        position = self._positions[name]
        draws = np.ascontiguousarray(self.store.read(position, position + 1)[0]).view()
        draws.flags.writeable = False
        return draws

    def stack(self, names: str | Iterable[str]) -> Floats:
        """Parameters as (chain, draw, parameter). A variable's name stands for its elements."""
        wanted = []
        for name in as_list(names):
            try:
                wanted += [name] if name in self else self.select(name).names
            except InputError as error:
                raise UnknownParameter(*error.args) from None
        if not wanted:
            raise InputError("Name at least one parameter to stack.")
        return np.stack([self[name] for name in wanted], axis=-1)

    @property
    def n_warmup_saved(self) -> int:
        """The draws in each chain that `warmup_draws` gives."""
        return sum(warmup.length for warmup in self.warmups)

    def warmup_draws(self, name: str) -> Draws:
        """One parameter's removed warm-up, as (chain, draw), as far as the source saved it."""
        own = self[name]
        x = np.hstack([own[:, :0], *(warmup.draws(name, self.chains) for warmup in self.warmups)])
        period = self.periods.get(name)
        return centred(x, period, circular_mean(own, period)) if period else x

    def select(self, include: Patterns = None, exclude: Patterns = None) -> "Fit":
        """The parameters that match: `theta` is every element, `theta[1,*]` some of them."""
        include, exclude = as_list(include), as_list(exclude)
        if not include and not exclude:
            return self
        kept = matching(self.names, include, exclude)
        store = Subset(self.store, np.array(kept), np.arange(self.n_chains), 0)
        names = [self.names[i] for i in kept]
        chosen = set(names)
        excluded = (*self.origin.excluded, *(name for name in self.names if name not in chosen))
        origin = replace(self.origin, excluded=excluded)
        return replace(self, store=store, names=names, origin=origin)

    def discard(self, warmup: int | str) -> "Fit":
        """Without the start of each chain: a number of draws, or a share such as `"25%"`."""
        count = _warmup_draws(warmup, self.n_draws)
        if count == 0:
            return self
        return replace(
            self,
            store=Subset(self.store, np.arange(len(self)), np.arange(self.n_chains), count),
            sampler={name: values[:, count:] for name, values in self.sampler.items()},
            origin=replace(
                self.origin,
                warmup_removed=self.origin.warmup_removed + count,
                warmup_asked=self.origin.warmup_asked + count,
            ),
            iteration_numbers=self.iterations[count:],
            warmups=(*self.warmups, Warmup(count, self)),
        )

    def without_chains(self, numbers: Iterable[int]) -> "Fit":
        """Without the chains of these numbers. The others keep theirs."""
        unwanted = set(numbers)
        if not unwanted:
            return self
        if unknown := unwanted - set(self.chains):
            raise InputError(f"There is no chain {listed(sorted(unknown))} in this fit.")
        kept = [i for i, number in enumerate(self.chains) if number not in unwanted]
        if not kept:
            raise InputError("At least one chain has to stay.")
        return replace(
            self,
            store=Subset(self.store, np.arange(len(self)), np.array(kept), 0),
            sampler={name: values[kept] for name, values in self.sampler.items()},
            chain_numbers=tuple(self.chains[i] for i in kept),
        )

    def describe(self) -> str:
        """`4 chains x 1,000 draws, 11 parameters`."""
        return (
            f"{counted(self.n_chains, 'chain')} x {counted(self.n_draws, 'draw')}, "
            f"{counted(len(self), 'parameter')}"
        )

    def _facts(self) -> list[tuple[str, str]]:
        sizes = Counter(map(variable_of, self.names))
        variables = (name if size == 1 else f"{name} ({size:,})" for name, size in sizes.items())
        facts = [("format", self.origin.format), ("variables", listed(variables, most=12))]
        if self.origin.warmup_removed:
            facts.append(("warm-up removed", counted(self.origin.warmup_removed, "draw")))
        if self.sampler:
            facts.append(("sampler statistics", ", ".join(self.sampler)))
        return facts + [("note", note) for note in self.notes]

    def __repr__(self) -> str:
        lines = (f"  {label}: {printable(value)}" for label, value in self._facts())
        return "\n".join([f"Fit: {self.describe()}", *lines])

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th scope="row">{label}</th>'
            f'<td style="text-align:left">{html.escape(value)}</td></tr>'
            for label, value in self._facts()
        )
        return (
            '<div class="tex2jax_ignore mathjax_ignore">'
            f"<strong>Fit: {self.describe()}</strong><table>{rows}</table></div>"
        )


def _warmup_draws(warmup: int | str, n_draws: int) -> int:
    text = str(warmup).strip()
    if re.fullmatch(r"[0-9]{1,15}", text):
        count = int(text)
    elif share := re.fullmatch(r"([0-9]{1,15}(?:\.[0-9]+)?) ?%", text):
        count = int(n_draws * float(share[1]) / 100)
    else:
        raise InputError(f"Warm-up is a number of draws or a share such as 25%, not {warmup!r}.")
    if count >= n_draws:
        raise InputError(
            f"A warm-up of {text} leaves nothing: each chain has {counted(n_draws, 'draw')}."
        )
    return count

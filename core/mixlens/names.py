"""Parameter names: the variable that an element belongs to, and matching by pattern."""

import re
from collections.abc import Iterable, Sequence
from typing import TypeAlias

from mixlens.errors import InputError

LOG_DENSITY = "lp__"

Patterns: TypeAlias = str | Iterable[str] | None


def variable_of(name: str) -> str:
    """`theta` for `theta[1,2]`; a scalar's own name."""
    return name.partition("[")[0] or name


def matching(names: Sequence[str], include: Patterns, exclude: Patterns) -> list[int]:
    """Positions of the names that match some `include` pattern (if any) and no `exclude` pattern.

    A pattern matches a whole name or its variable. `*` and `?` are wildcards; brackets are literal.
    """
    kept = set(range(len(names)))
    if wanted := _listed(include):
        kept = set()
        for pattern in wanted:
            found = _matches(names, pattern)
            if not found:
                some = ", ".join(list(dict.fromkeys(map(variable_of, names)))[:8])
                raise InputError(f"No parameter matches {pattern!r}. The variables include {some}.")
            kept |= found
    for pattern in _listed(exclude):
        kept -= _matches(names, pattern)
    if not kept:
        raise InputError("The exclude patterns leave no parameter.")
    return sorted(kept)


def _listed(patterns: Patterns) -> list[str]:
    return [patterns] if isinstance(patterns, str) else list(patterns or ())


def _matches(names: Sequence[str], pattern: str) -> set[int]:
    wildcards = re.escape(re.sub(r"\*+", "*", pattern)).replace(r"\*", ".*").replace(r"\?", ".")
    fits = re.compile(wildcards, re.DOTALL).fullmatch
    return {i for i, name in enumerate(names) if fits(name) or fits(variable_of(name))}

"""From whatever the sampler wrote to a Fit."""

import os
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mixlens.fit import Fit
from mixlens.names import Patterns
from mixlens.progress import Progress, silent
from mixlens.readers.files import natural
from mixlens.readers.formats.arrays import USUAL_AXES, parse_axes
from mixlens.readers.formats.memory import from_object
from mixlens.readers.paths import from_paths
from mixlens.readers.request import UNMARKED_WARMUP, Request


def load(
    source: Any,
    warmup: int | str | None = None,
    *,
    include: Patterns = None,
    exclude: Patterns = None,
    axes: str | None = None,
    progress: Progress = silent,
) -> Fit:
    """Read one fit, or raise InputError saying why not.

    `source` is a file, a folder, a glob or a list of them; an array (chain, draw[, parameter]) or
    a dict of them; a DataFrame; a fit from ArviZ, CmdStanPy, NumPyro or emcee; or a Fit.
    Warm-up that the source marks is always removed, and `warmup` (a count, or a share such as
    `"25%"`) drops more. `include` and `exclude` are patterns such as `"theta[*]"`. `axes` gives
    the order of a bare array's axes, such as `"draw,chain,parameter"`.
    """
    if axes is not None:
        parse_axes(axes)
    fit = source if isinstance(source, Fit) else _read(source, Request(axes, progress))
    fit = fit.select(include, exclude)
    if warmup is None:
        return fit
    if UNMARKED_WARMUP in fit.notes:
        fit = replace(fit, notes=[note for note in fit.notes if note != UNMARKED_WARMUP])
    return fit.discard(warmup)


def axes_implied_by(superchains: object) -> str | None:
    """To ask for superchains is to state that there are many chains, and that they come first."""
    return None if superchains is None else USUAL_AXES


def _read(source: Any, request: Request) -> Fit:
    if isinstance(source, Iterator | set):
        source = list(source)
        if all(isinstance(item, os.PathLike | str) for item in source):
            source.sort(key=natural)
    paths = source if isinstance(source, list | tuple) else [source]
    if all(isinstance(path, str | os.PathLike) for path in paths):
        return from_paths(paths, request)
    return from_object(source, request)

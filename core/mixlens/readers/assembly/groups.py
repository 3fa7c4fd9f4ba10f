"""ArviZ's layout of groups and named dimensions, whichever container holds it."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from mixlens.arrays import Draws, Ints
from mixlens.errors import InputError
from mixlens.fit import Fit, Origin
from mixlens.names import LOG_DENSITY
from mixlens.readers.assembly.chains import common_length, kept_numbers
from mixlens.readers.assembly.sampler import (
    LOG_DENSITY_SIGNS,
    WALKERS,
    WARMUP_FLAGS,
    first_present,
    statistics_among,
)
from mixlens.readers.assembly.variables import Variable, check_sizes, join
from mixlens.readers.parsing.lines import decode
from mixlens.readers.storage.chunked import FileArray, Packing
from mixlens.readers.storage.stores import Windows
from mixlens.text import listed

GROUPS = ("posterior", "sample_stats", "warmup_posterior")
ATTRIBUTES = ("scale_factor", "add_offset", "_FillValue", "missing_value", "units")
"""Those of an array that matter here."""


@dataclass(frozen=True, eq=False)
class Labelled:
    array: FileArray | np.ndarray
    dims: tuple[str, ...]
    dtype: Any
    attributes: Mapping[str, Any] = field(default_factory=dict)

    @property
    def numeric(self) -> bool:
        return getattr(self.dtype, "kind", "O") in "fiub"

    @property
    def sampled(self) -> bool:
        return "chain" in self.dims and "draw" in self.dims


@dataclass(frozen=True)
class Group:
    arrays: dict[str, Labelled] = field(default_factory=dict)
    attributes: Mapping[str, Any] = field(default_factory=dict)

    def coordinate(self, dim: str, size: int) -> np.ndarray | None:
        found = self.arrays.get(dim)
        if found is None or found.array.shape != (size,):
            return None
        values = np.asarray(found.array[(slice(0, size),)])
        units = as_text(found.attributes.get("units", ""))
        return _dates(values, units) if " since " in units and found.numeric else values

    def variable(self, name: str) -> Variable:
        found = self.arrays[name]
        samples = (found.dims.index("chain"), found.dims.index("draw"))
        elements = [axis for axis in range(len(found.dims)) if axis not in samples]
        return Variable(
            name, found.array, (*elements, *samples), packing=_packing(found.attributes)
        )

    def labelled(self, variable: Variable) -> Variable:
        labels: dict[int, Sequence[str]] = {}
        for axis in variable.order[:-2]:
            dim = self.arrays[variable.name].dims[axis]
            if (values := self.coordinate(dim, variable.array.shape[axis])) is not None:
                labels[axis] = _texts(values)
        return replace(variable, labels=labels)


def as_text(value: Any) -> str:
    return decode(value) if isinstance(value, bytes) else str(value)


def _dates(offsets: np.ndarray, units: str) -> np.ndarray:
    """Dates as xarray stores them, such as `days since 2020-01-01`; if unclear, the numbers."""
    unit, _, start = units.partition(" since ")
    try:
        return (pd.Timestamp(start) + pd.to_timedelta(offsets, unit=unit)).to_numpy()
    except (ValueError, OverflowError):
        return offsets


def _texts(values: np.ndarray) -> list[str]:
    if values.dtype.kind == "M":
        return list(np.datetime_as_string(values, unit="auto"))
    return [as_text(value) for value in values]


def _packing(attributes: Mapping[str, Any]) -> Packing:
    def number(key: str, default: float) -> float:
        values = np.ravel(attributes.get(key, default))
        return float(values[0]) if values.size and values.dtype.kind in "fiu" else default

    missing = number("_FillValue", number("missing_value", np.nan))
    return Packing(
        number("scale_factor", 1), number("add_offset", 0), None if np.isnan(missing) else missing
    )


def from_groups(
    groups: Mapping[str, Group], origin: Origin, place: str, stored_bytes: int | None = None
) -> Fit:
    posterior, stats, warmup = (groups.get(name, Group()) for name in GROUPS)
    sampled = {name: found for name, found in posterior.arrays.items() if found.sampled}
    if not sampled:
        raise InputError(
            f"{place} has no posterior draws: mixlens looks for a group named posterior whose "
            "variables have the dimensions chain and draw."
        )
    variables = [posterior.variable(name) for name, found in sampled.items() if found.numeric]
    check_sizes(variables, place, stored_bytes)
    scalars = {
        name: stats.variable(name)
        for name, found in stats.arrays.items()
        if found.sampled and found.numeric and len(found.dims) == 2
    }
    scalars = {name: v for name, v in scalars.items() if v.samples == variables[0].samples}
    density = _log_density(scalars)
    variables = [posterior.labelled(variable) for variable in variables if variable.size]
    first = [density] if density and LOG_DENSITY not in sampled else []
    store, names, notes = join(first + variables, place)
    if skipped := [name for name, found in sampled.items() if not found.numeric]:
        notes.append(f"Skipped, as they are not real numbers: {listed(skipped)}.")
    attributes = {**groups.get("", Group()).attributes, **stats.attributes, **posterior.attributes}
    if as_text(attributes.get("inference_library", "")) == "emcee":
        notes.append(WALKERS)
    fit = Fit(
        store,
        names,
        {key: scalars[name].values() for key, name in statistics_among(scalars).items()},
        _max_treedepth(attributes),
        notes,
        replace(origin, warmup_removed=_warmup_draws(warmup)),
        _draw_numbers(posterior, store.shape[2]),
    )
    flag = first_present(WARMUP_FLAGS, scalars)
    return _sampling_phase(fit, scalars[flag].values() if flag else None)


def _log_density(scalars: Mapping[str, Variable]) -> Variable | None:
    name = first_present(LOG_DENSITY_SIGNS, scalars)
    if name is None:
        return None
    packing, sign = scalars[name].packing, LOG_DENSITY_SIGNS[name]
    signed = replace(packing, scale=sign * packing.scale, offset=sign * packing.offset)
    return replace(scalars[name], name=LOG_DENSITY, packing=signed)


def _leading(flags: np.ndarray) -> Ints:
    """How many of each chain's first draws are flagged."""
    return np.logical_and.accumulate(flags, axis=1).sum(axis=1)


def _unwritten(fit: Fit) -> Ints:
    """How many of each chain's last draws are only the NaN that a store is filled with.

    The log density tells, if the parameters agree. Integers are filled with 0.
    """
    if LOG_DENSITY not in fit or len(fit) == 1:
        return np.zeros(fit.n_chains, np.int64)
    counts = _leading(np.isnan(fit[LOG_DENSITY])[:, ::-1])
    for name in fit.names[:20] if counts.any() else ():
        draws = fit[name][:, ::-1]
        counts = np.minimum(counts, _leading(np.isnan(draws) | (draws == 0)))
    return counts


def _sampling_phase(fit: Fit, tuning: Draws | None) -> Fit:
    """Without the draws that are flagged as warm-up or not written yet."""
    starts = [0] * fit.n_chains if tuning is None else _leading(tuning == 1).tolist()
    unwritten = _unwritten(fit)
    if not any(starts) and not unwritten.any():
        return fit
    stops = (fit.n_draws - unwritten).tolist()
    lengths = [max(stop - start, 0) for start, stop in zip(starts, stops, strict=True)]
    length, notes = common_length([f"chain {number}" for number in fit.chains], lengths)
    if unwritten.any():
        notes.insert(0, "The run is unfinished: draws that are not written yet were left out.")
    firsts = {chain: stops[chain] - length for chain in range(fit.n_chains) if lengths[chain]}
    store, first = Windows(fit.store, firsts, length), firsts[lengths.index(length)]
    return replace(
        fit,
        store=store,
        sampler={key: store.cut(values) for key, values in fit.sampler.items()},
        notes=fit.notes + notes,
        origin=replace(fit.origin, warmup_removed=fit.origin.warmup_removed + max(starts)),
        iteration_numbers=fit.iterations[first : first + length],
        chain_numbers=kept_numbers([chain + 1 for chain in firsts]),
    )


def _warmup_draws(warmup: Group) -> int:
    sampled = (found for found in warmup.arrays.values() if found.sampled)
    return next((found.array.shape[found.dims.index("draw")] for found in sampled), 0)


def _draw_numbers(posterior: Group, draws: int) -> Ints | None:
    """The draw coordinate, unless it merely counts from 0."""
    numbers = posterior.coordinate("draw", draws)
    if numbers is None or numbers.dtype.kind not in "iu" or (numbers == np.arange(draws)).all():
        return None
    return numbers.astype(np.int64) if (numbers[1:] > numbers[:-1]).all() else None


def _max_treedepth(attributes: Mapping[str, Any]) -> int | None:
    """Stated outright, or inside nutpie's settings."""
    for key in ("max_treedepth", "max_tree_depth", "max_depth", "maxdepth"):
        values = np.ravel(attributes.get(key, []))
        if values.size and (text := as_text(values[0])).isdecimal():
            return int(text)
    for key in ("sampler_settings", "inference_library_settings", "settings"):
        settings = attributes.get(key)
        if isinstance(settings, str | bytes):
            try:
                settings = json.loads(settings)
            except ValueError:
                continue
        if isinstance(settings, Mapping) and (depth := _max_treedepth(settings)):
            return depth
    return None

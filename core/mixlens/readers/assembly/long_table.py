"""A table with a row for each value, turned into a row for each draw."""

import numpy as np

from mixlens.arrays import Floats, Ints
from mixlens.errors import InputError
from mixlens.readers.assembly.chains import Chain
from mixlens.readers.parsing.table import Table
from mixlens.readers.storage.tiles import Rows
from mixlens.text import listed


class LongTable:
    def __init__(self, table: Table, parameter: int, value: int, iterations: Floats | None) -> None:
        table.require_numbers([value])
        self.table = table
        self._parameters = table.labels[parameter]
        self._names = list(self._parameters)
        self._codes = table.keys(parameter).astype(np.int64)
        self._values = table.rows.column(value)
        self._iterations = iterations
        self._notes = table.missing_notes([value])

    def chain(self, label: str, rows: Ints) -> Chain:
        """From these rows. Only its last draw may lack some parameters."""
        names, codes = self._names, self._codes[rows]
        steps = _occurrence(codes) if self._iterations is None else self._iterations[rows]
        numbers, draws, counts = np.unique(steps, return_inverse=True, return_counts=True)
        if (repeats := np.flatnonzero(_occurrence(codes * len(numbers) + draws) > 1)).size:
            at = repeats[0]
            raise InputError(
                f"{self.table.place(int(rows[at]))}: {names[codes[at]]} has a second value for "
                f"iteration {steps[at]:.15g} of {label}. Each element needs a name of its own."
            )
        if (short := np.flatnonzero(counts[:-1] < len(names))).size:
            absent = np.setdiff1d(np.arange(len(names)), codes[draws == short[0]])
            raise InputError(
                f"{self.table.name}: iteration {numbers[short[0]]:.15g} of {label} has no value "
                f"for {listed(names[i] for i in absent)}. Was the file edited or cut short?"
            )
        values = np.full((len(names), len(numbers)), np.nan)
        values[codes, draws] = self._values[rows]
        cut = bool(counts[-1] < len(names))
        dropped = f"The last draw of {label} lacks some parameters, so it was dropped."
        return Chain(
            label,
            Rows.of(values),
            np.arange(len(numbers) - cut),
            self._parameters,
            iterations=numbers,
            notes=self._notes + [dropped] * cut,
        )


def _occurrence(keys: Ints) -> Floats:
    """1 where a key first appears, 2 where it next does, and so on."""
    order = np.argsort(keys, kind="stable")
    ordered, counts = keys[order], np.empty(len(keys))
    counts[order] = np.arange(1, len(keys) + 1) - np.searchsorted(ordered, ordered)
    return counts

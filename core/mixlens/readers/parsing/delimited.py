"""Delimited text, into a Table."""

import numpy as np
import pyarrow.compute as pc

from mixlens.readers.parsing.cells import (
    Strings,
    fitted,
    looks_numeric,
    split_columns,
    split_lines,
)
from mixlens.readers.parsing.dialect import Dialect
from mixlens.readers.parsing.lines import LineParser, decode
from mixlens.readers.parsing.numbers import parse_numbers
from mixlens.readers.parsing.table import Table
from mixlens.readers.storage.tiles import Shelf

_LONG_PREAMBLE = 20


class TableParser(LineParser):
    def __init__(self, name: str, dialect: Dialect, shelf: Shelf) -> None:
        super().__init__(name)
        unnamed = ["x"] if dialect.width == 1 else [f"x[{i}]" for i in range(dialect.width)]
        self.table = Table(name, dialect.names or unnamed, shelf)
        self.dialect = dialect
        self._header = [name for name in dialect.names or () if name]
        self._guessed_encoding = False

    def size(self) -> tuple[int, int]:
        return self.table.rows.count, self.dialect.width

    def text_notes(self) -> list[str]:
        guess = f"{self.name} is not UTF-8, so its names were read as Windows-1252."
        return self.cut_notes() + [guess] * self._guessed_encoding

    def preamble_notes(self) -> list[str]:
        above = self.dialect.preamble
        note = f"{above:,} lines of text above the header of {self.name} were passed over."
        return [note] * (above > _LONG_PREAMBLE)

    def take(self, lines: bytes, first_line: int) -> None:
        dialect = self.dialect
        self._guessed_encoding |= not lines.isascii() and decode(lines).encode() != lines
        if (skip := dialect.skip - first_line + 1) > 0:
            pieces = lines.split(b"\n", skip)
            lines, first_line = pieces[-1], first_line + len(pieces) - 1
        if lines and not self._take_regular(lines, first_line):
            self._take_any(lines, first_line)

    def _take_regular(self, lines: bytes, first_line: int) -> bool:
        """The quick ways, for lines that are all rows of the right length."""
        dialect = self.dialect
        values = parse_numbers(lines, dialect.separator, dialect.width, dialect.decimal)
        if values is not None:
            self.table.add_numbers(values, range(first_line, first_line + values.shape[1]))
            return True
        columns = split_columns(lines, dialect.separator, dialect.width)
        if columns is None or self.may_interrupt(columns):
            return False
        numbers = range(first_line, first_line + len(columns[0]))
        self.table.add_columns(columns, numbers, dialect.decimal)
        return True

    def _take_any(self, lines: bytes, first_line: int) -> None:
        numbers: list[int] = []
        cells: list[str] = []
        for number, row in split_lines(decode(lines), self.dialect.separator, first_line):
            if self.is_row(row, number, self.table.rows.count + len(numbers)):
                numbers.append(number)
                cells += row if len(row) == self.dialect.width else self.fit_row(row, number)
        self.table.add_cells(cells, np.array(numbers), self.dialect.decimal)

    def may_interrupt(self, columns: list[Strings]) -> bool:
        """Whether `is_row` might turn down any of these rows."""
        names = zip(self.table.columns, columns, strict=True)
        return bool(self._header) and all(
            pc.any(pc.match_substring(cells, name)).as_py() for name, cells in names if name
        )

    def is_row(self, row: list[str], line: int, position: int) -> bool:
        """False for the header, which comes again where files were joined."""
        if not self.is_header(row):
            return True
        self.table.joins.append(position)
        return False

    def is_header(self, row: list[str]) -> bool:
        header = self._header
        if not header or header[-1] not in "".join(row[-3:]) or looks_numeric(header[-1]):
            return False
        return [name for cell in row if (name := cell.strip(' \t\ufeff"'))] == header

    def fit_row(self, row: list[str], line: int) -> list[str]:
        """What to make of a row with too few or too many cells."""
        return fitted(row, self.dialect.width, f"{self.name}, line {line}")

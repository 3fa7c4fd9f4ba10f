"""The careful way from text to numbers: cell by cell, saying what else a cell holds."""

import csv
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from enum import IntEnum
from typing import TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from mixlens.arrays import Floats
from mixlens.errors import InputError
from mixlens.readers.parsing.lines import BLANKS, is_blank, is_comment
from mixlens.readers.parsing.numbers import SPACES, parse_numbers
from mixlens.text import counted

Strings: TypeAlias = pa.Array

_NUMBER = r"[+-]?(([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(e[+-]?[0-9]+)?|inf|infinity|nan(\([a-z]*\))?)"
_GARBLED = "[+-]?[0-9]+([.,' \xa0\u202f][0-9]{3})*([.,'][0-9]*)?(e[+-]?[0-9]+)? ?%?"
_EITHER_MARK = re.compile(_NUMBER.replace(r"\.", "[.,]") + "|true|false", re.IGNORECASE)
_MISSING = ("", "na")
_LINES_IN_A_CELL = 20
_NARROW = 256


class Cell(IntEnum):
    NUMBER = 0
    MISSING = 1
    GARBLED = 2
    """Meant as a number, but with digit groups, a percent sign or the other decimal mark."""
    TEXT = 3


def looks_numeric(cell: str) -> bool:
    return bool(_EITHER_MARK.fullmatch(cell.strip().replace("−", "-")))


def meant_as_number(cell: str) -> bool:
    return looks_numeric(cell) or bool(re.fullmatch(_GARBLED, cell.strip()[:100]))


def decimal_mark(cells: Sequence[str]) -> str:
    """The mark that most of these cells use."""
    numbers = [cell for cell in cells if looks_numeric(cell)]
    return "," if sum("," in n for n in numbers) > sum("." in n for n in numbers) else "."


def split_columns(lines: bytes, separator: str, width: int) -> list[Strings] | None:
    """Each column's cells, if the table is narrow and every line is plainly one row of it."""
    if separator == SPACES or width > _NARROW or b"#" in lines or b' "' in lines:
        return None
    from pyarrow import csv as arrow_csv

    names = list(map(str, range(width + lines.endswith(f"{separator}\n".encode()))))
    try:
        table = arrow_csv.read_csv(
            pa.BufferReader(lines),
            arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(lines) + 1),
            arrow_csv.ParseOptions(delimiter=separator),
            arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    columns = [column.combine_chunks() for column in table.columns]
    some_blank = pc.any(pc.equal(pc.utf8_trim(columns[0], BLANKS), "")).as_py()
    spare = any(pc.any(pc.not_equal(column, "")).as_py() for column in columns[width:])
    return None if some_blank or spare or len(table) != lines.count(b"\n") else columns[:width]


def split_line(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(None if separator == SPACES else separator)
    if separator == SPACES:
        return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def joined_quotes(lines: Sequence[str]) -> list[str]:
    """A quoted cell with line breaks on one line. Blank lines keep the numbering."""
    joined = list(lines)
    for i, line in enumerate(joined):
        if '"' in line and line.count('"') % 2 and re.search(r'(^|[,;\t|])"[^"]*$', line):
            later = range(i + 1, min(i + _LINES_IN_A_CELL, len(joined)))
            end = next((j for j in later if '"' in joined[j]), None)
            if end and re.match(r'[^"]*"($|[,;\t|])', joined[end]):
                joined[i : end + 1] = [" ".join(joined[i : end + 1]), *[""] * (end - i)]
    return joined


def split_lines(text: str, separator: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    """The number and the cells of each line that is neither blank nor a comment."""
    for number, line in enumerate(joined_quotes(text.split("\n")), first_line):
        spreadsheet_error = re.match(r'"?#[A-Z/0]+[!?A]', line)
        if not is_blank(line) and (spreadsheet_error or not is_comment(line)):
            yield number, split_line(line, separator)


def to_numbers(
    cells: Sequence[str] | Strings, decimal: str = "."
) -> tuple[Floats, NDArray[np.int8]]:
    """Each cell's value, NaN where it has none, and what kind of `Cell` it is."""
    given = cells if isinstance(cells, pa.Array) else pa.array(cells, pa.large_string())
    text = pc.utf8_lower(pc.utf8_trim_whitespace(given))
    text = pc.replace_substring(text, "−", "-")
    if decimal == ",":
        text = pc.replace_substring(pc.replace_substring(text, ".", "'"), ",", ".")
    for word, digit in (("true", "1"), ("false", "0")):
        text = pc.if_else(pc.equal(text, word), digit, text)
    numeric = pc.match_substring_regex(text, f"^({_NUMBER})$")
    values = pc.if_else(numeric, text, "nan").cast(pa.float64()).to_numpy().copy()
    others = text.filter(pc.invert(numeric))
    kinds = np.full(len(values), Cell.NUMBER, np.int8)
    kinds[~np.asarray(numeric)] = np.select(
        [
            np.asarray(pc.is_in(others, pa.array(_MISSING, pa.large_string()))),
            np.asarray(pc.match_substring_regex(others, f"^({_GARBLED})$")),
        ],
        [Cell.MISSING, Cell.GARBLED],
        Cell.TEXT,
    )
    return values, kinds


def column_numbers(cells: Strings, decimal: str) -> tuple[Floats, NDArray[np.int8]]:
    """`to_numbers`, for cells that are likely to be all numbers, or else to repeat."""
    if decimal == "." and looks_numeric(cells[0].as_py()):
        with suppress(pa.ArrowInvalid):
            return cells.cast(pa.float64()).to_numpy(), np.zeros(len(cells), np.int8)
    coded = cells.dictionary_encode()
    values, kinds = to_numbers(coded.dictionary, decimal)
    positions = coded.indices.to_numpy()
    return values[positions], kinds[positions]


def fitted(cells: list[str], width: int, place: str) -> list[str]:
    """The cells without any empty ones past the last column. A wrong count is refused."""
    if len(cells) < width or any(cell.strip() for cell in cells[width:]):
        raise InputError(
            f"{place}: {counted(len(cells), 'value')}, but the header names "
            f"{counted(width, 'column')}. Was the file edited or cut short?"
        )
    return cells[:width]


def not_a_number(place: str, column: str, cell: str) -> InputError:
    return InputError(
        f"{place}: {cell.strip()[:40]!r} in column {column} is not a number. "
        "Correct the value, or remove the row."
    )


def strict_numbers(
    lines: bytes, separator: str, columns: Sequence[str], name: str, first_line: int
) -> Floats:
    """(column, row) from lines in which every cell must be a number."""
    from_spreadsheet = separator in ";\t" and b"," in lines
    decimal, width = "," if from_spreadsheet else ".", len(columns)
    quick = parse_numbers(lines, separator, width, decimal)
    if quick is not None:
        return quick
    rows = list(split_lines(lines.decode(errors="replace"), separator, first_line))
    cells = [cell for number, row in rows for cell in fitted(row, width, f"{name}, line {number}")]
    values, kinds = to_numbers(cells, decimal)
    for position in np.flatnonzero(kinds):
        if cells[position].strip() != "NA":
            row, column = divmod(int(position), width)
            raise not_a_number(f"{name}, line {rows[row][0]}", columns[column], cells[position])
    return values.reshape(-1, width).T

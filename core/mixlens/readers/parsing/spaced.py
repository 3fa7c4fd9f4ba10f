"""Files that are nothing but columns of numbers between spaces."""

import re
from collections.abc import Sequence

import numpy as np

from mixlens.arrays import Ints
from mixlens.readers import limits
from mixlens.readers.parsing.cells import looks_numeric, strict_numbers
from mixlens.readers.parsing.lines import LineParser, between
from mixlens.readers.parsing.numbers import SPACES
from mixlens.readers.storage.tiles import Rows, Shelf

_COMMENT = re.compile(rb"^[ \t]*#[^\n]*\n", re.MULTILINE)


class NumbersParser(LineParser):
    def __init__(self, name: str, columns: Sequence[str], shelf: Shelf) -> None:
        super().__init__(name)
        self.rows = Rows()
        self.columns, self._shelf = columns, shelf

    def size(self) -> tuple[int, int]:
        return self.rows.count, len(self.columns)

    def take(self, lines: bytes, first_line: int) -> None:
        for numbers, line, comment, _ in between(_COMMENT, lines, first_line, b"#"):
            if numbers:
                values = strict_numbers(numbers, SPACES, self.columns, self.name, line)
                self.rows = self.rows.extended(values, self._shelf, self.name)
            if comment:
                self.take_comment(comment)

    def take_comment(self, comment: str) -> None:
        """For a format whose comments mark a place among the rows."""


class HeadedParser(NumbersParser):
    """For a file whose names are in a comment, which comes again where runs were joined."""

    def __init__(self, name: str, columns: Sequence[str], shelf: Shelf) -> None:
        super().__init__(name, columns, shelf)
        self._starts: set[int] = set()

    def take_comment(self, comment: str) -> None:
        if comment.lstrip("# \t").split() == list(self.columns):
            self._starts.add(self.rows.count)
            limits.CHAINS.check_so_far(len(self._starts), self.name)

    def runs(self) -> list[Ints]:
        """The rows of each."""
        starts = sorted(self._starts - {0, self.rows.count})
        return np.split(np.arange(self.rows.count), starts)


def numbers_in(lines: Sequence[str]) -> int:
    """How many numbers the first line holds; 0 if it holds anything else."""
    cells = lines[0].split() if lines else []
    return len(cells) if all(map(looks_numeric, cells)) else 0


def start_with_counts(lines: Sequence[str]) -> bool:
    return all(re.fullmatch(r"[1-9][0-9]*(\.0*)?|\S+E\+0[0-9]", x.split()[0]) for x in lines)

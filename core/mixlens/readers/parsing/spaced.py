"""Files that are nothing but columns of numbers between spaces."""

from collections.abc import Sequence

from mixlens.readers.parsing.cells import SPACES, strict_numbers
from mixlens.readers.parsing.lines import LineParser
from mixlens.readers.storage.tiles import Rows, Shelf


class NumbersParser(LineParser):
    def __init__(self, name: str, columns: Sequence[str], shelf: Shelf) -> None:
        super().__init__(name)
        self.rows = Rows()
        self._columns, self._shelf = columns, shelf

    def take(self, lines: bytes, first_line: int) -> None:
        while lines.startswith(b"#"):
            lines, first_line = lines[lines.index(b"\n") + 1 :], first_line + 1
        values = strict_numbers(lines, SPACES, self._columns, self.name, first_line)
        self.rows = self.rows.extended(values, self._shelf, self.name)

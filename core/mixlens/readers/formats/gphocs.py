"""The trace file of G-PhoCS."""

from collections.abc import Sequence
from dataclasses import replace

from mixlens.readers.logs import LogParser, counted_by, log_format
from mixlens.readers.parsing.dialect import Dialect
from mixlens.readers.parsing.numbers import SPACES


class GphocsParser(LogParser):
    program = "G-PhoCS"
    notes_counter = True

    @staticmethod
    def header(head: Sequence[str]) -> Dialect | None:
        """Its numbers are padded with spaces, so any run of blanks is one separator."""
        dialect = counted_by(head, "Sample")
        if dialect is None or "Data-ld-ln" not in (dialect.names or ()):
            return None
        return replace(dialect, separator=SPACES)


FORMAT = log_format(GphocsParser)

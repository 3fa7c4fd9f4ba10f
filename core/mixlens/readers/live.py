"""Following Stan CSV files and trace logs while a sampler writes them."""

import os
import threading
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO, Literal

from mixlens.errors import InputError
from mixlens.fit import Fit
from mixlens.readers.discover import expand
from mixlens.readers.files import CHUNK_BYTES, is_compressed, refusing
from mixlens.readers.formats import stan, tracelog
from mixlens.readers.formats.stan import StanParser
from mixlens.readers.formats.tracelog import TraceParser
from mixlens.readers.sniff import Kind, sniff
from mixlens.readers.storage.tiles import Shelf
from mixlens.text import listed

_WITNESS_BYTES = 4096


@dataclass(frozen=True)
class ChainProgress:
    file: str
    state: Literal["waiting", "warm-up", "sampling", "finished", "missing"]
    draws: int
    expected: int | None


def can_follow(paths: Sequence[str | Path]) -> bool:
    """Whether these are uncompressed Stan CSV files, or trace logs, or still empty."""
    try:
        files = expand(paths)
        kinds = {sniff(path).kind for path in files} - {Kind.EMPTY}
        readable = kinds <= {Kind.STAN} or kinds <= {Kind.TRACE_LOG}
        return readable and not any(map(is_compressed, files))
    except InputError:
        return False


class _Tail:
    """One file and how far it has been read."""

    def __init__(self, path: Path, shelf: Shelf) -> None:
        self.path, self._shelf = path, shelf
        self._restart()

    def _restart(self) -> None:
        self.parser: StanParser | TraceParser | None = None
        self.error: str | None = None
        self.missing = False
        self._status: tuple[int, ...] = ()
        self._offset = 0
        self._first = self._last = b""

    def poll(self) -> bool:
        try:
            with self.path.open("rb") as file:
                return self._catch_up(file)
        except OSError:
            was_missing = self.missing
            self._restart()
            self.missing = True
            return not was_missing

    def _catch_up(self, file: BinaryIO) -> bool:
        found = os.fstat(file.fileno())
        status = (found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
        if status == self._status:
            return False
        # A file that changed without growing was rewritten; one that grew may have been too.
        grew = status[:1] == self._status[:1] and found.st_size > self._status[1]
        if not (grew and self.parser and self._continues(file)):
            self._restart()
        self._status = status
        if self.error:
            return False
        try:
            self._read(file, found.st_size)
        except InputError as error:
            self.error = str(error)
        return True

    def _continues(self, file: BinaryIO) -> bool:
        """Whether the start of the file and the end of what was read are as they were."""
        first = file.read(len(self._first))
        file.seek(self._offset - len(self._last))
        return (first, file.read(len(self._last))) == (self._first, self._last)

    def _read(self, file: BinaryIO, size: int) -> None:
        self.parser = self.parser or self._new_parser()
        file.seek(self._offset)
        while self.parser and (chunk := file.read(min(CHUNK_BYTES, size - self._offset))):
            self._offset += len(chunk)
            self._first += chunk[: _WITNESS_BYTES - len(self._first)]
            self._last = (self._last + chunk[-_WITNESS_BYTES:])[-_WITNESS_BYTES:]
            self.parser.feed(chunk)

    def _new_parser(self) -> StanParser | TraceParser | None:
        found = sniff(self.path)
        if found.kind is Kind.EMPTY:
            return None
        if found.kind not in (Kind.STAN, Kind.TRACE_LOG) or is_compressed(self.path):
            raise InputError(
                f"{self.path.name} cannot be followed: it is not an uncompressed Stan CSV file "
                "or trace log."
            )
        with refusing(self.path.name):
            if found.kind is Kind.STAN:
                return StanParser(self.path.name, self._shelf)
            return tracelog.parser_for(self.path, self._shelf)

    def progress(self) -> ChainProgress:
        name, parser = self.path.name, self.parser
        if parser is None:
            return ChainProgress(name, "missing" if self.missing else "waiting", 0, None)
        if isinstance(parser, TraceParser):
            rows = parser.table.rows.count
            return ChainProgress(name, "sampling" if rows else "waiting", rows, None)
        draws, expected = parser.n_draws, parser.settings.draws
        if parser.timed or (expected and draws >= expected):
            return ChainProgress(name, "finished", draws, expected)
        if parser.warmup_over:
            return ChainProgress(name, "sampling", draws, expected)
        return ChainProgress(name, "warm-up" if parser.columns else "waiting", draws, expected)


class Follower:
    """A run's files as they grow. Nothing is read until `poll` or `fit` is called."""

    def __init__(self, paths: Sequence[str | Path]) -> None:
        shelf = Shelf()
        self._tails = [_Tail(Path(path), shelf) for path in paths]
        self._lock = threading.RLock()
        self._polled = False

    def poll(self) -> bool:
        """Read what is new. True if anything changed."""
        with self._lock:
            self._polled = True
            changes = [tail.poll() for tail in self._tails]
            return any(changes)

    @property
    def chains(self) -> list[ChainProgress]:
        """Each file, as of the last poll."""
        with self._lock:
            return [tail.progress() for tail in self._tails]

    def fit(self) -> Fit:
        """The draws as of the last poll. Later polls leave this Fit as it is."""
        with self._lock:
            if not self._polled:
                self.poll()
            if error := next((tail.error for tail in self._tails if tail.error), None):
                raise InputError(error)
            fit = self._combined()
            if gone := [tail.path.name for tail in self._tails if tail.missing]:
                fit.notes.append(f"Missing or unreadable at present: {listed(gone)}.")
            return fit

    def _combined(self) -> Fit:
        paths, parsers = [t.path for t in self._tails], [t.parser for t in self._tails]
        logs = [parser if isinstance(parser, TraceParser) else None for parser in parsers]
        if any(logs) and any(isinstance(parser, StanParser) for parser in parsers):
            raise InputError("Stan CSV files and trace logs are not chains of one fit.")
        if any(logs):
            return tracelog.combine(logs, paths)
        chains = [
            parser if isinstance(parser, StanParser) else StanParser(path.name, Shelf())
            for parser, path in zip(parsers, paths, strict=True)
        ]
        return stan.combine(chains, paths)

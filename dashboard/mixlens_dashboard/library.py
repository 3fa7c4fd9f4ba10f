"""The fits that a server offers, and their analyses. A visitor can name nothing else."""

import logging
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from mixlens import Fit, InputError
from mixlens.diagnosis import assess
from mixlens.readers.discover import FoundFit, find_fits
from mixlens.readers.live import can_follow
from mixlens.summary.grade import Limits
from mixlens.summary.measure import measure
from mixlens.text import counted
from mixlens_dashboard.analysis import Analysis, WhatIf
from mixlens_dashboard.cache import SharedCache
from mixlens_dashboard.environment import megabytes
from mixlens_dashboard.sources import FileSource, GrowingSource, Outcome, Reading, Source

TABLE_BYTES_PER_ROW = 500

log = logging.getLogger(__name__)


class Library:
    """Shared by all viewers, from any thread."""

    def __init__(
        self,
        limits: Limits | None = None,
        superchains: int | Sequence[int] | None = None,
        executor: Any = None,
        *,
        home: str = "",
        comparisons: Mapping[str, str] | None = None,
    ) -> None:
        self.limits = limits or Limits()
        self.home = home
        """The fit to open first, in place of the index."""
        self.comparisons = comparisons or {}
        self.sources: dict[str, Source] = {}
        self._superchains, self._executor = superchains, executor
        self._cache = SharedCache(megabytes("MIXLENS_CACHE_MB", 1024))
        self._offered: tuple[Sequence[str | Path], Reading, bool] = ((), Reading(), False)
        self._viewers = 0
        self._closed = False
        self._lock = threading.Lock()
        self._checking: set[Source] = set()

    def offer(self, paths: Sequence[str | Path], reading: Reading, *, watch: bool = False) -> None:
        """Offer every fit at these paths. A lone one that cannot be read is refused at once."""
        self._offered = paths, reading, watch
        self._scan()
        if len(self.sources) == 1 and not watch:
            self.whole(*self.sources.values())

    @property
    def watching(self) -> bool:
        return self._offered[2]

    def rescan(self) -> None:
        """Take in fits that have appeared or gone. If none can be found, the old ones stay."""
        with suppress(InputError):
            self._scan()

    def _scan(self) -> None:
        paths, reading, watch = self._offered

        def source_for(found: FoundFit) -> Source:
            known = self.sources.get(found.name)
            if (
                isinstance(known, FileSource)
                and set(found.paths) <= set(known.paths)
                and (watch or found.paths == known.paths)
            ):
                return known
            if watch and can_follow(found.paths):
                return GrowingSource(found, reading)
            return FileSource(found, reading, watched=watch)

        if paths:
            self.sources = {found.name: source_for(found) for found in find_fits(paths)}

    def whole(self, source: Source) -> Fit:
        """The source's draws as they now stand."""
        version = source.version
        self._cache.release(lambda key: key[0] is source and key[1] != version)
        try:
            return self._cache.get((source, version), source.load, _draw_bytes)
        except InputError as error:
            source.outcome = Outcome("unreadable", source.without_folders(str(error)))
            raise
        finally:
            source.activity = None

    def analysis(
        self, source: Source, what_if: WhatIf | None = None, limits: Limits | None = None
    ) -> Analysis:
        what_if, limits = what_if or WhatIf(), limits or self.limits
        key = (source, source.version, what_if)
        whole = self.whole(source)

        def make() -> Analysis:
            fit = what_if.applied_to(whole)
            measured = self._cache.get(key, lambda: self._measure(fit, source), _table_bytes)
            return Analysis(fit, assess(fit, measured, limits), whole, what_if, measured)

        analysis = self._cache.get(
            (*key, limits), make, lambda made: _draw_bytes(whole) + _table_bytes(made.fit)
        )
        if not what_if and limits == self.limits and source.version == key[1]:
            source.outcome = _outcome(analysis)
        return analysis

    def _measure(self, fit: Fit, source: Source) -> pd.DataFrame:
        def progress(stage: str, done: int, total: int) -> None:
            if self._closed:
                raise InputError("The server is stopping.")
            source.report(stage, done, total)

        try:
            return measure(
                fit, superchains=self._superchains, executor=self._executor, progress=progress
            )
        finally:
            source.activity = None

    def check_in_background(self, sources: Iterable[Source]) -> None:
        """Give each source an outcome, one after another, without making the caller wait."""
        with self._lock:
            pending = [one for one in sources if one.outcome is None and one not in self._checking]
            self._checking.update(pending)
        if pending:
            threading.Thread(target=self._check, args=(pending,), daemon=True).start()

    def _check(self, pending: list[Source]) -> None:
        for source in pending:
            try:
                if self._viewers:
                    self.analysis(source)
            except InputError as error:
                source.outcome = Outcome("unreadable", source.without_folders(str(error)))
            except Exception:
                log.exception("Could not check %r", source.name)
                source.outcome = Outcome("unreadable", "mixlens failed on it; the log says why.")
            self._checking.discard(source)
        self._cache.release(lambda _: not self._viewers)

    def close(self) -> None:
        """Make any computation give up at its next block, so that the process can end."""
        self._closed = True

    def viewer_came(self) -> None:
        with self._lock:
            self._viewers += 1

    def viewer_left(self, private: Iterable[Source]) -> None:
        """Forget what was that viewer's own, and after the last viewer everything."""
        with self._lock:
            self._viewers -= 1
        own = set(private)
        self._cache.release(lambda key: not self._viewers or key[0] in own)


def _draw_bytes(fit: Fit) -> int:
    return fit.store.resident_bytes + sum(values.nbytes for values in fit.sampler.values())


def _table_bytes(rows: Fit | pd.DataFrame) -> int:
    return TABLE_BYTES_PER_ROW * len(rows)


def facts_of(fit: Fit) -> str:
    """What was understood from the files, in a line."""
    removed = fit.origin.warmup_removed
    warmup = f"{counted(removed, 'warm-up draw')} removed" if removed else "no warm-up removed"
    return f"{fit.origin.format} · {fit.describe().replace(' x ', ' × ')} · {warmup}"


def _outcome(analysis: Analysis) -> Outcome:
    diagnosis, fit = analysis.diagnosis, analysis.fit
    return Outcome("ok" if diagnosis.ok else "problem", diagnosis.verdict, facts_of(fit), fit.notes)

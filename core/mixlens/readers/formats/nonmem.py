"""NONMEM's .ext files: a table for each estimation step, of which the Bayesian ones are draws."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from mixlens.errors import InputError
from mixlens.fit import Fit
from mixlens.readers import limits
from mixlens.readers.assembly.bookkeeping import joined_note
from mixlens.readers.assembly.chains import Chain, assemble, distinct
from mixlens.readers.files import companion, contains, name_pattern
from mixlens.readers.format import Format, Probe, Sniffed
from mixlens.readers.parsing.cells import strict_numbers
from mixlens.readers.parsing.lines import LineParser, between
from mixlens.readers.parsing.numbers import SPACES
from mixlens.readers.request import Request
from mixlens.readers.storage.tiles import Rows, Shelf
from mixlens.text import listed

_HEADING = re.compile(rb"^[ \t]*(TABLE NO\.|ITERATION)[^\n]*\n", re.MULTILINE)
_TITLE = re.compile(r"\s*TABLE NO\.\s*([0-9]{1,9}):?\s*([^:\n]*)")
_SHORT_EXPONENT = re.compile(rb"(?<=[0-9])(?=[+-][0-9]{3}\b)")
"""Fortran drops the E to make room for a third digit."""
_BAYESIAN = "Bayesian Analysis"
_SUMMARIES_FROM = -1_000_000_000
_BESIDE = (".lst", ".ctl", ".mod", ".cpu", ".clt", ".shm", ".grd", ".log", ".res")


def _names(line: str) -> list[str]:
    return re.findall(r"[^\s,(]+(?:\([^)]{0,40}\))?", line)


@dataclass
class _Step:
    number: int
    method: str
    columns: list[str] = field(default_factory=list)
    rows: Rows = field(default_factory=Rows)


class ExtParser(LineParser):
    def __init__(self, name: str, shelf: Shelf) -> None:
        super().__init__(name)
        self._runs: list[list[_Step]] = []
        self._shelf = shelf

    def size(self) -> tuple[int, int]:
        steps = self._runs[-1][-1:] if self._runs else []
        return next(((step.rows.count, len(step.columns)) for step in steps), (0, 0))

    def take(self, lines: bytes, first_line: int) -> None:
        for numbers, line, heading, _ in between(_HEADING, lines, first_line):
            step = self._runs[-1][-1] if self._runs else None
            if step and _BAYESIAN in step.method and numbers.strip():
                self._take_numbers(step, numbers, line)
            if title := _TITLE.match(heading):
                if step is None or int(title[1]) <= step.number:
                    self._runs.append([])
                    limits.CHAINS.check_so_far(len(self._runs), self.name)
                self._runs[-1].append(_Step(int(title[1]), title[2].strip()))
            elif heading and step and not step.columns:
                step.columns = _names(heading)

    def _take_numbers(self, step: _Step, numbers: bytes, line: int) -> None:
        if not step.columns:
            raise InputError(
                f"{self.name}, line {line}: the table has no line of names. Was it written with "
                "NOLABEL=1?"
            )
        numbers = _SHORT_EXPONENT.sub(b"E", numbers.replace(b",", b" "))
        values = strict_numbers(numbers, SPACES, step.columns, self.name, line)
        step.rows = step.rows.extended(values, self._shelf, self.name)

    def chains(self) -> list[Chain]:
        """Of each run, the last Bayesian step: those before it only prepare it."""
        runs = [steps for steps in self._runs if any(_BAYESIAN in step.method for step in steps)]
        chains = []
        for number, steps in enumerate(runs, 1):
            last = [step for step in steps if _BAYESIAN in step.method][-1]
            notes = self.cut_notes() + [joined_note(self.name, len(runs))] * (len(runs) > 1)
            if others := [f"{s.number} ({s.method})" for s in steps if s is not last and s.columns]:
                notes.append(
                    f"Table {last.number} ({last.method}) was read, and not {listed(others)}."
                )
            label = f"run {number} of {self.name}" if len(runs) > 1 else self.name
            chains.append(_chain(last, label, notes))
        return chains or [Chain(self.name, notes=self.cut_notes())]


def _chain(step: _Step, label: str, notes: list[str]) -> Chain:
    """Burn-in counts up to 0, and the rows far below that are summaries."""
    if not step.rows.count:
        return Chain(label, notes=notes)
    iterations = step.rows.column(0)
    names, name_notes = distinct(step.columns[1:], label)
    return Chain(
        label,
        step.rows,
        np.flatnonzero(iterations > 0),
        {name: i for i, name in enumerate(names, 1)},
        iterations=iterations,
        warmup=int(np.count_nonzero((iterations > _SUMMARIES_FROM) & (iterations <= 0))),
        notes=notes + name_notes,
    )


def read(paths: Sequence[Path], request: Request) -> Fit:
    parsers = [ExtParser(path.name, request.shelf) for path in paths]
    for parser, path in zip(parsers, paths, strict=True):
        parser.read(path, request)
    return assemble([chain for parser in parsers for chain in parser.chains()], "NONMEM", paths)


def _run(path: Path) -> str:
    """`run1` and `run2` are by custom two models; `run1-1` and `run1-2` are chains of one.

    Each chain may lie in a folder of its own name.
    """
    stem = re.sub(r"\.\w+(\.(gz|bz2|xz|zst))?$", "", path.name, count=1)
    if not re.search(r"[0-9a-z][-_.][0-9]{1,3}$|chain", stem, re.IGNORECASE):
        return str(path)
    return name_pattern(path.parent.parent / path.name if path.parent.name == stem else path)


def recognise(probe: Probe) -> Sniffed | None:
    path, text = probe.path, (probe.text or "").lstrip()
    if path.suffix == ".chn" and text.startswith(("ITERATION", "TABLE NO.")):
        return probe.companion("holds NONMEM's initial values")
    if not text.startswith("TABLE NO."):
        return None
    header = next((_names(x) for x in probe.lines if x.lstrip().startswith("ITERATION")), [])
    if "SUBJECT_NO" in header or (not header and (probe.lines[1:] or path.suffix != ".ext")):
        return probe.companion("is one of NONMEM's other tables. Its draws are in the .ext file")
    if not contains(path, _BAYESIAN.encode()):
        return probe.other("holds the steps of a NONMEM method other than BAYES or NUTS: not MCMC")
    return Sniffed(path, columns=tuple(header[:-1]), run=_run(path), headless=not header)


def companion_of(path: Path) -> Path | None:
    return companion(path, f"{path.stem}.ext") if path.suffix in _BESIDE else None


FORMAT = Format("NONMEM's output", recognise, read, several_files=True, companion_of=companion_of)

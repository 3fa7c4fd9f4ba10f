"""What Mplus saves with BPARAMETERS: the chain, the iteration, then the parameters, unnamed."""

import re
from collections.abc import Sequence
from itertools import islice, pairwise, takewhile
from pathlib import Path

from mixlens.errors import InputError
from mixlens.fit import Fit, Origin
from mixlens.readers.assembly.layout import from_tables
from mixlens.readers.files import companion, lies_within, natural, whole
from mixlens.readers.format import Format, Probe, Sniffed
from mixlens.readers.parsing.delimited import TableParser
from mixlens.readers.parsing.dialect import Dialect
from mixlens.readers.parsing.lines import HEAD_ROWS, whole_lines
from mixlens.readers.parsing.numbers import SPACES
from mixlens.readers.parsing.spaced import numbers_in
from mixlens.readers.request import Request

_BANNER = re.compile(r"\s*Mplus (DEVELOPMENT|VERSION)", re.IGNORECASE)
_COUNTERS = {"Chain number": "chain", "Iteration number": "iteration"}
_FEWEST_ITERATIONS = 10
_MOST_REPORTS = 200
_HALF = (
    "Mplus saves every iteration, and bases its own results on the second half of each chain. "
    "--warmup 50% does the same."
)


def _listed_in(report: Path, name: str) -> list[str]:
    """The columns, if this .out file is that of the run that saved them."""
    try:
        if not _BANNER.match(Probe(report).text or ""):
            return []
    except InputError:
        return []
    lines = [" ".join(line.split()) for line in whole_lines(whole(report), report.name)]
    if "Bayesian Parameters" not in lines:
        return []
    lines = lines[lines.index("Bayesian Parameters") :]
    saved = next((after for line, after in pairwise(lines) if line == "Save file"), "")
    if re.split(r"[/\\]", saved)[-1].lower() != name.lower() or "Chain number" not in lines:
        return []
    listing = takewhile(bool, lines[lines.index("Chain number") :])
    return [_COUNTERS.get(line) or re.sub(r"^Parameter [0-9]+, ", "", line) for line in listing]


def _report(path: Path, width: int) -> tuple[Path, list[str]] | None:
    reports = islice(path.parent.glob("*.out"), _MOST_REPORTS)
    for report in sorted(reports, key=natural):
        if report.is_file() and lies_within(report, path.parent):
            names = _listed_in(report, path.name)
            if len(names) == width:
                return report, names
    return None


def read(paths: Sequence[Path], request: Request) -> Fit:
    (path,) = paths
    width = numbers_in(Probe(path).lines)
    report = _report(path, width)
    numbered = [*_COUNTERS.values(), *(f"Parameter {i}" for i in range(1, width - 1))]
    dialect = Dialect(SPACES, ".", report[1] if report else numbered, width, 0)
    parser = TableParser(path.name, dialect, request.shelf)
    parser.read(path, request)
    unnamed = (
        "Read as Mplus's BPARAMETERS: the first two columns count chains and iterations. With the "
        "run's .out file beside it, the parameters get their names."
    )
    notes = [*parser.text_notes(), *[unnamed] * (report is None), _HALF]
    files = (path, report[0]) if report else (path,)
    return from_tables([parser.table], Origin("Mplus", files), notes)


def _counts(lines: Sequence[str]) -> int:
    """How many rows at the start are of chain 1, with iterations in even steps."""
    rows = (line.split(None, 2) for line in lines)
    first = list(takewhile(lambda row: row[0] == "1" and row[1:] and row[1].isdecimal(), rows))
    steps = {int(b[1][:15]) - int(a[1][:15]) for a, b in pairwise(first)}
    return len(first) if len(steps) == 1 and min(steps) > 0 else 0


def recognise(probe: Probe) -> Sniffed | None:
    """A short first chain may as well be the first subject of a model's data."""
    if _BANNER.match(probe.text or ""):
        return probe.companion("is Mplus's report. Save the draws with SAVEDATA: BPARAMETERS")
    lines, width = probe.lines, numbers_in(probe.lines)
    if width < 2 or probe.comments or lines[0].split()[0] != "1":
        return None
    if _report(probe.path, width):
        return Sniffed(probe.path, whole_fit=True)
    if width < 3 or (rows := _counts(lines)) < _FEWEST_ITERATIONS:
        return None
    return Sniffed(probe.path, whole_fit=True, doubtful=rows < HEAD_ROWS or probe.called_data)


def companion_of(path: Path) -> Path | None:
    return companion(path, f"{path.stem}.out") if path.suffix == ".gh5" else None


FORMAT = Format("Mplus's BPARAMETERS", recognise, read, companion_of=companion_of)

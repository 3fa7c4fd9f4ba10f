"""Stan CSV, from CmdStan and RStan, finished or still being written."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from mixlens.errors import InputError
from mixlens.fit import Fit
from mixlens.names import LOG_DENSITY
from mixlens.readers import limits
from mixlens.readers.assembly.chains import Chain, assemble, distinct
from mixlens.readers.assembly.sampler import require_mcmc, statistics_among
from mixlens.readers.formats.stan_header import (
    Settings,
    element_name,
    is_diagnostic_file,
    split_header,
)
from mixlens.readers.parsing.cells import strict_numbers
from mixlens.readers.parsing.lines import LineParser, decode, is_blank
from mixlens.readers.request import UNMARKED_WARMUP, Request
from mixlens.readers.storage.tiles import Rows, Shelf
from mixlens.text import counted, listed

_COMMENT = re.compile(rb'^[ \t"]*#(?![A-Z/0]+[!?A])[^\n]*\n', re.MULTILINE)
_END_OF_WARMUP = re.compile(r"adaptation (terminated|finished)", re.IGNORECASE)
_GENERATED = (
    "These are generated quantities. Their diagnostics mean something only if they were "
    "generated from MCMC draws, a file for each chain."
)


class StanParser(LineParser):
    """One file, which is one chain."""

    def __init__(self, name: str, shelf: Shelf) -> None:
        super().__init__(name)
        self.settings = Settings()
        self.columns: list[str] = []
        self.timed = False
        self._shelf = shelf
        self._separator = ","
        self._parameters: dict[str, int] = {}
        self._name_notes: list[str] = []
        self._rows = Rows()
        self._marked_warmup: int | None = None

    def take(self, lines: bytes, first_line: int) -> None:
        position = 0
        searched = lines.find(b"\n", lines.rfind(b"#")) + 1 if b"#" in lines else 0
        for comment in _COMMENT.finditer(lines, 0, searched):
            data = lines[position : comment.start()]
            self._take_data(data, first_line)
            first_line += data.count(b"\n")
            self._take_comment(decode(comment[0]), first_line)
            position, first_line = comment.end(), first_line + 1
        self._take_data(lines[position:], first_line)

    def _take_comment(self, comment: str, line: int) -> None:
        if _END_OF_WARMUP.search(comment[:80]):
            if self._marked_warmup is not None and self._rows.count:
                raise InputError(
                    f"{self.name}, line {line}: warm-up ends for a second time, so the file holds "
                    "more than one run. Give each chain a file of its own."
                )
            self._marked_warmup = (self._marked_warmup or 0) + self._rows.count
            self._rows = Rows()
        elif "Elapsed Time" in comment[:80]:
            self.timed = True
        elif not self.columns:
            self.settings.add(comment)
            require_mcmc(self.name, self.settings.method)

    def _take_data(self, lines: bytes, first_line: int) -> None:
        position = 0
        while not self.columns and position < len(lines):
            end = lines.index(b"\n", position)
            line = decode(lines[position:end])
            if not is_blank(line) and not line.startswith("sep="):
                self._take_header(line)
            position, first_line = end + 1, first_line + 1
        if position < len(lines):
            data = lines[position:]
            values = strict_numbers(data, self._separator, self.columns, self.name, first_line)
            self._rows = self._rows.extended(values, self._shelf, self.name)

    def _take_header(self, line: str) -> None:
        limits.PARAMETERS.check(line.count(","), self.name)
        self._separator, self.columns = split_header(line)
        require_mcmc(self.name, columns=self.columns[:8])
        if is_diagnostic_file(self.columns):
            raise InputError(
                f"{self.name} is Stan's diagnostic_file, with unconstrained values and gradients. "
                "Open the run's output file instead."
            )
        names, self._name_notes = distinct(list(map(element_name, self.columns)), self.name)
        self._parameters = {
            name: i for i, name in enumerate(names) if name == LOG_DENSITY or name[-2:] != "__"
        }

    @property
    def _sampler_columns(self) -> dict[str, int]:
        return {name: i for i, name in enumerate(self.columns) if name.endswith("__")}

    @property
    def _expected_warmup(self) -> int:
        """A run of fixed parameters has no warm-up, whatever its settings say."""
        fixed = self._sampler_columns.keys() <= {LOG_DENSITY, "accept_stat__"}
        return 0 if fixed else self.settings.warmup_rows

    @property
    def _unmarked_warmup(self) -> int:
        """Leading rows that only the settings show to be warm-up."""
        only_draws = self.timed and self._rows.count == self.settings.draws
        if self._marked_warmup is not None or only_draws:
            return 0
        return min(self._expected_warmup, self._rows.count)

    @property
    def n_draws(self) -> int:
        return self._rows.count - self._unmarked_warmup

    @property
    def warmup_over(self) -> bool:
        return self._marked_warmup is not None or self.n_draws > 0

    def chain(self) -> Chain:
        own = self._sampler_columns
        return Chain(
            self.name,
            self._rows,
            np.arange(self._unmarked_warmup, self._rows.count),
            self._parameters,
            {key: own[name] for key, name in statistics_among(own).items()},
            warmup=self._marked_warmup or self._unmarked_warmup,
            notes=[*self._name_notes, *self.cut_notes(), *self._count_notes()],
        )

    def _count_notes(self) -> list[str]:
        notes, marked, expected = [], self._marked_warmup, self._expected_warmup
        if self.settings.method == "generate_quantities":
            return [_GENERATED]
        if not self.settings.known:
            return [UNMARKED_WARMUP] if marked is None and self.n_draws else []
        if marked is not None and marked != expected:
            notes.append(
                f"{self.name} marks {counted(marked, 'row')} as warm-up, though its settings imply "
                f"{expected:,}. The mark was followed."
            )
        if marked is None and expected and self.n_draws:
            notes.append(
                f"{self.name} does not mark the end of warm-up; going by its settings and its "
                f"length, {counted(self._unmarked_warmup, 'row')} of warm-up were removed."
            )
        if self.n_draws and (promised := self.settings.draws) not in (None, self.n_draws):
            why = "Was it edited?" if self.timed else "The run may be unfinished."
            notes.append(
                f"{self.name} has {counted(self.n_draws, 'draw')}, though its settings promise "
                f"{promised:,}. {why}"
            )
        return notes


def combine(parsers: Sequence[StanParser], files: Sequence[Path]) -> Fit:
    models = {parser.settings.model: parser.name for parser in parsers if parser.settings.model}
    if len(models) > 1:
        which = listed(f"{name} is from {model}" for model, name in models.items())
        raise InputError(
            f"These files come from different models, so they are not chains of one fit: {which}. "
            "Open each run by itself."
        )
    settings = [parser.settings for parser in parsers if parser.n_draws]
    depths = sorted({s.max_treedepth for s in settings if s.max_treedepth is not None})
    notes = [
        f"The chains were run with different {what}: {listed(values)}."
        for what, values in (
            ("thinning", sorted({s.thin for s in settings})),
            ("limits on tree depth", depths),
        )
        if len(values) > 1
    ]
    chains = [parser.chain() for parser in parsers]
    return assemble(chains, "Stan CSV", files, notes, max(depths, default=None))


def read(paths: Sequence[Path], request: Request) -> Fit:
    parsers = [StanParser(path.name, request.shelf) for path in paths]
    for parser, path in zip(parsers, paths, strict=True):
        parser.read(path, request)
    return combine(parsers, paths)

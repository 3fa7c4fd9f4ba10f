"""What a format says of itself. Each file in `formats/` makes one `Format`."""

import re
import zipfile
from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

from mixlens.errors import InputError
from mixlens.fit import Fit
from mixlens.readers.archive import check_entries
from mixlens.readers.files import chunks, is_compressed
from mixlens.readers.parsing.lines import (
    LineParser,
    LineSplitter,
    decode,
    head_lines,
    is_blank,
    is_comment,
)
from mixlens.readers.request import Request
from mixlens.readers.storage.tiles import Shelf
from mixlens.text import listed


class Role(Enum):
    DRAWS = auto()
    ARCHIVE = auto()
    EMPTY = auto()
    """Nothing yet, but it may become a chain."""
    REFUSED = auto()
    """Meant as a fit, but unreadable. It is reported wherever it lies."""
    OTHER = auto()
    """Passed over, unless it is named like one of a run's chains."""
    COMPANION = auto()
    """What a sampler leaves beside its chains. It is always passed over."""


@dataclass(frozen=True)
class Sniffed:
    """What the start of a file shows."""

    path: Path
    role: Role = Role.DRAWS
    columns: tuple[str, ...] = ()
    model: str = ""
    settings: tuple[object, ...] = ()
    """What the chains of one run have in common, besides their model and columns."""
    run: str = ""
    """What its run's files share, in any folder, if not their path less the chain's number."""
    chain: str | None = None
    """The chain that a table starts with."""
    whole_fit: bool = False
    """Whether it holds all its chains, and so is never grouped with other files."""
    headless: bool = False
    """Whether it ends before naming its columns."""
    doubtful: bool = False
    """Whether it may as well be a model's data as its draws."""
    secondary: bool = False
    """Whether it is passed over wherever there is another file of draws to read."""
    numbered_chains: bool = False
    """Whether several such files with names alike are a fit, even if each is doubtful."""
    reason: str = ""
    """Why it cannot be read."""
    format: "Format | None" = None
    """Filled in by `sniff`."""


class Probe:
    """A file or folder to be told. Each view of it is read when first asked for, and only once."""

    def __init__(self, path: Path) -> None:
        self.path = path

    @cached_property
    def start(self) -> bytes:
        """The first 4 KiB, decompressed."""
        return next(chunks(self.path, 4096), (b"", 0))[0]

    def starts_plainly(self, magic: bytes, what: str) -> bool:
        """For a format that is read in place, and so cannot be compressed."""
        if self.start.startswith(magic) and is_compressed(self.path):
            raise InputError(f"{self.path.name} is {what}, compressed. Decompress it first.")
        return self.start.startswith(magic)

    @cached_property
    def members(self) -> list[str] | None:
        """The names in a zip file; None for anything else."""
        if not self.start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return None
        check_entries(self.path)
        try:
            with zipfile.ZipFile(self.path) as archive:
                return archive.namelist()
        except zipfile.BadZipFile:
            return [decode(self.start[30 : 30 + int.from_bytes(self.start[26:28], "little")])]

    @cached_property
    def text(self) -> str | None:
        """`start` as text; None for a binary file."""
        splitter = LineSplitter(self.path.name)
        text = decode(splitter.split(self.start) + splitter.tail)
        return None if "\0" in text or self.members is not None else text

    @cached_property
    def head(self) -> list[str]:
        """The first whole lines; none for a binary file."""
        return [] if self.text is None else head_lines(self.path)

    @cached_property
    def comments(self) -> list[str]:
        return [line for line in self.head if is_comment(line)]

    @cached_property
    def lines(self) -> list[str]:
        """Those of `head` that are neither comments nor blank."""
        return [line for line in self.head if not is_comment(line) and not is_blank(line)]

    @property
    def called_data(self) -> bool:
        words = re.split(r"[\W_0-9]", self.path.name.lower())
        return bool({"data", "init", "inits", "cov", "covmat", "covariance"} & set(words))

    def empty(self) -> Sniffed:
        return Sniffed(self.path, Role.EMPTY, doubtful=True)

    def companion(self, why: str) -> Sniffed:
        return replace(self.other(why), role=Role.COMPANION)

    def other(self, why: str) -> Sniffed:
        """`why` continues a sentence that starts with the file's name."""
        return Sniffed(self.path, Role.OTHER, whole_fit=True, reason=f"{self.path.name} {why}.")


State = Literal["waiting", "warm-up", "sampling", "finished", "missing"]


class GrowingChain(LineParser):
    """A parser that can say how far its sampler has come."""

    @abstractmethod
    def progress(self) -> tuple[State, int, int | None]:
        """The state, the draws so far, and those expected if the file says."""


@dataclass(frozen=True)
class Following:
    """How to read a format while it is being written."""

    parser: Callable[[Path, Shelf], GrowingChain | None]
    combine: Callable[[Sequence[Any], Sequence[Path]], Fit]
    """From a parser for each file, or None where a file has not begun."""


@dataclass(frozen=True, eq=False)
class Format:
    name: str
    """As it follows "is" in a message."""
    recognise: Callable[[Probe], Sniffed | None]
    """None for what is not its own. It reads little, and imports no heavy library."""
    read: Callable[[Sequence[Path], Request], Fit]
    suffixes: tuple[str, ...] = ()
    """A file that ends so is meant as a fit, and is reported if it cannot be read."""
    folders: bool = False
    """Whether it is asked about folders, in place of files."""
    several_files: bool = False
    """Whether a fit can be spread over files."""
    pooled: bool = False
    """Whether files that agree in their settings are one fit, whatever they are called."""
    companion_of: Callable[[Path], Path | None] = lambda _: None
    """Going by names, the file of a run that this one only accompanies. Asked first of all."""
    parts: Callable[[Path], Sequence[str]] | None = None
    """The fits in a file that can hold several. `file/name` opens one, by `Request.part`."""
    following: Following | None = None


def chosen_part(path: Path, parts: Sequence[str], request: Request) -> str:
    """Of the fits in a file, the one that was asked for, or else the only one."""
    if request.part is None and len(parts) > 1:
        raise InputError(
            f"{path.name} holds several fits: {listed(parts)}. Name one, as in "
            f"{path.name}/{parts[0]}, or open them all with mixlens serve."
        )
    if request.part is not None and request.part not in parts:
        raise InputError(f"{path.name} holds no fit named {request.part}, only {listed(parts)}.")
    return request.part or parts[0]

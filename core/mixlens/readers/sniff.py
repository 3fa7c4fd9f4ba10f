"""What a file is, going by how it starts. No heavy library is imported for this."""

import re
import zipfile
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from mixlens.errors import InputError
from mixlens.readers.files import chunks, is_compressed, refusing
from mixlens.readers.formats.coda import index_for, is_index
from mixlens.readers.formats.getdist import header_names, names_file
from mixlens.readers.formats.stan_header import Settings, is_diagnostic_file, split_header
from mixlens.readers.parsing.cells import looks_numeric
from mixlens.readers.parsing.dialect import (
    CHAIN_NAMES,
    ITERATION_NAMES,
    find_dialect,
    plain_name,
    trace_dialect,
)
from mixlens.readers.parsing.lines import LineSplitter, decode, head_lines, is_blank, is_comment


class Kind(Enum):
    STAN = "Stan CSV"
    TRACE_LOG = "a trace log"
    TABLE = "a table"
    GETDIST = "a GetDist chain"
    CODA_INDEX = "a CODA index"
    CODA_CHAIN = "a CODA chain"
    JSON = "JSON"
    HDF5 = "netCDF or HDF5"
    ZARR = "a Zarr store"
    NPY = "a NumPy array"
    NPZ = "a NumPy archive"
    PARQUET = "Parquet"
    XLSX = "an Excel workbook"
    R = "an R file"
    ZIP = "a zip archive"
    EMPTY = "empty"
    REFUSED = "refused"
    OTHER = "something else"


@dataclass(frozen=True)
class Sniffed:
    path: Path
    kind: Kind
    columns: tuple[str, ...] = ()
    model: str = ""
    settings: tuple[object, ...] = ()
    """What the chains of one run have in common, besides their model and columns."""
    chain: str | None = None
    """The chain that a table starts with."""
    whole_fit: bool = False
    """Whether it holds all its chains, and so is never grouped with other files."""
    doubtful: bool = False
    """Whether it may as well be a model's data as its draws."""
    reason: str = ""
    """Why it cannot be read."""


_MAGIC = {
    b"\x89HDF\r\n\x1a\n": Kind.HDF5,
    b"\x93NUMPY": Kind.NPY,
    b"PAR1": Kind.PARQUET,
    **dict.fromkeys([b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n", b"X\n\0\0\0"], Kind.R),
    **dict.fromkeys([b"A\n2\n", b"A\n3\n"], Kind.R),
}
_UNREADABLE = {
    b"CDF\x01": "is netCDF 3, which has no groups. Save it as netCDF 4, as ArviZ does",
    b"CDF\x02": "is netCDF 3, which has no groups. Save it as netCDF 4, as ArviZ does",
    b"\xd0\xcf\x11\xe0": "is an old or encrypted Office file. Save it as .xlsx or CSV",
    **{
        bytes([0x80, protocol]): "is a Python pickle, which is never loaded as it can run code. "
        "Save the draws as netCDF or .npz"
        for protocol in range(2, 6)
    },
}
_FIT_SUFFIXES = {
    ".nc",
    ".h5",
    ".hdf5",
    ".npy",
    ".npz",
    ".rds",
    ".rda",
    ".rdata",
    ".parquet",
    ".zip",
}
_PROSE_AND_CODE = re.compile(r"\.(md|rst|tex|html?|[qr]md|py|r|jl|stan|bugs?|[ch]pp|sh|ya?ml|toml)")
_R_SEARCH_BYTES = 2**22
_ZARR_MARKS = ("zarr.json", ".zgroup", ".zarray")
_UNKNOWN = (
    "holds no draws in a format that mixlens reads: Stan CSV, netCDF, Zarr, CODA, emcee, R, "
    "trace logs, GetDist, JSON, NumPy arrays or tables"
)


def is_zarr(path: Path) -> bool:
    return any((path / mark).is_file() for mark in _ZARR_MARKS)


def sniff(path: Path) -> Sniffed:
    """Never raises: a file that cannot be opened is REFUSED, with the reason."""
    try:
        with refusing(path.name):
            return _sniff(path)
    except InputError as error:
        return Sniffed(path, Kind.REFUSED, whole_fit=True, reason=str(error))


def _other(path: Path, why: str = _UNKNOWN) -> Sniffed:
    kind = Kind.REFUSED if path.suffix.lower() in _FIT_SUFFIXES else Kind.OTHER
    return Sniffed(path, kind, whole_fit=True, reason=f"{path.name} {why}.")


def _sniff(path: Path) -> Sniffed:
    if path.is_dir():
        return Sniffed(path, Kind.ZARR, whole_fit=True)
    if not path.is_file() and path.stat():
        return _other(path, "is not a regular file. Save the draws to a file first")
    start, _ = next(chunks(path, 4096), (b"", 0))
    for magic, kind in _MAGIC.items():
        if start.startswith(magic):
            if kind is not Kind.R and is_compressed(path):
                raise InputError(f"{path.name} is {kind.value}, compressed. Decompress it first.")
            by_chain = kind is Kind.PARQUET and re.search(r"chain.?[0-9]", path.name.lower())
            return Sniffed(path, kind, whole_fit=not by_chain, doubtful=_may_be_data(path, kind))
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        if (kind := _zip_kind(path, start)) is Kind.OTHER:
            return _other(path)
        return Sniffed(path, kind, whole_fit=True, doubtful=_may_be_data(path, kind))
    for magic, why in _UNREADABLE.items():
        if start.startswith(magic):
            return _other(path, why)
    splitter = LineSplitter(path.name)
    text = decode(splitter.split(start) + splitter.tail)
    if "\0" in text:
        return _other(path)
    if re.match(r'\s*(\[\s*[{\[]|\{\s*["}])', text):
        return _json(path, text)
    return _text(path, head_lines(path))


def is_called_data(path: Path) -> bool:
    return bool({"data", "init", "inits"} & set(re.split(r"[\W_0-9]", path.name.lower())))


def _may_be_data(path: Path, kind: Kind) -> bool:
    """A binary file that is called data, or a small R file with no class of draws in it."""
    if kind is Kind.R:
        start, _ = next(chunks(path, _R_SEARCH_BYTES))
        classes = re.search(rb"mcmc|MCMC|draws|stan(fit|reg)|brmsfit|jags", start)
        return len(start) < _R_SEARCH_BYTES and not classes
    return kind is not Kind.HDF5 and is_called_data(path)


def _zip_kind(path: Path, start: bytes) -> Kind:
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    except zipfile.BadZipFile:
        names = [decode(start[30 : 30 + int.from_bytes(start[26:28], "little")])]
    if {"xl/workbook.xml"} & set(names) or path.suffix.lower() == ".xlsx":
        return Kind.XLSX
    if "[Content_Types].xml" in names or "mimetype" in names:
        return Kind.OTHER
    flat_arrays = names and all(name.endswith(".npy") and "/" not in name for name in names)
    return Kind.NPZ if flat_arrays else Kind.ZIP


def _json(path: Path, text: str) -> Sniffed:
    chains = re.match(r'\s*\[\s*\{\s*"[^"]*"\s*:\s*\[', text) or '"value_flat"' in text
    return Sniffed(path, Kind.JSON, whole_fit=True) if chains else _other(path)


def _text(path: Path, head: list[str]) -> Sniffed:
    lines = [line for line in head if not is_comment(line) and not is_blank(line)]
    comments = [line for line in head if is_comment(line)]
    if stan := _stan(path, comments, lines):
        return stan
    if all(line.startswith("[ID:") for line in lines):
        if path.suffix.lower() in _FIT_SUFFIXES:
            return _other(path, "is empty" if not path.stat().st_size else _UNKNOWN)
        return Sniffed(path, Kind.EMPTY, doubtful=True)
    if log := trace_dialect(head):
        return Sniffed(path, Kind.TRACE_LOG, tuple(log.names or ()))
    if is_index(lines):
        return Sniffed(path, Kind.CODA_INDEX)
    return _numbers(path, comments, lines) or _table(path, head, lines)


def _stan(path: Path, comments: list[str], lines: list[str]) -> Sniffed | None:
    columns = split_header(lines[0])[1] if lines else []
    settings = Settings()
    for comment in comments[:200]:
        settings.add(comment)
    stated = "stan_version_major" in settings.values or "by stan" in "".join(comments[:1]).lower()
    bare = columns[:2] == ["lp__", "accept_stat__"] or (settings.values and "lp__" in columns)
    if not stated and (not bare or CHAIN_NAMES & set(map(plain_name, columns))):
        return None
    if columns[:1] == ["name"] and not settings.known:
        return _other(path, "is a summary or a profile of a Stan run, not its draws")
    return Sniffed(
        path,
        Kind.STAN,
        tuple(columns),
        settings.model,
        (settings.draws, settings.thin, settings.warmup_rows, settings.values.get("file")),
        doubtful=is_diagnostic_file(columns),
    )


def _numbers(path: Path, comments: list[str], lines: list[str]) -> Sniffed | None:
    """Formats that are nothing but numbers between spaces."""
    first = lines[0].split()
    if len(first) < 2 or not all(map(looks_numeric, first)):
        return None
    if len(first) == 2 and index_for(path):
        return Sniffed(path, Kind.CODA_CHAIN)
    names = header_names(comments)
    counts = all(re.fullmatch(r"[1-9][0-9]*(\.0*)?|\S+E\+0[0-9]", x.split()[0]) for x in lines)
    numbered = counts and not comments and re.search(r"[._][0-9]+\.txt", path.name)
    if len(first) > 2 and (names or names_file(path) or numbered):
        return Sniffed(path, Kind.GETDIST, tuple(names or map(str, range(len(first)))))
    if len(first) == 2 and re.search(r"chain[0-9]+\.txt$|\.out$", path.name) and counts:
        return Sniffed(path, Kind.CODA_CHAIN, doubtful=True)
    return None


def _table(path: Path, head: list[str], lines: list[str]) -> Sniffed:
    dialect = None if _PROSE_AND_CODE.fullmatch(path.suffix.lower()) else find_dialect(head)
    if dialect is None:
        only_header = len(lines) == 1 and {".csv", ".tsv"} & set(path.suffixes)
        return Sniffed(path, Kind.EMPTY, doubtful=True) if only_header else _other(path)
    names = [plain_name(name) for name in dialect.names or ()]
    summary = {"mean", "rhat"} <= set(names) or {"mean", "mcse"} <= set(names)
    if summary or names[:2] == ["name", "threadid"]:
        return _other(path, "is a summary or a profile of a run, not its draws")
    chained = bool(CHAIN_NAMES & set(names))
    return Sniffed(
        path,
        Kind.TABLE,
        tuple(sorted(name.strip() for name in dialect.names or ())),
        chain=dialect.only_chain,
        whole_fit=chained and dialect.only_chain is None,
        doubtful=not chained and not set(ITERATION_NAMES) & set(names),
    )

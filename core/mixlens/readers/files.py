"""Getting at a file's bytes: compression, failures, and noticing that it has changed."""

import bz2
import errno
import gzip
import lzma
import os
import re
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from mixlens.errors import InputError
from mixlens.readers import limits

Item = TypeVar("Item")

CHUNK_BYTES = 8 * 2**20


def _open_zstd(file: Any) -> Any:
    from pyarrow import CompressedInputStream

    return CompressedInputStream(file, "zstd")


_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1AY" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
    b"\x28\xb5\x2f\xfd": _open_zstd,
}


@contextmanager
def refusing(name: str, what: str = "file") -> Iterator[None]:
    """Turn a failure to read into an InputError. Libraries raise anything for a damaged file."""
    try:
        yield
    except InputError:
        raise
    except FileNotFoundError as error:
        raise InputError(f"{name}: no such file or folder.") from error
    except PermissionError as error:
        raise InputError(f"{name}: permission to read it was denied.") from error
    except Exception as error:
        raise InputError(f"{name}: this {what} cannot be read{_cause(error)}") from error


def _cause(error: Exception) -> str:
    """Damage is suggested only where nothing else explains the failure."""
    if isinstance(error, MemoryError):
        return ", as there is not enough memory for it."
    if isinstance(error, RecursionError):
        return ", as its contents are nested too deeply."
    words = (getattr(error, "strerror", None) or str(error) or type(error).__name__)[:200]
    if isinstance(error, NotImplementedError | ImportError):
        return f", as it uses something that is not supported here ({words})."
    if getattr(error, "errno", None) not in (None, errno.EINVAL):
        return f" ({words})."
    return f" ({words}). Is it damaged or cut short?"


def _decompressor(path: Path) -> Callable[..., Any] | None:
    with path.open("rb") as file:
        start = file.read(8)
    return next((open_ for magic, open_ in _DECOMPRESSORS.items() if start.startswith(magic)), None)


def is_compressed(path: Path) -> bool:
    with refusing(path.name):
        return _decompressor(path) is not None


def chunks(
    path: Path, size: int = CHUNK_BYTES, *, by_lines: bool = False
) -> Generator[tuple[bytes, int], None, None]:
    """Pieces of the content, decompressed, each with the stored bytes that it took."""
    with refusing(path.name), path.open("rb") as file:
        decompress = _decompressor(path)
        stream = decompress(file) if decompress else file
        stored, expanded, position = path.stat().st_size, 0, 0
        by_lines = by_lines and not decompress
        while chunk := stream.read(_to_line_end(file, size) if by_lines else size):
            expanded += len(chunk)
            if decompress:
                limits.check_expansion(expanded, stored, path.name)
            before, position = position, file.tell()
            yield chunk, position - before


def _to_line_end(file: BinaryIO, size: int) -> int:
    """A size that ends a line, if one ends soon. Such a piece needs no joining to the next."""
    position = file.tell()
    file.seek(position + size)
    more = len(file.readline(size))
    file.seek(position)
    return size + more


def ahead(items: Generator[Item, None, None]) -> Iterator[Item]:
    """Another thread reads and decompresses the next, while the caller works on the last."""
    with closing(items), ThreadPoolExecutor(1) as reader:
        coming = reader.submit(next, items, None)
        while (item := coming.result()) is not None:
            coming = reader.submit(next, items, None)
            yield item


def whole(path: Path) -> bytes:
    """All the content, for formats that cannot be read piece by piece."""
    with refusing(path.name):
        limits.PIECE_BYTES.check(path.stat().st_size, path.name)
    content = bytearray()
    for chunk, _ in chunks(path):
        limits.PIECE_BYTES.check(len(content) + len(chunk), path.name)
        content += chunk
    return bytes(content)


def contains(path: Path, word: bytes) -> bool:
    """Whether an ASCII word is anywhere in a text file, which may be in UTF-16."""
    seen, pieces = b"", (chunk.replace(b"\0", b"") for chunk, _ in chunks(path))
    return any(word in (seen := seen[-len(word) :] + piece) for piece in pieces)


def natural(text: object) -> list[Any]:
    """A sort key that puts `chain_2` before `chain_10`."""
    pieces = re.split(r"([0-9]{1,30})", str(text))
    return [int(piece) if i % 2 else piece for i, piece in enumerate(pieces)]


def name_pattern(path: Path) -> str:
    """The path with a star for the chain's number, so that a run's files share it."""
    name = re.sub(r"\.(gz|bz2|xz)$", "", path.name)
    name = re.sub(r"(-[0-9]{12}-[0-9]+)-[0-9a-f]{6}(?=\.csv$)", r"\1", name)
    stem = re.sub(r"\.[A-Za-z][A-Za-z0-9]*$", "", name)
    suffix = name[len(stem) :]
    numbers = list(re.finditer(r"(?<![0-9])[0-9]{1,4}(?![0-9])", stem))
    named = [n for n in numbers if re.search(r"chain.?$", stem[: n.start()], re.IGNORECASE)]
    if numbers:
        number = (named or numbers)[-1]
        stem = f"{stem[: number.start()]}*{stem[number.end() :]}"
    return str(path.parent / (stem + suffix))


def lies_within(path: Path, folder: Path) -> bool:
    """False for a symbolic link that leads out of the folder, or round in a circle."""
    return not path.is_symlink() or (
        path.exists() and Path(os.path.realpath(path)).is_relative_to(os.path.realpath(folder))
    )


def companion(path: Path, *names: str) -> Path | None:
    """The first of these files that lies beside this one."""
    candidates = (path.parent / name for name in names if name != path.name)
    return next((c for c in candidates if c.is_file() and lies_within(c, path.parent)), None)


@dataclass(frozen=True)
class Stamp:
    """A file as it was when a fit was opened, so that later reads never mix in another run."""

    path: Path
    size: int
    modified: int

    @classmethod
    def of(cls, path: Path) -> "Stamp":
        status = path.stat()
        return cls(path.absolute(), status.st_size, int(status.st_mtime_ns))

    def check(self, name: str) -> None:
        if Stamp.of(self.path) != self:
            raise InputError(f"{name} has changed since it was opened. Load it again.")

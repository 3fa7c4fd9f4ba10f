"""Zip archives, unpacked into a private folder that goes when nothing needs it any more."""

import shutil
import stat
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from mixlens.arrays import Block
from mixlens.errors import InputError
from mixlens.readers import limits
from mixlens.readers.files import refusing
from mixlens.store import Store
from mixlens.temporary import Folder, needing_room

SUFFIX = ".zip"

_HEAD_BYTES = 2**20
_ZIP64_END_BYTES = 98
"""The record, its locator and the older record, in an archive with no comment."""


def is_document(members: Sequence[str]) -> bool:
    """Office documents and e-books are zip files too."""
    return "[Content_Types].xml" in members or "mimetype" in members


def check_entries(path: Path) -> None:
    """Listing the entries is slow. Over 65,535 of them are counted in a record near the end."""
    with refusing(path.name), path.open("rb") as file:
        file.seek(max(path.stat().st_size - _ZIP64_END_BYTES, 0))
        record = file.read()
    if record.startswith(b"PK\x06\x06"):
        limits.FILES.check(int.from_bytes(record[32:40], "little"), path.name)


def check_archive(archive: zipfile.ZipFile, path: Path) -> None:
    """The declared sizes can be trusted: zipfile never gives more than a member declares."""
    members = archive.infolist()
    limits.FILES.check(len(members), path.name)
    limits.check_expansion(sum(m.file_size for m in members), path.stat().st_size, path.name)


def _safe_parts(member: zipfile.ZipInfo, name: str) -> tuple[str, ...]:
    inner = PurePosixPath(member.filename.replace("\\", "/"))
    if inner.is_absolute() or ".." in inner.parts or ":" in "".join(inner.parts[:1])[:2]:
        raise InputError(
            f"{name}: the entry {member.filename[:80]!r} points outside the archive, so the "
            "archive is not opened."
        )
    if member.flag_bits & 1:
        raise InputError(f"{name} is protected by a password. Unpack it first.")
    limits.NESTING.check(len(inner.parts), name)
    return inner.parts


class Unpacked:
    """`heads` unpacks only the start of each file, which is enough to tell what it is."""

    def __init__(self, path: Path, *, heads: bool = False) -> None:
        with refusing(path.name, "zip archive"), needing_room(f"the contents of {path.name}"):
            self._private = Folder()
            self.remove = self._private.remove
            try:
                self.folder = self._private.make([path.name])
                with zipfile.ZipFile(path) as archive:
                    check_archive(archive, path)
                    for member in archive.infolist():
                        self._unpack(archive, member, _safe_parts(member, path.name), heads)
            except BaseException:
                self.remove()
                raise

    def _unpack(
        self, archive: zipfile.ZipFile, member: zipfile.ZipInfo, parts: Sequence[str], heads: bool
    ) -> None:
        if not parts or member.is_dir() or stat.S_ISLNK(member.external_attr >> 16):
            return
        target = self._private.make([self.folder.name, *parts[:-1]]) / parts[-1]
        with archive.open(member) as source, target.open("wb") as file:
            start = source.read(_HEAD_BYTES)
            file.write(start)
            # A header can be very long, and a compressed file cannot be read from its start alone.
            enough = start.count(b"\n") > 500 and not start.startswith(
                (b"\x1f\x8b", b"BZh", b"\xfd7z")
            )
            if not (heads and enough):
                shutil.copyfileobj(source, file)


@dataclass(frozen=True, eq=False)
class UnpackedStore:
    """A store that reads unpacked files, and so keeps them. No other machine can see them."""

    inner: Store
    files: Unpacked
    portable = False

    @property
    def shape(self) -> tuple[int, int, int]:
        return self.inner.shape

    @property
    def resident_bytes(self) -> int:
        return self.inner.resident_bytes

    def read(self, start: int, stop: int) -> Block:
        return self.inner.read(start, stop)

    def spans(self, width: int) -> list[tuple[int, int]]:
        return self.inner.spans(width)

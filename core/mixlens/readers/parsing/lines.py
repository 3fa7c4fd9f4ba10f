"""Bytes in any common encoding, arriving in any pieces, to whole lines that end in LF."""

import codecs
from abc import ABC, abstractmethod
from pathlib import Path

import numpy as np

from mixlens.readers import limits
from mixlens.readers.files import chunks
from mixlens.readers.request import Request

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WINDOWS_1252 = {0xDC00 + b: bytes([b]).decode("cp1252", errors="replace") for b in range(128, 256)}


def wide_encoding(start: bytes) -> str | None:
    """UTF-16 or UTF-32, known by its mark or by the zero bytes of its first two letters."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in start[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def decode(data: bytes) -> str:
    """UTF-8, with any byte that is not valid there taken as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_WINDOWS_1252)


class LineSplitter:
    """Holds back the unfinished end of what it was given, in `tail`."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.tail = b""
        self._started = False
        self._after_cr = False
        self._wide: codecs.IncrementalDecoder | None = None

    def split(self, data: bytes) -> bytes:
        if not self._started:
            data, self.tail = self.tail + data, b""
            if len(data) < 4:
                self.tail = data
                return b""
            self._started = True
            if encoding := wide_encoding(data):
                self._wide = codecs.getincrementaldecoder(encoding)(errors="replace")
            data = data.removeprefix(codecs.BOM_UTF8)
        if self._wide:
            data = self._wide.decode(data).encode()
        data = self.tail + self._with_lf(data)
        end = data.rfind(b"\n") + 1
        self.tail = data[end:]
        limits.LINE_BYTES.check(len(self.tail), self.name)
        return data[:end]

    def _with_lf(self, data: bytes) -> bytes:
        if not data:
            return data
        rest = data.removeprefix(b"\n") if self._after_cr else data
        self._after_cr = data.endswith(b"\r")
        return rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest


def is_comment(line: str) -> bool:
    """Also as a spreadsheet saves it, in quotes."""
    return line.lstrip(' \t"').startswith("#")


def is_blank(line: str) -> bool:
    """Also a spreadsheet's empty row, which still has its separators."""
    return not line.strip(' \t,;|"\x1a\xa0')


def head_lines(path: Path, wanted: int = 60) -> list[str]:
    """The first whole lines: every leading comment, then `wanted` more, or fewer long ones."""
    splitter, lines, count, size = LineSplitter(path.name), [], 0, 0
    for chunk, _ in chunks(path, 2**16 if path.stat().st_size < 2**24 else 2**20):
        for line in map(decode, splitter.split(chunk).split(b"\n")[:-1]):
            lines.append(line)
            if not is_comment(line) and not is_blank(line):
                count, size = count + 1, size + len(line)
            if count >= wanted or (count >= 4 and size > 2**18) or len(lines) > 10**6:
                return lines
    return lines


def whole_lines(data: bytes, name: str) -> list[str]:
    """Every line of a small file, the last one even if nothing ends it."""
    splitter = LineSplitter(name)
    return decode(splitter.split(data) + splitter.tail).split("\n")


class LineParser(ABC):
    """Parses a file from pieces, so that one that grows is never read twice."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._splitter = LineSplitter(name)
        self._next_line = 1

    @abstractmethod
    def take(self, lines: bytes, first_line: int) -> None:
        """Parse some whole lines."""

    def feed(self, data: bytes) -> None:
        if lines := self._splitter.split(data):
            self.take(lines, self._next_line)
            self._next_line += int(np.count_nonzero(np.frombuffer(lines, np.uint8) == ord("\n")))

    def read(self, path: Path, request: Request) -> None:
        for chunk, stored in chunks(path):
            self.feed(chunk)
            request.advance(stored)

    def cut_notes(self) -> list[str]:
        """A last line with no line break may be cut inside a number, so it is never used."""
        tail = decode(self._splitter.tail)
        if is_blank(tail) or is_comment(tail):
            return []
        return [
            f"The last line of {self.name} (line {self._next_line:,}) has no line break after it "
            "and may be half-written, so it was dropped. If it is whole, add a line break."
        ]

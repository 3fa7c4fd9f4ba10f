"""Bytes in any common encoding, arriving in any pieces, to whole lines that end in LF."""

import codecs
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from mixlens.readers import limits
from mixlens.readers.files import ahead, chunks
from mixlens.readers.request import Request

BLANKS = ' \t,;|"\x1a\xa0'
HEAD_ROWS = 60

_LONGEST_PREAMBLE = 5000
_LONG_LINE = 4096
_STARTS_WITH_NUMBER = re.compile(r'[\s"]*+[-+]?\.?[0-9][-+.0-9eE]*+"? *+([-+.0-9,;|\t]|$)')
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
        self._tail = bytearray()
        self._started = False
        self._after_cr = False
        self._wide: codecs.IncrementalDecoder | None = None

    @property
    def tail(self) -> bytes:
        return bytes(self._tail)

    def split(self, data: bytes) -> bytes:
        if not self._started:
            data, self._tail = self.tail + data, bytearray()
            if len(data) < 4:
                self._tail += data
                return b""
            self._started = True
            if encoding := wide_encoding(data):
                self._wide = codecs.getincrementaldecoder(encoding)(errors="replace")
            data = data.removeprefix(codecs.BOM_UTF8)
        if self._wide:
            data = self._wide.decode(data).encode()
        data = self._with_lf(data)
        self._check_lengths(data)
        end = data.rfind(b"\n") + 1
        if not end:
            self._tail += data
            return b""
        if end == len(data) and not self._tail:
            return data
        lines = b"".join([self._tail, memoryview(data)[:end]])
        self._tail = bytearray(data[end:])
        return lines

    def _check_lengths(self, data: bytes) -> None:
        if len(self._tail) + len(data) > limits.LINE_BYTES.value:
            ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
            lengths = np.diff(ends, prepend=-1 - len(self._tail), append=len(data)) - 1
            limits.LINE_BYTES.check_so_far(int(lengths.max()), self.name)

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
    return not line.strip(BLANKS)


def check_columns(line: bytes, name: str) -> None:
    """Refuse a line of too many cells before it is split, which is slow and takes much memory."""
    if len(line) <= limits.PARAMETERS.value or line.lstrip(b' \t"').startswith(b"#"):
        return
    mark = next((mark for mark in b"\t;,|" if mark in line), ord(" "))
    codes, count, quoted = np.frombuffer(line.strip(b" \t;,|"), np.uint8), 1, False
    for start in range(0, len(codes), 2**20):
        block = codes[start : start + 2**20 + 1]
        breaks = (block[:-1] == mark) & (block[1:] != mark)
        quotes = block[:-1] == ord('"')
        if quoted or quotes.any():
            inside = np.logical_xor.accumulate(quotes) ^ quoted
            breaks, quoted = breaks & ~inside, bool(inside[-1:].any())
        count += int(np.count_nonzero(breaks))
        limits.PARAMETERS.check_so_far(count, name)


def head_lines(path: Path, wanted: int | None = None) -> list[str]:
    """The first whole lines: every leading comment, then `wanted` more, or fewer long ones.

    By default they go on past a preamble, until enough of them start with a number.
    """
    splitter, lines, count, numbered, size = LineSplitter(path.name), [], 0, 0, 0
    for chunk, _ in chunks(path, 2**16 if path.stat().st_size < 2**24 else 2**20):
        for raw in splitter.split(chunk).split(b"\n")[:-1]:
            check_columns(raw, path.name)
            lines.append(line := decode(raw))
            if not is_comment(line) and not is_blank(line):
                count, size = count + 1, size + len(line)
                numbered = numbered + 1 if _STARTS_WITH_NUMBER.match(line) else 0
            enough = count >= (wanted or _LONGEST_PREAMBLE) or numbered >= HEAD_ROWS
            if enough or (count >= 4 and size > 2**18) or len(lines) > 10**6:
                return lines
    return lines


def between(
    marks: re.Pattern[bytes], lines: bytes, first_line: int, sign: bytes = b""
) -> Iterator[tuple[bytes, int, str, int]]:
    """Each stretch of lines and the marked line that ends it, if any, each with its line number.

    Every marked line has the `sign` in it, which is far quicker to seek than the pattern.
    """
    position = start = stop = 0
    if (first := lines.find(sign)) >= 0:
        start = lines.rfind(b"\n", 0, first) + 1
        stop = lines.find(b"\n", lines.rfind(sign)) + 1 or len(lines)
    for mark in marks.finditer(lines, start, stop):
        line = first_line + count_lines(lines, position, mark.start())
        yield lines[position : mark.start()], first_line, decode(mark[0]), line
        position, first_line = mark.end(), line + 1
    yield lines[position:], first_line, "", 0


def whole_lines(data: bytes, name: str) -> list[str]:
    """Every line of a small file, the last one even if nothing ends it."""
    splitter = LineSplitter(name)
    return decode(splitter.split(data) + splitter.tail).split("\n")


def count_lines(data: bytes, start: int, stop: int) -> int:
    """Long lines by search, and the rest in pieces. Both are many times quicker than `count`."""
    count = 0
    while (end := data.find(b"\n", start, stop)) > start + _LONG_LINE:
        count, start = count + 1, end + 1
    if stop - start < _LONG_LINE:
        return count + data.count(b"\n", start, stop)
    codes = np.frombuffer(data, np.uint8)[start:stop]
    pieces = (codes[first : first + 2**18] for first in range(0, len(codes), 2**18))
    return count + sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces)


class LineParser(ABC):
    """Parses a file from pieces, so that one that grows is never read twice."""

    def __init__(self, name: str) -> None:
        self.name = name
        self._splitter = LineSplitter(name)
        self._next_line = 1

    @abstractmethod
    def take(self, lines: bytes, first_line: int) -> None:
        """Parse some whole lines."""

    @abstractmethod
    def size(self) -> tuple[int, int]:
        """The rows of draws so far, and their columns."""

    def feed(self, data: bytes) -> None:
        if lines := self._splitter.split(data):
            self.take(lines, self._next_line)
            self._next_line += count_lines(lines, 0, len(lines))

    def read(self, path: Path, request: Request) -> None:
        for chunk, stored in ahead(chunks(path, by_lines=True)):
            self.feed(chunk)
            request.count(self.name, *self.size())
            request.advance(stored)
        request.count(self.name, *self.size(), finished=True)

    def cut_notes(self) -> list[str]:
        """A last line with no line break may be cut inside a number, so it is never used."""
        tail = decode(self._splitter.tail)
        if is_blank(tail) or is_comment(tail):
            return []
        return [
            f"The last line of {self.name} (line {self._next_line:,}) has no line break after it "
            "and may be half-written, so it was dropped. If it is whole, add a line break."
        ]

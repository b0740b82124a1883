"""A file as text: unpacked, decoded, and with one kind of line end."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from sepopt.core.errors import InputError, listing
from sepopt.io import limits
from sepopt.io.atomic import note_input

FilePath = str | os.PathLike[str]

IS_KNOWLEDGE = "this is knowledge about a graph. Give the graph first, and this file with --knowledge."
_CHUNK = 1 << 22
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


@dataclass(frozen=True)
class Choices:
    """What a user can say where a file alone does not decide."""

    header: bool | None = None
    decimal: str | None = None
    encoding: str | None = None
    pick: str | int | None = None
    # The two end columns of an edge list, each by its name or by its number from 1.
    columns: tuple[str | int, str | int] | None = None
    threshold: float | None = None
    two_way: str | None = None


@dataclass
class Source:
    """The unpacked bytes of a file, and the notices that reading it gives rise to."""

    name: str
    data: bytes
    choices: Choices = Choices()
    notices: list[str] = field(default_factory=list)
    # --pick applies to the graph file alone.
    can_pick: bool = False
    is_encoding_guessed: bool = False
    # The name, rows and row numbers of each sheet of a workbook, once they have been parsed.
    sheets: list[tuple[str, list[list[str]], list[int]]] | None = None

    @property
    def ending(self) -> str:
        return Path(self.name.lower().removesuffix(".gz")).suffix

    @property
    def is_workbook(self) -> bool:
        return self.data.startswith(b"PK\x03\x04") and not self.is_array_archive

    @property
    def is_array_archive(self) -> bool:
        return self.data.startswith(b"PK\x03\x04") and b".npy" in self.data[30:130]

    @cached_property
    def text(self) -> str:
        text = self._decoded()
        if "\r" in text:
            text = re.sub(r"\r\r\n|\r\n?", "\n", text)
        text = text.replace("\ufeff", "").rstrip("\x1a")
        text = unicodedata.normalize("NFC", text)  # macOS stores an accent apart from its letter.
        if "```" in text:  # Copied from Markdown with its fence.
            text = re.sub(r"(?m)^```\w*$", "", text)
        if "\0" in text:
            raise self.error("this is not a text file, nor .xlsx, .ods or .npy. Save it as CSV.")
        if not text or text.isspace():
            raise self.error("the file is empty. Check that it was saved.")
        limits.check_limit(self.name, text.count("\n"), limits.MOST_LINES, "lines")
        return text

    def place(self, line: int | None = None) -> str:
        unit = "row" if self.is_workbook or not self.data else "line"
        return f"{self.name}, {unit} {line}" if line else self.name

    def line_at(self, offset: int) -> int:
        return self.text.count("\n", 0, offset) + 1

    def error(self, message: str, line: int | None = None) -> InputError:
        hint = " The file is not UTF-8: if names look wrong, pass --encoding." * self.is_encoding_guessed
        return InputError(f"{self.place(line)}: {message}{hint}")

    def note(self, message: str, line: int | None = None) -> None:
        self.notices.append(f"{self.place(line)}: {message}")

    def pick(self, names: Sequence[str], things: str = "graphs") -> int:
        """The position of the one graph or sheet to read. An unnamed one has the name ""."""
        if len(names) == 1:
            return 0
        wanted = str(self.choices.pick)
        numbers = [str(number) for number in range(1, len(names) + 1)]
        shown = [
            f'{number} "{name}"' if name else number for number, name in zip(numbers, names, strict=True)
        ]
        for known in (list(names), numbers):
            if self.choices.pick is not None and wanted in known:
                self.note(f"of its {len(names)} {things}, number {shown[known.index(wanted)]} was read.")
                return known.index(wanted)
        way_out = "Choose one with --pick." if self.can_pick else "Save the right one as a file of its own."
        raise self.error(f"it holds {len(names)} {things}: {listing(shown)}. {way_out}")

    def _decoded(self) -> str:
        encoding = self._marked_encoding() or self.choices.encoding
        try:
            return self.data.decode(encoding or "utf-8")
        except LookupError:
            raise self.error(
                f'"{encoding}" is not an encoding. Name one such as cp1250 with --encoding.'
            ) from None
        except UnicodeError:
            if encoding:
                raise self.error(f"it is not valid {encoding}. Save it again as UTF-8.") from None
        # Byte by byte, so that a UTF-8 file with one pasted letter keeps its other letters.
        text = self.data.decode("utf-8", "surrogateescape").translate(_WESTERN)
        self.is_encoding_guessed = "\0" not in text
        odd = re.search(r"[^\x00-\x7f]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        self.note(
            "not UTF-8, so it was read as Western European. If names look wrong, give its code page with "
            "--encoding.",
            line,
        )
        return text

    def _marked_encoding(self) -> str | None:
        for mark, encoding in _BYTE_ORDER_MARKS.items():
            if self.data.startswith(mark):
                return encoding
        start = self.data[:400]
        for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if start.count(0) == high_bytes.count(0) > len(start) // 8:
                return encoding
        declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf)([\w-]+)", start, re.IGNORECASE)
        return declared[1].decode() if declared else None


def open_source(path: FilePath, choices: Choices | None = None) -> Source:
    """Load a file, or standard input for "-"."""
    name = "standard input" if path == "-" else os.fspath(path)
    try:
        if path != "-":
            limits.check_limit(name, os.stat(path).st_size, limits.MOST_BYTES, "bytes")
            note_input(path)
            with open(path, "rb") as file:
                data = _bounded(file, name)
        elif hasattr(sys.stdin, "buffer"):
            data = _bounded(sys.stdin.buffer, name)
        else:
            data = sys.stdin.read().encode() if sys.stdin else b""
    except OSError as error:
        raise InputError(f"{name}: cannot be read ({error.strerror}). Check the path.") from None
    return Source(name, _unpacked(data, name) if data.startswith(b"\x1f\x8b") else data, choices or Choices())


def _bounded(stream: IO[bytes], name: str) -> bytes:
    chunks = []
    while chunk := stream.read(_CHUNK):
        chunks.append(chunk)
        limits.check_limit(name, (len(chunks) - 1) * _CHUNK + len(chunk), limits.MOST_BYTES, "bytes")
    return b"".join(chunks)


def _unpacked(data: bytes, name: str) -> bytes:
    import gzip
    import zlib

    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
            while file.read(_CHUNK):  # Measured first, so that a refusal takes no memory.
                limits.check_limit(name, file.tell(), limits.MOST_BYTES, "bytes when unpacked")
            file.seek(0)
            return file.read()
    except (OSError, EOFError, zlib.error):
        raise InputError(f"{name}: the gzip file is damaged or cut short. Copy or pack it again.") from None


def quoted(text: object, most: int = 60) -> str:
    """A user's text for a message: on one line, and short."""
    shown = str(text)
    return f'"{printable(shown[:most])}{"..." if len(shown) > most else ""}"'


def printable(text: str) -> str:
    """Text with its control characters written as escapes."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def in_order(items: Iterable[Any]) -> list[Any]:
    """A caller's collection as a list. A set is sorted, since its own order changes from run to run."""
    if not isinstance(items, set | frozenset):
        return list(items)
    return sorted(items, key=lambda item: str(in_order(item) if isinstance(item, frozenset) else item))

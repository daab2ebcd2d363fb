"""The one place that opens, gunzips and decodes input, so that a file reads the same however it was saved."""

import codecs
import gzip
import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from xl_plugin.errors import InputCorruptError, InputNotFoundError, InputNotReadableError
from xl_plugin.files import limits

StrPath = str | os.PathLike[str]

BLOCK_SIZE = 1 << 20
_GZIP_MARK = b"\x1f\x8b"
_CONTROL = re.compile(r"[\x00-\x1f\x7f\ufffe\uffff]")
_OTHER_ARCHIVES = {b"PK\x03\x04": "zip", b"\xfd7zXZ": "xz", b"7z\xbc\xaf": "7z", b"\x28\xb5\x2f\xfd": "zstd"}
_OTHER_ARCHIVES |= {b"BZh%d1AY" % level: "bzip2" for level in range(1, 10)}
_DOCUMENTS = {
    "an RTF document": re.compile(rb"\s*\{\\rtf"),
    "a PDF document": re.compile(rb"%PDF-"),
    "an office document, as of Word or Excel": re.compile(
        rb"\xd0\xcf\x11\xe0|PK\x03\x04.{26}(\[Content_Types]|_rels/|docProps/|word/|xl/|mimetype)", re.DOTALL
    ),
}
_MARKED_ENCODINGS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("xl_plugin.windows_1252", _as_windows_1252)


class _GuardedBytes(io.RawIOBase):
    """The unpacked bytes of a file. Reading raises our own errors and holds to the limits."""

    def __init__(self, path: StrPath, file: io.BufferedReader, max_line_bytes: int) -> None:
        self._path, self._file, self._max_line_bytes = path, file, max_line_bytes
        self._packed = file.peek(2).startswith(_GZIP_MARK)
        self._source = gzip.GzipFile(fileobj=file) if self._packed else file
        self._total_bytes = self._line_bytes = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            data = self._source.read(min(len(buffer), BLOCK_SIZE))
        except (EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise InputCorruptError(f"{self._path}: the gzip data is cut off or damaged. Copy it again.") from error
        except OSError as error:
            raise _unreadable(self._path, error) from error
        self._check_limits(data)
        buffer[: len(data)] = data
        return len(data)

    def _check_limits(self, data: bytes) -> None:
        self._total_bytes += len(data)
        if self._packed and self._total_bytes > max(
            limits.UNPACK_ALLOWANCE_BYTES, limits.MAX_UNPACK_RATIO * self._file.tell()
        ):
            raise InputCorruptError(
                f"{self._path}: it unpacks to over {limits.MAX_UNPACK_RATIO} times its size, the limit. "
                "If the file is sound, unpack it first."
            )
        line_end = data.rfind(b"\n")
        if line_end < 0:
            line_end = data.rfind(b"\r")
        self._line_bytes = self._line_bytes + len(data) if line_end < 0 else len(data) - line_end - 1
        if 0 < self._max_line_bytes < self._line_bytes:
            raise InputCorruptError(
                f"{self._path}: a line is longer than the limit of {self._max_line_bytes:,} bytes. "
                "Check that this is the right file."
            )


def _unreadable(path: StrPath, error: OSError) -> InputNotReadableError:
    return InputNotReadableError(f"{path} cannot be read: {error.strerror}. Give a file that you may read.")


@contextmanager
def open_text(path: StrPath, *, limit_lines: bool = True) -> Iterator[TextIO]:
    """The file as text with `\\n` line ends, gunzipped if need be.

    UTF-16 and UTF-32 are recognised. All else is UTF-8, with Windows-1252 for bytes that are not valid in it.
    XML may be one long line, so its readers switch `limit_lines` off.
    """
    try:
        file = Path(path).open("rb")  # noqa: SIM115
    except (FileNotFoundError, NotADirectoryError) as error:
        raise InputNotFoundError(f"{path} does not exist. Check its name and folder.") from error
    except OSError as error:
        raise _unreadable(path, error) from error
    with file:
        data = io.BufferedReader(_GuardedBytes(path, file, limits.MAX_LINE_BYTES if limit_lines else 0), BLOCK_SIZE)
        head = data.peek()[:200]
        for document, sign in _DOCUMENTS.items():
            if sign.match(head):
                raise InputCorruptError(f"{path} is {document}. Open it, and save its content as plain text.")
        for mark, archive in _OTHER_ARCHIVES.items():
            if head.startswith(mark):
                raise InputCorruptError(f"{path} is a {archive} archive. Unpack it; only gzip is read directly.")
        encoding = _encoding(head)
        errors = "xl_plugin.windows_1252" if encoding == "utf-8-sig" else "replace"
        with io.TextIOWrapper(data, encoding, errors) as text:
            yield text


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS.items():
        if head.startswith(mark):
            return encoding
    even_zeros, odd_zeros = head[::2].count(0), head[1::2].count(0)
    if abs(even_zeros - odd_zeros) > len(head) / 4:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return "utf-8-sig"


def read_records(path: StrPath, start: re.Pattern[str]) -> Iterator[tuple[int, str]]:
    """Cut a file before each line that `start` matches, and yield each piece with the number of its first line.

    `start` begins with `\\n`, which makes the search quick. The first piece, maybe empty, precedes all records.
    """
    pieces: list[str] = []
    line = size = lines = 0
    with open_text(path) as text:
        # Blocks hold whole lines, so a line end in front lets `start` match the first of them too.
        while block := text.read(BLOCK_SIZE):
            block = "\n" + (block + text.readline()).replace("\ufeff", "").replace("\x1a", "")
            if "\0" in block:
                raise InputCorruptError(f"{path} holds binary data: it is damaged, or not a text file. Copy it again.")
            taken = 1
            for match in start.finditer(block):
                record = "".join([*pieces, block[taken : match.start() + 1]])
                yield line + 1, record
                line, taken = line + record.count("\n"), match.start() + 1
                pieces, size, lines = [], 0, 0
            pieces.append(block[taken:])
            size, lines = size + len(block) - taken, lines + block.count("\n", taken)
            if size > limits.MAX_RECORD_CHARACTERS or lines > limits.MAX_RECORD_LINES:
                raise InputCorruptError(
                    f"{path}, line {line + 1}: this record is longer than the limit of "
                    f"{limits.MAX_RECORD_CHARACTERS:,} characters or {limits.MAX_RECORD_LINES:,} lines. "
                    "Check that this is the right file."
                )
    yield line + 1, "".join(pieces)


def printable(text: str) -> str:
    """With spaces for tabs and other control characters, which tables and XML cannot hold."""
    return _CONTROL.sub(" ", text)


def excerpt(text: str) -> str:
    """A user's text, short and quoted, for a message."""
    text = text.strip()
    return repr(text if len(text) <= 60 else text[:57] + "...")

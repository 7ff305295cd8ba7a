"""The lines of a file or of standard input, whatever its compression and encoding."""

import codecs
import gzip
import io
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, cast

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.files import marked_encoding

_NOT_TEXT = {
    b"PK\x03\x04": "a spreadsheet or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel 97 workbook",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF file",
}
_SNIFFED_BYTES = 1 << 16


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    data = error.object[error.start : error.end]
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in data), error.end


# Digits are the same in every code page, so a wrong guess can only garble a name.
codecs.register_error("refreg-cp1252", _as_windows_1252)


class Source:
    """It can be read more than once."""

    def __init__(self, path: Path, name: str, encoding: str | None) -> None:
        self._path, self.name = path, name
        self.notes: list[str] = []
        with self._bytes() as stream:
            start = stream.read(_SNIFFED_BYTES)
        for magic, kind in _NOT_TEXT.items():
            if start.startswith(magic):
                raise InputError(f"{name} is {kind}: save it as CSV")
        known = encoding or marked_encoding(start)
        self._encoding, self._errors = (known, "strict") if known else ("utf-8", "refreg-cp1252")
        try:
            io.TextIOWrapper(io.BytesIO(), self._encoding)
        except (LookupError, ValueError):
            raise InputError(
                f"--encoding {quoted(encoding)} is not a known text encoding"
            ) from None
        if not known:
            if b"\0" in start.rstrip(b"\0"):
                raise InputError(f"{name} is not a text file; if it is, give its --encoding")
            try:
                codecs.getincrementaldecoder("utf-8")().decode(start)
            except UnicodeDecodeError:
                self.notes.append(
                    "The file is not UTF-8, and was read as Windows-1252; see --encoding."
                )

    @contextmanager
    def _bytes(self) -> Iterator[IO[bytes]]:
        try:
            with self._path.open("rb") as raw:
                yield (
                    cast(IO[bytes], gzip.GzipFile(fileobj=raw))
                    if raw.peek(2)[:2] == b"\x1f\x8b"
                    else raw
                )
        except (gzip.BadGzipFile, EOFError, zlib.error):
            raise InputError(f"{self.name}: the gzip data are damaged or cut short") from None
        except OSError as error:
            raise InputError(f"cannot read {self.name}: {error.strerror}") from None

    def lines(self) -> Iterator[str]:
        with (
            self._bytes() as stream,
            io.TextIOWrapper(stream, self._encoding, self._errors) as text,
        ):
            try:
                for number, line in enumerate(
                    iter(partial(text.readline, limits.LINE_LENGTH + 1), ""), 1
                ):
                    if len(line) > limits.LINE_LENGTH:
                        raise LimitError(
                            f"{self.name}, line {number}: the limit is {limits.LINE_LENGTH:,} "
                            "characters"
                        )
                    yield line.strip("\ufeff\x1a\0")  # a stray mark, and old end-of-file padding
            except UnicodeError:
                raise InputError(
                    f"{self.name} is not valid {self._encoding}: give its --encoding"
                ) from None


@contextmanager
def open_source(name: str, encoding: str | None = None) -> Iterator[Source]:
    """`-` is standard input. That and any other pipe go to a temporary file, not into memory."""
    if name != "-" and (os.path.isfile(name) or os.path.isdir(name) or not os.path.exists(name)):
        yield Source(Path(name), name, encoding)
        return
    with tempfile.TemporaryDirectory(prefix="refreg-") as folder:
        path, label = Path(folder, "input"), "standard input" if name == "-" else name
        try:
            with ExitStack() as stack, path.open("wb") as copy:
                stream = sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb"))
                copy.write(start := stream.read(_SNIFFED_BYTES))
                if start.strip(b"\0"):  # a device of zeros would fill the disk
                    shutil.copyfileobj(stream, copy)
        except OSError as error:
            raise InputError(f"cannot read {label}: {error.strerror}") from None
        yield Source(path, label, encoding)

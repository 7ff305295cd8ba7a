"""The lines of a file or of standard input, whatever its compression and encoding."""

import codecs
import gzip
import io
import os
import re
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import chain, islice
from pathlib import Path
from typing import IO, NamedTuple, cast

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.files import marked_encoding
from refreg.tables.foreign import check_start
from refreg.tables.sizes import check_unpacked
from refreg.tables.table import Extent

_MAGIC_BYTES = 64
_SNIFFED_BYTES = 1 << 16
_BLOCK_LENGTH = 1 << 16  # under the limit on a line, so only its last line can be too long
_STRAY_MARKS = "\ufeff\x1a\0"  # a byte order mark out of place, and old end-of-file padding
SPAN_BYTES = 1 << 22
_QUOTED_BREAK = re.compile(rb'(?m)^(?:[^"\n]*+"[^"\n]*+")*+[^"\n]*+"')


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    data = error.object[error.start : error.end]
    return "".join(bytes([b]).decode("cp1252", "ignore") or chr(b) for b in data), error.end


# Digits are the same in every code page, so a wrong guess can only garble a name.
codecs.register_error("refreg-cp1252", _as_windows_1252)


class Span(NamedTuple):
    """Whole lines of a file."""

    start: int
    first_line: int
    lines: int | None = None  # None for all the rest
    length: int | None = None  # in bytes


WHOLE = Span(0, 1)


class Source:
    """It can be read more than once."""

    def __init__(self, path: Path, name: str, encoding: str | None) -> None:
        self._path, self.name = path.absolute(), name
        self.notes: list[str] = []
        with self._bytes() as stream:
            start = stream.read(_SNIFFED_BYTES)
            check_start(start, name)
            if isinstance(stream, gzip.GzipFile):
                self._check_unpacked(stream)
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

    def _check_unpacked(self, stream: gzip.GzipFile) -> None:
        """Unpacking alone is quick, so it is done before any line is looked at."""
        while stream.read(SPAN_BYTES):
            assert stream.fileobj
            check_unpacked(self.name, cast(IO[bytes], stream.fileobj).tell(), stream.tell())

    def spans(self) -> list[Span]:
        """It can be split where a byte offset finds a line, and no quoted cell holds a break."""
        spans = [WHOLE]
        is_large = self._path.stat().st_size > SPAN_BYTES
        if not is_large or self._encoding not in ("utf-8", "utf-8-sig"):
            return spans
        with self._bytes() as stream:
            while not isinstance(stream, gzip.GzipFile) and (block := stream.read(SPAN_BYTES)):
                block += stream.readline(limits.LINE_LENGTH)
                has_lone_return = b"\r" in block and block.count(b"\r") != block.count(b"\r\n")
                is_risky = has_lone_return or (b'"' in block and _QUOTED_BREAK.search(block))
                if is_risky or not block.endswith(b"\n") or len(block) < SPAN_BYTES:
                    break
                last, count = spans.pop(), block.count(b"\n")
                spans.append(last._replace(lines=count, length=len(block)))
                spans.append(Span(last.start + len(block), last.first_line + count))
        return spans

    def extent(self, span: Span) -> Extent:
        return Extent(self._path, span.start, span.length)

    def lines(self, span: Span = WHOLE) -> Iterator[str]:
        return islice(chain.from_iterable(self._blocks(span)), span.lines)

    def _blocks(self, span: Span) -> Iterator[list[str]]:
        """Of whole lines, which are checked together because that is faster."""
        with (
            self._bytes() as stream,
            io.TextIOWrapper(stream, self._encoding, self._errors) as text,
        ):
            stream.seek(span.start)
            number = span.first_line
            try:
                while block := text.read(_BLOCK_LENGTH) + text.readline(limits.LINE_LENGTH + 1):
                    lines = io.StringIO(block).readlines()
                    is_too_long = len(lines[-1]) > limits.LINE_LENGTH
                    if any(mark in block for mark in _STRAY_MARKS):
                        lines = [line.strip(_STRAY_MARKS) for line in lines]
                    number += len(lines)
                    yield lines[:-1] if is_too_long else lines
                    if is_too_long:
                        raise LimitError(
                            f"{self.name}, line {number - 1}: the limit is "
                            f"{limits.LINE_LENGTH:,} characters"
                        )
            except UnicodeError:
                raise InputError(
                    f"{self.name} is not valid {self._encoding}: give its --encoding"
                ) from None


@contextmanager
def on_disk(name: str) -> Iterator[tuple[Path, str]]:
    """`-` is standard input. That and any other pipe go to a temporary file, not into memory."""
    if name != "-" and (os.path.isfile(name) or os.path.isdir(name) or not os.path.exists(name)):
        yield Path(name), name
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
        yield path, label


def first_bytes(path: Path) -> bytes:
    """Empty if it cannot be read. `Source` then says why."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(_MAGIC_BYTES)
    return b""


@contextmanager
def open_source(name: str, encoding: str | None = None) -> Iterator[Source]:
    with on_disk(name) as (path, label):
        yield Source(path, label, encoding)

"""A bare matrix as a table: NumPy's .npy, Matrix Market, or an array as NumPy prints it."""

import ast
import math
import re
import struct
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError, reading
from refreg.tables.cells import NumberStyle, looks_numeric
from refreg.tables.column_types import ColumnType, Guessed, Stated
from refreg.tables.market import read_market
from refreg.tables.sizes import check_columns, check_idle
from refreg.tables.source import Source
from refreg.tables.table import Batch, Extent, Table

_NPY_CODES = {
    "f2": "e",
    "f4": "f",
    "f8": "d",
    "b1": "B",
    "i1": "b",
    "i2": "h",
    "i4": "i",
    "i8": "q",
}
_NPY_CODES |= {f"u{name[1]}": code.upper() for name, code in _NPY_CODES.items() if name[0] == "i"}
_CLOSING_LINES = 3  # NumPy may put the shape and the dtype on lines of their own
_PRINTED = re.compile(r"(?:array\()?\s*(\[.*\])\s*(?:,\s*(?:shape|dtype)=[^\[\]]*)?\)?", re.DOTALL)


class _Matrix(Table):
    row_word = "row"
    notes = ("The columns of a bare matrix are named column1, column2 and so on.",)

    def __init__(self, name: str, rows: int, columns: int, cell_type: ColumnType) -> None:
        if not rows or not columns:
            raise InputError(f"{name} has no data: the matrix is empty")
        check_columns(name, columns)
        self.name, self._rows = name, rows
        self.names = {j: f"column{j + 1}" for j in range(columns)}
        self.types = dict.fromkeys(self.names, cell_type)

    def _columns(self, start: int, count: int) -> Iterable[Sequence[Any]]:
        raise NotImplementedError

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        for start in range(0, self._rows, size):
            count = min(size, self._rows - start)
            columns = dict(enumerate(self._columns(start, count)))
            yield Batch(range(start + 1, start + count + 1), columns)


class _InMemory(_Matrix):
    def __init__(self, name: str, columns: Sequence[Sequence[Any]], cell_type: ColumnType) -> None:
        super().__init__(name, len(columns[0]), len(columns), cell_type)
        self._entries = columns

    def _columns(self, start: int, count: int) -> Iterable[Sequence[Any]]:
        return (column[start : start + count] for column in self._entries)


class Npy(_Matrix):
    def __init__(self, path: Path, name: str) -> None:
        self._path = path.absolute()
        with reading(name, "a .npy file"), path.open("rb") as file:
            length = int.from_bytes(file.read(2 if file.read(8)[6] == 1 else 4), "little")
            header = ast.literal_eval(file.read(min(length, 10_000)).decode())
            self._start, self._by_columns = file.tell(), header["fortran_order"]
            kind, shape = header["descr"], [abs(int(size)) for size in header["shape"]]
        if not isinstance(kind, str) or kind[1:] not in _NPY_CODES or len(shape) not in (1, 2):
            raise InputError(
                f"{name} must hold a vector or a matrix of real numbers of up to 64 bits, not "
                f"{quoted(kind)} of the shape {tuple(shape)}"
            )
        self._order, self._code = ">" if kind[0] == ">" else "<", _NPY_CODES[kind[1:]]
        self._bytes = int(kind[2])
        if path.stat().st_size != self._start + math.prod(shape) * self._bytes:
            raise InputError(f"{name} is damaged: its length is not that of its shape")
        super().__init__(name, shape[0], math.prod(shape[1:]), Stated("number"))

    def extents(self) -> list[Extent]:
        return [Extent(self._path)]

    def _entries(self, first: int, count: int) -> Sequence[Any]:
        with self._path.open("rb") as file:
            file.seek(self._start + first * self._bytes)
            return struct.unpack(
                f"{self._order}{count}{self._code}", file.read(count * self._bytes)
            )

    def _columns(self, start: int, count: int) -> Iterable[Sequence[Any]]:
        if self._by_columns:
            return (self._entries(j * self._rows + start, count) for j in self.names)
        width = len(self.names)
        entries = self._entries(start * width, count * width)
        return (entries[j::width] for j in self.names)


def bare_matrix(source: Source) -> Table | None:
    """None if the text is something else."""
    lines = islice(source.lines(), limits.LINES_ABOVE_DATA)
    first = next(filter(None, map(str.strip, lines)), "")
    if "%matrixmarket" in first.lower():
        return _InMemory(source.name, read_market(source.lines(), source.name), Stated("number"))
    if not first.startswith(("[", "array([")):
        return None
    text = _bracketed(source)
    if not (rows := printed_array(text, source.name)):
        return None
    is_vector = text.count("[") == 1
    columns: Sequence[Sequence[str]] = rows if is_vector else list(zip(*rows))
    return _InMemory(source.name, columns, Guessed(NumberStyle(".", (), ",")))


def _bracketed(source: Source) -> str:
    """All the text, or none if it goes on outside its brackets, as a table under [mg],y does."""
    kept: list[str] = []
    size = depth = after = 0
    for number, line in enumerate(source.lines(), 1):
        if (size := size + len(line)) > limits.PRINTED_LENGTH:
            raise LimitError(
                f"{source.name} starts as an array in brackets, which has a limit of "
                f"{limits.PRINTED_LENGTH:,} characters: save it as CSV or with np.save"
            )
        if line.isspace():
            check_idle(source.name, number, len(kept))
            continue
        kept.append(line)
        depth += line.count("[") - line.count("]")
        if (
            depth <= 0
            and not line.lstrip().startswith("[")
            and (after := after + 1) > _CLOSING_LINES
        ):
            return ""
    text = "".join(kept)
    if depth > 0 and re.match(r"(?:array\()?[\s\[]*+[-+]?\.?\d", text):
        raise InputError(f"{source.name} is cut short: a bracket of its array is not closed")
    return text


def printed_array(text: str, name: str) -> list[list[str]] | None:
    """The rows of what NumPy prints, where a vector is one row. None if it is no such thing."""
    if not (found := _PRINTED.fullmatch(text.strip())):
        return None
    if "..." in text:
        raise InputError(f"{name}: NumPy left entries out at '...': save the array with np.save")
    inner = re.findall(r"\[([^\[\]]*)\]", found[1])
    rows = [row.replace(",", " ").split() for row in inner]
    cells = [cell for row in rows for cell in row]
    is_numeric = all(looks_numeric(cell) or cell == "nan" for cell in cells)
    between = re.sub(r"\[[^\[\]]*\]|[\s,]", "", found[1])
    if not cells or not is_numeric or between not in ("", "[]"):
        return None
    if len(set(map(len, rows))) > 1:
        raise InputError(f"{name}: the rows of the array are ragged")
    return rows

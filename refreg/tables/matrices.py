"""A bare matrix as a table: NumPy's .npy, Matrix Market, or an array as NumPy prints it."""

import ast
import math
import re
import struct
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from refreg import limits
from refreg.display import quoted
from refreg.errors import InputError, LimitError, reading
from refreg.tables.cells import NumberStyle, looks_numeric, stored_cell
from refreg.tables.table import Batch, Table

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
_BANNER = re.compile(
    r"%%matrixmarket\s+matrix\s+(array|coordinate)\s+(real|double|integer|pattern)\s+"
    r"(general|symmetric|skew-symmetric)\s*",
    re.IGNORECASE,
)
_PRINTED = re.compile(r"(?:array\()?\s*(\[.*\])\s*(?:,\s*(?:shape|dtype)=[^\[\]]*)?\)?", re.DOTALL)


class _Matrix(Table):
    row_word = "row"
    notes = ("The columns of a bare matrix are named column1, column2 and so on.",)

    def __init__(self, name: str, rows: int, columns: int) -> None:
        if not rows or not columns:
            raise InputError(f"{name} has no data: the matrix is empty")
        if columns > 10 * limits.COLUMNS:
            raise LimitError(f"{name} has {columns:,} columns, over the limit on a file")
        self.name, self._rows, self.style = name, rows, NumberStyle(".", (), ",")
        self.names = {j: f"column{j + 1}" for j in range(columns)}

    def _columns(self, start: int, count: int) -> Iterable[Sequence[Any]]:
        raise NotImplementedError

    def batches(self, size: int) -> Iterator[Batch]:
        for start in range(0, self._rows, size):
            count = min(size, self._rows - start)
            columns = [list(map(stored_cell, column)) for column in self._columns(start, count)]
            yield Batch(range(start + 1, start + count + 1), columns)


class Rows(_Matrix):
    def __init__(self, name: str, rows: Sequence[Sequence[Any]]) -> None:
        super().__init__(name, len(rows), len(rows[0]) if rows else 0)
        self._entries = rows

    def _columns(self, start: int, count: int) -> Iterable[Sequence[Any]]:
        return zip(*self._entries[start : start + count])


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
        super().__init__(name, shape[0], math.prod(shape[1:]))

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


def matrix_market(lines: Iterator[str], name: str) -> Table:
    if not (banner := _BANNER.fullmatch(next(lines).strip())):
        raise InputError(f"{name}, line 1: this is not the banner of a real Matrix Market matrix")
    layout, field, symmetry = (word.lower() for word in banner.groups())
    entries = ((k, text.split()) for k, text in enumerate(lines, 2) if text.strip()[:1] not in "%")
    number, cells = next(entries, (1, []))
    mirror = {"general": 0, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    try:
        m, n, *count = map(int, cells)
        if len(count) != (layout == "coordinate") or min(m, n) < 1 or (mirror and m != n):
            raise ValueError
        if m * n > limits.MATRIX_ENTRIES:
            raise OverflowError
        rows: list[list[Any]] = [[0 if field == "integer" else 0.0] * n for _ in range(m)]
        places = ((i, j) for j in range(n) for i in range(j + (mirror < 0) if mirror else 0, m))
        seen: set[tuple[int, int]] = set()
        for number, cells in entries:  # noqa: B007
            i, j = (int(cells.pop(0)) - 1, int(cells.pop(0)) - 1) if count else next(places)
            (text,) = [*cells, "1"] if field == "pattern" else cells
            if min(i, j) < 0 or "_" in text or (i, j) in seen or (mirror and (j, i) in seen):
                raise ValueError
            rows[i][j] = int(text) if field == "integer" else float(text.lower().replace("d", "e"))
            if mirror and i != j:
                rows[j][i] = mirror * rows[i][j]
            if count:  # only a list of coordinates can name a place twice
                seen.add((i, j))
    except OverflowError:
        raise LimitError(f"{name} is past the limit of {limits.MATRIX_ENTRIES:,} entries") from None
    except (ValueError, IndexError, StopIteration):
        raise InputError(
            f"{name}, line {number}: this is no size or entry of the matrix, or one too many"
        ) from None
    if count != [len(seen)] if count else next(places, None):
        raise InputError(f"{name} has more or fewer entries than its header promises")
    return Rows(name, rows)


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

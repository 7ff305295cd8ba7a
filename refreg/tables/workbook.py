"""The cells of a sheet of an Excel workbook, each with the type that it is stored with."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import date
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from refreg import limits
from refreg.arithmetic.dates import date_of
from refreg.display import listed, quoted
from refreg.errors import InputError, LimitError, needed, reading
from refreg.tables.cells import is_missing
from refreg.tables.column_types import Fault
from refreg.tables.sizes import CELL_BYTES, check_unpacked

Cells = dict[int, Any]  # those of a row that are not empty, by column from 0

_UNCOMPUTED = Fault(
    "=", "the result of its formula is missing: open the workbook in a spreadsheet, and save it"
)


class Grid(NamedTuple):
    rows: dict[int, Cells]  # those that are not empty, by number from 1
    notes: list[str]


def read_grid(path: Path, name: str, title: str | None) -> Grid:
    """Of the sheet with this title, or else of the first that has a number."""
    with _opened(path, name) as book:
        titles = book.titles()
        if title is not None and title not in titles:
            known = listed(map(quoted, titles))
            raise InputError(f"--sheet: {name} has no sheet {quoted(title)}, only {known}")
        if title is not None:
            return Grid(dict(book.rows(title)), [])
        titles = [title for title in titles if next(book.rows(title), None)]
        if not titles:
            raise InputError(f"{name} has no data: every sheet is empty")
        title = next(filter(book.has_number, titles), titles[0])
        others = listed(other for other in titles if other != title)
        notes = [f"Read the sheet {title}; --sheet chooses {others}."] if others else []
        return Grid(dict(book.rows(title)), notes)


@contextmanager
def _opened(path: Path, name: str) -> Iterator["_Book"]:
    openpyxl = needed("openpyxl", f"{name}, a spreadsheet,")
    with (
        reading(name, "an .xlsx spreadsheet"),
        warnings.catch_warnings(action="ignore"),  # about styles
        ExitStack() as stack,
    ):
        with zipfile.ZipFile(path) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        check_unpacked(name, packed := path.stat().st_size, unpacked)

        @cache
        def load(data_only: bool) -> Any:
            file = stack.enter_context(path.open("rb"))
            book = openpyxl.load_workbook(file, read_only=True, data_only=data_only)
            return stack.enter_context(closing(book))

        yield _Book(load, name, packed)


class _Book:
    """openpyxl gives either the formulas or their stored results, so it may be loaded twice."""

    def __init__(self, load: Any, name: str, packed: int) -> None:
        self._load, self._name, self._packed = load, name, packed

    def titles(self) -> list[str]:
        return [sheet.title for sheet in self._load(True).worksheets]

    def has_number(self, title: str) -> bool:
        return any(is_figure(cell) for _, row in self.rows(title) for cell in row.values())

    def _numbered(self, title: str, data_only: bool) -> Iterator[tuple[int, Any]]:
        sheet, count = self._load(data_only)[title], 0
        sheet.reset_dimensions()  # some programs state a size that leaves rows out
        for number, row in enumerate(sheet.iter_rows(), 1):
            if number > limits.SHEET_ROWS:
                raise LimitError(
                    f"{self._name} has a row numbered past {limits.SHEET_ROWS:,}, Excel's limit"
                )
            if row:  # openpyxl fills the gaps between rows, and between the cells of a row
                check_unpacked(self._name, self._packed, CELL_BYTES * (count := count + len(row)))
                yield number, row

    def rows(self, title: str) -> Iterator[tuple[int, Cells]]:
        gap = needed("openpyxl.cell.read_only", self._name).EMPTY_CELL
        with_formulas = self._numbered(title, data_only=False)
        for number, row in self._numbered(title, data_only=True):
            stored = {cell.column - 1: cell for cell in [c for c in row if c is not gap]}
            cells = {j: _value(cell) for j, cell in stored.items() if cell.value not in (None, "")}
            # A formula that gave "" is marked as text. Any other blank may lack its result.
            if blanks := [j for j in stored.keys() - cells if stored[j].data_type == "n"]:
                formulas = next(found for k, found in with_formulas if k == number)
                cells |= {j: _UNCOMPUTED for j in blanks if formulas[j].data_type == "f"}
            if cells:
                yield number, cells


def is_figure(cell: Any) -> bool:
    """A number, or the failure of a formula that would most likely give one."""
    is_failure = isinstance(cell, Fault) and bool(cell.cause)
    return is_failure or type(cell) in (int, Decimal)


def _value(cell: Any) -> Any:
    value = cell.value
    if cell.data_type == "e":
        cause = "" if is_missing(value) else f"its formula ended in the error {quoted(value)}"
        return Fault(value, cause)
    if isinstance(value, float):
        return Decimal(repr(value))  # what was typed: the shortest decimal that gives its double
    return date_of(value) if isinstance(value, date) else value

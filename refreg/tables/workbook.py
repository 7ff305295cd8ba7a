"""A sheet of an Excel workbook as lines of text, so that its titles and header are found alike."""

import csv
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from refreg.display import listed, quoted
from refreg.errors import InputError, needed, reading
from refreg.tables.cells import looks_numeric


class Sheet:
    def __init__(self, path: Path, name: str, title: str | None) -> None:
        self._path, self.name = path, name
        with self._book() as book:
            sheets = [sheet for sheet in book.worksheets if any(map(any, _rows(sheet)))]
            titles = [sheet.title for sheet in sorted(sheets, key=_has_no_number)]
        if not titles:
            raise InputError(f"{name} has no data: every sheet is empty")
        if title is not None and title not in titles:
            known = listed(map(quoted, titles))
            raise InputError(f"--sheet: {name} has no sheet {quoted(title)}, only {known}")
        self._title = title or titles[0]
        self.notes = []
        if title is None and len(titles) > 1:
            self.notes = [f"Read the sheet {titles[0]}; --sheet chooses {listed(titles[1:])}."]

    @contextmanager
    def _book(self) -> Iterator[Any]:
        openpyxl = needed("openpyxl", f"{self.name}, a spreadsheet or a zip archive,")
        with reading(self.name, "an .xlsx spreadsheet"), self._path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # about styles
                book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            with closing(book):
                yield book

    def lines(self) -> Iterator[str]:
        """One for each row, with tabs between the cells."""
        with self._book() as book:
            width = 0
            for row in _rows(book[self._title]):
                width, line = max(width, len(row)), io.StringIO()
                cells = row + [""] * (width - len(row)) if any(row) else []
                csv.writer(line, delimiter="\t", lineterminator="\n").writerow(cells)
                yield line.getvalue()


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # some programs state a size that leaves rows out
    return (list(map(_text, row)) for row in sheet.iter_rows(values_only=True))


def _has_no_number(sheet: Any) -> bool:
    return not any(looks_numeric(cell) for row in _rows(sheet) for cell in row)


def _text(value: Any) -> str:
    """A number is what was typed: the shortest decimal that gives its double."""
    if isinstance(value, float):
        return re.sub(r"\.\d{3}$", r"\g<0>0", repr(value))  # never to be taken for thousands
    return "" if value is None else " ".join(str(value).splitlines())

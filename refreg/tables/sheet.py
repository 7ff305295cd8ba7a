"""The table in a sheet of a workbook. Only where it lies is guessed, never what a cell means."""

import csv
import io
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from itertools import islice
from typing import Any

from refreg import limits
from refreg.display import counted, listed
from refreg.errors import InputError
from refreg.tables.cells import looks_numeric
from refreg.tables.column_types import Stated, kind_of_values
from refreg.tables.layout import SAMPLE_LINES, Layout, find_layout
from refreg.tables.table import Batch, Table
from refreg.tables.workbook import Cells, Grid, is_figure

_STAYS_TEXT = "\u2060"  # ends text that would otherwise pass for a number


class Sheet(Table):
    def __init__(self, grid: Grid, name: str, header: bool | None, skip: int) -> None:
        self.name = name
        rows = {number: cells for number, cells in grid.rows.items() if number > skip}
        span, layout = _located(dict(islice(rows.items(), SAMPLE_LINES)), name, header, skip)
        self.names = {
            j: label.removesuffix(_STAYS_TEXT) for j, label in zip(span, layout.names) if label
        }
        inside = {j for k, j in enumerate(span) if k not in layout.empty}
        self._rows = [
            (number, cells)
            for number, cells in rows.items()
            if number >= layout.first_line and not inside.isdisjoint(cells)
        ]
        self.types = {
            j: Stated(kind_of_values(cells.get(j) for _, cells in self._rows)) for j in self.names
        }
        beside = [_address(k, j) for k, cells in rows.items() for j in cells if j not in inside]
        self.notes = [*grid.notes, *layout.notes]
        if beside:
            count = counted(len(beside), "cell")
            self.notes.append(f"Left out {count} beside the table: {listed(beside)}.")

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        for start in range(0, len(self._rows), size):
            numbers, rows = zip(*self._rows[start : start + size])
            yield Batch(numbers, {j: [cells.get(j) for cells in rows] for j in self.names})

    def skipped(self) -> Mapping[str, int]:
        spanned = self._rows[-1][0] - self._rows[0][0] + 1 if self._rows else 0
        return {"empty record": spanned - len(self._rows)}

    def place(self, line: int, j: int) -> str:
        return f"{super().place(line, j)}, cell {_address(line, j)}"


def _located(
    sample: dict[int, Cells], name: str, header: bool | None, skip: int
) -> tuple[range, Layout]:
    """The columns that most rows fill, and their neighbours for as far as the header goes."""
    body = [cells for cells in sample.values() if any(map(is_figure, cells.values()))]
    if not body and len(sample) > 1:
        raise InputError(f"{name} has no data: no cell is stored as a number")
    body = body or list(sample.values())
    votes = Counter(j for cells in body for j in cells)
    most = max(votes.values(), default=0)
    full = [j for j, count in votes.items() if 2 * count > most] or [0]
    span = range(min(full), max(full) + 1)
    layout = find_layout(_lines(sample, span), name, "\t", header, skip)
    names, first, last = sample.get(layout.header_line, {}), span[0], span[-1]
    while first - 1 in names:
        first -= 1
    while last + 1 in names:
        last += 1
    span = range(first, last + 1)
    return span, find_layout(_lines(sample, span), name, "\t", header, skip)


def _lines(sample: dict[int, Cells], span: range) -> Iterator[str]:
    """Text in which titles and a header are found as in a CSV."""
    for number in range(1, max(sample, default=0) + 1):
        line = io.StringIO()
        if cells := sample.get(number):
            writer = csv.writer(line, delimiter="\t", lineterminator="", quoting=csv.QUOTE_ALL)
            writer.writerow(_as_text(cells.get(j, "")) for j in span)
        yield line.getvalue() + "\n"


def _as_text(cell: Any) -> str:
    text = " ".join(str(cell)[: limits.CELL_LENGTH].splitlines())
    if is_figure(cell):
        return text if looks_numeric(text) else "0"
    return text + _STAYS_TEXT if looks_numeric(text) else text


def _address(number: int, j: int) -> str:
    """Such as AB12."""
    letters = ""
    while j >= 0:
        letters, j = chr(ord("A") + j % 26) + letters, j // 26 - 1
    return f"{letters}{number}"

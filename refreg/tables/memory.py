"""Columns that a Python program holds, as a table."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from refreg.arithmetic.dates import date_of
from refreg.arithmetic.inputs import is_sequence, iterate, read_number
from refreg.display import counted, quoted
from refreg.errors import InputError
from refreg.regression.data import read_names
from refreg.regression.frames import has_categories, labels_of
from refreg.tables.column_types import Stated, kind_of_values
from refreg.tables.table import Batch, Table


def columns_of(x: Any, names: Any = None) -> dict[str, Any]:
    """By name: of a frame, a mapping, a sequence of rows, or one flat variable."""
    labels = labels_of(x)
    if isinstance(x, Mapping) or hasattr(x, "columns"):
        keys = list(x if isinstance(x, Mapping) else x.columns)
        columns, labels = [x[key] for key in keys], list(map(str, keys))
    else:
        rows = [list(row) if is_sequence(row) else [row] for row in iterate(x, "x")]
        if len(set(map(len, rows))) > 1:
            raise InputError("the rows of x differ in length")
        columns = list(zip(*rows))
    if names is None:
        names = labels or [f"x{j + 1}" for j in range(len(columns))]
    if len(names := read_names(names)) != len(columns):
        raise InputError(
            f"there are {counted(len(names), 'name')} for {counted(len(columns), 'column')} of x"
        )
    return dict(zip(names, columns))


class MemoryTable(Table):
    name = "the data"
    row_word = "row"

    def __init__(self, columns: Mapping[str, Any]) -> None:
        self.names = dict(enumerate(columns))
        self._columns = [
            [_cell(value, name) for value in iterate(values, name)]
            for name, values in columns.items()
        ]
        self._rows = max(map(len, self._columns), default=0)
        for name, cells in zip(columns, self._columns):
            if len(cells) != self._rows:
                raise InputError(
                    f"lengths differ: {quoted(name)} has {counted(len(cells), 'row')}, "
                    f"and another column has {self._rows:,}"
                )
        self.types = {
            j: Stated("category" if has_categories(values) else kind_of_values(self._columns[j]))
            for j, values in enumerate(columns.values())
        }

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        for start in range(0, self._rows, size):
            rows: Sequence[int] = range(start, min(start + size, self._rows))
            yield Batch(rows, {j: self._columns[j][start : start + size] for j in wanted})


def _cell(value: Any, column: str) -> Any:
    if value is None or str(value) in ("nan", "NaT", "<NA>"):
        return None
    if isinstance(value, str | bool):
        return value
    if isinstance(value, date):
        return date_of(value)
    return read_number(value, f"the column {quoted(column)}")

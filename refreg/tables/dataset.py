"""Several tables as one data set: the same columns in the same places, with one type each."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from copy import copy
from decimal import Decimal
from itertools import chain
from typing import Any

from refreg.arithmetic.dates import written_date
from refreg.display import listed, quoted
from refreg.errors import InputError
from refreg.tables.column_types import Guessed, Kind, Level, Stated, guessed_kind
from refreg.tables.parquet import ParquetTable
from refreg.tables.table import Batch, Extent, Table

_SAMPLE_ROWS = 1_000
_NUMERAL = re.compile(r"-?\d{1,99}(\.\d{1,99})?([eE][-+]?\d{1,3})?", re.ASCII)

Keys = Mapping[str, str | None]
Constants = Mapping[str, tuple[Stated, Any]]  # for each name, the type and the one cell


class Aligned(Table):
    """A table with the data set's order of columns, and with those that its folders give."""

    def __init__(self, table: Table, names: dict[int, str], constants: Constants) -> None:
        self._table, self.name, self.names = table, table.name, names
        own = {name: j for j, name in table.names.items()}
        self._own = {j: own[name] for j, name in names.items() if name in own}
        self._constants = {j: constants[name][1] for j, name in names.items() if name not in own}
        self.types = {
            j: table.types[own[name]] if name in own else constants[name][0]
            for j, name in names.items()
        }
        self.notes, self.nist, self.from_folders = table.notes, table.nist, list(self._constants)

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        own = [self._own[j] for j in wanted if j in self._own]
        for lines, found in self._table.batches(size, own):
            columns = {j: found[k] for j, k in self._own.items() if k in found}
            constants = {j: [cell] * len(lines) for j, cell in self._constants.items()}
            yield Batch(lines, columns | constants)

    def parts(self) -> list[Table]:
        return list(map(self._around, self._table.parts()))

    def _around(self, table: Table) -> Table:
        part = copy(self)
        part._table = table
        part.types = {**self.types, **{j: table.types[k] for j, k in self._own.items()}}
        return part

    def extents(self) -> list[Extent]:
        return self._table.extents()

    def order(self, j: int) -> Sequence[Level]:
        return self._table.order(self._own[j]) if j in self._own else ()

    def skipped(self) -> Mapping[str, int]:
        return self._table.skipped()

    def place(self, line: int, j: int) -> str:
        if j in self._own:
            return self._table.place(line, self._own[j])
        return f"{self.name}, its folder for {quoted(self.names[j])}"


def aligned(tables: Sequence[Table], keys: Sequence[Keys]) -> list[Table]:
    """`keys` has, for each table, what the names of its folders say."""
    first = tables[0]
    for table, own in zip(tables, keys):
        if _heading(table, own) != _heading(first, keys[0]):
            found, wanted = _listing(table, own), _listing(first, keys[0])
            raise InputError(f"{table.name} has the columns {found}, but {first.name} {wanted}")
    added = [key for key in keys[0] if key not in first.names.values()]
    names = first.names | dict(enumerate(added, max(first.names, default=-1) + 1))
    in_frame = first.in_frame if isinstance(first, ParquetTable) else {}
    columns = {key: _from_folders([own[key] for own in keys], in_frame.get(key)) for key in added}
    return [
        Aligned(table, names, {key: (type_, cells[k]) for key, (type_, cells) in columns.items()})
        for k, table in enumerate(tables)
    ]


def _heading(table: Table, keys: Keys) -> tuple[set[Any], set[str]]:
    """A column that has no name of its own can only be known by its place."""
    names = {(j, n) if re.fullmatch(r"column\d+", n) else n for j, n in table.names.items()}
    return names, keys.keys() - table.names.values()


def _listing(table: Table, keys: Keys) -> str:
    return listed(map(quoted, dict.fromkeys([*table.names.values(), *keys])))


def _from_folders(texts: Sequence[str | None], pandas_type: str | None) -> tuple[Stated, list[Any]]:
    """Numbers or dates if all are, as Spark has it, unless the frame's own type says otherwise."""
    distinct = set(texts) - {None}
    numbers = {text: Decimal(text) for text in distinct if text and _NUMERAL.fullmatch(text)}
    dates = {text: date for text in distinct if text and (date := written_date(text))}
    readings: list[tuple[Kind, dict[Any, Any]]] = [("number", numbers), ("date", dates)]
    if re.match("float", pandas_type or ""):
        readings[0] = "number", {text: float(value) for text, value in numbers.items()}
    for kind, cells in readings:
        if len(set(cells.values())) == len(distinct):  # 01 and 1 must not merge
            if pandas_type in ("categorical", "unicode", "object"):
                labels = {cell: text for text, cell in cells.items()}
                return Stated("category", labels), list(map(cells.get, texts))
            return Stated(kind), list(map(cells.get, texts))
    return Stated("category"), list(texts)


class Kinds:
    """The kind of each column, which is the same in all the parts."""

    def __init__(self, tables: Sequence[Table]) -> None:
        self._tables = tables
        self._sample: list[tuple[Table, Batch]] | None = None

    def stated(self, j: int) -> Kind | None:
        """By the files themselves. A column of text is one of categories if any part says so."""
        stating = [(t, own) for t in self._tables if isinstance(own := t.types[j], Stated)]
        stating = [(table, own) for table, own in stating if own.kind]
        for table, own in stating:
            first, its = stating[0]
            kinds, name = {own.kind, its.kind}, quoted(table.names[j])
            if len(kinds) > 1 and kinds != {"text", "category"}:
                raise InputError(
                    f"the column {name} is of the type {own.kind} in {table.name}, but "
                    f"{its.kind} in {first.name}"
                )
            if own.labels != its.labels:
                raise InputError(f"{table.name} and {first.name} label the codes of {name} unalike")
        return min((own.kind for _, own in stating if own.kind), default=None)

    def of(self, j: int) -> Kind:
        """As stated, or else as guessed from the first rows of delimited text."""
        if kind := self.stated(j):
            return kind
        sample = (b.columns[j] for t, b in self._first_rows() if isinstance(t.types[j], Guessed))
        return guessed_kind(chain.from_iterable(sample))

    def _first_rows(self) -> list[tuple[Table, Batch]]:
        if self._sample is None:
            self._sample, rows = [], 0
            for table in self._tables:
                guessed = [j for j, own in table.types.items() if isinstance(own, Guessed)]
                if guessed and rows < _SAMPLE_ROWS:
                    batch = next(table.batches(_SAMPLE_ROWS, guessed), None)
                    self._sample += [(table, batch)] if batch else []
                    rows += len(batch.lines) if batch else 0
        return self._sample

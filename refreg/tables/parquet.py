"""A Parquet file as a table."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from fractions import Fraction
from pathlib import Path
from typing import Any

from refreg.arithmetic.dates import SECONDS_PER_DAY, Date
from refreg.display import quoted
from refreg.errors import InputError, needed, reading
from refreg.regression.data import read_names
from refreg.tables.column_types import Kind, Level, Stated
from refreg.tables.sizes import CELL_BYTES, check_columns, check_unpacked
from refreg.tables.table import Batch, Extent, NoRowsError, Table

_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_TAIL_BYTES = 8  # the length of the footer, and PAR1


class ParquetTable(Table):
    row_word = "row"

    def __init__(self, path: Path, name: str) -> None:
        self._path, self.name = path.absolute(), name
        self._texts: list[str] = []
        with self._file() as file:
            schema = file.schema_arrow
            check_columns(name, len(schema))
            groups = [file.metadata.row_group(k) for k in range(file.num_row_groups)]
            self._sizes = [group.num_rows for group in groups]
            self._bytes = [sum(c.total_uncompressed_size for c in _chunks(g)) for g in groups]
            frame = schema.pandas_metadata or {}
            index = frame.get("index_columns", ())
            # pandas also describes the columns that went into the names of folders.
            self.in_frame = {c["name"]: str(c["pandas_type"]) for c in frame.get("columns", ())}
            names = enumerate(read_names(schema.names))
            self.names = {j: label for j, label in names if label not in index}
            self.types = {
                j: Stated(_kind(schema.types[j], self.in_frame.get(label)))
                for j, label in self.names.items()
            }
            self._nested = {j for j in self.names if schema.types[j].num_fields}
            self._texts = [
                label
                for j, label in self.names.items()
                if j not in self._nested
                and re.search("string|^(large_)?binary", str(schema.types[j]))
            ]
        self._groups = [k for k, size in enumerate(self._sizes) if size]
        if not self._groups:
            raise NoRowsError(f"{name} has no data: it has only a header", [*self.names.values()])
        if len(self.names) < len(schema.names):
            self.notes = ["The frame's index is taken as row labels, and is not a predictor."]

    @contextmanager
    def _file(self) -> Iterator[Any]:
        """Text is read as a dictionary, or else one long string could fill the memory."""
        parquet = needed("pyarrow.parquet", f"{self.name}, a Parquet file,")
        with (
            reading(self.name, "a Parquet file"),
            parquet.ParquetFile(self._path, read_dictionary=self._texts) as file,
        ):
            yield file

    def parts(self) -> list[Table]:
        return [self._within(k) for k in self._groups]

    def _within(self, group: int) -> "ParquetTable":
        part = copy(self)
        part._groups = [group]
        return part

    def extents(self) -> list[Extent]:
        with self._file() as file:
            footer = self._path.stat().st_size - file.metadata.serialized_size - _TAIL_BYTES
            chunks = [c for k in self._groups for c in _chunks(file.metadata.row_group(k))]
            starts = [chunk.dictionary_page_offset or chunk.data_page_offset for chunk in chunks]
            found = [Extent(self._path, s, c.total_compressed_size) for s, c in zip(starts, chunks)]
        return [*found, Extent(self._path, footer)]

    def order(self, j: int) -> Sequence[Level]:
        """Parquet keeps the dictionary of categories only if they are text."""
        if self.types[j].kind != "category" or self.names[j] not in self._texts:
            return ()
        with self._file() as file:
            batches = file.iter_batches(1, self._groups[:1], [self.names[j]], use_threads=False)
            return list(map(str, next(batches).column(self.names[j]).dictionary.to_pylist()))

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        for j in self._nested & set(wanted):
            raise InputError(
                f"{self.name}: the column {quoted(self.names[j])} holds lists or records: leave "
                "it out with --x"
            )
        names, cells = [self.names[j] for j in wanted], sum(self._sizes) * max(len(wanted), 1)
        with self._file() as file:
            unpacked = max(sum(self._bytes), CELL_BYTES * cells)
            check_unpacked(self.name, self._path.stat().st_size, unpacked)
            for group in self._groups:
                number = 1 + sum(self._sizes[:group])
                for batch in file.iter_batches(size, [group], names, use_threads=False):
                    columns = {j: _cells(batch.column(self.names[j])) for j in wanted}
                    yield Batch(range(number, number + batch.num_rows), columns)
                    number += batch.num_rows
                if number != 1 + sum(self._sizes[: group + 1]):
                    raise InputError(f"{self.name} is damaged: it lacks rows that it promises")


def _chunks(group: Any) -> list[Any]:
    return [group.column(j) for j in range(group.num_columns)]


def _kind(arrow_type: Any, pandas_type: str | None) -> Kind | None:
    name = str(arrow_type)
    if name == "null":
        return None
    if name.startswith(("dictionary", "bool")) or pandas_type == "categorical":
        return "category"
    if name.startswith(("date", "timestamp")):
        return "date"
    return "text" if "string" in name else "number"


def _cells(array: Any) -> list[Any]:
    name = str(array.type)
    if name.startswith("dictionary"):
        codes = array.indices.unique().drop_null()
        values = dict(zip(codes.to_pylist(), _cells(array.dictionary.take(codes))))
        return list(map(values.get, array.indices.to_pylist()))
    if name.startswith("date"):
        return _dates(array.cast("date32").cast("int32"), 1)
    if name.startswith("timestamp"):
        return _dates(array.cast("int64"), SECONDS_PER_DAY * _TICKS_PER_SECOND[array.type.unit])
    cells: list[Any] = array.to_pylist()
    return cells


def _dates(ticks: Any, per_day: int) -> list[Date | None]:
    return [None if k is None else Date(Fraction(k, per_day)) for k in ticks.to_pylist()]

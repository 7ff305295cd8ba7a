"""A Parquet file as a table."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import Any

from refreg.errors import needed, reading
from refreg.regression.data import read_names
from refreg.tables.cells import NumberStyle, stored_cell
from refreg.tables.table import Batch, Table


class ParquetTable(Table):
    row_word = "row"

    def __init__(self, path: Path, name: str) -> None:
        self._path, self.name, self.style = path.absolute(), name, NumberStyle(None, [["0.5"]], ",")
        with self._file() as file:
            schema, groups = file.schema_arrow, range(file.num_row_groups)
            self._sizes = [file.metadata.row_group(k).num_rows for k in groups]
            index = json.loads((schema.metadata or {}).get(b"pandas", "{}")).get(
                "index_columns", ()
            )
        self._groups = list(groups)
        names = enumerate(read_names(schema.names))
        self.names = {j: label for j, label in names if label not in index}
        if len(self.names) < len(schema.names):
            self.notes = ["The frame's index is taken as row labels, and is not a predictor."]

    @contextmanager
    def _file(self) -> Iterator[Any]:
        parquet = needed("pyarrow.parquet", f"{self.name}, a Parquet file,")
        with reading(self.name, "a Parquet file"), parquet.ParquetFile(self._path) as file:
            yield file

    def parts(self) -> list[Table]:
        return [self._within(k) for k in self._groups] or [self]

    def _within(self, group: int) -> "ParquetTable":
        part = copy(self)
        part._groups = [group]
        return part

    def batches(self, size: int) -> Iterator[Batch]:
        with self._file() as file:
            for group in self._groups:
                number = 1 + sum(self._sizes[:group])
                for batch in file.iter_batches(size, row_groups=[group], use_threads=False):
                    columns = [list(map(stored_cell, c.to_pylist())) for c in batch.columns]
                    yield Batch(range(number, number + batch.num_rows), columns)
                    number += batch.num_rows

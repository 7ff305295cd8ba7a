"""Opens a data file of any kind, which its first bytes tell."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice

from refreg.errors import InputError
from refreg.tables.layout import NoRowsError
from refreg.tables.matrices import Npy, Rows, matrix_market, printed_array
from refreg.tables.parquet import ParquetTable
from refreg.tables.source import Source, first_bytes, on_disk
from refreg.tables.table import Table
from refreg.tables.text import TextTable
from refreg.tables.workbook import Sheet

_PRINTED_LINES = 100_000


@dataclass(frozen=True)
class FileOptions:
    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header: bool | None = None
    skip: int = 0
    sheet: str | None = None


@contextmanager
def open_table(file: str, options: FileOptions = FileOptions()) -> Iterator[Table]:
    with on_disk(file) as (path, name):
        start, layout = first_bytes(path), (options.decimal, options.header, options.skip)
        if start.startswith(b"PK\x03\x04"):
            yield TextTable(Sheet(path, name, options.sheet), "\t", *layout)
        elif options.sheet is not None:
            raise InputError(f"--sheet does not apply: {name} is not an .xlsx spreadsheet")
        elif start.startswith(b"PAR1"):
            yield ParquetTable(path, name)
        elif start.startswith(b"\x93NUMPY"):
            yield Npy(path, name)
        else:
            source = Source(path, name, options.encoding)
            yield _bare_matrix(source) or TextTable(source, options.delimiter, *layout)


@contextmanager
def open_tables(files: Sequence[str], options: FileOptions) -> Iterator[list[Table]]:
    """An engine that writes its rows in parts leaves some with only the header."""
    with ExitStack() as stack:
        tables, empty = [], []
        for file in files:
            try:
                tables.append(stack.enter_context(open_table(file, options)))
            except NoRowsError as error:
                empty.append(error)
        for cause in empty:
            if not tables or cause.header != list(tables[0].names.values()):
                raise cause
        for cause in empty:
            warnings.warn(f"{cause}; it was passed over", stacklevel=1)
        yield tables


def _bare_matrix(source: Source) -> Table | None:
    first = next(filter(None, map(str.strip, source.lines())), "")
    if "%matrixmarket" in first.lower():
        return matrix_market(source.lines(), source.name)
    if first.startswith(("[", "array([")):
        rows = printed_array("".join(islice(source.lines(), _PRINTED_LINES)), source.name)
        if rows:
            is_vector = "[[" not in first
            return Rows(source.name, list(zip(*rows)) if is_vector else rows)
    return None

"""Opens a data file of any kind, which its first bytes tell, or a folder of them."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

from refreg.display import counted
from refreg.errors import InputError
from refreg.tables.dataset import aligned
from refreg.tables.folders import Part, find_parts
from refreg.tables.foreign import check_archive, check_not_records
from refreg.tables.header import INDEX_NAMES
from refreg.tables.matrices import Npy, bare_matrix
from refreg.tables.parquet import ParquetTable
from refreg.tables.sheet import Sheet
from refreg.tables.source import Source, first_bytes, on_disk
from refreg.tables.statistical import StatisticalTable, package_of
from refreg.tables.table import NoRowsError, Table
from refreg.tables.text import TextTable
from refreg.tables.workbook import read_grid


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
        start = first_bytes(path)
        if start.startswith(b"PK\x03\x04"):
            check_archive(path, name)
            yield Sheet(read_grid(path, name, options.sheet), name, options.header, options.skip)
        elif options.sheet is not None:
            raise InputError(f"--sheet does not apply: {name} is not an .xlsx spreadsheet")
        elif start.startswith(b"PAR1"):
            yield ParquetTable(path, name)
        elif start.startswith(b"\x93NUMPY"):
            yield Npy(path, name)
        elif package := package_of(start):
            yield StatisticalTable(path, name, package, options.encoding)
        else:
            check_not_records(start, name)
            source = Source(path, name, options.encoding)
            layout = options.delimiter, options.decimal, options.header, options.skip
            yield bare_matrix(source) or TextTable(source, *layout)


@contextmanager
def open_tables(paths: Sequence[str], options: FileOptions) -> Iterator[list[Table]]:
    """The parts of one data set. An engine that writes parts leaves some without rows."""
    with ExitStack() as stack:
        tables, keys, empty = [], [], []
        for part in find_parts(paths):
            try:
                tables.append(stack.enter_context(open_table(part.file, options)))
                keys.append(part.keys)
            except NoRowsError as error:
                empty.append((part, error))
        for part, cause in empty:
            if not tables or not _is_empty_part(part, cause.header, tables[0]):
                raise cause
        if empty:
            others = f", along with {counted(len(empty) - 1, 'other part')}" if empty[1:] else ""
            warnings.warn(f"{empty[0][1]}; it was passed over{others}", stacklevel=1)
        yield aligned(tables, keys)


def _is_empty_part(part: Part, header: Sequence[str], table: Table) -> bool:
    """And not a failed download, or a part whose only row was taken for a header."""
    if not header:
        return part.may_be_blank
    return {*header, *part.keys} - {*INDEX_NAMES} == {*table.names.values(), *part.keys}

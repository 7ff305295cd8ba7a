"""Named columns with their types, read a batch of rows at a time."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from refreg.display import listed, quoted
from refreg.errors import InputError
from refreg.tables.column_types import ColumnType, Level
from refreg.tables.nist import NistHeader


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class NoRowsError(InputError):
    def __init__(self, message: str, header: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.header = [cell.strip() for cell in header]  # the names that the file has, if any


class Batch(NamedTuple):
    lines: Sequence[int]
    columns: Mapping[int, Sequence[Any]]

    def part(self, kept: Sequence[int]) -> "Batch":
        columns = {j: [cells[i] for i in kept] for j, cells in self.columns.items()}
        return Batch([self.lines[i] for i in kept], columns)


class Extent(NamedTuple):
    """Some bytes of a file."""

    path: Path
    start: int = 0
    length: int | None = None  # None for all the rest


class Table(ABC):
    name: str
    names: dict[int, str]  # by position in a row
    types: Mapping[int, ColumnType]
    notes: Sequence[str] = ()
    nist: NistHeader | None = None
    from_folders: Collection[int] = ()  # the columns that the names of its folders give
    row_word = "line"

    @abstractmethod
    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        """Each has at least the wanted columns."""

    def parts(self) -> list["Table"]:
        """Tables that can be read apart, and that together hold its rows."""
        return [self]

    def extents(self) -> list[Extent]:
        """The bytes that its rows come from. None, if it holds them in memory."""
        return []

    def order(self, j: int) -> Sequence[Level]:
        """The levels of a column of categories, if the file gives them an order."""
        return ()

    def skipped(self) -> Mapping[str, int]:
        """How many of each thing the last pass met among the rows."""
        return {}

    def find(self, wanted: str) -> int | None:
        """A column by its name, in any letter case, or else by its number, counting from 1."""
        for same in (lambda name: name == wanted), (lambda name: folded(name) == folded(wanted)):
            found = [j for j, name in self.names.items() if same(name)]
            if len(found) > 1:
                raise InputError(
                    f"{self.name}: {quoted(wanted)} could be any of {len(found)} columns: give "
                    "its exact spelling"
                )
            if found:
                return found[0]
        numbered = {str(k): j for k, j in enumerate(self.names, 1)}
        return numbered.get(wanted.strip())

    def column(self, wanted: str, option: str) -> int:
        found = self.find(wanted)
        if found is None:
            known = listed(map(quoted, self.names.values()), 30)
            raise InputError(
                f"{option}: {self.name} has no column {quoted(wanted)}; its columns are {known}"
            )
        return found

    def place(self, line: int, j: int) -> str:
        return f"{self.name}, {self.row_word} {line}, column {j + 1} ({quoted(self.names[j])})"

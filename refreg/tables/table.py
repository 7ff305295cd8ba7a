"""Named columns of text cells, read a batch of rows at a time."""

import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from refreg.display import listed, quoted
from refreg.errors import InputError
from refreg.tables.cells import NumberStyle
from refreg.tables.nist import NistHeader


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class Batch(NamedTuple):
    lines: Sequence[int]
    columns: Sequence[Sequence[str]]

    def part(self, kept: Sequence[int]) -> "Batch":
        return Batch([self.lines[i] for i in kept], [[c[i] for i in kept] for c in self.columns])


class Table(ABC):
    name: str
    names: dict[int, str]  # by position in a row
    style: NumberStyle
    notes: Sequence[str] = ()
    nist: NistHeader | None = None
    comments = 0  # the lines among the rows that were skipped as comments
    row_word = "line"

    @abstractmethod
    def batches(self, size: int) -> Iterator[Batch]: ...

    def parts(self) -> list["Table"]:
        """Tables that can be read apart, and that together hold its rows."""
        return [self]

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

    def place(self, line: int, j: int | None = None) -> str:
        column = "" if j is None else f", column {j + 1} ({quoted(self.names[j])})"
        return f"{self.name}, {self.row_word} {line}{column}"

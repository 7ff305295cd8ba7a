"""A file as named columns of text cells, read a batch of rows at a time."""

import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

from refreg.display import counted, quoted
from refreg.errors import InputError
from refreg.tables.cells import NumberStyle, looks_numeric
from refreg.tables.layout import find_layout
from refreg.tables.nist import read_nist_header
from refreg.tables.records import SPACES, Record, readable_records, split
from refreg.tables.source import Source


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


class TextTable:
    def __init__(
        self,
        source: Source,
        delimiter: str | None = None,
        decimal: str | None = None,
        header: bool | None = None,
        skip: int = 0,
    ) -> None:
        self._source, self.name = source, source.name
        self.nist = nist = read_nist_header(source.lines(), source.name)
        if nist:
            layout = find_layout(source.lines(), source.name, SPACES, False, nist.skip + 1)
            layout = replace(layout, names=list(nist.names), notes=[])
        else:
            layout = find_layout(source.lines(), source.name, delimiter, header, skip)
        self._layout, self.notes = layout, source.notes + layout.notes
        self.names = {j: name for j, name in enumerate(layout.names) if name is not None}
        self.comments = 0  # the lines among the rows that were skipped as comments
        self.style = NumberStyle(decimal, zip(*layout.sample), layout.delimiter)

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
            known = ", ".join(map(quoted, list(self.names.values())[:30]))
            raise InputError(
                f"{option}: {self.name} has no column {quoted(wanted)}; its columns are {known}"
            )
        return found

    def place(self, line: int, j: int) -> str:
        return f"{self.name}, line {line}, column {j + 1} ({quoted(self.names[j])})"

    def batches(self, size: int) -> Iterator[list[Record]]:
        layout = self._layout
        lines = islice(self._source.lines(), layout.first_line - 1, None)
        width, self.comments = len(layout.names), 0

        def is_comment(line: str) -> bool:
            """Where rows start with a label, a whole row is data even if it starts with #."""
            for _, cells in (
                readable_records([line.lstrip("#%/ ")], layout.delimiter) if layout.labelled else ()
            ):
                if len(cells) == width and any(map(looks_numeric, cells[1:])):
                    return False
            self.comments += 1
            return True

        records = split(lines, layout.delimiter, self.name, layout.first_line, is_comment)
        while batch := list(islice(records, size)):
            yield [
                r if len(r.cells) == width and not layout.empty else self._checked(r) for r in batch
            ]

    def _checked(self, record: Record) -> Record:
        """A row may lack or add empty cells at its end, and nothing else."""
        cells, width, empty = record.cells, len(self._layout.names), self._layout.empty
        stray = any(cell.strip() for j, cell in enumerate(cells) if j >= width or j in empty)
        if stray or len(cells) <= max(self.names, default=0):
            count = max(j + 1 for j, cell in enumerate(cells) if cell.strip() or not stray)
            raise InputError(
                f"{self.name}, line {record.line}: the rows are ragged: this one has "
                f"{counted(count, 'cell')}, "
                f"but the table has {counted(width - len(empty), 'column')}"
            )
        return record

"""A table in lines of text."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from copy import copy
from dataclasses import replace
from itertools import islice

from refreg import limits
from refreg.display import counted
from refreg.errors import InputError
from refreg.tables.cells import NumberStyle, looks_numeric
from refreg.tables.column_types import Guessed
from refreg.tables.layout import find_layout
from refreg.tables.nist import read_nist_header
from refreg.tables.records import SPACES, Record, readable_records, split, without_quotes
from refreg.tables.sizes import check_idle
from refreg.tables.source import WHOLE, Source, Span
from refreg.tables.table import Batch, Extent, Table

_ODD_START = re.compile(r"\n(?!-?[^\W_])")


class TextTable(Table):
    def __init__(
        self,
        source: Source,
        delimiter: str | None = None,
        decimal: str | None = None,
        header: bool | None = None,
        skip: int = 0,
    ) -> None:
        self._source, self.name = source, source.name
        self._span = WHOLE
        self.nist = nist = read_nist_header(source.lines(), source.name)
        if nist:
            layout = find_layout(source.lines(), source.name, SPACES, False, nist.skip + 1)
            layout = replace(layout, names=list(nist.names), notes=[])
        else:
            layout = find_layout(source.lines(), source.name, delimiter, header, skip)
        self.notes = source.notes + layout.notes
        self.names = {j: name for j, name in enumerate(layout.names) if name is not None}
        self._style = NumberStyle(decimal, zip(*layout.sample), layout.delimiter)
        self.types = dict.fromkeys(self.names, Guessed(self._style))
        self._layout = replace(layout, sample=[])
        self._skipped: Counter[str] = Counter()

    def parts(self) -> list[Table]:
        spans = self._source.spans()
        if len(spans) < 2 or spans[1].first_line <= self._layout.first_line:
            return [self]
        return [self._within(span) for span in spans]

    def _within(self, span: Span) -> "TextTable":
        part = copy(self)
        part._span, part.types = span, dict.fromkeys(self.names, Guessed(copy(self._style)))
        return part

    def extents(self) -> list[Extent]:
        return [self._source.extent(self._span)]

    def skipped(self) -> Mapping[str, int]:
        return self._skipped

    def batches(self, size: int, wanted: Collection[int]) -> Iterator[Batch]:
        above = max(self._layout.first_line - self._span.first_line, 0)
        lines = islice(self._source.lines(self._span), above, None)
        number = first = self._span.first_line + above
        self._skipped, rows = Counter(), 0
        while block := list(islice(lines, size)):
            batch = self._split_at_once(block, number) or self._split(block, lines, number)
            number, rows = number + len(block), rows + len(batch.lines)
            check_idle(self.name, number - first, rows)
            if batch.lines:
                yield batch

    def _split_at_once(self, block: list[str], number: int) -> Batch | None:
        """If each line is a whole row, and none could be blank or a comment."""
        delimiter, width = self._layout.delimiter, len(self._layout.names)
        if self._layout.empty or delimiter == SPACES:
            return None
        text = without_quotes("\n" + "".join(block).removesuffix("\n"), delimiter)
        if text is None or _ODD_START.search(text) or max(map(len, block)) > limits.CELL_LENGTH:
            return None
        # Each line break becomes a cell, so it shows where a row is too long or too short.
        cells = text.replace("\n", f"{delimiter}\n{delimiter}").split(delimiter)
        step = width + 1
        if len(cells) != 1 + step * len(block) or cells[1::step] != ["\n"] * len(block):
            return None
        columns = {j: cells[j + 2 :: step] for j in range(width)}
        return Batch(range(number, number + len(block)), columns)

    def _split(self, block: list[str], rest: Iterator[str], number: int) -> Batch:
        """A quoted cell may run on past the block, which then grows by those lines."""
        size, delimiter = len(block), self._layout.delimiter

        def lines() -> Iterator[str]:
            yield from block[:]
            for line in rest:
                block.append(line)
                yield line

        found = split(lines(), delimiter, self.name, number, self._is_comment, number + size)
        records = list(map(self._checked, found))
        if len(records) < size and delimiter != SPACES:
            no_cells = re.compile(rf'(?: *+(?:""|{re.escape(delimiter)}))++\s*')
            self._skipped["empty record"] += sum(map(bool, map(no_cells.fullmatch, block)))
        columns = zip(*(cells for _, cells in records))
        return Batch([line for line, _ in records], dict(enumerate(columns)))

    def _is_comment(self, line: str) -> bool:
        """Where rows start with a label, a whole row is data even if it starts with #."""
        layout = self._layout
        if layout.labelled:
            for _, cells in readable_records([line.lstrip("#%/ ")], layout.delimiter):
                if len(cells) == len(layout.names) and any(map(looks_numeric, cells[1:])):
                    return False
        self._skipped["comment line"] += 1
        return True

    def _checked(self, record: Record) -> Record:
        """A row may lack or add empty cells at its end, and nothing else."""
        cells, width, empty = record.cells, len(self._layout.names), self._layout.empty
        if len(cells) == width and not empty:
            return record
        stray = any(cell.strip() for j, cell in enumerate(cells) if j >= width or j in empty)
        if stray or len(cells) <= max(self.names, default=0):
            count = max(j + 1 for j, cell in enumerate(cells) if cell.strip() or not stray)
            raise InputError(
                f"{self.name}, line {record.line}: the rows are ragged: this one has "
                f"{counted(count, 'cell')}, "
                f"but the table has {counted(width - len(empty), 'column')}"
            )
        return record

"""A column of a batch of rows as numbers or as levels. Every error names its line and column."""

import unicodedata
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

from refreg.arithmetic.decimals import EXACT
from refreg.arithmetic.values import Exact, exact_value
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.cells import NumberStyle, is_missing
from refreg.tables.table import Batch, Table

Level = Exact | str


def level_of(cell: str, style: NumberStyle) -> Level:
    """A number where the cell is one, so that 1 and 1.0 are the same level."""
    try:
        value = style.value(cell)
    except InputError:
        value = None
    return unicodedata.normalize("NFC", cell.strip()) if value is None else value


class Column:
    def __init__(self, table: Table, batch: Batch, j: int) -> None:
        self._table, self._lines, self._j = table, batch.lines, j
        self.cells = batch.columns[j]

    def place(self, i: int) -> str:
        return self._table.place(self._lines[i], self._j)

    def _present(self) -> Iterator[tuple[int, str]]:
        for i, cell in enumerate(self.cells):
            if is_missing(cell):
                shown = f" ({quoted(cell.strip())})" if cell.strip() else ""
                raise InputError(
                    f"{self.place(i)}: the value is missing{shown}; --drop-missing leaves such "
                    "rows out"
                )
            yield i, cell

    def levels(self) -> list[Level]:
        known: dict[str, Level] = {}
        for _, cell in self._present():
            if cell not in known:
                known[cell] = level_of(cell, self._table.style)
        return [known[cell] for cell in self.cells]

    def numbers(self, advice: str = "") -> Sequence[Exact]:
        """`advice` ends the message about a cell of text."""
        if (plain := self._table.style.plain_column(self.cells)) is not None:
            return plain
        values = []
        for i, cell in self._present():
            try:
                value = self._table.style.value(cell)
            except InputError as error:
                raise type(error)(f"{self.place(i)}: {error}") from None
            if value is None:
                raise InputError(f"{self.place(i)}: {quoted(cell.strip())} is not a number{advice}")
            values.append(value)
        return values

    def powers(self, values: Sequence[Exact], k: int) -> list[Exact]:
        """Exactly, of this column's values."""
        powers: list[Exact] = []
        try:
            for value in values:
                power = (
                    EXACT.power(value, k) if isinstance(value, Decimal) else Fraction(value) ** k
                )
                powers.append(exact_value(power))
        except LimitError as error:
            raise LimitError(f"{self.place(len(powers))}: in its power {k}, {error}") from None
        return powers

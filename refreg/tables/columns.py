"""A column of a batch of rows as numbers or as levels. Every error names its line and column."""

import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from refreg.arithmetic.dates import Date, looks_like_date, written_date
from refreg.arithmetic.decimals import EXACT
from refreg.arithmetic.values import Exact, exact_value
from refreg.display import quoted
from refreg.errors import InputError, LimitError
from refreg.tables.column_types import Level, Stated
from refreg.tables.table import Batch, Table

T = TypeVar("T")


class Column:
    def __init__(self, table: Table, batch: Batch, j: int) -> None:
        self._table, self._lines, self._j = table, batch.lines, j
        self.type, self.cells = table.types[j], batch.columns[j]

    def place(self, i: int) -> str:
        return self._table.place(self._lines[i], self._j)

    def _read(self, read: Callable[[Any], T]) -> dict[Any, T]:
        """What each distinct cell means. The error is about the first that means nothing."""
        found = {}
        for cell in dict.fromkeys(self.cells):
            try:
                if self.type.is_missing(cell):
                    text = self.type.spelled(cell)
                    shown = f" ({quoted(text)})" if text else ""
                    raise InputError(
                        f"the value is missing{shown}; --drop-missing leaves such rows out"
                    )
                found[cell] = read(cell)
            except InputError as error:
                raise type(error)(f"{self.place(self.cells.index(cell))}: {error}") from None
        return found

    def _each(self, read: Callable[[Any], T]) -> list[T]:
        return list(map(self._read(read).__getitem__, self.cells))

    def gaps(self) -> list[int]:
        """The rows whose value is missing."""
        missing = set(filter(self.type.is_missing, set(self.cells)))
        return [i for i, cell in enumerate(self.cells) if cell in missing] if missing else []

    def levels(self) -> list[Level]:
        return self._each(self.type.level)

    def spelled_levels(self) -> list[tuple[Level, str]]:
        """One for each distinct cell."""
        levels = self._read(self.type.level)
        return [(level, self.type.spelled(cell)) for cell, level in levels.items()]

    def compared(self, holds: Callable[[Any, Any], bool], text: str) -> list[bool]:
        """Each cell with a string. As in R, that is a date beside a date, and 4.0 is "4"."""
        moment, is_order = written_date(text), holds(0, 1) != holds(1, 0)
        orders_dates = is_order and looks_like_date(text)
        if is_order and self.type.kind == "category":
            raise InputError(
                f"{self.place(0)}: categories are compared with {quoted(text)} only by == and !="
            )

        def outcome(cell: Any) -> bool:
            if moment and (date := self.type.date(cell)):
                return holds(date.days, moment.days)
            if isinstance(cell, Date) or orders_dates:
                unread = self.type.spelled(cell) if moment else text
                raise InputError(f"{quoted(unread)} cannot be read as a date, such as 2024-01-31")
            if isinstance(cell, bool):
                return holds(str(cell).upper(), text)
            if isinstance(level := self.type.level(cell), str):
                return holds(level, text)
            return holds(re.sub(r"\.0*$", "", self.type.spelled(cell)), text)

        return self._each(outcome)

    def numbers(self, advice: str = "") -> Sequence[Exact]:
        """`advice` ends the message about a cell of text."""

        def number(cell: Any) -> Exact:
            if (value := self.type.number(cell)) is None:
                why = ""
                if self.type.date(cell):
                    why = " but a date, which counts in days if the model names a column of them"
                elif isinstance(self.type, Stated) and isinstance(cell, str):
                    why = ", for it is stored as text"
                raise InputError(f"{quoted(self.type.spelled(cell))} is not a number{why}{advice}")
            return value

        return self.type.complete(self.cells) or self._each(number)

    def dates(self, units_per_day: int) -> Sequence[Exact]:
        def count(cell: Any) -> Exact:
            if date := self.type.date(cell):
                return date.days * units_per_day
            raise InputError(
                f"{quoted(self.type.spelled(cell))} cannot be read as a date, such as 2024-01-31: "
                "mend it, or make levels of the column with --factor"
            )

        return self._each(count)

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

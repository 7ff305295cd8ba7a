"""What the cells of a column mean: as their file states, or as guessed from delimited text."""

import math
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, Literal

from refreg import limits
from refreg.arithmetic.dates import Date, looks_like_date, written_date
from refreg.arithmetic.values import Exact, exact_value
from refreg.errors import InputError, LimitError
from refreg.tables.cells import NumberStyle, is_missing, is_text, looks_numeric

Kind = Literal["number", "text", "category", "date"]
Level = Exact | str


@dataclass(frozen=True)
class Fault:
    """A cell that holds no value. With a cause it is an error, and without one only missing."""

    shown: str
    cause: str = ""

    def __str__(self) -> str:
        return self.shown


@dataclass(frozen=True)
class Stated:
    """Its cells are None, numbers, strings, Dates or Faults, and each is just what it is."""

    kind: Kind | None  # None if the file says nothing, as of a column of nulls
    labels: Mapping[Any, str] = field(default_factory=dict)  # of categories stored as numbers

    def is_missing(self, cell: Any) -> bool:
        return cell is None or cell != cell or (isinstance(cell, Fault) and not cell.cause)

    def complete(self, cells: Sequence[Any]) -> Sequence[Exact] | None:
        """The fast path: the values, if all are plainly numbers."""
        types = set(map(type, cells))
        return cells if types == {int} or (types == {float} and math.isfinite(sum(cells))) else None

    def number(self, cell: Any) -> Exact | None:
        if isinstance(cell, Fault):
            raise InputError(cell.cause)
        return exact_value(cell) if isinstance(cell, Exact) else None

    def date(self, cell: Any) -> Date | None:
        return cell if isinstance(cell, Date) else None

    def level(self, cell: Any) -> Level:
        if (number := self.number(cell)) is not None:
            return number
        if len(text := str(cell)) > limits.CELL_LENGTH:
            raise LimitError(f"a cell may have at most {limits.CELL_LENGTH:,} characters")
        return text

    def spelled(self, cell: Any) -> str:
        return "" if cell is None else self.labels.get(cell, str(cell))


class Verbatim(str):
    """A cell of text that is a level, though it looks like a sign for no value."""


@dataclass(frozen=True)
class Guessed:
    """Its cells are strings, in which people wrote numbers, dates, words and signs for no value."""

    style: NumberStyle
    kind = None

    def is_missing(self, cell: str) -> bool:
        return not isinstance(cell, Verbatim) and is_missing(cell)

    def complete(self, cells: Sequence[str]) -> Sequence[Exact] | None:
        return self.style.plain_column(cells)

    def number(self, cell: str) -> Exact | None:
        return self.style.value(cell)

    def date(self, cell: str) -> Date | None:
        return written_date(cell)

    def level(self, cell: str) -> Level:
        """A number where the cell is one, so that 1 and 1.0 are the same level."""
        with suppress(InputError):
            if (number := self.number(cell)) is not None:
                return number
        return unicodedata.normalize("NFC", cell.strip())

    def spelled(self, cell: str) -> str:
        return cell.strip()


ColumnType = Stated | Guessed


def guessed_kind(cells: Iterable[str]) -> Kind:
    """One number makes a column of numbers, so that a mistyped cell cannot make it a factor."""
    distinct = set(cells)
    texts = list(filter(is_text, distinct))
    if not texts or any(map(looks_numeric, distinct)):
        return "number"
    return "date" if any(map(looks_like_date, texts)) else "text"


def kind_of_values(cells: Iterable[Any]) -> Kind | None:
    """Where each cell has a type of its own. The same rule holds."""
    types = set(map(type, cells)) - {type(None), Fault}
    if not types:
        return None
    if types == {bool}:
        return "category"
    if types & {int, float, Decimal, Fraction}:
        return "number"
    if Date in types:
        return "date"
    return "text" if str in types else "number"  # a duration, say, which must not become a factor

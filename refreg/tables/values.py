"""The values of a model's variables in one batch of rows."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

from refreg.arithmetic import Arithmetic
from refreg.arithmetic.inputs import to_working
from refreg.arithmetic.values import Exact
from refreg.display import quoted
from refreg.errors import InputError
from refreg.regression.data import working_weights
from refreg.tables.coding import Product
from refreg.tables.columns import Column, Level
from refreg.tables.expressions import COMPARISONS, value_of
from refreg.tables.moments import Moments
from refreg.tables.table import Batch, Table
from refreg.tables.variables import Variable

_TEXT_ADVICE = (
    "; for a column of text or dates, make indicators with --factor or leave it out with --x"
)


class Values:
    """As typed or, given `rounding`, as a program in that arithmetic holds them."""

    def __init__(self, table: Table, batch: Batch, rounding: Arithmetic | None = None) -> None:
        self._table, self._batch, self._rounding = table, batch, rounding
        self._numbers: dict[Any, Sequence[Exact]] = {}
        self._levels: dict[Variable, list[Level]] = {}
        self._rows: dict[Variable, dict[Level, list[int]]] = {}

    def _column(self, variable: Variable) -> Column:
        """The one that a message names."""
        return Column(self._table, self._batch, variable.columns[0])

    def _held(self, values: Sequence[Exact], column: Column) -> Sequence[Exact]:
        if not self._rounding:
            return values
        return list(map(float, to_working(values, column.place, self._rounding)))

    def _cells(self, j: int, advice: str) -> Sequence[Exact]:
        if j not in self._numbers:
            column = Column(self._table, self._batch, j)
            self._numbers[j] = self._held(column.numbers(advice), column)
        return self._numbers[j]

    def numbers(self, variable: Variable, advice: str = _TEXT_ADVICE) -> Sequence[Exact]:
        """`advice` ends the message about a cell of text."""
        if isinstance(variable.expression, int):
            return self._cells(variable.expression, advice)
        if variable not in self._numbers:
            cells = {j: list(self._cells(j, "")) for j in variable.columns}
            column, values = self._column(variable), []
            for row in zip(*cells.values()):
                try:
                    values.append(value_of(variable.expression, dict(zip(cells, row)).__getitem__))
                except ArithmeticError:
                    raise InputError(
                        f"{column.place(len(values))}: {quoted(variable.label)} is not a finite "
                        "real number here"
                    ) from None
            self._numbers[variable] = self._held(values, column)
        return self._numbers[variable]

    def weights(self, variable: Variable) -> Sequence[Exact]:
        column = self._column(variable)
        is_plain = isinstance(variable.expression, int)
        weights = column.numbers() if is_plain else self.numbers(variable)
        if min(weights) < 0:
            i = next(i for i, weight in enumerate(weights) if weight < 0)
            shown = column.cells[i].strip() if is_plain else variable.label
            raise InputError(f"{column.place(i)}: the weight {shown} is negative")
        if self._rounding:
            return self._held(working_weights(weights, column.place, self._rounding), column)
        return weights

    def levels(self, variable: Variable) -> list[Level]:
        if variable not in self._levels:
            self._levels[variable] = (
                self._outcomes(variable) if variable.test else self._column(variable).levels()
            )
        return self._levels[variable]

    def _outcomes(self, variable: Variable) -> list[Level]:
        assert variable.test
        sign, other = variable.test
        is_text = isinstance(other, str)
        # Always as typed, so that both readings of the data have the same levels.
        typed = Values(self._table, self._batch)
        found = map(str, self._column(variable).levels()) if is_text else typed.numbers(variable)
        return ["TRUE" if COMPARISONS[sign](x, other) else "FALSE" for x in found]

    def spelled_levels(self, variable: Variable) -> list[tuple[Level, str]]:
        levels = self.levels(variable)
        return list(
            zip(levels, map(str, levels) if variable.test else self._column(variable).cells)
        )

    def product(self, parts: Product, moments: Mapping[Variable, Moments]) -> Sequence[Exact]:
        columns = [self._part(variable, choice, moments) for variable, choice in parts]
        if len(columns) == 1:
            return columns[0]
        exact = [math.prod(map(Fraction, row)) for row in zip(*columns)]
        return self._held(exact, self._column(parts[0][0]))

    def _indicator(self, variable: Variable, level: Level) -> list[int]:
        if variable not in self._rows:
            rows = self._rows[variable] = {}
            for i, found in enumerate(self.levels(variable)):
                rows.setdefault(found, []).append(i)
        column = [0] * len(self._batch.lines)
        for i in self._rows[variable].get(level, ()):
            column[i] = 1
        return column

    def _part(
        self, variable: Variable, choice: Any, moments: Mapping[Variable, Moments]
    ) -> Sequence[Exact]:
        if variable.is_factor:
            return self._indicator(variable, choice)
        values = self.numbers(variable)
        if variable in moments:
            try:
                made = moments[variable].transformed(values, choice)
            except OverflowError:
                raise InputError(f"{quoted(variable.label)} is too large for a double") from None
            return self._held(made, self._column(variable))
        if choice == 1:
            return values
        column = self._column(variable)
        return self._held(column.powers(values, choice), column)

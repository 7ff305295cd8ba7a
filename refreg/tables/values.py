"""The values of a model's variables in one batch of rows."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from refreg.arithmetic import Arithmetic
from refreg.arithmetic.inputs import to_working
from refreg.arithmetic.values import Exact
from refreg.display import quoted
from refreg.errors import InputError
from refreg.regression.data import working_weights
from refreg.tables.coding import Product
from refreg.tables.column_types import Level
from refreg.tables.columns import Column
from refreg.tables.expressions import COMPARISONS, nearest_double, value_of
from refreg.tables.moments import Moments
from refreg.tables.table import Batch, Table
from refreg.tables.variables import Variable

_OUTCOMES = "FALSE", "TRUE"
_TEXT_ADVICE = (
    "; for a column of text or dates, make indicators with --factor or leave it out with --x"
)


class Values:
    """As typed or, given `rounding`, as a program in that arithmetic holds them."""

    def __init__(
        self,
        table: Table,
        batch: Batch,
        dates: Mapping[int, int],
        rounding: Arithmetic | None = None,
    ) -> None:
        """`dates` has the columns that count as dates, each with its units in a day."""
        self._table, self._batch, self._dates, self._rounding = table, batch, dates, rounding
        self._numbers: dict[Any, Sequence[Exact]] = {}
        self._levels: dict[Variable, list[Level]] = {}
        self._rows: dict[Variable, dict[Level, list[int]]] = {}

    def _column(self, variable: Variable) -> Column:
        """The one that a message names."""
        return Column(self._table, self._batch, variable.columns[0])

    def _as_typed(self) -> "Values":
        return Values(self._table, self._batch, self._dates)

    def _held(self, values: Sequence[Exact], column: Column) -> Sequence[Exact]:
        if not self._rounding:
            return values
        return list(map(float, to_working(values, column.place, self._rounding)))

    def _cells(self, j: int, advice: str) -> Sequence[Exact]:
        if j not in self._numbers:
            column = Column(self._table, self._batch, j)
            values = column.dates(self._dates[j]) if j in self._dates else column.numbers(advice)
            self._numbers[j] = self._held(values, column)
        return self._numbers[j]

    def numbers(self, variable: Variable, advice: str = _TEXT_ADVICE) -> Sequence[Exact]:
        """`advice` ends the message about a cell of text."""
        if isinstance(variable.expression, int):
            return self._cells(variable.expression, advice)
        if variable not in self._numbers:
            values = self._computed(variable, partial(value_of, variable.expression))
            self._numbers[variable] = self._held(values, self._column(variable))
        return self._numbers[variable]

    def _computed(self, variable: Variable, compute: Callable[[Any], Any]) -> list[Any]:
        """For each row. `compute` is given what finds that row's number in a column."""
        cells = {j: self._cells(j, "") for j in variable.columns}
        values: list[Any] = []
        try:
            for row in zip(*cells.values()):
                values.append(compute(dict(zip(cells, row)).__getitem__))
        except ArithmeticError:
            raise InputError(
                f"{self._column(variable).place(len(values))}: {quoted(variable.label)} is not a "
                "finite real number here"
            ) from None
        return values

    def weights(self, variable: Variable) -> Sequence[Exact]:
        column = self._column(variable)
        is_plain = isinstance(variable.expression, int)
        weights = (self._as_typed() if is_plain else self).numbers(variable, "")
        if min(weights) < 0:
            i = next(i for i, weight in enumerate(weights) if weight < 0)
            shown = column.type.spelled(column.cells[i]) if is_plain else variable.label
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
        holds = COMPARISONS[sign]
        if isinstance(other, str):
            return [_OUTCOMES[found] for found in self._column(variable).compared(holds, other)]

        def outcome(cell: Callable[[int], Exact]) -> str:
            """Of doubles, or else a stored 0.1 would be greater than the formula's 0.1."""
            left, right = (
                value_of(side, cell, nearest_double) for side in (variable.expression, other)
            )
            return _OUTCOMES[holds(left, right)]

        # Always as typed, so that both readings of the data have the same levels.
        return self._as_typed()._computed(variable, outcome)

    def spelled_levels(self, variable: Variable) -> list[tuple[Level, str]]:
        """As in R, a comparison has both its levels, though one may not occur."""
        if variable.test:
            return [(outcome, outcome) for outcome in _OUTCOMES]
        return self._column(variable).spelled_levels()

    def product(self, parts: Product, moments: Mapping[Variable, Moments]) -> Sequence[Exact]:
        columns = [self._part(variable, choice, moments) for variable, choice in parts]
        if len(columns) == 1:
            return columns[0]
        exact = [math.prod(map(Fraction, row)) for row in zip(*columns)]
        return self._held(exact, self._column(parts[0][0]))

    def _indicator(self, variable: Variable, level: Level) -> list[int]:
        if variable not in self._rows:
            rows = self._rows[variable] = defaultdict(list)
            for i, found in enumerate(self.levels(variable)):
                rows[found].append(i)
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

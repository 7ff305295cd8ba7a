"""Streams a table as a regression's data, and says what was decided on the way."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from refreg.arithmetic import Arithmetic
from refreg.arithmetic.inputs import check_width, to_working
from refreg.arithmetic.values import Exact
from refreg.display import counted
from refreg.errors import InputError
from refreg.progress import Progress, silent
from refreg.regression.data import Data, read_names, working_weights
from refreg.tables.cells import is_missing
from refreg.tables.columns import Column, level_of
from refreg.tables.factor import Factor
from refreg.tables.records import Record
from refreg.tables.roles import ModelOptions, Roles
from refreg.tables.table import TextTable

_BATCH_ROWS = 1_000
_SUMMARY = re.compile(r"\s*((grand )?totals?|sum|mean|average):?\s*", re.IGNORECASE)
_TEXT_ADVICE = (
    "; for a column of text or dates, make indicators with --factor or leave it out with --x"
)


class Design:
    def __init__(
        self, table: TextTable, options: ModelOptions, progress: Progress = silent
    ) -> None:
        self._table, self._options, self._progress = table, options, progress
        self._roles = roles = Roles(table, options)
        self.rows = self.dropped = 0
        self._last = Record(0, [])
        self._factors = {j: Factor(table.names[j]) for j in roles.x if j in roles.factors}
        for batch in self._complete_rows() if self._factors else ():
            for j, factor in self._factors.items():
                factor.see(Column(table, batch, j))
        for k, (j, factor) in enumerate(self._factors.items()):
            # With a constant in the model, the indicators of all the levels would add up to it.
            if j in roles.baselines:
                factor.set_baseline(level_of(roles.baselines[j], table.style))
            elif roles.intercept or k:
                factor.set_baseline(None)
        self.names = read_names([name for j in roles.x for name in self._names_from(j)])
        check_width(len(self.names), "the model")

    @property
    def response(self) -> str | None:
        return None if self._roles.y is None else self._table.names[self._roles.y]

    def terms_of(self, name: str) -> list[str] | None:
        """The variables that were made from a column, or None if there is no such column."""
        j = self._table.find(name)
        if j is None:
            return None
        return self._names_from(j) if j in self._roles.x else []

    def _names_from(self, j: int) -> list[str]:
        if j in self._factors:
            return self._factors[j].names()
        name = self._table.names[j]
        return [name] + [f"{name}^{k}" for k in range(2, self._roles.degree + 1)]

    def certified(self) -> Mapping[str, Any]:
        """NIST's certified values, if they belong to this model and to the rows that were read."""
        nist = self._table.nist
        if nist and self._options == ModelOptions() and self.rows == nist.observations:
            return nist.certified
        return {}

    def notes(self) -> list[str]:
        """All that was decided on the user's behalf, once the rows have been read."""
        table, roles, count = self._table, self._roles, self.rows + self.dropped
        if roles.y is None:
            more = ", ..." * (len(self.names) > 20)
            notes = [f"The matrix has the columns {', '.join(self.names[:20])}{more}."]
        else:
            why = " (the last column that has no other role; choose with --y)" * roles.y_is_guessed
            notes = [f"Response: {self.response}{why}."]
        notes += [
            *table.notes,
            *(note for factor in self._factors.values() for note in factor.notes()),
        ]
        if roles.weights is not None:
            notes.append(f"Weights: {table.names[roles.weights]}.")
        if any(map(_SUMMARY.fullmatch, self._last.cells)):
            notes.append(f"Check line {self._last.line}: it looks like a total, but was fitted.")
        if table.nist and table.nist.observations not in (None, count):
            notes.append(f"The header promises {table.nist.observations} rows, but {count} follow.")
        if table.comments:
            notes.append(f"Skipped {counted(table.comments, 'comment line')} among the rows.")
        if unused := [name for j, name in table.names.items() if j not in roles.used]:
            notes.append(f"Not used: {', '.join(unused)}.")
        if self._options.drop_missing:
            notes.append(f"Dropped {counted(self.dropped, 'row')} with missing cells.")
        return notes

    def _complete_rows(self) -> Iterator[list[Record]]:
        """Batches of the rows that lack nothing the model needs."""
        self.rows = self.dropped = 0
        for batch in self._table.batches(_BATCH_ROWS):
            kept = list(filter(self._is_complete, batch)) if self._options.drop_missing else batch
            self.rows += len(kept)
            self.dropped += len(batch) - len(kept)
            self._progress(f"{self._table.name}: {self.rows:,} rows")
            if kept:
                self._last = kept[-1]
                yield kept
        if not self.rows:
            cause = "every row has a missing cell" if self.dropped else "it has only a header"
            raise InputError(f"{self._table.name}: the data are empty: {cause}")

    def _is_complete(self, record: Record) -> bool:
        return not any(is_missing(record.cells[j]) for j in self._roles.used)

    def chunks(self, rounding: Arithmetic | None = None) -> Iterator[Data]:
        """The data as typed or, given `rounding`, as a program in that arithmetic holds them."""
        return (self._chunk(batch, rounding) for batch in self._complete_rows())

    def _chunk(self, batch: list[Record], rounding: Arithmetic | None) -> Data:
        def held(values: Sequence[Exact], column: Column) -> Sequence[Exact]:
            return (
                list(map(float, to_working(values, column.place, rounding))) if rounding else values
            )

        roles = self._roles
        columns: list[Sequence[Exact]] = []
        for j in roles.x:
            column = Column(self._table, batch, j)
            if j in self._factors:
                columns += self._factors[j].indicators(column)
            else:
                columns.append(values := held(column.numbers(_TEXT_ADVICE), column))
                columns += [
                    held(column.powers(values, k), column) for k in range(2, roles.degree + 1)
                ]
        y: Sequence[Exact] = [0] * len(batch)
        if roles.y is not None:
            column = Column(self._table, batch, roles.y)
            y = held(column.numbers("; --y chooses another response"), column)
        weights = None
        if roles.weights is not None:
            column = Column(self._table, batch, roles.weights)
            weights = column.weights()
            if rounding:
                weights = held(working_weights(weights, column.place, rounding), column)
        return Data(self.names, columns, y, weights, roles.intercept)

"""Turns a table into a regression's data: chooses the columns, and makes powers and indicators."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import compress
from typing import Any

from refreg import limits
from refreg.arithmetic import Arithmetic
from refreg.arithmetic.decimals import EXACT
from refreg.arithmetic.inputs import Place, check_width, to_working
from refreg.arithmetic.values import Exact, exact_value
from refreg.display import counted, quoted
from refreg.errors import InputError, LimitError
from refreg.progress import Progress, silent
from refreg.regression.data import Data, read_names, working_weights
from refreg.tables.cells import is_missing
from refreg.tables.records import Record
from refreg.tables.table import TextTable, folded

_BATCH_ROWS = 1_000
_SUMMARY = re.compile(r"\s*((grand )?totals?|sum|mean|average):?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class ModelOptions:
    y: str | None = None
    x: Sequence[str] = ()
    weights: str | None = None
    factors: Sequence[str] = ()
    no_intercept: bool = False
    degree: int | None = None
    drop_missing: bool = False
    baselines: Sequence[str] = ()  # each is COL=LEVEL
    left_out: Sequence[str] = ()  # of these, any that are columns are not read
    no_response: bool = False  # the columns are a plain matrix


class Design:
    def __init__(
        self, table: TextTable, options: ModelOptions, progress: Progress = silent
    ) -> None:
        self._table, self._options, self._progress = table, options, progress
        nist = table.nist
        self._intercept = not options.no_intercept and (nist.intercept if nist else True)
        self._degree = options.degree if options.degree is not None else nist.degree if nist else 1
        if not 1 <= self._degree <= limits.DEGREE:
            raise LimitError(f"--degree must be between 1 and {limits.DEGREE}, not {self._degree}")
        self._weights = (
            None if options.weights is None else table.column(options.weights, "--weights")
        )
        factors = self._several(options.factors, "--factor") or (
            [0] if nist and nist.is_anova else []
        )
        listed = self._several(options.x, "--x")
        self._y, self._why = self._response([self._weights, *factors, *listed])
        others = [j for j in table.names if j not in (self._y, self._weights)]
        left_out = [
            table.find(name) for value in options.left_out for name in (value, *value.split(","))
        ]
        self._x = [j for j in dict.fromkeys([*(listed or others), *factors]) if j not in left_out]
        if self._y is not None and self._y in (*self._x, self._weights):
            raise InputError(
                f"the column {quoted(table.names[self._y])} cannot be the response and have "
                "another role"
            )
        self._used = [j for j in (*self._x, self._y, self._weights) if j is not None]
        self._unused = [name for j, name in table.names.items() if j not in self._used]
        self.rows = self.dropped = 0
        self._remarks: list[str] = []
        self._levels = self._find_levels(factors)
        self.names = read_names([name for j in self._x for name in self._names_from(j)])
        check_width(len(self.names), "the model")

    def certified(self) -> Mapping[str, Any]:
        """NIST's certified values, if they belong to this model and to the rows that were read."""
        nist = self._table.nist
        return (
            nist.certified
            if nist and self._options == ModelOptions() and self.rows == nist.observations
            else {}
        )

    @property
    def response(self) -> str | None:
        return None if self._y is None else self._table.names[self._y]

    def notes(self) -> list[str]:
        """All that was decided on the user's behalf, once the rows have been read."""
        terms = ["intercept"] * self._intercept + list(self.names)
        matrix = f"The matrix has the columns {', '.join(terms[:20])}{', ...' * (len(terms) > 20)}."
        notes = [
            matrix if self._y is None else f"Response: {self.response}{self._why}.",
            *self._table.notes,
            *self._remarks,
        ]
        if self._weights is not None:
            notes.append(f"Weights: {self._table.names[self._weights]}.")
        if (nist := self._table.nist) and nist.observations not in (None, self.rows + self.dropped):
            notes.append(
                f"The header promises {nist.observations} observations, but the file has "
                f"{self.rows + self.dropped}."
            )
        if self._table.comments:
            notes.append(f"Skipped {counted(self._table.comments, 'comment line')} among the rows.")
        if self._unused:
            notes.append(f"Not used: {', '.join(self._unused)}.")
        if self._options.drop_missing:
            notes.append(f"Dropped {counted(self.dropped, 'row')} with missing cells.")
        return notes

    def _several(self, values: Sequence[str], option: str) -> list[int]:
        table = self._table
        names = [
            n
            for value in values
            for n in ([value] if table.find(value) is not None else value.split(","))
        ]
        return [table.column(name, option) for name in names]

    def _response(self, taken: Sequence[int | None]) -> tuple[int | None, str]:
        table = self._table
        if self._options.no_response:
            return None, ""
        if self._options.y is not None:
            return table.column(self._options.y, "--y"), ""
        free = [j for j in table.names if j not in taken]
        if not free:
            raise InputError(f"{table.name}: no column is left to be the response")
        if (named := table.find("y")) in free and named is not None:
            return named, ""
        return free[
            -1
        ], "" if table.nist else " (the last column that has no other role; choose with --y)"

    def _complete_rows(self) -> Iterator[list[Record]]:
        """Batches of the rows that lack nothing the model needs."""
        self.rows = self.dropped = 0
        last = None
        for batch in self._table.batches(_BATCH_ROWS):
            if self._options.drop_missing:
                whole = [
                    not any(is_missing(record.cells[j]) for j in self._used) for record in batch
                ]
                self.dropped += whole.count(False)
                batch = list(compress(batch, whole))
            self.rows += len(batch)
            self._progress(f"{self._table.name}: {self.rows:,} rows")
            if batch:
                yield batch
            last = batch[-1] if batch else last
        if last and any(map(_SUMMARY.fullmatch, last.cells)):
            remark = f"Check line {last.line}: it looks like a summary, but was fitted as data."
            self._remarks += [remark] * (remark not in self._remarks)
        if not self.rows:
            cause = (
                "every row has a missing cell"
                if self.dropped
                else "there are no rows under the header"
            )
            raise InputError(f"{self._table.name}: the data are empty: {cause}")

    def _missing(self, record: Record, j: int) -> InputError:
        shown = f" ({quoted(record.cells[j].strip())})" if record.cells[j].strip() else ""
        return InputError(
            f"{self._table.place(record.line, j)}: the value is missing{shown}; --drop-missing "
            "leaves such rows out"
        )

    def _level(self, record: Record, j: int) -> Exact | str:
        """A number where the cell is one, so that 1 and 1.0 are the same level."""
        cell = record.cells[j].strip()
        if is_missing(cell):
            raise self._missing(record, j)
        try:
            value = self._table.style.value(cell)
        except InputError:
            value = None
        return unicodedata.normalize("NFC", cell) if value is None else value

    def _find_levels(self, factors: Sequence[int]) -> dict[int, dict[Exact | str, str]]:
        """For each factor, the levels that get an indicator, with their spellings."""
        found: dict[int, dict[Exact | str, str]] = {j: {} for j in factors}
        pairs = (value.partition("=") for value in self._options.baselines)
        baselines = {self._table.column(name, "--baseline"): level for name, _, level in pairs}
        if not set(baselines) <= set(factors) or any(map(is_missing, baselines.values())):
            raise InputError("--baseline takes COL=LEVEL, where COL is also given to --factor")
        for batch in self._complete_rows() if factors else ():
            for j, levels in found.items():
                for record in batch:
                    levels.setdefault(self._level(record, j), record.cells[j].strip())
                if len(levels) > limits.COLUMNS:
                    raise LimitError(
                        f"--factor {quoted(self._table.names[j])} has over {limits.COLUMNS:,} "
                        "levels, the limit on columns"
                    )
        for k, j in enumerate(j for j in self._x if j in found):
            order = sorted(found[j], key=lambda level: (isinstance(level, str), level))
            alike: dict[str, str] = {}
            for text in (level for level in order if isinstance(level, str)):
                if (twin := alike.setdefault(folded(text).rstrip("."), text)) != text:
                    self._remarks.append(
                        f"Check the levels of {self._table.names[j]}: {twin} and {text} count as "
                        "two."
                    )
            if j in baselines:
                wanted = self._level(Record(0, [baselines[j]] * (j + 1)), j)
                if wanted not in order:
                    raise InputError(
                        f"--baseline: {quoted(self._table.names[j])} has no level "
                        f"{quoted(baselines[j])}"
                    )
                order.insert(0, order.pop(order.index(wanted)))
            # With a constant in the model, the indicators of all the levels would add up to it.
            if self._intercept or k:
                self._remarks.append(
                    f"The baseline of {self._table.names[j]} is {found[j][order.pop(0)]}."
                )
            found[j] = {level: found[j][level] for level in order}
        return found

    def terms_of(self, name: str) -> list[str] | None:
        """The variables that were made from a column, or None if there is no such column."""
        j = self._table.find(name)
        return None if j is None else self._names_from(j) if j in self._x else []

    def _names_from(self, j: int) -> list[str]:
        name = self._table.names[j]
        if j in self._levels:
            return [f"{name}={spelling}" for spelling in self._levels[j].values()]
        return [name] + [f"{name}^{k}" for k in range(2, self._degree + 1)]

    def _numbers(self, batch: list[Record], cells: Sequence[str], j: int) -> Sequence[Exact]:
        plain = self._table.style.plain_column(cells)
        return [self._number(record, j) for record in batch] if plain is None else plain

    def _number(self, record: Record, j: int) -> Exact:
        cell = record.cells[j]
        if is_missing(cell):
            raise self._missing(record, j)
        try:
            value = self._table.style.value(cell)
        except InputError as error:
            raise type(error)(f"{self._table.place(record.line, j)}: {error}") from None
        if value is None:
            advice = {self._y: "; --y chooses another response", self._weights: ""}.get(
                j,
                "; for a column of text or dates, make indicators with --factor or leave it out "
                "with --x",
            )
            raise InputError(
                f"{self._table.place(record.line, j)}: {quoted(cell.strip())} is not a "
                f"number{advice}"
            )
        return value

    def chunks(self, rounding: Arithmetic | None = None) -> Iterator[Data]:
        """The data as typed or, given `rounding`, as a program in that arithmetic holds them."""
        for batch in self._complete_rows():
            yield self._chunk(batch, rounding)

    def _chunk(self, batch: list[Record], rounding: Arithmetic | None) -> Data:
        cells = list(zip(*(record.cells for record in batch)))

        def place(j: int) -> Place:
            return lambda i: self._table.place(batch[i].line, j)

        def held(values: Sequence[Exact], j: int) -> Sequence[Exact]:
            return (
                values
                if rounding is None
                else list(map(float, to_working(values, place(j), rounding)))
            )

        columns: list[Sequence[Exact]] = []
        for j in self._x:
            if j in self._levels:
                levels = [self._level(record, j) for record in batch]
                columns += [
                    [int(level == wanted) for level in levels] for wanted in self._levels[j]
                ]
            else:
                columns.append(values := held(self._numbers(batch, cells[j], j), j))
                columns += [
                    held(_powers(values, k, place(j)), j) for k in range(2, self._degree + 1)
                ]
        y = (
            [0] * len(batch)
            if self._y is None
            else held(self._numbers(batch, cells[self._y], self._y), self._y)
        )
        weights = None
        if self._weights is not None:
            j = self._weights
            weights = self._numbers(batch, cells[j], j)
            if min(weights) < 0:
                i = next(i for i, weight in enumerate(weights) if weight < 0)
                raise InputError(f"{place(j)(i)}: the weight {cells[j][i].strip()} is negative")
            weights = held(working_weights(weights, place(j), rounding), j) if rounding else weights
        return Data(self.names, columns, y, weights, self._intercept)


def _powers(values: Sequence[Exact], k: int, place: Place) -> list[Exact]:
    powers: list[Exact] = []
    try:
        for value in values:
            powers.append(
                exact_value(
                    EXACT.power(value, k) if isinstance(value, Decimal) else Fraction(value) ** k
                )
            )
    except LimitError as error:
        raise LimitError(f"{place(len(powers))}: in its power {k}, {error}") from None
    return powers

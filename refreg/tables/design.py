"""Streams tables as a regression's data, and says what was decided on the way."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

from refreg.arithmetic import Arithmetic, arithmetic_for
from refreg.arithmetic.dates import SECONDS_PER_DAY
from refreg.display import counted, listed
from refreg.errors import InputError
from refreg.progress import Progress, silent
from refreg.rational.crossproducts import CHUNK_ROWS
from refreg.rational.sums import Sums, sums_of
from refreg.regression.data import INTERCEPT, Data, read_names
from refreg.tables.coding import Factors, Product, coded
from refreg.tables.column_types import Guessed, Verbatim
from refreg.tables.columns import Column
from refreg.tables.dataset import Kinds
from refreg.tables.expressions import is_rounded
from refreg.tables.factor import Factor
from refreg.tables.moments import Moments
from refreg.tables.roles import ModelOptions, Roles
from refreg.tables.table import Batch, Table
from refreg.tables.values import Values
from refreg.tables.variables import STANDARDIZING, Variable

Spread = Callable[[Callable[[Table], Any], Sequence[Table]], Iterable[Any]]  # a `map` on a cluster

_SUMMARY = re.compile(r"\s*((grand )?totals?|sum|mean|average):?\s*", re.IGNORECASE)


@dataclass
class _Tally:
    """Of one pass over one table."""

    name: str
    rows: int = 0
    dropped: int = 0
    skipped: Counter[str] = field(default_factory=Counter)
    total_line: int = 0  # the last, if it looks like a total
    marks: set[str | None] = field(default_factory=set)  # the decimal marks


@dataclass(frozen=True)
class _Reader:
    """All that is settled once, for any part of the data to be read anywhere."""

    needed: Sequence[int]  # the columns in which a row must have a value
    dates: Mapping[int, int]
    drop_missing: bool
    progress: Progress
    y: Variable | None = None
    weights: Variable | None = None
    intercept: bool = False
    names: tuple[str, ...] = ()
    products: Sequence[Product] = ()
    moments: Mapping[Variable, Moments] = field(default_factory=dict)
    verbatim: Sequence[int] = ()  # the columns in which only NA and a blank are missing

    def only(self, variable: Variable) -> "_Reader":
        """R and statsmodels transform a column before they drop the rows that lack another."""
        return _Reader(variable.columns, self.dates, self.drop_missing, silent)

    def batches(self, table: Table, tally: _Tally, wanted: Sequence[int]) -> Iterator[Batch]:
        """Of the rows that lack nothing the model needs."""
        for whole in table.batches(CHUNK_ROWS, self.needed if self.drop_missing else wanted):
            whole = self._with_verbatim_cells(table, whole)
            batch = self._complete(table, whole) if self.drop_missing else whole
            tally.rows += len(batch.lines)
            tally.dropped += len(whole.lines) - len(batch.lines)
            self.progress(f"{table.name}: {tally.rows:,} rows")
            if batch.lines:
                last = (cells[-1] for cells in batch.columns.values())
                is_total = any(isinstance(cell, str) and _SUMMARY.fullmatch(cell) for cell in last)
                tally.total_line = batch.lines[-1] if is_total else 0
                yield batch
        tally.skipped.update(table.skipped())
        tally.marks = {t.style.mark for t in table.types.values() if isinstance(t, Guessed)}

    def _with_verbatim_cells(self, table: Table, batch: Batch) -> Batch:
        marked = {
            j: [cell if cell.strip() in ("", "NA") else Verbatim(cell) for cell in batch.columns[j]]
            for j in self.verbatim
            if j in batch.columns and isinstance(table.types[j], Guessed)
        }
        return Batch(batch.lines, {**batch.columns, **marked})

    def _complete(self, table: Table, batch: Batch) -> Batch:
        lacking: set[int] = set()
        for j in self.needed:
            lacking.update(Column(table, batch, j).gaps())
        kept = [i for i in range(len(batch.lines)) if i not in lacking]
        return batch.part(kept) if lacking else batch

    def levels(
        self, variables: Sequence[Variable], table: Table
    ) -> tuple[_Tally, dict[Variable, Factor]]:
        tally, found = _Tally(table.name), {v: Factor(v.label) for v in variables}
        wanted = list(dict.fromkeys(j for variable in variables for j in variable.columns))
        for batch in self.batches(table, tally, wanted):
            values = Values(table, batch, self.dates)
            for variable, factor in found.items():
                factor.see(values.spelled_levels(variable))
        return tally, found

    def moments_of(self, variable: Variable, table: Table) -> Moments:
        found = Moments(variable)
        for batch in self.batches(table, _Tally(table.name), variable.columns):
            found.see(Values(table, batch, self.dates).numbers(variable))
        return found

    def chunks(self, table: Table, tally: _Tally, rounding: Arithmetic | None) -> Iterator[Data]:
        for batch in self.batches(table, tally, self.needed):
            values = Values(table, batch, self.dates, rounding)
            columns = [values.product(parts, self.moments) for parts in self.products]
            y: Sequence[Any] = [0] * len(batch.lines)
            if self.y:
                y = values.numbers(self.y, "; --y chooses another response")
            weights = values.weights(self.weights) if self.weights else None
            yield Data(self.names, columns, y, weights, self.intercept)

    def sums(self, precision: Any, table: Table) -> tuple[_Tally, Sums | None]:
        tally = _Tally(table.name)
        chunks = self.chunks(table, tally, precision and arithmetic_for(precision))
        first = next(chunks, None)
        return tally, sums_of(chain([first], chunks)) if first else None


class Design:
    def __init__(
        self,
        tables: Sequence[Table],
        options: ModelOptions,
        progress: Progress = silent,
        spread: Spread | None = None,
    ) -> None:
        """The tables have the same columns in the same places, as `open_tables` gives them."""
        self._tables, self.options, self._spread = tables, options, spread
        self._parts = [part for t in tables for part in t.parts()] if spread else tables
        self._tallies: list[_Tally] = []
        self._kinds = Kinds(tables)
        self._roles = roles = Roles(tables[0], self._kinds, options)
        for j in roles.used:
            self._kinds.stated(j)  # which checks that the parts agree
        needed = roles.needed if options.drop_missing else roles.used
        dates = dict.fromkeys(roles.dates, SECONDS_PER_DAY if options.dates_in_seconds else 1)
        self._reader = _Reader(
            needed, dates, options.drop_missing, progress, roles.y, roles.weights, roles.intercept
        )
        if options.signs_are_levels:
            verbatim = [v.columns[0] for v in roles.variables if v.kind == "factor"]
            self._reader = replace(self._reader, verbatim=verbatim)
        self._factors = self._found_levels()
        transformed = (v for v in roles.variables if v.kind in ("orthogonal", *STANDARDIZING))
        moments = {variable: self._found_moments(variable) for variable in transformed}
        columns = coded(roles, self._factors)
        self.names = read_names([name for name, _ in columns])
        products = [parts for _, parts in columns]
        self._reader = replace(self._reader, names=self.names, products=products, moments=moments)

    def _found_levels(self) -> dict[Variable, Factor]:
        variables = [variable for variable in self._roles.variables if variable.is_factor]
        if not variables:
            return {}
        parts = self._each(lambda reader: partial(reader.levels, variables))
        factors = self._merged(variables, parts)
        for variable, factor in factors.items():
            if variable.kind == "factor":
                factor.wanted = self._wanted_baseline(variable)
        return factors

    def _merged(
        self, variables: Sequence[Variable], parts: Iterable[Factors]
    ) -> dict[Variable, Factor]:
        factors = {variable: Factor(variable.label) for variable in variables}
        for part in parts:
            for variable, factor in factors.items():
                factor.see(part[variable].seen())
        for variable, factor in factors.items():
            if variable.kind == "factor":
                factor.orders = [table.order(variable.columns[0]) for table in self._tables]
        return factors

    def _wanted_baseline(self, variable: Variable) -> tuple[str, str] | None:
        if (given := self._roles.baselines.get(variable.columns[0])) is not None:
            return given, "--baseline"
        name = variable.baseline
        if isinstance(name, int) and not self.options.labels:
            work = partial(self._reader.only(variable).levels, [variable])
            parts = (found for _, found in (self._spread or map)(work, self._parts))
            name = self._merged([variable], parts)[variable].name_at(name)
        return (name, "--formula") if isinstance(name, str) else None

    def _found_moments(self, variable: Variable) -> Moments:
        whole, work = Moments(variable), partial(self._reader.only(variable).moments_of, variable)
        for part in (self._spread or map)(work, self._parts):
            whole.merge(part.sums)
        return whole

    def _each(self, work: Callable[[_Reader], Callable[[Table], Any]]) -> Iterator[Any]:
        """One pass over all the parts."""
        reader = replace(self._reader, progress=silent) if self._spread else self._reader
        self._tallies = []
        for tally, result in (self._spread or map)(work(reader), self._parts):
            self._tallies.append(tally)
            done = f"{len(self._tallies):,} of {counted(len(self._parts), 'part')}"
            self._reader.progress(f"{done}: {self.rows:,} rows")
            yield result
        self._check_pass()

    def _check_pass(self) -> None:
        name = listed(table.name for table in self._tables)
        if not self.rows:
            cause = "every row has a missing cell" if self.dropped else "it has only a header"
            raise InputError(f"{name}: the data are empty: {cause}")
        if len({mark for tally in self._tallies for mark in tally.marks} - {None}) > 1:
            raise InputError(f"{name}: some cells have a decimal point, and some a decimal comma")

    def chunks(self, rounding: Arithmetic | None = None) -> Iterator[Data]:
        """The data as typed or, given `rounding`, as a program in that arithmetic holds them."""
        self._tallies = [_Tally(table.name) for table in self._tables]
        for table, tally in zip(self._tables, self._tallies):
            yield from self._reader.chunks(table, tally, rounding)
        self._check_pass()

    def sums(self, rounding: Arithmetic | None = None) -> Sums:
        """Of those same data, on the cluster if there is one."""
        parts = self._each(lambda reader: partial(reader.sums, rounding and rounding.precision))
        total: Sums = sum(filter(None, parts))
        return total

    @property
    def rows(self) -> int:
        return sum(tally.rows for tally in self._tallies)

    @property
    def dropped(self) -> int:
        return sum(tally.dropped for tally in self._tallies)

    @property
    def response(self) -> str | None:
        return self._roles.y.label if self._roles.y else None

    @property
    def guesses_y(self) -> bool:
        return self._roles.y_is_guessed

    @property
    def terms(self) -> tuple[str, ...]:
        return (INTERCEPT, *self.names) if self._roles.intercept else self.names

    @property
    def unused(self) -> list[str]:
        return [name for j, name in self._tables[0].names.items() if j not in self._roles.used]

    def _is_rounded(self, variable: Variable) -> bool:
        return is_rounded(variable.expression) or variable in self._reader.moments

    @property
    def rounded_terms(self) -> list[str]:
        """Those whose values are not in the data, but were worked out and rounded to doubles."""
        pairs = zip(self.names, self._reader.products)
        numeric = ((name, [v for v, _ in parts if not v.is_factor]) for name, parts in pairs)
        return [name for name, variables in numeric if any(map(self._is_rounded, variables))]

    @property
    def has_dates(self) -> bool:
        return bool(self._roles.dates)

    def terms_of(self, name: str) -> list[str] | None:
        """The variables that were made from a column, or None if there is no such column."""
        j = self._tables[0].find(name)
        if j is None:
            return None
        pairs = zip(self.names, self._reader.products)
        return [term for term, parts in pairs if any(j in v.columns for v, _ in parts)]

    def certified(self) -> Mapping[str, Any]:
        """NIST's certified values, if they belong to this model and to the rows that were read."""
        nist = self._tables[0].nist
        is_own_model = replace(self.options, by_statsmodels=False) == ModelOptions()
        if nist and is_own_model and self.rows == nist.observations:
            return nist.certified
        return {}

    def _notes_on_types(self) -> Iterator[str]:
        names = self._tables[0].names
        for j in self._tables[0].from_folders:
            yield f"The names of the folders give the {self._kinds.of(j)} column {names[j]}."
        unit = "seconds" if self.options.dates_in_seconds else "days"
        for j in self._roles.dates:
            yield f"The date {names[j]} counts in {unit} since 1970-01-01."
        for j in self._roles.codes:
            yield f"The categories of {names[j]} count as the numbers that they are stored as."

    def notes(self) -> list[str]:
        """All that was decided on the user's behalf, once the rows have been read."""
        roles, nist, count = self._roles, self._tables[0].nist, self.rows + self.dropped
        if roles.y is None:
            notes = [f"The matrix has the columns {listed(self.names, 20)}."]
        elif roles.y_is_guessed:
            why = "the last column that has no other role; choose with --y"
            notes = [f"Response: {self.response} ({why})."]
        else:
            notes = [f"Response: {self.response}."]
        notes += dict.fromkeys(
            note for own in sorted(list(t.notes) for t in self._tables) for note in own
        )
        notes += self._notes_on_types()
        notes += [note for factor in self._factors.values() for note in factor.notes()]
        if roles.weights:
            notes.append(f"Weights: {roles.weights.label}.")
        variables = filter(None, [roles.y, *roles.variables, roles.weights])
        if rounded := list(filter(self._is_rounded, variables)):
            labels = listed(variable.label for variable in rounded)
            notes.append(f"The truth is for these columns as rounded to doubles: {labels}.")
        for name, line in sorted({t.name: t.total_line for t in self._tallies}.items()):
            if line:
                place = f"line {line} of {name}" if len(self._tables) > 1 else f"line {line}"
                notes.append(f"Check {place}: it looks like a total, but was fitted.")
        if nist and nist.observations not in (None, count):
            notes.append(f"The header promises {nist.observations} rows, but {count} follow.")
        skipped = sum((tally.skipped for tally in self._tallies), Counter[str]())
        notes += [
            f"Skipped {counted(skipped[what], what)} among the rows." for what in sorted(skipped)
        ]
        if self.unused:
            notes.append(f"Not used: {listed(self.unused)}.")
        if self.options.drop_missing and (self.dropped or not self.options.labels):
            notes.append(f"Dropped {counted(self.dropped, 'row')} with missing cells.")
        return notes

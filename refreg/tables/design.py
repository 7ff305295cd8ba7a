"""Streams tables as a regression's data, and says what was decided on the way."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain
from typing import Any

from refreg.arithmetic import Arithmetic, arithmetic_for
from refreg.display import counted, listed, quoted
from refreg.errors import InputError
from refreg.progress import Progress, silent
from refreg.rational.crossproducts import CHUNK_ROWS
from refreg.rational.sums import Sums, sums_of
from refreg.regression.data import INTERCEPT, Data, read_names
from refreg.tables.cells import is_missing
from refreg.tables.coding import Product, coded
from refreg.tables.expressions import is_rounded
from refreg.tables.factor import Factor
from refreg.tables.moments import Moments
from refreg.tables.roles import ModelOptions, Roles
from refreg.tables.table import Batch, Table
from refreg.tables.values import Values
from refreg.tables.variables import STANDARDIZING, Variable

Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]  # a `map` on a cluster

_SUMMARY = re.compile(r"\s*((grand )?totals?|sum|mean|average):?\s*", re.IGNORECASE)


@dataclass
class _Tally:
    """Of one pass over one table."""

    name: str
    rows: int = 0
    dropped: int = 0
    comments: int = 0
    total_line: int = 0  # the last, if it looks like a total
    mark: str | None = None


@dataclass(frozen=True)
class _Reader:
    """All that is settled once, for any part of the data to be read anywhere."""

    roles: Roles
    drop_missing: bool
    progress: Progress
    names: tuple[str, ...] = ()
    products: Sequence[Product] = ()
    moments: Mapping[Variable, Moments] = field(default_factory=dict)

    def batches(self, table: Table, tally: _Tally) -> Iterator[Batch]:
        """Of the rows that lack nothing the model needs."""
        for whole in table.batches(CHUNK_ROWS):
            batch = self._complete(whole) if self.drop_missing else whole
            tally.rows += len(batch.lines)
            tally.dropped += len(whole.lines) - len(batch.lines)
            self.progress(f"{table.name}: {tally.rows:,} rows")
            if batch.lines:
                is_total = any(_SUMMARY.fullmatch(column[-1]) for column in batch.columns)
                tally.total_line = batch.lines[-1] if is_total else 0
                yield batch
        tally.comments, tally.mark = table.comments, table.style.mark

    def _complete(self, batch: Batch) -> Batch:
        rows = enumerate(zip(*(batch.columns[j] for j in self.roles.used)))
        return batch.part([i for i, row in rows if not any(map(is_missing, row))])

    def levels(self, table: Table) -> tuple[_Tally, dict[Variable, Factor]]:
        tally, found = _Tally(table.name), _factors(self.roles)
        for batch in self.batches(table, tally):
            values = Values(table, batch)
            for variable, factor in found.items():
                factor.see(values.spelled_levels(variable))
        return tally, found

    def moments_of(self, variable: Variable, table: Table) -> Moments:
        found = Moments(variable)
        for batch in self.batches(table, _Tally(table.name)):
            found.see(Values(table, batch).numbers(variable))
        return found

    def chunks(self, table: Table, tally: _Tally, rounding: Arithmetic | None) -> Iterator[Data]:
        roles = self.roles
        for batch in self.batches(table, tally):
            values = Values(table, batch, rounding)
            columns = [values.product(parts, self.moments) for parts in self.products]
            y: Sequence[Any] = [0] * len(batch.lines)
            if roles.y:
                y = values.numbers(roles.y, "; --y chooses another response")
            weights = values.weights(roles.weights) if roles.weights else None
            yield Data(self.names, columns, y, weights, roles.intercept)

    def sums(self, precision: Any, table: Table) -> tuple[_Tally, Sums | None]:
        tally = _Tally(table.name)
        chunks = self.chunks(table, tally, precision and arithmetic_for(precision))
        first = next(chunks, None)
        return tally, sums_of(chain([first], chunks)) if first else None


def _factors(roles: Roles) -> dict[Variable, Factor]:
    return {v: Factor(v.label) for v in roles.variables if v.is_factor}


class Design:
    def __init__(
        self,
        tables: Sequence[Table],
        options: ModelOptions,
        progress: Progress = silent,
        spread: Spread | None = None,
    ) -> None:
        first, *others = self._tables = tables
        for table in others:
            if table.names != first.names:
                found, wanted = (listed(map(quoted, t.names.values())) for t in (table, first))
                raise InputError(f"{table.name} has the columns {found}, but {first.name} {wanted}")
        self.options, self._spread = options, spread
        self._parts = [part for t in tables for part in t.parts()] if spread else tables
        self._tallies: list[_Tally] = []
        self._roles = roles = Roles(first, options)
        self._reader = _Reader(roles, options.drop_missing, progress)
        self._factors = self._found_levels()
        transformed = (v for v in roles.variables if v.kind in ("orthogonal", *STANDARDIZING))
        moments = {variable: self._found_moments(variable) for variable in transformed}
        columns = coded(roles, self._factors, first.style)
        self.names = read_names([name for name, _ in columns])
        products = [parts for _, parts in columns]
        self._reader = replace(self._reader, names=self.names, products=products, moments=moments)

    def _found_levels(self) -> dict[Variable, Factor]:
        factors = _factors(self._roles)
        for part in self._each(lambda reader: reader.levels) if factors else ():
            for variable, factor in factors.items():
                factor.see(part[variable].spellings.items())
        return factors

    def _found_moments(self, variable: Variable) -> Moments:
        """R and statsmodels transform a column before they drop the rows that lack another."""
        whole = Moments(variable)
        alone = _Reader(self._roles.only(variable), self.options.drop_missing, silent)
        for part in (self._spread or map)(partial(alone.moments_of, variable), self._parts):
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
        if len({tally.mark for tally in self._tallies} - {None}) > 1:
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
    def terms(self) -> tuple[str, ...]:
        return (INTERCEPT, *self.names) if self._roles.intercept else self.names

    @property
    def unused(self) -> list[str]:
        return [name for j, name in self._tables[0].names.items() if j not in self._roles.used]

    @property
    def used(self) -> list[str]:
        return [self._tables[0].names[j] for j in self._roles.used]

    def as_options(self) -> str:
        """The words that state this model on a command line."""
        roles, terms = self._roles, [[v for v, _ in parts] for parts in self._reader.products]
        words = ["--weights", roles.weights.label] if roles.weights else []
        if all(len(t) == 1 == t[0].degree and t[0].label in self.used for t in terms):
            words += ["--y", str(self.response), "--x", *dict.fromkeys(t[0].label for t in terms)]
            words += [word for v in self._factors for word in ("--factor", v.label)]
        else:
            spelled = dict.fromkeys(":".join(v.spelled() for v in term) for term in terms)
            words += ["--formula", f"{self.response} ~ {' + '.join(spelled)}"]
        if not roles.intercept:
            words.append("--no-intercept")
        if self.dropped:
            words.append("--drop-missing")
        return shlex.join(words)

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
        if nist and self.options == ModelOptions() and self.rows == nist.observations:
            return nist.certified
        return {}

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
        notes += [note for factor in self._factors.values() for note in factor.notes()]
        if roles.weights:
            notes.append(f"Weights: {roles.weights.label}.")
        variables = filter(None, [roles.y, *roles.variables, roles.weights])
        rounded = [v for v in variables if is_rounded(v.expression) or v in self._reader.moments]
        if rounded:
            labels = listed(variable.label for variable in rounded)
            notes.append(f"The truth is for these columns as rounded to doubles: {labels}.")
        for name, line in sorted({t.name: t.total_line for t in self._tallies}.items()):
            if line:
                place = f"line {line} of {name}" if len(self._tables) > 1 else f"line {line}"
                notes.append(f"Check {place}: it looks like a total, but was fitted.")
        if nist and nist.observations not in (None, count):
            notes.append(f"The header promises {nist.observations} rows, but {count} follow.")
        if comments := sum(tally.comments for tally in self._tallies):
            notes.append(f"Skipped {counted(comments, 'comment line')} among the rows.")
        if self.unused:
            notes.append(f"Not used: {listed(self.unused)}.")
        if self.options.drop_missing and (self.dropped or not self.options.labels):
            notes.append(f"Dropped {counted(self.dropped, 'row')} with missing cells.")
        return notes

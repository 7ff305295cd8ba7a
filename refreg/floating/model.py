"""A regression that is kept up to date as rows and columns come and go."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import count, islice
from typing import Any

from refreg.arithmetic import Number, Precision, Vector, arithmetic_for
from refreg.arithmetic.inputs import (
    check_width,
    is_sequence,
    read_index,
    working_number,
    working_vector,
)
from refreg.display import counted, quoted
from refreg.errors import InputError
from refreg.floating import updating
from refreg.floating.factors import Factors, Weighting, factor
from refreg.floating.fitting import Task, read_tol, solve, warned
from refreg.floating.rank import Dependence, Relation
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.linalg.householder import Reflector
from refreg.pickles import Migrated
from refreg.regression.data import (
    Observation,
    as_data,
    by_name,
    check_observations,
    find_variable,
    joined,
    read_chunks,
    read_weights,
    working_weights,
)
from refreg.regression.results import Fit
from refreg.regression.solution import InDoubt

# Deleting a row magnifies every error made so far. Refactor before they can have grown 8 times.
_LEAST_SHARE = 1 / 8
# A small model is not refactored more often than this for the sake of its count of updates.
_FEW_UPDATES = 16


@dataclass(frozen=True)
class History:
    """The rows as they stood after some edits. It lets a fit keep its rows without a copy."""

    start: Sequence[Observation]
    edits: list[Observation | int]  # a row added, or the index of one dropped; it only grows
    length: int

    def __iter__(self) -> Iterator[Observation]:
        rows = list(self.start)
        for edit in islice(self.edits, self.length):
            if isinstance(edit, int):
                del rows[edit]
            else:
                rows.append(edit)
        return iter(rows)


class Model(Migrated):
    """Takes the arguments of `fit`. `x` may be None, for no variables, and there may be no rows.

    A row costs O(p²) and a column O(np). The model refactors from its rows only when accuracy
    demands it or Q is gone, and counts that in `refactorizations`.

    >>> model = Model([[0], [1], [2]], [0, 1, 1e12])
    >>> model.drop_observation(2)
    >>> model.add_observation([3], 3)
    >>> round(model.fit().coefficients[1], 12)
    1.0
    """

    def __init__(
        self,
        x: Any,
        y: Any,
        intercept: bool = True,
        weights: Any = None,
        names: Sequence[str] | None = None,
        tol: Any = None,
        precision: Precision = "double",
    ) -> None:
        self._arithmetic, self._tol = arithmetic_for(precision), read_tol(tol)
        if isinstance(x, list | tuple) and not x and names is None:
            x = None
        data = joined(read_chunks(x, y, intercept, weights, names)).rounded(self._arithmetic)
        self._names, self._intercept = data.names, data.intercept
        self._known: list[Relation]  # inexact relations, which each row has been seen to obey
        one = self._arithmetic.one
        self._set_rows(list(replace(data, weights=data.weights or [one] * len(data.y))))
        self._start_afresh(choose=len(self._rows) > len(data.terms))
        self._refactorizations = 0

    @property
    def names(self) -> tuple[str, ...]:
        """Of the variables, without the intercept."""
        return self._names

    @property
    def refactorizations(self) -> int:
        return self._refactorizations

    def __len__(self) -> int:
        """The number of rows, those of weight zero included."""
        return len(self._rows)

    def __repr__(self) -> str:
        return f"<Model: {counted(len(self), 'row')}, {counted(len(self._names), 'variable')}>"

    def add_observation(self, row: Any, y: Any, weight: Any = 1) -> None:
        """Append a row."""
        arithmetic = self._arithmetic
        entries = working_vector(
            by_name(row, self._names) if is_sequence(row) else [row],
            "row",
            arithmetic,
            len(self._names),
        )
        checked = read_weights([weight], lambda _: "weight")
        (working,) = working_weights(checked, lambda _: "weight", arithmetic)
        new = Observation(tuple(entries), working_number(y, "y", arithmetic), working)
        factors: Factors | None = self._factors
        if working:
            values = self._values(new)
            fits_in = self._rule.covers([*values, working])
            factors = updating.with_row(self._factors, values, working) if fits_in else None
            self._known = [r for r in self._known if r.holds_in(values, arithmetic)]
        self._rows.append(new)
        self._edits.append(new)
        self._accept(factors)

    def drop_observation(self, index: int) -> None:
        """Remove the row at this position. The later rows move up."""
        index = read_index(index, len(self._rows), "observation index")
        old = self._rows[index]
        factors: Factors | None = self._factors
        if old.weight:
            downdate = updating.without_row(
                self._factors, self._values(old), old.weight, self._updates
            )
            factors = downdate.factors if downdate else None
            self._share *= float(downdate.design_share * downdate.rss_share) if downdate else 0
        del self._rows[index]
        self._edits.append(index)
        self._accept(factors)

    def add_variable(self, column: Any, name: str | None = None) -> None:
        """Append a column, with a value for each row. It may depend on the others."""
        entries = working_vector(column, "column", self._arithmetic, len(self._rows))
        check_width(len(self._names) + 1, "the model")
        if name is None:
            name = next(f"x{j}" for j in count(len(self._names) + 1) if f"x{j}" not in self._names)
        if not isinstance(name, str) or name in self._names:
            raise InputError(f"the name must be a string that is not in use, not {quoted(name)}")
        factors = None
        if self._has_q() and self._rule.covers(entries):
            factors = updating.with_column(self._factors, *self._weighted(entries))
        self._names = (*self._names, name)
        self._set_rows([old._replace(row=(*old.row, x)) for old, x in zip(self._rows, entries)])
        self._accept(factors)

    def drop_variable(self, name_or_index: str | int) -> None:
        """Remove a column, by its name or its position among the columns of x."""
        j = find_variable(self._names, name_or_index)
        factors = updating.without_column(self._factors, j + self._intercept)
        self._names = self._names[:j] + self._names[j + 1 :]
        self._set_rows([old._replace(row=(*old.row[:j], *old.row[j + 1 :])) for old in self._rows])
        self._accept(factors)

    def fit(self, y: Any = None) -> Fit:
        """The fit of the current data or, on the same factors, of another response `y`."""
        check_observations(len(self._rows), self._factors.observations)
        if y is not None:
            response = working_vector(y, "y", self._arithmetic, len(self._rows))
            return warned(self._fit_response(response), self._arithmetic)
        task = self._task(History(self._start, self._edits, len(self._edits)))
        if (result := self._from_factors(task)) is None:
            self._refactor(choose=True)
            result = self._from_factors(task) or task.fit(self._rule)
        return warned(result, self._arithmetic)

    def _from_factors(self, task: Task) -> Fit | None:
        dependence = Dependence(self._worn_rule(), task.data, list(self._known))
        with suppress(InDoubt):
            result = task.fit_factors(self._factors, dependence)
            self._known = list(dependence.known)
            return result
        return None

    def _fit_response(self, y: Vector) -> Fit:
        task = self._task([old._replace(y=value) for old, value in zip(self._rows, y)])
        if not self._has_q():
            self._accept(None)
        if self._rule.covers(y):
            factors = updating.with_response(self._factors, *self._weighted(y))
            with suppress(InDoubt):
                return task.fit_factors(factors, Dependence(self._worn_rule(), task.data))
        return task.fit(first_attempt(self._arithmetic))

    def _task(self, rows: Iterable[Observation]) -> Task:
        return Task(self._names, self._intercept, rows, self._tol)

    def _worn_rule(self) -> Rule:
        """The errors of the updates add up as a random walk, and deletions magnify them."""
        growth = math.ceil(math.sqrt(1 + self._updates / _FEW_UPDATES) / self._share - 1 / 2)
        return replace(self._rule, error_growth=growth)

    def _values(self, observation: Observation) -> list[Number]:
        ones = [self._arithmetic.one] if self._intercept else []
        return [*ones, *observation.row, observation.y]

    def _weighted(self, column: Vector) -> tuple[Vector, int]:
        weights = [observation.weight for observation in self._rows]
        is_weighted = any(weight != 1 for weight in weights)
        return Weighting(weights if is_weighted else None, self._rule.arithmetic)(column)

    def _set_rows(self, rows: list[Observation]) -> None:
        self._rows, self._start = rows, tuple(rows)
        self._edits: list[Observation | int] = []
        self._known = []

    def _start_afresh(self, choose: bool) -> None:
        """With `choose`, in the arithmetic that a fit needs, and otherwise in the one asked for."""
        data = as_data(self._rows, self._names, self._intercept)

        def attempt(rule: Rule) -> tuple[Rule, Factors]:
            factors = factor(data, rule.arithmetic)
            if choose:
                # With tol = 0 a singular design is an error, which only `fit` may raise.
                solution = solve(factors, Dependence(rule, lambda: data), self._tol or None)
                solution.shortest.coefficients()
            return rule, factors

        self._rule, self._factors = by_the_rule(
            attempt, first_attempt(self._arithmetic), data.numbers
        )
        self._fresh_rows, self._updates = len(self._rows), 0
        # The product of the shares that deletions have left. AᵀA at any time since this fresh
        # start is at most AᵀA now divided by it, which bounds how far an old error has grown.
        self._share = 1.0

    def _refactor(self, choose: bool) -> None:
        self._set_rows(self._rows)
        self._start_afresh(choose)
        self._refactorizations += 1

    def _accept(self, factors: Factors | None) -> None:
        """Take the updated factors, unless there are none or they have become too worn."""
        self._updates += 1
        # A model that has grown may no longer need the wider arithmetic, so it looks again sooner.
        rows = min(self._fresh_rows, len(self._rows)) if self._rule.is_wide else len(self._rows)
        # Errors add up as √updates. The second limit keeps that small in the short formats.
        most = min(max(rows, _FEW_UPDATES), 1 << self._rule.arithmetic.bits // 2)
        if factors is None or self._share < _LEAST_SHARE or self._updates > most:
            self._refactor(choose=self._rule.is_wide)
        else:
            self._factors = factors

    def _has_q(self) -> bool:
        """Row updates lose Q, and many column updates make it dearer than a fresh one."""
        q = self._factors.q
        return (
            q is not None
            and sum(isinstance(t, Reflector) for t in q) <= 2 * len(self._factors.r) + 8
        )

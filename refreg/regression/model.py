"""A regression that is kept up to date as rows and columns come and go."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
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
from refreg.errors import InputError, NumericalError
from refreg.linalg.householder import Reflector
from refreg.linalg.updates import rounding_level
from refreg.regression.data import (
    INTERCEPT,
    Data,
    Observation,
    by_name,
    check_observations,
    find_variable,
    joined,
    read_chunks,
    read_weights,
    working_weights,
)
from refreg.regression.factors import Factors, factor_columns
from refreg.regression.fitting import fit_data, fit_solution, read_tol
from refreg.regression.floating import FloatingSolution, solve, solve_data
from refreg.regression.rank import scaled_inverse_norm
from refreg.regression.results import Fit
from refreg.regression.scaling import (
    Weighting,
    is_near,
    origin_of,
    origins_of,
    sizing_columns,
    stiffness,
    weighted_columns,
    wide_enough_for_weights,
)

# Deleting a row magnifies every error made so far. Refactor before they can have grown 8 times.
_LEAST_SHARE = 1 / 8
# With stiff rows, a fit that has under this share of the format's digits is redone with pivoting.
_LEAST_DIGITS = 0.6


@dataclass(frozen=True)
class _History:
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


class Model:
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
        one = self._arithmetic.one
        self._set_rows(list(replace(data, weights=data.weights or [one] * len(data.y))))
        self._factors: Factors
        self._is_stiff: bool
        self._known_rank = 0  # that of the last fit on fresh factors
        self._is_singular = False
        self._start_afresh()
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
            self._is_stiff = self._is_stiff or not self._factors.is_like_its_rows(values, working)
            factors = self._factors.with_row(values, working) if self._is_near(values) else None
        self._rows.append(new)
        self._edits.append(new)
        self._accept(factors)

    def drop_observation(self, index: int) -> None:
        """Remove the row at this position. The later rows move up."""
        index = read_index(index, len(self._rows), "observation index")
        old = self._rows[index]
        factors: Factors | None = self._factors
        if old.weight:
            downdate = self._factors.without_row(
                self._values(old), old.weight, self._updates, self._is_singular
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
        factors = self._factors.with_column(*self._weighted(entries)) if self._has_q() else None
        self._is_stiff = self._is_stiff or bool(
            stiffness([self._weighted(entries)[0]], self._arithmetic)
        )
        self._names = (*self._names, name)
        self._set_rows([old._replace(row=(*old.row, x)) for old, x in zip(self._rows, entries)])
        self._accept(factors)

    def drop_variable(self, name_or_index: str | int) -> None:
        """Remove a column, by its name or its position among the columns of x."""
        j = find_variable(self._names, name_or_index)
        factors = self._factors.without_column(j + self._intercept)
        self._names = self._names[:j] + self._names[j + 1 :]
        self._set_rows([old._replace(row=(*old.row[:j], *old.row[j + 1 :])) for old in self._rows])
        self._accept(factors)

    def fit(self, y: Any = None) -> Fit:
        """The fit of the current data or, on the same factors, of another response `y`."""
        check_observations(len(self._rows), self._factors.observations)
        response = None if y is None else working_vector(y, "y", self._arithmetic, len(self._rows))
        if response is not None and not self._has_q():
            self._accept(None)
        terms = (INTERCEPT, *self._names) if self._intercept else self._names
        rows: Iterable[Observation] = _History(self._start, self._edits, len(self._edits))
        if response is not None:
            rows = [old._replace(y=value) for old, value in zip(self._rows, response)]
        if self._is_stiff:
            data = self._data(list(rows))
            if wide_enough_for_weights(data.weights, self._arithmetic) is not self._arithmetic:
                return fit_data(data, self._arithmetic, self._tol)
        solution = self._from_factors(response)
        if solution is None and self._updates:
            self._accept(None)
            solution = self._from_factors(response)
        if solution is None:  # stiff rows need an order of their own, which updates cannot keep
            solution = solve_data(self._data(list(rows)), self._arithmetic, self._tol)
        if not self._updates:
            self._known_rank = solution.rank
            self._is_singular = solution.rank < len(terms)
        return fit_solution(solution, terms, self._intercept, rows, self._arithmetic)

    def _from_factors(self, response: Vector | None) -> FloatingSolution | None:
        """None if the updates, or stiff rows, may have cost the rank or many digits."""
        factors = self._factors
        if response is not None:
            factors = factors.with_response(*self._weighted(response))
        wear = math.ceil(math.sqrt(1 + self._updates) / self._share)
        in_doubt = self._rank_in_doubt()
        if in_doubt and not (self._is_singular and self._tol is None):
            return None
        try:
            solution = solve(factors, self._tol, wear)
        except NumericalError:
            if self._is_stiff:
                return None
            raise
        # The same rank again is no accident of rounding.
        if in_doubt and solution.rank != self._known_rank:
            return None
        digits = _LEAST_DIGITS * self._arithmetic.digits
        noise = solution.basic.residual_noise * 10 ** int(digits)
        is_plain = solution.rank == len(factors.r) and solution.rss > noise * noise
        is_plain = is_plain and (solution.correct_digits or 0) >= digits
        return solution if is_plain or not self._is_stiff else None

    def _is_near(self, values: list[Number]) -> bool:
        """Whether taking the origins off this row is still exact."""
        pairs = zip(values, self._factors.origins)
        return all(is_near(value, origin) for value, origin in pairs if origin)

    def _values(self, observation: Observation) -> list[Number]:
        return [self._arithmetic.one] * self._intercept + [*observation.row, observation.y]

    def _weights(self) -> list[Number] | None:
        weights = [observation.weight for observation in self._rows]
        return None if all(weight == 1 for weight in weights) else weights

    def _weighted(self, column: Vector) -> tuple[Vector, int, Number]:
        weights = self._weights()
        origin = origin_of(column, weights) if self._intercept else 0
        return *Weighting(weights, self._arithmetic)(column, origin), origin

    def _data(self, rows: Sequence[Observation]) -> Data:
        columns = list(zip(*(old.row for old in rows))) or [()] * len(self._names)
        return Data(self._names, columns, [old.y for old in rows], self._weights(), self._intercept)

    def _set_rows(self, rows: list[Observation]) -> None:
        self._rows, self._start = rows, tuple(rows)
        self._edits: list[Observation | int] = []

    def _start_afresh(self) -> None:
        data = self._data(self._rows)
        origins = origins_of(data)
        columns, exponents = weighted_columns(data, self._arithmetic, origins)
        self._is_stiff = bool(stiffness(sizing_columns(columns, origins), self._arithmetic))
        self._factors = factor_columns(columns, exponents, origins, self._arithmetic, False)
        self._updates = 0
        # The product of the shares that deletions have left. AᵀA at any time since this fresh
        # start is at most AᵀA now divided by it, which bounds how far an old error has grown.
        self._share = 1.0

    def _accept(self, factors: Factors | None) -> None:
        """Take the updated factors, unless there are none or they have become too worn."""
        self._updates += 1
        # Errors add up as √updates. The second limit keeps that small in the short formats.
        most = min(max(len(self._rows), 16), math.isqrt(1 << min(self._arithmetic.bits, 64)))
        if factors is None or self._share < _LEAST_SHARE or self._updates > most:
            self._set_rows(self._rows)
            self._start_afresh()
            self._refactorizations += 1
        else:
            self._factors = factors

    def _has_q(self) -> bool:
        """Row updates lose Q, and many column updates make it dearer than a fresh one."""
        q = self._factors.q
        return (
            q is not None
            and sum(isinstance(t, Reflector) for t in q) <= 2 * len(self._factors.r) + 8
        )

    def _rank_in_doubt(self) -> bool:
        """Whether the errors of the updates could be all that keeps R from being singular."""
        arithmetic = self._arithmetic
        if not self._updates:
            return False
        estimate = scaled_inverse_norm(self._factors) * rounding_level(
            len(self._factors.r), arithmetic
        )
        return not (
            arithmetic.is_finite(estimate)
            and arithmetic.exact(estimate) * (1 + self._updates) < Fraction(self._share)
        )

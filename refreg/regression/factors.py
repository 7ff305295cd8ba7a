"""The QR factors of a weighted regression, and their updates. An update returns new factors."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.graded import triangularize_graded
from refreg.linalg.householder import triangularize
from refreg.linalg.updates import (
    Transform,
    admit_column,
    retire_column,
    rotate_in,
    rotate_out,
    rounding_level,
)
from refreg.regression.data import Data
from refreg.regression.scaling import (
    STIFF_EXPONENT,
    Weighting,
    origins_of,
    sizing_columns,
    stiffness,
    typical_exponents,
    weighted_columns,
)
from refreg.regression.solution import Rows, exact_dot


def factor(data: Data, arithmetic: Arithmetic) -> "Factors":
    """With all the digits that can be had, but not always in an order that can be updated."""
    origins = origins_of(data)
    columns, exponents = weighted_columns(data, arithmetic, origins)
    is_stiff = bool(stiffness(sizing_columns(columns, origins), arithmetic))
    return factor_columns(columns, exponents, origins, arithmetic, is_stiff)


def factor_in_order(data: Data, arithmetic: Arithmetic, origins: Vector | None = None) -> "Factors":
    """With the rows and the columns as they stand, and with Q."""
    columns, exponents = weighted_columns(data, arithmetic, origins)
    return factor_columns(columns, exponents, origins or [0] * len(columns), arithmetic, False)


def factor_columns(
    columns: Columns, exponents: list[int], origins: Vector, arithmetic: Arithmetic, is_stiff: bool
) -> "Factors":
    """Of the columns of [A y], which it overwrites."""
    rows, p = len(columns[0]), len(columns) - 1
    if not is_stiff:
        reflectors, _ = triangularize(columns, min(rows, p), arithmetic)
        made = Factors.of(columns, exponents, rows, arithmetic)
        return replace(made, q=tuple(reflectors), origins=origins)
    source = [list(column) for column in columns]
    units = [-e for e in typical_exponents(columns[:p], arithmetic)]
    _, row_order, terms = triangularize_graded(columns, units, arithmetic)
    made = Factors.of(columns, [exponents[j] for j in (*terms, p)], rows, arithmetic)
    source = [[source[j][i] for i in row_order] for j in (*terms, p)]
    return replace(made, terms=terms, origins=origins, source=source)


@dataclass(frozen=True)
class Factors:
    arithmetic: Arithmetic
    r: Columns  # p by p
    c: Vector  # Qᵀy; once Q is gone, only the length of the part after the first p is kept
    exponents: list[int]  # of R's columns, and last of c
    observations: int
    terms: list[int]  # the term that each column of R stands for
    origins: Vector  # what each term, and last y, is measured from
    q: tuple[Transform, ...] | None = None  # applied in this order they make Qᵀ
    source: Columns | None = None  # only for stiff rows: [A y] in the order of the pivots

    @staticmethod
    def of(
        columns: Columns,
        exponents: list[int],
        observations: int,
        arithmetic: Arithmetic,
        origins: Vector | None = None,
    ) -> "Factors":
        """From the columns of [R c], at any height."""
        p = len(columns) - 1
        r = [column[:p] + arithmetic.zeros(p - len(column)) for column in columns[:p]]
        c = columns[p] + arithmetic.zeros(p - len(columns[p]))
        origins = origins or [0] * (p + 1)
        return Factors(arithmetic, r, c, exponents, observations, list(range(p)), origins)

    def _with(self, columns: Columns, exponents: list[int], rows_added: int = 0) -> "Factors":
        observations = self.observations + rows_added
        return Factors.of(columns, exponents, observations, self.arithmetic, self.origins)

    def squares(self, start: int, stop: int | None = None) -> Fraction:
        """The sum of squares of part of Qᵀy, in the user's units."""
        part = self.c[start:stop]
        return self.arithmetic.scaled_dot(part, part, 2 * self.exponents[-1])

    @property
    def rss(self) -> Fraction:
        """The residual sum of squares, if R has full rank."""
        return self.squares(len(self.r))

    def with_row(self, values: Sequence[Number], weight: Number) -> "Factors":
        """Add a row of [1 X y], in O(p²)."""
        p, arithmetic = len(self.r), self.arithmetic
        columns, row, exponents, rho = self._open(values, weight)
        left = rotate_in(columns, p, row, arithmetic)
        columns[p].append(arithmetic.norm([rho, *left]))
        return self._with(columns, exponents, 1)

    def is_like_its_rows(self, values: Sequence[Number], weight: Number) -> bool:
        """Whether a new row is neither far heavier nor far lighter than the heaviest so far."""
        exponent = self.arithmetic.exponent
        root = exponent(weight) // 2
        triples = zip(values[:-1], self.origins, self.exponents)
        sizes = [exponent(x - o) + root - e for x, o, e in triples if x != o]
        return not sizes or abs(max(sizes)) <= STIFF_EXPONENT

    def without_row(
        self, values: Sequence[Number], weight: Number, updates: int = 0, is_singular: bool = False
    ) -> "Downdate | None":
        """Delete a row of [1 X y], in O(p²). None if rounding has left no way to.

        `updates` counts those since the factors were fresh, whose errors add up as a random walk.
        """
        p, arithmetic = len(self.r), self.arithmetic
        columns, row, exponents, rho = self._open(values, weight)
        level = rounding_level(p + 1, arithmetic) * arithmetic.sqrt(arithmetic.number(1 + updates))
        noise = level * arithmetic.norm([*columns[p], rho])
        dependent: list[int] = []
        if is_singular:
            dependent, rho = _clear_dependent_rows(columns, level, rho, arithmetic)
        if dependent:
            outcome = _rotate_out_around(columns, dependent, row, level, arithmetic)
        else:
            outcome = rotate_out(columns, p, row, arithmetic)
        if outcome is None:
            return None
        slack, left = outcome[0], abs(outcome[1][0])
        if not left <= rho + noise:
            return None
        new_rho = arithmetic.sqrt(max(rho - left, arithmetic.zero)) * arithmetic.sqrt(rho + left)
        columns[p].append(new_rho)
        # A residual that was only rounding error has no digits to lose.
        before, after = (arithmetic.exact(arithmetic.norm([x, noise])) for x in (rho, new_rho))
        factors = self._with(columns, exponents, -1)
        return Downdate(
            factors, arithmetic.exact(slack), (after / before) ** 2 if before else Fraction(1)
        )

    def _open(
        self, values: Sequence[Number], weight: Number
    ) -> tuple[Columns, Vector, list[int], Number]:
        """Copies of [R c₁] and of the weighted row on one scale, that scale, and ‖c₂‖."""
        p, arithmetic = len(self.r), self.arithmetic
        weigh = Weighting(None if weight == 1 else [weight], arithmetic)
        columns = [*self.r, [*self.c[:p], arithmetic.norm(self.c[p:])]]
        row, exponents = [], []
        for j, (value, old, origin) in enumerate(zip(values, self.exponents, self.origins)):
            (entry,), own = weigh([value], origin)
            new = own if entry and (own > old or not any(columns[j])) else old
            columns[j] = list(columns[j]) if new == old else arithmetic.shift(columns[j], old - new)
            row.append(arithmetic.ldexp(entry, own - new))
            exponents.append(new)
        return columns, row, exponents, columns[p].pop()

    def with_column(self, column: Vector, exponent: int, origin: Number = 0) -> "Factors":
        """Add a weighted, scaled column, in O(np). Needs Q."""
        assert self.q is not None
        p = len(self.r)
        height = max(len(self.c), p + 1)
        columns = [*self.r, self._padded(self.c, height)]
        reflector = admit_column(columns, p, self._padded(column, height), self.q, self.arithmetic)
        made = self._with(columns, [*self.exponents[:p], exponent, self.exponents[p]])
        origins = [*self.origins[:p], origin, self.origins[p]]
        return replace(made, q=(*self.q, reflector), origins=origins)

    def without_column(self, j: int) -> "Factors":
        """Delete a column, in O(p²). The rotations join Q, which stays whole."""
        p = len(self.r)
        columns = [list(column) for column in (*self.r, self.c)]
        rotations = retire_column(columns, p, j, self.arithmetic)
        del columns[p - 1]
        made = self._with(columns, self.exponents[:j] + self.exponents[j + 1 :])
        q = None if self.q is None else (*self.q, *rotations)
        return replace(made, q=q, origins=self.origins[:j] + self.origins[j + 1 :])

    def with_response(self, y: Vector, exponent: int, origin: Number = 0) -> "Factors":
        """The same design with another weighted, scaled y, in O(np). Needs Q."""
        assert self.q is not None
        c = self._padded(y, len(self.c))
        for transform in self.q:
            transform.apply(c, self.arithmetic)
        exponents, origins = [*self.exponents[:-1], exponent], [*self.origins[:-1], origin]
        return replace(self, c=c, exponents=exponents, origins=origins)

    def _stand_in(self) -> Columns:
        """Few rows with the cross-products of [A y]. Stiff data have only their own."""
        if self.source:
            return self.source
        p = len(self.r)
        rows = [i for i in range(p) if any(column[i] for column in (*self.r, self.c))]
        columns = [
            [*(column[i] for i in rows), self.arithmetic.zero] for column in (*self.r, self.c)
        ]
        columns[-1][-1] = self.arithmetic.norm(self.c[p:])
        return columns

    def subset(self, terms: Sequence[int]) -> "Factors":
        """The factors of some of the terms. With origins, the intercept must be one of them."""
        places, columns = [*map(self.terms.index, terms), -1], self._stand_in()
        made = factor_columns(
            [list(columns[j]) for j in places],
            [self.exponents[j] for j in places],
            self.origins,
            self.arithmetic,
            is_stiff=bool(self.source),
        )
        return replace(
            made, terms=[terms[j] for j in made.terms], observations=self.observations, q=None
        )

    def spanned_by(self, basic: Sequence[int]) -> "Factors":
        """Without what rounding left of the other terms outside the span of these.

        That noise would otherwise be fitted to the residuals. Stiff data keep their own rows.
        """
        if self.source:
            return self
        arithmetic, rank, stand_in = self.arithmetic, len(basic), self._stand_in()
        terms = [*basic, *(j for j in self.terms if j not in basic)]
        places = [*map(self.terms.index, terms), -1]
        *design, y = columns = [list(stand_in[j]) for j in places]
        triangularize(columns, rank, arithmetic)
        c = [*self._padded(y[:rank], len(terms)), arithmetic.norm(y[rank:])]
        made = self._with(
            [*(column[:rank] for column in design), c], [self.exponents[j] for j in places]
        )
        return replace(made, terms=terms)

    def restricted(self, basis: Rows) -> "Factors":
        """The factors of the design AZ, where Z has these columns: the regression for β = Zt."""
        arithmetic, p = self.arithmetic, len(self.r)
        origins = [arithmetic.exact(o) if o else Fraction(0) for o in self.origins]
        stand_in = self._stand_in()
        rows, is_used = [list(row) for row in zip(*stand_in)], list(map(any, stand_in))
        columns, exponents = [], []
        for z in *([*z, Fraction(0)] for z in basis), [Fraction(0)] * p + [Fraction(1)]:
            z[0] += exact_dot(z, origins)  # a term is its stored column plus its origin times ones
            used = [z[j] if flag else Fraction(0) for j, flag in zip((*self.terms, p), is_used)]
            multipliers, exponent = arithmetic.normalize_exact(used, self.exponents)
            columns.append([arithmetic.dot(multipliers, row) for row in rows])
            exponents.append(exponent)
        # Putting the origins back makes the intercept's row heavy.
        is_stiff = bool(self.source) or any(origins)
        made = factor_columns(columns, exponents, [0] * len(columns), arithmetic, is_stiff)
        return replace(made, observations=self.observations, q=None)

    def as_given(self) -> "Factors":
        """With the terms in their own order, and measured from zero."""
        if not self.source and not any(self.origins):
            return self
        p = len(self.r)
        made = self.restricted([[Fraction(i == j) for i in range(p)] for j in range(p)])
        if not made.source:
            return made
        places = [*map(made.terms.index, range(p)), p]
        columns = [[*made.r[j], self.arithmetic.zero] if j < p else list(made.c) for j in places]
        columns[p][p:] = [self.arithmetic.norm(made.c[p:])]
        exponents = [made.exponents[j] for j in places]
        plain = factor_columns(columns, exponents, made.origins, self.arithmetic, False)
        return replace(plain, observations=self.observations, q=None)

    def _padded(self, column: Vector, height: int) -> Vector:
        return column + self.arithmetic.zeros(height - len(column))


def _clear_dependent_rows(
    columns: Columns, level: Number, rho: Number, arithmetic: Arithmetic
) -> tuple[list[int], Number]:
    """Where a pivot is only noise, rotate the rest of its row into the rows below it.

    Return those rows, which are now zero, and the new length of the residuals.
    """
    p, dependent = len(columns) - 1, []
    for j in range(p):
        if abs(columns[j][j]) <= level * arithmetic.norm(columns[j]):
            dependent.append(j)
            row = arithmetic.zeros(j + 1) + [column[j] for column in columns[j + 1 :]]
            for column in columns:
                column[j] = arithmetic.zero
            rho = arithmetic.norm([rho, *rotate_in(columns, p, row, arithmetic)])
    return dependent, rho


def _rotate_out_around(
    columns: Columns, dependent: list[int], row: Vector, level: Number, arithmetic: Arithmetic
) -> tuple[Number, Vector] | None:
    """`rotate_out` on the independent columns, with the others carried along like y."""
    p = len(columns) - 1
    kept = [j for j in range(p) if j not in dependent]
    order = [*kept, p, *dependent]
    smaller = [[columns[j][i] for i in kept] for j in order]
    outcome = rotate_out(smaller, len(kept), [row[j] for j in order], arithmetic)
    if outcome is None:
        return None
    for j, left in zip(dependent, outcome[1][1:]):
        if abs(left) > level * arithmetic.norm(columns[j]):
            return None  # the row is not in the row space after all
    for j, column in zip(order, smaller):
        for i, entry in zip(kept, column):
            columns[j][i] = entry if i <= j else arithmetic.zero
    return outcome


@dataclass(frozen=True)
class Downdate:
    """Errors in the factors may have grown by the reciprocal of either share."""

    factors: Factors
    design_share: Fraction  # 1 - leverage: how much of det(AᵀA) is left
    rss_share: Fraction  # how much of the residual sum of squares is left

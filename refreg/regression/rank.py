"""Decides the rank of R, and writes each dependent column as a combination of the others.

The decision is made on columns of unit length, and on rows of about equal size, so that it depends
neither on units nor on weights.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.linalg.householder import triangularize
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.triangular import back_substitute, inverse_norm
from refreg.linalg.updates import combination_size, is_dependent, rounding_level
from refreg.regression.estimator import TriangularEstimator
from refreg.regression.factors import Factors, factor_columns
from refreg.regression.relations import Relation, with_long_columns_basic
from refreg.regression.scaling import row_exponents, sizing_columns
from refreg.regression.solution import NullVector, Rows

# Calling a function not estimable takes more room for rounding than zeroing an entry does.
DOUBT_MARGIN = 4


@dataclass(frozen=True)
class Deficiency:
    factors: Factors  # those on which the rank was decided
    basic: list[int]  # well conditioned terms that span all the others
    measured: list[Relation]  # for the others, with each term measured from its origin
    noises: list[Fraction]  # the length of what rounding may leave over in each relation
    is_lossy: bool  # the data, as they are held, do have a higher rank

    @cached_property
    def relations(self) -> list[Relation]:
        """In the user's own terms."""
        return [relation.from_zero(self._origins) for relation in self.measured]

    @cached_property
    def _origins(self) -> list[Fraction]:
        exact = self.factors.arithmetic.exact
        return [exact(origin) if origin else Fraction(0) for origin in self.factors.origins[:-1]]

    @cached_property
    def null_space(self) -> list[NullVector]:
        return [
            relation.null_vector(len(self._origins), DOUBT_MARGIN) for relation in self.balanced
        ]

    @cached_property
    def balanced(self) -> list[Relation]:
        return with_long_columns_basic(self.relations)

    @property
    def row_space(self) -> Rows:
        """A basis of the space in which the minimum-norm solution lies."""
        p, dependent = len(self._origins), {relation.term for relation in self.balanced}
        basis = {b: [Fraction(0)] * p for b in range(p) if b not in dependent}
        for b, vector in basis.items():
            vector[b] = Fraction(1)
        for relation in self.balanced:
            for b, (multiple, _) in relation.parts.items():
                basis[b][relation.term] = multiple
        return list(basis.values())

    @cached_property
    def _estimator(self) -> TriangularEstimator:
        return TriangularEstimator(self.factors.subset(self.basic))

    def is_estimable(self, f: Sequence[Number]) -> bool:
        """Whether f obeys each relation, as the rows of the design do.

        What rounding leaves in a relation reaches f in proportion to f's leverage.
        """
        arithmetic = self.factors.arithmetic
        given = [arithmetic.exact(x) for x in f]
        moved = [x - given[0] * origin for x, origin in zip(given, self._origins)]
        leverage, u = self._estimator.variance(f), arithmetic.exact(arithmetic.unit_roundoff)
        for relation, noise in zip(self.measured, self.noises):
            terms = [
                (Fraction(-1), relation.term),
                *((x, b) for b, (x, _) in relation.parts.items()),
            ]
            reach = abs(sum((x * moved[j] for x, j in terms), Fraction(0)))
            own_rounding = u * sum(abs(x) * (abs(given[j]) + abs(moved[j])) for x, j in terms)
            left = reach / DOUBT_MARGIN - own_rounding / 2
            if left > 0 and left * left > noise * noise * leverage:
                return False
        return True


def unit_columns(factors: Factors, from_zero: bool = True) -> tuple[Columns, list[Fraction]]:
    """R with each column over its length, and those lengths. A zero column stays zero.

    The length is that before any origin was taken off, since the data were rounded at that size.
    """
    arithmetic, columns, scales = factors.arithmetic, [], []
    ones = factors.terms.index(0) if from_zero and any(factors.origins[:-1]) else None
    for column, exponent, term in zip(factors.r, factors.exponents, factors.terms):
        length = arithmetic.norm(column)
        scale = arithmetic.exact(length, exponent)
        if ones is not None and factors.origins[term] and length:
            root = arithmetic.exact(arithmetic.norm(factors.r[ones]), factors.exponents[ones])
            scale = max(scale, root * abs(arithmetic.exact(factors.origins[term])))
            length = arithmetic.number(scale / Fraction(2) ** exponent)
        columns.append([x / length for x in column] if length else list(column))
        scales.append(scale or Fraction(1))
    return columns, scales


def scaled_inverse_norm(factors: Factors) -> Number:
    """The cheap estimate: at least 1/σ_min of the unit columns, and at most √p times that."""
    return inverse_norm(unit_columns(factors)[0], factors.arithmetic)


def scaled_deficiency(factors: Factors, wear: int = 1) -> Deficiency | None:
    """Cut the singular values of the unit columns that rounding, times `wear`, could explain."""
    level = wear * rounding_level(len(factors.r), factors.arithmetic)
    if scaled_inverse_norm(factors) * level < 1:
        return None
    if not factors.source:
        return _deficiency(factors, level)
    found = _deficiency(_with_level_rows(factors), level)
    kept = factors.subset(found.basic) if found else factors
    if all(column[j] for j, column in enumerate(kept.r)):
        return found
    # The rank is higher, but heavy rows that depend on one another have wiped out the evidence.
    found = _deficiency(factors, level)
    return found and replace(found, is_lossy=True)


def _with_level_rows(factors: Factors) -> Factors:
    assert factors.source
    arithmetic, p = factors.arithmetic, len(factors.r)
    places = list(map(factors.terms.index, range(p)))
    sizing = sizing_columns(factors.source, [factors.origins[j] for j in factors.terms])
    lifts = [-(size or 0) for size in row_exponents(sizing, arithmetic)]
    pairs = [arithmetic.normalize_each(factors.source[j], lifts) for j in places]
    columns = [*(column for column, _ in pairs), arithmetic.zeros(len(lifts))]
    exponents = [factors.exponents[j] + e for j, (_, e) in zip(places, pairs)]
    return factor_columns(columns, [*exponents, 0], factors.origins, arithmetic, False)


def _deficiency(factors: Factors, level: Number) -> Deficiency | None:
    arithmetic, p = factors.arithmetic, len(factors.r)
    columns, scales = unit_columns(factors, from_zero=False)
    basic, is_lossy = _basic_columns(columns, factors, level), False
    if any(factors.origins[:-1]):
        # Columns far from zero may be dependent but for the rounding of the data themselves.
        coarse, coarse_scales = unit_columns(factors)
        if len(fewer := _basic_columns(coarse, factors, level)) < len(basic):
            columns, scales, basic, is_lossy = coarse, coarse_scales, fewer, True
    if len(basic) == p:
        return None
    others = [j for j in range(p) if j not in basic]
    reduced = [list(columns[j]) for j in (*basic, *others)]
    triangularize(reduced, len(basic), arithmetic)
    r = [column[: len(basic)] for column in reduced[: len(basic)]]
    units = [arithmetic.unit_vector(len(r), i) for i in range(len(r))]
    inverse_rows = zip(*(back_substitute(r, unit, arithmetic) for unit in units))
    reaches = [arithmetic.norm(list(row)) for row in inverse_rows]
    relations, noises = [], []
    for j, column in zip(others, reduced[len(basic) :]):
        # A coarse column is shorter than 1, but its rounding is that of a column of length 1.
        noise = level * max(combination_size(r, column, arithmetic), arithmetic.one * is_lossy)
        doubts = [noise * reach for reach in reaches]
        multiples = _without_noise(r, column, doubts, level, arithmetic)
        parts = {
            factors.terms[b]: (
                arithmetic.exact(x) * scales[j] / scales[b],
                arithmetic.exact(doubt) * scales[j] / scales[b],
            )
            for b, x, doubt in zip(basic, multiples, doubts)
            if x
        }
        relations.append(Relation(factors.terms[j], parts))
        noises.append(arithmetic.exact(noise) * scales[j])
    return Deficiency(factors, sorted(factors.terms[b] for b in basic), relations, noises, is_lossy)


def _basic_columns(columns: Columns, factors: Factors, level: Number) -> list[int]:
    """As many as the rank, by pivoting on the singular vectors (Golub, Klema and Stewart, 1976)."""
    arithmetic = factors.arithmetic
    rows = [list(row) for row in zip(*columns) if any(row)]  # a wide design has few
    if not rows:
        return []
    v, sigma, _ = jacobi_svd(rows, arithmetic)
    rank = min(sum(value > level for value in sigma), factors.observations)
    leading = [list(entries) for entries in zip(*v[:rank])]
    if rank and any(factors.origins):  # only the intercept can make up for the origins
        ones = factors.terms.index(0)
        leading[ones] = arithmetic.shift(arithmetic.normalize(leading[ones])[0], 2)
    return triangularize(leading, rank, arithmetic, pivoting=True)[1][:rank]


def _without_noise(
    r: Columns, column: Vector, doubts: Vector, level: Number, arithmetic: Arithmetic
) -> Vector:
    """The multiples of R's columns that make this one, with 0 for each that is only noise.

    In the user's units a tiny scale could make such noise look large.
    """
    multiples = back_substitute(r, column, arithmetic)
    kept = [i for i, (x, doubt) in enumerate(zip(multiples, doubts)) if abs(x) > doubt]
    if len(kept) == sum(map(bool, multiples)):
        return multiples
    *fewer, part = again = [*(list(r[i]) for i in kept), column[: len(r)]]
    triangularize(again, len(kept), arithmetic)
    if not is_dependent(fewer, part, arithmetic) and arithmetic.norm(part[len(kept) :]) > level:
        return multiples
    found = dict(zip(kept, back_substitute(fewer, part, arithmetic)))
    return [found.get(i, arithmetic.zero) for i in range(len(r))]

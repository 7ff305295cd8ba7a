"""The floating-point route: from the QR factors to the solution."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from refreg import limits
from refreg.arithmetic import Arithmetic, Number, arithmetic_for
from refreg.arithmetic.decimals import to_fraction
from refreg.linalg.graded import graded_singular_values
from refreg.linalg.householder import form_q, triangularize
from refreg.regression.data import Data, Observation
from refreg.regression.estimator import TriangularEstimator
from refreg.regression.factors import Factors, factor
from refreg.regression.rank import Deficiency, scaled_deficiency
from refreg.regression.scaling import is_very_stiff, spread_of, wide_enough, widened
from refreg.regression.solution import NullVector, Rows, exact_dot, is_estimable
from refreg.regression.truncation import Truncation, truncation_if_needed, unscaled_r


class FloatingSolution:
    """At full rank. `wear` is how many times its fresh size the error in the factors may be."""

    def __init__(self, factors: Factors, wear: int = 1, basic: TriangularEstimator | None = None):
        self._factors = factors
        self.arithmetic = factors.arithmetic
        self._wear = wear
        self._finer: FloatingSolution | None = None
        self.basic = basic or TriangularEstimator(factors)
        self.observations = factors.observations
        self.rank = len(self.basic.factors.r)
        self.is_stiff = bool(factors.source)
        self.rss = self.basic.factors.rss
        # What rounding alone could leave is no residual, and with df = 0 there is none at all.
        if self.rank >= self.observations or self.rss <= (wear * self.basic.residual_noise) ** 2:
            self.rss = Fraction(0)

    @property
    def shortest(self) -> TriangularEstimator:
        return self.basic

    @property
    def null_space(self) -> Sequence[NullVector]:
        return []

    def is_estimable(self, f: Sequence[Number]) -> bool:
        return is_estimable(f, self.null_space)

    @property
    def least_slack(self) -> Fraction:
        return Fraction(1, 2 ** min(max(self.arithmetic.bits // 5, 3), 10))

    def without(self, i: int, rows: Sequence[Observation], intercept: bool) -> "FloatingSolution":
        """With more digits where a far row would make too much of the rounding."""
        arithmetic, rest = self.arithmetic, [*rows[:i], *rows[i + 1 :]]
        f, weight = [arithmetic.one] * intercept + list(rows[i].row), to_fraction(rows[i].weight)
        others = self._fitted_to(_as_data(rest, intercept, arithmetic), arithmetic)
        if others.rank < self.rank:
            in_doubt = others.is_stiff  # beside a far row, what tells the rest apart can be lost
        else:
            residual = to_fraction(rows[i].y) - others.basic.estimate(f)
            size = residual**2 + self.rss / weight
            share = Fraction(1, 2 ** (2 * arithmetic.bits // 3))  # two thirds of the digits
            in_doubt = bool(self.rss) and others.estimate_error(f) ** 2 > size * share**2
        if not in_doubt:
            return others
        # The rows are the same at every call, so one finer fit shows each leverage that is 1.
        if self._finer is None:
            self._finer = self._with_more_digits(_as_data(rows, intercept, arithmetic))
        wide, slack = self._finer.arithmetic, 1 - weight * self._finer.basic.variance(f)
        is_another_model = self._finer.rank > self.rank
        if is_another_model or slack * 2 ** (wide.bits - arithmetic.bits) < 1:
            return others
        return self._fitted_to(_as_data(rest, intercept, wide), wide)

    def _with_more_digits(self, data: Data) -> "FloatingSolution":
        digits = wide_enough(data, self.arithmetic).digits + 2 * self.arithmetic.digits
        wide = arithmetic_for(min(digits, limits.DIGITS))
        return self._fitted_to(widened(data, wide), wide)

    def _fitted_to(self, data: Data, arithmetic: Arithmetic) -> "FloatingSolution":
        """This kind of solution, for other data."""
        return solve(factor(data, arithmetic))

    def total_squares(self, centred: bool) -> Fraction:
        factors = self._factors
        if centred and factors.source:
            return factors.subset([0]).rss
        # The intercept comes first, so the first entry of Qᵀy holds all of y's mean.
        return factors.squares(int(centred), len(factors.r)) + factors.rss

    def _spanning(self) -> Factors:
        """Of full rank, with the singular values of the design that are not 0."""
        p = len(self._factors.r)
        if not any(self._factors.origins[:-1]):
            return self._factors
        return self._factors.restricted([[Fraction(i == j) for i in range(p)] for j in range(p)])

    def singular_values(self, digits: int) -> list[Fraction]:
        zeros = [Fraction(0)] * (len(self._factors.r) - self.rank)
        if not self.rank:
            return zeros
        r, exponent = unscaled_r(self._spanning())
        values = graded_singular_values(r, self.arithmetic)
        return [self.arithmetic.exact(value, exponent) for value in values] + zeros

    def estimate_error(self, f: Sequence[Number]) -> Fraction:
        return self._wear * self.basic.error(f)

    @cached_property
    def errors(self) -> list[Fraction]:
        return [self._wear * error for error in self.shortest.errors()] if self.rank else []

    @cached_property
    def correct_digits(self) -> float | None:
        """The fewest in any coefficient.

        One that cannot be told from 0 is measured against the size at which it would explain y.
        """
        most = self.arithmetic.bits * math.log10(2)
        shares = [Fraction(1, 2 ** (self.arithmetic.bits - 1))]
        for value, error, size in zip(
            self.shortest.coefficients(), self.errors, self._telling_sizes()
        ):
            if error:
                shares.append(error / (abs(value) if 10 * error < abs(value) else size or error))
        worst = max(shares)
        return min(max(math.log10(worst.denominator) - math.log10(worst.numerator), 0.0), most)

    def _telling_sizes(self) -> list[Fraction]:
        """For each term, ‖y‖ over the length of its column."""
        factors, exact, norm = self._factors, self.arithmetic.exact, self.arithmetic.norm
        lengths = {
            j: exact(norm(c), e) for j, c, e in zip(factors.terms, factors.r, factors.exponents)
        }
        response = exact(norm(factors.c), factors.exponents[-1])
        for j, origin in enumerate(factors.origins[:-1]):
            if origin and not lengths[j]:  # a constant
                lengths[j] = lengths[0] * abs(exact(origin))
        if factors.origins[-1] and not response:
            response = lengths[0] * abs(exact(factors.origins[-1]))
        sizes = [response / lengths[j] if lengths[j] else Fraction(0) for j in sorted(lengths)]
        if any(factors.origins):
            # Far from zero, the intercept is what is left when the other terms have cancelled.
            values = [*self.shortest.coefficients(), Fraction(1)]
            sizes[0] += sum(abs(x * exact(o)) for x, o in zip(values, factors.origins) if o)
        return sizes


class _WithRowSpace(FloatingSolution):
    _row_space: Rows

    def _spanning(self) -> Factors:
        # Noise from long dependent columns can exceed a true singular value, so leave it out.
        arithmetic = self.arithmetic
        vectors = [arithmetic.vector(z) for z in self._row_space]
        reflectors, _ = triangularize(vectors, self.rank, arithmetic)
        basis = form_q(reflectors, len(vectors[0]), self.rank, arithmetic)
        return self._factors.restricted([list(map(arithmetic.exact, z)) for z in basis])


class DeficientSolution(_WithRowSpace):
    """Some columns are combinations of others, to within rounding."""

    def __init__(self, factors: Factors, deficiency: Deficiency, wear: int = 1) -> None:
        super().__init__(factors, wear, TriangularEstimator(factors.subset(deficiency.basic)))
        self._deficiency = deficiency

    @cached_property
    def _row_space(self) -> Rows:  # type: ignore[override]
        return self._deficiency.row_space

    @cached_property
    def shortest(self) -> TriangularEstimator:
        if not any(relation.parts for relation in self._deficiency.relations):
            return self.basic  # the dependent columns are all zeros
        factors = self._factors.spanned_by(self._deficiency.basic)
        return TriangularEstimator(factors.restricted(self._row_space), self._row_space)

    @property
    def null_space(self) -> Sequence[NullVector]:
        return self._deficiency.null_space

    def is_estimable(self, f: Sequence[Number]) -> bool:
        return self._deficiency.is_estimable(self.arithmetic.widened(f))

    @cached_property
    def errors(self) -> list[Fraction]:
        """An error in a relation also turns the space in which the shortest solution lies."""
        beta, relations = self.shortest.coefficients(), self._deficiency.balanced
        errors = [self._wear * error for error in self.shortest.errors()]
        involved = {j for relation in relations for j in (relation.term, *relation.parts)}
        for j, other in enumerate(self.basic.coefficients()):
            if j not in involved:  # all solutions agree on it, so two that differ show an error
                errors[j] += abs(beta[j] - other)
        for relation in relations:
            turn = sum(e * abs(beta[b]) for b, (_, e) in relation.parts.items())
            errors[relation.term] += turn
            for b, (x, e) in relation.parts.items():
                errors[b] += abs(x) * turn + e * abs(beta[relation.term])
        return errors

    @cached_property
    def correct_digits(self) -> float | None:
        return 0.0 if self._deficiency.is_lossy else super().correct_digits


class TruncatedSolution(_WithRowSpace):
    """The singular values under the user's cut-off are taken to be 0."""

    def __init__(self, factors: Factors, truncation: Truncation, wear: int = 1) -> None:
        self._row_space = truncation.row_space(factors.arithmetic)
        self._truncation = truncation
        if self._row_space:
            basic = TriangularEstimator(factors.restricted(self._row_space), self._row_space)
        else:
            basic = TriangularEstimator(factors.subset([]))
        super().__init__(factors, wear, basic)

    @property
    def null_space(self) -> Sequence[NullVector]:
        return self._truncation.null_space(self.arithmetic)

    @cached_property
    def errors(self) -> list[Fraction]:
        """The rounding of heavy rows can turn the directions that are kept."""
        errors, sigma = super().errors, self._truncation.sigma
        if not (self.is_stiff and errors):
            return errors
        angle = (
            self.arithmetic.exact(self.arithmetic.unit_roundoff) * sigma[0] / sigma[self.rank - 1]
        )
        turn = angle * max(map(abs, self.shortest.coefficients()))
        return [error + turn for error in errors]

    def _fitted_to(self, data: Data, arithmetic: Arithmetic) -> FloatingSolution:
        """In the directions that were kept, so that only the rows differ."""
        ones = [Fraction(1)] * data.intercept
        design = [[*ones, *map(to_fraction, row.row)] for row in data]
        columns = [[arithmetic.number(exact_dot(z, f)) for f in design] for z in self._row_space]
        factors = factor(Data(("",) * self.rank, columns, data.y, data.weights, False), arithmetic)
        if deficiency := scaled_deficiency(factors):
            return DeficientSolution(factors, deficiency)
        return FloatingSolution(factors, basic=TriangularEstimator(factors, self._row_space))


def _as_data(rows: Sequence[Observation], intercept: bool, arithmetic: Arithmetic) -> Data:
    table = zip(*((*row.row, row.y, row.weight) for row in rows))
    *columns, y, weights = map(arithmetic.widened, table)
    return Data(("",) * len(columns), columns, y, weights, intercept)


def solve(factors: Factors, tol: Fraction | None = None, wear: int = 1) -> FloatingSolution:
    if tol is None:
        if deficiency := scaled_deficiency(factors, wear):
            return DeficientSolution(factors, deficiency, wear)
        return FloatingSolution(factors, wear)
    return solve_truncated(
        factors, truncation_if_needed(factors.as_given(), tol) if tol else None, wear
    )


def solve_data(data: Data, arithmetic: Arithmetic, tol: Fraction | None) -> FloatingSolution:
    """At deficient rank, rows of very different size blur the null space, and get more digits."""
    solution = solve(factor(data, arithmetic), tol)
    if not solution.is_stiff or solution.rank == len(data.terms):
        return solution
    if not is_very_stiff(spread_of(data, arithmetic), arithmetic):
        return solution
    wide = wide_enough(data, arithmetic)
    finer = solve(factor(widened(data, wide), wide), tol)
    if finer.rank == solution.rank:
        return finer
    solution.correct_digits = 0.0  # its dependence holds only to within the heavy rows' rounding
    return solution


def solve_truncated(
    factors: Factors, truncation: Truncation | None, wear: int = 1
) -> FloatingSolution:
    if truncation and truncation.rank < len(factors.r):
        return TruncatedSolution(factors, truncation, wear)
    return FloatingSolution(factors, wear)

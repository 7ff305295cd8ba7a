"""The solution when the design lacks rank, or the user's `tol` cuts it.

Either way the design is taken to be A = BZᵀ, where B has k independent columns and Z is p by k. The
fit on B gives the residuals and a solution t. Every β with Zᵀβ = t fits as well, and the shortest
is β = Z(ZᵀZ)⁻¹t.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Columns, Number, Vector
from refreg.errors import NumericalError
from refreg.floating.estimator import Conditioning, TriangularEstimator
from refreg.floating.factors import Factors, factor_columns
from refreg.floating.rank import Basis, Dependence, Relation
from refreg.floating.rule import Rule
from refreg.floating.solution import FloatingSolution
from refreg.floating.truncation import Truncation, unscaled_r
from refreg.linalg.graded import graded_singular_values
from refreg.linalg.householder import triangularize
from refreg.linalg.triangular import back_substitute, forward_substitute
from refreg.linalg.updates import combination_size, rounding_level
from refreg.regression.solution import HALF, NullVector

# Calling a function not estimable takes more room for rounding than zeroing an entry does.
_MARGIN = 4


class _Mapped(TriangularEstimator):
    """R has k columns for the p terms. `mapping` takes the p entries of f to k that give fᵀβ."""

    def __init__(
        self, solution: FloatingSolution, terms: int, mapping: Callable[[Vector], Vector]
    ) -> None:
        super().__init__(
            solution.factors, solution.conditioning, solution.rule, solution.data_errors
        )
        self._terms, self._mapping = terms, mapping

    def _coordinates(self, f: Sequence[Number]) -> Vector:
        return self._mapping(super()._coordinates(f))

    def coefficients(self) -> list[Fraction]:
        return [self._checked(*unit) for unit in self._scaled_units]


class DeficientSolution(FloatingSolution):
    """B is some of the design's own columns, and Z holds the multiples that make all of them."""

    def __init__(self, basis: Basis, dependence: Dependence) -> None:
        conditioning = Conditioning(basis.factors.r, basis.factors.arithmetic)
        super().__init__(basis.factors, conditioning, dependence, basis.terms)
        self._basis, self._basic_terms = basis, basis.terms[:-1]
        self._count = self.rank + len(basis.others)

    @cached_property
    def _relations(self) -> list[Relation]:
        return self._basis.relations(self.conditioning, self.rule)

    @cached_property
    def _z(self) -> Columns:
        arithmetic = self.factors.arithmetic
        columns = {j: arithmetic.unit_vector(self._count, j) for j in self._basic_terms}
        for relation in self._relations:
            for j, multiple in relation.multiples.items():
                columns[j][relation.term] = arithmetic.number(multiple)
        return list(columns.values())

    @cached_property
    def basic(self) -> TriangularEstimator:
        """It is 0 in each dependent column."""
        return _Mapped(self, self._count, lambda f: [f[j] for j in self._basic_terms])

    @cached_property
    def shortest(self) -> TriangularEstimator:
        arithmetic, r = self.factors.arithmetic, [list(column) for column in self._z]
        triangularize(r, self.rank, arithmetic)
        self.rule.check_magnification(Conditioning(r, arithmetic).number)

        def coordinates(f: Vector) -> Vector:
            """(ZᵀZ)⁻¹Zᵀf, where ZᵀZ = RᵀR."""
            products = [arithmetic.dot(column, f) for column in self._z]
            return back_substitute(r, forward_substitute(r, products, arithmetic), arithmetic)

        return _Mapped(self, self._count, coordinates)

    @cached_property
    def null_space(self) -> list[NullVector]:  # type: ignore[override]
        cut_off = self.factors.arithmetic.exact(self.rule.cut_off(self.rank + 1))
        vectors = []
        for relation in self._relations:
            entries, errors = [Fraction(0)] * self._count, [Fraction(0)] * self._count
            entries[relation.term] = Fraction(1)
            for j, multiple in relation.multiples.items():
                entries[j], errors[j] = -multiple, _MARGIN * relation.errors[j]
            vector = NullVector(entries, errors)
            vectors.append(vector if relation.is_exact else vector.blurred(_MARGIN * cut_off))
        return vectors

    def singular_values(self, digits: int) -> list[Fraction]:
        """Those of RZᵀ, where B = QR."""
        (r, exponent), arithmetic = unscaled_r(self.factors), self.factors.arithmetic
        rows = [list(row) for row in zip(*r)]
        product = [[arithmetic.dot(row, list(z)) for row in rows] for z in zip(*self._z)]
        values = graded_singular_values(product, arithmetic) if self.rank else []
        zeros = [Fraction(0)] * (self._count - self.rank)
        return [arithmetic.exact(value, exponent) for value in values] + zeros

    def _relative_error(self) -> Fraction:
        """An inexact relation fixes the shortest solution only as well as its own multiples."""
        errors = [super()._relative_error()]
        for relation in self._relations:
            if relation.is_coarse:
                return Fraction(1)
            if not relation.is_exact:
                shares = (relation.errors[j] / abs(x) for j, x in relation.multiples.items())
                errors.append(min(shares, default=Fraction(1)))
        return max(errors)


class TruncatedSolution(FloatingSolution):
    """Z is the right singular vectors that are kept, and B = AZ."""

    def __init__(self, factors: Factors, truncation: Truncation, rule: Rule) -> None:
        arithmetic, rank, sigma = factors.arithmetic, truncation.rank, truncation.sigma
        self._whole, self._truncation = factors, truncation
        # Rounding turns the kept directions by the largest singular value over the gap at the cut.
        turn = Fraction(1)
        if rank:
            turn = sigma[0] / (rule.checked(sigma[rank - 1] - sigma[rank], sigma[0]) or sigma[0])
        r, exponent = unscaled_r(factors)
        rows = [list(row) for row in zip(*r)]
        columns, exponents = arithmetic.normalize_columns(
            [[*(arithmetic.dot(row, z) for row in rows), arithmetic.zero] for z in self._z]
        )
        c = [*factors.c[: len(r)], factors.residual_length]
        exponents = [*(e + exponent for e in exponents), factors.exponents[-1]]
        kept = factor_columns([*columns, c], exponents, arithmetic)
        kept = replace(kept, observations=factors.observations, q=None)
        rule = replace(rule, error_growth=rule.error_growth * round(turn))
        super().__init__(kept, Conditioning(kept.r, arithmetic), Dependence(rule), None)

    @property
    def _z(self) -> Columns:
        return self._truncation.v[: self._truncation.rank]

    @cached_property
    def shortest(self) -> TriangularEstimator:
        dot = self.factors.arithmetic.dot
        return _Mapped(self, len(self._whole.r), lambda f: [dot(z, f) for z in self._z])

    @cached_property
    def null_space(self) -> Sequence[NullVector]:  # type: ignore[override]
        """A row of the design has a part along what was cut, and must still be estimable."""
        asked, v, sigma = self.rule.asked, self._truncation.v, self._truncation.sigma
        cut = max(sigma[self.rank], asked.exact(rounding_level(len(v), asked)) * sigma[0])
        angle = _MARGIN * cut / sigma[self.rank - 1] if self.rank else Fraction(0)
        exact = self.factors.arithmetic.exact
        return [NullVector(list(map(exact, x)), [angle] * len(v)) for x in v[self.rank :]]

    def total_squares(self, centred: bool) -> Fraction:
        whole = self._whole
        varying = whole.arithmetic.norm(whole.c[1:] if centred else whole.c)
        is_constant = not self.rule.checked(varying, whole.arithmetic.norm(whole.c))
        return Fraction(0) if is_constant else whole.squares(1 if centred else 0)

    def singular_values(self, digits: int) -> list[Fraction]:
        sigma = self._truncation.sigma
        return sigma[: self.rank] + [Fraction(0)] * (len(sigma) - self.rank)


def without_noise(truncation: Truncation, rule: Rule) -> Truncation:
    """A singular value that is only rounding is 0, and so under any cut-off."""
    sigma = truncation.sigma
    if not rule.is_wide:
        return truncation  # if such a value is kept, the rule will ask for more digits
    rank = sum(bool(rule.checked(value, sigma[0], HALF)) for value in sigma[: truncation.rank])
    return replace(truncation, rank=rank)


def require_independent(factors: Factors, rule: Rule) -> None:
    """With no cut-off there is no answer for columns that are exactly dependent."""
    for j, column in enumerate(factors.r):
        size = combination_size(factors.r[:j], column, factors.arithmetic)
        if not rule.checked(column[j], size):
            raise NumericalError("the design is singular, and tol is too small to cut its rank")

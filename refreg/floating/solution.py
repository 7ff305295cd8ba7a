"""From the QR factors of independent columns to the solution, if the rule allows it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from refreg.arithmetic import Number
from refreg.floating.estimator import Conditioning, TriangularEstimator
from refreg.floating.factors import Factors
from refreg.floating.rank import Dependence, Relation
from refreg.floating.truncation import unscaled_r
from refreg.linalg.graded import graded_singular_values
from refreg.linalg.updates import combination_size
from refreg.regression.solution import QUARTER, NullVector


class FloatingSolution:
    """At full rank. `terms` are the positions in [1 X y] of R's columns, and last of y."""

    null_space: Sequence[NullVector] = ()

    def __init__(
        self,
        factors: Factors,
        conditioning: Conditioning,
        dependence: Dependence,
        terms: Sequence[int] | None,
    ) -> None:
        self.factors, self.rule, self.conditioning = factors, dependence.rule, conditioning
        self.observations, self.rank = factors.observations, len(factors.r)
        self.precision = factors.arithmetic.precision
        self.rule.check_magnification(conditioning.number)
        self.rss, magnification, relation = residual_squares(factors, dependence, terms)
        self._magnification = conditioning.number + magnification
        errors = relation.errors if relation else {}
        self.data_errors = [errors[j] for j in terms[:-1]] if terms and errors else []

    @cached_property
    def shortest(self) -> TriangularEstimator:
        return TriangularEstimator(self.factors, self.conditioning, self.rule, self.data_errors)

    @cached_property
    def basic(self) -> TriangularEstimator:
        return self.shortest

    def null_space_for(self, f: Sequence[Number]) -> Sequence[NullVector]:
        """With room for the rounding of f, whose three thirds need not add up to 1."""
        self.rule.check_spread(f)
        share = 4 * self.rule.asked.input_error(f) if self.null_space else Fraction(0)
        return [vector.blurred(share) for vector in self.null_space]

    def fitted(self, f: Sequence[Number]) -> Fraction:
        return self.basic.fitted(f)

    def checked(self, value: Fraction, size: Fraction, may_lose: float = QUARTER) -> Fraction:
        checked: Fraction = self.rule.checked(value, size * self._exact_magnification, may_lose)
        return checked

    @cached_property
    def _exact_magnification(self) -> Fraction:
        return self.factors.arithmetic.exact(self._magnification)

    def total_squares(self, centred: bool) -> Fraction:
        # The intercept comes first, so the first entry of c holds all of y's mean.
        factors, arithmetic = self.factors, self.factors.arithmetic
        if not centred:
            return factors.squares(0, self.rank) + self.rss
        if not self.rule.checked(arithmetic.norm(factors.c[1:]), arithmetic.norm(factors.c)):
            return Fraction(0)
        return factors.squares(1, self.rank) + self.rss

    def singular_values(self, digits: int) -> list[Fraction]:
        (r, exponent), arithmetic = unscaled_r(self.factors), self.factors.arithmetic
        values = graded_singular_values(r, arithmetic) if r else []
        return [arithmetic.exact(value, exponent) for value in values]

    def _relative_error(self) -> Fraction:
        asked, errors = self.rule.asked, [self.shortest.largest_relative_error()]
        for value in filter(None, self.shortest.coefficients()):
            rounded = asked.number(value)  # near the ends of the range that costs more than u
            errors.append(
                abs(asked.exact(rounded) / value - 1) if asked.is_finite(rounded) else Fraction(1)
            )
        return max(errors)

    @cached_property
    def correct_digits(self) -> float | None:
        """The fewest in any coefficient, once it is rounded to the format that was asked for."""
        error = max(self._relative_error(), Fraction(1, 2 ** (self.rule.asked.bits - 1)))
        return max(math.log10(error.denominator) - math.log10(error.numerator), 0.0)


def residual_squares(
    factors: Factors, dependence: Dependence, terms: Sequence[int] | None
) -> tuple[Fraction, Number, Relation | None]:
    """The rss, how much a small one has magnified rounding, and the relation of a perfect fit.

    A fit is perfect when y depends on the columns, exactly or to within the rounding of the data.
    Without `terms` the columns are not the data's own, and only the first counts.
    """
    arithmetic, rank = factors.arithmetic, len(factors.r)
    if rank >= factors.observations:
        return Fraction(0), arithmetic.one, None
    relation = dependence.relation(factors, terms) if terms and dependence.rule.is_wide else None
    if relation and not relation.is_coarse:
        return Fraction(0), arithmetic.one, relation
    size = combination_size(factors.r, factors.c, arithmetic)
    if not (rho := dependence.rule.checked(factors.residual_length, size)):
        return Fraction(0), arithmetic.one, None
    return factors.squares(rank), size / rho, None

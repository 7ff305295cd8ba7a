"""What a fit says about each of its rows, exactly from its solution and not yet rounded."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import to_fraction
from refreg.regression.data import Observation
from refreg.regression.solution import Estimator, Solution, is_estimable
from refreg.regression.statistics import Influence, influence


class DesignRow(NamedTuple):
    f: Sequence[Number]  # with the intercept's 1
    y: Fraction
    weight: Fraction


class Observations:
    def __init__(
        self,
        rows: Iterable[Observation],
        intercept: bool,
        solution: Solution,
        estimator: Estimator,
        rounding: Rounding,
    ) -> None:
        self.solution, self._estimator, self._rounding = solution, estimator, rounding
        self._df = solution.observations - solution.rank
        one = rounding.vector([1]) if intercept else []
        self.rows = [DesignRow((*one, *x), to_fraction(y), to_fraction(w)) for x, y, w in rows]

    def _residual(self, row: DesignRow) -> Fraction:
        solution = self.solution
        if not row.weight:
            return row.y - predicted(row.f, solution, self._estimator)
        return row.y - solution.fitted(row.f) if solution.rss else Fraction(0)

    @cached_property
    def residuals(self) -> list[Fraction]:
        return list(map(self._residual, self.rows))

    def _leverage(self, row: DesignRow) -> Fraction:
        if not row.weight or not self._df:
            return Fraction(bool(row.weight))
        leverage = row.weight * self.solution.basic.variance(row.f)
        # The influence measures divide by 1 - h, which cancels in a row far from the others.
        return 1 - self.solution.checked(1 - leverage, Fraction(1))

    @cached_property
    def leverages(self) -> list[Fraction]:
        return list(map(self._leverage, self.rows))

    def _influence(self, weight: Fraction, residual: Fraction, leverage: Fraction) -> Influence:
        rss, rank = self.solution.rss, self.solution.rank
        if not weight or not rss or not (rest := 1 - leverage):
            return Influence()
        # The rss of the other rows cancels if this one is an outlier.
        others = rss - weight * residual**2 / rest
        if self._df > 1:
            others = self.solution.checked(others, rss / rest)
        sums = (rss, others) if weight == 1 else (rss / weight, others / weight)
        return influence(residual, leverage, sums, self._df, rank, self._rounding)

    @cached_property
    def influences(self) -> list[Influence]:
        """For df > 0."""
        weights = (row.weight for row in self.rows)
        return list(map(self._influence, weights, self.residuals, self.leverages))


def predicted(f: Sequence[Number], solution: Solution, estimator: Estimator) -> Fraction:
    """fᵀβ for the estimator's β, by way of the basic solution wherever all solutions agree."""
    is_same_for_all = is_estimable(f, solution.null_space_for(f))
    return (solution.basic if is_same_for_all else estimator).estimate(f)

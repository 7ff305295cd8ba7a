"""The fit in floating point: factor, solve, and do both again if the rule asks for more digits."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from refreg.arithmetic import Arithmetic, Precision, arithmetic_for
from refreg.arithmetic.inputs import read_nonnegative
from refreg.errors import AccuracyWarning, first_outside_level
from refreg.floating.deficient import (
    DeficientSolution,
    TruncatedSolution,
    require_independent,
    without_noise,
)
from refreg.floating.estimator import Conditioning
from refreg.floating.factors import Factors, factor
from refreg.floating.rank import Dependence, find_basis
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.solution import FloatingSolution
from refreg.floating.truncation import Truncation, truncation_if_needed
from refreg.regression.data import Data, Observation, as_data, read_data
from refreg.regression.results import Fit, Workings, make_fit
from refreg.regression.summary import NO_DIGITS


def fit(
    x: Any,
    y: Any,
    intercept: bool = True,
    weights: Any = None,
    names: Sequence[str] | None = None,
    tol: Any = None,
    precision: Precision = "double",
) -> Fit:
    """Minimize Σwᵢ(yᵢ - xᵢᵀβ)² by Householder QR, with more digits if too many may be lost.

    `x` is a sequence of rows. With `tol=None` the rank does not depend on units; a number cuts the
    singular values that are at most `tol` times the largest.

    >>> line = fit([[0], [1], [2], [3]], [1, 3, 5, 8])
    >>> [round(b, 12) for b in line.coefficients], line.df, line.working_precision
    ([0.8, 2.3], 2, 'double')
    """
    arithmetic = arithmetic_for(precision)
    return fit_data(read_data(x, y, intercept, weights, names), arithmetic, read_tol(tol))


def read_tol(tol: Any) -> Fraction | None:
    return None if tol is None else Fraction(read_nonnegative(tol, "tol"))


def fit_data(data: Data, arithmetic: Arithmetic, tol: Fraction | None = None) -> Fit:
    data = data.rounded(arithmetic)
    task = Task(data.names, data.intercept, data, tol)
    return warned(task.fit(first_attempt(arithmetic)), arithmetic)


@dataclass(frozen=True)
class Task:
    """What is to be fitted. The rows are already rounded to the format that was asked for."""

    names: tuple[str, ...]
    intercept: bool
    rows: Iterable[Observation]
    tol: Fraction | None = None

    def data(self) -> Data:
        return as_data(self.rows, self.names, self.intercept)

    def fit(self, rule: Rule) -> Fit:
        data = self.data()

        def attempt(rule: Rule) -> Fit:
            return self.fit_factors(factor(data, rule.arithmetic), Dependence(rule, self.data))

        return by_the_rule(attempt, rule, data.numbers)

    def fit_factors(self, factors: Factors, dependence: Dependence) -> Fit:
        """One attempt, which raises `InDoubt` if it needs more digits."""
        rule, solution = dependence.rule, solve(factors, dependence, self.tol)

        def finer() -> Fit:
            return self.fit(rule.wider(self.data().numbers()))

        source = self, factors, dependence
        workings = Workings(solution, solution.shortest, rule.asked, self.rows, source, finer)
        return make_fit(self.names, self.intercept, workings)


def solve(
    factors: Factors,
    dependence: Dependence,
    tol: Fraction | None = None,
    terms: Sequence[int] | None = None,
) -> FloatingSolution:
    """`terms` are the positions in [1 X y] of the columns, if those are not all of them."""
    rule, p = dependence.rule, len(factors.r)
    terms = terms or range(p + 1)
    conditioning = Conditioning(factors.r, factors.arithmetic)
    may_be_singular = rule.is_wide and not conditioning.number * rule.cut_off(p) < 1
    if tol:
        truncation = (Truncation.of if may_be_singular else truncation_if_needed)(factors, tol)
        if truncation and (truncation := without_noise(truncation, rule)).rank < p:
            return TruncatedSolution(factors, truncation, rule)
    if may_be_singular:
        if tol is not None:
            require_independent(factors, rule)
        elif (basis := find_basis(factors, terms, dependence)).others:
            return DeficientSolution(basis, dependence)
    return FloatingSolution(factors, conditioning, dependence, terms)


def warned(result: Fit, arithmetic: Arithmetic) -> Fit:
    """The rule leaves a fit its digits, unless a column is cut or a coefficient is out of range."""
    least = arithmetic.smallest / arithmetic.unit_roundoff
    is_in_range = all(least < abs(x) < arithmetic.infinity for x in result.coefficients)
    is_plain = is_in_range and result.rank == len(result.names)
    if not is_plain and (result.correct_digits or 0) < 1:
        message = NO_DIGITS.format(arithmetic.name)
        warnings.warn(message, AccuracyWarning, stacklevel=first_outside_level())
    return result

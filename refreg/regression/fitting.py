"""The fit in floating point."""

import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from refreg.arithmetic import Arithmetic, Precision, arithmetic_for
from refreg.arithmetic.inputs import read_nonnegative
from refreg.errors import AccuracyWarning, first_outside_level
from refreg.regression.data import Data, Observation, read_data
from refreg.regression.floating import FloatingSolution, solve_data
from refreg.regression.results import Fit, Origin, make_fit
from refreg.regression.scaling import wide_enough_for_weights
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
    """Minimize Σwᵢ(yᵢ - xᵢᵀβ)² by Householder QR, and by the Jacobi SVD if the rank is in doubt.

    `x` is a sequence of rows. With `tol=None` the rank does not depend on units; a number cuts the
    singular values that are at most `tol` times the largest.

    >>> line = fit([[0], [1], [2], [3]], [1, 3, 5, 8])
    >>> [round(b, 12) for b in line.coefficients], line.df
    ([0.8, 2.3], 2)
    """
    arithmetic = arithmetic_for(precision)
    return fit_data(read_data(x, y, intercept, weights, names), arithmetic, read_tol(tol))


def read_tol(tol: Any) -> Fraction | None:
    return None if tol is None else Fraction(read_nonnegative(tol, "tol"))


def fit_data(data: Data, arithmetic: Arithmetic, tol: Fraction | None = None) -> Fit:
    data = data.rounded(arithmetic)
    wide = wide_enough_for_weights(data.weights, arithmetic)
    data = data if wide is arithmetic else data.rounded(wide)
    solution = solve_data(data, wide, tol)
    return fit_solution(solution, data.terms, data.intercept, data, arithmetic)


def fit_solution(
    solution: FloatingSolution,
    terms: Sequence[str],
    intercept: bool,
    rows: Iterable[Observation],
    rounding: Arithmetic | None = None,
) -> Fit:
    """It warns if no digit can be trusted."""
    origin = Origin(solution, solution.shortest, rounding or solution.arithmetic, rows)
    result = make_fit(terms, intercept, origin)
    if (solution.correct_digits or 0) < 1:
        message = NO_DIGITS.format(solution.arithmetic.name)
        warnings.warn(message, AccuracyWarning, stacklevel=first_outside_level())
    return result

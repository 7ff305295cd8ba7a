"""The truth about a fit."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS
from refreg.rational.fitting import exact
from refreg.rational.normal import ExactSolution
from refreg.regression.results import Fit
from refreg.regression.summary import SPECTRUM_COLUMNS
from refreg.tolerances.balls import Ball, Recipes, real
from refreg.tolerances.bounds import Direction, FitBounds
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Truth, Untestable

# Longer data get no row-by-row outputs, which would make the files large and test nothing new.
ROWS_STORED = 100


def solution_of(result: Fit) -> ExactSolution:
    assert isinstance(result._solution, ExactSolution)
    return result._solution


def bounds_of(result: Fit, epsilon: Decimal, normwise: bool = False) -> FitBounds:
    return FitBounds(solution_of(result), result.intercept, epsilon, normwise)


def holds(bounds: FitBounds) -> bool:
    """Whether the bounds are valid, and tight enough to fail."""
    nonzero = [ball for ball in bounds.coefficients if ball.centre]  # 0 has no first digit to fix
    can_fail = not nonzero or any(10 * ball.radius < abs(ball.centre) for ball in nonzero)
    return can_fail and bounds.keeps_rank


def near_a_cut_off(result: Fit, number_format: Format) -> bool:
    """Whether a common default could cut the rank: 1e-6, or a few times rows·ε."""
    p, size = len(result.names), max(solution_of(result).products.rows, len(result.names))
    if result.rank < p or not p:
        return result.rank < p
    if p > SPECTRUM_COLUMNS:  # a cheap upper bound on the condition number
        bounds = bounds_of(result, Decimal(0))
        trace = sum((bounds.inverse_gram(j, j).centre for j in range(p)), Decimal(0))
        ratio = 1 / Fraction(bounds.frobenius * trace.sqrt())
    else:
        ratio = result.singular_values[-1] / result.singular_values[0]
    return bool(ratio < max(Fraction(2, 10**6), Fraction(8 * size, 2**number_format.bits)))


def fit_recipes(result: Fit, bounds: FitBounds) -> Recipes:
    p, regression_df = len(result.names), result.anova.regression.df

    def total() -> Ball:
        return bounds.total_root.squared()

    def spectrum() -> list[Ball]:
        return [Ball(real(x), bounds.epsilon * bounds.frobenius) for x in result.singular_values]

    @cache
    def rows() -> list[tuple[Direction, Fraction, Fraction]]:
        return [(bounds.along(f), y, w) for f, y, w in result._observed]

    @cache
    def fitted() -> list[Ball]:
        # Going through Q leaves an error of ε·s in any row. The heaviest row sets its scale.
        through_q = bounds.s / real(max(w for *_, w in rows())).sqrt()
        return [row.estimate(max(through_q, abs(real(y)))) for row, y, _ in rows()]

    return {
        "coefficients": lambda: bounds.coefficients,
        "standard_errors": lambda: bounds.standard_errors,
        "covariance": lambda: [
            [bounds.variance * bounds.inverse_gram(i, k) for k in range(p)] for i in range(p)
        ],
        "t_values": lambda: [b / se for b, se in zip(bounds.coefficients, bounds.standard_errors)],
        "rss": bounds.rho.squared,
        "residual_sd": lambda: bounds.rho / Decimal(result.df).sqrt(),
        "r_squared": lambda: bounds.explained / total(),
        "adjusted_r_squared": lambda: (
            (bounds.explained / total() - 1) * result.anova.total.df / result.df + 1
        ),
        "f_value": lambda: bounds.explained / regression_df / bounds.variance,
        "singular_values": spectrum,
        "condition_number": lambda: spectrum()[0] / spectrum()[-1],
        "fitted": fitted,
        "residuals": lambda: [
            Ball(real(r), ball.radius) for r, ball in zip(result.residuals, fitted())
        ],
        "weighted_residuals": lambda: [row.weighted_residual(y, w) for row, y, w in rows()],
        "leverages": lambda: [row.leverage(w) for row, _, w in rows()],
    }


def only(recipes: Recipes, names: Iterable[str]) -> Recipes:
    return {name: recipes[name] for name in names if name in recipes}


def graded_bounds(result: Fit, epsilon: Decimal, normwise: bool) -> FitBounds | None:
    """None where the normwise grade is not on offer."""
    bounds = bounds_of(result, epsilon, normwise)
    if holds(bounds):
        return bounds
    if not normwise:
        raise Untestable
    return None


def fit_truth(number_format: Format, x: Any, y: Any, weights: Any, intercept: bool) -> list[Truth]:
    result = exact(x, y, intercept, weights, digits=DIGITS)
    names = [*FIT_OUTPUTS, *(ROW_OUTPUTS if len(y) <= ROWS_STORED else ())]
    if len(result.names) > min(result.observations, SPECTRUM_COLUMNS):
        names.remove("singular_values")  # libraries differ on how many a wide matrix has

    def balls(normwise: bool) -> Recipes:
        bounds = graded_bounds(result, number_format.backward_error(result.observations), normwise)
        return only(fit_recipes(result, bounds), names) if bounds else {}

    values, counts = (
        {name: getattr(result, name) for name in names},
        {"rank": result.rank, "df": result.df},
    )
    return [Truth(values, balls, counts, near_a_cut_off(result, number_format))]

"""The truth about a fit."""

from collections.abc import Container, Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import Rational
from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS
from refreg.rational.fitting import faster_fit
from refreg.rational.normal import IntegerSolution
from refreg.regression.observations import Observations
from refreg.regression.results import Fit
from refreg.tolerances.balls import Ball, Recipes, real, total
from refreg.tolerances.bounds import Direction, FitBounds
from refreg.tolerances.formats import SHORT_SUM_ROWS, Format, K, is_large
from refreg.tolerances.truth import DIGITS, Truth, Untestable, fixes_a_digit

# Longer data get no row-by-row outputs, which would make the files large and test nothing new.
ROWS_STORED = 100

# The derived output that judges the coefficients together.
EXCESS = "excess_residual"


def solution_of(result: Fit) -> IntegerSolution:
    assert isinstance(result._solution, IntegerSolution)
    return result._solution.centre


def rows_of(result: Fit) -> Sequence[tuple[Sequence[Number], Fraction, Fraction]]:
    return result._observed


def observations_of(result: Fit) -> Observations:
    solution, rows = solution_of(result), result._workings.rows
    rounding = Rational(result._rounding.digits)
    return Observations(rows or (), result.intercept, solution, solution.shortest, rounding)


def bounds_of(result: Fit, epsilon: Decimal, stopping: Decimal | None = None) -> FitBounds:
    return FitBounds(solution_of(result), result.intercept, epsilon, stopping)


def is_testable(bounds: FitBounds) -> bool:
    """Whether the bounds are valid, and tight enough to fail."""
    nonzero = [ball for ball in bounds.coefficients if ball.centre]  # 0 has no first digit to fix
    can_fail = not nonzero or any(fixes_a_digit(ball.radius, ball.centre) for ball in nonzero)
    return can_fail and bounds.keeps_rank


def near_a_cut_off(result: Fit, number_format: Format) -> bool:
    """Whether a common default could cut the rank: 1e-6, or a few times rows·ε."""
    p = len(result.names)
    if result.rank < p or not p:
        return result.rank < p
    solution = solution_of(result)
    cut_off = number_format.cut_off(max(solution.products.rows, p))
    # The square of a cheap upper bound on the condition number.
    bound = sum(solution.products[j, j] for j in range(p)) * sum(solution.shortest.variances())
    if bound * cut_off**2 <= 1:
        return False
    if is_large(0, p):  # its singular values would cost too much, so the bound must do
        return True
    return bool(result.singular_values[-1] < cut_off * result.singular_values[0])


def residual_recipes(
    result: Fit, rank: int, rho: Ball, total_root: Ball, explained: Ball
) -> Recipes:
    """What follows from the length of the residual, for a fit of this rank."""
    df = result.observations - rank
    regression_df = max(rank - result.intercept, 0)
    total_df = result.observations - result.intercept
    squares = total_root.squared()
    return {
        "rss": rho.squared,
        "residual_sd": lambda: rho / Decimal(df).sqrt(),
        "r_squared": lambda: explained / squares,
        "adjusted_r_squared": lambda: (explained / squares - 1) * total_df / df + 1,
        "f_value": lambda: explained / regression_df / (rho.squared() / df),
    }


def fit_recipes(result: Fit, bounds: FitBounds, number_format: Format) -> Recipes:
    p = len(result.names)

    def excess() -> Ball:
        # Near underflow a coefficient's own rounding is not relative.
        steps = K * number_format.smallest * total(bounds.lengths)
        return Ball(Decimal(0), min(bounds.excess.radius + steps, number_format.largest / 4))

    def spectrum() -> list[Ball]:
        return [
            Ball(x, bounds.epsilon * (bounds.frobenius + bounds.tau_over_epsilon * x))
            for x in map(real, result.singular_values)
        ]

    @cache
    def rows() -> list[tuple[Direction, Fraction, Fraction]]:
        return [(bounds.along(f), y, w) for f, y, w in rows_of(result)]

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
        **residual_recipes(result, result.rank, bounds.rho, bounds.total_root, bounds.explained),
        "singular_values": spectrum,
        "condition_number": lambda: spectrum()[0] / spectrum()[-1],
        "fitted": fitted,
        "residuals": lambda: [
            Ball(real(r), ball.radius) for r, ball in zip(result.residuals, fitted())
        ],
        "weighted_residuals": lambda: [row.weighted_residual(y, w) for row, y, w in rows()],
        "leverages": lambda: [row.leverage(w) for row, _, w in rows()],
        EXCESS: excess,
    }


def only(recipes: Recipes, names: Iterable[str]) -> Recipes:
    return {name: recipes[name] for name in names if name in recipes}


def normwise_bounds(result: Fit, epsilon: Decimal, number_format: Format) -> FitBounds | None:
    """Capped where they could not otherwise fail, and None if even those cannot."""
    products = solution_of(result).products
    # One reflector turns the zeros of sparse columns into like terms, in all of them at once.
    is_mostly_zeros = 2 * sum(products.zeros[:-1]) > products.rows * len(result.names)
    has_repeats = is_mostly_zeros and products.rows > SHORT_SUM_ROWS
    epsilon += number_format.biased_sums(result.observations, has_repeats)
    for capped in False, True:
        bounds = FitBounds(
            solution_of(result), result.intercept, epsilon, number_format.stopping, capped
        )
        if is_testable(bounds):
            return bounds
    return None


def graded_bounds(
    result: Fit, number_format: Format, normwise: bool, growth: Decimal = Decimal(1)
) -> FitBounds | None:
    """None where the normwise grade is not on offer."""
    epsilon = growth * number_format.backward_error(result.observations, len(result.names))
    if normwise:
        return normwise_bounds(result, epsilon, number_format)
    if not is_testable(bounds := bounds_of(result, epsilon)):
        raise Untestable
    return bounds


def fit_truth(number_format: Format, x: Any, y: Any, weights: Any, intercept: bool) -> list[Truth]:
    return [truth_of(faster_fit(x, y, intercept, weights, DIGITS), number_format)]


def truth_of(
    result: Fit,
    number_format: Format,
    wanted: Container[str] | None = None,
    is_refused: bool = True,
) -> Truth:
    """With `wanted`, only those outputs, beside the coefficients.

    Whether it may be refused is worked out only if it `is_refused`, or may yet be.
    """
    p, left_out = len(result.names), set()
    if solution_of(result).products.rows > ROWS_STORED or is_large(0, p):
        left_out |= set(ROW_OUTPUTS)
    if p > result.observations:  # libraries differ on how many a wide matrix has
        left_out.add("singular_values")
    if is_large(0, p):
        left_out |= {"singular_values", "covariance"}
    names = [name for name in (*FIT_OUTPUTS, *ROW_OUTPUTS) if name not in left_out]
    if wanted is not None:
        names = [name for name in names if name in wanted or name == "coefficients"]

    def balls(normwise: bool) -> Recipes:
        bounds = graded_bounds(result, number_format, normwise)
        return only(fit_recipes(result, bounds, number_format), [*names, EXCESS]) if bounds else {}

    values = {name: getattr(result, name) for name in names} | {EXCESS: 0}
    counts = {"rank": result.rank, "df": result.df}
    undefined = () if result.df else ("standard_errors", "covariance", "residual_sd")
    may_refuse = is_refused and near_a_cut_off(result, number_format)
    return Truth(values, balls, counts, may_refuse, undefined)

"""The truth about tests, intervals, influence, estimable functions and constraints."""

from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial
from typing import Any

from refreg.operations import INFLUENCE_OUTPUTS, Outputs
from refreg.rational.fitting import exact
from refreg.regression.constraints import ProjectedEstimator
from refreg.regression.distributions import f_tail, t_quantile
from refreg.regression.results import Fit
from refreg.regression.solution import is_estimable
from refreg.tolerances.balls import Ball, Recipes, Unbounded, real
from refreg.tolerances.bounds import FitBounds
from refreg.tolerances.fit import fit_recipes, graded_bounds, near_a_cut_off, rows_of, solution_of
from refreg.tolerances.formats import Format
from refreg.tolerances.precision import BOUND_DIGITS
from refreg.tolerances.truth import DIGITS, Truth

# Only past this spread of weights is a solver asked for more than columnwise stability gives.
_STIFF = 2**24


def inference_outputs(
    result: Fit, level: Any, new_x: Any, functions: Any, constraints: Any
) -> Outputs:
    outputs = {
        name: getattr(result, name)
        for name in ("rank", "p_values", "f_p_value", *INFLUENCE_OUTPUTS)
    }
    estimates = [result.estimate(f) for f in functions]
    outputs |= {
        "coefficient_intervals": result.coefficient_intervals(level),
        "predicted": result.predict(new_x),
        "confidence_intervals": result.confidence_intervals(new_x, level),
        "prediction_intervals": result.prediction_intervals(new_x, level),
        "estimable": [estimate.estimable for estimate in estimates],
        "estimates": [estimate.value for estimate in estimates],
        "estimate_standard_errors": [estimate.standard_error for estimate in estimates],
    }
    if constraints:
        constrained = result.constrain(constraints)
        outputs["constrained_coefficients"] = constrained.coefficients
        outputs["constrained_standard_errors"] = constrained.standard_errors
    return outputs


def inference_truth(
    number_format: Format, x: Any, y: Any, weights: Any, intercept: bool, **questions: Any
) -> list[Truth]:
    result = exact(x, y, intercept, weights, digits=DIGITS)
    values = inference_outputs(result, **questions)

    def balls(normwise: bool) -> Recipes:
        bounds = graded_bounds(result, number_format, normwise)
        if bounds is None:
            return {}
        recipes = p_value_recipes(result, bounds, number_format)
        recipes |= _influence(result, bounds, normwise)
        recipes |= _intervals(result, bounds, questions["level"], questions["new_x"])
        recipes |= _functions(result, bounds, questions["functions"], questions["constraints"])
        if not normwise and weights and max(weights) > _STIFF * min(filter(None, weights)):
            recipes["predicted"] = partial(_row_by_row, result, bounds, questions["new_x"])
        if result.rank < len(result.names):  # these depend on which solution a library chooses
            del recipes["p_values"], recipes["coefficient_intervals"]
        return recipes

    counts = {name: values[name] for name in ("rank", "estimable") if values[name]}
    noise = () if result.rss else INFLUENCE_OUTPUTS
    return [Truth(values, balls, counts, near_a_cut_off(result, number_format), noise=noise)]


def _row_by_row(result: Fit, bounds: FitBounds, new_x: Any) -> list[Ball]:
    """Predictions, if each row may move only by ε times its own largest entry."""
    estimator, beta = solution_of(result).shortest, result.coefficients
    rows = [(f, max(abs(Fraction(x)) for x in f), y, w) for f, y, w in rows_of(result)]
    gradient_error = sum(w * size * abs(r) for (_, size, _, w), r in zip(rows, result.residuals))
    balls = []
    for new in result._new_rows(new_x):
        direct = sum(
            w * abs(estimator.covariance(new, f)) * (abs(y) + size * sum(map(abs, beta)))
            for f, size, y, w in rows
        )
        tops, bottom = estimator.sensitivities(new)
        through_residual = Fraction(sum(map(abs, tops)), bottom) * gradient_error
        terms = sum(abs(Fraction(x) * b) for x, b in zip(new, beta))
        radius = bounds.epsilon * real(direct + through_residual + terms)
        balls.append(Ball(real(estimator.estimate(new)), radius))
    return balls


def p_value_ball(
    statistic: Ball, tail: Callable[[Fraction], Decimal], df: int, epsilon: Decimal, floor: Decimal
) -> Ball:
    """The tail at a statistic that cannot be negative. Results under `floor` may be flushed to 0.

    A tail is monotonic, so its extremes are at the ends of the statistic's ball.
    """
    points = {statistic.low, statistic.centre, statistic.high}
    tails = {x: tail(Fraction(max(x, Decimal(0)))) for x in points}
    centre = tails[statistic.centre]
    # Libraries find a tail through its logarithm, whose error is then magnified.
    own_error = epsilon * centre * (1 + df - centre.ln()) if centre else 0
    return Ball(centre, max(abs(p - centre) for p in tails.values()) + own_error + floor)


def quantile_ball(quantile: Decimal, level: Fraction, epsilon: Decimal) -> Ball:
    """Forming (1 + level)/2 already errs by u, which is u/(1 - level) of the tail."""
    return Ball(quantile, quantile * epsilon / real(1 - level))


def p_value_recipes(result: Fit, bounds: FitBounds, number_format: Format) -> Recipes:
    def p_value(f: Ball, numerator_df: int) -> Ball:
        def tail(x: Fraction) -> Decimal:
            if p := +f_tail(x, numerator_df, result.df, BOUND_DIGITS):
                return p
            raise Unbounded

        return p_value_ball(f, tail, result.df, bounds.epsilon, number_format.smallest_normal)

    general = fit_recipes(result, bounds, number_format)
    return {
        "p_values": lambda: [p_value(t.squared(), 1) for t in general["t_values"]()],
        "f_p_value": lambda: p_value(general["f_value"](), result.anova.regression.df),
    }


def _influence(result: Fit, bounds: FitBounds, normwise: bool) -> Recipes:
    df, rank = result.df, result.rank

    @cache
    def standardized(i: int) -> tuple[Ball, Ball]:
        """Row i's standardized residual, and h/(1 - h)/rank for its leverage h."""
        f, y, weight = rows_of(result)[i]
        row = bounds.along(f)
        h = row.leverage(weight)
        one_minus_h = Ball(Decimal(1)) - h
        residual = row.weighted_residual(y, weight)
        gap = 1 - result.leverages[i]
        if not normwise and 10 * h.radius < gap < bounds.epsilon.sqrt():
            # The first-order change of a leverage has the factor √(1 - h).
            one_minus_h = Ball(real(gap), h.radius * (real(gap).sqrt() + bounds.epsilon))
            residual = Ball(real(result.weighted_residuals[i]), residual.radius)
        return residual / (bounds.variance * one_minus_h).sqrt(), h / one_minus_h / rank

    def studentized(i: int) -> Ball:
        r, _ = standardized(i)
        return r / ((Ball(Decimal(df)) - r.squared()) / (df - 1)).sqrt()

    def cooks_distance(i: int) -> Ball:
        r, odds = standardized(i)
        return r.squared() * odds

    def atkinson_t(i: int) -> Ball:
        _, odds = standardized(i)
        return studentized(i) * (odds * df).sqrt()

    formulas = lambda i: standardized(i)[0], studentized, cooks_distance, atkinson_t

    def each_row(name: str, formula: Any) -> list[Ball | None]:
        return [
            None if value is None else formula(i) for i, value in enumerate(getattr(result, name))
        ]

    return {
        name: partial(each_row, name, formula) for name, formula in zip(INFLUENCE_OUTPUTS, formulas)
    }


def _intervals(result: Fit, bounds: FitBounds, level: float, new_x: Any) -> Recipes:
    t = +t_quantile(Fraction(level), result.df, BOUND_DIGITS)
    quantile = quantile_ball(t, Fraction(level), bounds.epsilon)
    rows = [bounds.along(f) for f in result._new_rows(new_x)]

    def around(centre: Ball, error: Ball) -> list[Ball]:
        return [centre - quantile * error, centre + quantile * error]

    def at_rows(own_variance: int) -> list[list[Ball]]:
        return [
            around(row.estimate(), (bounds.variance * (row.variance + own_variance)).sqrt())
            for row in rows
        ]

    return {
        "coefficient_intervals": lambda: list(
            map(around, bounds.coefficients, bounds.standard_errors)
        ),
        "predicted": lambda: [row.estimate() for row in rows],
        "confidence_intervals": partial(at_rows, 0),
        "prediction_intervals": partial(at_rows, 1),
    }


def _functions(result: Fit, bounds: FitBounds, functions: Any, constraints: Any) -> Recipes:
    null_space = solution_of(result).null_space
    rows = [bounds.along(f) if is_estimable(f, null_space) else None for f in functions]
    recipes: Recipes = {
        "estimates": lambda: [row and row.estimate() for row in rows],
        "estimate_standard_errors": lambda: [
            row and (bounds.variance * row.variance).sqrt() for row in rows
        ],
    }
    if not constraints:
        return recipes
    # A constrained coefficient is an estimable function: a row of T in β' = Tβ. It may be reached
    # by subtraction from the shortest solution, so even a zero can carry that solution's errors.
    constrained = result.constrain(constraints)
    assert isinstance(constrained._estimator, ProjectedEstimator)
    along = list(map(bounds.along, constrained._estimator.rows))
    size = bounds.d_norm(map(real, constrained.coefficients))
    carried = [Ball(Decimal(0), bounds.inverse_gram(j, j).radius) for j in range(len(along))]
    return recipes | {
        "constrained_coefficients": lambda: [
            row.estimate(shortest.radius / bounds.epsilon, size)
            for row, shortest in zip(along, bounds.coefficients)
        ],
        "constrained_standard_errors": lambda: [
            (bounds.variance * (row.variance + extra)).sqrt() for row, extra in zip(along, carried)
        ],
    }

"""The truth about a straight line."""

from collections.abc import Callable
from decimal import Decimal
from typing import Any

from refreg.arithmetic.decimals import Rational
from refreg.rational.fitting import exact
from refreg.regression.statistics import signed_root
from refreg.tolerances.balls import Ball, Recipes, real
from refreg.tolerances.fit import bounds_of, fit_recipes, graded_bounds, near_a_cut_off
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Truth


def _entry(recipe: Callable[[], Any], j: int) -> Callable[[], Any]:
    return lambda: recipe()[j]


def simple_truth(
    number_format: Format, x: Any, y: Any, weights: Any, intercept: bool
) -> list[Truth]:
    """Read off general fits, so that it shares no formula with `refreg.simple`."""
    line, rational = exact(x, y, intercept, weights, digits=DIGITS), Rational(DIGITS)
    alone = {name: exact(None, v, True, weights, digits=DIGITS) for name, v in (("x", x), ("y", y))}
    centred, (regression, residual, total) = exact(x, y, True, weights), line.anova
    terms = {"slope": -1, "intercept": 0} if intercept else {"slope": -1}
    parts = {"": "coefficients", "_standard_error": "standard_errors", "_t": "t_values"}
    values = {
        **{f"mean_{name}": result.coefficients[0] for name, result in alone.items()},
        **{f"sd_{name}": result.residual_sd for name, result in alone.items()},
        **{
            term + suffix: (getattr(line, part) or [None])[j]
            for term, j in terms.items()
            for suffix, part in parts.items()
        },
        "correlation": centred.r_squared
        and signed_root(centred.r_squared, centred.coefficients[1], rational),
        "regression_ss": regression.sum_of_squares,
        "regression_ms": regression.mean_square,
        "f_value": line.f_value,
        "rss": line.rss,
        "residual_ms": residual.mean_square,
        "total_ss": total.sum_of_squares,
    }

    def balls(normwise: bool) -> Recipes:
        epsilon = number_format.backward_error(line.observations)
        bounds = graded_bounds(line, number_format, normwise)
        if bounds is None:
            return {}
        general = fit_recipes(line, bounds, number_format)
        single = {name: bounds_of(result, epsilon) for name, result in alone.items()}
        recipes: Recipes = {}
        for name, one in single.items():
            own = fit_recipes(alone[name], one, number_format)
            recipes[f"mean_{name}"] = _entry(own["coefficients"], 0)
            recipes[f"sd_{name}"] = own["residual_sd"]
        for term, j in terms.items():
            recipes |= {term + suffix: _entry(general[part], j) for suffix, part in parts.items()}

        def correlation() -> Ball:
            # It is the cosine between two vectors, and each can turn by its error over its length.
            turns = [(Ball(Decimal(0), one.rho.radius) / one.rho).radius for one in single.values()]
            return Ball(real(values["correlation"]), turns[0] + turns[1])

        return recipes | {
            "correlation": correlation,
            "regression_ss": lambda: bounds.explained,
            "regression_ms": lambda: bounds.explained,
            "f_value": general["f_value"],
            "rss": general["rss"],
            "residual_ms": lambda: bounds.variance,
            "total_ss": bounds.total_root.squared,
        }

    counts = {"regression_df": regression.df, "df": line.df, "total_df": total.df}
    undefined = () if line.df else tuple(f"{term}_standard_error" for term in terms)
    return [Truth(values, balls, counts, near_a_cut_off(line, number_format), undefined)]

"""The truth about updates: at each checkpoint, the exact fit of the data as it stands."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from refreg.rational.fitting import faster_fit
from refreg.tolerances.balls import Recipes
from refreg.tolerances.fit import graded_bounds, near_a_cut_off
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Truth

# A deletion magnifies earlier errors. A solver may let them grow this much before it refactors.
DOWNDATE_ALLOWANCE = 4
# The errors of updates add up as a random walk, and this many err like one factorization.
_UPDATES_PER_FACTORIZATION = 16


def checkpoints(
    x: Any, y: Any, weights: Any, steps: Sequence[Mapping[str, Any]]
) -> Iterator[tuple[Any, Any, Any, Decimal]]:
    """x, y and the weights at each "fit" step, and how much more error the updates are allowed."""
    x, y, weights = list(x), list(y), list(weights or [1.0] * len(y))
    updates, allowance = 0, 1
    for step in steps:
        match step["action"]:
            case "add_observation":
                x, y, weights = [*x, step["row"]], [*y, step["y"]], [*weights, step["weight"]]
            case "drop_observation":
                i, allowance = step["index"], DOWNDATE_ALLOWANCE
                x, y, weights = (values[:i] + values[i + 1 :] for values in (x, y, weights))
            case "add_variable":
                x = [[*row, value] for row, value in zip(x, step["column"])]
            case "drop_variable":
                x = [row[: step["index"]] + row[step["index"] + 1 :] for row in x]
            case "fit":
                growth = (1 + Decimal(updates) / _UPDATES_PER_FACTORIZATION).sqrt()
                yield x, y, weights, allowance * growth
                continue
        updates += 1


def update_truth(
    number_format: Format, x: Any, y: Any, weights: Any, intercept: bool, steps: Any
) -> list[Truth]:
    states = list(checkpoints(x, y, weights, steps))
    fits = [faster_fit(x, y, intercept, w, DIGITS) for x, y, w, _ in states]

    def balls(normwise: bool) -> Recipes:
        each = [
            graded_bounds(result, number_format, normwise, growth)
            for result, (*_, growth) in zip(fits, states)
        ]
        offered = [bounds for bounds in each if bounds]
        if len(offered) < len(each):
            return {}
        return {
            "coefficients": lambda: [bounds.coefficients for bounds in offered],
            "rss": lambda: [bounds.rho.squared() for bounds in offered],
        }

    values, counts = (
        {name: [getattr(result, name) for result in fits] for name in names}
        for names in (("coefficients", "rss"), ("rank", "df"))
    )
    return [
        Truth(values, balls, counts, any(near_a_cut_off(result, number_format) for result in fits))
    ]

"""The families of the operation `simple`."""

from fractions import Fraction
from itertools import product
from typing import Any

from refreg.suite.families.draw import Draw, Draws, power, problem, signed
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format


def _points(
    draw: Draw, n: int, slope: Any = 2, noise: Any = Fraction(1, 2)
) -> tuple[list[Any], list[Any]]:
    x = draw.vector(n)
    return x, draw.response([[value] for value in x], noise, [slope])


@family(
    "simple/basic",
    "results in the wrong slot, wrong degrees of freedom, a lost sign, centred sums through the "
    "origin",
)
def basic(form: Format, draws: Draws) -> Inputs:
    for n, (trend, slope), intercept in product(
        (3, 4, 25), {"rising": 2, "falling": -3}.items(), (True, False)
    ):
        name = f"{n}-{trend}-{'intercept' if intercept else 'origin'}"
        yield name, problem(*_points(draws(name), n, slope), intercept=intercept)
    yield "two-points", problem(*_points(draws("two"), 2))
    yield "weak", problem(*_points(draws("weak"), 30, Fraction(1, 100), 1))
    yield "long", problem(*_points(draws("long"), 1000))
    yield "constant-y-origin", problem([1, 2, 4, 7, 8], [7] * 5, intercept=False)


@family(
    "simple/offset",
    "the one-pass formula, which subtracts n times the squared mean from a sum of squares",
)
def offset(form: Format, draws: Draws) -> Inputs:
    for k, where in product(form.pick((3, 5, 7, 8, 9, 10, 12), (2, 3, 4)), ("x", "y", "both")):
        x, y = _points(draws(name := f"{where}-1e{k}"), 10, noise=Fraction(1, 5))
        shift_x, shift_y = 10**k * (where != "y"), 10**k * (where != "x")
        yield name, problem([v + shift_x for v in x], [v + shift_y for v in y])


@family(
    "simple/tight",
    "a residual sum of squares or a standard error found by subtraction, as from 1 - r squared",
)
def tight(form: Format, draws: Draws) -> Inputs:
    for k, intercept in product(form.pick((3, 5, 7, 9, 11), (2, 3, 4)), (True, False)):
        name = f"noise-1e-{k}-{'intercept' if intercept else 'origin'}"
        x, y = _points(draws(name), 12, noise=Fraction(1, 10**k))
        yield name, problem(x, y if intercept else [value - 2 for value in y], intercept=intercept)
    yield "exact-line", problem(list(range(6)), [3 - 2 * k for k in range(6)])
    yield "uncorrelated", problem([-2, -1, 0, 1, 2], [4, 1, 0, 1, 4])


@family("simple/weights", "means that ignore the weights, or a df that counts rows of weight zero")
def weighted(form: Format, draws: Draws) -> Inputs:
    for intercept in True, False:
        draw = draws(through := "intercept" if intercept else "origin")
        (x, y), w = _points(draw, 10), draw.weights(10)
        yield f"ordinary-{through}", problem(x, y, w, intercept)
        yield (
            f"zeros-{through}",
            problem(x, y, [v * (i % 3 > 0) for i, v in enumerate(w)], intercept),
        )
        yield (
            f"spread-{through}",
            problem(x, y, [v * power(form.pick(4, 1) * i) for i, v in enumerate(w)], intercept),
        )


@family("simple/range", "squares that overflow or underflow on the way to an ordinary slope")
def extreme_range(form: Format, draws: Draws) -> Inputs:
    x, y = _points(draws("one-problem"), 8)
    for size, sign in product(form.pick((300, 600), (40, 80)), (1, -1)):
        unit = power(sign * size)
        yield f"both-{signed(sign * size)}", problem([v * unit for v in x], [v * unit for v in y])
        yield f"x-{signed(sign * size)}", problem([v * unit for v in x], y)

"""The families of the operation `select`."""

from fractions import Fraction
from itertools import product
from typing import Any

from refreg.suite.families.draw import Draws, Rows, power, problem, scaled
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format


def _search(
    x: Rows, y: Any, forced: Any = (), excluded: Any = (), f_in: Any = 2, **model: Any
) -> dict[str, Any]:
    return problem(x, y, **model) | {
        "forced": list(forced),
        "excluded": list(excluded),
        "f_in": f_in,
    }


@family("select/order", "lost track of which column is which after the winner swaps places")
def order(form: Format, draws: Draws) -> Inputs:
    strengths = {
        "last-then-first": (9, 0, 3, 0, 27),
        "first-to-last": (81, 27, 9, 3, 1),
        "last-to-first": (1, 3, 9, 27, 81),
        "inside-out": (1, 9, 81, 27, 3),
        "only-one": (0, 0, 0, 9, 0),
    }
    for (name, slopes), intercept in product(strengths.items(), (True, False)):
        draw = draws(name := f"{name}-{'intercept' if intercept else 'origin'}")
        x = draw.matrix(20, 5)
        yield (
            name,
            _search(x, draw.response(x, Fraction(1, 2), slopes), f_in=4, intercept=intercept),
        )


@family(
    "select/options",
    "forced or excluded variables ignored, weights ignored, an F with the wrong degrees of freedom",
)
def options(form: Format, draws: Draws) -> Inputs:
    draw = draws("one-problem")
    x = draw.matrix(16, 6)
    y, weights = draw.response(x, 1, (0, 4, Fraction(1, 2), 0, 2, 1)), draw.weights(16)
    yield "forced-useless", _search(x, y, forced=[3])
    yield "forced-two-out-of-order", _search(x, y, forced=[5, 0])
    yield "best-excluded", _search(x, y, excluded=[1])
    yield "forced-and-excluded", _search(x, y, forced=[2], excluded=[0, 4])
    yield "weighted", _search(x, y, weights=weights)
    yield "zero-weights", _search(x, y, weights=[w * (i % 4 > 0) for i, w in enumerate(weights)])
    for f_in in 0, 8, 1000:
        yield f"f-in-{f_in}", _search(x, y, f_in=f_in)


@family(
    "select/redundant",
    "candidates ranked by their own correlation with y, or a dependent candidate that enters on "
    "rounding noise",
)
def redundant(form: Format, draws: Draws) -> Inputs:
    draw = draws("all")
    base = draw.short_matrix(14, 4)
    y = draw.response(base, Fraction(1, 5), (6, 3, 1, 0))
    yield "sum-of-two", _search([[a, b, c, a + b] for a, b, c, _ in base], y, f_in=0)
    yield (
        "sum-of-forced",
        _search([[a, b, 3 * a - b, c] for a, b, c, _ in base], y, forced=[0, 1], f_in=0),
    )
    yield "constant", _search([[Fraction(1, 10), a, b] for a, b, _, _ in base], y, f_in=0)
    yield "zeros", _search([[a, 0, b] for a, b, _, _ in base], y, f_in=0)
    for e in form.pick((2, 10, 24), (2, 5)):
        yield (
            f"near-copy-down{e}",
            _search([[a, a + d * power(-e), b, c] for a, b, c, d in base], y),
        )
    for e in form.pick((20, 50), (20,)):
        yield f"units-2p{e}", _search(scaled(base, [-e, 0, e, 0]), y)
    yield "offset", _search([[a + form.pick(10**8, 10**2), b, c] for a, b, c, _ in base], y)


@family("select/ties", "a crash, or both variables entering, when two are equally good")
def ties(form: Format, draws: Draws) -> Inputs:
    draw = draws("all")
    base = draw.short_matrix(12, 2)
    y = draw.response(base, Fraction(1, 5), (5, 1))
    yield "copy", _search([[a, b, a] for a, b in base], y, f_in=0)
    yield "negated-copy", _search([[b, -3 * a, a] for a, b in base], y, f_in=0)
    cube = [list(signs) for signs in product((-1, 1), repeat=3)]
    yield (
        "two-equal-effects",
        _search(cube, [4 * a + 4 * b + c + Fraction(a * b * c, 4) for a, b, c in cube]),
    )
    yield (
        "three-equal-effects",
        _search(cube, [3 * (a + b + c) + Fraction(a * b, 4) for a, b, c in cube]),
    )
    # One effect of 2 against an interaction of 1, on 6 degrees of freedom, has F = 24 exactly.
    yield "f-equals-f-in", _search(cube, [2 * a + b * c for a, b, c in cube], f_in=24)


@family(
    "select/endings",
    "rounding noise selected after a perfect fit, or a division by zero degrees of freedom",
)
def endings(form: Format, draws: Draws) -> Inputs:
    draw = draws("all")
    x = draw.short_matrix(12, 6)
    yield "perfect-after-one", _search(x, [3 * row[4] for row in x], f_in=0)
    yield "perfect-after-two", _search(x, [1 + 5 * row[5] - row[0] for row in x], f_in=0)
    yield "constant-response", _search(x, [Fraction(1, 10)] * 12, f_in=0)
    for n in 2, 3, 5:
        yield f"only-{n}-rows", _search(draw.matrix(n, 6), draw.vector(n), f_in=0)
    nearly = draw.response(x, form.pick(Fraction(1, 10**9), Fraction(1, 10**3)), (0, 2, 0, 0, 7, 0))
    yield "nearly-perfect", _search(x, nearly, f_in=10)

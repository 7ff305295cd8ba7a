"""The families of the operation `inference`."""

from fractions import Fraction
from itertools import product
from typing import Any

from refreg.suite.families.draw import Draws, Rows, indicators, power, powers, problem
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format


def _ask(
    x: Rows,
    y: Any,
    new_x: Rows,
    level: Any = Fraction(95, 100),
    functions: Any = (),
    constraints: Any = (),
    **model: Any,
) -> dict[str, Any]:
    return problem(x, y, **model) | {
        "level": level,
        "new_x": new_x,
        "functions": functions,
        "constraints": constraints,
    }


@family(
    "inference/intervals",
    "normal quantiles in place of t, one-sided tails, a prediction interval without the new error",
)
def intervals(form: Format, draws: Draws) -> Inputs:
    for df, percent, intercept in [
        *product((1, 2, 5, 24), (50, 95, 99), [True]),
        (6, 90, False),
        (15, 95, False),
    ]:
        draw = draws(name := f"df{df}-level{percent}-{'intercept' if intercept else 'origin'}")
        x = draw.matrix(df + 2 + intercept, 2)
        far = [30 * value for value in draw.vector(2)]
        yield (
            name,
            _ask(
                x,
                draw.response(x, 1),
                [draw.vector(2), far],
                Fraction(percent, 100),
                intercept=intercept,
            ),
        )


@family("inference/tails", "a small p-value found as 1 minus the distribution function")
def tails(form: Format, draws: Draws) -> Inputs:
    for n, k in product((6, 14), form.pick((1, 3, 6, 9), (1, 2))):
        draw = draws(name := f"{n}-rows-noise-1e-{k}")
        x = draw.matrix(n, 2)
        yield name, _ask(x, draw.response(x, Fraction(1, 10**k)), [draw.vector(2)])


@family(
    "inference/influence",
    "internal and external studentizing mixed up, weights left out, 0/0 at a leverage of 1",
)
def influence(form: Format, draws: Draws) -> Inputs:
    for kind in "plain", "weighted", "zero-weights":
        draw = draws(kind)
        x, new_x = draw.matrix(12, 2), draw.matrix(1, 2)
        y, weights = draw.response(x, Fraction(1, 2)), None if kind == "plain" else draw.weights(12)
        if kind == "zero-weights":
            weights = [w * (i % 5 != 1) for i, w in enumerate(draw.weights(12))]
        yield f"outlier-{kind}", _ask(x, [y[0] + 40, *y[1:]], new_x, weights=weights)
        remote = [*x[:-1], [form.pick(1000, 10) * value for value in x[-1]]]
        yield f"remote-row-{kind}", _ask(remote, y, new_x, weights=weights)
        flagged = [[*row, int(i == 3)] for i, row in enumerate(x)]
        yield f"leverage-one-{kind}", _ask(flagged, y, [[*new_x[0], 0]], weights=weights)


@family(
    "inference/condition", "a leverage or an interval taken from the inverse of the cross-products"
)
def condition(form: Format, draws: Draws) -> Inputs:
    # Thirds make the cross-products inexact, and with no trend the errors of β do not mask theirs.
    for m, k in form.pick([(1, 4), (1, 6), (1, 8), (1, 10)], [(1, 2), (5, 2), (1, 3), (2, 3)]):
        draw, offset = draws(name := f"offset-{m}e{k}"), m * 10**k
        x = [[offset + Fraction(i, 3)] for i in range(10)]
        yield name, _ask(x, draw.vector(10), [[offset + 1], [offset + 5]])
    for degree in form.pick((4, 7), (2, 3)):
        x = powers([2 + Fraction(k, 8) for k in range(17)], degree)
        yield (
            f"polynomial{degree}",
            _ask(x, draws(f"polynomial{degree}").vector(17), powers([Fraction(49, 16)], degree)),
        )


@family(
    "inference/rank",
    "an estimate given for a function that is not estimable, a constraint that is not met, a df "
    "from the columns",
)
def rank(form: Format, draws: Draws) -> Inputs:
    for count, weighted in product((2, 4), (False, True)):
        draw, x = (
            draws(f"{count}-{weighted}"),
            indicators([k % count for k in range(3 * count + 1)]),
        )
        y, weights, pad = (
            draw.response(x),
            draw.weights(len(x)) if weighted else None,
            [0] * (count - 2),
        )
        functions = [[1, 1, 0, *pad], [0, 1, -1, *pad], [0, 1, 0, *pad], [1, 0, 0, *pad]]
        for rule, constraint in {"sum": [0] + [1] * count, "baseline": [0, 1, 0, *pad]}.items():
            name = f"groups{count}-{rule}{'-weighted' * weighted}"
            yield (
                name,
                _ask(x, y, x[:2], functions=functions, constraints=[constraint], weights=weights),
            )
    x = [a + b for a, b in zip(*map(indicators, zip(*list(product(range(3), range(2))) * 2)))]
    functions = [[0, 1, 0, -1, 0, 0], [0, 0, 0, 0, 1, -1], [1, 1, 0, 0, 0, 0], [1, 0, 1, 0, 0, 1]]
    constraints = [[0, 1, 1, 1, 0, 0], [0, 0, 0, 0, 1, 1]]
    yield (
        "two-way-layout",
        _ask(x, draws("two-way").response(x), x[:1], functions=functions, constraints=constraints),
    )


@family(
    "inference/awkward",
    "noise for a perfect fit, light rows lost behind a heavy one, 1 - h by subtraction, or "
    "estimability judged at the size of a timestamp",
)
def awkward(form: Format, draws: Draws) -> Inputs:
    x: Rows = [[10], [16], [17], [3], [29]]
    yield "perfect-fit", _ask(x, [2 * value + 1 for (value,) in x], [[5]])
    heavy_rows = {f"heavy-row{place}": (place, form.pick(70, 25)) for place in (0, 4, 8)}
    if form.name == "binary32":
        heavy_rows |= {f"heavy-row0-2p{e}": (0, e) for e in (37, 49)}
    for name, (place, exponent) in heavy_rows.items():
        draw = draws(name)
        x = draw.matrix(9, 2)
        x[place][0] = 0  # then the first reflector does not take the heavy row out of the way
        weights = [power(exponent) if i == place else 1 for i in range(9)]
        y = draw.response(x, 1)
        yield name, _ask(x, y, draw.matrix(2, 2), weights=weights, intercept=False)
    if form.name == "binary64":  # in binary32 no leverage is near enough to 1 and yet bounded
        yield "far-row", _ask([[1], [2], [3], [4], [10**6]], [1, 3, 2, 5, 4], [[2]])
    start = form.pick(1_700_000_000, 2000)
    spans = (0, 4), (10, 8), (30, 6), (50, 1), (60, 9), (70, 2)
    x = [[start + at, start + at + length, length] for at, length in spans]
    functions = [[start, start + 4, 4], [start, start + 4, form.pick(64, 5)]]
    yield (
        "start-end-duration",
        _ask(x, [3, 15, 6, 5, 11, 8], x[:1], functions=functions, intercept=False),
    )

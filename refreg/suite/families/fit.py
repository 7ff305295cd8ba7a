"""The families of the operation `fit`."""

from fractions import Fraction
from itertools import product
from operator import mul
from typing import Any

from refreg.suite.families.draw import (
    Draws,
    Rows,
    indicators,
    kahan,
    lauchli,
    power,
    powers,
    problem,
    scaled,
    signed,
    spectrum,
)
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format

_THROUGH = {True: "intercept", False: "origin"}


@family(
    "fit/basic", "wrong wiring, wrong degrees of freedom, a centred R-squared without an intercept"
)
def basic(form: Format, draws: Draws) -> Inputs:
    for p, spare, intercept in product(
        form.pick((1, 2, 3, 5, 8), (1, 2, 5)), (0, 1, 2, 12), _THROUGH
    ):
        n = p + intercept + spare
        draw = draws(name := f"{n}x{p}-{_THROUGH[intercept]}")
        x = draw.matrix(n, p)
        yield name, problem(x, draw.response(x), intercept=intercept)
    for mean, p in (10, 1), (1000, 1), (20, 2), (10, 3):
        draw = draws(name := f"origin-mean{mean}-{p}")
        x = [[mean + value for value in row] for row in draw.matrix(12, p)]
        yield name, problem(x, [3 * mean + value for value in draw.vector(12)], intercept=False)
    yield "mean-only", problem([[]] * 7, draws("mean-only").vector(7))
    for n, p in form.pick([(400, 3), (2000, 2), (60, 20)], [(400, 3)]):
        draw = draws(name := f"large-{n}x{p}")
        x = draw.matrix(n, p)
        yield name, problem(x, draw.response(x))


@family("fit/condition", "the normal equations or Gram-Schmidt, which square the condition number")
def condition(form: Format, draws: Draws) -> Inputs:
    shapes, sizes = ("graded", "one-small", "one-large"), ("zero", "small", "large")
    for k, shape, size in product(form.pick((7, 14, 20, 27, 33, 38), (4, 7, 10)), shapes, sizes):
        draw = draws(name := f"cond2p{k}-{shape}-{size}-residual")
        n, p = (14, 6) if shape == "graded" else (10, 4)
        x, outside = draw.with_singular_values(n, spectrum(shape, p, k))
        # Large is as large as still leaves a digit: the error grows as residual times condition².
        large = min(0, form.bits - 2 * k - 13)
        residual = {
            "zero": Fraction(0),
            "small": power((large - form.bits) // 2),
            "large": power(large),
        }[size]
        slopes = draw.slopes(p)
        y = [sum(map(mul, row, slopes)) + residual * e for row, e in zip(x, outside)]
        yield name, problem(x, y, intercept=False)
    if form.name == "binary32":
        # With more columns, the tolerances at this condition number would leave few digits to lose.
        draw = draws(name := "cond2p14-two-columns-zero-residual")
        x, _ = draw.with_singular_values(10, spectrum("graded", 2, 14))
        slopes = draw.slopes(2)
        yield name, problem(x, [sum(map(mul, row, slopes)) for row in x], intercept=False)


@family("fit/offset", "sums that are not centred, or a rank cut-off that is too eager")
def offset(form: Format, draws: Draws) -> Inputs:
    for k in form.pick((2, 4, 6, 7, 8, 9, 10, 11, 12), (1, 2, 3)):
        draw, steps = draws(f"1e{k}"), [[i] for i in range(5)]
        yield (
            f"five-points-1e{k}",
            problem([[10**k + i] for (i,) in steps], draw.response(steps, Fraction(1, 50))),
        )
        x: Rows = [[i, draw.number()] for i in range(16)]
        yield (
            f"two-variables-1e{k}",
            problem([[10**k + i, other] for i, other in x], draw.response(x)),
        )
        yield f"response-1e{k}", problem(x, [10**k + value for value in draw.response(x)])
    ticks = [[i] for i in range(20)]
    clocks = {
        "timestamps": (1_700_000_000, 1),
        "hourly-timestamps": (1_700_000_000, 3600),
        "milliseconds": (1_700_000_000_000, 250),
    }
    slow_clocks = {
        "daily-timestamps": (1_700_000_000, 86_400),
        "half-daily-timestamps": (1_700_000_000, 43_200),
    }
    for name, (start, step) in form.pick(clocks, slow_clocks).items():
        yield name, problem([[start + step * i] for (i,) in ticks], draws(name).response(ticks))
    for degree in form.pick((1, 2, 3, 4), (1,)):
        draw, years = draws(name := f"years-degree{degree}"), range(1990, 2021)
        trend = draw.response(powers([Fraction(t - 2005, 5) for t in years], degree))
        yield name, problem(powers(years, degree), trend)


@family("fit/polynomial", "high terms that are dropped as if they were dependent")
def polynomial(form: Format, draws: Draws) -> Inputs:
    grids: dict[str, tuple[list[Any], tuple[int, ...]]] = {
        "unit": ([Fraction(k, 24) for k in range(25)], form.pick((3, 5, 7, 9, 11, 13), (2, 3, 4))),
        "integers": (list(range(21)), form.pick((3, 5, 7, 9, 11), (2, 3, 4))),
        "negative": (
            [Fraction(-9) + Fraction(k, 5) for k in range(30)],
            form.pick((4, 6, 8, 10), (2, 3)),
        ),
        "near400": ([400 + Fraction(k, 64) for k in range(33)], form.pick((1, 2, 3), (1,))),
    }
    for grid, (points, degrees) in grids.items():
        # The curve is drawn on [-1, 1], so that every term up to the last one matters.
        centred = [2 * Fraction(t - points[0]) / (points[-1] - points[0]) - 1 for t in points]
        for degree, (kind, noise) in product(
            degrees, {"clean": 0, "noisy": Fraction(1, 10**4)}.items()
        ):
            draw = draws(name := f"{grid}-degree{degree}-{kind}")
            yield (
                name,
                problem(powers(points, degree), draw.response(powers(centred, degree), noise)),
            )


@family("fit/scale", "a rank, a coefficient or a t value that depends on the units of a column")
def scale(form: Format, draws: Draws) -> Inputs:
    draw = draws("one-problem")
    x = draw.matrix(12, 3)
    y, (near, far) = draw.response(x, 1), form.pick((25, 50), (12, 25))
    yield "unscaled", problem(x, y)
    for j, e, intercept in product(
        form.pick((0, 1, 2), (0, 2)), (-far, -near, near, far), _THROUGH
    ):
        exponents = [e * (k == j) for k in range(3)]
        yield (
            f"column{j}-{signed(e)}-{_THROUGH[intercept]}",
            problem(scaled(x, exponents), y, intercept=intercept),
        )
    for e in -far, far:
        yield f"graded-{signed(e)}", problem(scaled(x, [e, 0, -e]), y)
        yield f"all-columns-{signed(e)}", problem(scaled(x, e), y)
        yield f"response-{signed(e)}", problem(x, [value * power(e) for value in y])


@family(
    "fit/range", "squares or products that overflow or underflow on the way to an ordinary answer"
)
def extreme_range(form: Format, draws: Draws) -> Inputs:
    draw = draws("one-problem")
    x = [[1000 * value for value in row] for row in draw.matrix(10, 3)]
    y, weights = draw.response(x, 1000), draw.weights(10)
    for size, sign in product(form.pick((500, 600, 900), (60, 90)), (1, -1)):
        e = sign * size
        big_y = [value * power(e) for value in y]
        yield f"everything-{signed(e)}", problem(scaled(x, e), big_y, intercept=False)
        yield f"with-intercept-{signed(e)}", problem(scaled(x, e), big_y)
        yield f"design-{signed(e)}", problem(scaled(x, e), y, intercept=False)
        yield f"response-{signed(e)}", problem(x, big_y)
        yield f"opposite-columns-{signed(e)}", problem(scaled(x, [e, 0, -e]), y, intercept=False)
        heavy = [w * power(e) for w in weights]
        yield (
            f"weights-{signed(e)}",
            problem(scaled(x, e // 2), [v * power(e // 2) for v in y], heavy, False),
        )


@family(
    "fit/structure",
    "sign(0) = 0 in a reflector, or 0/0 where a pivot, a residual or a variance is zero",
)
def structure(form: Format, draws: Draws) -> Inputs:
    draw = draws("all")
    for count, each in (2, 4), (3, 3), (5, 2):
        groups = [k % count for k in range(count * each)]
        for order, labels in ("cycled", groups), ("reversed", sorted(groups, reverse=True)):
            means = draw.response(indicators(labels))
            yield f"groups{count}-{order}-baseline", problem(indicators(labels, 1), means)
            yield (
                f"groups{count}-{order}-means",
                problem(indicators(labels), means, intercept=False),
            )
    factorial = [list(signs) for signs in product((-1, 1), repeat=3)]
    yield "factorial", problem(factorial, draw.response(factorial))
    for p in 1, 2, 4:
        x = draw.matrix(8, p)
        x[0] = [0] * p
        yield f"zero-first-row-{p}", problem(x, draw.response(x), intercept=False)
        hollow = [
            [0 if i == j else value for j, value in enumerate(row)]
            for i, row in enumerate(draw.matrix(8, p))
        ]
        yield f"zero-diagonal-{p}", problem(hollow, draw.response(hollow), intercept=False)
        upper = [[value * (j >= i) for j, value in enumerate(draw.slopes(p))] for i in range(p + 2)]
        yield f"already-triangular-{p}", problem(upper, draw.response(upper), intercept=False)
    for i in 0, 4, 8:
        x = [[*row, int(k == i)] for k, row in enumerate(draw.matrix(9, 2))]
        yield f"leverage-one-row{i}", problem(x, draw.response(x))
    for n, e in product((3, 6), form.pick((20, 27, 35), (8, 13))):
        x, slopes = lauchli(n, power(-e)), draws(f"lauchli{n}-{e}").slopes(n)
        yield (
            f"lauchli{n}-down{e}",
            problem(x, [sum(map(mul, row, slopes)) for row in x], intercept=False),
        )
    for n in form.pick((8, 16, 24), (6, 10)):
        x = [*kahan(n), [0] * n]
        yield (
            f"kahan{n}",
            problem(x, [sum(row) + power(-form.bits // 2) for row in x], intercept=False),
        )
    for p in 1, 3:
        x = draw.short_matrix(9, p)
        yield f"exact-fit-{p}", problem(x, draw.response(x, 0, range(1, p + 1)))
        yield f"constant-response-{p}", problem(x, [Fraction(1, 10)] * 9)
    symmetric = [[k, k * k] for k in range(-3, 4)]
    yield "zero-slope", problem(symmetric, [5, 1, 2, 0, 2, 1, 5])
    for p in 1, 3:
        # Through the origin a constant y is an ordinary response, with a residual and an R².
        x = [[12 + value for value in row] for row in draws(f"constant{p}").matrix(9, p)]
        yield f"constant-response-{p}-origin", problem(x, [7] * 9, intercept=False)
        # The residual is 0 to the bit, so a division by df = 0 or by 1 in its place gives no noise.
        x = [[0] * p, *indicators(range(p))]
        yield f"no-df-exact-{p}", problem(x, [3 + 4 * k for k in range(p + 1)])


@family(
    "fit/weights",
    "a df that counts rows of weight zero, residuals divided by the root of a weight, misapplied "
    "weights",
)
def weighted(form: Format, draws: Draws) -> Inputs:
    tiny = form.pick(Fraction(1, 10**40), Fraction(1, 10**30))
    for intercept, through in _THROUGH.items():
        draw = draws(through)
        x = draw.matrix(12, 3)
        y, w = draw.response(x, 1), draw.weights(12)
        cases = {
            "ordinary": w,
            "all-equal": [Fraction(7, 10)] * 12,
            "zero-first": [0, *w[1:]],
            "zero-last": [*w[:-1], 0],
            "zero-alternate": [value * (i % 2) for i, value in enumerate(w)],
            "zero-leaving-no-df": [value * (i >= 9 - intercept) for i, value in enumerate(w)],
            "tiny-first": [tiny, *w[1:]],
            "tiny-last": [*w[:-1], tiny],
        }
        for spread in form.pick((12, 30, 48), (6, 12)):
            rising = [value * power(spread * i // 11) for i, value in enumerate(w)]
            cases |= {f"rising-2p{spread}": rising, f"falling-2p{spread}": rising[::-1]}
            cases[f"one-heavy-2p{spread}"] = [
                value * power(spread * (i == 7)) for i, value in enumerate(w)
            ]
        for name, weights in cases.items():
            yield f"{name}-{through}", problem(x, y, weights, intercept)
        wild = [[value * 10**6 for value in x[0]], *x[1:]]
        yield (
            f"zero-on-an-outlier-{through}",
            problem(wild, [-(10**9), *y[1:]], [0, *w[1:]], intercept),
        )
        counts = [1 + i % 3 for i in range(12)]
        repeated = [i for i, count in enumerate(counts) for _ in range(count)]
        yield f"whole-{through}", problem(x, y, counts, intercept)
        yield (
            f"whole-as-repeated-rows-{through}",
            problem([x[i] for i in repeated], [y[i] for i in repeated], None, intercept),
        )
    # Only the light rows tell the first two columns apart. On unit columns σ₃ is about 110u, which
    # is under the usual cut-off of rows·ε·σ₁ = 280u. Much heavier, and no tolerance would hold.
    draw, size = draws("two-heavy-rows"), power(form.bits - 1)
    heavy, light = [[1, 1, 0], [0, 0, 1]], draw.short_matrix(98, 3)
    y = draw.response(heavy + light, 1)
    yield "two-heavy-rows", problem(heavy + light, y, [size**2] * 2 + [1] * 98, False)
    y = [y[0] * size, y[1] * size, *y[2:]]
    yield "two-heavy-rows-unweighted", problem(scaled(heavy, form.bits - 1) + light, y, None, False)


@family(
    "fit/rank",
    "rounding noise inverted as if it were a singular value, infinities, a solution that is not "
    "the shortest",
)
def rank(form: Format, draws: Draws) -> Inputs:
    for count in 2, 3, 6:
        draw, x = (
            draws(name := f"dummy-trap{count}"),
            indicators([k % count for k in range(3 * count + 1)]),
        )
        yield name, problem(x, draw.response(x))
        yield f"{name}-weighted", problem(x, draw.response(x), draw.weights(len(x)))
    cells = list(product(range(3), range(2))) * 2
    x = [a + b for a, b in zip(*(indicators(labels) for labels in zip(*cells)))]
    yield "two-way-layout", problem(x, draws("two-way").response(x))
    for intercept, through in _THROUGH.items():
        draw = draws(through)
        base = draw.short_matrix(11, 3)
        y = draw.response(base)
        extras = {
            "sum": [a + 3 * b for a, b, _ in base],
            "copy": [b for _, b, _ in base],
            "zeros": [0] * 11,
        }
        for (kind, column), (where, j) in product(
            extras.items(), {"first": 0, "midway": 2, "last": 3}.items()
        ):
            x = [[*row[:j], value, *row[j:]] for row, value in zip(base, column)]
            yield f"{kind}-{where}-{through}", problem(x, y, intercept=intercept)
        yield (
            f"two-dependencies-{through}",
            problem([[a, b, a - b, c, 5 * c] for a, b, c in base], y, intercept=intercept),
        )
        for e in form.pick((10, 30), (4, 8)):
            yield (
                f"copy-in-other-units-2p{e}-{through}",
                problem([[a, b, a * power(e)] for a, b, _ in base], y, intercept=intercept),
            )
        for e in form.pick((10, 18), (4,)):
            x = [[a, b, a + b, c * power(-e)] for a, b, c in base]
            yield f"beside-a-tiny-column-down{e}-{through}", problem(x, y, intercept=intercept)
        for n, p in (1, 3), (3, 5), (5, 9):
            yield (
                f"wide-{n}x{p}-{through}",
                problem(draw.matrix(n, p), draw.vector(n), intercept=intercept),
            )
    for n in 7, 40:
        draw = draws(name := f"constant-tenth-{n}")
        x = [[Fraction(1, 10), value] for value in draw.vector(n)]
        yield name, problem(x, draw.response(x))
    # The normal equations of a wide system, AAᵀz = y, square the condition number too.
    for k, (n, p) in product(form.pick((12, 20), (10,)), ((2, 3), (4, 9))):
        draw = draws(name := f"wide-{n}x{p}-cond2p{k}")
        tall = draw.with_singular_values(p, spectrum("graded", n, k))[0]
        x = [list(row) for row in zip(*tall)]
        yield name, problem(x, draw.vector(n), intercept=False)
    diagonal = [[value * (i == j) for j in range(4)] for i, value in enumerate((2, 0, -5, 3))]
    yield "diagonal-with-a-zero", problem(diagonal, [3, 1, 4, 1], intercept=False)
    draw = draws("repeated-rows")
    yield "repeated-rows", problem(draw.matrix(3, 4) * 3, draw.vector(9))
    # The null vector is 0 along the tiny column, and so is the shortest solution. Noise of u in
    # each is 2³⁶u once unscaled, and their product moves the other coefficients by 2⁷²u².
    # In binary32 a column tiny enough for that is itself too near the noise.
    if form.name == "binary64":
        for intercept, through in _THROUGH.items():
            base = draws(name := f"unused-tiny-column-down36-{through}").short_matrix(11, 3)
            x = [[a, c * power(-36), b, a + b] for a, b, c in base]
            yield name, problem(x, [3 * a - b for a, b, _ in base], intercept=intercept)

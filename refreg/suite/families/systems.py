"""The families of the operations `lstsq` and `pinv`, which share their matrices."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import product
from operator import mul
from typing import Any

from refreg.suite.families.draw import (
    Draw,
    Draws,
    Rows,
    indicators,
    power,
    scaled,
    signed,
    spectrum,
)
from refreg.suite.families.registry import Inputs, Recipe, family
from refreg.tolerances.formats import Format

Matrices = Iterator[tuple[str, Rows, Any]]  # each with its rcond


def _transposed(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows)]


def _times(left: Rows, right: Rows) -> Rows:
    return [[sum(map(mul, row, column)) for column in zip(*right)] for row in left]


def _whole(draw: Draw, m: int, n: int) -> Rows:
    return [[draw.integer(-9, 9) for _ in range(n)] for _ in range(m)]


def _basic(form: Format, draws: Draws) -> Matrices:
    for m, n in (1, 1), (4, 1), (2, 2), (3, 2), (4, 4), (7, 3), (9, 6):
        yield f"{m}x{n}", draws(f"{m}x{n}").matrix(m, n), None
    for m, n in (3, 3), (5, 2):
        yield f"whole-{m}x{n}", _whole(draws(f"whole-{m}x{n}"), m, n), None


def _condition(form: Format, draws: Draws) -> Matrices:
    """The cut-off is explicit, and low, so that none of these may lose its rank."""
    for k, shape, m in product(form.pick((20, 30), (7,)), ("graded", "one-small"), (4, 6)):
        # The long residuals of a tall matrix square its condition number.
        if m == 4 or k <= 20:
            draw = draws(name := f"cond2p{k}-{shape}-{m}x4")
            yield name, draw.with_singular_values(m, spectrum(shape, 4, k))[0], power(-k - 6)


def _rank(form: Format, draws: Draws) -> Matrices:
    for m, n in (1, 3), (2, 3), (3, 6):
        yield f"wide-{m}x{n}", draws(f"wide-{m}x{n}").matrix(m, n), None
    yield "zeros", [[0] * 2] * 3, None
    yield "zero-column", [[a, 0, b] for a, b in _whole(draws("zero-column"), 5, 2)], None
    yield "zero-row", [[0] * 4, *_whole(draws("zero-row"), 2, 4)], None
    # Where rounding leaves noise in place of a zero, a library's default cut-off may not cover it.
    for rcond in None, power(form.pick(-30, -12)):
        ending = "" if rcond is None else "-rcond"
        yield f"ones{ending}", [[1] * 3] * 4, rcond
        yield f"dummy-trap{ending}", [[1, *row] for row in indicators([2, 1, 0, 2, 1, 0])], rcond
        for m, rank, n in (6, 2, 4), (4, 3, 4), (3, 2, 5):
            draw = draws(name := f"rank{rank}-{m}x{n}")
            yield name + ending, _times(_whole(draw, m, rank), _whole(draw, rank, n)), rcond


def _cut_off(form: Format, draws: Draws) -> Matrices:
    """One matrix comes in three sizes, since rcond is a share of the largest singular value."""
    gap = form.pick(14, 10)
    sigma = [Fraction(1), Fraction(3, 4), power(-gap), power(-2 * gap)]
    for m, n, size in (5, 4, 0), (4, 5, 0), (4, 4, 0), (4, 4, 24), (4, 4, -24):
        a = draws(f"{m}x{n}").with_singular_values(max(m, n), sigma)[0]
        a = scaled(a if m >= n else _transposed(a), size)
        for rank in form.pick((2, 3), (2,)) if size == 0 else (2,):
            yield f"keep{rank}-{m}x{n}-{signed(size)}", a, power(gap // 2 - gap * (rank - 1))
    diagonal: Rows = [[3, 0, 0], [0, power(-2 * gap), 0], [0, 0, -2]]
    yield "diagonal", diagonal, power(-gap)


def _range(form: Format, draws: Draws) -> Matrices:
    base = draws("base").matrix(5, 3)
    for size, sign in product(form.pick((520, 900), (66, 95)), (1, -1)):
        yield f"all-{signed(sign * size)}", scaled(base, sign * size), None


def _as_pinv(matrices: Callable[[Format, Draws], Matrices]) -> Recipe:
    return lambda form, draws: (
        (name, {"a": a, "rcond": rcond}) for name, a, rcond in matrices(form, draws)
    )


def _as_lstsq(matrices: Callable[[Format, Draws], Matrices]) -> Recipe:
    def recipe(form: Format, draws: Draws) -> Inputs:
        for k, (name, a, rcond) in enumerate(matrices(form, draws)):
            draw, largest = draws(f"{name}/b"), max(abs(x) for row in a for x in row) or 1
            in_range = _times(a, _whole(draw, len(a[0]), 1))
            others = [[largest * x for x in row] for row in _whole(draw, len(a), 2)]
            # One, two or three right-hand sides. The second is in the range of A.
            b = [[one, two, three][: 1 + k % 3] for (two,), (one, three) in zip(in_range, others)]
            yield name, {"a": a, "b": b, "rcond": rcond}

    return recipe


for _name, _matrices, _catches in [
    ("basic", _basic, "a transposed answer, or right-hand sides that are mixed up"),
    ("condition", _condition, "the normal equations, or a default cut-off in place of rcond"),
    ("rank", _rank, "rounding noise that is inverted, or a solution that is not the shortest"),
    ("cut-off", _cut_off, "an rcond that is ignored, absolute, or held against the squares"),
    ("range", _range, "squares that overflow or underflow, or an absolute threshold"),
]:
    family(f"lstsq/{_name}", _catches)(_as_lstsq(_matrices))
    family(f"pinv/{_name}", _catches)(_as_pinv(_matrices))


@family("lstsq/sides", "one scale or threshold for right-hand sides of very different size")
def sides(form: Format, draws: Draws) -> Inputs:
    for (m, n), spread in product([(6, 3), (3, 3)], form.pick((60, 400), (30, 50))):
        draw = draws(name := f"{m}x{n}-spread2p{spread}")
        b = scaled(draw.matrix(m, 3), [-spread, spread, 0])
        yield name, {"a": draw.matrix(m, n), "b": b, "rcond": None}
    draw = draws("more")
    with_zeros = [[x, 0, y] for x, y in draw.matrix(5, 2)]
    yield "zero-side", {"a": draw.matrix(5, 2), "b": with_zeros, "rcond": None}
    yield "more-sides-than-rows", {"a": draw.matrix(3, 2), "b": draw.matrix(3, 7), "rcond": None}

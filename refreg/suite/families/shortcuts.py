"""The families that tempt a solver into a shortcut: input that is tiny, or that looks special."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from operator import mul
from typing import Any

from refreg.suite.families.draw import Draw, Draws, Rows, power, problem, scaled, signed
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format

Matrices = Iterator[tuple[str, Rows]]

_MAGNITUDE = "an absolute threshold, which is wrong for a matrix that is tiny or huge as a whole"
_SPECIAL = (
    "a shortcut for a diagonal, triangular or symmetric matrix that is wrong, or is taken for one "
    "that is only nearly so"
)


def _magnitudes(form: Format, draws: Draws) -> Iterator[tuple[str, Rows, int]]:
    """Far from 1, but not so far that a square overflows or underflows."""
    shapes = (2, 1), (3, 3), (8, 4)
    for size, sign, (m, n) in product(form.pick((30, 60, 100), (30,)), (1, -1), shapes):
        name = f"{m}x{n}-{signed(sign * size)}"
        yield name, draws(name).matrix(m, n), sign * size


@family("fit/magnitude", _MAGNITUDE)
def fit_magnitude(form: Format, draws: Draws) -> Inputs:
    for name, x, exponent in _magnitudes(form, draws):
        y = [value * power(exponent) for value in draws(f"{name}/y").response(x)]
        yield name, problem(scaled(x, exponent), y, intercept=False)


@family("qr/magnitude", _MAGNITUDE)
def qr_magnitude(form: Format, draws: Draws) -> Inputs:
    for name, a, exponent in _magnitudes(form, draws):
        yield name, {"a": scaled(a, exponent), "pivoting": False}


@family("svd/magnitude", _MAGNITUDE)
def svd_magnitude(form: Format, draws: Draws) -> Inputs:
    for name, a, exponent in _magnitudes(form, draws):
        yield name, {"a": scaled(a, exponent)}


def _structures(draw: Draw, m: int, n: int) -> Matrices:
    """Each is well conditioned, and its diagonal has both signs and is in no order."""
    entries = draw.matrix(max(m, n), max(m, n))
    for j, value in enumerate([11, -23, 17, -13, 29][:n]):
        entries[j][j] = Fraction(10 * value + 1, 10)

    def where(is_kept: Any) -> Rows:
        return [[entries[i][j] * is_kept(i, j) for j in range(n)] for i in range(m)]

    yield "diagonal", where(lambda i, j: i == j)
    yield "upper", where(lambda i, j: i <= j)
    yield "lower", where(lambda i, j: i >= j)
    if n > 2:
        yield "bidiagonal", where(lambda i, j: j - i in (0, 1))
    if m == n:
        yield "symmetric", [[entries[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]


def _special(form: Format, draws: Draws) -> Matrices:
    """Exactly special; off by what a loose test lets through; off by what cos(π/2) leaves."""
    sizes = {"nearly": form.pick(-31, -10), "dusty": -form.bits - 4}
    for m, n in (2, 2), (5, 5), (6, 3):
        for kind, a in _structures(draws(f"{m}x{n}"), m, n):
            yield f"{kind}-{m}x{n}", a
            for how, exponent in sizes.items():
                noise = scaled(draws(name := f"{how}-{kind}-{m}x{n}").matrix(m, n), exponent)
                if kind != "symmetric":
                    yield name, [[x or e for x, e in zip(*rows)] for rows in zip(a, noise)]
                elif how == "nearly":
                    share = form.pick(2**11, 1)  # a relative test is looser than an absolute one
                    pairs = (zip(*rows) for rows in zip(a, noise))
                    yield name, [[x * (1 + share * e) for x, e in row] for row in pairs]


@family("fit/special", _SPECIAL)
def fit_special(form: Format, draws: Draws) -> Inputs:
    for name, x in _special(form, draws):
        yield name, problem(x, draws(f"{name}/y").response(x), intercept=False)


def _special_or_singular(form: Format, draws: Draws) -> Matrices:
    yield from _special(form, draws)
    yield (
        "diagonal-with-a-zero",
        [[value * (i == j) for j in range(4)] for i, value in enumerate((2, 0, -5, 3))],
    )


@family("qr/special", _SPECIAL)
def qr_special(form: Format, draws: Draws) -> Inputs:
    for name, a in _special_or_singular(form, draws):
        yield name, {"a": a, "pivoting": False}


@family("svd/special", _SPECIAL)
def svd_special(form: Format, draws: Draws) -> Inputs:
    for name, a in _special_or_singular(form, draws):
        yield name, {"a": a}


@family(
    "fit/hidden",
    "ill conditioning that the diagonal of R or of a Cholesky factor does not show, as in Kahan's "
    "matrix",
)
def hidden(form: Format, draws: Draws) -> Inputs:
    """Orthonormal columns times a unit triangle. R is that triangle, so its diagonal is all 1."""
    half = Fraction(1, 2)
    designs: list[tuple[int, int, int | Fraction]] = form.pick(
        [(24, 12, 2), (40, 20, 1), (200, 20, 1), (30, 24, half), (16, 16, 2)],
        [(24, 8, 2), (40, 11, 1), (12, 12, 1)],
    )
    for m, n, entry in designs:
        draw = draws(name := f"kahan-{m}x{n}-{'half' if entry == half else entry}")
        rows = [row[:n] for row in draw.orthogonal(m)]
        x = [[row[j] - entry * sum(row[:j]) for j in range(n)] for row in rows]
        slopes = draw.slopes(n)
        yield name, problem(x, [sum(map(mul, row, slopes)) for row in x], intercept=False)

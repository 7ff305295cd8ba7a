"""The families of the operations `qr`, `svd` and `givens`."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from refreg.suite.families.draw import (
    Draws,
    Rows,
    hilbert,
    indicators,
    kahan,
    lauchli,
    power,
    scaled,
    signed,
    spectrum,
)
from refreg.suite.families.registry import Inputs, family
from refreg.tolerances.formats import Format

Matrices = Iterator[tuple[str, Rows]]


def _shapes(draws: Draws) -> Matrices:
    for m, n in (
        (1, 1),
        (5, 1),
        (1, 4),
        (2, 2),
        (3, 2),
        (2, 3),
        (5, 5),
        (9, 4),
        (4, 9),
        (12, 8),
        (40, 3),
    ):
        yield f"{m}x{n}", draws(f"{m}x{n}").matrix(m, n)


def _ill_conditioned(form: Format, draws: Draws) -> Matrices:
    for k, shape in product(
        form.pick((10, 20, 30, 40), (6, 12)), ("graded", "one-small", "one-large")
    ):
        name = f"cond2p{k}-{shape}"
        yield name, draws(name).with_singular_values(8, spectrum(shape, 5, k))[0]
    for n in form.pick((5, 7, 9), (3, 4)):
        yield f"hilbert{n}", hilbert(n + 2, n)
    for e in form.pick((20, 30), (8, 14)):
        yield f"lauchli-down{e}", lauchli(4, power(-e))
    yield "kahan", kahan(12)


def _degenerate(draws: Draws) -> Matrices:
    base = draws("base").short_matrix(6, 3)
    yield "zeros", [[0] * 2] * 3
    yield "ones", [[1] * 4] * 5
    yield "identity", indicators(range(4))
    yield "reversal", indicators(range(3, -1, -1))
    yield "zero-first-row", [[0] * 3, *base]
    yield "zero-column-first", [[0, *row] for row in base]
    yield "zero-column-midway", [[a, 0, b, c] for a, b, c in base]
    yield "repeated-column", [[a, b, a, c] for a, b, c in base]
    yield "dummy-trap", [[1, *row] for row in indicators([2, 1, 0, 2, 1, 0, 2])]
    yield "negative-diagonal", [[-(i + 1) * (i == j) for j in range(3)] for i in range(4)]


def _extreme(form: Format, draws: Draws) -> Matrices:
    base = draws("base").matrix(6, 3)
    for size, sign in product(form.pick((520, 900), (66, 95)), (1, -1)):
        yield f"all-{signed(sign * size)}", scaled(base, sign * size)
    for e in form.pick((520, -520), (66, -66)):
        yield f"one-column-{signed(e)}", scaled(base, [0, e, 0])


def _qr(matrices: Matrices, pivoting: bool = False) -> Inputs:
    return ((name, {"a": a, "pivoting": pivoting}) for name, a in matrices)


def _svd(matrices: Matrices) -> Inputs:
    return ((name, {"a": a}) for name, a in matrices)


@family("qr/basic", "wrong shapes, a transposed Q, reflectors applied in the wrong order")
def qr_basic(form: Format, draws: Draws) -> Inputs:
    return _qr(_shapes(draws))


@family(
    "qr/condition",
    "a Q that loses orthogonality, as by Gram-Schmidt, or an R from the Cholesky factor of the "
    "cross-products",
)
def qr_condition(form: Format, draws: Draws) -> Inputs:
    return _qr(_ill_conditioned(form, draws))


@family(
    "qr/structure", "sign(0) = 0, 0/0 at a column of zeros, or the reflector's sign that cancels"
)
def qr_structure(form: Format, draws: Draws) -> Inputs:
    yield from _qr(_degenerate(draws))
    for e, sign in product(form.pick((15, 27, 40), (7, 13)), (1, -1)):
        name = f"nearly-diagonal-down{e}-{'positive' if sign > 0 else 'negative'}"
        noise = scaled(draws(name).matrix(5, 3), -e)
        a = [[x + sign * (i == j) for j, x in enumerate(row)] for i, row in enumerate(noise)]
        yield name, {"a": a, "pivoting": False}


@family("qr/range", "a column norm that overflows or underflows, or an absolute threshold")
def qr_range(form: Format, draws: Draws) -> Inputs:
    yield from _qr(_extreme(form, draws))
    # Only a later reflector is small: its squares lose some bits, or all, beside an ordinary row.
    lowest = 2 - form.max_exponent - form.bits
    for e in lowest // 2 + 3, lowest // 2 - 4, lowest + form.bits + 4:
        draw = draws(name := f"reflector-{signed(e)}")
        a = [draw.slopes(3), *([0, *row] for row in scaled(draw.matrix(5, 2), e))]
        yield name, {"a": a, "pivoting": False}
    # Here rounding does the same: each reflector leaves a block that is u times the one before.
    yield "reflectors-of-noise", {"a": [[Fraction(1, 3)] * 24] * 25, "pivoting": False}


@family(
    "qr/pivoting",
    "pivots chosen by the original column norms, or by downdated norms that have cancelled",
)
def qr_pivoting(form: Format, draws: Draws) -> Inputs:
    def matrices() -> Matrices:
        for label, exponents in {
            "rising": [0, 3, 6, 9],
            "falling": [9, 6, 3, 0],
            "mixed": [3, 9, 0, 6],
        }.items():
            yield f"lengths-{label}", scaled(draws(label).matrix(9, 4), exponents)
        for e, order in product(form.pick((6, 20, 30, 36), (6, 13)), ((1, 2, 3), (3, 1, 2))):
            # All the columns nearly follow the first, and the longer ones need not stray furthest.
            draw = draws(name := f"nearly-parallel-down{e}-{''.join(map(str, order))}")
            strays = scaled(draw.matrix(9, 3), [2 * k - 6 - e for k in order])
            rows = zip(draw.vector(9), strays)
            yield name, [[4 * t, *(k * t + x for k, x in zip((3, 2, 1), row))] for t, row in rows]

    return _qr(matrices(), pivoting=True)


@family(
    "svd/basic",
    "wrong shapes, singular values out of order or negative, V in place of its transpose",
)
def svd_basic(form: Format, draws: Draws) -> Inputs:
    return _svd(_shapes(draws))


@family("svd/condition", "singular values taken from the eigenvalues of the cross-products")
def svd_condition(form: Format, draws: Draws) -> Inputs:
    return _svd(_ill_conditioned(form, draws))


@family(
    "svd/graded",
    "small singular values that lose their relative accuracy when columns or rows differ in scale",
)
def svd_graded(form: Format, draws: Draws) -> Inputs:
    orders = {"falling": (0, 1, 2, 3), "rising": (3, 2, 1, 0), "mixed": (2, 0, 3, 1)}
    for step, (label, order) in product(form.pick((10, 20, 60), (5, 12)), orders.items()):
        name = f"{label}-2p{step}"
        yield name, {"a": scaled(draws(name).matrix(7, 4), [-step * k for k in order])}
    step = form.pick(30, 10)
    for n, (label, order) in product((4, 6), orders.items()):
        name = f"rows-{label}-4x{n}"
        columns = scaled(draws(name).matrix(n, 4), [-step * k for k in order])
        yield name, {"a": list(zip(*columns))}


@family(
    "svd/structure",
    "0/0 at a zero singular value, or sweeps that stop early where singular values are close",
)
def svd_structure(form: Format, draws: Draws) -> Inputs:
    yield from _svd(_degenerate(draws))
    for e in form.pick((10, 26, 45), (6, 16)):
        sigma: list[Any] = [1 + k * power(-e) for k in range(4)]
        yield f"cluster-down{e}", {"a": draws(f"cluster{e}").with_singular_values(6, sigma)[0]}
    # Square and singular, exactly or but for rounding: the last column of U cannot come from A.
    yield "square-singular", {"a": [[1, 2, 3], [4, 5, 6], [7, 8, 9]]}
    for n in 2, 3, 6:
        draw = draws(name := f"square-noise{n}")
        yield name, {"a": [[*row, sum(row) / 3] for row in draw.matrix(n, n - 1)]}
    # `refreg hunt` found this one. The deflation in Eigen 3.4.0's BDCSVD loses a repeated value.
    entries = {
        0: {5: 1},
        4: {0: 3, 1: -4},
        5: {0: 4, 1: 1, 6: 1},
        7: {1: 1, 4: 1},
        9: {1: 3},
        11: {1: -6},
        12: {0: -5, 1: -2, 11: 1},
        13: {0: 6, 1: 3, 14: 1},
        14: {0: 4, 1: 2},
        15: {0: -3, 1: 1, 13: 1},
    }
    rows = [[entries.get(i, {}).get(j, 0) for j in range(16)] for i in range(16)]
    yield "deflation-16x16", {"a": rows}


@family("svd/range", "squared norms or dot products that overflow or underflow")
def svd_range(form: Format, draws: Draws) -> Inputs:
    return _svd(_extreme(form, draws))


@family("givens/basic", "a wrong sign in some quadrant, or 0/0 when an entry is zero")
def givens_basic(form: Format, draws: Draws) -> Inputs:
    def word(value: int) -> str:
        return f"minus{-value}" if value < 0 else str(value)

    for f, g in [
        *product((3, 0, -3), (4, 0, -4)),
        (12, 5),
        (-12, 5),
        (12, -5),
        (-12, -5),
        (1, 1),
        (1, -1),
    ]:
        yield f"f{word(f)}-g{word(g)}", {"f": Fraction(f, 10), "g": Fraction(g, 10)}


@family("givens/graded", "a small cosine or sine that cancels, as in the root of 1 - c squared")
def givens_graded(form: Format, draws: Draws) -> Inputs:
    for e, small in product(form.pick((10, 20, 27, 54, 200), (6, 12, 25, 60)), "fg"):
        f, g = draws(name := f"{small}-down{e}").slopes(2)
        yield name, {"f": f * power(-e * (small == "f")), "g": g * power(-e * (small == "g"))}
    # These are nearly rotations as they stand, and must be normalized all the same.
    for e in form.pick((15, 20), (6, 8)):
        yield f"nearly-unit-down{e}", {"f": Fraction(1), "g": power(-e)}


@family("givens/range", "f squared plus g squared that overflows or underflows, or subnormal input")
def givens_range(form: Format, draws: Draws) -> Inputs:
    top, bottom = form.max_exponent, 2 - form.max_exponent
    for e in (
        top // 2,
        top * 3 // 4,
        top - 3,
        bottom // 2 - 8,
        bottom * 3 // 4,
        bottom,
        bottom - form.bits // 2,
    ):
        f, g = draws(name := f"both-{signed(e)}").slopes(2)
        yield name, {"f": f * power(e), "g": g * power(e)}
    for name, (e, k) in {
        "huge-and-one": (top - 4, 0),
        "one-and-huge": (0, top - 4),
        "tiny-and-one": (bottom + 4, 0),
    }.items():
        yield name, {"f": power(e) * Fraction(7, 5), "g": -power(k) * Fraction(6, 5)}
    yield (
        "smallest-subnormals",
        {"f": 3 * power(bottom - form.bits + 1), "g": 5 * power(bottom - form.bits + 1)},
    )


@family("givens/drift", "a bias of a few u in c squared plus s squared, which adds up in a series")
def givens_drift(form: Format, draws: Draws) -> Inputs:
    draw = draws("series")
    series = [{"f": draw.number(), "g": draw.number()} for _ in range(8000)]
    yield "series2000", {"f": Fraction(5, 7), "g": Fraction(2, 9), "series": series[:2000]}
    # A bias grows as the count, and the tolerance only as its root.
    yield "series8000", {"f": Fraction(3, 7), "g": Fraction(5, 9), "series": series}

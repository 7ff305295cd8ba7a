"""The complex families: real ones with a phase on each row and column, and some of their own."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from refreg.operations import COMPLEX_OPERATIONS, SYSTEMS
from refreg.suite.families.draw import Draw, Draws, Rows, power, signed
from refreg.suite.families.registry import FAMILIES, Family, Inputs, family
from refreg.suite.schema import INPUTS
from refreg.tolerances.formats import Format

# All have the size 5. So they keep the rank and the ratios of the singular values, and a short
# number stays exact.
_PHASES = [(3, 4), (4, -3), (-3, 4), (-4, -3), (0, 5), (5, 0)]
# The exact singular values of a wider matrix take seconds, since it counts double.
_MOST_COLUMNS = 6
_TURNED = {
    "qr": ["basic", "condition", "structure", "range", "pivoting"],
    "svd": ["basic", "condition", "structure", "range", "graded"],
    "lstsq": ["basic", "condition", "rank", "cut-off", "range", "sides"],
    "pinv": ["basic", "condition", "rank", "cut-off", "range"],
}


def _phases(draw: Draw, count: int) -> list[tuple[int, int]]:
    return [_PHASES[draw.integer(0, len(_PHASES) - 1)] for _ in range(count)]


def _turned(rows: Rows, by_row: list[tuple[int, int]], draw: Draw) -> Rows:
    """Entry (i, j) times the phases of its row and its column, over 32."""
    by_column = _phases(draw, len(rows[0]))
    return [
        [
            complex(Fraction(x) * (a * c - b * d) / 32, Fraction(x) * (a * d + b * c) / 32)
            for x, (c, d) in zip(row, by_column)
        ]
        for row, (a, b) in zip(rows, by_row)
    ]


def _register_turned(real: Family) -> None:
    @family(real.path, real.catches, is_complex=True)
    def recipe(form: Format, draws: Draws) -> Inputs:
        for name, given in real.recipe(form, draws):
            if len(given["a"][0]) <= _MOST_COLUMNS:
                by_row = _phases(draw := draws(f"{name}/phases"), len(given["a"]))
                yield name, given | {n: _turned(given[n], by_row, draw) for n in "ab" if n in given}


def _dense(draw: Draw, m: int, n: int, re: Any = 1, im: Any = 1) -> Rows:
    """With its real parts times `re`, and its imaginary parts times `im`."""
    return [[complex(re * draw.number(), im * draw.number()) for _ in range(n)] for _ in range(m)]


def _own_matrices(form: Format, draws: Draws) -> Iterator[tuple[str, Rows]]:
    for m, n in (2, 2), (5, 3), (3, 5):
        yield f"dense-{m}x{n}", _dense(draws(f"{m}x{n}"), m, n)
    yield "real", _dense(draws("real"), 4, 3, im=0)
    yield "imaginary", _dense(draws("imaginary"), 4, 3, re=0)
    yield "imaginary-pivot", [[2j, 1, 1j], [1, 3j, 2], [-1j, 1 + 1j, 4j], [1 - 1j, 0, 1]]
    yield "zero-pivot", [[0, 1 + 2j], [3 - 4j, 1j], [1j, 2]]
    yield "diagonal", [[2j, 0, 0], [0, -3, 0], [0, 0, 3 - 4j]]
    # Without the conjugate, the square of the first column's length is 1 + i², which is 0.
    yield "squares-cancel", [[1, 2], [1j, 1], [0, 1 - 1j]]
    square = _dense(draws("square"), 3, 3)
    yield "hermitian", [[z + w.conjugate() for z, w in zip(*p)] for p in zip(square, zip(*square))]
    yield "symmetric", [[z + w for z, w in zip(*pair)] for pair in zip(square, zip(*square))]
    yield "nearly-real", _dense(draws("nearly-real"), 4, 3, im=power(form.pick(-28, -11)))
    # Each part is in range, but the square of a size is not.
    for e in form.pick((600, -600), (72, -72)):
        yield f"all-{signed(e)}", _dense(draws("range"), 4, 2, power(e), power(e))


def _register_own(operation: str) -> None:
    @family(
        f"{operation}/phase",
        "a missing conjugate, a lost phase, an imaginary pivot, or a squared size out of range",
        is_complex=True,
    )
    def recipe(form: Format, draws: Draws) -> Inputs:
        for name, rows in _own_matrices(form, draws):
            if operation in SYSTEMS and len(rows) < len(rows[0]):
                continue  # a wide system belongs under `rank`
            a = [list(map(complex, row)) for row in rows]
            b = _dense(draws(f"{name}/b"), len(rows), 2)
            fields = {"a": a, "b": b, "pivoting": False, "rcond": None}
            yield name, {field: fields[field] for field in INPUTS[operation]}


for _real in list(FAMILIES):
    if _real.name in _TURNED.get(_real.operation, ()):
        _register_turned(_real)
for _operation in COMPLEX_OPERATIONS:
    _register_own(_operation)

"""A hunt's matrices: one of a few bases, changed by a few edits in any order.

Real faults live where two properties meet, such as triangular and only nearly so, and no list of
kinds has them all. Only + - × / and powers of two are used, so the numbers are the same everywhere.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from operator import mul

from refreg.suite.families.designs import KINDS, SPECTRA, Design
from refreg.suite.families.draw import Draw
from refreg.suite.recipes import matrix
from refreg.tolerances.formats import Format

Columns = list[list[float]]


@dataclass(frozen=True)
class Dice:
    """The draws of an edit, with its ranges for the format."""

    draw: Draw
    form: Format

    def among(self, *choices: float) -> float:
        return choices[self.draw.integer(0, len(choices) - 1)]

    def index(self, count: int) -> int:
        return self.draw.integer(0, count - 1)

    def power(self, in_binary64: tuple[int, int], in_binary32: tuple[int, int]) -> float:
        return math.ldexp(1, self.draw.integer(*self.form.pick(in_binary64, in_binary32)))

    def noise(self, count: int) -> list[float]:
        """Between -1 and 1."""
        return [n / 2**19 - 1 for n in self.draw.integers(20, count)]


def _largest(a: Columns) -> float:
    return max(max(map(abs, column)) for column in a) or 1.0


def _transposed(a: Columns) -> Columns:
    return [list(line) for line in zip(*a)]


# The bases


def _of_a_recipe(kind: str) -> Callable[[Dice, int, int], Columns]:
    def base(dice: Dice, rows: int, columns: int) -> Columns:
        design = (KINDS | SPECTRA)[kind](Design(dice.form, dice.draw, rows, columns))
        a = _transposed(matrix(design.recipe()))
        if kind in ("indicators", "two-factors"):
            return a
        unit = math.ldexp(1, 2 - math.frexp(_largest(a))[1])  # entries of ordinary size
        return [[x * unit for x in column] for column in a]

    return base


def _small_integers(dice: Dice, rows: int, columns: int) -> Columns:
    return [[float(dice.draw.integer(-3, 3)) for _ in range(rows)] for _ in range(columns)]


def _minus_ones(dice: Dice, rows: int, columns: int) -> Columns:
    return [[1.0 if i == j else -1.0 for i in range(rows)] for j in range(columns)]


BASES = {
    "dense": _of_a_recipe("dense"),
    "small-integers": _small_integers,
    "minus-ones": _minus_ones,  # with 1 on the diagonal
    **{kind: _of_a_recipe(kind) for kind in ("indicators", "two-factors", *SPECTRA)},
}

# The edits. Each returns new columns.


def _band(a: Columns, below: int, above: int) -> Columns:
    return [
        [x if -above <= i - j <= below else 0.0 for i, x in enumerate(c)] for j, c in enumerate(a)
    ]


def banded(a: Columns, dice: Dice) -> Columns:
    """Diagonal, bidiagonal, tridiagonal or a little wider."""
    return _band(a, int(dice.among(0, 0, 0, 1, 1, 3)), int(dice.among(0, 0, 1, 1, 2)))


def triangular(a: Columns, dice: Dice) -> Columns:
    """Upper or lower, or with one more diagonal, as Hessenberg's."""
    near, far = int(dice.among(0, 0, 0, 1)), len(a) + len(a[0])
    return _band(a, near, far) if dice.index(3) else _band(a, far, near)


def symmetric(a: Columns, dice: Dice) -> Columns:
    """Its leading square plus or minus the transpose, at times with a heavy positive diagonal."""
    sign, size, b = dice.among(1, 1, 1, -1), min(len(a), len(a[0])), list(map(list, a))
    shift = dice.among(0, 0, 2 * size) * _largest(a)
    for j in range(size):
        b[j][:size] = [a[j][i] + sign * a[i][j] + shift * (i == j) for i in range(size)]
    return b


def transposed(a: Columns, dice: Dice) -> Columns:
    """Its leading square."""
    size = min(len(a), len(a[0]))
    return [[a[i][j] if max(i, j) < size else x for i, x in enumerate(c)] for j, c in enumerate(a)]


def half_zeros(a: Columns, dice: Dice) -> Columns:
    """Or up to seven eighths."""
    one_in = dice.draw.integer(2, 8 if min(len(a), len(a[0])) > 8 else 3)
    return [[0.0 if dice.index(one_in) else x for x in column] for column in a]


def positive(a: Columns, dice: Dice) -> Columns:
    return [list(map(abs, column)) for column in a]


def signs(a: Columns, dice: Dice) -> Columns:
    return [[math.copysign(1, x) if x else 0.0 for x in column] for column in a]


def dusty(a: Columns, dice: Dice) -> Columns:
    """Tiny numbers on all the zeros or on a few, as cos(π/2) leaves."""
    size, one_in = _largest(a) * dice.power((-70, -10), (-32, -8)), int(dice.among(1, 1, 4))
    return [
        [x or (0.0 if dice.index(one_in) else size * e) for x, e in zip(c, dice.noise(len(c)))]
        for c in a
    ]


def nudged(a: Columns, dice: Dice) -> Columns:
    share = dice.power((-50, -10), (-22, -8))
    return [[x + x * share * e for x, e in zip(c, dice.noise(len(c)))] for c in a]


def scaled(a: Columns, dice: Dice) -> Columns:
    """The whole, well inside the range."""
    factor = dice.power((-120, 120), (-30, 30))
    return [[x * factor for x in column] for column in a]


def graded(a: Columns, dice: Dice) -> Columns:
    """Columns in units far apart, in no order."""
    factors = [dice.power((-12, 12), (-3, 3)) for _ in a]
    return [[x * factor for x in column] for column, factor in zip(a, factors)]


def one_column(a: Columns, dice: Dice) -> Columns:
    j, far = dice.index(len(a)), dice.power((-30, 30), (-10, 10))
    factor = dice.among(0, -1, far, far)
    return [[x * factor + 0.0 for x in c] if k == j else c for k, c in enumerate(a)]


def one_row(a: Columns, dice: Dice) -> Columns:
    return _transposed(one_column(_transposed(a), dice))


def offset(a: Columns, dice: Dice) -> Columns:
    """One column far from zero, as a year or a timestamp is."""
    j, shift = dice.index(len(a)), _largest(a) * dice.power((2, 30), (2, 10))
    return [[x + shift for x in c] if k == j else c for k, c in enumerate(a)]


def ill_conditioned(a: Columns, dice: Dice) -> Columns:
    """One column comes near another, or all of them do."""
    k, own = dice.index(len(a)), dice.power((-36, -4), (-12, -3))
    moved = range(len(a)) if dice.index(2) else [dice.index(len(a))]
    return [
        [y + own * x for x, y in zip(c, a[k])] if j in moved and j != k else c
        for j, c in enumerate(a)
    ]


def dependent(a: Columns, dice: Dice) -> Columns:
    """One column, or every fifth, becomes a combination of two others."""
    b = list(a)
    for j in range(dice.index(len(a)), len(a), int(dice.among(5, len(a)))):
        first, second = dice.among(1, 1, -2), dice.among(0, 1, -1)
        b[j] = [first * x + second * y for x, y in zip(b[j - 1], b[(j - 2) % len(b)])]
    return b


def mixed(a: Columns, dice: Dice) -> Columns:
    """The rows go through two reflections, which hide any structure and keep R."""
    for _ in range(2):
        v = [e or 1.0 for e in dice.noise(len(a[0]))]
        twice = 2 / math.fsum(map(mul, v, v))
        shares = [twice * math.fsum(map(mul, v, column)) for column in a]
        a = [[x - share * e for x, e in zip(column, v)] for column, share in zip(a, shares)]
    return a


def kahan(a: Columns, dice: Dice) -> Columns:
    """Times a unit triangle of -½, -1 or -2: ill conditioned, though R's diagonal is as it was.

    Its inverse grows as a power of the width, so it is kept to the columns that leave some digits.
    """
    entry = dice.among(0.5, 1, 2)
    width = dice.form.pick(40, 16) // {0.5: 1, 1: 1, 2: 2}[entry]
    head = a[:width]
    sums = accumulate(head, lambda x, y: [p + q for p, q in zip(x, y)], initial=[0.0] * len(a[0]))
    return [[x - entry * s for x, s in zip(c, before)] for c, before in zip(head, sums)] + a[width:]


EDITS = {
    edit.__name__.replace("_", "-"): edit
    for edit in (
        *(banded, triangular, symmetric, transposed, half_zeros, positive, signs, dusty, nudged),
        *(scaled, graded, one_column, one_row, offset, ill_conditioned, dependent, mixed, kahan),
    )
}

"""Which ranks a cut-off could give, and how far each cut moves the data.

Libraries look at the singular values of the design as it is, or with unit columns, or centred, or
both. Each is a `View`. Use it all inside `working_digits(TRUE_DIGITS)`.
"""

from collections.abc import Iterator
from decimal import Decimal
from functools import cached_property

from refreg.tolerances.backward import Matrix, NormalEquations, Vector, dot, eliminated, shifted

# Nothing below this share of a column's length matters beside rounding.
_NEGLIGIBLE = Decimal("1e-25")
_POWER_STEPS = 8
# Each halves the logarithm of the range, so this many narrow a factor of 10²⁶ to one of 1.6.
_BISECTIONS = 7


class View:
    """The design, with column j divided by units[j]. A centred view leaves the intercept out."""

    def __init__(self, gram: Matrix, units: Vector, centred: bool, scaled: bool) -> None:
        self.scaled = scaled
        self._left_out = int(centred)
        self.units = [Decimal(0)] * self._left_out + list(units)
        self.gram = [[x / (a * b) for x, b in zip(row, units)] for row, a in zip(gram, units)]
        self._ranks: dict[Decimal, int] = {}

    @cached_property
    def largest(self) -> Decimal:
        """σ₁, from a little below, by the power method."""
        vector = max(self.gram, key=lambda row: dot(row, row))
        size = dot(vector, vector).sqrt()
        for _ in range(_POWER_STEPS if size else 0):
            vector = [dot(row, vector) / size for row in self.gram]
            size = dot(vector, vector).sqrt()
        return size.sqrt()

    def rank_at(self, level: Decimal) -> int:
        """How many singular values exceed the level: the inertia of AᵀA - level²·I."""
        if level not in self._ranks:
            matrix = shifted(self.gram, [-level * level] * len(self.gram))
            self._ranks[level] = self._left_out + sum(row[0] > 0 for row in eliminated(matrix))
        return self._ranks[level]

    def singular_value(self, k: int) -> Decimal:
        """The k-th, from 1, and from above within a factor of 1.6."""
        low, high = _NEGLIGIBLE, Decimal(len(self.gram)).sqrt()
        for _ in range(_BISECTIONS):
            middle = (low * high).sqrt()
            low, high = (middle, high) if self.rank_at(middle) >= k else (low, middle)
        return high

    def size(self, beta: Vector) -> Decimal:
        scaled = [x * unit for x, unit in zip(beta, self.units)]
        return dot(scaled, scaled).sqrt()


def views(equations: NormalEquations, intercept: bool) -> Iterator[View]:
    """All the views of a design. The first is the one with unit columns, not centred."""

    def both(gram: Matrix, centred: bool) -> Iterator[View]:
        # Centring a constant column leaves only the rounding of these decimals.
        floors = [_NEGLIGIBLE * length for length in equations.lengths[int(centred) :]]
        lengths = [max(row[j], Decimal(0)).sqrt() for j, row in enumerate(gram)]
        lengths = [x if x > floor else Decimal(0) for x, floor in zip(lengths, floors)]
        longest = max(lengths) or Decimal(1)
        yield View(gram, [length or longest for length in lengths], centred, scaled=True)
        yield View(gram, [longest] * len(gram), centred, scaled=False)

    yield from both(equations.gram, False)
    ones, *others = equations.gram
    if intercept and others:
        centred = [[x - row[0] * y / ones[0] for x, y in zip(row[1:], ones[1:])] for row in others]
        yield from both(centred, True)

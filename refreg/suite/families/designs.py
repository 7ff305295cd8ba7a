"""Kinds of matrix, as recipes. The large cases are of these, and a hunt starts from some.

Every entry stays below 2^bits, so that it is exact in the format.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from math import isqrt
from typing import Any

from refreg.suite.families.draw import Draw
from refreg.tolerances.formats import Format

_MIXES = 3  # on each side; each doubles the singular values


@dataclass
class Design:
    """A recipe in the making, for the first `columns` columns of its matrix."""

    form: Format
    draw: Draw
    rows: int
    columns: int
    steps: list[list[Any]] = field(default_factory=list)
    exponents: dict[int, int] = field(default_factory=dict)
    singular_values: list[int] | None = None  # where the construction gives them

    @property
    def top(self) -> int:
        """Leaves room for sums of a few hundred entries."""
        return (1 << self.form.pick(28, 13)) - 1

    def fill(self, low: int, high: int, one_in: int = 1) -> "Design":
        self.steps.append(["fill", 0, self.columns, low, high, one_in])
        return self

    def recipe(self, more_columns: int = 0, **fields: Any) -> dict[str, Any]:
        width = self.columns + more_columns
        return {
            "rows": self.rows,
            "columns": width,
            "seed": self.draw.integer(1, 2**31 - 2),
            "steps": self.steps,
            "exponents": [self.exponents.get(j, 0) for j in range(width)],
            **fields,
        }

    def regression(
        self, noise: bool = True, intercept: bool = False, weighted: bool = False, **fields: Any
    ) -> dict[str, Any]:
        """With y as a sum of up to 40 columns, each with a sign, and then the weights."""
        y, step = self.columns, -(-self.columns // 40)
        if noise:
            self.steps.append(["fill", y, y + 1, -self.noise, self.noise, 1])
        signs = (self.draw.integer(0, 1) * 2 - 1 for _ in range(y))
        self.steps += [["add", y, j, sign] for j, sign in zip(range(y - 1, -1, -step), signs)]
        if weighted:
            self.steps.append(["fill", y + 1, y + 2, 1, 50, 1])
        if intercept and not self.exponents:  # in units like those of the column of ones
            self.exponents = dict.fromkeys(range(y + 1), 2 - self.noise.bit_length())
        return self.recipe(1 + weighted, intercept=intercept, weighted=weighted, **fields)

    @property
    def noise(self) -> int:
        """As large as the entries that were drawn last."""
        fills = [step for step in self.steps if step[0] == "fill"]
        return max(fills[-1][4], 3) if fills else 3


def dense(design: Design) -> Design:
    return design.fill(-design.top, design.top)


def positive(design: Design) -> Design:
    """No sum over its rows cancels."""
    return design.fill(1, design.top)


def sparse(design: Design) -> Design:
    """Zeros and ones."""
    return design.fill(1, 1, design.draw.integer(2, 8))


def indicators(design: Design) -> Design:
    """One factor, beside two measured columns if there is room."""
    measured = 2 if design.columns > 3 else 0
    design.steps.append(["levels", measured, design.columns])
    design.steps.append(["fill", 0, measured, -99, 99, 1])
    return design


def two_factors(design: Design) -> Design:
    """Each has all its levels, so the rank is deficient."""
    middle = max(design.columns // 3, 1)
    design.steps.append(["levels", 0, middle])
    if middle < design.columns:
        design.steps.append(["levels", middle, design.columns])
    return design


def graded(design: Design) -> Design:
    """Columns in units far apart, in no order."""
    spread = design.form.pick(12, 3)
    design.exponents = {j: design.draw.integer(-spread, spread) for j in range(design.columns)}
    return dense(design)


def ill_conditioned(design: Design, least: int = 15) -> Design:
    """Every column is the first, plus a little of its own."""
    own = design.form.pick(2**14, max(least, isqrt(design.rows) // 6))
    design.steps.append(["fill", 0, 1, -design.top, design.top, 1])
    design.steps.append(["fill", 1, design.columns, -own, own, 1])
    design.steps += [["add", j, 0, 1] for j in range(1, design.columns)]
    return design


def dependent(design: Design) -> Design:
    """Every fifth column is a combination of two others."""
    dense(design)
    for j in range(2, design.columns, 5):
        design.steps += [["add", j, j, -1], ["add", j, j - 1, 1], ["add", j, j - 2, -2]]
    return design


def _with_spectrum(values: Callable[[int, int, int], int]) -> Callable[[Design], Design]:
    """`values` gives the k-th of n singular values, at most `top`."""

    def build(design: Design) -> Design:
        count, top = min(design.rows, design.columns), 2 ** design.form.pick(30, 11)
        sigma = [values(k, count, top) for k in range(count)]
        design.steps += [["set", k, k, value] for k, value in enumerate(sigma)]
        design.steps += ([["mix"]] * _MIXES + [["transpose"]]) * 2
        design.singular_values = sorted((value << 2 * _MIXES for value in sigma), reverse=True)
        return design

    return build


spread_values = _with_spectrum(lambda k, n, top: top - k * (top // n) // 2 * 2 + k % 2)
falling_values = _with_spectrum(lambda k, n, top: (top >> k * (top.bit_length() - 3) // n) + k % 3)
repeated_values = _with_spectrum(lambda k, n, top: top >> 4 * k // n)
clustered_values = _with_spectrum(lambda k, n, top: (top >> k % 2) - k // 2)
some_zero_values = _with_spectrum(lambda k, n, top: 0 if k % 4 == 3 else top - k)

Kind = Callable[[Design], Design]

# These mix the whole matrix, and so leave no room for a y.
SPECTRA: dict[str, Kind] = {
    "spread": spread_values,
    "falling": falling_values,
    "repeated": repeated_values,
    "clustered": clustered_values,
    "zero-values": some_zero_values,
}
KINDS: dict[str, Kind] = {
    "dense": dense,
    "positive": positive,
    "sparse": sparse,
    "indicators": indicators,
    "two-factors": two_factors,
    "graded": graded,
    "ill-conditioned": ill_conditioned,
    "dependent": dependent,
}

"""The correct digits of each method and precision, side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from refreg.arithmetic import Arithmetic, Precision, arithmetic_for
from refreg.arithmetic.decimals import to_decimal, to_fraction
from refreg.arithmetic.inputs import iterate
from refreg.display import Block, Displayed, Table
from refreg.errors import InputError, RefregError
from refreg.rational.fitting import exact
from refreg.regression.data import read_data
from refreg.regression.selection_results import FrozenDict
from refreg.solvers.classic import METHODS, Classic
from refreg.teach.examples import QUADRATIC
from refreg.verdicts.digits import correct_digits, most_digits, show_digits

PRECISIONS: tuple[Precision, ...] = ("bfloat16", "half", "single", "double", 30)

_LABELS = {
    "householder": "Householder QR",
    "svd": "Jacobi SVD",
    "normal": "normal equations",
    "cgs": "classical Gram-Schmidt",
    "mgs": "modified Gram-Schmidt",
    "mgs-augmented": "modified, y as a column",
    "data": "exact, on the rounded data",
}


@dataclass(frozen=True, repr=False)
class Comparison(Displayed):
    """`digits[method][k]` is for `precisions[k]`, and None where the method broke down."""

    precisions: tuple[Precision, ...]
    digits: FrozenDict

    def _blocks(self) -> Iterator[Block]:
        yield (
            "The fewest correct digits in any coefficient, against the exact answer for the data "
            "as given."
        )
        header = ["method", *(f"{p} digits" if isinstance(p, int) else p for p in self.precisions)]
        yield Table(
            header,
            [[_LABELS[method], *map(show_digits, row)] for method, row in self.digits.items()],
        )
        yield "The last row is what rounding the data alone leaves."
        if any(None in row for row in self.digits.values()):
            yield "A dash: the method broke down, or the data are out of the format's range."


def compare(
    x: Any = None,
    y: Any = None,
    intercept: bool = True,
    weights: Any = None,
    precisions: Sequence[Precision] = PRECISIONS,
) -> Comparison:
    """Solve one problem by every method at every precision. The default is a built-in one."""
    if x is None and y is None:
        x, y = QUADRATIC["x"], QUADRATIC["y"]
    data = read_data(x, y, intercept, weights)
    x, y, weights = [row for row, _, _ in data], data.y, data.weights
    arithmetics = [arithmetic_for(precision) for precision in iterate(precisions, "precisions")]
    truth = exact(x, y, intercept, weights).coefficients
    if not any(truth):
        raise InputError("every true coefficient is zero, so there are no digits to count")

    def solve(method: str, arithmetic: Arithmetic) -> Any:
        if method in METHODS:
            return Classic(method, arithmetic.precision).fit(x, y, weights, intercept)[
                "coefficients"
            ]
        held = data.rounded(arithmetic)
        return exact([row for row, _, _ in held], held.y, intercept, held.weights).coefficients

    def measure(method: str, arithmetic: Arithmetic) -> float | None:
        try:
            got = solve(method, arithmetic)
        except RefregError:
            return None
        if method != "data" and not all(map(arithmetic.is_finite, got)):
            return None
        errors = ((to_fraction(value) - true, true) for value, true in zip(got, truth) if true)
        most = most_digits(arithmetic.bits)
        return min(
            correct_digits(to_decimal(error, 8), to_decimal(true, 8), most)
            for error, true in errors
        )

    digits = FrozenDict(
        {method: tuple(map(partial(measure, method), arithmetics)) for method in _LABELS}
    )
    return Comparison(tuple(arithmetic.precision for arithmetic in arithmetics), digits)

"""A fit whose every digit is proven, at a cost of the columns cubed.

Each result is first worked out on intervals. If a digit or a sign is still in doubt, the precision
is doubled, and in the end exact elimination settles it, as it must for a true zero or a tie.
"""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial

from refreg import limits
from refreg.errors import LimitError
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.elimination import exact_work
from refreg.rational.intervals import Proven
from refreg.rational.normal import IntegerSolution
from refreg.rational.systems import FixedPointSystem
from refreg.regression.data import Observation
from refreg.regression.results import Fit, Workings, make_fit
from refreg.regression.solution import InDoubt

# For the condition number and the sums; less will do for a first look at small integers.
_SPARE_BITS = 96
_SMALL_INTEGER_BITS = 20
_FIRST_LOOK_BITS = 150
_INSTANT_WORK = 2 * 10**10  # exact elimination takes about a hundredth of a second


def certified_work(columns: int, rank_bound: int, bits: int) -> int:
    """A unit of this takes a third of one of `exact_work`. The 250 is Python's overhead."""
    return 3 * columns * min(columns, rank_bound) ** 2 * (bits + 250) ** 2


def first_bits(digits: int) -> int:
    return digits * 10 // 3 + _SPARE_BITS


def check_size(columns: int, rank_bound: int) -> None:
    if certified_work(columns, rank_bound, _FIRST_LOOK_BITS) > limits.CERTIFIED_WORK:
        raise LimitError(
            f"{columns:,} columns are past the limit of about {limits.CERTIFIED_COLUMNS:,} for a "
            "true fit: use fewer variables, or merge levels of a factor"
        )


def _diagonal(products: CrossProducts) -> list[int]:
    return [row[j] for j, row in enumerate(products.matrix[:-1])]


def is_faster(products: CrossProducts, digits: int) -> bool:
    """Than exact elimination."""
    diagonal, rows = _diagonal(products), products.observations
    work = exact_work(diagonal, rows)
    return work > _INSTANT_WORK and 6 * work > certified_work(
        len(diagonal), rows, _tries(products, digits)[0]
    )


def _tries(products: CrossProducts, digits: int) -> list[int]:
    """The precisions to try before exact elimination, which beyond them is no dearer."""
    diagonal, rows = _diagonal(products), products.observations
    most = min(3 * exact_work(diagonal, rows), limits.CERTIFIED_WORK)
    bits = first_bits(digits)
    tries = [bits]
    while certified_work(len(diagonal), rows, bits := 2 * bits) < most:
        tries.append(bits)
    if max(diagonal, default=0).bit_length() <= _SMALL_INTEGER_BITS < len(diagonal):
        tries.insert(0, _FIRST_LOOK_BITS)  # the answers may be short ratios, and so exact
    return tries


def certified_fit(
    products: CrossProducts,
    variables: Sequence[str],
    intercept: bool,
    rows: Iterable[Observation] | None,
    digits: int,
) -> Fit:
    check_size(len(variables) + intercept, products.observations)

    def attempt(tries: list[int]) -> Fit:
        if not tries:
            solution = IntegerSolution(products)
            workings = Workings(solution, solution.shortest, Proven(digits), rows, "certified")
            return make_fit(variables, intercept, workings)
        finer = partial(attempt, tries[1:])
        with suppress(InDoubt):
            solution = IntegerSolution(products, partial(FixedPointSystem, bits=tries[0]))
            workings = Workings(
                solution, solution.shortest, Proven(digits), rows, "certified", finer
            )
            return make_fit(variables, intercept, workings)
        return finer()

    return attempt(_tries(products, digits))

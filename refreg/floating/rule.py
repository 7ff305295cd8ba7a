"""The one rule: if too many digits may be lost, run the same code with more, and round once.

A small number that comes from large ones has lost digits. If 1.000003 - 1 is found with 16 digits,
the answer has 10. So wherever that can happen, the code hands the result to `Rule.checked`, with
the size of what it came from. If too few digits are left, the work stops, and `by_the_rule` starts
it again in mpmath. Ziv (1991) rounds the elementary functions in the same way.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from refreg.arithmetic import Arithmetic, Number, with_bits
from refreg.errors import NumericalError
from refreg.linalg.updates import rounding_level
from refreg.regression.solution import QUARTER, InDoubt

T = TypeVar("T")

# With digits to spare, a result that has lost this share of them is 0 but for rounding.
NEARLY_ALL = 7 / 8
# Numbers may arrive later that are this many bits larger or smaller than the data.
_SPARE_EXPONENT = 16
# A doubt is settled by a doubling or two. This only keeps a fault from running for ever.
_MOST_ATTEMPTS = 8


@dataclass(frozen=True)
class Rule:
    """One attempt at a result."""

    asked: Arithmetic  # the data are rounded to it, and so is each result
    arithmetic: Arithmetic  # the work is done in it
    data_roundings: int = 1  # how many the data may have been through
    error_growth: int = 1  # how far updates may have magnified the rounding in the factors
    exponents: range = range(0)  # the sizes of data that a wider arithmetic has the digits for

    @property
    def is_wide(self) -> bool:
        return self.arithmetic is not self.asked

    def checked(self, value: Number, size: Number, may_lose: float = QUARTER) -> Number:
        """A value that may be off by a few roundings of `size`, if enough of its digits are left.

        A true 0 loses all its digits at any precision, so the wider arithmetic takes that for 0.
        """
        bits, size = self.arithmetic.bits, size * self.error_growth
        if size / (1 << int(may_lose * bits)) <= abs(value) < math.inf:
            return value
        if self.is_wide and abs(value) <= size / (1 << int(NEARLY_ALL * bits)):
            return value * 0
        raise InDoubt

    def check_magnification(self, factor: Number) -> None:
        """Go on only if rounding errors that have grown by this factor leave enough digits."""
        if not factor * self.error_growth <= 1 << int(QUARTER * self.arithmetic.bits):
            raise InDoubt

    def check_spread(self, numbers: Sequence[Number]) -> None:
        """Go on only if what these numbers make of a result could not be taken for 0."""
        sizes = [self.arithmetic.exponent(x) for x in self.arithmetic.widened(numbers) if x]
        if self.is_wide and sizes and max(sizes) - min(sizes) > QUARTER * self.arithmetic.bits:
            raise InDoubt

    def cut_off(self, columns: int) -> Number:
        """The share of its terms that rounding the data can leave over in a dependence."""
        level = rounding_level(columns, self.asked)
        return self.data_roundings * self.arithmetic.widened([level])[0]

    def covers(self, numbers: Iterable[Number]) -> bool:
        """Whether these numbers can join the data. Only a wider arithmetic has to ask."""
        exponent = self.asked.exponent
        return not self.is_wide or all(exponent(x) in self.exponents for x in numbers if x)

    def wider(self, numbers: Iterable[Number]) -> "Rule":
        """The next attempt, for data that are made of these numbers.

        What it takes for 0 must be far below any true result. If the data differ in size by 2ˢ, a
        row times the root of its weight can be 2^1.5s times another, and then 1 - leverage is the
        square of the reciprocal, 2⁻³ˢ. So it adds 4s bits to three times those that were asked for.
        """
        found = {1, *map(self.asked.exponent, filter(None, numbers))}  # 1 is that of the intercept
        exponents = range(min(found) - _SPARE_EXPONENT, max(found) + _SPARE_EXPONENT + 1)
        spread = max(found) - min(found) + _SPARE_EXPONENT
        bits = max(3 * self.asked.bits + 4 * spread, 2 * self.arithmetic.bits)
        return replace(self, arithmetic=with_bits(bits), error_growth=1, exponents=exponents)


def first_attempt(asked: Arithmetic) -> Rule:
    return Rule(asked, asked)


def by_the_rule(
    work: Callable[[Rule], T], rule: Rule, numbers: Callable[[], Iterable[Number]]
) -> T:
    """Do the work, with more digits each time that it is in doubt. `numbers` gives the data."""
    for _ in range(_MOST_ATTEMPTS):
        try:
            return work(rule)
        except InDoubt:
            rule = rule.wider(numbers())
    raise NumericalError(f"the answer is still in doubt with {rule.arithmetic.name}")

"""What a program's output says: its numbers, and the model and conventions that they are for."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any, NamedTuple

from refreg.tolerances.summary import LIMITS, Convention

DROPPED = "NA"  # R's coefficient for a column that it left out
STARS = "stars"  # as the text of a p-value that is claimed only to lie in an interval
UNDEFINED_TERMS = "undefined_terms"  # how many were dropped
REST_ON_THE_ERRORS = "standard_errors", "t_values", "p_values", *LIMITS


class Unread(str):
    """The value of a line that a reader took for a title."""


class Named(NamedTuple):
    """Values by term. If the fit has none of these names, their order counts."""

    names: Sequence[str]
    values: Sequence[Any]


class NotJudged(NamedTuple):
    """A number of the output that was passed over."""

    what: str  # the words beside it
    number: str
    line: int | None = None


@dataclass(frozen=True)
class Printed:
    """A number that says less, or more, than its last digit suggests."""

    text: str
    number: Decimal
    printing_error: Decimal
    is_bound: bool = False


def half_unit(number: Decimal) -> Decimal:
    return Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)


def between(text: str, low: Decimal, high: Decimal) -> Printed:
    return Printed(text, (low + high) / 2, (high - low) / 2, is_bound=True)


def upper_bound(limit: Decimal) -> Printed:
    """As in < 2e-16, where the limit has itself been rounded."""
    return between(f"< {limit:g}", Decimal(0), limit + half_unit(limit))


class Said(NamedTuple):
    """A number whose meaning the output gives."""

    quantity: str
    key: str | int | None  # the term, source or row that it is for
    value: Any
    convention: Convention
    unnamed: tuple[str, ...] = ()  # the fields of that convention which are only defaults
    table: int = 0  # the numbers of one table share their convention
    text: str = ""
    line: int | None = None

    def passed_over(self) -> NotJudged:
        what = self.quantity if self.key is None else f"{self.quantity}[{self.key}]"
        return NotJudged(what, self.text or str(self.value), self.line)


@dataclass(frozen=True)
class Statement:
    claimed: Any = None  # values under names whose meaning only the fit can settle
    said: Sequence[Said] = ()
    not_judged: Sequence[NotJudged] = ()
    convention: Convention = field(default_factory=Convention)
    program: str = ""  # whose spelling it has
    set_aside: Sequence[Said] = ()  # not judged, though their meaning is known
    # What it tells of its model
    labels: Sequence[str] = ()  # of the coefficients
    sources: Sequence[str] = ()  # of an analysis of variance
    formula: str = ""  # its right side
    response: str | None = None
    weights: str | None = None
    is_weighted: bool = False
    unmodelled: str = ""  # what it shows that refreg cannot build, such as "an offset"
    contradiction: str = ""  # between its formula and its table

    @property
    def is_report(self) -> bool:
        """Whether a statistics program printed it, and so it lists every term of its model."""
        return bool(self.program and self.said)

    def without(self, quantities: Sequence[str]) -> "Statement":
        """With these quantities listed as not judged."""
        lost = [said for said in self.said if said.quantity in quantities and said.text != STARS]
        return replace(
            self,
            said=[said for said in self.said if said.quantity not in quantities],
            not_judged=[*self.not_judged, *(said.passed_over() for said in lost)],
            set_aside=[*self.set_aside, *lost],
        )

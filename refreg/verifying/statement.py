"""What a program's output says: its numbers, and the model and conventions that they are for."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from refreg.tolerances.summary import Convention

DROPPED = "NA"  # R's coefficient for a column that it left out


class Unread(str):
    """The value of a line that a reader took for a title, or of a column that it does not know."""


@dataclass(frozen=True)
class Printed:
    """A number that says less, or more, than its last digit suggests."""

    text: str
    number: Decimal
    printing_error: Decimal
    is_bound: bool = False


def half_unit(number: Decimal) -> Decimal:
    return Decimal(5).scaleb(int(number.as_tuple().exponent) - 1)


def upper_bound(limit: Decimal) -> Printed:
    """As in < 2e-16, where the limit has itself been rounded."""
    middle = (limit + half_unit(limit)) / 2
    return Printed(f"< {limit:g}", middle, middle, is_bound=True)


@dataclass(frozen=True)
class Statement:
    claimed: Any
    convention: Convention = field(default_factory=Convention)
    # The rest is known only from a summary, which lists every term of its model.
    labels: Sequence[str] = ()
    formula: str = ""
    response: str | None = None
    weights: str | None = None
    is_weighted: bool = False
    observations: int | None = None
    by_statsmodels: bool = False

"""How far R's printing may move a number. It rounds a column, and then prints fewer digits."""

from collections.abc import Sequence
from decimal import Decimal

from refreg.verifying.statement import Printed, Said, half_unit

_SIGNIFICANT = "residual_sd", "r_squared", "adjusted_r_squared", "f_value"
# Their columns are first rounded to some count of decimals.
_TO_DECIMALS = (
    "t_values",
    "source_f",
    "source_ss",
    "source_ms",
    "rss",
    "residual_ms",
    "residual_quantiles",
)


def as_r_rounds(said: Sequence[Said]) -> list[Said]:
    """For the numbers of one table, or for all those outside any."""
    numbers = [s for s in said if isinstance(s.value, Decimal) and s.value.is_finite()]
    if said and said[0].table:
        errors = {s: _rounded_twice(s) for s in numbers}
    else:
        errors = _to_significant_digits([s for s in numbers if s.quantity in _SIGNIFICANT])
    return [
        s._replace(value=Printed(f"{s.value:g}", s.value, errors[s])) if s in errors else s
        for s in said
    ]


def _rounded_twice(said: Said) -> Decimal:
    """With an exponent it may print more decimals than the first rounding left, as zeros."""
    own, first = half_unit(said.value), Decimal(0)
    if "e" in said.text and said.quantity in _TO_DECIMALS:
        first = min(half_unit(said.value.normalize()), Decimal("0.5"))
    return own + (first if first > own else own / 10)


def _to_significant_digits(numbers: Sequence[Said]) -> dict[Said, Decimal]:
    """These have one count of digits, but lose their last zeros, or are padded with some."""
    lengths = {s: len(s.value.normalize().as_tuple().digits) for s in numbers}
    digits = max([3, *lengths.values()])
    others = [length for s, length in lengths.items() if s.quantity != "f_value"]
    digits = min(digits, max([4, *others]))  # a long F is printed whole
    errors = {}
    for said in (s for s in numbers if s.value):
        errors[said] = Decimal(5).scaleb(said.value.adjusted() - digits)
        if said.quantity == "residual_sd" and digits > 7:  # it is rounded again, to 7
            errors[said] = Decimal("5.5").scaleb(said.value.adjusted() - 7)
    return errors

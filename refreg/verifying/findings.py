"""Measures one claimed number against the truth and its tolerance."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import cache, reduce
from operator import getitem
from typing import Any

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import context, to_decimal
from refreg.display import subscripted
from refreg.regression.results import Fit
from refreg.tolerances.balls import bounded, bounding
from refreg.tolerances.fit import bounds_of, fit_recipes, holds
from refreg.tolerances.formats import Format
from refreg.tolerances.inference import p_value_recipes
from refreg.tolerances.truth import allowed_error
from refreg.verdicts.digits import correct_digits, most_digits
from refreg.verifying.claims import BY_TERM, Claimed

TRUE_DIGITS = 110  # a claim is measured to at most 100
_MOST_PRINTED = 100


@dataclass(frozen=True)
class Finding:
    """About one claimed number."""

    quantity: str
    place: tuple[int, ...]
    label: str
    claimed: Decimal
    true: Number
    digits: float
    owed: float
    verdict: str  # stable, normwise, inaccurate, or unjudged where no tolerance holds
    printed: int | None  # the significant digits of a claim given as text
    typed_digits: float | None  # how far the answers for the rounded and the typed data agree
    certified: str | None = None


Radii = Callable[[Claimed, bool], Decimal | None]


def radii(fit: Fit, number_format: Format) -> Radii:
    """A function that gives the tolerance of a claim, for either grade, or None if none holds."""

    @cache
    def recipes(normwise: bool) -> dict[str, Any]:
        bounds = bounds_of(fit, number_format.backward_error(fit.observations), normwise)
        if not bounds.keeps_rank or (normwise and not holds(bounds)):
            return {}
        return fit_recipes(fit, bounds) | p_value_recipes(fit, bounds, number_format)

    @cache
    def balls(quantity: str, normwise: bool) -> Any:
        return bounded(recipes(normwise).get(quantity, lambda: None))

    def radius(claim: Claimed, normwise: bool) -> Decimal | None:
        if claim.quantity in ("rank", "df"):
            return Decimal(0)
        with bounding():
            if (tree := balls(claim.quantity, normwise)) is None:
                return None
            return allowed_error(reduce(getitem, claim.place, tree), number_format)

    return radius


def _entry(tree: Any, place: tuple[int, ...]) -> Any:
    return reduce(lambda branch, i: None if branch is None else branch[i], place, tree)


def measure(
    claim: Claimed,
    fit: Fit,
    as_typed: Fit | None,
    radius: Radii,
    number_format: Format,
    certified: Mapping[str, Any],
) -> Finding:
    true = _entry(getattr(fit, claim.quantity), claim.place)
    tolerance, most = radius(claim, False), most_digits(number_format.bits)
    is_count = claim.quantity in ("rank", "df")
    printed = claim.printed and claim.number.is_finite() and not is_count
    with localcontext(context(TRUE_DIGITS)):
        value = _decimal(true)
        error = _distance(claim.number, value)
        # A true zero has no digits of its own, so it is measured against the size of its terms.
        size = (
            value
            if value or not tolerance
            else tolerance / number_format.backward_error(fit.observations)
        )
        half_unit = (
            Decimal(5).scaleb(int(claim.number.as_tuple().exponent) - 1) if printed else Decimal(0)
        )
        count = len(claim.number.as_tuple().digits) if printed and claim.number else None
        digits = correct_digits(error, size, most)
        if count:
            digits = _printed_digits(
                claim.number, min(count, _MOST_PRINTED), error <= half_unit, error, size, digits
            )
        if error <= half_unit + (tolerance or 0):
            verdict = "stable"
        elif tolerance is None:
            verdict = "unjudged"
        else:
            verdict = (
                "normwise" if error <= half_unit + (radius(claim, True) or 0) else "inaccurate"
            )
        owed = 0.0 if tolerance is None else correct_digits(tolerance, size, most)
        other = as_typed and _entry(getattr(as_typed, claim.quantity), claim.place)
        typed_digits = (
            None
            if other is None
            else correct_digits(_distance(_decimal(other), value), _decimal(other) or size, most)
        )
    keys = [fit.names[i] if claim.quantity in BY_TERM else str(i) for i in claim.place]
    label = subscripted(claim.quantity, keys)
    known = _entry(certified.get(claim.quantity), claim.place)
    return Finding(
        claim.quantity,
        claim.place,
        label,
        claim.number,
        true,
        digits,
        owed,
        verdict,
        count,
        typed_digits,
        known,
    )


def _decimal(value: Number) -> Decimal:
    return Decimal(value) if abs(value) == math.inf else to_decimal(value, TRUE_DIGITS)


def _distance(a: Decimal, b: Decimal) -> Decimal:
    if a.is_finite() and b.is_finite():
        return abs(a - b)
    return Decimal(0 if not a.is_nan() and a == b else "Infinity")


def _printed_digits(
    number: Decimal, count: int, rounds_right: bool, error: Decimal, size: Decimal, as_double: float
) -> float:
    digits = float(count) if rounds_right else correct_digits(error, size, count)
    # A program that prints a double in its shortest form writes 2.0 or 0.25 and means every bit.
    shortest = number.as_tuple().digits[-1] != 0 or number.as_tuple().exponent in (0, -1)
    return max(digits, as_double) if shortest and count < 14 <= as_double else digits

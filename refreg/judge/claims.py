"""Matches the numbers that a user claims to the quantities of a fit."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from refreg.arithmetic.decimals import to_decimal
from refreg.arithmetic.inputs import is_sequence, iterate, read_number
from refreg.display import counted, quoted
from refreg.errors import InputError
from refreg.regression.results import Fit
from refreg.suite.reference import FIT_OUTPUTS, ROW_OUTPUTS

QUANTITIES = (*FIT_OUTPUTS, "p_values", "f_p_value", "condition_number", *ROW_OUTPUTS)
BY_TERM = ("coefficients", "standard_errors", "t_values", "p_values", "covariance")

_ALIASES = {name.replace("_", ""): name for name in QUANTITIES} | {
    alias: name
    for name, aliases in {
        "coefficients": "coefficient coef coefs beta params estimate",
        "standard_errors": "standarderror se bse stderr",
        "t_values": "tvalue t",
        "p_values": "pvalue p",
        "r_squared": "r2 rsq",
        "adjusted_r_squared": "adjrsquared",
        "residual_sd": "sigma",
        "f_value": "f",
    }.items()
    for alias in aliases.split()
}
_INTERCEPT_NAMES = ("intercept", "(intercept)", "const", "constant", "_cons")
# What `refreg fit --json` prints beside the quantities.
_DESCRIPTIONS = ("names", "observations", "response", "dropped", "notes", "anova")
_INDEXED = re.compile(r"([^\[(]+)[\[(](.+)[\])]")


class Claimed(NamedTuple):
    quantity: str
    place: tuple[int, ...]
    number: Decimal  # may be NaN or infinite
    printed: bool  # text, whose last digit says how exact it means to be


def _quantity(label: str) -> str | None:
    return _ALIASES.get(re.sub(r"[\W_]", "", label.casefold().replace("²", "2")))


def _term(label: str, fit: Fit) -> int | None:
    """By its name in any case, or as B0, B1, … where B0 is the intercept."""
    if label in fit.names:
        return fit.names.index(label)
    folded = label.strip().casefold()
    if len(found := [j for j, name in enumerate(fit.names) if name.casefold() == folded]) == 1:
        return found[0]
    if fit.intercept and folded in _INTERCEPT_NAMES:
        return 0
    if re.fullmatch(r"b\d{1,6}", folded, re.ASCII) and 0 <= (
        j := int(folded[1:]) - (not fit.intercept)
    ) < len(fit.names):
        return j
    return None


def _position(key: Any, quantity: str, size: int, fit: Fit) -> int:
    found = _term(key, fit) if isinstance(key, str) and quantity in BY_TERM else None
    if found is None and re.fullmatch(r"\d{1,9}", str(key), re.ASCII) and int(key) < size:
        found = int(key)
    if found is None:
        terms = f", or one of {', '.join(map(quoted, fit.names[:20]))}" * (quantity in BY_TERM)
        raise InputError(
            f"{quantity} has no entry {quoted(key)}: give an index below {size}{terms}"
        )
    return found


def descriptions(claimed: Any, fit: Fit) -> tuple[str, ...]:
    """The labels that are not claims."""
    pairs = claimed.items() if isinstance(claimed, Mapping) else ()
    return tuple(
        k for k, v in pairs if isinstance(v, bool) or (k in _DESCRIPTIONS and k not in fit.names)
    )


def read_claims(claimed: Any, fit: Fit) -> list[Claimed]:
    if not isinstance(claimed, Mapping):
        claimed = {"coefficients": claimed}
    found: list[Claimed] = []
    passed_over = descriptions(claimed, fit)
    for label, value in claimed.items():
        if label in passed_over:
            continue
        label, indexed = str(label), _INDEXED.fullmatch(str(label).strip())
        # A column may well be called t, p or f, so a term's name wins over a short alias.
        if (
            label not in QUANTITIES
            and not is_sequence(value)
            and not isinstance(value, Mapping)
            and _term(label, fit) is not None
        ):
            quantity, value = "coefficients", {label: value}
        elif name := _quantity(label):
            quantity = name
        elif indexed and (name := _quantity(indexed[1])):
            quantity, value = name, {indexed[2]: value}
        else:
            raise InputError(
                f"the claim {quoted(label)} is neither a term "
                f"({', '.join(map(quoted, fit.names[:20]))}) "
                f"nor a quantity ({', '.join(QUANTITIES)})"
            )
        truth = getattr(fit, quantity)
        if truth is None and value is not None:
            raise InputError(
                f"{quantity} is undefined for this fit, so no claim about it can be right"
            )
        found += _entries(quantity, (), value, truth, fit)
    if not found:
        raise InputError("nothing is claimed")
    return found


def _entries(
    quantity: str, place: tuple[int, ...], value: Any, truth: Any, fit: Fit
) -> Iterator[Claimed]:
    label = quantity + "".join(f"[{i}]" for i in place)
    if truth is None:
        return
    if not isinstance(truth, Sequence):
        yield Claimed(quantity, place, _number(value, label), isinstance(value, str | Decimal))
        return
    if isinstance(value, Mapping):
        pairs = [(_position(key, quantity, len(truth), fit), entry) for key, entry in value.items()]
    else:
        pairs = list(enumerate(iterate(value, label)))
        if len(pairs) != len(truth):
            order = f": {', '.join(fit.names[:20])}" * (quantity in BY_TERM)
            raise InputError(
                f"{label} has {counted(len(pairs), 'value')}, but the fit has {len(truth)}{order}"
            )
    for i, entry in pairs:
        yield from _entries(quantity, (*place, i), entry, truth[i], fit)


def _number(value: Any, label: str) -> Decimal:
    text = str(value).strip().lower() if isinstance(value, str | float | Decimal) else ""
    if value is None or text.lstrip("+-") in ("nan", "na"):
        return Decimal.from_float(math.nan)
    if text.lstrip("+-") in ("inf", "infinity"):
        return Decimal(text)
    number = read_number(value, f"the claim {label}")
    return number if isinstance(number, Decimal) else to_decimal(number, 200)

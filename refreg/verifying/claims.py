"""Matches the numbers that a user claims to the quantities of a fit."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from refreg.arithmetic.decimals import to_decimal
from refreg.arithmetic.inputs import is_sequence, iterate, read_number
from refreg.display import counted, quoted, subscripted
from refreg.errors import InputError
from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS
from refreg.regression.results import Fit
from refreg.tolerances.problem import COUNTS
from refreg.verdicts.fit import BY_TERM

QUANTITIES = (*FIT_OUTPUTS, "p_values", "f_p_value", "condition_number", *ROW_OUTPUTS)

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
_DESCRIPTIONS = (
    "names",
    "observations",
    "response",
    "dropped",
    "notes",
    "anova",
    "warning",
    "correct_digits",
)
_INDEXED = re.compile(r"([^\[(]+)[\[(](.+)[\])]")


class Claimed(NamedTuple):
    quantity: str
    place: tuple[int, ...]
    number: Decimal  # may be NaN or infinite
    printed: bool  # text, whose last digit says how exact it means to be

    @property
    def slack(self) -> Decimal:
        """Half a unit in the last place that was printed."""
        if not self.printed or not self.number.is_finite() or self.quantity in COUNTS:
            return Decimal(0)
        return Decimal(5).scaleb(int(self.number.as_tuple().exponent) - 1)


def _quantity(label: str) -> str | None:
    return _ALIASES.get(re.sub(r"[\W_]", "", label.casefold().replace("²", "2")))


def _subject(label: str) -> tuple[str | None, str | None]:
    """The quantity that a label is about and, as in se(dose), the key of one entry of it."""
    if quantity := _quantity(label):
        return quantity, None
    if (indexed := _INDEXED.fullmatch(label.strip())) and (quantity := _quantity(indexed[1])):
        return quantity, indexed[2]
    return None, None


def _mentions(claimed: Any, quantities: Sequence[str]) -> bool:
    labels = claimed if isinstance(claimed, Mapping) else ()
    return any(_subject(str(label))[0] in quantities for label in labels)


def needs_rows(claimed: Any) -> bool:
    return _mentions(claimed, ROW_OUTPUTS)


def _spelling(label: str) -> str:
    """What site=north, R's sitenorth and statsmodels' C(site)[T.north] have in common."""
    return re.sub(r"\b(?:C|I|factor)\(|\[T\.|[\W_]", "", label).casefold()


def _term(label: str, fit: Fit) -> int | None:
    """By its name, however another program spells it, or as B0, B1, … where B0 is the intercept."""
    for same in str, str.casefold, _spelling:
        found = [j for j, name in enumerate(fit.names) if same(name) == same(label)]
        if len(found) == 1 and same(label):
            return found[0]
    folded = label.strip().casefold()
    if fit.intercept and folded in _INTERCEPT_NAMES:
        return 0
    if not re.fullmatch(r"b?\d{1,6}", folded, re.ASCII):
        return None
    j = int(folded[1:]) - (not fit.intercept) if folded.startswith("b") else int(folded)
    return j if 0 <= j < len(fit.names) else None


def _position(key: Any, quantity: str, size: int, fit: Fit) -> int:
    found = _term(key, fit) if isinstance(key, str) and quantity in BY_TERM else None
    if found is None and re.fullmatch(r"\d{1,9}", str(key), re.ASCII) and int(key) < size:
        found = int(key)
    if found is None:
        names = ", ".join(map(quoted, fit.names[:20]))
        terms = f", or one of {names}" if quantity in BY_TERM else ""
        raise InputError(
            f"{quantity} has no entry {quoted(key)}: give an index below {size}{terms}"
        )
    return found


class Unread(str):
    """The value of a line that a reader took for a title, or of a column that it does not know."""


def descriptions(claimed: Any, fit: Fit) -> tuple[str, ...]:
    """The labels that are not claims. A title must not be what is left of a broken claim."""

    def describes(label: Any, value: Any) -> bool:
        if isinstance(value, Unread):
            if _term(label, fit) is not None:
                return False
            quantity, key = _subject(label)
            if key is None:
                return quantity is None or quantity in BY_TERM
            return _term(key, fit) is None and not key.isdigit()
        return isinstance(value, bool) or (label in _DESCRIPTIONS and label not in fit.names)

    pairs = claimed.items() if isinstance(claimed, Mapping) else ()
    return tuple(label for label, value in pairs if describes(label, value))


def _meaning(label: str, value: Any, fit: Fit, has_coefficients: bool) -> tuple[str, Any]:
    """The quantity that a label is about, and its value in that quantity's shape."""
    quantity, key = _subject(label)
    whole = quantity is not None and key is None
    single = not isinstance(value, Mapping) and not is_sequence(_unboxed(value))
    if single and _term(label, fit) is not None and not (whole and has_coefficients):
        if label in QUANTITIES:
            raise InputError(
                f"the claim {quoted(label)} could be a quantity or a coefficient: list the "
                "coefficients as coefficients[NAME]"
            )
        return "coefficients", {label: value}  # a column may well be called t, p or f
    if quantity:
        return quantity, value if whole else {key: value}
    raise InputError(
        f"the claim {quoted(label)} is neither a term ({', '.join(map(quoted, fit.names[:20]))}) "
        f"nor a quantity ({', '.join(QUANTITIES)})"
    )


def _unboxed(value: Any) -> Any:
    """R writes a number as a list of one."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def read_claims(claimed: Any, fit: Fit) -> list[Claimed]:
    if not isinstance(claimed, Mapping):
        claimed = {"coefficients": claimed}
    found: list[Claimed] = []
    passed_over = descriptions(claimed, fit)
    has_coefficients = _mentions(claimed, ["coefficients"])
    for label, value in claimed.items():
        if label in passed_over:
            continue
        quantity, value = _meaning(str(label), value, fit, has_coefficients)
        found += _entries(quantity, (), value, _sizes(quantity, fit), fit)
    if not found:
        raise InputError("nothing is claimed")
    return found


def _sizes(quantity: str, fit: Fit) -> tuple[int, ...]:
    """Its shape, which it has even where it is undefined."""
    terms = len(fit.names)
    if quantity in ROW_OUTPUTS:
        return (len(fit.fitted),)
    if quantity == "covariance":
        return terms, terms
    return (terms,) if quantity in (*BY_TERM, "singular_values") else ()


def _entries(
    quantity: str, place: tuple[int, ...], value: Any, sizes: tuple[int, ...], fit: Fit
) -> Iterator[Claimed]:
    label = subscripted(quantity, place)
    if not sizes:
        value = _unboxed(value)
        yield Claimed(quantity, place, _number(value, label), isinstance(value, str | Decimal))
        return
    size = sizes[0]
    if value is None and quantity != "coefficients":
        value = [None] * size  # all of it is claimed to be undefined
    if isinstance(value, Mapping):
        pairs = [(_position(key, quantity, size, fit), entry) for key, entry in value.items()]
    else:
        pairs = list(enumerate(iterate(value, label)))
        if len(pairs) != size:
            order = f": {', '.join(fit.names[:20])}" if quantity in BY_TERM else ""
            raise InputError(
                f"{label} has {counted(len(pairs), 'value')}, but the fit has {size}{order}"
            )
    for i, entry in pairs:
        yield from _entries(quantity, (*place, i), entry, sizes[1:], fit)


def _number(value: Any, label: str) -> Decimal:
    text = str(value).strip().lower() if isinstance(value, str | float | Decimal) else ""
    if value is None or text.lstrip("+-") in ("nan", "na"):
        return Decimal.from_float(math.nan)
    if text.lstrip("+-") in ("inf", "infinity"):
        return Decimal(text)
    number = read_number(value, f"the claim {label}")
    return number if isinstance(number, Decimal) else to_decimal(number, 200)

"""Matches the numbers that a user claims to the quantities of a fit."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from refreg.arithmetic.decimals import to_decimal
from refreg.arithmetic.inputs import is_sequence, iterate, read_number
from refreg.display import counted, listed, quoted, subscripted
from refreg.errors import InputError
from refreg.operations import FIT_OUTPUTS, ROW_OUTPUTS
from refreg.regression.results import Fit
from refreg.tables.cells import looks_numeric
from refreg.tolerances.anova import BY_SOURCE, DERIVED, STANDARDIZED
from refreg.tolerances.problem import COUNTS
from refreg.tolerances.summary import (
    CRITERIA,
    LIKELIHOODS,
    LIMITS,
    OF_A_LINE,
    WHOLE_NUMBERS,
    Convention,
)
from refreg.verdicts.fit import BY_TERM
from refreg.verifying.statement import (
    DROPPED,
    UNDEFINED_TERMS,
    Named,
    NotJudged,
    Printed,
    Said,
    Statement,
    Unread,
    half_unit,
    upper_bound,
)
from refreg.verifying.terms import find_term, is_constant, terms_by_source

QUANTITIES = (*FIT_OUTPUTS, "p_values", "f_p_value", "condition_number", *ROW_OUTPUTS)
_OF_A_SUMMARY = (
    *LIMITS,
    *LIKELIHOODS,
    *WHOLE_NUMBERS,
    "residual_quantiles",
    *OF_A_LINE,
    *DERIVED,
    STANDARDIZED,
)
COUNTED = (*COUNTS, *WHOLE_NUMBERS, "source_df")
_NEED_ROWS = (*ROW_OUTPUTS, "residual_quantiles")

_ALIASES = {name.replace("_", ""): name for name in (*QUANTITIES, *_OF_A_SUMMARY)} | {
    alias: name
    for name, aliases in {
        "coefficients": "coefficient coef coefs beta params estimate",
        "standard_errors": "standarderror se bse stderr stderror",
        "t_values": "tvalue t statistic",
        "p_values": "pvalue p",
        "lower_limits": "conflow",
        "upper_limits": "confhigh",
        "log_likelihood": "loglik llf",
        "observations": "nobs",
        "df": "dfresidual dfresid",
        "regression_df": "dfmodel",
        "rss": "deviance ssr",
        "correlation": "rvalue",
        "r_squared": "r2 rsq",
        "adjusted_r_squared": "adjrsquared",
        "residual_sd": "sigma",
        "f_value": "f",
    }.items()
    for alias in aliases.split()
}
# The parts of a simple regression that are parts of any fit.
_LINE_PARTS = {
    "slope": ("coefficients", -1),
    "slope_standard_error": ("standard_errors", -1),
    "slope_t": ("t_values", -1),
    "stderr": ("standard_errors", -1),
    "pvalue": ("p_values", -1),
    "intercept_standard_error": ("standard_errors", 0),
    "intercept_stderr": ("standard_errors", 0),
    "intercept_t": ("t_values", 0),
}
# What `refreg fit --json` prints beside the quantities.
_DESCRIPTIONS = (
    "names",
    "response",
    "dropped",
    "notes",
    "anova",
    "warning",
    "correct_digits",
    "robust",
    "robust_standard_errors",
)
_INDEXED = re.compile(r"([^\[(]+)[\[(](.+)[\])]")


class Claimed(NamedTuple):
    quantity: str
    place: tuple[int, ...]
    number: Decimal  # may be NaN or infinite
    printing_error: Decimal = Decimal(0)  # the most that printing may have changed it
    text: str = ""  # as it was printed, where that says more than the number
    is_bound: bool = False
    convention: Convention | None = None  # if that is not the one of the whole claim
    unnamed: tuple[str, ...] = ()  # the fields of the convention that are yet to be found
    said: Said | None = None  # where it was printed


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


def needs_rows(statement: Statement) -> bool:
    is_said = any(said.quantity in _NEED_ROWS for said in statement.said)
    return is_said or _mentions(statement.claimed, _NEED_ROWS)


def coefficient_labels(claimed: Any) -> list[str]:
    """The names of the terms, as far as they can be told without a fit."""
    found = []
    for label, value in claimed.items() if isinstance(claimed, Mapping) else ():
        quantity, key = _subject(str(label))
        if quantity == "coefficients":
            found += [key] if key else list(value) if isinstance(value, Mapping) else []
        elif not (quantity or isinstance(value, Unread | bool) or label in _DESCRIPTIONS):
            found.append(label)
    return list(map(str, found))


def _position(key: Any, quantity: str, size: int, fit: Fit) -> int:
    found = find_term(key, fit) if isinstance(key, str) and quantity in BY_TERM else None
    if found is None and re.fullmatch(r"\d{1,9}", str(key), re.ASCII) and int(key) < size:
        found = int(key)
    if found is None:
        names = listed(map(quoted, fit.names), 20)
        terms = f", or one of {names}" if quantity in BY_TERM else ""
        raise InputError(
            f"{quantity} has no entry {quoted(key)}: give an index below {size}{terms}"
        )
    return found


def descriptions(claimed: Any, fit: Fit) -> tuple[str, ...]:
    """The labels that are not claims. A title must not be what is left of a broken claim."""

    def describes(label: Any, value: Any) -> bool:
        if isinstance(value, Unread):
            if find_term(label, fit) is not None:
                return False
            quantity, key = _subject(label)
            if key is None:
                return quantity is None or quantity in BY_TERM
            return find_term(key, fit) is None and not key.isdigit()
        return isinstance(value, bool) or (label in _DESCRIPTIONS and label not in fit.names)

    pairs = claimed.items() if isinstance(claimed, Mapping) else ()
    return tuple(label for label, value in pairs if describes(label, value))


def _meaning(label: str, value: Any, fit: Fit, has_coefficients: bool) -> tuple[str, Any]:
    """The quantity that a label is about, and its value in that quantity's shape."""
    quantity, key = _subject(label)
    whole = quantity is not None and key is None
    single = not isinstance(value, Mapping) and not is_sequence(_unboxed(value))
    if single and find_term(label, fit) is not None and not (whole and has_coefficients):
        if label in QUANTITIES:
            raise InputError(
                f"the claim {quoted(label)} could be a quantity or a coefficient: list the "
                "coefficients as coefficients[NAME]"
            )
        return "coefficients", {label: value}  # a column may well be called t, p or f
    is_line = len(fit.names) == 1 + fit.intercept
    if single and is_line and label.casefold() in _LINE_PARTS:
        quantity, j = _LINE_PARTS[label.casefold()]
        if j or fit.intercept:
            return quantity, {j % len(fit.names): value}
    if quantity in OF_A_LINE and not is_line:
        raise InputError(f"the claim {quoted(label)} is for a model of one variable")
    if quantity:
        return quantity, value if whole else {key: value}
    raise InputError(
        f"the claim {quoted(label)} is neither a term ({listed(map(quoted, fit.names), 20)}) "
        f"nor a quantity ({', '.join(QUANTITIES)})"
    )


def _unboxed(value: Any) -> Any:
    """R writes a number as a list of one."""
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def described_numbers(claimed: Any, fit: Fit) -> Iterator[NotJudged]:
    """Those that stand under a label which is no claim."""

    def inside(value: Any) -> Iterator[Any]:
        if isinstance(value, Mapping | list | tuple):
            for entry in value.values() if isinstance(value, Mapping) else value:
                yield from inside(entry)
        elif looks_numeric(str(value)):
            yield value

    for label in descriptions(claimed, fit):
        yield from (NotJudged(label, str(number)) for number in inside(claimed[label]))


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
    return [
        c._replace(unnamed=("counts_variance",)) if c.quantity in CRITERIA else c for c in found
    ]


def claims_of(statement: Statement, fit: Fit) -> list[Claimed]:
    found = [] if statement.claimed is None else read_claims(statement.claimed, fit)
    sources: dict[int, list[str]] = {}  # of each table
    for said in statement.said:
        if said.quantity in BY_SOURCE and said.key not in sources.setdefault(said.table, []):
            sources[said.table].append(str(said.key))
    groups = {table: _groups(own, fit) for table, own in sources.items()}
    for said in statement.said:
        quantity, value, convention = said.quantity, said.value, said.convention
        place: tuple[int, ...] = ()
        if quantity in BY_SOURCE:
            place = (sources[said.table].index(str(said.key)),)
            convention = replace(convention, sources=groups[said.table])
        elif said.key is not None:
            place = (_position(said.key, quantity, _sizes(quantity, fit)[0], fit),)
        elif quantity == UNDEFINED_TERMS:
            quantity, value = "rank", len(fit.names) - _number(value, "how many are undefined")
        claim = _claimed(quantity, place, value)
        found.append(claim._replace(convention=convention, unnamed=said.unnamed, said=said))
    if not found:
        raise InputError("nothing is claimed")
    return found


def _groups(sources: Sequence[str], fit: Fit) -> tuple[tuple[str, ...], ...]:
    found = terms_by_source(sources, fit.names)
    if lacking := [source for source in sources if not found[source]]:
        raise InputError(f"the model has no term for the source {quoted(lacking[0])}")
    return tuple(tuple(found[source]) for source in sources)


def _sizes(quantity: str, fit: Fit) -> tuple[int, ...]:
    """Its shape, which it has even where it is undefined."""
    terms = len(fit.names)
    if quantity in ROW_OUTPUTS:
        return (len(fit.fitted),)
    if quantity in ("covariance", "residual_quantiles"):
        return (terms, terms) if quantity == "covariance" else (5,)
    return (terms,) if quantity in (*BY_TERM, "singular_values") else ()


def _entries(
    quantity: str, place: tuple[int, ...], value: Any, sizes: tuple[int, ...], fit: Fit
) -> Iterator[Claimed]:
    label = subscripted(quantity, place)
    if not sizes:
        yield _claimed(quantity, place, _unboxed(value))
        return
    size = sizes[0]
    if value is None and quantity != "coefficients":
        value = [None] * size  # all of it is claimed to be undefined
    if quantity in BY_TERM:
        value = _by_name(value, fit)
    if isinstance(value, Mapping):
        pairs = [(_position(key, quantity, size, fit), entry) for key, entry in value.items()]
    else:
        pairs = list(enumerate(iterate(value, label)))
        if len(pairs) != size:
            order = f": {listed(fit.names, 20)}" if quantity in BY_TERM else ""
            raise InputError(
                f"{label} has {counted(len(pairs), 'value')}, but the fit has {size}{order}"
            )
    for i, entry in pairs:
        yield from _entries(quantity, (*place, i), entry, sizes[1:], fit)


def _by_name(value: Any, fit: Fit) -> Any:
    """Values that carry names, as a pandas Series does, become a mapping."""
    if hasattr(value, "iloc") and all(isinstance(name, str) for name in value.index):
        value = Named(list(value.index), [value.iloc[i] for i in range(len(value))])
    if not isinstance(value, Named):
        return value
    if all(find_term(name, fit) is None for name in value.names if not is_constant(name)):
        return value.values
    if len(value.names) != len(value.values):
        raise InputError("the estimator has several responses: verify one at a time")
    return without_repeats(zip(*value))


def without_repeats(pairs: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    seen: dict[str, Any] = {}
    for name, value in pairs:
        if name in seen and not isinstance(value, Unread):
            raise InputError(f"{quoted(name)} is claimed twice")
        seen.setdefault(name, value)
    return seen


def _claimed(quantity: str, place: tuple[int, ...], value: Any) -> Claimed:
    label = subscripted(quantity, place)
    if quantity == "coefficients" and isinstance(value, str) and value == DROPPED:
        return Claimed(quantity, place, Decimal(0), text=DROPPED)
    if isinstance(value, str) and value.startswith("<"):
        if not (limit := _number(value[1:], label)).is_finite() or limit < 0:
            raise InputError(f"the claim {label} is no bound: {quoted(value)}")
        value = upper_bound(limit)
    is_count = quantity in COUNTED
    if isinstance(value, Printed) and is_count and not value.is_bound:
        value = value.number
    if not isinstance(value, Printed):
        number = _number(value, label)
        if is_count or not isinstance(value, str | Decimal) or not number.is_finite():
            return Claimed(quantity, place, number)
        value = Printed("", number, half_unit(number))
    # A printed 0.000 says only that the number is small.
    is_bound = value.is_bound or (not value.number and quantity != "coefficients")
    return Claimed(quantity, place, value.number, value.printing_error, value.text, is_bound)


def _number(value: Any, label: str) -> Decimal:
    text = str(value).strip().lower() if isinstance(value, str | float | Decimal) else ""
    if value is None or text.lstrip("+-") in ("nan", "na"):
        return Decimal.from_float(math.nan)
    if text.lstrip("+-") in ("inf", "infinity"):
        return Decimal(text)
    number = read_number(value, f"the claim {label}")
    return number if isinstance(number, Decimal) else to_decimal(number, 200)

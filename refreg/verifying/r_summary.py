"""Reads what R prints for summary(lm(...))."""

import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from refreg.errors import InputError
from refreg.tables.labels import split_outside
from refreg.tolerances.summary import Convention
from refreg.verifying.statement import DROPPED, Printed, Statement, Unread, half_unit, upper_bound

_NUMBER = r"(?:< ?)?[-+]?\d{1,99}\.?\d{0,99}(?:e[-+]?\d{1,4})?|NaN|NA|-?Inf"
_COLUMNS = {
    "Estimate": "coefficients",
    "Std. Error": "standard_errors",
    "t value": "t_values",
    "Pr(>|t|)": "p_values",
}
_FOOTER = {
    "Residual standard error": (r": (\S+) on (\S+) degrees", "residual_sd", "df"),
    "Multiple R-squared": (
        r": +(\S+),\s+Adjusted R-squared: +(\S+)",
        "r_squared",
        "adjusted_r_squared",
    ),
    "F-statistic": (
        r": +(\S+) on (\S+) and (\S+) DF, +p-value: +((?:< ?)?\S+)",
        *("f_value", "regression_df", "f_df", "f_p_value"),
    ),
}
_SIGNIFICANT = "residual_sd", "r_squared", "adjusted_r_squared", "f_value"
_QUANTILES = ["Min", "1Q", "Median", "3Q", "Max"]


def with_r_call(statement: Statement, text: str, labels: list[str]) -> Statement:
    """With the model that the call states, if the text has one."""
    found = re.search(r"^Call: *\n\s*(?:stats::)?lm\((.*?)\) *\n(?= *\n|\S)", text, re.M | re.S)
    if not found:
        return statement
    pairs = (part.partition("=") for part in split_outside(" ".join(found[1].split()), ","))
    arguments = {name.strip(): value.strip() for name, _, value in pairs}
    formula = arguments.get("formula", "").strip('"')
    response, tilde, right = formula.partition("~")
    return replace(
        statement,
        labels=labels,
        formula=right,
        response=response.strip() if tilde else None,
        weights=arguments.get("weights"),
        is_weighted=statement.is_weighted or "weights" in arguments,
    )


def read_r_summary(text: str, name: str) -> Statement | None:
    """None if it is no such thing."""
    table = re.search(
        r"^Coefficients:.*\n(?= +Estimate)((?:(?!---|Residual st).*\S.*\n)+)", text, re.M
    )
    if not table or not re.search(r"^(Call:|Residual standard error:)", text, re.M):
        return None
    if re.search(r"^(glm\(|\(Dispersion|Response \S+ :)", text, re.M):
        raise InputError(f"{name}: only a summary of lm, with one response, can be verified")
    if len(re.findall(r"^Coefficients:", text, re.M)) > 1:
        raise InputError(f"{name} holds several summaries: give one at a time")
    coefficients, footer = _table(table[1], name), _footer(text, name)
    claimed = {**coefficients, **_residuals(text, name), **footer}
    if re.search(r"deleted due to missingness", text):
        claimed["the count of rows that were deleted"] = Unread()
    if "Correlation of Coefficients" in text:
        claimed["the correlations of the coefficients"] = Unread()
    fitted = sum(value != DROPPED for value in coefficients["coefficients"].values())
    df = footer.get("df")
    statement = Statement(
        claimed,
        Convention(counts_variance=True),
        labels=list(coefficients["coefficients"]),
        is_weighted="Weighted Residuals:" in text,
        observations=int(df) + fitted if isinstance(df, Decimal) else None,
    )
    return with_r_call(statement, text, list(statement.labels))


def _value(text: str, name: str) -> Any:
    if not re.fullmatch(_NUMBER, text):
        raise InputError(f"{name}: {text!r}, in R's summary, is not a number")
    if text.startswith("<"):
        return upper_bound(Decimal(text.lstrip("< ")))
    return text if text[-1].isalpha() else Decimal(text)


def _rounded_twice(value: Any, first: Decimal = Decimal(0)) -> Any:
    """R rounds a column, and then prints fewer digits. The first rounding may be up to `first`."""
    if not isinstance(value, Decimal):
        return value
    own = half_unit(value)
    return Printed(f"{value:g}", value, own + (first if first > own else own / 10))


def _table(text: str, name: str) -> dict[str, dict[str, Any]]:
    """A wide table comes in several blocks, each with some of the columns."""
    found: dict[str, dict[str, Any]] = {}
    columns: list[str] = []
    for line in text.splitlines():
        if line.startswith(" "):
            columns = [quantity for title, quantity in _COLUMNS.items() if title in line]
            continue
        cells = re.sub(r" (\*{1,3}|\.) *$", "", line).replace("< ", "<").rsplit(None, len(columns))
        if not columns:
            continue  # a block of stars
        if len(cells) <= len(columns) or cells[0] in found.get(columns[0], ()):
            raise InputError(f"{name}: the row {line.strip()!r} is cut short, or comes twice")
        for quantity, cell in zip(columns, cells[1:]):
            first = Decimal("0.0005") if quantity == "t_values" else Decimal(0)
            found.setdefault(quantity, {})[cells[0]] = _rounded_twice(_value(cell, name), first)
    if "coefficients" not in found:
        raise InputError(f"{name}: the table of coefficients has no rows")
    return found


def _residuals(text: str, name: str) -> dict[str, Any]:
    found = re.search(r"^(?:Weighted )?Residuals: *\n((?:(?!Coeff).*\S.*\n)+)", text, re.M)
    if not found or found[1].startswith("ALL"):
        return {}
    rows = [line.split() for line in found[1].splitlines()]
    are_quantiles = [cell for row in rows[::2] for cell in row] == _QUANTILES
    values = [_value(cell, name) for row in rows[1::2] for cell in row]
    largest = max((abs(value) for value in values if isinstance(value, Decimal)), default=0)
    # Quantiles are first rounded to about five digits of the largest.
    first = largest * Decimal("0.000016") if are_quantiles else Decimal(0)
    numbers = [_rounded_twice(value, first) for value in values]
    return {"residual_quantiles" if are_quantiles else "weighted_residuals": numbers}


def _footer(text: str, name: str) -> dict[str, Any]:
    claimed: dict[str, Any] = {}
    for title, (pattern, *quantities) in _FOOTER.items():
        if found := re.search(f"^{title}{pattern}", text, re.M):
            claimed |= {q: _value(cell, name) for q, cell in zip(quantities, found.groups())}
        elif title in text:
            raise InputError(f"{name}: the line {title!r} is not as R prints it")
    # These have one count of digits, but lose their last zeros, or are padded with some.
    numbers = {q: claimed[q] for q in _SIGNIFICANT if isinstance(claimed.get(q), Decimal)}
    digits = max([3, *(len(x.normalize().as_tuple().digits) for x in numbers.values())])
    if "f_value" in numbers:  # a long one is printed whole
        shorter = [x for q, x in numbers.items() if q != "f_value"]
        digits = min(digits, max([4, *(len(x.normalize().as_tuple().digits) for x in shorter)]))
    for quantity, number in numbers.items():
        if number:
            printing_error = Decimal(5).scaleb(number.adjusted() - digits)
            if quantity == "residual_sd" and digits > 7:  # it is rounded again, to 7
                printing_error = Decimal("5.5").scaleb(number.adjusted() - 7)
            claimed[quantity] = Printed(f"{number:g}", number, printing_error)
    return claimed

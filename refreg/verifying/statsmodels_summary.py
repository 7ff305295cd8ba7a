"""Reads what statsmodels prints for summary() and summary2()."""

import re
from fractions import Fraction
from typing import Any

from refreg.errors import InputError
from refreg.regression.robust import KINDS
from refreg.tolerances.summary import LIMITS, Convention
from refreg.verifying.statement import Statement, Unread

_ENTRIES = {
    r"(?<!Adj\. )R-squared(?: \(uncentered\))?": "r_squared",
    r"Adj\. R-squared(?: \(uncentered\))?": "adjusted_r_squared",
    r"F-statistic": "f_value",
    r"Prob \(F-statistic\)": "f_p_value",
    r"Log-Likelihood": "log_likelihood",
    r"AIC": "aic",
    r"BIC": "bic",
    r"No\. Observations": "observations",
    r"Df Residuals": "df",
    r"Df Model": "regression_df",
    r"Cond(?:\.|ition) No\.": "condition_number",
}
_UNJUDGED = (
    *("Scale", "Omnibus", "Prob(Omnibus)", "Skew", "Kurtosis"),
    *("Durbin-Watson", "Jarque-Bera (JB)", "Prob(JB)"),
)
_COLUMNS = "coefficients", "standard_errors", "t_values", "p_values", *LIMITS
_TABLE = re.compile(
    r"^ *coef\.? +std\.? ?err\.? +([tz]) +P>\|[tz]\| +\[(0\.\d{1,9}) +[\d.]+\] *\n-+ *\n"
    r"((?:(?![-=]{9}).*\S.*\n)+)",
    re.MULTILINE | re.IGNORECASE,
)


def read_statsmodels_summary(text: str, name: str) -> Statement | None:
    """None if it is no such thing."""

    def entry(title: str, value: str = r"\S+") -> str | None:
        found = re.search(rf"(?:^| ){title}(?:: *| +)({value})", outside, re.MULTILINE)
        return found[1] if found else None

    tables, outside = list(_TABLE.finditer(text)), _TABLE.sub("\n", text)
    response = entry(r"Dep(?:\.|endent) Variable", r".+?(?= +(?:R-sq|AIC|No\. Obs|Adj\.)| *$)")
    if not tables or response is None:
        return None
    if len(tables) > 1:
        raise InputError(f"{name} holds several summaries: give one at a time")
    if (model := entry("(?<!Df )Model")) not in ("OLS", "WLS"):
        raise InputError(f"{name}: only OLS and WLS can be verified, and this is {model}")
    statistic, tail, rows = tables[0].groups()
    claimed: dict[str, Any] = {quantity: {} for quantity in _COLUMNS}
    for row in rows.splitlines():
        label, *cells = row.rsplit(None, len(_COLUMNS))
        if len(cells) < len(_COLUMNS) or label in claimed["coefficients"]:
            raise InputError(f"{name}: the row {row.strip()!r} is cut short, or comes twice")
        for quantity, cell in zip(_COLUMNS, cells):
            claimed[quantity][label] = cell
    labels = list(claimed["coefficients"])
    claimed |= {q: value for title, q in _ENTRIES.items() if (value := entry(title))}
    claimed |= {title: Unread() for title in _UNJUDGED if entry(re.escape(title))}
    noted = re.search(r"robust \((HC\d)\)", outside)
    covariance = entry("Covariance Type") or (noted[1] if noted else "nonrobust")
    count = str(claimed.get("observations"))
    return Statement(
        without_unknown_covariance(claimed, covariance),
        Convention(
            robust=covariance if covariance in KINDS else None,
            normal=statistic == "z",
            level=1 - 2 * Fraction(tail) if 0 < Fraction(tail) < 0.5 else Convention.level,
            centred="(uncentered)" not in outside,
            counts_variance=False,
        ),
        labels,
        response=response,
        is_weighted=model == "WLS",
        observations=int(count) if count.isdecimal() and len(count) < 20 else None,
        by_statsmodels=True,
    )


def without_unknown_covariance(claimed: dict[str, Any], covariance: str) -> dict[str, Any]:
    """Clustered errors, say, depend on more than the data."""
    if covariance in ("nonrobust", *KINDS):
        return claimed
    lost = [name for name in (*_COLUMNS[1:], "f_value", "f_p_value") if name in claimed]
    kept = {name: value for name, value in claimed.items() if name not in lost}
    return kept | {f"{', '.join(lost)}, whose covariance is of the type {covariance}": Unread()}

"""The header of one of NIST's Statistical Reference Datasets: its model and certified values."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import Any

from refreg.errors import InputError

_NUMBER = r"(-?\d\S*|Infinity)"
_CERTIFIED = {
    "residual_sd": rf"Residual\s+Standard Deviation\s+{_NUMBER}",
    "r_squared": rf"R-Squared\s+{_NUMBER}",
    "f_value": rf"^(?:Regression|Between \w+) +\d+ +\S+ +\S+ +{_NUMBER}",
    "rss": rf"^(?:Residual|Within \w+) +\d+ +{_NUMBER}",
}


@dataclass(frozen=True)
class NistHeader:
    skip: int  # the lines above the one that names the columns
    names: list[str]
    is_anova: bool
    intercept: bool
    degree: int
    observations: int | None
    certified: dict[str, Any]


def read_nist_header(lines: Iterable[str], name: str) -> NistHeader | None:
    """None if the file is not in NIST's layout."""
    head = [line[:500].rstrip() for line in islice(lines, 130)]
    text = "\n".join(head)
    if not text.lstrip().startswith("NIST/ITL StRD"):
        return None
    is_anova = bool(re.search(r"Procedure:\s+Analysis of Variance", text))
    equation = re.search(r"^ *y *= *(B\d.*)", text, re.MULTILINE)
    starts = [i for i, line in enumerate(head) if line.lstrip().startswith("Data:")]
    if not starts or not (is_anova or (equation and re.search(r"Procedure:\s+Linear", text))):
        raise InputError(
            f"{name}: of NIST's layouts only linear regression and one-way ANOVA can be read"
        )
    model, text = equation[1] if equation else "", "\n".join(head[: starts[-1]])
    certified: dict[str, Any] = {
        quantity: found[1]
        for quantity, pattern in _CERTIFIED.items()
        if (found := re.search(pattern, text, re.MULTILINE))
    }
    if table := re.findall(rf"^ *B\d+ +{_NUMBER} +{_NUMBER}$", text, re.MULTILINE):
        certified["coefficients"], certified["standard_errors"] = zip(*table)
    count = re.search(r"(\d{1,9}) +Observations", text)
    return NistHeader(
        skip=starts[-1],
        names=head[starts[-1]].split()[1:],
        is_anova=is_anova,
        intercept=is_anova or "B0" in model,
        degree=max(map(int, re.findall(r"\*\*(\d{1,3})", model)), default=1),
        observations=int(count[1]) if count else None,
        certified=certified,
    )

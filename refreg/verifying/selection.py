"""Verifies the order in which a forward selection took its variables."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import zip_longest
from typing import Any

from refreg.arithmetic.inputs import iterate, read_nonnegative
from refreg.errors import InputError
from refreg.regression.data import Data, find_variable
from refreg.tolerances.formats import Format
from refreg.tolerances.precision import BOUND_DIGITS, TRUE_DIGITS, working_digits
from refreg.tolerances.select import select_truth
from refreg.tolerances.truth import Bound, Untestable
from refreg.verdicts.entries import ZERO, measure
from refreg.verifying.findings import Finding, plain_finding
from refreg.verifying.report import Verification

_SETTINGS = "selected", "forced", "excluded", "f_in"


def is_selection(claimed: Any) -> bool:
    return isinstance(claimed, Mapping) and isinstance(claimed.get("selected"), list | tuple)


def verify_selection(
    blank: Verification, claimed: Mapping[str, Any], data: Data, number_format: Format
) -> Verification:
    """Without `f_in`, where it stopped is not judged."""

    def position(variable: Any) -> int:
        is_index = isinstance(variable, str) and variable.isdecimal() and variable not in data.names
        return find_variable(data.names, int(variable) if is_index else variable)

    got, forced, excluded = (
        list(map(position, iterate(claimed.get(name, ()), name))) for name in _SETTINGS[:3]
    )
    got = [*forced, *(j for j in got if j not in forced)]
    stops = "f_in" in claimed
    if not got and not stops:
        raise InputError("nothing is claimed: give f_in to verify that no variable enters")
    f_in = float(read_nonnegative(claimed.get("f_in", 0), "f_in"))
    ignored = [str(name) for name in claimed if name not in _SETTINGS]
    if not stops:
        ignored.append("where it stopped, for want of f_in")
    blank = replace(blank, ignored=tuple(ignored))
    given = [row for row, _, _ in data], data.y, data.weights, data.intercept
    try:
        with working_digits(BOUND_DIGITS):
            truths = select_truth(number_format, *given, forced, excluded, f_in)
    except Untestable:
        return replace(blank, undecided="the data are too ill conditioned to rank the variables")
    paths = [truth.counts["selected"][: None if stops else len(got)] for truth in truths]
    true = max(paths, key=lambda path: (path == got, sum(a == b for a, b in zip(path, got))))

    def finding(k: int, own: int, right: int) -> Finding:
        entry = measure("selected", (k,), Decimal(own), Bound(Decimal(right), ZERO))
        as_claimed, as_true = ((*data.names, "nothing")[j] for j in (own, right))
        found = plain_finding(entry, number_format)
        return replace(found, as_claimed=as_claimed, as_true=as_true, detail="")

    steps = list(zip_longest(got, true, fillvalue=-1)) or [(-1, -1)]
    with working_digits(TRUE_DIGITS):
        return replace(blank, findings=tuple(finding(k, *step) for k, step in enumerate(steps)))

"""Takes claims to the judge, and counts the digits of each.

Use it all inside `working_digits(TRUE_DIGITS)`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from refreg.arithmetic import Number
from refreg.display import subscripted
from refreg.tolerances.anova import BY_SOURCE
from refreg.tolerances.backward import dot
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import Format
from refreg.tolerances.problem import Problem, entry_of, true_decimal
from refreg.tolerances.summary import Summarized
from refreg.verdicts.digits import correct_digits, most_digits
from refreg.verdicts.entries import ZERO, Entry, distance, measure, verdict_of
from refreg.verdicts.fit import BY_TERM, coefficients_of, judge_fit, shape_of
from refreg.verifying.claims import Claimed

_MOST_PRINTED = 100
# A short number that is right to this many digits was a double, and not a rounded one.
_NEARLY_A_DOUBLE = 14


@dataclass(frozen=True)
class Finding:
    """About one claimed number."""

    quantity: str
    place: tuple[int, ...]
    label: str
    claimed: Decimal
    true: Number | None  # None where it is undefined
    digits: float
    owed: float
    verdict: str  # as for a check, or unjudged where no bound holds
    printed: int | None  # the significant digits of a claim given as text
    typed_digits: float | None  # how far the answers for the rounded and the typed data agree
    certified: str | None = None
    other_digits: float | None = None  # its digits for the other of those two readings
    detail: str = ""  # what is wrong with it
    is_bound: bool = False  # a claim such as < 2e-16, against which no digits are counted
    as_claimed: str = ""  # where the number would not say it
    as_true: str = ""


def measured(claim: Claimed, problem: Summarized) -> Entry:
    bound = problem.under(claim.convention).bound(claim.quantity, claim.place)
    return measure(claim.quantity, claim.place, claim.number, bound, claim.printing_error)


def judged_entries(claims: list[Claimed], problem: Summarized) -> list[Entry]:
    """An entry for each claim, and one for the coefficients together if all are claimed."""
    entries = [measured(claim, problem) for claim in claims]
    shape = shape_of(problem.fit)
    if given := coefficients_of(entries, shape.terms):
        equations = problem.equations
        excess = equations.length([entry.got - (entry.bound.value or ZERO) for entry in given])
        printing_error = dot(equations.lengths, [entry.printing_error for entry in given])
        entries.append(measure(EXCESS, (), excess, problem.bound(EXCESS), printing_error))
    return [_as_repeated(entry, given or []) for entry in judge_fit(entries, problem, shape)]


def _as_repeated(entry: Entry, given: list[Entry]) -> Entry:
    """The backward error is that of one set of coefficients, so any other must agree with it."""
    if entry.name != "coefficients" or not entry.by_backward_error or not given:
        return entry
    twin = given[entry.place[0]]
    if distance(entry.got, twin.got) <= entry.printing_error + twin.printing_error:
        return entry
    return replace(entry, verdict="inaccurate", remark="differs from one table to another")


def findings_of(
    entries: list[Entry],
    claims: list[Claimed],
    problem: Summarized,
    other: Summarized | None,
    certified: Mapping[str, Any],
) -> Iterator[Finding]:
    """One for each claim, in order, and perhaps one for the coefficients together."""
    for entry, claim in zip(entries, claims):
        readings = problem.under(claim.convention), other and other.under(claim.convention)
        found = _finding(entry, bool(claim.printing_error), *readings, certified)
        if entry.verdict == "not-shortest":  # the other reading's solution is not this one
            found = replace(found, typed_digits=None, other_digits=None)
        if claim.is_bound and entry.verdict != "inaccurate":
            most = most_digits(problem.format.bits)
            found = replace(found, is_bound=True, digits=most, printed=None, other_digits=None)
        if claim.said and claim.quantity in BY_SOURCE:
            found = replace(found, label=subscripted(claim.quantity, [claim.said.key]))
        yield replace(found, as_claimed=claim.text)
    singly = [entry for entry in entries if entry.name == "coefficients"]
    for joint in entries[len(claims) :]:
        # It is no claim, so it is listed only where it says more than the coefficients do.
        if verdict_of([*singly, joint]) != verdict_of(singly):
            yield _finding(joint, False, problem, None, {})


def plain_finding(entry: Entry, number_format: Format) -> Finding:
    """About a number that belongs to no fit."""
    epsilon, most = number_format.backward_error(1), most_digits(number_format.bits)
    count = len(entry.got.as_tuple().digits) if entry.printing_error and entry.bound.value else None
    return Finding(
        quantity=entry.name,
        place=entry.place,
        label=entry.label,
        claimed=entry.got,
        true=entry.bound.value,
        digits=_digits(entry, entry.bound.value, entry.size(epsilon), count, most),
        owed=entry.owed(epsilon, most),
        verdict=entry.verdict,
        printed=count,
        typed_digits=None,
        detail=entry.describe() if entry.verdict == "inaccurate" else "",
    )


def _finding(
    entry: Entry,
    printed: bool,
    problem: Problem,
    other: Problem | None,
    certified: Mapping[str, Any],
) -> Finding:
    name, place, most = entry.name, entry.place, most_digits(problem.format.bits)
    size = entry.size(problem.epsilon)
    count = None
    if printed and entry.printing_error and entry.got:
        count = len(entry.got.as_tuple().digits)
    typed_digits = other_digits = None
    value = true_decimal(other.true(name, place)) if other else None
    if value is not None and entry.bound.value is not None:
        typed_digits = correct_digits(distance(entry.bound.value, value), value or size, most)
        other_digits = _digits(entry, value, value or size, count, most)
    keys = [problem.fit.names[i] if name in BY_TERM else str(i) for i in place]
    label = subscripted(name, keys)
    true = problem.true(name, place)
    if true_decimal(true) != entry.bound.value:
        true = entry.bound.value  # that of the solution which the claim chose
    return Finding(
        quantity=name,
        place=place,
        label=label,
        claimed=entry.got,
        true=true,
        digits=_digits(entry, entry.bound.value, size, count, most),
        owed=entry.owed(problem.epsilon, most),
        verdict=entry.verdict,
        printed=count,
        typed_digits=typed_digits,
        certified=entry_of(certified.get(name), place),
        other_digits=other_digits,
        detail=entry.describe(label) if entry.verdict == "inaccurate" else "",
    )


def _digits(
    entry: Entry, value: Decimal | None, size: Decimal, count: int | None, most: float
) -> float:
    """Of a number that was printed to `count` digits, or else of a float."""
    error = distance(entry.got, value)
    as_double = correct_digits(error, size, most)
    if not count:
        return as_double
    count = min(count, _MOST_PRINTED)
    digits = float(count) if error <= entry.printing_error else correct_digits(error, size, count)
    # A program that prints a double in its shortest form writes 2.0 or 0.25 and means every bit.
    _, figures, exponent = entry.got.as_tuple()
    is_shortest = figures[-1] != 0 or exponent in (0, -1)
    return (
        max(digits, as_double) if is_shortest and count < _NEARLY_A_DOUBLE <= as_double else digits
    )

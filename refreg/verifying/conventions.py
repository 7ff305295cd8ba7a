"""Finds the kind of standard error, and the like, where a table does not name it.

Use it all inside `working_digits(TRUE_DIGITS)`.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from refreg.errors import InputError
from refreg.regression.robust import KINDS
from refreg.tolerances.summary import CRITERIA, LIMITS, Summarized
from refreg.verifying.claims import Claimed
from refreg.verifying.findings import measured
from refreg.verifying.statement import REST_ON_THE_ERRORS

_LEVELS = "95", "90", "99", "80", "85", "89", "97.5", "98", "99.5", "99.9", "75", "68", "50"


class Question(NamedTuple):
    field: str  # of a Convention
    answers: Sequence[Any]  # the most usual first
    quantities: Sequence[str]  # that depend on it
    witness: str = ""  # the quantity without which no answer can be ruled out
    if_none_fits: str = ""


_QUESTIONS = [
    Question(
        "robust",
        [None, *KINDS],
        REST_ON_THE_ERRORS,
        "standard_errors",
        "the standard errors are neither classical nor of the kinds HC0 to HC3: paste the "
        "coefficients alone or, if they should be classical, give --robust none",
    ),
    Question("normal", [False, True], ["p_values", *LIMITS]),
    Question(
        "level",
        [Fraction(percent) / 100 for percent in _LEVELS],
        LIMITS,
        "lower_limits",
        "the confidence limits are at none of the usual levels: paste them under headings that "
        "give the level, as R's confint does, or leave them out",
    ),
    Question("counts_variance", [False, True], CRITERIA),
]


def settled(claims: list[Claimed], problem: Summarized) -> tuple[list[Claimed], list[int], str]:
    """Each in the convention that fits its table best; those that none fits; and why."""
    claims, unfit, why = list(claims), list[int](), ""
    if not any(claim.unnamed for claim in claims):
        return claims, unfit, why
    coefficients = [claim for claim in claims if claim.quantity == "coefficients"]
    if 2 * _failures(coefficients, problem) > len(coefficients):
        return claims, unfit, why  # no convention could mend these
    tables: dict[int, list[int]] = {}
    for i, claim in enumerate(claims):
        tables.setdefault(claim.said.table if claim.said else 0, []).append(i)
    for table in tables.values():
        for question in _QUESTIONS:
            asked = [
                i
                for i in table
                if question.field in claims[i].unnamed
                and claims[i].quantity in question.quantities
                and i not in unfit
            ]
            best = _best_answer([claims[i] for i in asked], question, problem)
            for i, claim in zip(asked, best):
                claims[i] = claim
            # If the model itself is in doubt, that is the thing to report.
            if coefficients and _is_ruled_out(best, question, problem):
                unfit, why = [*unfit, *asked], why or question.if_none_fits
    return claims, unfit, why


def _failures(claims: Sequence[Claimed], problem: Summarized) -> int:
    return sum(measured(claim, problem).verdict == "inaccurate" for claim in claims)


def _best_answer(claims: list[Claimed], question: Question, problem: Summarized) -> list[Claimed]:
    best, fewest = claims, _failures(claims, problem)
    for answer in question.answers:
        if not fewest:
            break
        change = {question.field: answer}
        tried = [
            c._replace(convention=replace(c.convention or problem.convention, **change))
            for c in claims
        ]
        with suppress(InputError):  # robust errors need the rows, which may not be at hand
            if (count := _failures(tried, problem)) < fewest:
                best, fewest = tried, count
    return best


def _is_ruled_out(claims: Sequence[Claimed], question: Question, problem: Summarized) -> bool:
    """Whether most of the numbers are wrong, and so it is more than a slip."""
    telling = [claim for claim in claims if not claim.is_bound]
    has_witness = any(claim.quantity == question.witness for claim in telling)
    return has_witness and 2 * _failures(telling, problem) > len(telling)

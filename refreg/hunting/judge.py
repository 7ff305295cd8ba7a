"""Puts one input to a solver and judges the answer, with no stored truth."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from refreg.checking.results import Result, grade
from refreg.rational.fitting import faster_fit
from refreg.regression.results import Fit
from refreg.solvers.runner import Answer, Request, Runner
from refreg.suite.case import Case, is_wanted, matches
from refreg.suite.large import answer_fields, truth_for
from refreg.tolerances.fit import truth_of
from refreg.tolerances.formats import Format
from refreg.tolerances.identities import Identities
from refreg.tolerances.precision import BOUND_DIGITS, working_digits
from refreg.tolerances.truth import DIGITS, Untestable
from refreg.verdicts.identities import judge_factors

CATCHES = "a fault that `refreg hunt` found"

# Past this many columns the true singular values of a fit would cost more than all the rest.
_SPECTRUM_COLUMNS = 8


@dataclass(frozen=True)
class Attempt:
    case: Case
    answer: Answer
    result: Result

    @property
    def failed(self) -> bool:
        return self.result.passed is False


@dataclass(frozen=True)
class Judge:
    form: Format
    only: Sequence[str]
    skip: Sequence[str]

    def wants(self, case_id: str) -> bool:
        return is_wanted(case_id, self.only, self.skip)

    def kind_for(self, operation: str, kinds: Sequence[str]) -> str | None:
        """The name that an input of all these kinds is sent under. None if it is not wanted.

        Any fit may turn out to be of deficient rank, and so move to fit/rank.
        """
        if any(matches(f"{operation}/{kind}/hunt", self.skip) for kind in kinds):
            return None
        own = ["range"] if "range" in kinds else kinds
        may_move = operation == "fit" and "range" not in kinds and self.wants("fit/rank/hunt")
        wanted = (kind for kind in own if self.wants(f"{operation}/{kind}/hunt"))
        return next(wanted, kinds[0] if may_move else None)

    def attempt(
        self, runner: Runner, case_id: str, given: dict[str, Any], usage: float = 0
    ) -> Attempt | None:
        """None if the input is not wanted, and so not sent, or if no tolerance could fail.

        A right answer that uses under `usage` of its tolerances is not looked at more closely.
        """
        operation, kind, name = case_id.split("/")
        if operation == "simple" and len(set(given["x"])) < 2:
            return None
        if operation == "fit":
            fit = faster_fit(given["x"], given["y"], given["intercept"], given["weights"], DIGITS)
            if fit.rank < len(fit.names):
                # It would belong under both fit/range and fit/rank, and an id has one family.
                if kind == "range":
                    return None
                case_id = f"fit/rank/{name}"
        if not self.wants(case_id):
            return None
        answer = runner.ask(Request(case_id, operation, self.form.name, given))
        family = case_id.rpartition("/")[0]
        case = Case(case_id, operation, family, CATCHES, self.form.name, False, given, {})
        try:
            if answer.verdict not in ("unsupported", "crashed"):
                if operation != "fit":
                    truth = truth_for(operation, given, self.form)
                elif not answer.verdict and (
                    quick := _quickly(case, answer, fit, self.form, usage)
                ):
                    return quick
                else:
                    truth = truth_of(fit, self.form, _wanted(answer, fit))
                case = replace(case, **answer_fields(truth, self.form))
        except Untestable:
            return None
        return Attempt(case, answer, grade(case, answer))


def _wanted(answer: Answer, fit: Fit) -> set[str]:
    left_out = {"singular_values"} if len(fit.names) > _SPECTRUM_COLUMNS else set()
    return set(answer.outputs) - left_out


def _quickly(case: Case, answer: Answer, fit: Fit, form: Format, usage: float) -> Attempt | None:
    """Most answers are plainly stable. That needs no normwise bound, and no exact spectrum."""
    wanted = _wanted(answer, fit)
    truth = truth_of(fit, form, wanted - {"singular_values"}, is_brief=True)
    case = replace(case, **answer_fields(truth, form))
    result = grade(case, answer, retest=False)
    if result.verdict != "stable" or (result.usage or 0) > usage:
        return None
    if "singular_values" in wanted and not _has_its_spectrum(case.input, answer, form):
        return None
    return Attempt(case, answer, result)


def _has_its_spectrum(given: dict[str, Any], answer: Answer, form: Format) -> bool:
    """By Jacobi's method in doubles, with half of each tolerance left for its rounding."""
    weights = given["weights"] or [1.0] * len(given["y"])
    ones = [1.0] if given["intercept"] else []
    a = [[math.sqrt(w) * x for x in (*ones, *row)] for row, w in zip(given["x"], weights)]
    if len(a) < len(a[0]):
        return True  # libraries differ on how many a wide matrix has
    values = {"singular_values": answer.outputs["singular_values"]}
    with working_digits(BOUND_DIGITS):
        entries = judge_factors("svd", Identities(a, form), values, spectrum_columns=len(a[0]))
    return all(e.verdict == "stable" and 2 * (e.share or 0) < 1 for e in entries)

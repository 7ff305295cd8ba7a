"""Puts one input to a solver and judges the answer, with no stored truth."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import Any

from refreg.checking.results import Result, grade
from refreg.hunting.screen import Screen
from refreg.hunting.trials import RANKED
from refreg.operations import SYSTEMS
from refreg.rational.fitting import faster_fit
from refreg.solvers.forms import form_of, forms_of
from refreg.solvers.runner import Answer, Request, Runner
from refreg.suite.case import Case, is_wanted, matches
from refreg.suite.large import answer_fields, truth_for
from refreg.tolerances.fit import truth_of
from refreg.tolerances.formats import Format
from refreg.tolerances.truth import DIGITS, Untestable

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

    def kind_for(self, operation: str, kinds: Sequence[str], ending: str = "") -> str | None:
        """The name that an input of all these kinds is sent under. None if it is not wanted.

        Any fit may turn out to be of deficient rank, and so move to the kind `rank`.
        """
        if any(matches(f"{operation}/{kind}/hunt", self.skip) for kind in kinds):
            return None
        own = ["range"] if "range" in kinds else kinds
        may_move = operation in RANKED and "range" not in kinds
        may_move = may_move and self.wants(f"{operation}/rank/hunt{ending}")
        wanted = (kind for kind in own if self.wants(f"{operation}/{kind}/hunt{ending}"))
        return next(wanted, kinds[0] if may_move else None)

    def attempt(self, runner: Runner, case_id: str, given: dict[str, Any]) -> Attempt | None:
        """None if the input is not wanted, and so not sent, or if no tolerance could fail."""
        operation, kind, name = case_id.split("/")
        if operation == "simple" and len(set(given["x"])) < 2:
            return None
        if (form := form_of(case_id)) and form not in forms_of(operation, given, self.form):
            return None
        screen, true_fit = None, cache(partial(faster_fit, **given, digits=DIGITS))
        if operation == "fit":
            columns = len(given["x"][0]) + given["intercept"]
            screen = Screen(given, self.form) if len(given["y"]) >= columns else None
            if not (screen and screen.has_full_rank):
                if kind == "range":  # it might belong under fit/rank too, and an id has one family
                    return None
                if true_fit().rank < columns:
                    case_id = f"fit/rank/{name}"
        # Not every rcond is clear of the singular values, so the truth decides what is sent.
        truth = None
        if operation in SYSTEMS:
            try:
                truth = truth_for(operation, given, self.form)
            except Untestable:
                return None
            if truth.counts["rank"] < len(given["a"][0]):
                case_id = f"{operation}/rank/{name}"
        if not self.wants(case_id):
            return None
        answer = runner.ask(Request(case_id, operation, self.form.name, given))
        family = case_id.rpartition("/")[0]
        case = Case(case_id, operation, family, CATCHES, self.form.name, False, given, {})
        if answer.verdict in ("unsupported", "crashed"):
            return Attempt(case, answer, grade(case, answer))
        try:
            if operation != "fit":
                truth = truth or truth_for(operation, given, self.form)
            else:
                wanted = _still_to_judge(answer, screen)
                usage = screen.usage(answer.outputs) if screen and not answer.changed else None
                if usage is not None and "singular_values" not in wanted:
                    result = Result(
                        case_id, family, "stable", True, usage=usage, normwise_usage=usage
                    )
                    return Attempt(case, answer, result)
                is_refused = bool(answer.verdict) or "coefficients" not in wanted
                truth = truth_of(true_fit(), self.form, wanted, is_refused)
            case = replace(case, **answer_fields(truth, self.form))
        except Untestable:
            return None
        return Attempt(case, answer, grade(case, answer))


def _still_to_judge(answer: Answer, screen: Screen | None) -> set[str]:
    """The outputs of a fit, less its singular values if they are plainly right or too dear."""
    wanted = set(answer.outputs)
    if "singular_values" in wanted and (
        screen is None
        or len(screen.factors.r) > _SPECTRUM_COLUMNS
        or screen.has_spectrum(answer.outputs["singular_values"])
    ):
        wanted.remove("singular_values")
    return wanted

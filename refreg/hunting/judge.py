"""Puts one input to a solver and judges the answer, with no stored truth."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from refreg.checking.results import Result, grade
from refreg.rational.fitting import faster_fit
from refreg.solvers.runner import Answer, Request, Runner
from refreg.suite.case import Case, is_wanted
from refreg.suite.large import answer_fields, truth_for
from refreg.tolerances.fit import truth_of
from refreg.tolerances.formats import Format
from refreg.tolerances.probed import true_singular_values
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

    def attempt(
        self, runner: Runner, case_id: str, given: dict[str, Any], known: Mapping[str, Any] = {}
    ) -> Attempt | None:
        """None if the input is not wanted, and so not sent, or if no tolerance could fail."""
        operation, kind, name = case_id.split("/")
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
        fields: dict[str, Any] = {"may_refuse": False, "expected": {}}
        try:
            if answer.verdict in ("unsupported", "crashed"):
                pass
            elif operation == "fit":
                wanted = set(answer.outputs)
                if len(fit.names) > _SPECTRUM_COLUMNS:
                    wanted.discard("singular_values")
                fields = answer_fields(truth_of(fit, self.form, wanted), self.form)
            else:
                if operation == "svd" and "u" not in answer.outputs:
                    known = _with_singular_values(given["a"], known)
                fields = answer_fields(truth_for(operation, given, self.form, **known), self.form)
        except Untestable:
            return None
        family = case_id.rpartition("/")[0]
        case = Case(case_id, operation, family, CATCHES, self.form.name, input=given, **fields)
        return Attempt(case, answer, grade(case, answer))


def _with_singular_values(a: Any, known: Mapping[str, Any]) -> Mapping[str, Any]:
    """Without U and V nothing else could be judged."""
    count = min(len(a), len(a[0]))
    if known.get("singular_values") or count > 2 * _SPECTRUM_COLUMNS:
        return known
    return {"singular_values": true_singular_values(a)}

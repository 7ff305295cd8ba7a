"""The result of one case: its verdict, with the figures that a report shows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from refreg.solvers.forms import FORMS, form_of, plain_id
from refreg.solvers.runner import Answer
from refreg.suite.case import Case
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.formats import ALL_FORMATS, Format
from refreg.tolerances.precision import TRUE_DIGITS, working_digits
from refreg.tolerances.problem import COUNTS
from refreg.tolerances.truth import fixes_a_digit
from refreg.verdicts.answers import (
    MAIN_OUTPUTS,
    Judgement,
    Question,
    judge_answer,
    judge_call,
    judge_invalid,
)
from refreg.verdicts.digits import most_digits
from refreg.verdicts.entries import ZERO, Entry, culprit, share_of
from refreg.verdicts.scale import UNJUDGED, passes

# With this many digits right, nothing is wired to the wrong place.
_WIRED_DIGITS = 3


@dataclass(frozen=True)
class Result:
    id: str
    family: str
    verdict: str
    passed: bool | None  # None if the case is unsupported, and so not counted
    detail: str = ""
    digits: float | None = None  # the fewest correct, in the main output or one that failed
    owed: float | None = None  # the fewest that a stable solver must get there
    usage: float | None = None  # the largest error, as a share of its tolerance
    normwise_usage: float | None = None
    outputs: tuple[str, ...] = ()  # those that were judged
    ignored: tuple[str, ...] = ()  # those that were returned, but are not stored in this case
    catches: str = ""
    stderr: str = ""
    known: bool = False  # listed as a known failure
    number: str = ""  # the one that decided a verdict other than stable
    suspect: str = ""  # a cause that fits the evidence
    invalid: bool = False  # the input has no answer
    form: str = ""  # in which an array library was handed the case; empty for the plain call
    size: int = 0  # of a case that failed: how many numbers its input has
    given: str = ""  # that input, if it is short

    @property
    def compared(self) -> bool:
        """Whether any number was held against a true one."""
        return bool(self.outputs) and self.verdict not in ("refused", "unsupported")


def grade(case: Case, answer: Answer, strict: bool = False) -> Result:
    number_format = ALL_FORMATS[case.format]
    if case.must_refuse and (answer.verdict == "refused" or answer.may_be_refusal):
        judgement = Judgement("stable", "refused, as it must be")
    elif answer.verdict:
        judgement = Judgement(answer.verdict, answer.detail)
    elif answer.changed or (answer.shapes and not answer.outputs):
        judgement = judge_call(answer.shapes, answer.changed)
    elif case.must_refuse:
        judgement = judge_invalid(case.input, dict(answer.outputs))
    else:
        answers = [case.expected, *case.alternatives]
        question = Question(
            case.operation, case.input, number_format, answers, case.undefined, case.noise
        )
        judgement = judge_answer(question, dict(answer.outputs))
    result = Result(
        case.id,
        case.family,
        judgement.verdict,
        passes(judgement.verdict, strict, case.may_refuse),
        judgement.detail,
        ignored=judgement.ignored,
        catches=case.catches,
        invalid=case.must_refuse,
        form=form_of(case.id),
    )
    with working_digits(TRUE_DIGITS):
        result = _with_figures(result, judgement.entries, number_format)
    return replace(result, suspect=_suspect(result, judgement))


def _with_figures(result: Result, entries: list[Entry], number_format: Format) -> Result:
    judged = [entry for entry in entries if entry.verdict != UNJUDGED]
    blamed = culprit(entries)
    result = replace(
        result,
        outputs=tuple(dict.fromkeys(entry.name for entry in judged)),
        number=blamed.label if blamed else "",
    )
    measured = [entry for entry in judged if entry.name not in COUNTS]
    if not measured or result.verdict in ("refused", "unsupported"):
        return result
    digits, owed = _fewest_digits(measured, blamed, number_format)
    result = replace(result, digits=digits, owed=owed)
    if any(entry.got.is_nan() and entry.verdict == "inaccurate" for entry in measured):
        return result
    usage, normwise_usage = (min(float(max(s)), 1e300) for s in zip(*map(_shares, measured)))
    return replace(result, usage=usage, normwise_usage=normwise_usage)


def _shares(entry: Entry) -> tuple[Decimal, Decimal]:
    """Of the columnwise tolerance and of the normwise one, or else of its own allowance."""
    tolerance = entry.bound.tolerance
    if tolerance is None or entry.by_backward_error:
        return entry.share or ZERO, entry.share or ZERO
    looser = max(entry.bound.normwise() or ZERO, tolerance)
    return share_of(entry.error, tolerance), share_of(entry.error, looser)


def _fewest_digits(
    entries: list[Entry], blamed: Entry | None, number_format: Format
) -> tuple[float | None, float | None]:
    """Got and owed: in the main output, or in an output that failed if that has fewer."""
    epsilon, most = number_format.backward_error(1), most_digits(number_format.bits)
    owing = [
        entry
        for entry in entries
        if entry.bound.value and fixes_a_digit(entry.bound.tolerance or ZERO, entry.bound.value)
        if entry.verdict != "not-shortest"  # it is another solution, so it shares no digit
    ]
    names = [entry.name for entry in owing]
    main = next((name for name in [*MAIN_OUTPUTS, *names] if name in names), None)
    groups = [[entry for entry in owing if entry.name == main]]
    groups += [[entry] for entry in entries if entry.verdict == "inaccurate"]
    if blamed and blamed.verdict == "not-shortest":
        groups[0] = groups[0] or [entry for entry in entries if entry.name == EXCESS]
    found = [
        (min(e.digits(epsilon, most) for e in group), min(e.owed(epsilon, most) for e in group))
        for group in groups
        if group
    ]
    return min(found, key=lambda pair: pair[0], default=(None, None))


def _suspect(result: Result, judgement: Judgement) -> str:
    """The cause that the numbers show or else, where nothing speaks against it, the family's."""
    if result.verdict != "inaccurate" or result.invalid:
        return ""
    if judgement.cause is not None:
        return judgement.cause
    if result.family.endswith("/basic"):
        is_miswired = (result.digits or 0) < _WIRED_DIGITS or result.number in COUNTS
        return result.catches if is_miswired else ""
    blamed = culprit(judgement.entries)
    is_misshapen = blamed and blamed.bound.tolerance is None and blamed.name != "selected"
    return "" if is_misshapen else result.catches


def with_fitting_suspects(results: Sequence[Result]) -> list[Result]:
    """An output that is wrong on easy cases too is not wrong for what a hard case is after.

    Nor is one that is wrong only in some form.
    """

    def subject(result: Result) -> tuple[str, str]:
        return result.id.partition("/")[0], result.number.partition("[")[0]

    easy = [result for result in results if result.family.endswith("/basic")]
    always_wrong = {subject(result) for result in easy if result.verdict == "inaccurate"}

    def is_misplaced(result: Result) -> bool:
        is_general = subject(result) in always_wrong and not result.family.endswith("/basic")
        return is_general and result.suspect == result.catches

    plain_passes = {result.id for result in results if result.passed}

    def suspect(result: Result) -> str:
        if result.passed is False and plain_id(result.id) in plain_passes:
            return f"the plain call passes, so the fault comes with {FORMS[result.form]}"
        return "" if is_misplaced(result) else result.suspect

    return [replace(result, suspect=suspect(result)) for result in results]

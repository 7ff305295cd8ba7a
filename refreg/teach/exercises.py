"""Grades a student's own algorithm by the suite."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from importlib.resources import files
from typing import Any, NamedTuple

from refreg.checking.report import Report
from refreg.checking.results import Result
from refreg.checking.run import check, with_input
from refreg.display import Block, Heading, Table, counted, quoted
from refreg.errors import InputError
from refreg.solvers.deadline import OutOfTime
from refreg.solvers.functions import as_solver
from refreg.solvers.known import solver_name
from refreg.suite.store import bundled_cases

SECONDS_A_CASE = 5


class Exercise(NamedTuple):
    title: str
    starter: str  # the name of its file
    returns: Sequence[str]
    only: str
    skip: Sequence[str]  # the families that ask for more than the lessons teach
    # What a student's wrong answer usually means, by family. For the others, the suite says.
    causes: Mapping[str, str]
    has_wide_cases: bool = False

    @property
    def source(self) -> str:
        return (files("refreg.teach") / "starters" / self.starter).read_text(encoding="utf-8")


_HANG = "hang"
_EXTREMES = "*/invalid", "*/range"
_CANCELLING_SIGN = "the reflector's sign that cancels, on a column that is already near the axis"
# By the name of the function
EXERCISES = {
    "givens": Exercise(
        "A Givens rotation",
        "givens.py",
        ("c", "s", "r"),
        "givens",
        ["*down1048", "*subnormals"],
        {},
    ),
    "qr": Exercise(
        "Householder QR",
        "qr.py",
        ("Q", "R"),
        "qr",
        [*_EXTREMES, "*/pivoting"],
        {
            "basic": "wrong shapes, a transposed Q, reflectors applied in the wrong order, or "
            "entries under the diagonal that are not set to 0",
            "special": _CANCELLING_SIGN,
        },
        has_wide_cases=True,
    ),
    "solve": Exercise(
        "Least squares",
        "least_squares.py",
        ("x",),
        "fit",
        [*_EXTREMES, "*/rank", "*/weights"],
        {
            "basic": "a b that was not reflected with A, or a triangle solved in the wrong order",
            "special": _CANCELLING_SIGN,
            "structure": "sign(0) = 0 in a reflector, or a Q from Gram-Schmidt, which is not "
            "quite orthogonal",
            **dict.fromkeys(
                ["condition", "hidden", "offset", "polynomial", "scale"],
                "the normal equations or Gram-Schmidt, which square the condition number",
            ),
        },
    ),
    "svd": Exercise(
        "The Jacobi SVD",
        "svd.py",
        ("U", "the singular values", "V transposed"),
        "svd",
        _EXTREMES,
        {
            "basic": "V in place of its transpose, values out of order, or too few sweeps",
            "special": "a column of zeros, or two columns of equal length, that make 0/0",
            _HANG: "a dependent column, which shrinks for ever unless it is taken for 0",
        },
    ),
    "add_row": Exercise(
        "Adding a row",
        "add_row.py",
        ("the new triangle",),
        "qr",
        [*_EXTREMES, "*/pivoting"],
        {
            "basic": "an entry of R that is overwritten before the new row has used it, or a "
            "rotation that is skipped",
            **dict.fromkeys(
                ["special", "structure"],
                "a rotation that is wrong if an entry is 0, or is far smaller than the other",
            ),
        },
    ),
}
_CAUSES_OF_NO_ANSWER = {
    "refused": "a division by zero, or an index out of range, that this input provokes",
    "crashed": "a misspelled name, or a value of the wrong type",
    "unsupported": "a part of the function that is still to be written",
}


class WrongReturnError(Exception):
    """The function did not return what its starter asks for."""


@dataclass(frozen=True, repr=False)
class Grade(Report):
    """A report that shows a student one thing to mend."""

    def _blocks(self) -> Iterator[Block]:
        if smallest := self.smallest_failure:
            yield Heading("The smallest case that is wrong")
            rows = [["case", smallest.id], ["input", smallest.given], ["what", smallest.detail]]
            rows.append(["usual cause", smallest.suspect])
            rows += [["error", line] for line in smallest.stderr.splitlines()[-6:]]
            yield Table(["", ""], [row for row in rows if row[1]], left=(0, 1))
        yield self.headline()

    def headline(self) -> str:
        cases, unanswered = counted(len(self.judged), "case"), len(self.results) - len(self.judged)
        if not self.has_evidence and not self.failures:
            return f"FAILED: the function answered no case: {self.results[0].detail}"
        if self.failures:
            return f"FAILED: it is wrong on {len(self.failures):,} of {cases}"
        return f"PASSED: it is right on {cases}" + (
            f", and declines {unanswered:,}" if unanswered else ""
        )


def _cause(result: Result, exercise: Exercise) -> str:
    if result.detail.startswith(WrongReturnError.__name__):
        return ""
    if result.detail.startswith("no answer within"):
        return exercise.causes.get(_HANG, "a loop that never ends")
    cause = exercise.causes.get(result.family.partition("/")[2], result.catches)
    return _CAUSES_OF_NO_ANSWER.get(result.verdict, cause)


def _for_a_student(result: Result, exercise: Exercise, must_answer: bool) -> Result:
    """With the input as the function got it. Only a wide or weighted case may be declined."""
    (case,) = (case for case in bundled_cases() if case.id == result.id)
    given, cause = case.input, _cause(result, exercise)
    if "x" in given:
        ones = [1.0] if given["intercept"] else []
        given = {"a": [ones + row for row in given["x"]], "b": given["y"]}
    if result.verdict == "unsupported":
        is_weighted = case.input.get("weights") is not None
        is_wide = "a" in given and len(given["a"]) < len(given["a"][0])
        if not must_answer or is_weighted or (is_wide and not exercise.has_wide_cases):
            return result
        result = with_input(replace(result, verdict="refused", passed=False), case)
    shown = ", ".join(f"{name} = {value}" for name, value in given.items() if name != "pivoting")
    return replace(result, given=shown if result.given else "", suspect=cause)


def _as_asked(returned: Any, names: Sequence[str]) -> Any:
    if isinstance(returned, Mapping) or (len(names) == 1 and returned is not None):
        return returned
    if isinstance(returned, tuple | list) and len(returned) == len(names):
        return tuple(returned)
    raise WrongReturnError(f"it returned {quoted(returned)}, but should return {', '.join(names)}")


def grade(function: Callable[..., Any]) -> Report:
    """Run the exercise that has this function's name: givens, qr, solve, svd or add_row."""
    name = getattr(function, "__name__", function)
    if name not in EXERCISES:
        raise InputError(f"the function must be named {', '.join(EXERCISES)}, not {quoted(name)}")
    exercise, has_hung = EXERCISES[str(name)], False

    @wraps(function)
    def until_it_hangs(*arguments: Any, **named: Any) -> Any:
        nonlocal has_hung
        if has_hung:
            raise NotImplementedError("not tried, since an earlier case never ended")
        try:
            return _as_asked(function(*arguments, **named), exercise.returns)
        except OutOfTime:
            has_hung = True
            raise

    solver = as_solver(until_it_hangs, may_be_a_fit=False)
    report = check(solver, exercise.only, exercise.skip, timeout=SECONDS_A_CASE)
    # A starter that is untouched, or one that has hung, gets one message and not a hundred.
    must_answer = report.has_evidence and not has_hung
    results = (r if r.passed else _for_a_student(r, exercise, must_answer) for r in report.results)
    return Grade(**vars(replace(report, solver=solver_name(function), results=tuple(results))))

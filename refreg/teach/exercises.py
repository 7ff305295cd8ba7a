"""Grades a student's own algorithm by the suite."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from importlib.resources import files
from typing import Any, NamedTuple

from refreg.checking.report import Report
from refreg.checking.results import Result
from refreg.checking.run import check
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
    only: str
    skip: Sequence[str]  # the families that ask for more than the lessons teach
    # What a student's wrong answer usually means, by family. For the others, the suite says.
    causes: Mapping[str, str]

    @property
    def source(self) -> str:
        return (files("refreg.teach") / "starters" / self.starter).read_text(encoding="utf-8")


_EXTREMES = "*/invalid", "*/range"
_CANCELLING_SIGN = "the reflector's sign that cancels, on a column that is already near the axis"
# By the name of the function
EXERCISES = {
    "givens": Exercise(
        "A Givens rotation", "givens.py", "givens", ["*down1048", "*subnormals"], {}
    ),
    "qr": Exercise(
        "Householder QR", "qr.py", "qr", [*_EXTREMES, "*/pivoting"], {"special": _CANCELLING_SIGN}
    ),
    "solve": Exercise(
        "Least squares",
        "least_squares.py",
        "fit",
        [*_EXTREMES, "*/rank", "*/weights"],
        {
            "basic": "a b that was not reflected with A, or a triangle solved in the wrong order",
            "special": _CANCELLING_SIGN,
            **dict.fromkeys(
                ["condition", "hidden", "offset", "polynomial", "scale"],
                "the normal equations or Gram-Schmidt, which square the condition number",
            ),
        },
    ),
    "svd": Exercise(
        "The Jacobi SVD",
        "svd.py",
        "svd",
        _EXTREMES,
        {
            "basic": "V in place of its transpose, values out of order, or too few sweeps",
            "special": "a column of zeros, or two columns of equal length, that make 0/0",
        },
    ),
    "add_row": Exercise(
        "Adding a row",
        "add_row.py",
        "qr",
        [*_EXTREMES, "*/pivoting"],
        {
            "basic": "an entry of R that is overwritten before the new row has used it",
            **dict.fromkeys(["special", "structure"], "a rotation that is wrong if an entry is 0"),
        },
    ),
}
_CAUSES_OF_NO_ANSWER = {
    "refused": "a division by zero, or an index out of range, that this input provokes",
    "crashed": "a misspelled name, or a loop that never ends",
}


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


def _for_a_student(result: Result, exercise: Exercise) -> Result:
    """With the input as the function got it."""
    (given,) = (case.input for case in bundled_cases() if case.id == result.id)
    if "x" in given:
        ones = [1.0] if given["intercept"] else []
        given = {"a": [ones + row for row in given["x"]], "b": given["y"]}
    shown = ", ".join(f"{name} = {value}" for name, value in given.items() if name != "pivoting")
    cause = exercise.causes.get(result.family.partition("/")[2], result.catches)
    return replace(
        result,
        given=shown if result.given else "",
        suspect=_CAUSES_OF_NO_ANSWER.get(result.verdict, cause),
    )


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
            return function(*arguments, **named)
        except OutOfTime:
            has_hung = True
            raise

    solver = as_solver(until_it_hangs, may_be_a_fit=False)
    report = check(solver, exercise.only, exercise.skip, timeout=SECONDS_A_CASE)
    results = (_for_a_student(r, exercise) if r.passed is False else r for r in report.results)
    return Grade(**vars(replace(report, solver=solver_name(function), results=tuple(results))))

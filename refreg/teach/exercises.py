"""Grades a student's own algorithm by the suite."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from importlib.resources import files
from typing import Any, NamedTuple

from refreg.checking.report import Report
from refreg.checking.run import check
from refreg.display import Block, Heading, Table, counted, quoted
from refreg.errors import InputError
from refreg.solvers.deadline import OutOfTime

SECONDS_A_CASE = 5


class Exercise(NamedTuple):
    title: str
    starter: str  # the name of its file
    only: str
    skip: Sequence[str]  # the families that ask for more than the lessons teach

    @property
    def source(self) -> str:
        return (files("refreg.teach") / "starters" / self.starter).read_text(encoding="utf-8")


_EXTREMES = "*/invalid", "*/range"
# By the name of the function
EXERCISES = {
    "givens": Exercise("A Givens rotation", "givens.py", "givens", ["*down1048", "*subnormals"]),
    "qr": Exercise("Householder QR", "qr.py", "qr", [*_EXTREMES, "*/pivoting"]),
    "solve": Exercise(
        "Least squares", "least_squares.py", "fit", [*_EXTREMES, "*/rank", "*/weights"]
    ),
    "svd": Exercise("The Jacobi SVD", "svd.py", "svd", _EXTREMES),
    "add_row": Exercise("Adding a row", "add_row.py", "qr", [*_EXTREMES, "*/pivoting"]),
}


@dataclass(frozen=True, repr=False)
class Grade(Report):
    """A report that shows a student one thing to mend."""

    def _blocks(self) -> Iterator[Block]:
        if smallest := self.smallest_failure:
            yield Heading("The smallest case that is wrong")
            rows = [["case", smallest.id], ["input", smallest.given], ["what", smallest.detail]]
            rows.append(["usual cause", smallest.suspect or _usual_cause(smallest.verdict)])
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


def _usual_cause(verdict: str) -> str:
    return {
        "refused": "a division by zero, or an index out of range, that this input provokes",
        "crashed": "a misspelled name, or a loop that never ends",
    }.get(verdict, "a formula that is wrong for any input")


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

    report = check(until_it_hangs, exercise.only, exercise.skip, timeout=SECONDS_A_CASE)
    return Grade(**vars(report))

"""Checks a solver against the vectors."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from refreg.checking.known_failures import apply_known, read_known
from refreg.checking.report import Report
from refreg.checking.results import Result, grade, with_fitting_suspects
from refreg.display import render
from refreg.errors import InputError
from refreg.files import PathLike
from refreg.progress import Progress, silent
from refreg.solvers.forms import takes_forms
from refreg.solvers.known import DEFAULT_TIMEOUT, running, solver_name
from refreg.solvers.runner import Answer, Request, Runner
from refreg.suite.case import Case, LargeCase, chosen, in_each_form
from refreg.suite.store import bundled_cases, default_size, read_cases
from refreg.tolerances.formats import ALL_FORMATS, format_named

_MOST_SHOWN = 42  # numbers of an input that failed


def check(
    solver: Any,
    only: str | Sequence[str] = (),
    skip: str | Sequence[str] = (),
    format: str = "binary64",
    strict: bool = False,
    vectors: PathLike | None = None,
    known_failures: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Progress = silent,
    size: str | None = None,
) -> Report:
    """Grade a solver: a name as on the command line, a function, an object or a command list.

    `timeout` is in seconds a case, and more for a large one. `size` is "small", "large" or "all";
    by default it is small for the suite, and all for a folder of `vectors`.

    >>> check("refreg", only="fit/offset", strict=True).passed
    True
    """
    number_format = format_named(format, ALL_FORMATS)
    suite = bundled_cases() if vectors is None else read_cases(vectors)
    if not suite:
        raise InputError(f"there are no vectors in {vectors}")
    if takes_forms(solver):
        suite = [variant for case in suite for variant in in_each_form(case)]
    entries = [] if known_failures is None else read_known(known_failures)
    size = size or default_size(vectors)
    selected = chosen(suite, only, skip, format, size)
    left_out = len(chosen(suite, only, skip, format)) - len(selected) if size == "small" else 0
    results = []
    with running(solver, number_format, timeout) as runner:
        for k, case in enumerate(selected, 1):
            progress(f"{k} of {len(selected)}: {case.id}")
            results.append(run_case(runner, case, strict))
    results, complaints = apply_known(with_fitting_suspects(results), entries, suite)
    return Report(
        solver_name(solver),
        format,
        strict,
        tuple(results),
        tuple(complaints),
        rerun_options(format, strict, vectors, timeout, size),
        left_out,
    )


def run_case(runner: Runner, case: Case, strict: bool = False) -> Result:
    answer = _answer(runner, case)
    result = grade(case, answer, strict)
    errors = runner.standard_error() or answer.traceback
    if result.passed is not False:
        return result
    return with_input(replace(result, stderr=errors), case)


def with_input(result: Result, case: Case) -> Result:
    """A failure tells the size of its input, and the input itself if that is short."""
    size = request_for(case).size + len(case.series)
    given = (
        ", ".join(f"{k} = {v}" for k, v in case.input.items() if v is not None)
        if size <= _MOST_SHOWN
        else ""
    )
    return replace(result, size=size, given=given)


def request_for(case: Case) -> Request:
    return Request(case.id, case.operation, case.format, case.input)


def _answer(runner: Runner, case: Case) -> Answer:
    """The rotations of a series are asked for one by one, like any other."""
    answer = runner.ask(request_for(case))
    if not case.series or not {"c", "s"} <= set(answer.outputs):
        return answer
    series = []
    for given in case.series:
        further = runner.ask(Request(case.id, case.operation, case.format, given))
        if further.verdict:
            return further
        series.append([further.outputs.get("c"), further.outputs.get("s")])
    return Answer({**answer.outputs, "series": series})


def assert_case(solver: Any, case: Case, strict: bool = False) -> None:
    """For a test runner: AssertionError if the case fails, and a skip if it is unsupported."""
    __tracebackhide__ = True  # pytest then shows the caller's line, not this one
    with running(solver, format_named(case.format, ALL_FORMATS)) as runner:
        result = run_case(runner, case, strict)
    if result.passed is None:
        from unittest import SkipTest

        raise SkipTest(result.detail or "unsupported")
    if not result.passed:
        report = Report(
            solver_name(solver),
            case.format,
            strict,
            (result,),
            options=rerun_options(
                case.format, strict, size="large" if isinstance(case, LargeCase) else "small"
            ),
        )
        raise AssertionError(render([report.failure_table(result)]))


def rerun_options(
    format: str,
    strict: bool,
    vectors: PathLike | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    size: str = "small",
) -> str:
    words = []
    if format != "binary64":
        words += ["--format", format]
    if strict:
        words.append("--strict")
    if vectors is not None:
        words += ["--vectors", str(vectors)]
    if size != default_size(vectors):
        words += ["--size", size]
    if timeout != DEFAULT_TIMEOUT:
        words += ["--timeout", str(timeout)]
    return shlex.join(words)

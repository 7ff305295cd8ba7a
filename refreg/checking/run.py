"""Checks a solver against the vectors."""

import shlex
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from refreg.checking.known_failures import apply_known, read_known
from refreg.checking.report import Report
from refreg.checking.results import Result, grade
from refreg.display import render
from refreg.errors import InputError
from refreg.files import PathLike
from refreg.progress import Progress, silent
from refreg.solvers.known import DEFAULT_TIMEOUT, running, solver_name
from refreg.solvers.runner import Request, Runner
from refreg.suite.store import Case, cases, chosen
from refreg.tolerances.formats import format_named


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
) -> Report:
    """Grade a solver: a known name, "module:function", a function, an object or a command list.

    `timeout` is in seconds a case, and binds commands only.

    >>> check("refreg", only="fit/offset", strict=True).passed
    True
    """
    number_format, suite = format_named(format), cases(format=None, vectors=vectors)
    entries = [] if known_failures is None else read_known(known_failures)
    selected, results = chosen(suite, only, skip, format), []
    if not suite:
        raise InputError(f"there are no vectors in {vectors}")
    with running(solver, number_format, timeout) as runner:
        for k, case in enumerate(selected, 1):
            progress(f"{k} of {len(selected)}: {case.id}")
            results.append(run_case(runner, case, strict))
    results, complaints = apply_known(results, entries, suite)
    return Report(
        solver_name(solver),
        format,
        strict,
        tuple(results),
        tuple(complaints),
        _options(format, strict, vectors, timeout),
    )


def run_case(runner: Runner, case: Case, strict: bool = False) -> Result:
    result = grade(
        case, runner.ask(Request(case.id, case.operation, case.format, case.input)), strict
    )
    errors = runner.standard_error()
    return replace(result, stderr=errors) if result.passed is False else result


def assert_case(solver: Any, case: Case, strict: bool = False) -> None:
    """For a test runner: AssertionError if the case fails, and a skip if it is unsupported."""
    __tracebackhide__ = True  # pytest then shows the caller's line, not this one
    with running(solver, format_named(case.format)) as runner:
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
            options=_options(case.format, strict),
        )
        raise AssertionError(render([report.failure_table(result)]))


def _options(
    format: str, strict: bool, vectors: PathLike | None = None, timeout: float = DEFAULT_TIMEOUT
) -> str:
    words = ["--format", format] * (format != "binary64") + ["--strict"] * strict
    words += ["--vectors", str(vectors)] * (vectors is not None)
    return shlex.join(words + ["--timeout", str(timeout)] * (timeout != DEFAULT_TIMEOUT))

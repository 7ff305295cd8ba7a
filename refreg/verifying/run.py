"""How many digits of a claimed result are right, on the user's own data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import read_nonnegative
from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import ROW_OUTPUTS
from refreg.regression.data import Data, joined, read_data
from refreg.regression.summary import SPECTRUM_COLUMNS
from refreg.solvers.known import DEFAULT_TIMEOUT, running
from refreg.solvers.runner import Request
from refreg.suite.golden import fit_input
from refreg.tolerances.dependence import dependence_warning
from refreg.tolerances.fit import ROWS_STORED
from refreg.tolerances.formats import Format, format_named
from refreg.tolerances.problem import Chunks, Problem
from refreg.verdicts.causes import cause_of
from refreg.verdicts.entries import judging
from refreg.verdicts.fit import shape_of, stated_rank, why_undecided
from refreg.verifying.claims import QUANTITIES, Claimed, descriptions, needs_rows, read_claims
from refreg.verifying.findings import findings_of, judged_entries
from refreg.verifying.report import Verification


def verify(
    x: Any,
    y: Any,
    claimed: Any = None,
    intercept: bool = True,
    weights: Any = None,
    names: Sequence[str] | None = None,
    solver: Any = None,
    read: str = "double",
    format: str = "binary64",
    min_digits: float | None = None,
    strict: bool = False,
) -> Verification:
    """Judge the `claimed` results, or those that `solver` gives, against the exact fit.

    A claim that is a string is judged to its printed digits. With `read="double"` the data are
    first rounded to the format, as a program would see them; with "typed" they are not.
    With `strict`, only the verdict stable passes.

    >>> verify([1, 2, 4], [1, 3, 4], {"coefficients": ["0.500", "0.929"]}).digits["coefficients"]
    (3.0, 3.0)
    """
    if read not in ("double", "typed"):
        raise InputError(f"read must be 'double' or 'typed', not {quoted(read)}")
    data, number_format = read_data(x, y, intercept, weights, names), format_named(format)
    seen = data.rounded(arithmetic_for(number_format.precision)) if read == "double" else data
    return verify_chunks(
        lambda: [seen],
        None if read == "typed" else lambda: [data],
        claimed,
        solver,
        number_format,
        min_digits,
        strict=strict,
    )


def verify_chunks(
    seen: Chunks,
    typed: Chunks | None,
    claimed: Any,
    solver: Any,
    number_format: Format,
    min_digits: Any,
    timeout: float = DEFAULT_TIMEOUT,
    certified: Callable[[], Mapping[str, Any]] = dict,
    strict: bool = False,
) -> Verification:
    """`seen` gives the data that the truth is for and, if it was rounded, `typed` the original."""
    if (claimed is None) == (solver is None):
        raise InputError("give either the claimed results or a solver")
    least = None
    if min_digits is not None:
        least = float(min(read_nonnegative(min_digits, "min_digits"), 10**6))
    refusal = ""
    if solver is not None:
        claimed, refusal = _ask(solver, joined(seen()), number_format, timeout)
    problem = Problem(seen, number_format, keep_rows=needs_rows(claimed))
    blank = Verification(
        (), problem.fit, number_format.name if typed else "typed", least, refusal, strict=strict
    )
    if refusal:
        return blank
    try:
        claims = read_claims(claimed, problem.fit)
    except InputError as error:
        if solver is None:
            raise
        return replace(blank, refusal=str(error))
    blank = replace(blank, ignored=descriptions(claimed, problem.fit))
    if typed is None:
        return _judged(blank, claims, problem, None, certified())
    as_typed = Problem(typed, number_format, keep_rows=needs_rows(claimed))
    report = _judged(blank, claims, problem, as_typed, certified())
    # A claim that cuts what only the rounding put there has the rank of the data as typed.
    has_typed_rank = as_typed.fit.rank == _claimed_rank(claims, problem) != problem.fit.rank
    if report.passed and not has_typed_rank:
        return report
    # A program may well be right for what the file says, which is more than is asked of it.
    other = _judged(replace(blank, read="typed"), claims, as_typed, problem, certified())
    if other.passed or has_typed_rank:
        return replace(other, warning=report.warning or other.warning)
    return report


def _claimed_rank(claims: list[Claimed], problem: Problem) -> int | None:
    return stated_rank({claim.quantity: claim.number for claim in claims}, shape_of(problem.fit))


def _judged(
    blank: Verification,
    claims: list[Claimed],
    problem: Problem,
    other: Problem | None,
    certified: Mapping[str, Any],
) -> Verification:
    """Against one reading of the data, with an eye on the `other`."""
    with judging():
        entries = judged_entries(claims, problem)
        return replace(
            blank,
            findings=tuple(findings_of(entries, claims, problem, other, certified)),
            fit=problem.fit,
            format=problem.format.name,
            undecided=why_undecided(entries, problem),
            suspect=cause_of(entries, problem, shape_of(problem.fit)),
            warning=dependence_warning(problem.fit, problem.format) or "",
        )


def _ask(
    solver: Any, data: Data, number_format: Format, timeout: float
) -> tuple[dict[str, Any], str]:
    request = Request("fit/user/data", "fit", number_format.name, fit_input(data, number_format))
    with running(solver, number_format, timeout) as runner:
        answer = runner.ask(request)
        errors = runner.standard_error() or answer.traceback
    if answer.verdict:
        return {}, f"{answer.verdict}: {answer.detail} {errors}".strip()
    # Libraries differ on how many singular values a wide design has, and many cost too much.
    left_out = [*ROW_OUTPUTS] if len(data.y) > ROWS_STORED else []
    if len(data.terms) > min(len(data.y), SPECTRUM_COLUMNS):
        left_out.append("singular_values")
    return {k: v for k, v in answer.outputs.items() if k in QUANTITIES and k not in left_out}, ""

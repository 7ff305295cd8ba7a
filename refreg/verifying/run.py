"""How many digits of a claimed result are right, on the user's own data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache, partial
from typing import Any, NamedTuple, NoReturn

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import read_nonnegative
from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import ROW_OUTPUTS
from refreg.rational.partitions import is_partitioned, partition_sums
from refreg.rational.sums import Sums
from refreg.regression.data import Data, joined, read_data
from refreg.regression.results import Fit
from refreg.regression.robust import read_kind
from refreg.regression.summary import SPECTRUM_COLUMNS
from refreg.solvers.known import DEFAULT_TIMEOUT, running
from refreg.solvers.runner import Request
from refreg.suite.golden import fit_input
from refreg.tolerances.dependence import dependence_warning
from refreg.tolerances.fit import ROWS_STORED
from refreg.tolerances.formats import Format, format_named
from refreg.tolerances.precision import TRUE_DIGITS, working_digits
from refreg.tolerances.problem import Chunks, Problem
from refreg.tolerances.summary import Convention, Summarized
from refreg.verdicts.causes import cause_of
from refreg.verdicts.fit import shape_of, stated_rank, why_undecided
from refreg.verifying.claims import QUANTITIES, Claimed, descriptions, needs_rows, read_claims
from refreg.verifying.findings import findings_of, judged_entries
from refreg.verifying.objects import claims_of, from_statsmodels, is_statsmodels_result
from refreg.verifying.report import Verification
from refreg.verifying.selection import is_selection, verify_selection
from refreg.verifying.statement import DROPPED, Statement, Unread


def verify(
    x: Any,
    y: Any = None,
    claimed: Any = None,
    intercept: bool = True,
    weights: Any = None,
    names: Sequence[str] | None = None,
    solver: Any = None,
    read: str = "double",
    format: str = "binary64",
    min_digits: float | None = None,
    strict: bool = False,
    robust: str | None = None,
) -> Verification:
    """Judge the `claimed` results, or those that `solver` gives, against the exact fit.

    A claim that is a string is judged to its printed digits. With `read="double"` the data are
    first rounded to the format, as a program would see them; with "typed" they are not.
    With `strict`, only the verdict stable passes. `robust` is the kind of the standard errors.

    In place of x and y, give `Sums`, or a fitted statsmodels result, which is its own claim.

    >>> verify([1, 2, 4], [1, 3, 4], {"coefficients": ["0.500", "0.929"]}).digits["coefficients"]
    (3.0, 3.0)
    """
    if read not in ("double", "typed"):
        raise InputError(f"read must be 'double' or 'typed', not {quoted(read)}")
    number_format = format_named(format)
    intercept = bool(claimed.fit_intercept) if hasattr(claimed, "fit_intercept") else intercept
    if isinstance(x, Sums) and claimed is None:
        claimed, y = y, None
    statement = None if claimed is None else Statement(claims_of(claimed))
    if isinstance(x, Sums):
        if y is not None or weights is not None or names is not None:
            raise InputError("Sums already hold y, the weights and the names")
        seen, typed, read = None, Reading(_no_rows, lambda: x), "typed"
    elif is_partitioned(x):
        sums = partial(partition_sums, x, y, intercept, weights, names)
        seen = Reading(_no_rows, partial(sums, number_format.precision))
        typed = Reading(_no_rows, sums)
    else:
        if is_statsmodels_result(x) and y is None:
            data, own = from_statsmodels(x)
            statement = statement or (None if solver else own)
        else:
            data = read_data(x, y, intercept, weights, names)
        rounded = cache(partial(data.rounded, arithmetic_for(number_format.precision)))
        seen, typed = Reading(lambda: [rounded()]), Reading(lambda: [data])
    truth, other = (seen, typed) if seen and read == "double" else (typed, None)
    statement = statement and with_robust(statement, robust)
    return verify_readings(
        truth, other, statement, solver, number_format, min_digits, strict=strict
    )


class Reading(NamedTuple):
    """The data, as typed or as rounded: by rows and, if that is faster, as sums."""

    chunks: Chunks
    sums: Callable[[], Sums] | None = None


def _no_rows() -> NoReturn:
    raise InputError("this needs the rows themselves, and only their sums are known")


def with_robust(statement: Statement, kind: str | None) -> Statement:
    if kind is None:
        return statement
    return replace(statement, convention=replace(statement.convention, robust=read_kind(kind)))


def verify_readings(
    seen: Reading,
    typed: Reading | None,
    statement: Statement | None,
    solver: Any,
    number_format: Format,
    min_digits: Any,
    timeout: float = DEFAULT_TIMEOUT,
    certified: Callable[[], Mapping[str, Any]] = dict,
    strict: bool = False,
) -> Verification:
    """`seen` gives the data that the truth is for and, if it was rounded, `typed` the original."""
    if (statement is None) == (solver is None):
        raise InputError("give either the claimed results or a solver")
    least = None
    if min_digits is not None:
        least = float(min(read_nonnegative(min_digits, "min_digits"), 10**6))
    refusal = ""
    if statement is None:
        answer, refusal = _ask(solver, joined(seen.chunks()), number_format, timeout)
        statement = Statement(answer)
    claimed, convention = statement.claimed, statement.convention

    def problem_of(reading: Reading) -> Summarized:
        keep_rows = needs_rows(claimed) or bool(convention.robust)
        made = Summarized(reading.chunks, number_format, keep_rows, sums=reading.sums)
        made.convention = convention
        return made

    problem, read = problem_of(seen), number_format.name if typed else "typed"
    blank = Verification((), problem.fit, read, least, refusal, strict=strict)
    if refusal:
        return blank
    if is_selection(claimed):
        return verify_selection(blank, claimed, joined(seen.chunks()), number_format)
    claimed = _without_costly_spectrum(claimed, problem.fit) if statement.labels else claimed
    try:
        claims = read_claims(claimed, problem.fit)
    except InputError as error:
        if solver is None:
            raise
        return replace(blank, refusal=str(error))
    problem.convention = convention = _with_parameter_count(convention, claims, problem)
    blank = replace(
        blank, ignored=descriptions(claimed, problem.fit), convention=convention.described()
    )
    if typed is None:
        return _judged(blank, claims, problem, None, certified())
    as_typed = problem_of(typed)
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


def _has_spectrum(terms: int, rows: int) -> bool:
    """Many singular values cost too much, and libraries differ on how many a wide design has."""
    return terms <= min(rows, SPECTRUM_COLUMNS)


def _without_costly_spectrum(claimed: dict[str, Any], fit: Fit) -> dict[str, Any]:
    if "condition_number" not in claimed or _has_spectrum(len(fit.names), fit.observations):
        return claimed
    kept = {name: value for name, value in claimed.items() if name != "condition_number"}
    return kept | {"the condition number of so many columns": Unread()}


def _with_parameter_count(
    convention: Convention, claims: list[Claimed], problem: Summarized
) -> Convention:
    """Where the claim does not say how AIC and BIC count parameters, the nearer way is taken."""
    claim = next((c for c in claims if c.quantity in ("aic", "bic")), None)
    if convention.counts_variance is not None or not claim or not claim.number.is_finite():
        return convention
    with working_digits(TRUE_DIGITS):
        likelihood = problem.true("log_likelihood") or 0
        penalty = 2 if claim.quantity == "aic" else Decimal(problem.fit.observations).ln()
        extra = claim.number + 2 * likelihood - penalty * problem.fit.rank
        return replace(convention, counts_variance=2 * extra > penalty)


def _claimed_rank(claims: list[Claimed], problem: Problem) -> int | None:
    if dropped := sum(claim.text == DROPPED for claim in claims):
        return len(problem.fit.names) - dropped
    return stated_rank({claim.quantity: claim.number for claim in claims}, shape_of(problem.fit))


def _judged(
    blank: Verification,
    claims: list[Claimed],
    problem: Problem,
    other: Problem | None,
    certified: Mapping[str, Any],
) -> Verification:
    """Against one reading of the data, with an eye on the `other`."""
    with working_digits(TRUE_DIGITS):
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
    left_out = [*ROW_OUTPUTS] if len(data.y) > ROWS_STORED else []
    if not _has_spectrum(len(data.terms), len(data.y)):
        left_out.append("singular_values")
    return {k: v for k, v in answer.outputs.items() if k in QUANTITIES and k not in left_out}, ""

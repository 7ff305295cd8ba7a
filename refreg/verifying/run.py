"""How many digits of a claimed result are right, on the user's own data."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NoReturn

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import read_nonnegative
from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import ROW_OUTPUTS
from refreg.rational.fitting import true_fit
from refreg.rational.partitions import is_partitioned, partition_sums
from refreg.rational.sums import Sums
from refreg.regression.data import Data, joined, read_data
from refreg.regression.frames import labels_of
from refreg.regression.robust import read_kind
from refreg.solvers.known import DEFAULT_TIMEOUT, running
from refreg.solvers.runner import Request
from refreg.suite.golden import fit_input
from refreg.tables.design import Design
from refreg.tables.memory import MemoryTable, columns_of
from refreg.tables.roles import ModelOptions
from refreg.tolerances.fit import ROWS_STORED
from refreg.tolerances.formats import Format, format_named
from refreg.tolerances.precision import TRUE_DIGITS
from refreg.verifying.claims import QUANTITIES
from refreg.verifying.judging import Judge, Reading, has_spectrum
from refreg.verifying.objects import as_named_by, data_of, is_statsmodels_result, statement_of
from refreg.verifying.report import Verification
from refreg.verifying.search import Search
from refreg.verifying.statement import Statement

CLASSICAL = "NONE"  # as the kind of the standard errors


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
    `claimed` may be the text that a program printed. That names its terms among the columns of x,
    and its response too if y is not given.

    >>> verify([1, 2, 4], [1, 3, 4], {"coefficients": ["0.500", "0.929"]}).digits["coefficients"]
    (3.0, 3.0)
    """
    if read not in ("double", "typed"):
        raise InputError(f"read must be 'double' or 'typed', not {quoted(read)}")
    judge = make_judge(format, min_digits, strict)
    rounding = arithmetic_for(judge.format.precision)
    intercept = bool(claimed.fit_intercept) if hasattr(claimed, "fit_intercept") else intercept
    if isinstance(x, Sums) and claimed is None:
        claimed, y = y, None
    if is_statsmodels_result(x) and y is None and claimed is None and solver is None:
        claimed = x
    if (claimed is None) == (solver is None):
        raise InputError("give either the claimed results or a solver")
    statement = None if claimed is None else with_robust(statement_of(claimed), robust)
    if isinstance(x, Sums):
        if y is not None or weights is not None or names is not None:
            raise InputError("Sums already hold y, the weights and the names")
        seen, typed = None, Reading(_no_rows, lambda: x)
    elif is_partitioned(x):
        sums = partial(partition_sums, x, y, intercept, weights, names)
        seen = Reading(_no_rows, partial(sums, judge.format.precision))
        typed = Reading(_no_rows, sums)
    elif statement and isinstance(claimed, str) and not is_statsmodels_result(x):
        table, given = _as_table(statement, x, y, weights, names)
        given = replace(given, no_intercept=not intercept)
        columns, cells = list(table.names.values()), rounding if read == "double" else None
        search = Search(statement, given, partial(Design, [table]), columns, judge, cells)
        return search.run().report
    else:
        if is_statsmodels_result(x) and y is None:
            data = data_of(x)
        else:
            data = read_data(x, y, intercept, weights, names)
            data = as_named_by(claimed, data, has_names=bool(names or labels_of(x)))
        rounded = cache(partial(data.rounded, rounding))
        seen, typed = Reading(lambda: [rounded()]), Reading(lambda: [data])
    truth, other = (seen, typed) if seen and read == "double" else (typed, None)
    if statement:
        return judge.verdict_on(statement, truth, other)
    return verify_solver(solver, truth, other, judge)


def make_judge(format: str, min_digits: Any, strict: bool) -> Judge:
    number_format = format_named(format)
    if min_digits is None:
        return Judge(number_format, None, strict)
    return Judge(
        number_format, float(min(read_nonnegative(min_digits, "min_digits"), 10**6)), strict
    )


def _no_rows() -> NoReturn:
    raise InputError("this needs the rows themselves, and only their sums are known")


def _as_table(
    statement: Statement, x: Any, y: Any, weights: Any, names: Any
) -> tuple[MemoryTable, ModelOptions]:
    columns = {} if x is None else columns_of(x, names)

    def added(values: Any, name: str) -> str | None:
        if values is None:
            return None
        if isinstance(values, str):
            return values  # the name of a column
        while name in columns:
            name += "_"
        columns[name] = values
        return name

    own_name = next(iter(labels_of(y) or ()), "y")
    response = added(y, own_name)
    if response and f"({response})" in (statement.response or ""):
        response = None  # for log(price), y may be the price or its logarithm
    given = ModelOptions(response, weights=added(weights, "weights"))
    return MemoryTable(columns), given


def with_robust(statement: Statement, kind: str | None) -> Statement:
    """It holds for the tables of errors whose kind is open or, if there is none such, for all."""
    if kind is None:
        return statement
    robust = None if str(kind).upper() == CLASSICAL else read_kind(kind)
    tables = {
        said.table
        for said in statement.said
        if said.quantity == "standard_errors" and "robust" in said.unnamed
    }
    said = [
        own._replace(
            convention=replace(own.convention, robust=robust),
            unnamed=tuple(name for name in own.unnamed if name != "robust"),
        )
        if own.table in tables or not tables
        else own
        for own in statement.said
    ]
    if tables:
        return replace(statement, said=said)
    return replace(statement, said=said, convention=replace(statement.convention, robust=robust))


def verify_solver(
    solver: Any,
    seen: Reading,
    typed: Reading | None,
    judge: Judge,
    timeout: float = DEFAULT_TIMEOUT,
    certified: Callable[[], Mapping[str, Any]] = dict,
) -> Verification:
    data = joined(seen.chunks())
    answer, refusal = _ask(solver, data, judge.format, timeout)
    try:
        if not refusal:
            return judge.verdict_on(Statement(answer), seen, typed, certified)
    except InputError as error:
        refusal = str(error)
    fit = true_fit([data], TRUE_DIGITS, False)  # a fault of the data is raised again here
    return replace(judge.blank(fit, typed is not None), refusal=refusal)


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
    if not has_spectrum(len(data.terms), len(data.y)):
        left_out.append("singular_values")
    return {k: v for k, v in answer.outputs.items() if k in QUANTITIES and k not in left_out}, ""

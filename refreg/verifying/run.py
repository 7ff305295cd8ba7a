"""How many digits of a claimed result are right, on the user's own data."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from refreg.arithmetic import arithmetic_for
from refreg.arithmetic.inputs import read_nonnegative
from refreg.display import quoted
from refreg.errors import InputError
from refreg.operations import ROW_OUTPUTS
from refreg.rational.fitting import exact_fit
from refreg.regression.data import Data, joined, read_data
from refreg.solvers.known import DEFAULT_TIMEOUT, running
from refreg.solvers.runner import Request
from refreg.suite.golden import fit_input
from refreg.tolerances.fit import ROWS_STORED
from refreg.tolerances.formats import Format, format_named
from refreg.verifying.claims import QUANTITIES, descriptions, needs_rows, read_claims
from refreg.verifying.findings import TRUE_DIGITS, measure, radii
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
) -> Verification:
    """Judge the `claimed` results, or those that `solver` gives, against the exact fit.

    A claim that is a string is judged to its printed digits. With `read="double"` the data are
    first rounded to the format, as a program would see them; with "typed" they are not.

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
    )


Chunks = Callable[[], Iterable[Data]]


def verify_chunks(
    seen: Chunks,
    typed: Chunks | None,
    claimed: Any,
    solver: Any,
    number_format: Format,
    min_digits: Any,
    timeout: float = DEFAULT_TIMEOUT,
    certified: Callable[[], Mapping[str, Any]] = dict,
) -> Verification:
    """`seen` gives the data that the truth is for and, if it was rounded, `typed` the original."""
    if (claimed is None) == (solver is None):
        raise InputError("give either the claimed results or a solver")
    least = (
        None
        if min_digits is None
        else float(min(read_nonnegative(min_digits, "min_digits"), 10**6))
    )
    read, refusal = number_format.name if typed else "typed", ""
    if solver is not None:
        claimed, refusal = _ask(solver, joined(seen()), number_format, timeout)
    by_row = needs_rows(claimed)
    fit = exact_fit(seen(), TRUE_DIGITS, keep_rows=by_row)
    if refusal:
        return Verification((), fit, read, least, refusal)
    if solver is not None:
        claimed = {name: value for name, value in claimed.items() if getattr(fit, name) is not None}
    try:
        claims = read_claims(claimed, fit)
    except InputError as error:
        if solver is None:
            raise
        return Verification((), fit, read, least, str(error))
    as_typed = typed and exact_fit(typed(), TRUE_DIGITS, keep_rows=by_row)
    radius = radii(fit, number_format)
    findings = (
        measure(claim, fit, as_typed, radius, number_format, certified()) for claim in claims
    )
    return Verification(tuple(findings), fit, read, least, ignored=descriptions(claimed, fit))


def _ask(
    solver: Any, data: Data, number_format: Format, timeout: float
) -> tuple[dict[str, Any], str]:
    request = Request("fit/user/data", "fit", number_format.name, fit_input(data, number_format))
    with running(solver, number_format, timeout) as runner:
        answer = runner.ask(request)
        errors = runner.standard_error()
    if answer.verdict:
        return {}, f"{answer.verdict}: {answer.detail} {errors}".strip()
    # Libraries differ on how many singular values a wide design has.
    left_out = [
        *ROW_OUTPUTS * (len(data.y) > ROWS_STORED),
        *["singular_values"] * (len(data.y) < len(data.terms)),
    ]
    return {k: v for k, v in answer.outputs.items() if k in QUANTITIES and k not in left_out}, ""

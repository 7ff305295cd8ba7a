"""The forms in which a case is handed to an array library, besides the plain call.

A form is no new case: the true answer stays the same. It is named at the end of the id, as in
`qr/basic/3x2@fortran`.
"""

from collections.abc import Mapping
from typing import Any

from refreg.operations import COMPLEX_OPERATIONS, is_finite
from refreg.tolerances.formats import Format
from refreg.trees import leaves

PREFIX = "array:"  # of the name of a solver that takes them

FORMS = {
    "fortran": "a Fortran-ordered array",
    "strided": "a view of every other row and column",
    "reversed": "a view with negative strides",
    "stack": "a member of a stack, beside a far larger one and a far smaller one",
    "integers": "an array of integers",
    "full": "the full factors asked for",
    "values": "the singular values alone asked for",
    "flat-b": "a b of one dimension",
    "no-rows": "a matrix with no rows",
    "no-columns": "a matrix with no columns",
    "no-right-sides": "a b with no columns",
}
LAYOUTS = "fortran", "strided", "reversed"
EMPTY = "no-rows", "no-columns", "no-right-sides"  # only the shapes are owed

# The full Q or U of a longer matrix would take seconds to judge.
_MOST_ROWS_OF_FULL_FACTORS = 300


def takes_forms(solver: Any) -> bool:
    return isinstance(solver, str) and solver.startswith(PREFIX)


def ending_of(form: str) -> str:
    """Of an id. The plain call has none."""
    return form and f"@{form}"


def form_of(case_id: str) -> str:
    return case_id.partition("@")[2]


def plain_id(case_id: str) -> str:
    return case_id.partition("@")[0]


def forms_of(operation: str, given: Mapping[str, Any], number_format: Format) -> list[str]:
    """Those that suit this input."""
    if operation not in COMPLEX_OPERATIONS:
        return []
    if not is_finite(given):  # each form would cost a library that hangs another timeout
        return ["values"] if operation == "svd" else []
    a, numbers = given["a"], list(leaves([given["a"], given.get("b", [])]))
    middling = 2.0 ** (number_format.max_exponent // 4)
    is_short = max(len(a), len(a[0])) <= _MOST_ROWS_OF_FULL_FACTORS
    suits = {
        "stack": all(1 / middling < abs(z) < middling for z in numbers if z),
        "integers": not number_format.is_complex
        and all(x.is_integer() and abs(x) < 2**31 for x in map(float, numbers)),
        "full": operation in ("qr", "svd") and is_short,
        "values": operation == "svd",
        "flat-b": operation == "lstsq" and len(given["b"][0]) == 1,
        "no-right-sides": operation == "lstsq",
    }
    return [form for form in FORMS if suits.get(form, True)]

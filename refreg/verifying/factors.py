"""Verifies the factors of a bare matrix."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from refreg import limits
from refreg.arithmetic.inputs import is_sequence, iterate, read_columns, read_integer
from refreg.complexes import is_complex_number, parts
from refreg.errors import InputError, LimitError
from refreg.suite.large import answer_fields
from refreg.suite.making import TRUTHS
from refreg.tolerances.formats import ALL_FORMATS, COMPLEX_FORMATS, format_named, is_large
from refreg.tolerances.precision import BOUND_DIGITS, TRUE_DIGITS, working_digits
from refreg.tolerances.truth import truths_by
from refreg.trees import leaves, map_leaves
from refreg.verdicts.answers import SPECTRUM_COLUMNS, Question, judge_answer, plain_tree
from refreg.verdicts.entries import ZERO, Entry, measure
from refreg.verifying.findings import plain_finding
from refreg.verifying.report import Verification
from refreg.verifying.statement import half_unit

# Columns that differ in size by over this factor are graded.
_GRADED = 16


def verify_qr(
    a: Any,
    q: Any = None,
    r: Any = None,
    permutation: Any = None,
    format: str = "binary64",
    strict: bool = False,
) -> Verification:
    """Judge Q, R or both, thin or full. Column j of QR is column `permutation[j]` of A.

    >>> verify_qr([[3], [4]], [[0.6], [0.8]], [[5]]).passed
    True
    """
    rows, format = _rows(a, format, q, r)
    if permutation is not None:
        order = [read_integer(j, "an entry of the permutation") for j in iterate(permutation, "it")]
        if sorted(order) != list(range(len(rows[0]))):
            raise InputError(f"the permutation must hold each of 0 to {len(rows[0]) - 1} once")
        rows = [[row[j] for j in order] for row in rows]
    return _verified("qr", {"a": rows, "pivoting": False}, {"q": q, "r": r}, format, strict)


def verify_svd(
    a: Any,
    u: Any = None,
    singular_values: Any = None,
    v: Any = None,
    format: str = "binary64",
    strict: bool = False,
) -> Verification:
    """Judge any of U, the singular values and V. `v` may be V or, as in NumPy, Vᵀ or Vᴴ.

    >>> verify_svd([[3, 0], [0, 4]], singular_values=[4, 3]).passed
    True
    """
    rows, format = _rows(a, format, u, v)
    given = {"a": rows}
    factors = {"u": u, "singular_values": singular_values, "v": v}
    report = _verified("svd", given, factors, format, strict)
    if report.passed or v is None:
        return report
    v_rows = [[_conjugate(z) for z in iterate(row, "a row of v")] for row in iterate(v, "v")]
    if len(set(map(len, v_rows))) != 1:
        return report
    transposed = list(zip(*v_rows))
    other = _verified("svd", given, factors | {"v": transposed}, format, strict)
    is_better = other.findings and (not report.findings or _worst(other) > _worst(report))
    is_better = is_better or len(transposed) == len(rows[0]) != len(v_rows)  # by its shape alone
    kind = "conjugate transpose" if format in COMPLEX_FORMATS else "transpose"
    return replace(other, warning=f"v is taken as the {kind} of V.") if is_better else report


def _conjugate(z: Any) -> Any:
    return z.conjugate() if is_complex_number(z) else z


def _worst(report: Verification) -> tuple[int, float]:
    return -len(report.failures), -float(sum(f.claimed for f in report.failures if not f.true))


def _has_complex_entry(array: Any, depth: int = 2) -> bool:
    if depth and is_sequence(array) and hasattr(array, "__len__"):
        return any(_has_complex_entry(part, depth - 1) for part in iterate(array, "a matrix"))
    return is_complex_number(array)


def _rows(a: Any, format: str, *factors: Any) -> tuple[list[list[Any]], str]:
    """A in its format, and the name of that. Any complex entry makes the format complex."""
    number_format = format_named(format, ALL_FORMATS)
    given = [list(iterate(row, "a")) if is_sequence(row) else row for row in iterate(a, "a")]
    if any(map(_has_complex_entry, [given, *factors])):
        number_format = COMPLEX_FORMATS[number_format.pick(*COMPLEX_FORMATS)]
    sides = [given]
    if number_format.is_complex:
        sides = [[[_part(k, z) for z in iterate(row, "a row")] for row in given] for k in (0, 1)]
    matrices = [list(zip(*read_columns(side, "a"))) for side in sides]
    if not matrices[0]:
        raise InputError("the matrix is empty")
    rounded = number_format.rounded(matrices)
    if any(abs(x) == float("inf") for x in leaves(rounded)):
        raise InputError(f"an entry of the matrix is too large for {number_format.name}")
    rows = map_leaves(complex, *rounded) if number_format.is_complex else rounded[0]
    return rows, number_format.name


def _part(k: int, z: Any) -> Any:
    """Of a complex number, a pair [re, im] or a real number."""
    is_pair = isinstance(z, list | tuple) and len(z) == 2
    return parts(z)[k] if is_pair or is_complex_number(z) else (z, 0)[k]


def _verified(
    operation: str, given: dict[str, Any], factors: Mapping[str, Any], format: str, strict: bool
) -> Verification:
    form, a = ALL_FORMATS[format], given["a"]
    trees = {name: plain_tree(value) for name, value in factors.items() if value is not None}
    if not trees:
        raise InputError("give a factor to verify")
    long, short = sorted([form.width * len(a), form.width * len(a[0])], reverse=True)
    expected: Mapping[str, Any] = {}
    if not is_large(long, short):
        with working_digits(BOUND_DIGITS):
            expected = answer_fields(truths_by(TRUTHS[operation], form, given)[0], form)["expected"]
    printed = {name: _Printing(factors[name], trees[name]) for name in trees}
    printing = {name: factor.of for name, factor in printed.items()}
    is_alone = not {"u", "v"} & set(trees)
    if operation == "svd" and is_alone and short > limits.SPECTRUM_COLUMNS:
        raise LimitError(
            f"{short // form.width:,} singular values are past the limit of "
            f"{limits.SPECTRUM_COLUMNS // form.width} for those that come alone: give U or V too"
        )
    # Vectors show only that the values are right beside the largest. A graded matrix owes more.
    most = short if is_alone or _is_graded(a) else SPECTRUM_COLUMNS
    question = Question(operation, given, form, [expected], (), (), printing, most)
    judgement = judge_answer(question, trees)
    blank = Verification((), None, format, strict=strict, format=format)
    if all(entry.remark for entry in judgement.entries):
        return replace(blank, refusal=judgement.detail)
    with working_digits(TRUE_DIGITS):
        entries = [
            _allowing_for_printing(entry, printed, long, short) if entry.name in expected else entry
            for entry in judgement.entries
        ]
        return replace(blank, findings=tuple(plain_finding(entry, form) for entry in entries))


def _is_graded(a: list[list[float]]) -> bool:
    """In its columns or, if it is not tall, in its rows."""
    sides = [zip(*a)] if len(a) > len(a[0]) else [zip(*a), a]
    sizes = ([max(map(abs, line)) for line in side if any(line)] or [0] for side in sides)
    return any(max(found) > _GRADED * min(found) for found in sizes)


class _Printing:
    """What printing may have done to a factor. A printer drops last zeros, so the longest tells."""

    def __init__(self, given: Any, tree: Any) -> None:
        numbers = [x for x in leaves(tree) if isinstance(x, Decimal)]
        self.largest = max(map(abs, numbers), default=ZERO)
        self._absolute = self._relative = ZERO
        is_text = isinstance(given, list) and all(
            isinstance(x, str | Decimal) for x in leaves(given)
        )
        if is_text and any(x % 1 for x in numbers if x.adjusted() < 99):
            self._absolute = min(map(half_unit, numbers))
            self._relative = Decimal(5).scaleb(-max(len(x.as_tuple().digits) for x in numbers))

    def of(self, number: Decimal) -> Decimal:
        return max(self._absolute, self._relative * abs(number))


def _allowing_for_printing(
    entry: Entry, printed: Mapping[str, _Printing], long: int, short: int
) -> Entry:
    if entry.remark:
        return entry
    if entry.name in printed:
        error = printed[entry.name].of(entry.got)
    else:
        error = _error_in_identity(entry.name, printed, long, short)
    return measure(entry.name, entry.place, entry.got, entry.bound, error)


def _error_in_identity(
    name: str, printed: Mapping[str, _Printing], long: int, short: int
) -> Decimal:
    """What printing the factors may add to their loss of orthogonality, or to A - QR."""
    vectors = [printed[factor].of(Decimal(1)) for factor in "quv" if factor in printed]
    if "orthogonality" in name:
        # If each entry of two unit vectors moves by δ, their product moves by under 3δ√length.
        error = 3 * Decimal(long).sqrt() * max(vectors, default=ZERO)
    else:
        middle = printed["r"] if "r" in printed else printed["singular_values"]
        error = short * (middle.largest * sum(vectors) + middle.of(middle.largest))
    return error

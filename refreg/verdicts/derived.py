"""Reduces an answer to what is unique: fixed signs, and the errors of its identities.

The errors of a factorization are measured in 150 digits, so the measuring adds none of its own. A
malformed one raises ValueError, TypeError, LookupError or ArithmeticError.
"""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from operator import mul
from typing import Any

from refreg.arithmetic.decimals import to_decimal
from refreg.complexes import is_complex, parts, real_system, stacked, to_complex, to_real
from refreg.operations import SYSTEMS
from refreg.tolerances.backward import dot
from refreg.tolerances.balls import total
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.precision import working_digits
from refreg.trees import leaves, map_leaves

# The outputs that are judged through derived ones, and those that are derived. All are truly 0.
FACTORS = "q", "r", "u", "v", "c", "s", "permutation", "series"
_PROBED = "probed_orthogonality", "probed_reconstruction", "probed_cross_products", "pivot_excess"
DERIVED = frozenset({"orthogonality", "reconstruction", "drift", EXCESS, *_PROBED})

_DIGITS = 150
Rows = list[list[Decimal]]


def canonical(
    operation: str,
    given: Mapping[str, Any],
    outputs: Mapping[str, Any],
    expected: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    with working_digits(_DIGITS):
        if operation == "fit" and expected and EXCESS in expected:
            return {**outputs, **_fit(given, outputs, expected["coefficients"]["value"])}
        if operation in SYSTEMS and expected and EXCESS in expected:
            return {**outputs, **_system(given, outputs, expected["x"]["value"])}
        reduce = {"qr": _qr, "svd": _svd, "givens": _givens}.get(operation)
        if reduce and is_complex(given):
            return {**outputs, **to_complex(reduce(to_real(given), real_factors(given, outputs)))}
        return {**outputs, **(reduce(given, outputs) if reduce else {})}


def _fit(given: Mapping[str, Any], outputs: Mapping[str, Any], true: list[str]) -> dict[str, Any]:
    got = outputs.get("coefficients")
    if not isinstance(got, list | tuple) or len(got) != len(true):
        return {}
    if any(isinstance(x, str | list) for x in got):
        return {}
    # The errors are taken exactly. After that, doubles have digits to spare.
    errors = [float(x - Decimal(text)) for x, text in zip(_decimals(got), true)]
    constant = errors.pop(0) if given["intercept"] else 0.0
    moves = [sum(map(mul, row, errors), constant) for row in given["x"]]
    if given["weights"] is not None:
        moves = [math.sqrt(w) * move for w, move in zip(given["weights"], moves) if w]
    length = math.hypot(*moves)
    return {EXCESS: Decimal(length if length < math.inf else "1e999")}


def _system(given: Mapping[str, Any], outputs: Mapping[str, Any], true: Any) -> dict[str, Any]:
    got: Any = outputs.get("x")
    try:
        map_leaves(lambda _, x: x.is_finite(), true, got)
    except (ValueError, TypeError, AttributeError):
        return {}  # it has the wrong shape, or holds what is no number
    if is_complex(given):
        got, true = stacked(got), stacked(true)
    design = {"x": real_system(given)[0], "weights": None, "intercept": False}
    columns = zip(zip(*got), zip(*true))
    return {EXCESS: [_fit(design, {"coefficients": x}, list(t))[EXCESS] for x, t in columns]}


def real_factors(given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Any]:
    """Complex factors, in pairs, as those of the real problem."""
    names = *"qruv", "singular_values", "permutation"
    factors = {name: _decimals(outputs[name]) for name in names if name in outputs}
    with suppress(LookupError, ValueError):  # the identities will say what is wrong with a shape
        _make_the_diagonal_real(given, factors)
    return to_real(factors)


def _make_the_diagonal_real(given: Mapping[str, Any], factors: Mapping[str, Any]) -> None:
    """The phase of each row of R is free, and only a real diagonal makes the real R triangular.

    So each row is divided by the phase of its diagonal entry, and Q's column is multiplied by it.
    """
    a, q, r = given["a"], factors.get("q", []), factors.get("r", [])
    for k in range(min(len(a), len(a[0])) if q or r else 0):
        j = int(factors["permutation"][k]) if given["pivoting"] else k
        re, im = r[k][k] if r else _inner([row[k] for row in q], [row[j] for row in a])
        if not im:
            continue
        size = (re * re + im * im).sqrt()
        for row in q:
            row[k] = _times(row[k], re / size, im / size)
        if r:
            r[k] = [_times(z, re / size, -im / size) for z in r[k]]
            r[k][k] = [size, Decimal(0)]


def _times(z: Sequence[Decimal], re: Decimal, im: Decimal) -> list[Decimal]:
    return [z[0] * re - z[1] * im, z[0] * im + z[1] * re]


def _inner(q: Rows, a: Sequence[complex]) -> list[Decimal]:
    """qᴴa: the entry of R that goes with a Q that came alone."""
    terms = [_times(_decimals(parts(z)), re, -im) for (re, im), z in zip(q, a, strict=True)]
    return list(map(total, zip(*terms)))


def _decimals(tree: Any) -> Any:
    return map_leaves(lambda x: to_decimal(x, _DIGITS), tree)


def leading_block(matrix: Sequence[Any], rows: int, columns: int) -> list[list[Any]]:
    """So that full factors serve as well as thin ones."""
    block = [list(row[:columns]) for row in matrix[:rows]]
    if len(block) != rows or any(len(row) != columns for row in block):
        raise ValueError(f"a factor must be at least {rows} by {columns}")
    return block


def _orthogonality(q: Rows) -> Decimal:
    columns = list(zip(*q))
    return max(
        abs(dot(a, b) - (i == j))
        for i, a in enumerate(columns)
        for j, b in enumerate(columns[: i + 1])
    )


def _column_errors(a: Rows, left: Rows, right: Sequence[Sequence[Decimal]]) -> list[Decimal]:
    """The largest entry in each column of A - LR, where `right` holds R's columns."""
    return [
        max(abs(row[j] - dot(part, column)) for row, part in zip(a, left))
        for j, column in enumerate(right)
    ]


def _qr(given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Any]:
    a, derived = _decimals(given["a"]), {}
    m, n = len(a), len(a[0])
    if "q" in outputs:
        q = leading_block(_decimals(outputs["q"]), m, min(m, n))
        derived["orthogonality"] = _orthogonality(q)
    if "r" not in outputs:
        return derived
    r = leading_block(_decimals(outputs["r"]), min(m, n), n)
    if "q" in outputs:
        order = [int(j) for j in outputs["permutation"]] if given["pivoting"] else range(n)
        upper = [column[: j + 1] for j, column in enumerate(zip(*r))]
        errors = _column_errors([[row[j] for j in order] for row in a], q, upper)
        return derived | {
            "r": _signed(r),
            "reconstruction": [errors[order.index(j)] for j in range(n)],
        }
    return {"r": _signed(r)}


def _signed(r: Rows) -> Rows:
    return [[-x for x in row] if row[i] < 0 else row for i, row in enumerate(r)]


def _svd(given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Any]:
    if not {"u", "singular_values", "v"} <= set(outputs):
        return {}
    a = _decimals(given["a"])
    m, n = len(a), len(a[0])
    u, v = (
        leading_block(_decimals(outputs["u"]), m, min(m, n)),
        leading_block(_decimals(outputs["v"]), n, min(m, n)),
    )
    sigma = _decimals(outputs["singular_values"])
    return {
        "orthogonality": max(_orthogonality(u), _orthogonality(v)),
        "reconstruction": max(_column_errors(a, u, [list(map(mul, sigma, row)) for row in v])),
    }


def _givens(given: Mapping[str, Any], outputs: Mapping[str, Any]) -> dict[str, Any]:
    values = {name: _decimals(outputs[name]) for name in "csr" if name in outputs}
    derived = {}
    if "c" in values and "s" in values:
        c, s = leaves([values["c"], values["s"]])
        derived["orthogonality"] = abs(c * c + s * s - 1)
        values.setdefault("r", c * _decimals(given["f"]) + s * _decimals(given["g"]))
        if "series" in outputs:
            pairs = _decimals(outputs["series"])
            derived["drift"] = abs(total(c * c + s * s - 1 for c, s in pairs))
    sign = -1 if values.get("r", 0) < 0 else 1
    return derived | {name: sign * value for name, value in values.items() if name in outputs}

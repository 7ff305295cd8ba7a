"""g02dk, g02dn and g02fa: constraints, estimable functions and influence."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from refreg.arithmetic import Arithmetic, Number, Precision, Vector, arithmetic_for
from refreg.linalg.updates import rounding_level
from refreg.nag.arguments import Call, routine
from refreg.nag.layouts import Rows, load_p_star, packed, unpacked
from refreg.regression.constraints import projector
from refreg.regression.solution import NullVector, exact_dot, is_estimable
from refreg.regression.statistics import influence, t_value

_CANCELLED = "the variance of the estimate has cancelled"
_USE_FIT = "Centre the variables, or use refreg.fit(...).estimate(f)"


class ConstrainedResult(NamedTuple):
    b: Vector
    se: Vector
    cov: Vector
    ifail: int


class EstimateResult(NamedTuple):
    est: bool
    stat: Number | None
    sestat: Number | None
    t: Number | None
    ifail: int | None  # None after the warning


class InfluenceResult(NamedTuple):
    sres: Rows
    ifail: int


def _exact(call: Call, values: Any, name: str) -> list[Fraction]:
    return list(map(call.arithmetic.exact, call.vector(values, name)))


def _p_star(call: Call, p: Any, size: int) -> list[list[Fraction]]:
    values = call.vector(p, "p")
    call.require(
        len(values) >= 2 * size + size * size and any(values[2 * size :]),
        None,
        "p holds no SVD: the model must have svd = True",
    )
    return load_p_star(values, size, call.arithmetic)


def _null_space(
    rows: Sequence[list[Fraction]], tol: Fraction, arithmetic: Arithmetic
) -> list[NullVector]:
    """P₀, with each entry trusted to within tol. A tol of 0 or less means √u."""
    doubt = tol if tol > 0 else arithmetic.root_roundoff
    return [NullVector(row, [doubt] * len(row)) for row in rows]


@routine
def g02dk(
    p: Any, c: Any, b: Any, rss: Any, idf: int, *, precision: Precision = "double"
) -> ConstrainedResult:
    """The solution with Cᵀβ = 0. Each column of `c` is a constraint, ip - irank of them."""
    call = Call("g02dk", arithmetic := arithmetic_for(precision))
    beta, rss, idf = _exact(call, b, "b"), call.real(rss, "rss"), call.integer(idf, "idf")
    constraints = [list(map(arithmetic.exact, column)) for column in call.matrix(c, "c", None)]
    size, rank = len(beta), len(beta) - len(constraints)
    call.require(
        len(constraints[0]) == size and rank > 0, None, f"c needs {size} rows and fewer columns"
    )
    call.require(rss >= 0 and idf > 0, None, "rss must not be negative, and idf must be positive")
    p_star = _p_star(call, p, size)
    # The rows of P₀ᵀ have length 1 and the others 1/σ, which shows the rank.
    sigma, close = _exact(call, p, "p")[size : 2 * size], arithmetic.root_roundoff
    scales = [s * s if k < rank else 1 for k, s in enumerate(sigma)]
    fits = all(
        abs(exact_dot(row, row) * scale - 1) <= 8 * close for row, scale in zip(p_star, scales)
    )
    call.require(fits, None, "the number of constraints must be ip - irank")
    with call.failing():
        rows = projector(size, _null_space(p_star[rank:], Fraction(0), arithmetic), constraints)
    half = [[exact_dot(row, vector) for vector in p_star[:rank]] for row in rows]  # A·P₁D⁻¹
    covariance = [[rss / idf * exact_dot(left, right) for right in half] for left in half]
    return ConstrainedResult(
        [arithmetic.number(exact_dot(row, beta)) for row in rows],
        [arithmetic.root(covariance[j][j]) for j in range(size)],
        arithmetic.vector(packed(covariance)),
        0,
    )


@routine
def g02dn(
    irank: int, b: Any, cov: Any, p: Any, f: Any, tol: Any, *, precision: Precision = "double"
) -> EstimateResult:
    """fᵀβ, its standard error and t. They are None unless f is estimable."""
    call = Call("g02dn", arithmetic := arithmetic_for(precision))
    beta, cov, f = _exact(call, b, "b"), _exact(call, cov, "cov"), _exact(call, f, "f")
    size = call.size(None, "ip", [len(beta), len(f)], None)
    irank, tol = call.integer(irank, "irank"), call.real(tol, "tol")
    call.require(
        1 <= irank <= size, None, f"irank must be between 1 and ip = {size}, but is {irank}"
    )
    call.require(len(cov) >= size * (size + 1) // 2, None, f"cov is too short for ip = {size}")
    null = _null_space(_p_star(call, p, size)[irank:], tol, arithmetic) if irank < size else []
    if not is_estimable(f, null):
        return EstimateResult(False, None, None, None, 0)
    value = exact_dot(f, beta)
    matrix, sizes = unpacked(cov, size), list(map(abs, f))
    variance = exact_dot(f, [exact_dot(row, f) for row in matrix])
    # Each entry of cov has been rounded, and fᵀ·cov·f may be far smaller than its terms.
    terms = exact_dot(sizes, [exact_dot(map(abs, row), sizes) for row in matrix])
    stat = arithmetic.number(value)
    ifail: int | None = None
    if variance < 16 * size * arithmetic.exact(arithmetic.unit_roundoff) * terms:
        call.warn(None, f"{_CANCELLED} entirely, so sestat and t are None. {_USE_FIT}")
        return EstimateResult(True, stat, None, None, None)
    if variance < arithmetic.root_roundoff * terms:
        call.warn(None, f"{_CANCELLED}, and has lost over half its digits. {_USE_FIT}")
    else:
        ifail = 0
    # With a cov of zeros the fit is perfect, and a stat that has cancelled is no signal.
    noise = arithmetic.exact(rounding_level(size, arithmetic)) * exact_dot(sizes, map(abs, beta))
    signal = value if variance or abs(value) > noise else Fraction(0)
    t = t_value(signal, variance, arithmetic)
    return EstimateResult(True, stat, arithmetic.root(variance), t, ifail)


@routine
def g02fa(
    n: int,
    ip: int,
    res: Any,
    h: Any,
    rms: Any,
    *,
    nres: int | None = None,
    precision: Precision = "double",
) -> InfluenceResult:
    """For each residual: standardized, studentized, Cook's D and Atkinson's T."""
    call = Call("g02fa", arithmetic := arithmetic_for(precision))
    n, ip, rms = call.integer(n, "n"), call.integer(ip, "ip"), call.real(rms, "rms")
    residuals, leverages = _exact(call, res, "res"), _exact(call, h, "h")
    count = call.size(nres, "nres", [len(residuals), len(leverages)], None)
    call.require(
        ip >= 1 and n > ip + 1 and 1 <= count <= n,
        None,
        "ip >= 1, n > ip + 1 and 1 <= nres <= n must hold",
    )
    call.require(rms > 0, None, "rms must be positive")
    rows = []
    for i, (residual, leverage) in enumerate(zip(residuals[:count], leverages)):
        call.require(0 <= leverage < 1, None, f"h[{i}] must be at least 0 and below 1")
        rss = (n - ip) * rms
        others = rss - residual**2 / (1 - leverage)
        call.require(others > 0, None, f"res[{i}] is too large for rms")
        rows.append(list(influence(residual, leverage, (rss, others), n - ip, ip, arithmetic)))
    return InfluenceResult(rows, 0)

"""g02da, g02dd and g02dg: the fit from data, from updated factors, and for a new response."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from refreg.arithmetic import Number, Precision, Vector, arithmetic_for
from refreg.errors import NumericalError
from refreg.linalg.jacobi import fill_basis
from refreg.nag.arguments import Call, as_data, effective_count
from refreg.nag.layouts import Rows, load, packed, padded, store, store_svd, stored_c, to_rows
from refreg.regression.data import Data
from refreg.regression.factors import Factors, Weighting, factor
from refreg.regression.floating import FloatingSolution, solve_truncated
from refreg.regression.rank import Truncation, truncation_if_needed
from refreg.regression.results import Fit, Origin, make_fit

DEFAULT_TOL = "0.000001"


class FitResult(NamedTuple):
    rss: Number
    idf: int
    b: Vector
    se: Vector | None
    cov: Vector | None
    res: Vector
    h: Vector
    q: Rows
    svd: bool
    irank: int
    p: Vector
    wk: Vector
    ifail: int


class RefitResult(NamedTuple):
    rss: Number
    idf: int
    b: Vector
    se: Vector | None
    cov: Vector | None
    svd: bool
    irank: int
    p: Vector
    ifail: int | None  # None after the warning, for which the C library's document has no number


class NewResponseResult(NamedTuple):
    rss: Number
    cov: Vector
    q: Rows
    b: Vector
    se: Vector
    res: Vector
    ifail: int


def _solution(call: Call, factors: Factors, truncation: Truncation | None) -> FloatingSolution:
    with call.failing():
        return solve_truncated(factors, truncation)


def _fit(call: Call, solution: FloatingSolution, size: int, data: Data | None = None) -> Fit:
    with call.failing():
        origin = Origin(solution, solution.shortest, call.arithmetic, data)
        return make_fit([""] * size, bool(data and data.intercept), origin)


def _errors(fit: Fit) -> tuple[Vector | None, Vector | None]:
    return (
        (list(fit.standard_errors), packed(fit.covariance))
        if fit.standard_errors and fit.covariance
        else (None, None)
    )


def g02da(
    mean: str,
    x: Any,
    isx: Any,
    ip: int,
    y: Any,
    *,
    n: int | None = None,
    m: int | None = None,
    wt: Any = None,
    tol: Any = DEFAULT_TOL,
    precision: Precision = "double",
) -> FitResult:
    """Fit the columns of x that have isx > 0. `ip` counts them and the mean."""
    call = Call("g02da", arithmetic := arithmetic_for(precision))
    columns, y, isx = call.matrix(x, "x", 1), call.vector(y, "y"), call.integers(isx, "isx")
    n, m = (
        call.size(n, "n", [len(columns[0]), len(y)], 1),
        call.size(m, "m", [len(columns), len(isx)], 1),
    )
    ip, tol = call.integer(ip, "ip"), call.real(tol, "tol")
    call.require(
        n >= 2 and m >= 1, 1, f"n must be at least 2 and m at least 1, but they are {n} and {m}"
    )
    call.require(tol >= 0, 1, "tol is negative")
    call.require(0 < ip <= n, 1, f"ip must be between 1 and n = {n}, but is {ip}")
    intercept, weights = call.mean(mean, 2), call.weights(wt, n, 3)
    call.require(min(isx[:m]) >= 0, 4, "a value of isx is negative")
    chosen = [column for column, flag in zip(columns[:m], isx) if flag]
    call.require(
        ip == len(chosen) + intercept,
        4,
        f"ip = {ip}, but mean and isx give {len(chosen) + intercept} terms",
    )
    call.require(
        ip <= effective_count(weights, n),
        4,
        "ip exceeds the number of observations of positive weight",
    )

    data = as_data(chosen, y, n, weights, intercept)
    factors = factor(data, arithmetic)
    with call.failing(6, NumericalError):
        truncation = truncation_if_needed(factors, tol)
    fit = _fit(call, _solution(call, factors, truncation), ip, data)
    q, zetas = store(factors, n)
    q_star = fill_basis(truncation.u, truncation.rank, arithmetic) if truncation else []
    wk = padded(
        [entry for column in q_star for entry in column],
        max(2, 5 * (ip - 1) + ip * ip),
        arithmetic.zero,
    )
    ifail = 0 if fit.df else call.warn(5, "no degrees of freedom are left, so se and cov are None")
    se, cov = _errors(fit)
    return FitResult(
        fit.rss,
        fit.df,
        list(fit.coefficients),
        se,
        cov,
        list(fit.weighted_residuals),
        list(fit.leverages),
        to_rows(q),
        truncation is not None,
        fit.rank,
        store_svd(zetas, truncation, ip, arithmetic),
        wk,
        ifail,
    )


def g02dd(
    n: int, ip: int, q: Any, rss: Any, *, tol: Any = DEFAULT_TOL, precision: Precision = "double"
) -> RefitResult:
    """The estimates from `q`. With rss <= 0, it is worked out from the first n entries of c."""
    call = Call("g02dd", arithmetic := arithmetic_for(precision))
    n, ip, rss, tol = (
        call.integer(n, "n"),
        call.integer(ip, "ip"),
        call.real(rss, "rss"),
        call.real(tol, "tol"),
    )
    call.require(min(n, ip) >= 1, None, f"NE_INT_ARG_LT: n = {n} and ip = {ip} must be at least 1")
    call.require(ip <= n, None, f"NE_2_INT_ARG_LT: n = {n} is less than ip = {ip}")
    call.require(tol >= 0, None, "NE_REAL_ARG_LT: tol is negative")
    columns, rows = call.matrix(q, "q", None), ip if rss > 0 else n
    call.require(
        len(columns) > ip and len(columns[0]) >= rows,
        None,
        f"NE_2_INT_ARG_LT: q needs {rows} rows and {ip + 1} columns",
    )

    factors = load(columns, ip, n, arithmetic, rss=rss if rss > 0 else None)
    with call.failing():
        truncation = truncation_if_needed(factors, tol)
    solution = _solution(call, factors, truncation)
    if rss > 0:
        solution.rss = rss
    fit = _fit(call, solution, ip)
    ifail = (
        0
        if fit.df
        else call.warn(
            None, "NE_DOF_LE_ZERO: no degrees of freedom are left, so se and cov are None"
        )
    )
    p = store_svd([], truncation, ip, arithmetic)
    return RefitResult(
        fit.rss,
        fit.df,
        list(fit.coefficients),
        *_errors(fit),
        truncation is not None,
        fit.rank,
        p,
        ifail,
    )


def g02dg(
    rss: Any,
    ip: int,
    irank: int,
    cov: Any,
    q: Any,
    svd: bool,
    p: Any,
    y: Any,
    wk: Any,
    *,
    n: int | None = None,
    wt: Any = None,
    precision: Precision = "double",
) -> NewResponseResult:
    """Fit a new y on g02da's factors. `q` and `p` suffice: `rss`, `cov` and `wk` are not read."""
    call = Call("g02dg", arithmetic := arithmetic_for(precision))
    columns, y, zetas = call.matrix(q, "q", None), call.vector(y, "y"), call.vector(p, "p")
    n, ip, irank = (
        call.size(n, "n", [len(columns[0]), len(y)], None),
        call.integer(ip, "ip"),
        call.integer(irank, "irank"),
    )
    weights = call.weights(wt, n, None)
    count = effective_count(weights, n)
    call.require(
        1 <= ip <= min(count, len(columns) - 1, len(zetas)),
        None,
        f"ip = {ip} does not fit q, p and the weights",
    )
    call.require(
        0 <= irank <= ip and (svd or irank == ip),
        None,
        "irank must equal ip or, with svd, be at most ip",
    )
    call.require(irank < count, None, "no degrees of freedom are left")

    factors = load(columns, ip, count, arithmetic, zetas).with_response(
        *Weighting(weights, arithmetic)(y[:n])
    )
    truncation = replace(Truncation.of(factors, Fraction(0)), rank=irank) if irank < ip else None
    call.require(
        not truncation or not irank or truncation.sigma[irank - 1],
        None,
        "irank exceeds the rank of R",
    )
    solution = _solution(call, factors, truncation)
    fit = _fit(call, solution, ip)
    # The residuals are Q(c - Rb), since the data are not at hand.
    fitted = [
        solution.basic.estimate(
            [arithmetic.ldexp(c[i], e) for c, e in zip(factors.r, factors.exponents)]
        )
        for i in range(ip)
    ]
    c = stored_c(factors)
    res = [
        arithmetic.number(arithmetic.exact(a) - b) if truncation else arithmetic.zero
        for a, b in zip(c, fitted)
    ] + c[ip:]
    for reflector in reversed(factors.q or ()):
        reflector.apply(res, arithmetic)
    remaining = iter(res)
    res = [next(remaining) if weight else arithmetic.zero for weight in weights or [1] * n]
    columns[0][:count] = c
    se, covariance = _errors(fit)
    return NewResponseResult(
        fit.rss, covariance or [], to_rows(columns), list(fit.coefficients), se or [], res, 0
    )

"""g02da, g02dd and g02dg: the fit from data, from updated factors, and for a new response."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from refreg.arithmetic import Number, Precision, Vector, arithmetic_for
from refreg.errors import NumericalError
from refreg.floating.estimator import Conditioning
from refreg.floating.factors import Factors, Weighting, factor
from refreg.floating.fitting import Task, solve
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.truncation import Truncation, tol_for_rank, truncation_if_needed
from refreg.floating.updating import with_response
from refreg.linalg.jacobi import fill_basis
from refreg.nag.arguments import Call, as_data, effective_count, routine, rows_in_use
from refreg.nag.layouts import Rows, load, packed, padded, store, store_svd, stored_c, to_rows
from refreg.regression.data import Data
from refreg.regression.results import Fit, Workings, make_fit
from refreg.regression.summary import NO_DIGITS

DEFAULT_TOL = "0.000001"
_NO_DF = "no degrees of freedom are left, so se and cov are None"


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


def _fit_of_q(
    factors: Factors, tol: Fraction | None, rss: Fraction | None = None, rows: Data | None = None
) -> Fit:
    """By the rule, with R and c in the place of the data. A given `rss` is taken as it is."""

    def attempt(rule: Rule) -> Fit:
        solution = solve(factors.widened(rule.arithmetic), Dependence(rule), tol)
        solution.rss = rss or solution.rss
        workings = Workings(
            solution, solution.shortest, rule.asked, rows, None, partial(finer, rule)
        )
        intercept = bool(rows and rows.intercept)
        return make_fit([""] * (len(factors.r) - intercept), intercept, workings)

    def finer(rule: Rule) -> Fit:
        return by_the_rule(attempt, rule.wider(factors.numbers()), factors.numbers)

    return by_the_rule(attempt, first_attempt(factors.arithmetic), factors.numbers)


def _warn_if_singular(call: Call, factors: Factors, fit: Fit) -> None:
    """The rule cannot give back the digits that were lost when R was rounded into `q`."""
    rule, p = first_attempt(call.arithmetic), len(factors.r)
    is_regular = Conditioning(factors.r, call.arithmetic).number * rule.cut_off(p) < 1
    if not is_regular and (fit.rank == p or _fit_of_q(factors, None).rank < fit.rank):
        call.warn(None, NO_DIGITS.format(call.arithmetic.name))


def _for_layout(factors: Factors, truncation: Truncation | None, fit: Fit) -> Truncation | None:
    """The SVD in the format that was asked for, with the rank that the fit has."""
    if truncation is None and fit.rank < len(factors.r):
        truncation = Truncation.of(factors, Fraction(0))
    return truncation and replace(truncation, rank=fit.rank)


def _errors(fit: Fit) -> tuple[Vector | None, Vector | None]:
    return (
        (list(fit.standard_errors), packed(fit.covariance))
        if fit.standard_errors and fit.covariance
        else (None, None)
    )


@routine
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
    x = call.rows(x, "x", 1)
    y = call.entries(y, "y")
    isx = call.integers(isx, "isx")
    n = call.size(n, "n", [len(x), len(y)], 1)
    m = call.size(m, "m", [len(x[0]), len(isx)], 1)
    ip, tol = call.integer(ip, "ip"), call.real(tol, "tol")
    call.require(
        n >= 2 and m >= 1, 1, f"n must be at least 2 and m at least 1, but they are {n} and {m}"
    )
    call.require(tol >= 0, 1, "tol is negative")
    call.require(0 < ip <= n, 1, f"ip must be between 1 and n = {n}, but is {ip}")
    intercept, weights = call.mean(mean, 2), call.weights(wt, n, 3)
    call.require(min(isx[:m]) >= 0, 4, "a value of isx is negative")
    is_used = rows_in_use(weights, n)
    columns = call.used_columns(x, isx[:m], is_used)
    chosen = [column for column, flag in zip(columns, isx) if flag]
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

    data = as_data(chosen, call.used(y, "y", is_used), n, weights, intercept)
    factors = factor(data, arithmetic)
    with call.failing(6, NumericalError):
        truncation = truncation_if_needed(factors, tol)
    # `q` is in the format that was asked for. The estimates may need more digits than it has.
    task = Task(data.names, intercept, data, tol)
    try:
        fit = task.fit(first_attempt(arithmetic))
    except NumericalError:  # like NAG, go on if rounding has kept a singular R's diagonal from 0
        fit = _fit_of_q(factors, tol, rows=data)
    _warn_if_singular(call, factors, fit)
    truncation = _for_layout(factors, truncation, fit)
    q, zetas = store(factors, n)
    q_star = fill_basis(truncation.u, truncation.rank, arithmetic) if truncation else []
    wk = padded(
        [entry for column in q_star for entry in column],
        max(2, 5 * (ip - 1) + ip * ip),
        arithmetic.zero,
    )
    ifail = 0 if fit.df else call.warn(5, _NO_DF)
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


@routine
def g02dd(
    n: int, ip: int, q: Any, rss: Any, *, tol: Any = DEFAULT_TOL, precision: Precision = "double"
) -> RefitResult:
    """The estimates from `q`. With rss <= 0, it is worked out from the first n entries of c."""
    call = Call("g02dd", arithmetic := arithmetic_for(precision))
    n, ip = call.integer(n, "n"), call.integer(ip, "ip")
    rss, tol = call.real(rss, "rss"), call.real(tol, "tol")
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
    fit = _fit_of_q(factors, tol, rss=rss if rss > 0 else None)
    _warn_if_singular(call, factors, fit)
    truncation = _for_layout(factors, truncation_if_needed(factors, tol), fit)
    ifail: int | None = 0
    if not fit.df:
        ifail = call.warn(None, f"NE_DOF_LE_ZERO: {_NO_DF}")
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


@routine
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
    columns = call.matrix(q, "q", None)
    y = call.entries(y, "y")
    zetas = call.vector(p, "p")
    n = call.size(n, "n", [len(columns[0]), len(y)], None)
    ip, irank = call.integer(ip, "ip"), call.integer(irank, "irank")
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

    response = Weighting(weights, arithmetic)(call.used(y, "y", rows_in_use(weights, n)))
    factors, tol = (
        with_response(load(columns, ip, count, arithmetic, zetas), *response),
        Fraction(0),
    )
    if irank < ip:
        sigma = Truncation.of(factors, tol).sigma
        call.require(not irank or sigma[irank - 1], None, "irank exceeds the rank of R")
        tol = tol_for_rank(sigma, irank)
    fit = _fit_of_q(factors, tol)
    _warn_if_singular(call, factors, fit)
    # The residuals are Q(c - Rb), since the data are not at hand.
    rows = zip(*map(arithmetic.shift, factors.r, factors.exponents))
    fitted = [fit._solution.fitted(row) for row in rows]
    c = stored_c(factors)
    res = [
        arithmetic.number(arithmetic.exact(a) - b) if irank < ip else arithmetic.zero
        for a, b in zip(c, fitted)
    ] + c[ip:]
    if not fit.rss:
        res = arithmetic.zeros(len(res))
    for reflector in reversed(factors.q or ()):
        reflector.apply(res, arithmetic)
    remaining = iter(res)
    res = [next(remaining) if weight else arithmetic.zero for weight in weights or [1] * n]
    columns[0][:count] = c
    se, covariance = _errors(fit)
    return NewResponseResult(
        fit.rss, covariance or [], to_rows(columns), list(fit.coefficients), se or [], res, 0
    )

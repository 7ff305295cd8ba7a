"""g02dc, g02de and g02df: an observation in or out, a variable in, a variable out."""

from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from refreg.arithmetic import Arithmetic, Columns, Number, Precision, Vector, arithmetic_for
from refreg.display import quoted
from refreg.floating.factors import Factors, Weighting
from refreg.floating.fitting import solve
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.updating import (
    with_column,
    with_response,
    with_row,
    without_column,
    without_row,
)
from refreg.nag.arguments import Call, effective_count, routine, rows_in_use
from refreg.nag.fitting import DEFAULT_TOL
from refreg.nag.layouts import Rows, load, padded, store_triangle, stored_c, stored_column, to_rows


class UpdateResult(NamedTuple):
    q: Rows
    rss: Number
    ifail: int


class AddVariableResult(NamedTuple):
    q: Rows
    p: Vector
    rss: Number
    ifail: int


def _rss(factors: Factors) -> Fraction:
    """At deficient rank the rss includes the part of c₁ along the dropped directions."""
    # How many rows and updates lie behind `q` is not known, so there is room for many of each.
    factors = replace(factors, observations=len(factors.r) + 1)
    first = replace(
        first_attempt(factors.arithmetic), data_roundings=1 << factors.arithmetic.bits // 6
    )

    def attempt(rule: Rule) -> Fraction:
        return solve(factors.widened(rule.arithmetic), Dependence(rule)).rss

    return by_the_rule(attempt, first, factors.numbers)


def _load_triangle(q: Columns, ip: int, rss: Fraction, arithmetic: Arithmetic) -> Factors:
    dropped = _rss(load(q, ip, ip, arithmetic, rss=Fraction(0)))
    return load(q, ip, ip, arithmetic, rss=max(rss - dropped, Fraction(0)))


@routine
def g02dc(
    update: str,
    mean: str,
    isx: Any,
    q: Any,
    x: Any,
    ix: int,
    y: Any,
    rss: Any,
    *,
    m: int | None = None,
    ip: int | None = None,
    wt: Any = None,
    precision: Precision = "double",
) -> UpdateResult:
    """Add ("A") or delete ("D") an observation, whose variable j is x[j·ix]."""
    call = Call("g02dc", arithmetic := arithmetic_for(precision))
    action = update[:1].upper() if isinstance(update, str) else ""
    call.require(action in ("A", "D"), None, f"update must be 'A' or 'D', not {quoted(update)}")
    intercept, isx, ix = call.mean(mean, None), call.integers(isx, "isx"), call.integer(ix, "ix")
    columns = call.matrix(q, "q", None)
    x = call.entries(x, "x")
    rss = call.real(rss, "rss")
    isx = isx[: call.size(m, "m", [len(isx)], None)]
    is_long_enough = ix >= 1 and len(x) > (len(isx) - 1) * ix
    call.require(
        is_long_enough, None, f"x is too short for {len(isx)} variables at ix = {ix}, or ix < 1"
    )
    call.require(min(isx, default=0) >= 0 and rss >= 0, None, "rss or a value of isx is negative")
    places = [j * ix for j, flag in enumerate(isx) if flag]
    terms = intercept + len(places)
    ip = terms if ip is None else call.integer(ip, "ip")
    call.require(ip == terms, None, f"ip = {ip}, but mean and isx give {terms} terms")
    (weight,) = call.weights([1 if wt is None else wt], 1, None) or [arithmetic.one]
    call.require(
        1 <= ip <= min(len(columns) - 1, len(columns[0])),
        None,
        f"q is too small for {ip} terms, or there are none",
    )
    if not weight:
        return UpdateResult(to_rows(columns), arithmetic.number(rss), 0)

    values = call.used(x, "x", [i in places for i in range(len(x))])
    row = [*(values[i] for i in places), *call.vector([y], "y")]
    row = [arithmetic.one, *row] if intercept else row
    factors = _load_triangle(columns, ip, rss, arithmetic)
    if action == "A":
        factors = with_row(factors, row, weight)
    else:
        downdate = without_row(factors, row, weight)
        call.require(
            downdate and downdate.design_share * downdate.rss_share >= arithmetic.root_roundoff,
            None,
            "deleting this observation would lose over half the digits: its leverage is near 1, "
            "it holds nearly all of rss, R is singular, or it was never in the model; fit the "
            "other rows afresh",
        )
        factors = downdate.factors if downdate else factors
    return UpdateResult(store_triangle(factors, columns), arithmetic.number(_rss(factors)), 0)


@routine
def g02de(
    ip: int,
    q: Any,
    p: Any,
    x: Any,
    *,
    n: int | None = None,
    wt: Any = None,
    tol: Any = DEFAULT_TOL,
    precision: Precision = "double",
) -> AddVariableResult:
    """Add the variable x to a model of `ip` terms. With ip = 0, the first column of q holds y."""
    call = Call("g02de", arithmetic := arithmetic_for(precision))
    rows = call.rows(q, "q", 1)
    zetas = call.vector(p, "p")
    x = call.entries(x, "x")
    n = call.size(n, "n", [len(rows), len(x)], 1)
    ip, tol = call.integer(ip, "ip"), call.real(tol, "tol")
    call.require(0 <= ip < n, 1, f"0 <= ip < n must hold, but ip = {ip} and n = {n}")
    call.require(tol > 0, 1, "tol must be positive")
    call.require(
        len(rows[0]) > ip and len(zetas) >= ip,
        1,
        f"q needs {ip + 1} columns and p needs {ip} values",
    )
    weights = call.weights(wt, n, 2)
    count, height = effective_count(weights, n), len(rows)
    weigh, is_used = Weighting(weights, arithmetic), rows_in_use(weights, n)
    if not ip:  # q holds only y, as yet
        y = padded(call.used([row[0] for row in rows], "q", is_used), height, arithmetic.zero)
        rows = [[value, *arithmetic.zeros(len(rows[0]) - 1)] for value in y]
    columns = call.matrix(rows, "q", 1)
    call.require(ip < count, 1, "ip must be below the number of observations of positive weight")
    columns = padded(columns, ip + 2, arithmetic.zeros(height))
    zetas = padded(zetas, ip + 1, arithmetic.zero)

    before = load(columns, ip, count, arithmetic, zetas)
    if not ip:
        before = with_response(before, *weigh(columns[0][:n]))
    column = weigh(call.used(x, "x", is_used))
    after = with_column(before, *column)
    # Regressing it on the model is right at deficient rank too, where R's diagonal is not.
    regressed = with_response(before, *column)
    if _rss(regressed) <= tol**2 * regressed.squares(0):
        columns[ip + 1], zetas[ip] = arithmetic.zeros(height), arithmetic.zero
        ifail = call.warn(
            3, "the new variable is a linear combination of the others, and was not added"
        )
        return AddVariableResult(to_rows(columns), zetas, arithmetic.number(_rss(before)), ifail)
    columns[0] = padded(stored_c(after), height, arithmetic.zero)
    columns[ip + 1], zetas[ip] = stored_column(
        after.r[ip], after.exponents[ip], (after.q or ())[-1], height, arithmetic
    )
    return AddVariableResult(to_rows(columns), zetas, arithmetic.number(_rss(after)), 0)


@routine
def g02df(
    q: Any, indx: int, rss: Any, *, ip: int | None = None, precision: Precision = "double"
) -> UpdateResult:
    """Remove term `indx`, counting from 1 with the mean. `ip` defaults to the width of R."""
    call = Call("g02df", arithmetic := arithmetic_for(precision))
    columns = call.matrix(q, "q", None)
    indx, rss = call.integer(indx, "indx"), call.real(rss, "rss")
    if ip is None:
        # The column that an earlier removal emptied is not a term.
        ip = max((j for j, column in enumerate(columns) if any(column)), default=0)
    ip = call.size(ip, "ip", [len(columns) - 1, len(columns[0])], None)
    call.require(1 <= indx <= ip, None, f"indx must be between 1 and ip = {ip}, but is {indx}")
    call.require(rss >= 0, None, "rss is negative")

    factors = without_column(_load_triangle(columns, ip, rss, arithmetic), indx - 1)
    columns[0][ip - 1] = stored_c(factors)[ip - 1]  # it joins the tail, so that c still gives rss
    columns[1 : ip + 1] = [arithmetic.zeros(len(columns[0]))] * ip  # the reflectors are no longer Q
    return UpdateResult(store_triangle(factors, columns), arithmetic.number(_rss(factors)), 0)

"""g02ee, g02ea and g02ec: a step of forward selection, all subsets, and R² with Cp."""

from fractions import Fraction
from typing import Any, NamedTuple

from refreg.arithmetic import Columns, Number, Precision, Vector, arithmetic_for
from refreg.nag.arguments import Call, as_data, effective_count
from refreg.nag.layouts import Rows, padded, stored_column, to_rows
from refreg.regression.data import Data
from refreg.regression.search import DependentError, Search
from refreg.regression.statistics import quotient
from refreg.regression.subsets import mallows_cp, r_squared, subsets_of


class StepResult(NamedTuple):
    istep: int
    addvar: bool
    newvar: str
    chrss: Number
    f: Number
    model: list[str]
    nterm: int
    rss: Number
    idf: int
    ifr: int
    free: list[str]
    exss: Vector
    q: Rows
    p: Vector
    ifail: int


class SubsetsResult(NamedTuple):
    nmod: int
    modl: list[list[str]]
    rss: Vector
    nterms: list[int]
    mrank: list[int]
    ifail: int


class CriteriaResult(NamedTuple):
    rsq: Vector
    cp: Vector
    ifail: int


def _problem(
    call: Call, mean: Any, x: Any, vname: Any, isx: Any, y: Any, n: Any, m: Any, wt: Any
) -> tuple[Data, list[int], list[int]]:
    """The data, the forced variables and the free ones. Only g02ee's error numbers are known."""
    shape, weight, choice, none_free = (1, 2, 4, 6) if call.routine == "g02ee" else (None,) * 4
    columns, y, names, isx = (
        call.matrix(x, "x", shape),
        call.vector(y, "y"),
        call.names(vname),
        call.integers(isx, "isx"),
    )
    n, m = (
        call.size(n, "n", [len(columns[0]), len(y)], shape),
        call.size(m, "m", [len(columns), len(names), len(isx)], shape),
    )
    call.require(n >= 1 and m >= 1, shape, f"n and m must be at least 1, but are {n} and {m}")
    intercept, weights = call.mean(mean, shape), call.weights(wt, n, weight)
    call.require(
        min(isx[:m]) >= 0 and any(isx[:m]),
        choice,
        "a value of isx is negative, or none is positive",
    )
    forced, free = [j for j in range(m) if isx[j] >= 2], [j for j in range(m) if isx[j] == 1]
    call.require(free, none_free, "there are no free variables: no value of isx is 1")
    call.require(
        len({names[j] for j in forced + free}) == len(forced + free),
        None,
        "the names in vname must differ",
    )
    return as_data(columns[:m], y, n, weights, intercept, names[:m]), forced, free


def g02ee(
    istep: int,
    mean: str,
    x: Any,
    vname: Any,
    isx: Any,
    y: Any,
    model: Any,
    nterm: int,
    rss: Any,
    idf: int,
    ifr: int,
    free: Any,
    q: Any,
    p: Any,
    *,
    n: int | None = None,
    m: int | None = None,
    maxip: int | None = None,
    wt: Any = None,
    fin: Any = 2.0,
    precision: Precision = "double",
) -> StepResult:
    """One step of forward selection. With istep = 0, `model` to `p` may be None."""
    call = Call("g02ee", arithmetic := arithmetic_for(precision))
    istep, fin = call.integer(istep, "istep"), call.real(fin, "fin")
    call.require(istep >= 0 and fin >= 0, 1, "istep or fin is negative")
    if istep:
        nterm, rss, ifr = (
            call.integer(nterm, "nterm"),
            call.real(rss, "rss"),
            call.integer(ifr, "ifr"),
        )
        call.require(
            nterm > 0 and rss > 0, 1, "after the first step, nterm and rss must be positive"
        )
    data, forced, optional = _problem(call, mean, x, vname, isx, y, n, m, wt)
    model, free = ([] if names is None else call.names(names) for names in (model, free))
    needed, height = data.intercept + len(forced + optional), len(data.y)
    maxip = min(len(model), len(free)) or needed if maxip is None else call.integer(maxip, "maxip")
    call.require(maxip >= needed, 4, f"maxip is {maxip}, but mean and isx need {needed}")
    count, size = (
        effective_count(data.weights, height),
        data.intercept + (nterm if istep else len(forced)),
    )
    call.require(size + 1 < count, 3, "one more variable would leave no degrees of freedom")

    if istep:
        call.require(ifr > 0, 6, "there are no free variables left")
        stored, zetas = call.matrix(q, "q", 1), call.vector(p, "p")
        call.require(
            len(stored) > size + ifr and len(stored[0]) >= height and len(zetas) >= size,
            1,
            "q or p is too small",
        )
        call.require(
            len(model) >= nterm
            and len(free) >= ifr
            and set(model[:nterm] + free[:ifr]) <= set(data.names),
            None,
            "model and free must be as the last step left them",
        )
        variables = [-1] * data.intercept + [
            data.names.index(name) for name in model[:nterm] + free[:ifr]
        ]
        search = _resumed(call, stored, variables, size, count)
        triangle, zetas = [column[:height] for column in stored[1 : size + 1]], zetas[:size]
    else:
        with call.failing(5, DependentError):
            search = Search.start(data, forced, optional, arithmetic)
        triangle, zetas, model = [], [], []
        free = [data.names[j] for j in optional]

    # As in NAG's arrays, a winner's place goes to the first free variable, and all then move up.
    candidates, extra = (
        search.candidates() if not search.is_dependent(-1) else [],
        arithmetic.zeros(len(search.free)),
    )
    for candidate in candidates:
        extra[candidate.position - size] = arithmetic.number(candidate.extra_squares)
    best = search.best(candidates) if candidates else None
    drop, remaining = (
        (best.extra_squares, search.rss_with(best.position))
        if best
        else (Fraction(0), search.factors().rss)
    )
    call.require(
        not istep or drop <= rss * (1 + arithmetic.root_roundoff),
        7,
        "the change in the sum of squares exceeds the rss that was given",
    )
    variance = remaining / (search.df - 1)
    addvar = best is not None and drop > fin * variance
    if best and addvar:
        search.enter(best.position)
        extra[best.position - size] = extra[0]
        extra = extra[1:] + extra[-1:]
    for reflector in search.reflectors:
        k = reflector.row
        column, zeta = stored_column(
            search.columns[k], search.exponents[k], reflector, height, arithmetic
        )
        triangle.append(column)
        zetas.append(zeta)
    carried = [
        padded(arithmetic.shift(search.columns[j], search.exponents[j]), height, arithmetic.zero)
        for j in (-1, *search.free)
    ]
    names = [data.names[j] for j in search.variables[data.intercept :]]
    nterm, ifr = search.size - data.intercept, len(search.free)
    blank = " " * max(map(len, data.names))
    stale = (names[nterm:] or names)[-1:] * addvar + free[ifr + addvar :]
    return StepResult(
        istep + 1,
        addvar,
        names[nterm - 1] if addvar else blank,
        arithmetic.number(drop),
        quotient(drop, variance, arithmetic) or arithmetic.zero,
        padded(names[:nterm], maxip, blank),
        nterm,
        arithmetic.number(search.factors().rss),
        search.df,
        ifr,
        padded(names[nterm:] + stale, maxip, blank),
        padded(extra, maxip, arithmetic.zero),
        to_rows(padded([carried[0], *triangle, *carried[1:]], maxip + 2, arithmetic.zeros(height))),
        padded(zetas, maxip + 1, arithmetic.zero),
        0,
    )


def _resumed(call: Call, q: Columns, variables: list[int], size: int, count: int) -> Search:
    arithmetic = call.arithmetic
    triangle = [padded(q[j + 1][: j + 1], count, arithmetic.zero) for j in range(size)]
    call.require(
        all(column[j] for j, column in enumerate(triangle)),
        None,
        "q must be as the last step left it",
    )
    carried = [column[:count] for column in (*q[size + 1 : len(variables) + 1], q[0])]
    columns, exponents = arithmetic.normalize_columns(triangle + carried)
    return Search(arithmetic, columns, exponents, variables, count, size)


def g02ea(
    mean: str,
    x: Any,
    vname: Any,
    isx: Any,
    y: Any,
    *,
    n: int | None = None,
    m: int | None = None,
    wt: Any = None,
    precision: Precision = "double",
) -> SubsetsResult:
    """All models of the free variables, by number of terms rising and then rss falling."""
    call = Call("g02ea", arithmetic_for(precision))
    data, forced, free = _problem(call, mean, x, vname, isx, y, n, m, wt)
    terms = data.intercept + len(forced + free)
    count = effective_count(data.weights, len(data.y))
    call.require(terms < count, None, "the full model leaves no degrees of freedom")
    with call.failing():
        subsets = sorted(
            subsets_of(data, forced, free, call.arithmetic),
            key=lambda s: (len(s.variables), -s.rss),
        )
    call.require(subsets[-1].df == count - terms, None, "the full model is not of full rank")
    by_rss = sorted(range(len(subsets)), key=lambda i: subsets[i].rss)
    ranks = {i: rank for rank, i in enumerate(by_rss, 1)}
    return SubsetsResult(
        len(subsets),
        [list(s.variables) for s in subsets],
        [s.rss for s in subsets],
        [len(s.variables) for s in subsets],
        [ranks[i] for i in range(len(subsets))],
        0,
    )


def g02ec(
    mean: str,
    n: int,
    sigsq: Any,
    tss: Any,
    nterms: Any,
    rss: Any,
    *,
    precision: Precision = "double",
) -> CriteriaResult:
    """R² and Mallows's Cp for each model. `nterms` does not count the mean."""
    call = Call("g02ec", arithmetic := arithmetic_for(precision))
    intercept, n, sigsq, tss = (
        call.mean(mean, None),
        call.integer(n, "n"),
        call.real(sigsq, "sigsq"),
        call.real(tss, "tss"),
    )
    nterms, sums = (
        call.integers(nterms, "nterms"),
        list(map(arithmetic.exact, call.vector(rss, "rss"))),
    )
    call.require(
        call.size(None, "nmod", [len(nterms), len(sums)], None), None, "there are no models"
    )
    call.require(sigsq > 0 and tss > 0, None, "sigsq and tss must be positive")
    # Values that were printed as doubles are only that accurate, whatever the working precision.
    most = tss * (1 + max(8 * arithmetic.exact(arithmetic.unit_roundoff), Fraction(1, 10**12)))
    for i, (count, value) in enumerate(zip(nterms, sums)):
        call.require(
            0 <= count < n - intercept and 0 <= value <= most,
            None,
            f"model {i} needs 0 <= nterms < n and 0 <= rss <= tss",
        )
    cp = [mallows_cp(value, sigsq, n, count + intercept) for count, value in zip(nterms, sums)]
    return CriteriaResult(
        arithmetic.vector([r_squared(value, tss) for value in sums]), arithmetic.vector(cp), 0
    )

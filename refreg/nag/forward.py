"""g02ee: one step of forward selection."""

from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from refreg.arithmetic import Columns, Number, Precision, Vector, arithmetic_for
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.search import DependentError, Search, terms_of
from refreg.nag.arguments import Call, effective_count, routine
from refreg.nag.layouts import Rows, padded, stored_column, to_rows
from refreg.nag.selection import selection_problem
from refreg.regression.data import Data
from refreg.regression.statistics import quotient

_NOT_POSITIVE = "after the first step, nterm and rss must be positive"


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


class _Choice(NamedTuple):
    position: int | None  # of the best candidate, if there is one
    drop: Fraction
    rss_before: Fraction
    rss_after: Fraction
    extra_squares: list[Fraction]  # for each free variable


@routine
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
        nterm, ifr = call.integer(nterm, "nterm"), call.integer(ifr, "ifr")
        rss = call.real(rss, "rss")
        call.require(nterm > 0 and rss >= 0, 1, _NOT_POSITIVE)
    data, forced, optional = selection_problem(call, mean, x, vname, isx, y, n, m, wt)
    model, free = ([] if names is None else call.names(names) for names in (model, free))
    needed = data.intercept + len(forced + optional)
    maxip = min(len(model), len(free)) or needed if maxip is None else call.integer(maxip, "maxip")
    call.require(maxip >= needed, 4, f"maxip is {maxip}, but mean and isx need {needed}")
    size = data.intercept + (nterm if istep else len(forced))
    count = effective_count(data.weights, len(data.y))
    call.require(size + 1 < count, 3, "one more variable would leave no degrees of freedom")

    if istep:
        call.require(ifr > 0, 6, "there are no free variables left")
        forced, optional = _positions(call, data, model, nterm), _positions(call, data, free, ifr)
        search, triangle, zetas = _resumed(call, data, q, p, forced, optional)
    else:
        search = Search.start(data, [], forced + optional, first_attempt(arithmetic))
        for position in range(data.intercept, size):
            search.enter(position)
        triangle, zetas, free = [], [], [data.names[j] for j in optional]

    with call.failing(5, DependentError):
        attempt = partial(_choice, data, forced, optional)
        choice = by_the_rule(attempt, first_attempt(arithmetic), data.numbers)
    if istep:
        call.require(rss or not choice.rss_before, 1, _NOT_POSITIVE)
        is_possible = choice.drop <= rss * (1 + arithmetic.root_roundoff)
        call.require(
            is_possible, 7, "the change in the sum of squares exceeds the rss that was given"
        )
    variance = choice.rss_after / (search.df - 1)
    addvar = choice.position is not None and choice.drop > fin * variance
    extra = arithmetic.vector(choice.extra_squares)
    if choice.position is not None and addvar:
        # As in NAG's arrays, the winner's place goes to the first free variable, and all move up.
        search.enter(choice.position)
        extra[choice.position - size] = extra[0]
        extra = extra[1:] + extra[-1:]

    columns, zetas = _stored(search, triangle, zetas, len(data.y))
    names = [data.terms[j] for j in search.terms[data.intercept : -1]]
    nterm, ifr = search.size - data.intercept, len(search.free)
    blank = " " * max(map(len, data.names))
    stale = [names[-1], *free[ifr + 1 :]] if addvar else free[ifr:]
    return StepResult(
        istep + 1,
        addvar,
        names[nterm - 1] if addvar else blank,
        arithmetic.number(choice.drop),
        quotient(choice.drop, variance, arithmetic) or arithmetic.zero,
        padded(names[:nterm], maxip, blank),
        nterm,
        arithmetic.number(choice.rss_after if addvar else choice.rss_before),
        search.df,
        ifr,
        padded(names[nterm:] + stale, maxip, blank),
        padded(extra, maxip, arithmetic.zero),
        to_rows(padded(columns, maxip + 2, arithmetic.zeros(len(data.y)))),
        padded(zetas, maxip + 1, arithmetic.zero),
        0,
    )


def _positions(call: Call, data: Data, names: list[str], count: int) -> list[int]:
    is_whole = len(names) >= count and set(names[:count]) <= set(data.names)
    call.require(is_whole, None, "model and free must be as the last step left them")
    return [data.names.index(name) for name in names[:count]]


def _choice(data: Data, inside: list[int], free: list[int], rule: Rule) -> _Choice:
    """From the data, since they may need more digits than `q` has."""
    search = Search.start(data, inside, free, rule)
    rss = search.rss()
    candidates = search.candidates() if rss else []
    found = {candidate.position: candidate.extra_squares for candidate in candidates}
    extra = [found.get(position, Fraction(0)) for position in search.free]
    if not candidates:
        return _Choice(None, Fraction(0), rss, rss, extra)
    best = search.best(candidates)
    return _Choice(best.position, best.extra_squares, rss, search.rss_with(best.position), extra)


def _resumed(
    call: Call, data: Data, q: Any, p: Any, inside: list[int], free: list[int]
) -> tuple[Search, Columns, Vector]:
    """The search that `q` holds, with its triangle and zetas as they are stored."""
    arithmetic, height = call.arithmetic, len(data.y)
    stored, zetas = call.matrix(q, "q", 1), call.vector(p, "p")
    terms = terms_of(data, inside + free)
    size, count = data.intercept + len(inside), effective_count(data.weights, height)
    is_large_enough = len(stored) >= len(terms) and len(stored[0]) >= height and len(zetas) >= size
    call.require(is_large_enough, 1, "q or p is too small")
    triangle = [padded(stored[j + 1][: j + 1], count, arithmetic.zero) for j in range(size)]
    carried = [column[:count] for column in (*stored[size + 1 : len(terms)], stored[0])]
    call.require(any(triangle[0]), None, "q must be as the last step left it")
    columns, exponents = arithmetic.normalize_columns(triangle + carried)
    search = Search(Dependence(first_attempt(arithmetic)), columns, exponents, terms, size)
    return search, [column[:height] for column in stored[1 : size + 1]], zetas[:size]


def _stored(
    search: Search, triangle: Columns, zetas: Vector, height: int
) -> tuple[Columns, Vector]:
    """The columns of `q` and the zetas, with those of the variables that have just entered."""
    arithmetic = search.arithmetic
    new = [
        stored_column(search.columns[h.row], search.exponents[h.row], h, height, arithmetic)
        for h in search.reflectors
    ]
    c, *carried = (
        padded(arithmetic.shift(search.columns[j], search.exponents[j]), height, arithmetic.zero)
        for j in (-1, *search.free)
    )
    columns = [c, *triangle, *(column for column, _ in new), *carried]
    return columns, [*zetas, *(zeta for _, zeta in new)]

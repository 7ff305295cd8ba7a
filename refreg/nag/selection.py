"""g02ea and g02ec: all subsets, and R² with Cp."""

from fractions import Fraction
from typing import Any, NamedTuple

from refreg.arithmetic import Precision, Vector, arithmetic_for
from refreg.floating.subsets import subsets_of
from refreg.nag.arguments import Call, as_data, effective_count, routine, rows_in_use
from refreg.regression.data import Data
from refreg.regression.subsets import mallows_cp, r_squared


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


def selection_problem(
    call: Call, mean: Any, x: Any, vname: Any, isx: Any, y: Any, n: Any, m: Any, wt: Any
) -> tuple[Data, list[int], list[int]]:
    """The data, the forced variables and the free ones. Only g02ee's error numbers are known."""
    shape, weight, choice, none_free = (1, 2, 4, 6) if call.routine == "g02ee" else (None,) * 4
    x = call.rows(x, "x", shape)
    y = call.entries(y, "y")
    names = call.names(vname)
    isx = call.integers(isx, "isx")
    n = call.size(n, "n", [len(x), len(y)], shape)
    m = call.size(m, "m", [len(x[0]), len(names), len(isx)], shape)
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
    is_used = rows_in_use(weights, n)
    columns, y = call.used_columns(x, isx[:m], is_used), call.used(y, "y", is_used)
    return as_data(columns, y, n, weights, intercept, names[:m]), forced, free


@routine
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
    data, forced, free = selection_problem(call, mean, x, vname, isx, y, n, m, wt)
    terms = data.intercept + len(forced + free)
    count = effective_count(data.weights, len(data.y))
    call.require(terms < count, None, "the full model leaves no degrees of freedom")
    found = subsets_of(data, forced, free, call.arithmetic)
    subsets = sorted(found, key=lambda s: (len(s.variables), -s.rss))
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


@routine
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
    intercept, n = call.mean(mean, None), call.integer(n, "n")
    sigsq, tss = call.real(sigsq, "sigsq"), call.real(tss, "tss")
    nterms = call.integers(nterms, "nterms")
    sums = list(map(arithmetic.exact, call.vector(rss, "rss")))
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

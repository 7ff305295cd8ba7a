"""The truth about `lstsq` and `pinv`: one fit for each right-hand side."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from operator import mul
from typing import Any

from refreg.complexes import Rows
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.fitting import faster_fit
from refreg.regression.results import Fit
from refreg.tolerances.backward import Matrix, NormalEquations, dot
from refreg.tolerances.balls import Ball, Recipes, real
from refreg.tolerances.bounds import NORMWISE_CAP, FitBounds
from refreg.tolerances.cuts import View
from refreg.tolerances.factorizations import svd_truth
from refreg.tolerances.fit import EXCESS, fit_recipes, graded_bounds, near_a_cut_off, only
from refreg.tolerances.formats import Format
from refreg.tolerances.precision import TRUE_DIGITS, working_digits
from refreg.tolerances.truth import DIGITS, Truth, Untestable

# A cut-off is well clear if no singular value is within this factor of it. That leaves room for a
# solver that only estimates them, as pivoted QR does.
CLEARANCE = 16
# Each step of `_leading_directions` gains a factor of CLEARANCE⁴, so this many give TRUE_DIGITS.
_STEPS = 24
# The matrix that is left by a cut has long entries, and a wider one takes seconds to fit exactly.
_MOST_COLUMNS_CUT = 16
# Those entries have TRUE_DIGITS, so anything under this share of a tolerance is their rounding.
_NOISE = Decimal("1e-60")


def system_truth(
    number_format: Format,
    a: Rows,
    b: Rows | None = None,
    rcond: float | None = None,
    with_spectrum: bool = True,
) -> list[Truth]:
    """With no `b` it is that of `pinv`, whose right-hand sides are the columns of I."""
    width = number_format.width
    if b is None:
        sides = [[float(i == j) for i in range(len(a))] for j in range(0, len(a), width)]
    else:
        sides = list(map(list, zip(*b)))
    kept = a if b is not None and rcond is None else _kept(a, rcond, b is None, number_format)
    fits = [faster_fit(kept, side, False, None, DIGITS) for side in sides]
    svd = svd_truth(number_format, a)[0] if with_spectrum and b is not None else None

    def solution(bounds: FitBounds) -> list[Ball]:
        # An `lstsq` that strays along the null space is tested again, but a `pinv` is not.
        return bounds.coefficients_to_second_order if b is None else bounds.coefficients

    def balls(normwise: bool) -> Recipes:
        found = [_bounds(fit, number_format, normwise) for fit in fits]
        recipes: Recipes = {
            "x": lambda: _by_rows(list(map(solution, found))),
            EXCESS: lambda: [
                fit_recipes(fit, bounds, number_format)[EXCESS]()
                for fit, bounds in zip(fits, found)
            ],
        }
        return recipes | (only(svd.balls(normwise), ["singular_values"]) if svd else {})

    solutions = [fit.coefficients if kept is a else _denoised(fit, number_format) for fit in fits]
    values = {"x": _by_rows(solutions), EXCESS: [0] * len(sides)}
    if svd:
        values["singular_values"] = svd.values["singular_values"]
    may_refuse = rcond is None and near_a_cut_off(fits[0], number_format)
    return [Truth(values, balls, {"rank": fits[0].rank}, may_refuse)]


def _bounds(fit: Fit, number_format: Format, normwise: bool) -> FitBounds:
    """Where a column has no normwise tolerances, its columnwise ones stand in."""
    return graded_bounds(fit, number_format, normwise) or _bounds(fit, number_format, False)


def _by_rows(columns: Sequence[Sequence[Any]]) -> list[list[Any]]:
    return list(map(list, zip(*columns)))


def _denoised(fit: Fit, number_format: Format) -> list[Any]:
    pairs = zip(fit.coefficients, _bounds(fit, number_format, normwise=False).coefficients)
    return [x if abs(ball.centre) > _NOISE * ball.radius else 0 for x, ball in pairs]


def _kept(a: Rows, rcond: float | None, is_pinv: bool, number_format: Format) -> Rows:
    """A without the singular values that `rcond` cuts. Untestable if it is not clear of them.

    A `pinv` cannot say that it has cut the rank, nor be excused by its backward error. So all that
    it keeps must be clear of any default cut-off, and within the reach of first-order bounds.
    """
    products = CrossProducts(len(a[0]) + 1)
    products.add([*zip(*a), [0] * len(a)])
    epsilon = number_format.backward_error(len(a), len(a[0]))
    with working_digits(TRUE_DIGITS):
        equations = NormalEquations(products)
        longest = max(equations.lengths) or Decimal(1)
        view = View(equations.gram, [longest] * len(a[0]), centred=False, scaled=False)
        if rcond is None:
            lowest_kept = real(number_format.cut_off(max(len(a), len(a[0]))))
        else:
            lowest_kept = CLEARANCE * Decimal(rcond)
        lowest_kept = max(lowest_kept, epsilon / NORMWISE_CAP if is_pinv else epsilon)
        rank = view.rank_at(lowest_kept * view.largest)
        if rcond is not None and rcond < CLEARANCE * epsilon:
            raise Untestable
        if rank == faster_fit(a, [0] * len(a), False, None, DIGITS).rank:
            return a
        is_clear = rcond and view.rank_at(Decimal(rcond) / CLEARANCE * view.largest) == rank
        if not is_clear or len(a[0]) > _MOST_COLUMNS_CUT:
            raise Untestable
        return _projected(a, _leading_directions(view.gram, rank))


def _leading_directions(gram: Matrix, count: int) -> Matrix:
    """An orthonormal basis for the first singular vectors, by the power method on all at once."""
    basis = _orthonormal(gram, count)
    for _ in range(_STEPS):
        basis = _orthonormal([[dot(row, w) for row in gram] for w in basis], count)
    return basis


def _orthonormal(vectors: Matrix, count: int) -> Matrix:
    """By Gram-Schmidt, each time from the longest vector that is left."""
    basis = []
    for _ in range(count):
        longest = max(vectors, key=lambda v: dot(v, v))
        length = dot(longest, longest).sqrt()
        basis.append(w := [x / length for x in longest])
        shares = [dot(v, w) for v in vectors]
        vectors = [[x - share * y for x, y in zip(v, w)] for v, share in zip(vectors, shares)]
    return basis


def _projected(a: Rows, basis: Matrix) -> Rows:
    """(AW)Wᵀ. The last product is exact, so its rank is exactly the width of W."""
    left = ([Fraction(dot(list(map(Decimal, row)), w)) for w in basis] for row in a)
    right = [list(map(Fraction, row)) for row in zip(*basis)]
    return [[sum(map(mul, row, column)) for column in right] for row in left]

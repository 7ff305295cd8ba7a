"""The truth about QR, the SVD and a plane rotation."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from refreg.arithmetic.decimals import Rational
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.elimination import Elimination
from refreg.rational.fitting import exact
from refreg.regression.statistics import signed_root
from refreg.tolerances.balls import Ball, Recipes, real, total
from refreg.tolerances.fit import bounds_of
from refreg.tolerances.formats import Format
from refreg.tolerances.probed import bias_in_factors
from refreg.tolerances.truth import DIGITS, Truth, Untestable

_ROUNDING = Rational(DIGITS)
_ZERO = Decimal(0)
# Rows whose sizes differ by over this factor are graded.
_GRADED = 2**20
# A pivot is a clear choice if the next best has under this share of its squared distance.
_CLEAR_PIVOT = Fraction(95, 100)


def _products(columns: Sequence[Sequence[float]]) -> CrossProducts:
    products = CrossProducts(len(columns))
    products.add(columns)
    return products


def _pivot_order(a: Any, width: int) -> list[int]:
    """Each time, the column that is furthest from those taken. The choice must be a clear one.

    The two real columns that stand for a complex one go together.
    """
    order: list[int] = []
    rest = list(range(0, len(a[0]), width))
    while rest and len(order) < len(a):
        taken = [[row[k] for k in order] for row in a]
        distances = sorted((exact(taken, [row[j] for row in a], False).rss, j) for j in rest)
        if len(rest) > 1 and distances[-2][0] >= distances[-1][0] * _CLEAR_PIVOT:
            raise Untestable
        rest.remove(j := distances[-1][1])
        order += range(j, j + width)
    return order + [j + part for j in rest for part in range(width)]


def qr_truth(number_format: Format, a: Any, pivoting: bool) -> list[Truth]:
    """R is the Cholesky factor of AᵀA: the eliminated rows, over roots of the pivots."""
    m, n = len(a), len(a[0])
    order = _pivot_order(a, number_format.width) if pivoting else list(range(n))
    products, steps = _products([[row[j] for row in a] for j in order]), min(m, n)
    elimination, scales = Elimination(products.matrix), products.scales
    minors = [1, *(elimination.rows[k][k] for k in range(steps))]

    def entry(i: int, j: int) -> Fraction:
        top = Fraction(elimination.rows[i][j] if j >= i else 0, scales[j])
        return Fraction(signed_root(top * top / (minors[i] * minors[i + 1]), top, _ROUNDING))

    # Past a dependent column, R is no longer unique.
    r = [[entry(i, j) for j in range(n)] for i in range(steps)] if all(minors) else []

    def balls(normwise: bool) -> Recipes:
        epsilon = number_format.backward_error(m)
        if normwise:
            epsilon += bias_in_factors(a, number_format)
        lengths = [real(products[j, j]).sqrt() for j in range(n)]
        d = [max(lengths)] * n if normwise else lengths
        recipes: Recipes = {
            "orthogonality": lambda: Ball(_ZERO, epsilon * steps),
            "reconstruction": lambda: [Ball(_ZERO, epsilon * d[order.index(j)]) for j in range(n)],
        }
        sizes = [[abs(real(x)) for x in row] for row in r]

        def turn(k: int) -> Decimal:
            """Σₗdₗ|R⁻¹|ₗₖ: how far column k of Q can turn."""
            column = Elimination([row[: k + 1] for row in products.matrix[: k + 1]]).adjugate()[k]
            ratios = (
                Fraction(x * scale, column[k] * scales[k]) for x, scale in zip(column, scales)
            )
            return total(abs(real(x)) * length for x, length in zip(ratios, d)) / sizes[k][k]

        turns = [turn(k) for k in range(len(r))]

        def ball(i: int, j: int) -> Ball:
            spread = total(turns[min(i, k)] * sizes[k][j] for k in range(steps) if k != i)
            return Ball(real(r[i][j]), epsilon * (d[j] + spread) if j >= i else _ZERO)

        if r and 2 * epsilon * max(turns[:-1], default=_ZERO) < 1:
            return {"r": lambda: [[ball(i, j) for j in range(n)] for i in range(steps)]} | recipes
        return recipes

    values = {"r": r, "orthogonality": 0, "reconstruction": [0] * n}
    return [Truth(values, balls, {"permutation": order} if pivoting else {})]


def svd_truth(number_format: Format, a: Any) -> list[Truth]:
    result, steps = exact(a, [0] * len(a), False, digits=DIGITS), min(len(a), len(a[0]))
    sigma = result.singular_values[:steps]
    lengths = [max(map(abs, row)) for row in a]
    if len(a) <= len(a[0]) and max(lengths) > _GRADED * min(lengths) > 0:
        # Its rows are the columns of its transpose, which has the same singular values.
        result = exact(list(zip(*a)), [0] * len(a[0]), False, digits=DIGITS)

    def balls(normwise: bool) -> Recipes:
        epsilon = number_format.backward_error(max(len(a), len(a[0])))
        if normwise:
            epsilon += bias_in_factors(a, number_format)
        bounds = bounds_of(result, epsilon, number_format.stopping if normwise else None)
        absolute = total(d * d for d in bounds.d).sqrt()
        tau = epsilon * bounds.tau_over_epsilon

        def radius(value: Decimal) -> Decimal:
            # A + E = (I + EA⁺)A, so at full rank each singular value moves by a small factor.
            relative = result.rank == len(result.names) and bounds.keeps_rank
            return epsilon * (min(absolute, value * bounds.condition) if relative else absolute)

        return {
            "singular_values": lambda: [Ball(x, radius(x) + tau * x) for x in map(real, sigma)],
            "orthogonality": lambda: Ball(_ZERO, epsilon * steps),
            "reconstruction": lambda: Ball(
                _ZERO, epsilon * steps * bounds.frobenius + tau * real(sigma[0])
            ),
        }

    return [Truth({"singular_values": sigma, "orthogonality": 0, "reconstruction": 0}, balls)]


def givens_truth(
    number_format: Format, f: float, g: float, series: Sequence[Any] = ()
) -> list[Truth]:
    square = Fraction(f) ** 2 + Fraction(g) ** 2
    values = {"r": _ROUNDING.root(square), "orthogonality": Fraction(0)}
    if square:  # any rotation serves for two zeros
        values |= {
            k: signed_root(x * x / square, x, _ROUNDING)
            for k, x in (("c", Fraction(f)), ("s", Fraction(g)))
        }

    def balls(normwise: bool) -> Recipes:
        epsilon = number_format.backward_error(2)

        def recipe(name: str) -> Any:
            value = real(values[name])
            size = 1 if name == "orthogonality" or (normwise and name != "r") else abs(value)
            return lambda: Ball(value, epsilon * size)

        recipes = {name: recipe(name) for name in values}
        if series:  # errors without a bias add up as a random walk
            recipes["drift"] = lambda: Ball(_ZERO, epsilon * Decimal(len(series)).sqrt())
        return recipes

    return [Truth(values | {"drift": 0}, balls)]

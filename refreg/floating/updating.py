"""The factors of a regression after a row or a column has come or gone. The old ones stay whole."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from refreg.arithmetic import Columns, Number, Vector
from refreg.floating.factors import Factors, Weighting
from refreg.linalg.updates import (
    admit_column,
    retire_column,
    rotate_in,
    rotate_out,
    rounding_level,
)


@dataclass(frozen=True)
class Downdate:
    """Errors in the factors may have grown by the reciprocal of either share."""

    factors: Factors
    design_share: Fraction  # 1 - leverage: how much of det(AᵀA) is left
    rss_share: Fraction  # how much of the residual sum of squares is left


def with_row(factors: Factors, values: Sequence[Number], weight: Number) -> Factors:
    """Add a row of [1 X y], in O(p²)."""
    p, arithmetic = len(factors.r), factors.arithmetic
    columns, row, exponents, rho = _on_one_scale(factors, values, weight)
    left = rotate_in(columns, p, row, arithmetic)
    columns[p].append(arithmetic.norm([rho, *left]))
    return Factors.of(columns, exponents, factors.observations + 1, arithmetic)


def without_row(
    factors: Factors, values: Sequence[Number], weight: Number, updates: int = 0
) -> Downdate | None:
    """Delete a row of [1 X y], in O(p²). None if rounding has left no way to.

    `updates` counts those since the factors were fresh, whose errors add up as a random walk.
    """
    p, arithmetic = len(factors.r), factors.arithmetic
    columns, row, exponents, rho = _on_one_scale(factors, values, weight)
    level = rounding_level(p + 1, arithmetic) * arithmetic.sqrt(arithmetic.number(1 + updates))
    noise = level * arithmetic.norm([*columns[p], rho])
    if (outcome := rotate_out(columns, p, row, arithmetic)) is None:
        return None
    design_share, left = outcome[0], abs(outcome[1][0])
    if not left <= rho + noise:
        return None
    new_rho = arithmetic.sqrt(max(rho - left, arithmetic.zero)) * arithmetic.sqrt(rho + left)
    columns[p].append(new_rho)
    # A residual that was only rounding error has no digits to lose.
    before, after = (arithmetic.exact(arithmetic.norm([x, noise])) for x in (rho, new_rho))
    return Downdate(
        Factors.of(columns, exponents, factors.observations - 1, arithmetic),
        arithmetic.exact(design_share),
        (after / before) ** 2 if before else Fraction(1),
    )


def _on_one_scale(
    factors: Factors, values: Sequence[Number], weight: Number
) -> tuple[Columns, Vector, list[int], Number]:
    """Copies of [R c₁] and of the weighted row on one scale, that scale, and ‖c₂‖."""
    p, arithmetic = len(factors.r), factors.arithmetic
    weigh = Weighting(None if weight == 1 else [weight], arithmetic)
    columns = [*factors.r, [*factors.c[:p], factors.residual_length]]
    row, exponents = [], []
    for j, ((entry, own), old) in enumerate(zip(weigh.row(values), factors.exponents)):
        new = own if entry and (own > old or not any(columns[j])) else old
        columns[j] = list(columns[j]) if new == old else arithmetic.shift(columns[j], old - new)
        row.append(arithmetic.ldexp(entry, own - new))
        exponents.append(new)
    return columns, row, exponents, columns[p].pop()


def with_column(factors: Factors, column: Vector, exponent: int) -> Factors:
    """Add a weighted, scaled column, in O(np). Needs Q."""
    assert factors.q is not None
    p, arithmetic = len(factors.r), factors.arithmetic
    height = max(len(factors.c), p + 1)
    c, column = (x + arithmetic.zeros(height - len(x)) for x in (factors.c, column))
    columns = [*factors.r, c]
    reflector = admit_column(columns, p, column, factors.q, arithmetic)
    exponents = [*factors.exponents[:p], exponent, factors.exponents[p]]
    made = Factors.of(columns, exponents, factors.observations, arithmetic)
    return replace(made, q=(*factors.q, reflector))


def without_column(factors: Factors, j: int) -> Factors:
    """Delete a column, in O(p²). The rotations join Q, which stays whole."""
    p, arithmetic = len(factors.r), factors.arithmetic
    columns = [list(column) for column in (*factors.r, factors.c)]
    rotations = retire_column(columns, p, j, arithmetic)
    del columns[p - 1]
    exponents = factors.exponents[:j] + factors.exponents[j + 1 :]
    made = Factors.of(columns, exponents, factors.observations, arithmetic)
    return made if factors.q is None else replace(made, q=(*factors.q, *rotations))


def with_response(factors: Factors, y: Vector, exponent: int) -> Factors:
    """The same design with another weighted, scaled y, in O(np). Needs Q."""
    assert factors.q is not None
    c = y + factors.arithmetic.zeros(len(factors.c) - len(y))
    for transform in factors.q:
        transform.apply(c, factors.arithmetic)
    return replace(factors, c=c, exponents=[*factors.exponents[:-1], exponent])

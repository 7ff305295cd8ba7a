"""All subsets of the free variables, from one QR factorization by Givens rotations."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, NamedTuple

from refreg import limits
from refreg.arithmetic import Arithmetic, Number, Precision, arithmetic_for
from refreg.arithmetic.decimals import show
from refreg.display import Block, Displayed, Table
from refreg.errors import LimitError
from refreg.regression.data import Data, assign_roles, read_data
from refreg.regression.factors import Factors, factor_in_order
from refreg.regression.floating import solve
from refreg.regression.scaling import origins_of, wide_enough, widened


class Subset(NamedTuple):
    variables: tuple[str, ...]  # the forced ones first
    rss: Number
    df: int
    r_squared: Number | None
    cp: Number | None  # None if the full model leaves no estimate of the variance


@dataclass(frozen=True, repr=False)
class Subsets(Displayed):
    """A sequence of `Subset`, by size and then with the smallest rss first."""

    subsets: tuple[Subset, ...]

    def __len__(self) -> int:
        return len(self.subsets)

    def __getitem__(self, index: int) -> Subset:
        return self.subsets[index]

    def __iter__(self) -> Iterator[Subset]:
        return iter(self.subsets)

    def _blocks(self) -> Iterator[Block]:
        rows = [
            [
                show(s.rss, 8),
                str(s.df),
                show(s.r_squared, 6),
                show(s.cp, 6),
                ", ".join(s.variables) or "(none)",
            ]
            for s in self.subsets
        ]
        yield Table(["rss", "df", "R-squared", "Cp", "variables"], rows, left=(4,))


def r_squared(rss: Fraction, total: Fraction) -> Fraction:
    return max(1 - rss / total, Fraction(0))


def mallows_cp(rss: Fraction, variance: Fraction, observations: int, terms: int) -> Fraction:
    return rss / variance - (observations - 2 * terms)


def all_subsets(
    x: Any,
    y: Any,
    names: Sequence[str] | None = None,
    forced: Any = (),
    excluded: Any = (),
    intercept: bool = True,
    weights: Any = None,
    precision: Precision = "double",
) -> Subsets:
    """Every model that holds the forced variables, with its R² and Mallows's Cp.

    >>> [s.variables for s in all_subsets([[1, 0], [0, 1], [1, 2], [0, 3]], [0, 2, 4, 7])]
    [(), ('x2',), ('x1',), ('x1', 'x2')]
    """
    arithmetic = arithmetic_for(precision)
    data = read_data(x, y, intercept, weights, names).rounded(arithmetic)
    return subsets_of(data, *assign_roles(data.names, forced, excluded), arithmetic)


def subsets_of(data: Data, forced: list[int], free: list[int], arithmetic: Arithmetic) -> Subsets:
    if len(free) > limits.SUBSET_VARIABLES:
        raise LimitError(
            f"all subsets of {len(free)} free variables are too many: the limit is "
            f"{limits.SUBSET_VARIABLES}; force or exclude some, or use forward selection"
        )
    data = data.with_columns(forced + free)
    working = wide_enough(data, arithmetic)
    data = data if working is arithmetic else widened(data, working)
    factors = factor_in_order(data, working, origins_of(data))
    full, p = solve(factors), len(factors.r)
    total, df = full.total_squares(data.intercept), full.observations - full.rank
    variance = full.rss / df if df else None
    # Only the length of the residuals matters from here on, so no step costs more with more rows.
    factors = replace(factors, c=[*factors.c[:p], working.norm(factors.c[p:])], q=None)

    def describe(part: Factors, variables: tuple[str, ...]) -> tuple[int, Fraction, Subset]:
        rss, rank, n = part.rss, len(part.r), part.observations
        if full.rank < p or not full.rss:  # then it may be deficient, or perfect
            solution = solve(part, wear=1 + math.isqrt(p - len(part.r)))
            rss, rank = solution.rss, solution.rank
        share = arithmetic.number(r_squared(rss, total)) if total else None
        cp = arithmetic.number(mallows_cp(rss, variance, n, rank)) if variance else None
        return len(variables), rss, Subset(variables, arithmetic.number(rss), n - rank, share, cp)

    def walk(
        part: Factors, variables: tuple[str, ...], first: int
    ) -> Iterator[tuple[int, Fraction, Subset]]:
        """This model, and each that lacks some of its variables from position `first` on."""
        yield describe(part, variables)
        for j in range(first, len(variables)):
            yield from walk(
                part.without_column(j + data.intercept), variables[:j] + variables[j + 1 :], j
            )

    found = sorted(walk(factors, data.names, len(forced)), key=lambda item: item[:2])
    return Subsets(tuple(subset for *_, subset in found))

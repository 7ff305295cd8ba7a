"""All subsets of the free variables, from one QR factorization by Givens rotations."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from refreg import limits
from refreg.arithmetic import Arithmetic, Precision, arithmetic_for
from refreg.errors import LimitError
from refreg.floating.factors import Factors, factor
from refreg.floating.fitting import solve
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.updating import without_column
from refreg.regression.data import Data, assign_roles, read_data
from refreg.regression.subsets import Subset, Subsets, mallows_cp, r_squared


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
    return by_the_rule(
        partial(_subsets, data, len(forced)), first_attempt(arithmetic), data.numbers
    )


def _subsets(data: Data, forced: int, rule: Rule) -> Subsets:
    factors, dependence = factor(data, rule.arithmetic), Dependence(rule, lambda: data)
    full, p, number = solve(factors, dependence), len(factors.r), rule.asked.number
    total, df = full.total_squares(data.intercept), full.observations - full.rank
    variance = full.rss / df if df else None
    # Only the length of the residuals matters from here on, so no step costs more with more rows.
    factors = replace(factors, c=[*factors.c[:p], factors.residual_length], q=None)

    def describe(part: Factors, terms: list[int]) -> tuple[int, Fraction, Subset]:
        # Fewer columns are no worse conditioned and fit no better, so the full model's checks do.
        rss, rank, n = part.squares(len(terms)), len(terms), part.observations
        if full.rank < p or not full.rss:  # unless it is deficient, or perfect
            solution = solve(part, dependence, terms=[*terms, p])
            rss, rank = solution.rss, solution.rank
        variables = tuple(data.terms[j] for j in terms[data.intercept :])
        share = number(r_squared(rss, total)) if total else None
        cp = number(mallows_cp(rss, variance, n, rank)) if variance else None
        return len(terms), rss, Subset(variables, number(rss), n - rank, share, cp)

    def walk(part: Factors, terms: list[int], first: int) -> Iterator[tuple[int, Fraction, Subset]]:
        """This model, and each that lacks some of its terms from position `first` on."""
        yield describe(part, terms)
        for j in range(first, len(terms)):
            yield from walk(without_column(part, j), terms[:j] + terms[j + 1 :], j)

    found = sorted(walk(factors, list(range(p)), data.intercept + forced), key=lambda m: m[:2])
    return Subsets(tuple(subset for *_, subset in found))

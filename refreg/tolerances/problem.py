"""The bounds on any number about one fit, worked out when it is asked for."""

import math
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache, cached_property, reduce
from typing import Any, Self

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import to_decimal
from refreg.rational.fitting import true_fit
from refreg.rational.sums import Sums, fit_sums, with_terms
from refreg.regression.data import Data
from refreg.regression.results import Fit
from refreg.tolerances.backward import NormalEquations
from refreg.tolerances.balls import Ball, Recipes, bounded, real
from refreg.tolerances.bounds import FitBounds
from refreg.tolerances.cuts import View, views
from refreg.tolerances.fit import (
    EXCESS,
    bounds_of,
    fit_recipes,
    normwise_bounds,
    residual_recipes,
    rows_of,
    solution_of,
)
from refreg.tolerances.formats import LARGEST_CUT, Format
from refreg.tolerances.inference import p_value_recipes
from refreg.tolerances.precision import BOUND_DIGITS, TRUE_DIGITS, working_digits
from refreg.tolerances.truth import Bound, allowed_error

COUNTS = "rank", "df"

Place = tuple[int, ...]
Chunks = Callable[[], Iterable[Data]]

_INFINITY = Decimal("Infinity")
_ZERO = Decimal(0)
_ONE = Decimal(1)
# What holds of a quantity whatever the data are.
_RANGES = {
    "standard_errors": (_ZERO, _INFINITY),
    "p_values": (_ZERO, _ONE),
    "f_p_value": (_ZERO, _ONE),
    "leverages": (_ZERO, _ONE),
    "condition_number": (_ONE, _INFINITY),
}
_NEED_DF = (
    "standard_errors",
    "covariance",
    "t_values",
    "p_values",
    "residual_sd",
    "adjusted_r_squared",
    "f_value",
    "f_p_value",
    "lower_limits",
    "upper_limits",
)


def entry_of(tree: Any, place: Place) -> Any:
    return reduce(lambda branch, i: None if branch is None else branch[i], place, tree)


def true_decimal(true: Number | None) -> Decimal | None:
    if true is None:
        return None
    return Decimal(true) if abs(true) == math.inf else to_decimal(true, TRUE_DIGITS)


class Problem:
    """One least-squares problem, as a program that works in this format meets it."""

    def __init__(
        self,
        chunks: Chunks,
        number_format: Format,
        keep_rows: bool = True,
        growth: Decimal = _ONE,
        digits: int = TRUE_DIGITS,
        sums: Callable[[], Sums] | None = None,
    ) -> None:
        """`growth` multiplies the backward error allowed. `sums` spares reading `chunks`."""
        self._sums = sums and cache(sums)
        self.format = number_format
        self._chunks = chunks
        self._keep_rows = keep_rows
        self._growth = growth
        self._digits = digits
        self._cut_off: Fraction | None = None
        self._balls: dict[tuple[str, bool], Any] = {}

    @cached_property
    def fit(self) -> Fit:
        if self._sums and not self._keep_rows:
            return fit_sums(self._sums(), self._digits)
        return true_fit(self._chunks(), self._digits, self._keep_rows)

    @property
    def is_weighted(self) -> bool:
        return solution_of(self.fit).products.is_weighted

    @cached_property
    def epsilon(self) -> Decimal:
        with working_digits(BOUND_DIGITS):
            return self._growth * self.format.backward_error(
                self.fit.observations, len(self.fit.names)
            )

    @cached_property
    def bounds(self) -> FitBounds:
        with working_digits(BOUND_DIGITS):
            return bounds_of(self.fit, self.epsilon)

    @cached_property
    def equations(self) -> NormalEquations:
        return NormalEquations(solution_of(self.fit).products)

    @cached_property
    def views(self) -> list[View]:
        with working_digits(TRUE_DIGITS):
            return list(views(self.equations, self.fit.intercept))

    @property
    def rows(self) -> Sequence[tuple[Sequence[Number], Fraction, Fraction]]:
        """Each row of the design, with its response and its weight."""
        return rows_of(self.fit)

    @property
    def cut_off(self) -> Decimal:
        """The largest share of the first singular value that a sound solver may cut."""
        return real(self._cut_off or min(self.default_cut_off, LARGEST_CUT))

    @property
    def default_cut_off(self) -> Fraction:
        """That of a library, which grows with the rows without end."""
        return self.format.cut_off(max(solution_of(self.fit).products.rows, len(self.fit.names)))

    def with_cut_off(self, share: Fraction) -> Self:
        other = copy(self)
        other._cut_off = share
        return other

    def with_terms(self, kept: Sequence[int]) -> Self:
        """The same data, with only these terms in the model."""
        first = int(self.fit.intercept)
        columns = [j - first for j in kept if j >= first]
        intercept = self.fit.intercept and 0 in kept

        def chunks() -> Iterable[Data]:
            return (replace(c.with_columns(columns), intercept=intercept) for c in self._chunks())

        def sums() -> Sums:
            assert self._sums
            return with_terms(self._sums(), kept)

        settings = self.format, self._keep_rows, self._growth, self._digits
        return type(self)(chunks, *settings, sums if self._sums else None)

    def changed(self, change: Callable[[Data], Data]) -> Self:
        """Another model of the same rows, of which no result by row is wanted."""
        return type(self)(lambda: map(change, self._chunks()), self.format, keep_rows=False)

    @cached_property
    def mean_alone(self) -> "Problem":
        """The fit of y to a constant."""
        if self.fit.intercept:
            return self.with_terms([0])
        return self.changed(lambda data: replace(data.with_columns([]), intercept=True))

    def true(self, quantity: str, place: Place = ()) -> Number | None:
        return 0 if quantity == EXCESS else entry_of(getattr(self.fit, quantity), place)

    def bound(self, quantity: str, place: Place = ()) -> Bound:
        value = true_decimal(self.true(quantity, place))
        if value is None:
            # Only df = 0 leaves nothing to report. Rounding can give 0/0 any value.
            is_undefined = not self.fit.df and quantity in _NEED_DF
            return Bound(None, _ZERO) if is_undefined else Bound(None)
        if quantity in COUNTS:
            return Bound(value, _ZERO)
        with working_digits(BOUND_DIGITS):
            tolerance = self._tolerance(quantity, place, False)
            if tolerance is None:
                return Bound(value, within=self._range(quantity, place, value))
        return Bound(value, tolerance, lambda: self._tolerance(quantity, place, True))

    def _tolerance(self, quantity: str, place: Place, normwise: bool) -> Decimal | None:
        with working_digits(BOUND_DIGITS):
            if (quantity, normwise) not in self._balls:
                recipes = self._normwise_recipes if normwise else self._columnwise_recipes
                self._balls[quantity, normwise] = bounded(recipes.get(quantity, lambda: None))
            ball = entry_of(self._balls[quantity, normwise], place)
            return None if ball is None else allowed_error(ball, self.format)

    def _recipes(self, bounds: FitBounds) -> Recipes:
        recipes = fit_recipes(self.fit, bounds, self.format)
        return recipes | p_value_recipes(self.fit, bounds, self.format)

    @cached_property
    def _columnwise_recipes(self) -> Recipes:
        recipes = self._recipes(self.bounds)
        if self.bounds.keeps_rank:
            return recipes
        # Weyl's inequality holds at any rank.
        return {name: recipes[name] for name in ("singular_values", "condition_number")}

    @cached_property
    def _normwise_recipes(self) -> Recipes:
        bounds = normwise_bounds(self.fit, self.epsilon, self.format)
        return self._recipes(bounds) if bounds else {}

    def _range(self, quantity: str, place: Place, value: Decimal) -> tuple[Decimal, Decimal]:
        """Where no tolerance holds, a number may still be bounded on one side, or loosely."""
        if quantity == "t_values" and self.bounds.keeps_rank:
            j = place[0]
            beta, error = self.bounds.coefficients[j], self.bounds.standard_errors[j]
            if (least := abs(beta.centre) - beta.radius) > 0 and error.high:
                least /= error.high
                return (least, _INFINITY) if value > 0 else (-_INFINITY, -least)
        if quantity == "condition_number":
            sigma = self.fit.singular_values
            move = self.epsilon * self.bounds.frobenius
            if move:
                return (real(sigma[0]) - move) / (real(sigma[-1]) + move), _INFINITY
        return self.residual_ranges.get(quantity) or plain_range(quantity, self.epsilon)

    @cached_property
    def residual_ranges(self) -> dict[str, tuple[Decimal, Decimal]]:
        if self.bounds.keeps_rank:
            rho = self.bounds.rho
            return self.ranges_between(max(rho.low, _ZERO), rho.high, self.fit.rank)
        # A column that is lost in rounding may turn any way, and so take up any of the residual.
        return self.ranges_between(_ZERO, self.largest_residual(_ZERO, ()), self.fit.rank)

    def largest_residual(self, cut: Decimal, units: Sequence[Decimal]) -> Decimal:
        """After rounding, and a cut of this size in a view with these units."""
        with working_digits(TRUE_DIGITS):
            moves = [self.epsilon * length for length in self.equations.lengths]
            for j, unit in enumerate(units):
                moves[j] += cut * unit
            rounding = self.epsilon * self.equations.response
            return self.equations.largest_residual(moves) + rounding

    def ranges_between(
        self, low: Decimal, high: Decimal, rank: int
    ) -> dict[str, tuple[Decimal, Decimal]]:
        """What follows from the residual's length, if that lies between these two."""
        with working_digits(BOUND_DIGITS):
            total_root = self.bounds.total_root
            ends = []
            for rho in max(low, high * self.epsilon**2), high:
                explained = total_root.squared() - Ball(rho).squared()
                recipes = residual_recipes(self.fit, rank, Ball(rho), total_root, explained)
                ends.append({name: bounded(recipe) for name, recipe in recipes.items()})
            ranges = {}
            for name, first in ends[0].items():
                if first is not None and (last := ends[1][name]) is not None:
                    # Each is monotonic in the residual.
                    ranges[name] = (
                        min(b.centre - allowed_error(b, self.format) for b in (first, last)),
                        max(b.centre + allowed_error(b, self.format) for b in (first, last)),
                    )
            if not low:
                for name in "rss", "residual_sd":
                    if name in ranges:
                        ranges[name] = (_ZERO, ranges[name][1])
                if "f_value" in ranges:
                    ranges["f_value"] = (ends[1]["f_value"].low, _INFINITY)
            return ranges


def plain_range(quantity: str, epsilon: Decimal) -> tuple[Decimal, Decimal]:
    low, high = _RANGES.get(quantity, (-_INFINITY, _INFINITY))
    return low, high * (1 + epsilon)

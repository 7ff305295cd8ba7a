"""The analysis of variance, and other numbers that programs derive from a few fits of the data.

Each is a formula on balls, whose radii are the tolerances of the fits that it draws on.
"""

from collections.abc import Callable, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache, partial

from refreg.arithmetic.decimals import to_decimal
from refreg.regression.distributions import f_tail
from refreg.tolerances.balls import Ball, Recipes, Unbounded, bounded, real
from refreg.tolerances.bounds import FitBounds
from refreg.tolerances.fit import solution_of
from refreg.tolerances.inference import p_value_ball
from refreg.tolerances.problem import Place, Problem
from refreg.tolerances.truth import DIGITS

# A source is a group of terms, such as a factor's indicators. It is credited with what it takes
# from the rss of the sources before it.
BY_SOURCE = "source_df", "source_ss", "source_ms", "source_f", "source_p"
ABOUT_THE_MEAN = "regression_ss", "regression_ms", "total_ss", "total_ms", "multiple_r"
DERIVED = (*ABOUT_THE_MEAN, "residual_ms", "mean_y", "sd_y", "coefficient_of_variation")
STANDARDIZED = "standardized_coefficients"


def point(value: object) -> Ball:
    return Ball(to_decimal(value, 2 * DIGITS))


class Analysis:
    """Given no bounds, each recipe gives the true value alone."""

    def __init__(
        self, problem: Problem, bounds: FitBounds | None, sources: Sequence[Sequence[str]]
    ) -> None:
        self._problem, self._fit, self._bounds = problem, problem.fit, bounds
        self._sources = sources
        self._first = cache(self._first_sources)

    def recipes(self) -> Recipes:
        def each(formula: Callable[[int], Ball], count: int) -> Callable[[], list[Ball | None]]:
            return lambda: [bounded(partial(formula, k)) for k in range(count)]

        problem, sources = self._problem, len(self._sources)
        return {
            "regression_ss": self._explained,
            "regression_ms": lambda: self._explained() / self._fit.anova.regression.df,
            "residual_ms": self._variance,
            "total_ss": self._total,
            "total_ms": lambda: self._total() / self._fit.anova.total.df,
            "multiple_r": lambda: self._ball(problem, "r_squared").sqrt(),
            "mean_y": self._mean,
            "sd_y": lambda: self._ball(problem.mean_alone, "residual_sd"),
            "coefficient_of_variation": lambda: self._variance().sqrt() * 100 / self._mean(),
            STANDARDIZED: each(self._standardized, len(self._fit.names)),
            "source_df": each(lambda k: point(self._source_df(k)), sources),
            "source_ss": each(self._source_ss, sources),
            "source_ms": each(self._source_ms, sources),
            "source_f": each(self._source_f, sources),
            "source_p": each(self._source_p, sources),
        }

    def _ball(self, problem: Problem, quantity: str, place: Place = ()) -> Ball:
        """A number of some fit, with its tolerance in the grade of these bounds."""
        if (true := problem.true(quantity, place)) is None:
            raise Unbounded
        if self._bounds is None:
            return point(true)
        bound = problem.bound(quantity, place)
        radius = bound.tolerance if self._bounds is self._problem.bounds else bound.normwise()
        if radius is None:
            raise Unbounded
        return Ball(real(true), radius)

    def _explained(self) -> Ball:
        if self._bounds:
            return self._bounds.explained
        return point(self._fit.anova.regression.sum_of_squares)

    def _total(self) -> Ball:
        if self._bounds:
            return self._bounds.total_root.squared()
        return point(self._fit.anova.total.sum_of_squares)

    def _variance(self) -> Ball:
        return self._ball(self._problem, "rss") / self._fit.df

    def _mean(self) -> Ball:
        return self._ball(self._problem.mean_alone, "coefficients", (0,))

    def _standardized(self, j: int) -> Ball:
        """βⱼ times the spread of its column over that of y."""
        if not self._fit.intercept:
            raise Unbounded  # programs differ on whether the spreads are then about the means
        products = solution_of(self._fit).products
        spread = point(products[j, j] - products[0, j] ** 2 / products[0, 0]).sqrt()
        if self._bounds:  # both the column and its mean may move
            spread += Ball(Decimal(0), 2 * self._bounds.epsilon * self._bounds.lengths[j])
        return self._ball(self._problem, "coefficients", (j,)) * spread / self._total().sqrt()

    def _first_sources(self, count: int) -> Problem | None:
        """The fit without the later sources, or None if that leaves no term."""
        later = {name for source in self._sources[count:] for name in source}
        kept = [j for j, name in enumerate(self._fit.names) if name not in later]
        return self._problem.with_terms(kept) if kept else None

    def _source_df(self, k: int) -> int:
        before, after = (own.fit.rank if own else 0 for own in map(self._first, (k, k + 1)))
        return after - before

    def _source_ss(self, k: int) -> Ball:
        fits = map(self._first, (k, k + 1))
        before, after = (self._ball(own, "rss") if own else self._total() for own in fits)
        return before - after

    def _source_ms(self, k: int) -> Ball:
        return self._source_ss(k) / self._source_df(k)

    def _source_f(self, k: int) -> Ball:
        return self._source_ms(k) / self._variance()

    def _source_p(self, k: int) -> Ball:
        def tail(f: Fraction) -> Decimal:
            return f_tail(f, self._source_df(k), self._fit.df, DIGITS)

        epsilon = self._bounds.epsilon if self._bounds else Decimal(0)
        floor = self._problem.format.smallest_normal if self._bounds else Decimal(0)
        return p_value_ball(self._source_f(k), tail, self._fit.df, epsilon, floor)

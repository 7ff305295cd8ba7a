"""The bounds on the rest of a printed summary, in the convention of the program that printed it.

Each formula is on balls. With no radius it gives the true value, and with the fit's, the tolerance.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Literal, Self

from refreg.arithmetic import Number
from refreg.arithmetic.decimals import to_decimal
from refreg.regression.data import Data, joined
from refreg.regression.distributions import f_tail, normal_quantile, normal_tail, pi, t_quantile
from refreg.tolerances.anova import ABOUT_THE_MEAN, Analysis, point
from refreg.tolerances.balls import Ball, Recipes, bounded, total
from refreg.tolerances.bounds import FitBounds
from refreg.tolerances.inference import p_value_ball, quantile_ball
from refreg.tolerances.line import simple_truth
from refreg.tolerances.precision import working_digits
from refreg.tolerances.problem import Place, Problem, entry_of
from refreg.tolerances.robust import Sandwich
from refreg.tolerances.truth import DIGITS, Bound, Truth, Untestable

WHOLE_NUMBERS = "observations", "regression_df", "f_df", "total_df"
CRITERIA = "aic", "aicc", "bic", "hannan_quinn"
LIKELIHOODS = "log_likelihood", *CRITERIA
LIMITS = "lower_limits", "upper_limits"
OF_A_LINE = "mean_x", "sd_x", "correlation"
F_TEST = "f_value", "f_p_value"
_ABOUT_THE_MEAN = (*ABOUT_THE_MEAN, "r_squared", "adjusted_r_squared", *F_TEST)


@dataclass(frozen=True)
class Convention:
    robust: str | None = None  # the kind of the standard errors
    normal: bool = False  # z in place of t
    level: Fraction = Fraction(95, 100)
    # Sums of squares are about the mean if there is an intercept. With True, also if some columns
    # add up to a constant; with False, never.
    centred: bool | None = None
    counts_variance: bool = False  # as a parameter in the information criteria, as R does
    logs_of_weights: bool = True  # are part of the log-likelihood
    # A criterion is -2·log-likelihood, or else only n·log(rss/n), plus a penalty.
    criteria: Literal["likelihood", "likelihood per row", "rss"] = "likelihood"
    sources: tuple[tuple[str, ...], ...] = ()  # the terms in each line of a sequential ANOVA

    def described(self) -> Iterator[str]:
        if self.robust:
            yield f"standard errors of the kind {self.robust}"
        if self.normal:
            yield "z in place of t"
        if self.level != Convention.level:
            yield f"confidence limits at {float(100 * self.level):g}%"


class Summarized(Problem):
    convention = Convention()

    def with_terms(self, kept: Sequence[int]) -> Self:
        smaller = super().with_terms(kept)
        smaller.convention = self.convention
        return smaller

    def under(self, convention: Convention | None) -> "Summarized":
        """The same fit, as a table in another convention has it."""
        if convention is None or convention == self.convention:
            return self
        if convention not in self._others:
            base = self._with_rows if convention.robust else self
            other = Summarized(base._chunks, base.format, base._keep_rows, sums=base._sums)
            other.fit, other.convention = base.fit, convention
            self._others[convention] = other
        return self._others[convention]

    @cached_property
    def _others(self) -> dict[Convention, "Summarized"]:
        return {}

    @cached_property
    def _with_rows(self) -> "Summarized":
        return self if self._keep_rows else Summarized(self._chunks, self.format)

    @cached_property
    def _recentred(self) -> "Summarized | None":
        """The same fit, with or without an intercept, if the convention differs from it on that."""
        if self.convention.centred in (None, self.fit.intercept):
            return None
        if self.fit.intercept:
            return self.changed(_with_ones_as_a_column)
        wider = self.changed(partial(replace, intercept=True))
        return wider if wider.fit.rank == self.fit.rank else None

    def _owner(self, quantity: str) -> Problem | None:
        """The fit to ask for a quantity that depends on where the sums of squares are centred."""
        is_wald = self.convention.robust and quantity in F_TEST
        return self._recentred if quantity in _ABOUT_THE_MEAN and not is_wald else None

    @cached_property
    def _line(self) -> Truth:
        data = joined(self._chunks())
        return simple_truth(self.format, data.columns[0], data.y, data.weights, data.intercept)[0]

    @cached_property
    def _sandwich(self) -> Sandwich:
        assert self.convention.robust
        return Sandwich(self.fit, self.convention.robust)

    @cached_property
    def _log_weights(self) -> Decimal:
        product = Decimal(1)
        with working_digits(2 * DIGITS):
            for chunk in self._chunks() if self.is_weighted else ():
                product *= math.prod(to_decimal(w, 2 * DIGITS) for w in chunk.weights or () if w)
            return product.ln()

    @cached_property
    def _values(self) -> dict[str, Any]:
        return {}

    def true(self, quantity: str, place: Place = ()) -> Number | None:
        fit = self.fit
        if quantity in WHOLE_NUMBERS:
            constant = int((self._recentred or self).fit.intercept)
            counts = fit.observations, max(fit.rank - constant, 0), fit.df
            return dict(zip(WHOLE_NUMBERS, (*counts, fit.observations - constant)))[quantity]
        if owner := self._owner(quantity):
            return owner.true(quantity, place)
        if quantity in OF_A_LINE:
            return self._line.values[quantity]
        if quantity not in self._values:
            with working_digits(2 * DIGITS):
                recipes = _Formulas(self, None).recipes()
                if quantity not in recipes:
                    return super().true(quantity, place)
                self._values[quantity] = bounded(recipes[quantity])
        ball = entry_of(self._values[quantity], place)
        return None if ball is None else ball.centre

    def bound(self, quantity: str, place: Place = ()) -> Bound:
        if quantity in (*WHOLE_NUMBERS, "source_df"):
            return Bound(Decimal(self.true(quantity, place) or 0), Decimal(0))
        owner = self._owner(quantity)
        return owner.bound(quantity, place) if owner else super().bound(quantity, place)

    def _recipes(self, bounds: FitBounds) -> Recipes:
        def of_the_line(name: str) -> Callable[[], Any]:
            def recipe() -> Any:
                with suppress(Untestable, KeyError):
                    return self._line.balls(bounds is not self.bounds)[name]()
                return None

            return recipe

        own = _Formulas(self, bounds).recipes() | {name: of_the_line(name) for name in OF_A_LINE}
        return super()._recipes(bounds) | own


class _Formulas:
    def __init__(self, problem: Summarized, bounds: FitBounds | None) -> None:
        self._problem, self._bounds = problem, bounds
        self._fit, self._convention = problem.fit, problem.convention
        self._epsilon = bounds.epsilon if bounds else Decimal(0)

    def recipes(self) -> Recipes:
        def each(formula: Callable[[Ball, Ball], Ball]) -> Callable[[], Any]:
            def recipe() -> list[Ball | None] | None:
                errors = self._errors()
                pairs = zip(self._coefficients(), errors or ())
                return [bounded(partial(formula, *pair)) for pair in pairs] or None

            return recipe

        def log_rows() -> Decimal:
            return Decimal(self._fit.observations).ln()

        recipes: Recipes = {
            **Analysis(self._problem, self._bounds, self._convention.sources).recipes(),
            "lower_limits": each(lambda beta, error: beta - self._quantile * error),
            "upper_limits": each(lambda beta, error: beta + self._quantile * error),
            "residual_quantiles": self._residual_quantiles,
            "log_likelihood": self._log_likelihood,
            "aic": lambda: self._criterion(Decimal(2)),
            "aicc": self._corrected_aic,
            "bic": lambda: self._criterion(log_rows()),
            "hannan_quinn": lambda: self._criterion(2 * log_rows().ln()) if log_rows() else None,
        }
        if self._convention.robust or self._convention.normal:
            recipes["p_values"] = each(lambda beta, error: self._p_value((beta / error).squared()))
        if self._convention.robust:
            recipes["standard_errors"] = self._errors
            recipes["t_values"] = each(lambda beta, error: beta / error)
            recipes["covariance"] = lambda: self._problem._sandwich.covariance(self._bounds)
            recipes["f_value"] = self._wald
            recipes["f_p_value"] = self._wald_p_value
        return recipes

    def _coefficients(self) -> list[Ball]:
        return self._bounds.coefficients if self._bounds else _points(self._fit.coefficients)

    def _errors(self) -> list[Ball] | None:
        if not self._fit.df:
            return None
        if self._convention.robust:
            return self._problem._sandwich.errors(self._bounds)
        if self._bounds:
            return self._bounds.standard_errors
        return _points(self._fit.standard_errors or ())

    @cached_property
    def _quantile(self) -> Ball:
        level, df = self._convention.level, self._fit.df
        is_normal = self._convention.normal
        value = +(normal_quantile(level, DIGITS) if is_normal else t_quantile(level, df, DIGITS))
        return quantile_ball(value, level, self._epsilon)

    def _tail(self, square: Ball, tail: Callable[[Fraction], Decimal]) -> Ball:
        floor = self._problem.format.smallest_normal if self._bounds else Decimal(0)
        return p_value_ball(square, tail, self._fit.df, self._epsilon, floor)

    def _p_value(self, square: Ball) -> Ball:
        if self._convention.normal:
            return self._tail(square, lambda x: normal_tail(x, DIGITS))
        return self._tail(square, lambda x: f_tail(x, 1, self._fit.df, DIGITS))

    def _wald(self) -> Ball | None:
        """Undefined where the program's idea of the constant is not one column of ones."""
        sandwich, recentred = self._problem._sandwich, self._problem._recentred
        is_spread = len(sandwich.tested) == len(self._fit.names)
        if recentred and (is_spread or self._fit.intercept):
            return None
        return sandwich.wald(self._bounds)

    def _wald_p_value(self) -> Ball | None:
        f, dfs = self._wald(), (len(self._problem._sandwich.tested), self._fit.df)
        return f and self._tail(f, lambda x: f_tail(x, *dfs, DIGITS))

    def _residual_quantiles(self) -> list[Ball]:
        """Interpolated as R does. No quantile moves further than the residual that moves most."""
        ordered = sorted(ball.centre for ball in _points(self._fit.weighted_residuals))
        radius = self._bounds.residual_bound if self._bounds else Decimal(0)
        found = []
        for k in range(5):
            i, rest = divmod(k * (len(ordered) - 1), 4)
            step = (ordered[i + 1] - ordered[i]) * rest / 4 if rest else 0
            found.append(Ball(ordered[i] + step, radius))
        return found

    def _log_likelihood(self, has_constant: bool = True) -> Ball | None:
        if not self._fit.rss:
            return None
        n = self._fit.observations
        rss = self._bounds.rho.squared() if self._bounds else point(self._fit.rss)
        logarithm = Ball(rss.centre.ln(), (Ball(rss.radius) / rss).high)
        others = [-n * Decimal(n).ln()]
        if has_constant:
            others.append(n * (1 + (2 * pi(2 * DIGITS)).ln()))
        if has_constant and self._convention.logs_of_weights:
            others.append(-self._problem._log_weights)
        rounding = self._epsilon * total(map(abs, [*others, n * logarithm.centre, Decimal(n)]))
        return (logarithm * n + Ball(total(others), rounding)) / -2

    @property
    def _parameters(self) -> int:
        return self._fit.rank + 1 if self._convention.counts_variance else self._fit.rank

    def _criterion(self, penalty: Decimal) -> Ball | None:
        """The penalty is that for each parameter."""
        form, cost = self._convention.criteria, penalty * self._parameters
        if not (likelihood := self._log_likelihood(has_constant=form != "rss")):
            return None
        value = likelihood * -2 + Ball(cost, self._epsilon * abs(cost))
        return value / self._fit.observations if form == "likelihood per row" else value

    def _corrected_aic(self) -> Ball | None:
        n = self._fit.observations
        spare = n - self._parameters - 1
        return self._criterion(Decimal(2 * n) / spare) if spare > 0 else None


def _points(values: Iterable[Number]) -> list[Ball]:
    return list(map(point, values))


def _with_ones_as_a_column(data: Data) -> Data:
    columns = [[1] * len(data.y), *data.columns]
    return replace(data, names=data.terms, columns=columns, intercept=False)

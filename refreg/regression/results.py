"""The result of a regression, by either route."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import InitVar, dataclass
from fractions import Fraction
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

from refreg.arithmetic import Number, Precision, Rounding
from refreg.arithmetic.decimals import GUARD_DIGITS, to_fraction
from refreg.arithmetic.inputs import is_sequence, iterate, read_number, working_vector
from refreg.display import Block, Displayed, quoted
from refreg.errors import InputError
from refreg.pickles import Fields, Migrated
from refreg.regression import statistics
from refreg.regression.constraints import ProjectedEstimator, projector
from refreg.regression.data import INTERCEPT, Observation, by_name
from refreg.regression.observations import DesignRow, Observations, predicted
from refreg.regression.records import Anova, Estimate, Source
from refreg.regression.robust import read_kind, robust_errors
from refreg.regression.solution import (
    Estimator,
    InDoubt,
    Rows,
    Solution,
    is_estimable,
)
from refreg.regression.statistics import Interval
from refreg.regression.summary import summary_blocks
from refreg.trees import leaves

Numbers = tuple[Number, ...]  # an entry that is undefined is None
T = TypeVar("T")


class Workings(NamedTuple):
    """What a fit works out its costly parts from."""

    solution: Solution
    estimator: Estimator
    rounding: Rounding
    rows: Iterable[Observation] | None
    source: Any  # the route's own record of what it was given, from which the fit can be made again
    finer: Callable[[], "Fit"] | None = None  # the same fit with more digits


class Postponed(NamedTuple):
    """The workings of a fit that was stored. They are made again only if they are needed."""

    rounding: Rounding
    make: Callable[[], Workings]
    record: Fields


def make_fit(variables: Sequence[str], intercept: bool, workings: Workings) -> "Fit":
    solution, rounding = workings.solution, workings.rounding
    return Fit(
        names=(INTERCEPT, *variables) if intercept else tuple(variables),
        coefficients=tuple(map(rounding.number, workings.estimator.coefficients())),
        rss=rounding.number(solution.rss),
        df=solution.observations - solution.rank,
        rank=solution.rank,
        observations=solution.observations,
        intercept=intercept,
        workings=workings,
    )


def settled(result: Callable[..., T]) -> Callable[..., T]:
    """A result that is in doubt at the fit's own precision is taken from a finer fit."""

    def kept(argument: Any) -> Any:  # the finer fit must find it whole
        return list(argument) if isinstance(argument, Iterator) else argument

    @wraps(result)
    def ask(fit: "Fit", *given: Any, **named: Any) -> T:
        arguments, keywords = list(map(kept, given)), {k: kept(v) for k, v in named.items()}
        while True:
            try:
                return result(fit, *arguments, **keywords)
            except InDoubt:
                fit = fit._finer

    return ask


def settled_property(result: Callable[["Fit"], T]) -> cached_property[T]:
    return cached_property(settled(result))


@dataclass(frozen=True, repr=False)
class Fit(Displayed, Migrated):
    """A fitted regression. The intercept comes first, and what is undefined is None."""

    names: tuple[str, ...]
    coefficients: Numbers
    rss: Number
    df: int
    rank: int
    observations: int  # the rows of positive weight
    intercept: bool
    workings: InitVar[Workings | Postponed]

    def __post_init__(self, workings: Workings | Postponed) -> None:
        self._given: Workings | Postponed
        object.__setattr__(self, "_given", workings)

    @cached_property
    def _workings(self) -> Workings:
        return self._given.make() if isinstance(self._given, Postponed) else self._given

    @property
    def _solution(self) -> Solution:
        return self._workings.solution

    @property
    def _estimator(self) -> Estimator:
        return self._workings.estimator

    @property
    def _rounding(self) -> Rounding:
        return self._given.rounding

    @cached_property
    def _finer(self) -> "Fit":
        assert self._workings.finer, "an exact fit is never in doubt"
        return self._workings.finer()

    @cached_property
    def working_precision(self) -> Precision | None:
        """The precision that the fit was really worked out in. None for a fit that is exact."""
        return self._solution.precision

    def _blocks(self) -> Iterator[Block]:
        return summary_blocks(self, min(self._rounding.digits, 10))

    # The coefficients

    @property
    def _variance(self) -> Fraction:
        """s², for df > 0."""
        return self._solution.rss / self.df

    @cached_property
    def _estimates(self) -> list[tuple[Fraction, Fraction]]:
        """Each coefficient with its variance, for df > 0."""
        values = self._estimator.coefficients()
        if not self._solution.rss:
            units = [[int(i == j) for i in range(len(values))] for j in range(len(values))]
            errors = map(self._estimator.data_error, units)
            return [(_unless_noise(*pair), Fraction(0)) for pair in zip(values, errors)]
        return [(x, self._variance * v) for x, v in zip(values, self._estimator.variances())]

    @cached_property
    def correct_digits(self) -> float | None:
        """A cautious estimate, for the worst coefficient. None for a fit that is exact."""
        digits = self._solution.correct_digits
        return digits and min(digits, float(self._rounding.digits - 2))

    @settled_property
    def covariance(self) -> tuple[Numbers, ...] | None:
        if not self.df:
            return None
        number, variance = self._rounding.number, self._variance
        rows = self._estimator.inverse_gram()
        return tuple(tuple(number(variance * x) for x in row) for row in rows)

    @settled_property
    def standard_errors(self) -> Numbers | None:
        return tuple(self._rounding.root(v) for _, v in self._estimates) if self.df else None

    @settled_property
    def t_values(self) -> Numbers | None:
        if not self.df:
            return None
        return tuple(statistics.t_value(*pair, self._rounding) for pair in self._estimates)

    @settled_property
    def p_values(self) -> Numbers | None:
        """Two-sided."""
        return tuple(self._p_value(*pair) for pair in self._estimates) if self.df else None

    @settled
    def robust_standard_errors(self, kind: str = "HC1") -> Numbers | None:
        """White's, of the kind HC0, HC1, HC2 or HC3. The last two need no leverage to be 1."""
        return robust_errors(
            self._by_row, self._estimator, read_kind(kind), self.df, self._rounding
        )

    def _p_value(self, value: Fraction, variance: Fraction) -> Number | None:
        return statistics.p_value(value * value, variance, (1, self.df), self._rounding)

    # The fit as a whole

    @cached_property
    def _total_squares(self) -> Fraction:
        return self._solution.total_squares(centred=self.intercept)

    @property
    def _explained(self) -> tuple[Fraction, int]:
        """The regression's sum of squares and its degrees of freedom."""
        df = max(self.rank - self.intercept, 0)
        return max(self._total_squares - self._solution.rss, Fraction(0)) if df else Fraction(0), df

    @settled_property
    def anova(self) -> Anova:
        """About the weighted mean of y with an intercept, and about zero without one."""

        def source(squares: Fraction, df: int) -> Source:
            number = self._rounding.number
            return Source(df, number(squares), number(squares / df) if df else None)

        total = source(self._total_squares, self.observations - self.intercept)
        return Anova(source(*self._explained), source(self._solution.rss, self.df), total)

    @settled_property
    def residual_sd(self) -> Number | None:
        return self._rounding.root(self._variance) if self.df else None

    @settled_property
    def r_squared(self) -> Number | None:
        return statistics.quotient(self._explained[0], self._total_squares, self._rounding)

    @settled_property
    def adjusted_r_squared(self) -> Number | None:
        if not self.df or not self._total_squares:
            return None
        total = self._total_squares / (self.observations - self.intercept)
        return self._rounding.number(1 - self._variance / total)

    @settled_property
    def f_value(self) -> Number | None:
        squares, df = self._explained
        if not (df and self.df and self._total_squares):
            return None
        return statistics.quotient(squares / df, self._variance, self._rounding)

    @settled_property
    def f_p_value(self) -> Number | None:
        if self.f_value is None:
            return None
        squares, df = self._explained
        return statistics.p_value(squares / df, self._variance, (df, self.df), self._rounding)

    @settled_property
    def singular_values(self) -> Numbers:
        """Of the weighted design in the user's units, one a column. Those past the rank are 0."""
        values = self._solution.singular_values(self._rounding.digits)
        return tuple(map(self._rounding.number, values))

    @settled_property
    def condition_number(self) -> Number | None:
        """The largest singular value over the smallest."""
        if self.rank < len(self.names):
            return self._rounding.infinity
        if not self.names:
            return None
        values = self._solution.singular_values(self._rounding.digits + GUARD_DIGITS)
        return (
            self._rounding.approximation(values[0] / values[-1])
            if values[-1]
            else self._rounding.infinity
        )

    # The observations

    def _design_row(self, row: Sequence[Number]) -> Sequence[Number]:
        return (*self._rounding.vector([1]), *row) if self.intercept else row

    @cached_property
    def _by_row(self) -> Observations:
        solution, estimator, rounding, rows, *_ = self._workings
        if rows is None:
            raise InputError(
                "this fit has no rows: it is of sums, or streamed with keep_rows=False"
            )
        return Observations(rows, self.intercept, solution, estimator, rounding)

    @property
    def _observed(self) -> list[DesignRow]:
        return self._by_row.rows

    @settled_property
    def fitted(self) -> Numbers:
        pairs = zip(self._observed, self._by_row.residuals)
        return tuple(self._rounding.number(row.y - r) for row, r in pairs)

    @settled_property
    def residuals(self) -> Numbers:
        """y - fitted, in every row."""
        return tuple(map(self._rounding.number, self._by_row.residuals))

    @settled_property
    def weighted_residuals(self) -> Numbers:
        """√w·(y - fitted)."""
        pairs = zip(self._observed, self._by_row.residuals)
        return tuple(statistics.signed_root(w * r * r, r, self._rounding) for (*_, w), r in pairs)

    @settled_property
    def leverages(self) -> Numbers:
        return tuple(map(self._rounding.number, self._by_row.leverages))

    def _influence(self, measure: int) -> Numbers | None:
        return tuple(row[measure] for row in self._by_row.influences) if self.df else None

    @settled_property
    def standardized_residuals(self) -> Numbers | None:
        """None in a row of weight 0 or leverage 1, as are the three measures that follow."""
        return self._influence(0)

    @settled_property
    def studentized_residuals(self) -> Numbers | None:
        return self._influence(1)

    @settled_property
    def cooks_distance(self) -> Numbers | None:
        return self._influence(2)

    @settled_property
    def atkinson_t(self) -> Numbers | None:
        return self._influence(3)

    # Inference

    def _is_estimable(self, f: Sequence[Number]) -> bool:
        return is_estimable(f, self._solution.null_space_for(f))

    @settled
    def estimate(self, function: Any) -> Estimate:
        """fᵀβ, where f has an entry for each coefficient."""
        f = working_vector(function, "function", self._rounding, len(self.names))
        if not self._is_estimable(f):
            return Estimate(estimable=False)
        value, rounding = self._solution.basic.estimate(f), self._rounding
        if not self.df:
            return Estimate(True, rounding.number(value))
        variance = self._variance * self._solution.basic.variance(f)
        signal = _unless_noise(value, self._solution.basic.data_error(f))
        t, p = statistics.t_value(signal, variance, rounding), self._p_value(signal, variance)
        return Estimate(True, rounding.number(value), rounding.root(variance), t, p)

    def constrain(self, constraints: Any) -> "Fit":
        """The same fit, with the solution that has cᵀβ = 0 for each row c of `constraints`."""
        rounding, size = self._rounding, len(self.names)
        rows = [
            list(map(to_fraction, working_vector(row, f"constraints[{k}]", rounding, size)))
            for k, row in enumerate(iterate(constraints, "constraints"))
        ]
        return self._constrained(rows)

    @settled
    def _constrained(self, constraints: Rows) -> "Fit":
        solution = self._solution
        null_space = solution.null_space_for(list(leaves(constraints)))
        transform = projector(len(self.names), null_space, constraints)
        workings = self._workings._replace(
            estimator=ProjectedEstimator(solution.basic, transform, constraints),
            finer=lambda: self._finer._constrained(constraints),
        )
        return make_fit(self.names[self.intercept :], self.intercept, workings)

    def _new_rows(self, x: Any) -> list[Sequence[Number]]:
        names = self.names[self.intercept :]
        rows = (
            by_name(row, names) if is_sequence(row) else [row]
            for row in iterate(by_name(x, names), "x")
        )
        return [
            self._design_row(working_vector(row, f"x[{i}]", self._rounding, len(names)))
            for i, row in enumerate(rows)
        ]

    @settled
    def predict(self, x: Any) -> Numbers:
        """The fitted value at each row of x."""
        parts = self._solution, self._estimator
        return tuple(self._rounding.number(predicted(f, *parts)) for f in self._new_rows(x))

    @settled
    def coefficient_intervals(self, level: Any = "0.95") -> tuple[Interval, ...] | None:
        share = _read_level(level)
        if not self.df:
            return None
        return tuple(
            statistics.interval(*pair, self.df, share, self._rounding) for pair in self._estimates
        )

    @settled
    def confidence_intervals(
        self, x: Any, level: Any = "0.95"
    ) -> tuple[Interval | None, ...] | None:
        """For the mean response at each row of x. None for a row that is not estimable."""
        rows = self._new_rows(x)
        return self._intervals(rows, [Fraction(0)] * len(rows), _read_level(level))

    @settled
    def prediction_intervals(
        self, x: Any, level: Any = "0.95", weights: Any = None
    ) -> tuple[Interval | None, ...] | None:
        """For one new observation at each row of x, of weight 1 unless `weights` are given."""
        rows = self._new_rows(x)
        given = (
            [1] * len(rows)
            if weights is None
            else working_vector(weights, "weights", self._rounding, len(rows))
        )
        for i, weight in enumerate(given):
            if weight <= 0:
                raise InputError(f"weights[{i}]: a new observation's weight must be positive")
        return self._intervals(rows, [1 / to_fraction(w) for w in given], _read_level(level))

    def _intervals(
        self, rows: list[Sequence[Number]], own_variances: list[Fraction], level: Fraction
    ) -> tuple[Interval | None, ...] | None:
        if not self.df:
            return None
        basic, df, rounding = self._solution.basic, self.df, self._rounding
        return tuple(
            statistics.interval(
                basic.estimate(f), self._variance * (basic.variance(f) + own), df, level, rounding
            )
            if self._is_estimable(f)
            else None
            for f, own in zip(rows, own_variances)
        )


def _unless_noise(value: Fraction, error: Fraction) -> Fraction:
    """In a perfect fit all but 0 is infinitely significant, so noise must count as 0."""
    return value if not error or abs(value) > error else Fraction(0)


def _read_level(level: Any) -> Fraction:
    share, margin = Fraction(read_number(level, "level")), Fraction(1, 10**100)
    if not margin <= share <= 1 - margin:
        raise InputError(f"level must lie between 0 and 1, by 1e-100 or more, not {quoted(level)}")
    return share

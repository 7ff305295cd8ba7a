"""What a fit says about each of its rows, exactly from its solution and not yet rounded."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from refreg.arithmetic import Number, Rounding
from refreg.arithmetic.decimals import to_fraction
from refreg.regression import statistics
from refreg.regression.data import Observation
from refreg.regression.solution import Estimator, Solution


class DesignRow(NamedTuple):
    f: Sequence[Number]  # with the intercept's 1
    y: Fraction
    weight: Fraction


class Deletion(NamedTuple):
    """A row, as the fit of the other rows sees it."""

    slack: Fraction  # 1 - leverage
    residual: Fraction
    rss: Fraction  # of the other rows


class Observations:
    def __init__(
        self,
        rows: Iterable[Observation],
        intercept: bool,
        solution: Solution,
        estimator: Estimator,
        rounding: Rounding,
    ) -> None:
        self._given = list(rows)
        self._intercept = intercept
        self._solution = solution
        self._estimator = estimator
        self._rounding = rounding
        self._df = solution.observations - solution.rank
        self._deletions: dict[int, Deletion] = {}
        one = rounding.vector([1]) if intercept else []
        self.rows = [
            DesignRow((*one, *x), to_fraction(y), to_fraction(w)) for x, y, w in self._given
        ]

    @cached_property
    def _plain_residuals(self) -> list[Fraction]:
        solution = self._solution

        def residual(f: Sequence[Number], y: Fraction, weight: Fraction) -> Fraction:
            if weight:
                return y - solution.basic.estimate(f) if solution.rss else Fraction(0)
            return y - (solution.basic if solution.is_estimable(f) else self._estimator).estimate(f)

        return [residual(*row) for row in self.rows]

    @cached_property
    def _plain_slacks(self) -> list[Fraction]:
        if not self._df:
            return [Fraction(not row.weight) for row in self.rows]
        variance = self._solution.basic.variance
        return [1 - w * variance(f) if w else Fraction(1) for f, _, w in self.rows]

    def _is_pinned(self, i: int) -> bool:
        """Whether the fit passes so near the row that 1 - h and y - fitted have cancelled."""
        return bool(self._df) and self._plain_slacks[i] < self._solution.least_slack

    @cached_property
    def residuals(self) -> list[Fraction]:
        if not self._solution.is_stiff or not self._solution.rss:
            return self._plain_residuals
        # The weight of a heavy row would magnify what cancellation leaves.
        plain = enumerate(self._plain_residuals)
        return [self._deletion(i).residual if self._is_pinned(i) else r for i, r in plain]

    @cached_property
    def leverages(self) -> list[Fraction]:
        plain = enumerate(self._plain_slacks)
        return [1 - (self._deletion(i).slack if self._is_pinned(i) else s) for i, s in plain]

    @cached_property
    def _lone_rows(self) -> set[int]:
        """Those that have a column to themselves, and so a leverage of 1."""
        used = [i for i, row in enumerate(self.rows) if row.weight]
        columns = zip(*(self.rows[i].f for i in used))
        holders = ([i for i, x in zip(used, column) if x] for column in columns)
        return {found[0] for found in holders if len(found) == 1}

    def _deletion(self, i: int) -> Deletion:
        """From a fit without the row, which subtracts nothing."""
        if i not in self._deletions:
            solution, (f, y, weight) = self._solution, self.rows[i]
            others = None
            if i not in self._lone_rows or solution.rank < len(f):
                others = solution.without(i, self._given, self._intercept)
            if others is None or others.rank < solution.rank:
                self._deletions[i] = Deletion(Fraction(0), Fraction(0), solution.rss)
            else:
                slack = 1 / (1 + weight * others.basic.variance(f))
                self._deletions[i] = Deletion(
                    slack, slack * (y - others.basic.estimate(f)), others.rss
                )
        return self._deletions[i]

    def _seen_from_outside(self, i: int) -> Deletion:
        slack, residual, rss = self._plain_slacks[i], self._plain_residuals[i], self._solution.rss
        if self._is_pinned(i):
            return self._deletion(i)
        others = rss - self.rows[i].weight * residual**2 / slack if slack else rss
        if self._df > 1 and others < rss * self._solution.least_slack:  # an outlier holds it all
            return self._deletion(i)
        return Deletion(slack, residual, others)

    @cached_property
    def influences(self) -> list[statistics.Influence]:
        """For df > 0."""
        rss, rank, measures = self._solution.rss, self._solution.rank, []
        for i, row in enumerate(self.rows):
            seen = self._seen_from_outside(i) if row.weight and rss else None
            if seen is None or not seen.slack:
                measures.append(statistics.Influence())
                continue
            sums = rss / row.weight, seen.rss / row.weight
            measures.append(
                statistics.influence(
                    seen.residual, 1 - seen.slack, sums, self._df, rank, self._rounding
                )
            )
        return measures

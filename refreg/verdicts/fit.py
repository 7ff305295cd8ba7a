"""The verdict on a fit as a whole.

Each number has been measured against the true one, but a fit can differ from the truth and still be
right. With two equal columns, (2, 0) is as good a solution as the shortest one, (1, 1). So the
numbers that differ are tested again. A fit of lower rank, another least-squares solution, or any
fit of nearly singular data is right if its coefficients are exact for data nearby, and its other
numbers follow from them.

Use it all inside `working_digits(TRUE_DIGITS)`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from refreg.arithmetic.decimals import show
from refreg.regression.results import Fit
from refreg.tolerances.anova import STANDARDIZED
from refreg.tolerances.backward import dot
from refreg.tolerances.balls import real
from refreg.tolerances.fit import EXCESS
from refreg.tolerances.problem import COUNTS, Problem, plain_range
from refreg.tolerances.summary import LIMITS
from refreg.tolerances.truth import Bound, fixes_a_digit
from refreg.verdicts.entries import (
    NAN,
    ZERO,
    Entry,
    lies_in,
    measure,
    show_number,
    verdict_of,
)
from refreg.verdicts.nearby import (
    CUT_ALLOWANCE,
    Nearby,
    by_cutting,
    by_rounding,
    cutting_views,
    is_past_first_order,
)
from refreg.verdicts.scale import UNJUDGED, passes

JOINT = "coefficients", EXCESS
# These differ from one least-squares solution to another.
BY_TERM = (
    "coefficients",
    "standard_errors",
    "t_values",
    "p_values",
    "covariance",
    *LIMITS,
    STANDARDIZED,
)
_BY_ROW = "fitted", "residuals", "weighted_residuals"


@dataclass(frozen=True)
class Shape:
    """What is known of a problem without solving it."""

    terms: int
    rank: int
    df: int


def shape_of(fit: Fit) -> Shape:
    return Shape(len(fit.names), fit.rank, fit.df)


def coefficients_of(entries: list[Entry], terms: int) -> list[Entry] | None:
    """In order, if all of them are given and are finite."""
    found = {e.place: e for e in entries if e.name == "coefficients" and e.got.is_finite()}
    places = [(j,) for j in range(terms)]
    return [found[place] for place in places] if terms and set(places) <= set(found) else None


def stated_rank(numbers: Mapping[str, Decimal], shape: Shape) -> int | None:
    """From the rank or else the degrees of freedom, if that is a rank at all."""
    rank = numbers.get("rank", shape.rank + shape.df - numbers.get("df", NAN))
    return int(rank) if rank.is_finite() and rank in range(shape.terms + 1) else None


def judge_fit(entries: list[Entry], problem: Problem, shape: Shape) -> list[Entry]:
    """The same entries, with their final verdicts. The problem is solved only if need be."""
    rank = stated_rank({entry.name: entry.got for entry in entries}, shape)
    given = coefficients_of(entries, shape.terms)
    joint = [entry for entry in entries if entry.name in JOINT]
    if rank is not None and rank < shape.rank:
        return _judge_cut(entries, problem, rank, given)
    if given is None or (rank or 0) > shape.rank:
        return [_without_nearby_data(entry) for entry in entries]
    beta, printing_errors = [e.got for e in given], [e.printing_error for e in given]
    if any(entry.bound.tolerance is None for entry in joint):
        # The data are nearly singular, so only the backward error can judge.
        nearby = by_rounding(problem, beta, printing_errors)
        if nearby.share <= 1:
            return _Retest(problem, shape.rank, "stable", nearby).of(entries)
        nearby = by_cutting(problem, beta, printing_errors, shape.rank) or nearby
        return _Retest(problem, shape.rank, "normwise", nearby).of(entries)
    joint_verdict = verdict_of(joint)
    # A fit that drops a column of zeros has the shortest coefficients, but not their other numbers.
    has_dropped = verdict_of(entries) == "inaccurate" and sum(map(bool, beta)) == shape.rank
    if shape.rank < shape.terms and (joint_verdict == "inaccurate" or has_dropped):
        verdict = "not-shortest"
    elif shape.rank == shape.terms and joint_verdict != "stable" and is_past_first_order(problem):
        verdict = "normwise"
    else:
        return entries
    other = by_cutting(problem, beta, printing_errors, shape.rank)
    if other and other.share <= 1:
        return _Retest(problem, shape.rank, verdict, other).of(entries)
    return entries


def why_undecided(entries: list[Entry], problem: Problem) -> str:
    """If nothing is shown to be wrong, but nothing that matters is shown to be right either."""
    verdict = verdict_of(entries)
    if verdict in ("inaccurate", "truncated", "not-shortest"):
        return ""
    given = [entry for entry in entries if entry.name == "coefficients"]
    if given and not any(map(has_a_digit, given)):
        bounds = (problem.bound("coefficients", (j,)) for j in range(len(problem.fit.names)))
        if not any(map(owes_a_digit, bounds)):
            return (
                f"no digit of any coefficient is owed on these data in {problem.format.name}, "
                "and the claim has none right"
            )
    if verdict == UNJUDGED:
        return "rounding the data could change each claimed number entirely"
    return ""


def has_a_digit(entry: Entry) -> bool:
    return entry.error <= max(entry.printing_error, abs(entry.bound.value or ZERO) / 10)


def owes_a_digit(bound: Bound) -> bool:
    """A true zero is owed as much as the terms that cancel in it are."""
    if bound.tolerance is None or bound.value is None:
        return False
    return not bound.value or fixes_a_digit(bound.tolerance, bound.value)


def _without_nearby_data(entry: Entry) -> Entry:
    """Without a tolerance, any finite coefficient could be a stable solver's. A right one is."""
    if entry.name != "coefficients" or entry.verdict != UNJUDGED:
        return entry
    if not entry.got.is_finite():
        return replace(entry, verdict="inaccurate")
    return replace(entry, verdict="stable") if has_a_digit(entry) else entry


def _judge_cut(
    entries: list[Entry], problem: Problem, rank: int, given: list[Entry] | None
) -> list[Entry]:
    if not cutting_views(problem, rank):
        return [_with_impossible_rank(e, rank) if e.name in COUNTS else e for e in entries]
    if given is None:
        return _Retest(problem, rank, "truncated").of(entries)
    beta, printing_errors = [e.got for e in given], [e.printing_error for e in given]
    nearby = by_cutting(problem, beta, printing_errors, rank)
    joint = [entry for entry in entries if entry.name in JOINT]
    is_true = passes(verdict_of(joint)) and all(owes_a_digit(entry.bound) for entry in given)
    if is_true and (nearby is None or nearby.share > 1):
        # It reports a cut that its coefficients do not need.
        nearby = replace(by_rounding(problem, beta, printing_errors), share=ZERO)
    nearby = nearby or Nearby(beta, Decimal("Infinity"), ZERO)
    return _Retest(problem, rank, "truncated", nearby).of(entries)


def _with_impossible_rank(entry: Entry, rank: int) -> Entry:
    if entry.verdict != "inaccurate":
        return entry
    got, wanted = show_number(entry.got), show(entry.bound.value, 17)
    remark = f"is {got}, but should be {wanted}: no cut-off could lower the rank to {rank}"
    return replace(entry, remark=remark)


@dataclass(frozen=True)
class _Retest:
    """Gives `verdict` to each number that is right for a fit of this rank to data nearby."""

    problem: Problem
    rank: int
    verdict: str
    nearby: Nearby | None = None

    def of(self, entries: list[Entry]) -> list[Entry]:
        if self.nearby and self.nearby.share > 1:
            return [self._rejected(entry, self.nearby) for entry in entries]
        return [self._retested(entry) for entry in entries]

    def _rejected(self, entry: Entry, nearby: Nearby) -> Entry:
        """The coefficients are wrong, so nothing that rests on them is tested again."""
        if entry.name in COUNTS:
            return self._retested(entry)
        if entry.name not in JOINT:
            return entry
        times = show(nearby.share, 2)
        reason = f"its backward error is {times} times what is allowed"
        if not nearby.share.is_finite():
            reason = "it is far too long, as if noise had been inverted"
        remark = f"is {show_number(entry.got)}, in a fit of rank {self.rank} to no nearby data: "
        if entry.name == "coefficients" and entry.verdict == "stable":
            return entry
        return replace(entry, verdict="inaccurate", share=nearby.share, remark=remark + reason)

    def _accepted(self, entry: Entry) -> Entry:
        share = self.nearby.share if self.nearby else None
        return replace(entry, verdict=self.verdict, share=share, by_backward_error=True)

    def _retested(self, entry: Entry) -> Entry:
        is_by_model = entry.place and entry.name in (*BY_TERM, "leverages")
        if self.nearby and self.nearby.reduced and is_by_model:
            return self._against_reduced(entry, self.nearby, self.nearby.reduced)
        is_cut = self.rank < self.problem.fit.rank
        if entry.verdict == "stable" and not is_cut:
            return entry
        again = self._against_this_fit(entry)
        if passes(entry.verdict) and not passes(again.verdict) and entry.name not in COUNTS:
            return replace(entry, share=None)  # it is near the true value, which cannot be wrong
        return again

    def _against_this_fit(self, entry: Entry) -> Entry:
        name, fit = entry.name, self.problem.fit
        if name in COUNTS:
            wanted = self.rank if name == "rank" else fit.observations - self.rank
            is_right = entry.got.is_finite() and entry.got == wanted
            if is_right:
                return replace(entry, verdict=self.verdict, share=None)
            remark = f"is {show_number(entry.got)}, but should be {wanted} at rank {self.rank}"
            return replace(entry, verdict="inaccurate", remark=remark)
        if name in JOINT and self.nearby:
            return entry if self._is_unique(entry) else self._accepted(entry)
        if name == "singular_values":
            was_cut = entry.place[0] >= self.rank and entry.got.is_zero()
            return self._accepted(entry) if was_cut else entry
        if (ends := self._range(entry)) is not None:
            return self._against(entry, ends)
        if self.rank == fit.rank and name not in BY_TERM:
            return entry  # all solutions agree on it
        return self._unbounded(entry)

    def _is_unique(self, entry: Entry) -> bool:
        """Few printed digits must not excuse a coefficient on which all solutions agree."""
        if self.verdict != "not-shortest" or entry.name == EXCESS or not entry.printing_error:
            return False
        unit = [int(j == entry.place[0]) for j in range(len(self.problem.fit.names))]
        return self.problem.fit.estimate(unit).estimable

    def _against(self, entry: Entry, ends: tuple[Decimal, Decimal]) -> Entry:
        if lies_in(entry, *ends):
            # Without the coefficients the range is wide, and lying in it shows little.
            return self._accepted(entry) if self.nearby else replace(entry, verdict=UNJUDGED)
        low, high = (show(end, 12) for end in ends)
        source = "its own coefficients" if self.nearby else f"a fit of rank {self.rank}"
        remark = f"is {show_number(entry.got)}, but {source} would give {low} to {high}"
        return replace(entry, verdict="inaccurate", remark=remark)

    def _unbounded(self, entry: Entry) -> Entry:
        ends = plain_range(entry.name, self.problem.epsilon)
        if entry.bound.value is None and self.rank == self.problem.fit.rank:
            return entry
        if entry.got.is_nan():
            return entry if entry.name == "coefficients" else replace(entry, verdict=UNJUDGED)
        return replace(entry, verdict=UNJUDGED, share=None) if lies_in(entry, *ends) else entry

    def _against_reduced(self, entry: Entry, nearby: Nearby, reduced: Problem) -> Entry:
        place = entry.place
        if entry.name in BY_TERM:
            if not set(place) <= set(nearby.kept):
                is_blank = not entry.got.is_finite() or not entry.got
                if is_blank or entry.name in ("t_values", "p_values"):
                    return self._accepted(entry)
                remark = f"is {show_number(entry.got)}, for a column that was dropped"
                return replace(entry, verdict="inaccurate", remark=remark)
            place = tuple(map(nearby.kept.index, place))
        again = measure(
            entry.name,
            entry.place,
            entry.got,
            reduced.bound(entry.name, place),
            entry.printing_error,
        )
        if again.verdict == "inaccurate":
            return again
        if again.verdict == UNJUDGED and entry.name != "coefficients":
            return replace(entry, verdict=UNJUDGED, share=None)
        # No solution is the true one at deficient rank, so digits are counted against this one.
        return self._accepted(again if self.verdict == "not-shortest" else entry)

    def _range(self, entry: Entry) -> tuple[Decimal, Decimal] | None:
        if entry.name in _BY_ROW and self.nearby:
            return self._row_range(entry, self.nearby)
        return self._residual_ranges.get(entry.name)

    @cached_property
    def _residual_ranges(self) -> dict[str, tuple[Decimal, Decimal]]:
        problem, nearby = self.problem, self.nearby
        if nearby and nearby.reduced and nearby.reduced.bounds.keeps_rank:
            rho = nearby.reduced.bounds.rho
            low, high = rho.low, rho.high
        elif nearby:
            own = problem.equations.residual(nearby.beta)
            low, high = own - nearby.fit_move, own + nearby.fit_move
        else:
            low = problem.bounds.rho.low if problem.bounds.keeps_rank else ZERO
            high = max(
                problem.largest_residual(
                    CUT_ALLOWANCE * view.singular_value(self.rank + 1), view.units
                )
                for view in cutting_views(problem, self.rank)
            )
        return problem.ranges_between(max(low, ZERO), high, self.rank)

    @cached_property
    def _heaviest_root(self) -> Decimal:
        return real(max(weight for *_, weight in self.problem.rows)).sqrt()

    def _row_range(self, entry: Entry, nearby: Nearby) -> tuple[Decimal, Decimal]:
        row, y, weight = self.problem.rows[entry.place[0]]
        terms = [Decimal(x) if isinstance(x, float) else real(x) for x in row]
        response, fitted = real(y), dot(terms, nearby.beta)
        sizes = abs(response) + dot(list(map(abs, terms)), list(map(abs, nearby.beta)))
        radius = nearby.fit_move / self._heaviest_root + self.problem.epsilon * sizes
        centre = fitted if entry.name == "fitted" else response - fitted
        if entry.name == "weighted_residuals":
            centre, radius = centre * real(weight).sqrt(), radius * self._heaviest_root
        return centre - radius, centre + radius

"""Forward selection, with stepwise removal if asked for."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

from refreg.arithmetic import Precision, arithmetic_for
from refreg.arithmetic.inputs import read_integer, read_nonnegative
from refreg.errors import InputError
from refreg.floating.fitting import Task, warned
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule, by_the_rule, first_attempt
from refreg.floating.search import Search
from refreg.linalg.trace import Observer, ignore
from refreg.pickles import Migrated
from refreg.regression.data import assign_roles, read_data
from refreg.regression.results import Fit
from refreg.regression.selection_results import FrozenDict, Selection, Step
from refreg.regression.solution import HALF, InDoubt
from refreg.regression.statistics import quotient


class Selector(Migrated):
    """A selection that is taken one step at a time. It has `forward_selection`'s arguments."""

    def __init__(
        self,
        x: Any,
        y: Any,
        names: Sequence[str] | None = None,
        forced: Any = (),
        excluded: Any = (),
        f_in: Any = 2.0,
        f_out: Any = None,
        intercept: bool = True,
        weights: Any = None,
        precision: Precision = "double",
    ) -> None:
        self._arithmetic = arithmetic_for(precision)
        self._f_in = Fraction(read_nonnegative(f_in, "f_in"))
        self._f_out = None if f_out is None else Fraction(read_nonnegative(f_out, "f_out"))
        if self._f_out is not None and self._f_out > self._f_in:
            raise InputError("f_out must not exceed f_in, or a variable could come and go for ever")
        self._data = read_data(x, y, intercept, weights, names).rounded(self._arithmetic)
        self._roles = assign_roles(self._data.names, forced, excluded)

        def start(rule: Rule) -> tuple[Search, Fraction]:
            search = Search.start(self._data, *self._roles, rule)
            return search, search.rss()

        rule = first_attempt(self._arithmetic)
        self._search, self._initial_rss = by_the_rule(start, rule, self._data.numbers)
        self._fixed = self._search.size
        self._steps: list[Step] = []
        self._visited = {self._model()}
        self._stopped: str | None = None
        self._rejected: Step | None = None

    def step(self) -> Step | None:
        """Add or remove one variable. None means that the search has stopped."""
        if self._stopped:
            return None
        if step := by_the_rule(self._attempt_step, self._search.rule, self._data.numbers):
            self._steps.append(step)
            if self._model() in self._visited:  # only rounding can bring this about
                self._stopped = "cycle"
            self._visited.add(self._model())
        return step

    def path(self) -> Selection:
        """The steps so far, and the fit of the current model."""
        fit = warned(self._fit(), self._arithmetic)
        initial_rss = self._arithmetic.number(self._initial_rss)
        selected = fit.names[fit.intercept :]
        return Selection(
            selected, tuple(self._steps), self._stopped, self._rejected, initial_rss, fit
        )

    def _fit(self) -> Fit:
        search = self._search
        data = self._data.with_columns(self._variables(range(self._data.intercept, search.size)))
        task = Task(data.names, data.intercept, data)
        with suppress(InDoubt):
            return task.fit_factors(search.factors(), Dependence(search.rule, task.data))
        return task.fit(search.rule.wider(data.numbers()))

    def _run(self, max_steps: int | None = None, observe: Observer = ignore) -> Selection:
        def show(event: str, **details: Any) -> None:
            search = self._search
            observe(
                event, search.columns, terms=search.terms, exponents=search.exponents, **details
            )

        show("start")
        while len(self._steps) != max_steps and (step := self.step()):
            show("select", step=step)
        self._stopped = self._stopped or "max_steps"
        return self.path()

    def _model(self) -> frozenset[int]:
        return frozenset(self._search.terms[: self._search.size])

    def _variables(self, positions: range) -> list[int]:
        """Where the columns at these positions of the search stand in x."""
        return [self._search.terms[j] - self._data.intercept for j in positions]

    def _name(self, position: int) -> str:
        return self._data.terms[self._search.terms[position]]

    def _attempt_step(self, rule: Rule) -> Step | None:
        """Nothing changes until all that the step needs is known, so it can be tried again."""
        if rule is not (search := self._search).rule:
            inside = self._variables(range(self._data.intercept, search.size))
            self._search = Search.start(self._data, inside, self._variables(search.free), rule)
        if not (rss := self._search.rss()):
            self._stopped = "perfect_fit" if self._search.df else "degrees_of_freedom"
            return None
        return self._removal(rss) or self._addition()

    def _compared(self, squares: Fraction, limit: Fraction) -> Fraction:
        """squares - limit. An F that equals its limit must not be decided by rounding."""
        difference: Fraction = self._search.rule.checked(squares - limit, squares + limit, HALF)
        return difference

    def _addition(self) -> Step | None:
        search, number = self._search, self._arithmetic.number
        if not search.free or search.df < 2:
            self._stopped = "degrees_of_freedom" if search.free else "exhausted"
            return None
        candidates = search.candidates()
        if not candidates:
            self._stopped = "dependent"
            return None
        best = search.best(candidates)
        drop, rss, df = best.extra_squares, search.rss_with(best.position), search.df - 1
        found = {c.position: number(c.extra_squares) for c in candidates}
        order = sorted(search.free, key=search.terms.__getitem__)
        extra = FrozenDict({self._name(j): found.get(j) for j in order})
        f_value = quotient(drop, rss / df, self._arithmetic)
        step = Step("add", self._name(best.position), number(drop), f_value, number(rss), df, extra)
        if self._compared(drop, self._f_in * rss / df) <= 0:
            self._stopped, self._rejected = "f_in", step
            return None
        search.enter(best.position)
        return step

    def _removal(self, rss: Fraction) -> Step | None:
        search, number = self._search, self._arithmetic.number
        optional = sorted(range(self._fixed, search.size), key=search.terms.__getitem__)
        if self._f_out is None or not optional:
            return None
        costs = search.removal_costs()
        # Of the variables that cost the least, to half the working digits, the last in x leaves.
        margin = 1 + self._arithmetic.root_roundoff
        least = min(costs[j] for j in optional)
        weakest = [j for j in optional if costs[j] <= least * margin][-1]
        cost = costs[weakest]
        if self._compared(cost, self._f_out * rss / search.df) >= 0:
            return None
        extra = FrozenDict({self._name(j): number(costs[j]) for j in optional})
        name, f_value = self._name(weakest), number(cost / (rss / search.df))
        search.remove(weakest)
        return Step("remove", name, number(-cost), f_value, number(rss + cost), search.df, extra)


def forward_selection(
    x: Any,
    y: Any,
    names: Sequence[str] | None = None,
    forced: Any = (),
    excluded: Any = (),
    f_in: Any = 2.0,
    f_out: Any = None,
    intercept: bool = True,
    weights: Any = None,
    precision: Precision = "double",
    max_steps: int | None = None,
) -> Selection:
    """Add the variable that lowers the rss most, for as long as its F exceeds `f_in`.

    `forced` and `excluded` hold names or indices. With `f_out`, a variable whose F has fallen below
    it is removed before the next is added. A tie goes to the variable that comes first in x.

    >>> x = [[1, 0], [0, 1], [1, 2], [0, 3], [1, 4]]
    >>> forward_selection(x, [0, 2, 4, 7, 8], f_in=4).selected
    ('x2',)
    """
    if max_steps is not None and read_integer(max_steps, "max_steps") < 0:
        raise InputError("max_steps must not be negative")
    selector = Selector(x, y, names, forced, excluded, f_in, f_out, intercept, weights, precision)
    return selector._run(max_steps)

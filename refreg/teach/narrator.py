"""Turns the events of a running algorithm into words and tables."""

from collections import deque
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Number, Vector
from refreg.arithmetic.decimals import show, to_fraction
from refreg.arithmetic.values import times_power_of_two
from refreg.display import Block, Heading, Marked, Table, counted
from refreg.regression.selection_results import Step

# Larger input is abridged to this.
_ROWS, _COLUMNS, _FIRST_STEPS, _LAST_STEPS = 8, 6, 20, 2
brief = partial(show, digits=4)


class Narrator:
    """The observer: it turns each event into words, and a table with the changed entries marked."""

    def __init__(self, arithmetic: Arithmetic, names: Sequence[str] = ()) -> None:
        self._arithmetic, self._names = arithmetic, names
        self._before: dict[tuple[str, int], Any] = {}
        self._first: list[list[Block]] = []
        self._last: deque[list[Block]] = deque(maxlen=_LAST_STEPS)
        self._count = 0

    def _entry(self, x: Number, exponent: int) -> Number:
        """A selection may have gone on with more digits, and is shown in the format asked for."""
        return (
            self._arithmetic.number(times_power_of_two(to_fraction(x), exponent)) if exponent else x
        )

    def table(
        self, matrix: Columns, labels: Sequence[str] = (), exponents: Sequence[int] = ()
    ) -> Table:
        labels = labels or [f"col {j}" for j in range(len(matrix))]
        columns, rows = _some(len(matrix), _COLUMNS), _some(len(matrix[0]), _ROWS)
        now = {
            (labels[j], i): self._entry(matrix[j][i], exponents[j] if exponents else 0)
            for i in rows
            for j in columns
            if i is not None and j is not None
        }

        def cell(i: int | None, j: int | None) -> str:
            if i is None or j is None:
                return "..."
            value = now[labels[j], i]
            return (
                Marked(brief(value))
                if self._before.get((labels[j], i), value) != value
                else brief(value)
            )

        header = ["row", *("..." if j is None else labels[j] for j in columns)]
        table = Table(
            header, [["..." if i is None else str(i), *(cell(i, j) for j in columns)] for i in rows]
        )
        self._before = now
        return table

    def __call__(self, event: str, matrix: Columns, **details: Any) -> None:
        title, *body = getattr(self, f"_on_{event}")(matrix, **details)
        self._count += event != "start"
        step = [Heading(f"Step {self._count}: {title}") if self._count else title, *body]
        (self._first if len(self._first) < _FIRST_STEPS else self._last).append(step)

    def steps(self) -> Iterator[Block]:
        yield from (block for step in self._first for block in step)
        if (omitted := self._count - len(self._first) - len(self._last) + bool(self._names)) > 0:
            yield f"... {counted(omitted, 'step')} left out ..."
        yield from (block for step in self._last for block in step)

    def _on_pivot(self, matrix: Columns, k: int, j: int, length: Any) -> Iterator[Block]:
        yield f"pivot for column {k}"
        yield (
            f"From row {k} down, column {j} is the longest, at {brief(length)}, so "
            + ("it stays." if j == k else f"it swaps places with column {k}.")
        )
        if j != k:
            yield self.table(matrix)

    def _on_reflect(self, matrix: Columns, reflector: Any, pivot: Any) -> Iterator[Block]:
        k = reflector.row
        yield f"reflect column {k}"
        if not reflector.tau:
            yield "It is already zero under the diagonal, so the reflector is the identity."
            return
        yield (
            f"From row {k} down it has length {brief(abs(matrix[k][k]))}. The pivot is "
            f"{brief(pivot)}, "
            f"so it goes to {brief(matrix[k][k])}: with the opposite sign, forming v cancels "
            "nothing."
        )
        yield (
            f"H = I - tau v v', with tau = {brief(reflector.tau)} and v = ({listed(reflector.v)})."
        )
        yield self.table(matrix)

    def _on_rotate(
        self, matrix: Columns, i: int, j: int, cosine: Any, c: Any, s: Any
    ) -> Iterator[Block]:
        yield f"rotate columns {i} and {j}"
        yield (
            f"Their cosine is {brief(cosine)}, which is above rounding level. The smaller of the "
            "two "
            f"rotations that make them orthogonal has c = {brief(c)} and s = {brief(s)}."
        )
        yield self.table(matrix)

    def _on_sweep(
        self, matrix: Columns, sweep: int, rotations: int, largest: Any
    ) -> Iterator[Block]:
        yield f"end of sweep {sweep + 1}"
        outcome = (
            "A rotation disturbs other pairs, so sweep again."
            if rotations
            else "All pairs are orthogonal."
        )
        yield (
            f"It made {counted(rotations, 'rotation')}, and the largest cosine was "
            f"{brief(largest)}. {outcome}"
        )

    def _on_annihilate(self, matrix: Columns, rotation: Any, f: Any, g: Any) -> Iterator[Block]:
        i = rotation.i
        yield f"rotate the new row against row {i}"
        yield (
            f"To zero its entry {brief(g)} against the diagonal's {brief(f)}, take r = "
            f"{brief(matrix[i][i])}, "
            f"the length of the pair, with c = {brief(rotation.c)} and s = {brief(rotation.s)}."
        )
        yield self.table(matrix)

    def _search_table(
        self, matrix: Columns, terms: Sequence[int], exponents: Sequence[int]
    ) -> Table:
        return self.table(matrix, [self._names[j] for j in terms], exponents)

    def _on_start(self, matrix: Columns, **layout: Any) -> Iterator[Block]:
        yield "With the intercept and any forced variables already reflected in:"
        yield self._search_table(matrix, **layout)

    def _on_select(self, matrix: Columns, step: Step, **layout: Any) -> Iterator[Block]:
        adding = step.action == "add"
        yield f"{step.action} {step.variable}"
        ranked = sorted(
            step.extra_squares.items(),
            key=lambda item: (item[1] is None, -(item[1] or 0) if adding else item[1]),
        )
        rows = [
            [
                Marked(name) if name == step.variable else name,
                "dependent" if v is None else brief(v),
            ]
            for name, v in ranked
        ]
        yield Table(
            ["variable", "extra sum of squares"],
            rows[:_ROWS] + [["...", "..."]] * (len(rows) > _ROWS),
        )
        why = (
            "the most, and its F of {} exceeds the F-to-enter"
            if adding
            else "the least, and its F of {} is below the F-to-remove"
        )
        yield (
            f"{step.variable} explains {why.format(brief(step.f_value))}. The rss is now "
            f"{brief(step.rss)} on {step.df} df."
        )
        yield self._search_table(matrix, **layout)


def _some(count: int, most: int) -> list[int | None]:
    """The positions to show, with None for the gap."""
    return list(range(count)) if count <= most else [*range(most - 2), None, count - 1]


def listed(values: Vector) -> str:
    return ", ".join("..." if i is None else brief(values[i]) for i in _some(len(values), _ROWS))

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
MOST_ROWS, MOST_COLUMNS, _FIRST_STEPS, _LAST_STEPS = 8, 6, 20, 2
brief = partial(show, digits=4)


class Narrator:
    """The observer: it turns each event into words, and a table with the changed entries marked."""

    first_steps = _FIRST_STEPS

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic = arithmetic
        self.names: Sequence[str] = ()  # of the columns, if they have any
        self.new_row: Vector = []  # the one that is being rotated in
        self._starts = 0  # events that are no steps
        self._before: dict[tuple[str, int], Any] = {}
        self._first: list[list[Block]] = []
        self._last: deque[list[Block]] = deque(maxlen=_LAST_STEPS)
        self._count = 0
        self._cross_products: Columns = []

    def _entry(self, x: Number, exponent: int) -> Number:
        """A selection may have gone on with more digits, and is shown in the format asked for."""
        return (
            self.arithmetic.number(times_power_of_two(to_fraction(x), exponent)) if exponent else x
        )

    def table(
        self, matrix: Columns, labels: Sequence[str] = (), exponents: Sequence[int] = ()
    ) -> Table:
        labels = labels or self.names or [f"col {j}" for j in range(len(matrix))]
        columns, rows = _some(len(matrix), MOST_COLUMNS), _some(len(matrix[0]), MOST_ROWS)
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
        self._starts += event == "start"
        step = [Heading(f"Step {self._count}: {title}") if self._count else title, *body]
        (self._first if len(self._first) < self.first_steps else self._last).append(step)

    def steps(self) -> Iterator[Block]:
        yield from (block for step in self._first for block in step)
        if (omitted := self._count - len(self._first) - len(self._last) + self._starts) > 0:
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
        if not i:
            yield f"The new row is ({listed(self.new_row)})."
        yield (
            f"To zero its entry {brief(g)} against the diagonal's {brief(f)}, take r = "
            f"{brief(matrix[i][i])}, "
            f"the length of the pair, with c = {brief(rotation.c)} and s = {brief(rotation.s)}."
        )
        yield self.table(matrix)

    def _on_split(self, matrix: Columns) -> Iterator[Block]:
        p, c = len(matrix) - 1, matrix[-1]
        yield "split Q'y"
        yield (
            f"The last column is now Q'y. Its first {counted(p, 'row')} can be matched exactly, by "
            "solving with the triangle R. No coefficients can reach the rows below, so their "
            f"length, {brief(self.arithmetic.norm(c[p:]))}, is that of the residual."
        )
        yield self.table([column[:p] for column in matrix])

    def _on_substitute(self, matrix: Columns, j: int, x: Vector) -> Iterator[Block]:
        yield f"solve for {self.names[j]}"
        rest = " Its multiple of that column is taken from the rows above." if j else ""
        yield (
            f"Row {j} has one unknown left. Dividing by the diagonal's {brief(matrix[j][j])} gives "
            f"{brief(x[j])}, which takes its place in the last column.{rest}"
        )
        yield self.table(self._filled([*matrix, x], len(x)))

    def _filled(self, columns: Columns, rows: int) -> Columns:
        """A triangle may be stored without its zeros."""
        return [[*column, *self.arithmetic.zeros(rows)][:rows] for column in columns]

    def _on_cross_products(self, matrix: Columns) -> Iterator[Block]:
        yield "form A'A and A'y"
        yield "Each entry is the dot product of two columns. What rounding loses here stays lost."
        yield self.table(matrix)
        self._cross_products = matrix

    def _on_cholesky(self, matrix: Columns, square: Any, pivot: Any) -> Iterator[Block]:
        j = len(matrix) - 1
        yield f"column {j} of R, where R'R = A'A"
        yield (
            f"The column's squared length is {brief(square)}. Less what the earlier columns "
            f"explain, {brief(pivot)} is left, and its root goes on the diagonal. The more that "
            "subtraction cancels, the fewer digits are right."
        )
        rest = self._cross_products[j + 1 :]
        yield self.table(self._filled([*matrix, *rest], len(self._cross_products) - 1))

    def _on_forward(self, matrix: Columns) -> Iterator[Block]:
        yield "solve R'c = A'y"
        yield "R' is lower triangular, so this goes from the top down. The last column is now c."
        yield self.table(self._filled(matrix, len(matrix) - 1))

    def _on_project(self, matrix: Columns, above: Vector, length: Any) -> Iterator[Block]:
        j = len(above)
        yield f"make column {j} of Q"
        parts = f"Its parts along the earlier columns are {listed(above)}. Without them, it"
        yield f"{parts if j else 'It'} has the length {brief(length)}, by which it is divided."
        if j:
            cosine = max(abs(self.arithmetic.dot(column, matrix[j])) for column in matrix[:j])
            yield f"Its largest cosine with an earlier column should be 0, and is {brief(cosine)}."
        yield self.table(matrix)

    def _on_leverage(self, matrix: Columns, q: Vector, length: Any, alpha: Any) -> Iterator[Block]:
        yield "find the row's leverage"
        yield (
            f"Solving R'q = row gives q = ({listed(q)}). The leverage h is its squared length, "
            f"{brief(length * length)}, so errors in R may grow {brief(1 / (alpha * alpha))} "
            f"times. With the root of 1 - h, {brief(alpha)}, q makes a unit vector. A spare row "
            "of zeros is set under R."
        )
        yield self.table(matrix)

    def _on_release(self, matrix: Columns, i: int, c: Any, s: Any) -> Iterator[Block]:
        yield f"rotate row {i} against the spare row"
        yield (
            f"The rotation with c = {brief(c)} and s = {brief(s)} zeroes entry {i} of that unit "
            "vector. On R, it moves part of the row out, into the spare one."
        )
        yield self.table(matrix)

    def _search_table(
        self, matrix: Columns, terms: Sequence[int], exponents: Sequence[int]
    ) -> Table:
        return self.table(matrix, [self.names[j] for j in terms], exponents)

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
            rows[:MOST_ROWS] + [["...", "..."]] * (len(rows) > MOST_ROWS),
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
    return ", ".join(
        "..." if i is None else brief(values[i]) for i in _some(len(values), MOST_ROWS)
    )

"""Shows an algorithm step by step. It listens to the real algorithm, and holds no copy of one."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Precision, arithmetic_for
from refreg.arithmetic.decimals import show
from refreg.arithmetic.inputs import working_columns
from refreg.display import Block, Displayed, Heading, Marked, Table, counted, quoted, render
from refreg.errors import InputError
from refreg.linalg.householder import triangularize
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.updates import rotate_in
from refreg.regression.paths import Step
from refreg.regression.selection import Selector
from refreg.teach.examples import HOUSES, MATRICES

TOPICS = ("qr", "svd", "givens", "select")

# Larger input is abridged to this.
_ROWS, _COLUMNS, _FIRST_STEPS, _LAST_STEPS = 8, 6, 20, 2
_number = partial(show, digits=4)


@dataclass(frozen=True, repr=False)
class Explanation(Displayed):
    """It prints as text, and shows as tables in Jupyter."""

    blocks: tuple[Block, ...]

    def _blocks(self) -> Iterator[Block]:
        return iter(self.blocks)

    def text(self) -> str:
        return render(self.blocks)

    def markdown(self) -> str:
        return render(self.blocks, "markdown")

    def latex(self) -> str:
        """A fragment that needs no package."""
        return render(self.blocks, "latex")


class _Narrator:
    """The observer: it turns each event into words, and a table with the changed entries marked."""

    def __init__(self, arithmetic: Arithmetic, names: Sequence[str] = ()) -> None:
        self._arithmetic, self._names = arithmetic, names
        self._before: dict[tuple[str, int], Any] = {}
        self._first: list[list[Block]] = []
        self._last: deque[list[Block]] = deque(maxlen=_LAST_STEPS)
        self._count = 0

    def table(
        self, matrix: Columns, labels: Sequence[str] = (), exponents: Sequence[int] = ()
    ) -> Table:
        labels = labels or [f"col {j}" for j in range(len(matrix))]
        columns, rows = _some(len(matrix), _COLUMNS), _some(len(matrix[0]), _ROWS)
        now = {
            (labels[j], i): self._arithmetic.ldexp(matrix[j][i], exponents[j] if exponents else 0)
            for i in rows
            for j in columns
            if i is not None and j is not None
        }

        def cell(i: int | None, j: int | None) -> str:
            if i is None or j is None:
                return "..."
            value = now[labels[j], i]
            return (
                Marked(_number(value))
                if self._before.get((labels[j], i), value) != value
                else _number(value)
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
            f"From row {k} down, column {j} is the longest, at {_number(length)}, so "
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
        v = ", ".join(
            "..." if i is None else _number(reflector.v[i]) for i in _some(len(reflector.v), _ROWS)
        )
        yield (
            f"From row {k} down it has length {_number(abs(matrix[k][k]))}. The pivot is {_number(pivot)}, "
            f"so it goes to {_number(matrix[k][k])}: with the opposite sign, forming v cancels nothing."
        )
        yield f"H = I - tau v v', with tau = {_number(reflector.tau)} and v = ({v})."
        yield self.table(matrix)

    def _on_rotate(
        self, matrix: Columns, i: int, j: int, cosine: Any, c: Any, s: Any
    ) -> Iterator[Block]:
        yield f"rotate columns {i} and {j}"
        yield (
            f"Their cosine is {_number(cosine)}, which is above rounding level. The smaller of the two "
            f"rotations that make them orthogonal has c = {_number(c)} and s = {_number(s)}."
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
        yield f"It made {counted(rotations, 'rotation')}, and the largest cosine was {_number(largest)}. {outcome}"

    def _on_annihilate(self, matrix: Columns, rotation: Any, f: Any, g: Any) -> Iterator[Block]:
        i = rotation.i
        yield f"rotate the new row against row {i}"
        yield (
            f"To zero its entry {_number(g)} against the diagonal's {_number(f)}, take r = {_number(matrix[i][i])}, "
            f"the length of the pair, with c = {_number(rotation.c)} and s = {_number(rotation.s)}."
        )
        yield self.table(matrix)

    def _search_table(
        self, matrix: Columns, variables: Sequence[int], exponents: Sequence[int]
    ) -> Table:
        labels = ["(intercept)" if j < 0 else self._names[j] for j in variables]
        return self.table(matrix, [*labels, "(y)"], exponents)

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
                "dependent" if v is None else _number(v),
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
        yield f"{step.variable} explains {why.format(_number(step.f_value))}. The rss is now {_number(step.rss)} on {step.df} df."
        yield self._search_table(matrix, **layout)


def _some(count: int, most: int) -> list[int | None]:
    """The positions to show, with None for the gap."""
    return list(range(count)) if count <= most else [*range(most - 2), None, count - 1]


def explain(
    topic: str, x: Any = None, y: Any = None, precision: Precision = "double", **options: Any
) -> Explanation:
    """Explain "qr", "svd" or "givens" on the matrix `x`, or "select" on `x` and `y`.

    With no data it takes a built-in example. The options are `pivoting` for "qr", and those of
    `Selector` for "select".

    >>> print(explain("qr", [[3], [4]]).text().splitlines()[-1])
    The matrix is now R, and Q is the product of the reflectors.
    """
    if topic not in TOPICS:
        raise InputError(f"the topic must be one of {', '.join(TOPICS)}, not {quoted(topic)}")
    arithmetic = arithmetic_for(precision)
    if topic == "select":
        data = HOUSES if x is None and y is None else {"x": x, "y": y}
        blocks = _selection(Selector(**data | options, precision=precision), arithmetic)
    else:
        pivoting = bool(options.pop("pivoting", False)) if topic == "qr" else False
        if options or y is not None:
            raise InputError(f"{topic} takes no {', '.join(options) or 'y'}")
        a = working_columns(MATRICES[topic] if x is None else x, "x", arithmetic)
        blocks = {"qr": partial(_qr, pivoting=pivoting), "svd": _svd, "givens": _givens}[topic](
            a, arithmetic
        )
    title, intro, *rest = blocks
    return Explanation(
        (Heading(f"{title}, in {arithmetic.name}"), f"{intro} Changed entries are marked.", *rest)
    )


def _qr(a: Columns, arithmetic: Arithmetic, pivoting: bool) -> Iterator[Block]:
    narrator = _Narrator(arithmetic)
    yield "Householder QR"
    yield "Each reflection zeroes one column under the diagonal, and keeps every length and angle."
    yield narrator.table(a)
    triangularize(a, min(len(a), len(a[0])), arithmetic, pivoting, narrator)
    yield from narrator.steps()
    yield "The matrix is now R, and Q is the product of the reflectors."


def _svd(a: Columns, arithmetic: Arithmetic) -> Iterator[Block]:
    narrator = _Narrator(arithmetic)
    yield "One-sided Jacobi SVD"
    yield "Each rotation makes two columns orthogonal. A sweep visits every pair."
    yield narrator.table(a)
    _, sigma, _ = jacobi_svd(a, arithmetic, narrator)
    yield from narrator.steps()
    values = ", ".join(
        "..." if j is None else _number(sigma[j]) for j in _some(min(len(a), len(a[0])), _ROWS)
    )
    yield f"The lengths of the columns are the singular values: {values}. Their directions are U, and the product of the rotations is V."


def _givens(a: Columns, arithmetic: Arithmetic) -> Iterator[Block]:
    narrator, p = _Narrator(arithmetic), len(a)
    head = min(p, len(a[0]) - 1)
    r = [column[:head] + arithmetic.zeros(p - head) for column in a]
    triangularize(r, p, arithmetic)
    yield "Givens rotations"
    yield f"R starts as the factor of the first {counted(head, 'row')}. Each further row is set under it, and rotated away entry by entry."
    for i, row in enumerate(list(zip(*a))[head:]):
        arrival = narrator.table([[*column, entry] for column, entry in zip(r, row)])
        if not i:
            yield arrival
        rotate_in(r, p, list(row), arithmetic, narrator)
    yield from narrator.steps()
    yield "The last row is zero, and the rows above it are the R of the whole matrix."


def _selection(selector: Selector, arithmetic: Arithmetic) -> Iterator[Block]:
    narrator = _Narrator(arithmetic, selector._data.names)
    yield "Forward selection"
    yield (
        "Under the triangle, each free column holds what the model does not explain of its variable, and "
        "the last holds the residuals. A variable's extra sum of squares is their squared projection on it."
    )
    path = selector._run(observe=narrator)
    yield from narrator.steps()
    yield Heading("The path")
    yield from path._blocks()

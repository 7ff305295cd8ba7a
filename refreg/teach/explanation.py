"""Shows an algorithm step by step. It listens to the real algorithm, and holds no copy of one."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Precision, arithmetic_for
from refreg.arithmetic.inputs import working_columns
from refreg.display import Block, Displayed, Heading, counted, quoted, render
from refreg.errors import InputError
from refreg.floating.selection import Selector
from refreg.linalg.householder import triangularize
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.updates import rotate_in
from refreg.regression.summary import how_worked
from refreg.teach.examples import HOUSES, MATRICES
from refreg.teach.narrator import Narrator, listed

TOPICS = ("qr", "svd", "givens", "select")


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
        blocks = (
            _qr(a, arithmetic, pivoting)
            if topic == "qr"
            else (_svd if topic == "svd" else _givens)(a, arithmetic)
        )
    title, intro, *rest = blocks
    return Explanation(
        (Heading(f"{title}, in {arithmetic.name}"), f"{intro} Changed entries are marked.", *rest)
    )


def _qr(a: Columns, arithmetic: Arithmetic, pivoting: bool) -> Iterator[Block]:
    narrator = Narrator(arithmetic)
    yield "Householder QR"
    yield "Each reflection zeroes one column under the diagonal, and keeps every length and angle."
    yield narrator.table(a)
    triangularize(a, min(len(a), len(a[0])), arithmetic, pivoting, narrator)
    yield from narrator.steps()
    yield "The matrix is now R, and Q is the product of the reflectors."


def _svd(a: Columns, arithmetic: Arithmetic) -> Iterator[Block]:
    narrator = Narrator(arithmetic)
    yield "One-sided Jacobi SVD"
    yield "Each rotation makes two columns orthogonal. A sweep visits every pair."
    yield narrator.table(a)
    _, sigma, _ = jacobi_svd(a, arithmetic, narrator)
    yield from narrator.steps()
    values = listed(sigma[: len(a[0])])
    yield (
        f"The lengths of the columns are the singular values: {values}. Their directions are U, "
        "and the product of the rotations is V."
    )


def _givens(a: Columns, arithmetic: Arithmetic) -> Iterator[Block]:
    narrator, p = Narrator(arithmetic), len(a)
    head = min(p, len(a[0]) - 1)
    r = [column[:head] + arithmetic.zeros(p - head) for column in a]
    triangularize(r, p, arithmetic)
    yield "Givens rotations"
    yield (
        f"R starts as the factor of the first {counted(head, 'row')}. Each further row is set "
        "under it, and rotated away entry by entry."
    )
    for i, row in enumerate(list(zip(*a))[head:]):
        # Every arrival goes to the narrator, so that the next step's marks are measured from it.
        arrival = narrator.table([[*column, entry] for column, entry in zip(r, row)])
        if not i:
            yield arrival
        rotate_in(r, p, list(row), arithmetic, narrator)
    yield from narrator.steps()
    yield "The last row is zero, and the rows above it are the R of the whole matrix."


def _selection(selector: Selector, arithmetic: Arithmetic) -> Iterator[Block]:
    ones = ["(intercept)"] if selector._data.intercept else []
    narrator = Narrator(arithmetic, [*ones, *selector._data.names, "(y)"])
    yield "Forward selection"
    yield (
        "Under the triangle, each free column holds what the model does not explain of its "
        "variable, and "
        "the last holds the residuals. A variable's extra sum of squares is their squared "
        "projection on it."
    )
    path = selector._run(observe=narrator)
    yield from narrator.steps()
    yield Heading("The path")
    yield from path._blocks()
    if (rule := selector._search.rule).is_wide:
        how = how_worked(rule.arithmetic.precision, arithmetic)
        yield f"These data needed more digits, so the search was {how}."

"""Shows an algorithm step by step. It listens to the real algorithm, and holds no copy of one."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from refreg.arithmetic import Arithmetic, Columns, Precision, Vector, arithmetic_for
from refreg.arithmetic.inputs import working_columns
from refreg.display import Block, Displayed, Heading, counted, quoted, render
from refreg.errors import InputError, NumericalError
from refreg.floating.factors import weighted_columns
from refreg.floating.selection import Selector
from refreg.linalg.householder import triangularize
from refreg.linalg.jacobi import jacobi_svd
from refreg.linalg.updates import rotate_in, rotate_out
from refreg.regression.data import read_data
from refreg.regression.summary import how_worked
from refreg.solvers.classic import by_householder, gram_schmidt, normal_equations
from refreg.teach.examples import HOUSES, LINE, MATRICES
from refreg.teach.narrator import Narrator, brief, listed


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
    """Explain a topic of `TOPICS` on the matrix `x` or, for a regression, on `x` and `y`.

    With no data it takes a built-in example. The options are `pivoting` for "qr", `modified` for
    "gram-schmidt", `intercept`, `weights` and `names` for "fit" and "normal", and those of
    `Selector` for "select".

    >>> print(explain("qr", [[3], [4]]).text().splitlines()[-1])
    The matrix is now R, and Q is the product of the reflectors.
    """
    return Explanation(tuple(narrated(topic, Narrator(arithmetic_for(precision)), x, y, options)))


def narrated(
    topic: str, narrator: Narrator, x: Any, y: Any, options: dict[str, Any]
) -> list[Block]:
    if topic not in TOPICS:
        raise InputError(f"the topic must be one of {', '.join(TOPICS)}, not {quoted(topic)}")
    arithmetic, unknown = narrator.arithmetic, options.keys() - _OPTIONS.get(topic, ())
    if topic != "select" and (unknown or (y is not None and topic not in REGRESSIONS)):
        raise InputError(f"{topic} takes no {', '.join(sorted(unknown)) or 'y'}")
    if topic in REGRESSIONS:
        example = HOUSES if topic == "select" else LINE
        data = (example if x is None and y is None else {"x": x, "y": y}) | options
        blocks = _ON_DATA[topic](narrator, data)
    else:
        a = working_columns(MATRICES[topic] if x is None else x, "x", arithmetic)
        _refuse_overflow(a, arithmetic)
        blocks = _ON_A_MATRIX[topic](narrator, a, **options)
    title, intro, *rest = blocks
    return [
        Heading(f"{title}, in {arithmetic.name}"),
        f"{intro} Changed entries are marked.",
        *rest,
    ]


def _refuse_overflow(vectors: Columns, arithmetic: Arithmetic, what: str = "a column") -> None:
    """The methods are shown as in a textbook, with none of the scaling that guards a real fit."""
    if not all(arithmetic.is_finite(arithmetic.norm(vector)) for vector in vectors):
        raise InputError(
            f"the length of {what} overflows in {arithmetic.name}: scale the numbers down"
        )


def _qr(narrator: Narrator, a: Columns, pivoting: bool = False) -> Iterator[Block]:
    yield "Householder QR"
    yield "Each reflection zeroes one column under the diagonal, and keeps every length and angle."
    yield narrator.table(a)
    triangularize(a, min(len(a), len(a[0])), narrator.arithmetic, pivoting, narrator)
    yield from narrator.steps()
    yield "The matrix is now R, and Q is the product of the reflectors."


def _gram_schmidt(narrator: Narrator, a: Columns, modified: bool = False) -> Iterator[Block]:
    yield "Modified Gram-Schmidt" if modified else "Classical Gram-Schmidt"
    measured = "what is left of the column so far" if modified else "the column as it was given"
    yield f"Each column loses its parts along the earlier ones, which are measured on {measured}."
    yield narrator.table(a)
    yield from _until_it_breaks(
        narrator,
        lambda: gram_schmidt(a, modified, narrator.arithmetic, narrator),
        lambda _: "The matrix is now Q, and the parts and the lengths are the columns of R.",
    )


def _until_it_breaks(
    narrator: Narrator, run: Callable[[], Any], ending: Callable[[Any], str]
) -> Iterator[Block]:
    """A breakdown is part of the lesson, and so is no error."""
    try:
        last = ending(run())
    except NumericalError as error:
        last = f"The method breaks down here: {error}."
    yield from narrator.steps()
    yield last


def _svd(narrator: Narrator, a: Columns) -> Iterator[Block]:
    yield "One-sided Jacobi SVD"
    yield "Each rotation makes two columns orthogonal. A sweep visits every pair."
    yield narrator.table(a)
    # The rotations may gather all of it into one column.
    whole = [entry for column in a for entry in column]
    _refuse_overflow([whole], narrator.arithmetic, "all the columns together")
    _, sigma, _ = jacobi_svd(a, narrator.arithmetic, narrator)
    yield from narrator.steps()
    values = listed(sigma[: len(a[0])])
    yield (
        f"The lengths of the columns are the singular values: {values}. Their directions are U, "
        "and the product of the rotations is V."
    )


def _triangle(a: Columns, rows: int, arithmetic: Arithmetic) -> Columns:
    """The square R of the first rows."""
    p = len(a)
    r = [column[:rows] + arithmetic.zeros(max(p - rows, 0)) for column in a]
    triangularize(r, p, arithmetic)
    return [column[:p] for column in r]


def _givens(narrator: Narrator, a: Columns) -> Iterator[Block]:
    head = min(len(a), len(a[0]) - 1)
    r = _triangle(a, head, narrator.arithmetic)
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
        narrator.new_row = list(row)
        rotate_in(r, len(a), list(row), narrator.arithmetic, narrator)
    yield from narrator.steps()
    yield "The last row is zero, and the rows above it are the R of the whole matrix."


def _downdate(narrator: Narrator, a: Columns) -> Iterator[Block]:
    r, row = _triangle(a, len(a[0]), narrator.arithmetic), [column[-1] for column in a]
    yield "Removing a row"
    yield f"R is the factor of the whole matrix. The last row, ({listed(row)}), is to leave it."
    yield narrator.table(r)
    has_left = rotate_out(r, len(a), row, narrator.arithmetic, narrator)
    yield from narrator.steps()
    if has_left:
        yield "The spare row is the one that left, and the rows above it are the R of the others."
        slack, _ = has_left
        if slack * slack < narrator.arithmetic.unit_roundoff:
            yield f"But 1 - h is only {brief(slack)}, so this R may be little but rounding error."
    else:
        yield "Its leverage is not below 1: as far as R can tell, the other rows lack full rank."


def _solved(
    narrator: Narrator, given: dict[str, Any], method: Callable[..., Vector]
) -> Iterator[Block]:
    arithmetic = narrator.arithmetic
    data = read_data(**given).rounded(arithmetic)
    if not data.terms:
        raise InputError("the model has no term")
    columns, exponents = weighted_columns(data, arithmetic)
    *a, b = [arithmetic.shift(column, e) for column, e in zip(columns, exponents)]
    _refuse_overflow([*a, b], arithmetic)
    narrator.names = [*data.terms, "(y)"]
    yield narrator.table([*a, b])
    yield from _until_it_breaks(
        narrator,
        lambda: method(a, b, arithmetic, narrator),
        lambda beta: f"The last column holds the coefficients: {listed(beta)}.",
    )


def _fit(narrator: Narrator, given: dict[str, Any]) -> Iterator[Block]:
    yield "Least squares by Householder QR"
    yield "The reflections that make A a triangle are applied to y as well. They change no length."
    yield from _solved(narrator, given, by_householder)


def _normal(narrator: Narrator, given: dict[str, Any]) -> Iterator[Block]:
    yield "The normal equations"
    yield "The coefficients b solve A'Ab = A'y, by way of the Cholesky factor R of A'A."
    yield from _solved(narrator, given, normal_equations)


def _selection(narrator: Narrator, given: dict[str, Any]) -> Iterator[Block]:
    selector = Selector(**given, precision=narrator.arithmetic.precision)
    ones = ["(intercept)"] if selector._data.intercept else []
    narrator.names = [*ones, *selector._data.names, "(y)"]
    yield "Forward selection"
    yield (
        "Under the triangle, each free column holds what the model does not explain of its "
        "variable, and the last holds the residuals. A variable's extra sum of squares is their "
        "squared projection on it."
    )
    path = selector._run(observe=narrator)
    yield from narrator.steps()
    yield Heading("The path")
    yield from path._blocks()
    if (rule := selector._search.rule).is_wide:
        how = how_worked(rule.arithmetic.precision, narrator.arithmetic)
        yield f"These data needed more digits, so the search was {how}."


_ON_A_MATRIX: dict[str, Callable[..., Iterator[Block]]] = {
    "qr": _qr,
    "gram-schmidt": _gram_schmidt,
    "svd": _svd,
    "givens": _givens,
    "downdate": _downdate,
}
_ON_DATA = {"fit": _fit, "normal": _normal, "select": _selection}
_OF_DATA = "intercept", "weights", "names"
_OPTIONS = {"qr": ["pivoting"], "gram-schmidt": ["modified"], "fit": _OF_DATA, "normal": _OF_DATA}
REGRESSIONS = tuple(_ON_DATA)
TOPICS = (*_ON_A_MATRIX, *REGRESSIONS)

"""The exact fit."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from refreg.arithmetic import read_digits
from refreg.arithmetic.decimals import Rational
from refreg.rational.crossproducts import CHUNK_ROWS, CrossProducts
from refreg.rational.normal import ExactSolution
from refreg.regression.data import Data, Observation, check_observations, read_chunks
from refreg.regression.results import Fit, Origin, make_fit


def exact(
    x: Any,
    y: Any,
    intercept: bool = True,
    weights: Any = None,
    names: Sequence[str] | None = None,
    digits: int = 40,
    keep_rows: bool = True,
) -> Fit:
    """The true least-squares fit, in Fractions: exact where rational, else rounded to `digits`.

    The arguments may be iterators. With `keep_rows=False` memory does not grow with the rows, and
    the fit has no residuals or leverages.

    >>> exact([[0], [1], [2], [3]], [1, 3, 5, 8]).coefficients
    (Fraction(4, 5), Fraction(23, 10))
    """
    digits = read_digits(digits, "digits")
    return exact_fit(read_chunks(x, y, intercept, weights, names, CHUNK_ROWS), digits, keep_rows)


@dataclass(frozen=True)
class _Chain:
    chunks: list[Data]

    def __iter__(self) -> Iterator[Observation]:
        return chain.from_iterable(self.chunks)


def exact_fit(chunks: Iterable[Data], digits: int, keep_rows: bool = True) -> Fit:
    kept: list[Data] = []
    products = None
    for chunk in chunks:
        columns = [[1] * len(chunk.y)] * chunk.intercept + [*chunk.columns, chunk.y]
        if products is None:
            products = CrossProducts(len(columns))
        products.add(columns, chunk.weights)
        if keep_rows:
            kept.append(chunk)
    assert products is not None
    check_observations(products.rows, products.observations)
    solution = ExactSolution(products)
    origin = Origin(
        solution, solution.shortest, Rational(digits), _Chain(kept) if keep_rows else None
    )
    return make_fit(chunk.terms, chunk.intercept, origin)

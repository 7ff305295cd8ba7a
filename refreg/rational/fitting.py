"""The true fit: exact, or certified to a count of digits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

from refreg.arithmetic import read_digits
from refreg.rational.crossproducts import CHUNK_ROWS, check_first_rows
from refreg.rational.partitions import is_partitioned, partition_sums
from refreg.rational.sums import fit_sums, sums_of
from refreg.regression.data import Data, Observation, read_chunks
from refreg.regression.results import Fit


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
    the fit has no residuals or leverages. Nor has that of a Dask DataFrame or Array.

    >>> exact([[0], [1], [2], [3]], [1, 3, 5, 8]).coefficients
    (Fraction(4, 5), Fraction(23, 10))
    """
    if is_partitioned(x):
        return partition_sums(x, y, intercept, weights, names).fit(digits)
    chunks = read_chunks(x, y, intercept, weights, names, CHUNK_ROWS)
    return true_fit(chunks, read_digits(digits, "digits"), keep_rows, "exact")


def certified(
    x: Any,
    y: Any,
    intercept: bool = True,
    weights: Any = None,
    names: Sequence[str] | None = None,
    digits: int = 40,
) -> Fit:
    """The true fit with each result correctly rounded to `digits`, at a cost of the columns cubed.

    >>> float(certified([[0], [1], [2], [3]], [1, 3, 5, 9], digits=3).standard_errors[1])
    0.346
    """
    chunks = read_chunks(x, y, intercept, weights, names, CHUNK_ROWS)
    return true_fit(chunks, read_digits(digits, "digits"), route="certified")


@dataclass(frozen=True)
class _Chain:
    chunks: list[Data]

    def __iter__(self) -> Iterator[Observation]:
        return chain.from_iterable(self.chunks)


def true_fit(
    chunks: Iterable[Data], digits: int, keep_rows: bool = True, route: str = "faster"
) -> Fit:
    kept: list[Data] = []

    def passing() -> Iterator[Data]:
        for k, chunk in enumerate(chunks):
            if not k and route == "exact":
                check_first_rows(chunk.columns, len(chunk.y))
            if keep_rows:
                kept.append(chunk)
            yield chunk

    sums = sums_of(passing())
    return fit_sums(sums, digits, _Chain(kept) if keep_rows else None, route)


def faster_fit(x: Any, y: Any, intercept: bool, weights: Any, digits: int) -> Fit:
    return true_fit(read_chunks(x, y, intercept, weights, None, CHUNK_ROWS), digits)

"""The exact sums of some rows. They add without rounding, however the rows were split."""

from collections.abc import Iterable, Sequence
from typing import Any

from refreg.arithmetic import read_digits
from refreg.arithmetic.decimals import Rational
from refreg.display import counted, quoted
from refreg.errors import InputError
from refreg.pickles import Migrated
from refreg.rational.certified import certified_fit, check_size, is_faster
from refreg.rational.crossproducts import CHUNK_ROWS, CrossProducts
from refreg.rational.normal import IntegerSolution
from refreg.regression.data import Data, Observation, check_observations, read_chunks
from refreg.regression.results import Fit, Workings, make_fit


class Sums(Migrated):
    """All that a fit needs of its rows, as an immutable value. `a + b` merges two.

    >>> (Sums([0, 1], [1, 3]) + Sums([2, 3], [5, 8])).fit().coefficients
    (Fraction(4, 5), Fraction(23, 10))
    """

    _terms: tuple[str, ...]
    _intercept: bool
    _products: CrossProducts

    def __init__(
        self,
        x: Any,
        y: Any,
        intercept: bool = True,
        weights: Any = None,
        names: Sequence[str] | None = None,
    ) -> None:
        vars(self).update(vars(sums_of(read_chunks(x, y, intercept, weights, names, CHUNK_ROWS))))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Sums are immutable")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("Sums are immutable")

    @property
    def names(self) -> tuple[str, ...]:
        """Of the terms, as in a `Fit`."""
        return self._terms

    @property
    def intercept(self) -> bool:
        return self._intercept

    @property
    def rows(self) -> int:
        return self._products.rows

    def __repr__(self) -> str:
        return f"<Sums: {counted(self.rows, 'row')}, {counted(len(self._terms), 'term')}>"

    def _key(self) -> tuple[Any, ...]:
        products, size = self._products, len(self._terms) + 1
        entries = tuple(products[i, j] for i in range(size) for j in range(i + 1))
        return self._terms, self._intercept, products.rows, products.observations, entries

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sums) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __add__(self, other: "Sums") -> "Sums":
        if not isinstance(other, Sums):
            return NotImplemented
        if (self._terms, self._intercept) != (other._terms, other._intercept):
            if self._is_blank or other._is_blank:
                return other if self._is_blank else self
            raise InputError(
                "these sums are of different models: "
                f"one has the terms {quoted(self._terms, 200)}, "
                f"the other {quoted(other._terms, 200)}"
            )
        products = CrossProducts(len(self._terms) + 1)
        products.merge(self._products)
        products.merge(other._products)
        return made_of(self._terms, self._intercept, products)

    def __radd__(self, other: int) -> "Sums":
        """So that `sum` works, which starts from 0."""
        return self if other == 0 else NotImplemented

    @property
    def _is_blank(self) -> bool:
        """No rows, and so no sign of how many columns there would be."""
        return not self.rows and len(self._terms) == self._intercept

    def fit(self, digits: int = 40) -> Fit:
        """As `exact` gives it, without the results that go by row."""
        return fit_sums(self, read_digits(digits, "digits"), route="exact")


def made_of(terms: Sequence[str], intercept: bool, products: CrossProducts) -> Sums:
    sums = object.__new__(Sums)
    vars(sums).update(_terms=tuple(terms), _intercept=intercept, _products=products)
    return sums


def sums_of(chunks: Iterable[Data]) -> Sums:
    products = None
    for chunk in chunks:
        ones = [[1] * len(chunk.y)] if chunk.intercept else []
        products = products or CrossProducts(len(chunk.terms) + 1)
        # What could never be solved is refused before its sums are paid for.
        rows = products.rows + len(chunk.y)
        check_size(len(chunk.terms), rows if len(chunk.y) < CHUNK_ROWS else len(chunk.terms))
        products.add([*ones, *chunk.columns, chunk.y], chunk.weights)
    assert products is not None
    return made_of(chunk.terms, chunk.intercept, products)


def with_terms(sums: Sums, kept: Sequence[int]) -> Sums:
    """Those of a smaller model."""
    products = sums._products.part([*kept, len(sums.names)])
    return made_of([sums.names[j] for j in kept], sums.intercept and 0 in kept, products)


def fit_sums(
    sums: Sums, digits: int, rows: Iterable[Observation] | None = None, route: str = "faster"
) -> Fit:
    """`route` is "exact", "certified" or "faster". They all give the same digits."""
    check_observations(sums.rows, sums._products.observations)
    products = sums._products.part(range(len(sums.names) + 1))
    products.reduce()
    variables = sums.names[sums.intercept :]
    if route == "certified" or (route == "faster" and is_faster(products, digits)):
        return certified_fit(products, variables, sums.intercept, rows, digits)
    solution = IntegerSolution(products)
    workings = Workings(solution, solution.shortest, Rational(digits), rows, "exact")
    return make_fit(variables, sums.intercept, workings)

"""A fit whose every digit is proven, at a cost of the columns cubed.

Each result is first worked out on intervals. If a digit or a sign is still in doubt, the precision
is doubled, and in the end exact elimination settles it, as it must for a true zero or a tie.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property, partial, wraps
from typing import Any, TypeVar

from refreg import limits
from refreg.arithmetic.decimals import Rational
from refreg.errors import LimitError
from refreg.rational.crossproducts import CrossProducts
from refreg.rational.elimination import exact_work
from refreg.rational.intervals import InDoubt, Proven
from refreg.rational.normal import IntegerSolution
from refreg.rational.systems import FixedPointSystem
from refreg.regression.data import Observation
from refreg.regression.results import Fit, Origin, make_fit

T = TypeVar("T")

# For the condition number and the sums; less will do for a first look at small integers.
_SPARE_BITS = 96
_SMALL_INTEGER_BITS = 20
_FIRST_LOOK_BITS = 150
_INSTANT_WORK = 2 * 10**10  # exact elimination takes about a hundredth of a second


def certified_work(columns: int, rank_bound: int, bits: int) -> int:
    """A unit of this takes a third of one of `exact_work`. The 250 is Python's overhead."""
    return 3 * columns * min(columns, rank_bound) ** 2 * (bits + 250) ** 2


def first_bits(digits: int) -> int:
    return digits * 10 // 3 + _SPARE_BITS


def check_size(columns: int, rank_bound: int) -> None:
    if certified_work(columns, rank_bound, _FIRST_LOOK_BITS) > limits.CERTIFIED_WORK:
        raise LimitError(
            f"{columns:,} columns are past the limit of about {limits.CERTIFIED_COLUMNS:,} for a "
            "true fit: use fewer variables, or merge levels of a factor"
        )


def _diagonal(products: CrossProducts) -> list[int]:
    return [row[j] for j, row in enumerate(products.matrix[:-1])]


def is_faster(products: CrossProducts, digits: int) -> bool:
    """Than exact elimination."""
    diagonal, rows = _diagonal(products), products.observations
    work = exact_work(diagonal, rows)
    return work > _INSTANT_WORK and 6 * work > certified_work(
        len(diagonal), rows, _tries(products, digits)[0]
    )


def _tries(products: CrossProducts, digits: int) -> list[int]:
    """The precisions to try before exact elimination, which beyond them is no dearer."""
    diagonal, rows = _diagonal(products), products.observations
    most = min(3 * exact_work(diagonal, rows), limits.CERTIFIED_WORK)
    bits = first_bits(digits)
    tries = [bits]
    while certified_work(len(diagonal), rows, bits := 2 * bits) < most:
        tries.append(bits)
    if max(diagonal, default=0).bit_length() <= _SMALL_INTEGER_BITS < len(diagonal):
        tries.insert(0, _FIRST_LOOK_BITS)  # the answers may be short ratios, and so exact
    return tries


class _Attempts:
    """Fits of rising precision, each made when the one before it is in doubt."""

    def __init__(
        self,
        products: CrossProducts,
        terms: Sequence[str],
        intercept: bool,
        rows: Iterable[Observation] | None,
        digits: int,
    ) -> None:
        self._parts = products, terms, intercept, rows, digits
        self._precisions = _tries(products, digits)
        self._fit: Fit | None = None

    def _next_fit(self) -> Fit:
        products, terms, intercept, rows, digits = self._parts
        if self._precisions:
            solution = IntegerSolution(
                products, partial(FixedPointSystem, bits=self._precisions.pop(0))
            )
        else:
            solution = IntegerSolution(products)
        return make_fit(terms, intercept, Origin(solution, solution.shortest, Proven(digits), rows))

    def proven(self, ask: Callable[[Fit], T]) -> T:
        while True:
            try:
                self._fit = self._fit or self._next_fit()
                return ask(self._fit)
            except InDoubt:
                self._fit = None

    def exactly(self) -> Fit:
        self._precisions, self._fit = [], None
        return self.proven(lambda fit: fit)


class CertifiedFit(Fit):
    """Every public result of a `Fit` is put to the attempts, below."""

    _attempts: _Attempts

    def constrain(self, constraints: Any) -> Fit:
        return self._attempts.exactly().constrain(constraints)


def _delegate(name: str, member: Any) -> Any:
    if not callable(member):
        result = cached_property(lambda self: self._attempts.proven(lambda fit: getattr(fit, name)))
        result.__set_name__(CertifiedFit, name)
        return result

    @wraps(member)
    def method(self: CertifiedFit, *given: Any, **named: Any) -> Any:
        def kept(value: Any) -> Any:  # a second attempt must find it whole
            return list(value) if isinstance(value, Iterator) else value

        arguments, keywords = list(map(kept, given)), {k: kept(v) for k, v in named.items()}
        return self._attempts.proven(lambda fit: member(fit, *arguments, **keywords))

    return method


for _name, _member in vars(Fit).items():
    if not _name.startswith("_") and _name not in vars(CertifiedFit):
        setattr(CertifiedFit, _name, _delegate(_name, _member))


def certified_fit(
    products: CrossProducts,
    terms: Sequence[str],
    intercept: bool,
    rows: Iterable[Observation] | None,
    digits: int,
) -> Fit:
    check_size(len(terms), products.observations)
    attempts = _Attempts(products, terms, intercept, rows, digits)
    first = attempts.proven(lambda fit: fit)
    assert isinstance(first._solution, IntegerSolution)
    centre = first._solution.at_centre()
    fields = {name: getattr(first, name) for name in ("coefficients", "rss", "df", "rank")}
    result = CertifiedFit(
        names=first.names,
        observations=first.observations,
        intercept=intercept,
        origin=Origin(centre, centre.shortest, Rational(digits), rows),
        **fields,
    )
    object.__setattr__(result, "_attempts", attempts)
    return result

"""The numerical core of selection: a QR factorization with QᵀX of the free variables carried along.

The columns are the terms of the model, then the free variables, then y. Under the triangle, a free
column holds the part of its variable that the model does not explain, and y's holds the residuals.
"""

from dataclasses import dataclass, field
from fractions import Fraction

from refreg.arithmetic import Arithmetic, Columns, Number
from refreg.display import quoted
from refreg.errors import InputError
from refreg.floating.estimator import Conditioning, TriangularEstimator
from refreg.floating.factors import Factors, weighted_columns
from refreg.floating.rank import Dependence
from refreg.floating.rule import Rule
from refreg.floating.solution import residual_squares
from refreg.linalg.householder import Reflector, reflect
from refreg.linalg.updates import combination_size, retire_column
from refreg.regression.data import Data
from refreg.regression.solution import HALF


class DependentError(InputError):
    """The forced variables are not of full rank."""


@dataclass(frozen=True)
class Candidate:
    """The root of its extra sum of squares is the `gain`, in the stored units of y."""

    position: int
    extra_squares: Fraction
    gain: Number
    error_size: Number  # the gain may be off by a few roundings of this


@dataclass
class Search:
    dependence: Dependence
    columns: Columns
    exponents: list[int]
    terms: list[int]  # for each column, its position in [1 X y]
    size: int = 0  # the number of terms in the model
    reflectors: list[Reflector] = field(default_factory=list)  # of the entries so far

    @classmethod
    def start(cls, data: Data, forced: list[int], free: list[int], rule: Rule) -> "Search":
        """With the intercept and the forced variables in the model."""
        columns, exponents = weighted_columns(data.with_columns(forced + free), rule.arithmetic)
        terms = terms_of(data, forced + free)
        search = cls(Dependence(rule, lambda: data), columns, exponents, terms)
        for k in range(data.intercept + len(forced)):
            if search.is_dependent(k):
                raise DependentError(
                    f"the forced variable {quoted(data.terms[terms[k]])} is a linear "
                    "combination of the terms before it"
                )
            search.enter(k)
        return search

    @property
    def rule(self) -> Rule:
        return self.dependence.rule

    @property
    def arithmetic(self) -> Arithmetic:
        return self.rule.arithmetic

    @property
    def df(self) -> int:
        return len(self.columns[-1]) - self.size

    @property
    def free(self) -> range:
        return range(self.size, len(self.terms) - 1)

    def _part(self, last: int) -> tuple[Factors, list[int]]:
        """The factors of the model with this column as the response, and their terms."""
        places = [*range(self.size), last]
        columns, exponents = [self.columns[j] for j in places], [self.exponents[j] for j in places]
        made = Factors.of(columns, exponents, len(columns[-1]), self.arithmetic)
        return made, [self.terms[j] for j in places]

    def factors(self) -> Factors:
        return self._part(-1)[0]

    def is_dependent(self, position: int) -> bool:
        """Whether the model explains all of this column, but for the rounding of the data."""
        return self.dependence.relation(*self._part(position)) is not None

    def rss(self) -> Fraction:
        """It is 0 for a perfect fit."""
        factors, terms = self._part(-1)
        return residual_squares(factors, self.dependence, terms)[0]

    def candidates(self) -> list[Candidate]:
        """The free variables that do not depend on the model."""
        arithmetic, k, found = self.arithmetic, self.size, []
        model, residuals = self.columns[:k], self.columns[-1][k:]
        rho, y_size = (
            arithmetic.norm(residuals),
            combination_size(model, self.columns[-1], arithmetic),
        )
        for j in self.free:
            size = combination_size(model, self.columns[j], arithmetic)
            new_part, exponent = arithmetic.normalize(self.columns[j][k:])
            scaled_length = arithmetic.norm(new_part)
            length = arithmetic.ldexp(scaled_length, exponent)
            if not length > self.rule.cut_off(k + 1) * size and self.is_dependent(j):
                continue
            self.rule.check_magnification(size / length)
            # Rounding moves the residuals, and turns the new direction on which they are projected.
            gain = abs(arithmetic.dot(new_part, residuals)) / scaled_length
            error_size = y_size + rho * (size / length)
            gain = gain if gain > 2 * arithmetic.unit_roundoff * error_size else arithmetic.zero
            extra_squares = arithmetic.exact(gain, self.exponents[-1]) ** 2
            found.append(Candidate(j, extra_squares, gain, error_size))
        return found

    def best(self, candidates: list[Candidate]) -> Candidate:
        """The largest drop in rss. Of those that equal it within rounding, the earliest in x."""
        top = max(candidates, key=lambda candidate: candidate.gain)
        if self.rule.checked(top.gain, top.error_size, HALF):
            candidates = [c for c in candidates if c is top or self._is_tie(top, c)]
        return min(candidates, key=lambda candidate: self.terms[candidate.position])

    def _is_tie(self, top: Candidate, other: Candidate) -> bool:
        """Exactly, or because they bring the same direction but for rounding, as x and 0.1·x do."""
        error_size = top.error_size + other.error_size
        gap = self.rule.checked(top.gain - other.gain, error_size, HALF)
        if not gap or gap > self.rule.cut_off(self.size + 2) * error_size:
            return not gap
        return self._trial(top.position, other.position).is_dependent(self.size + 1)

    def rss_with(self, position: int) -> Fraction:
        """The rss if this variable entered, from the new residuals, since rss - drop can cancel."""
        return self._trial(position).rss()

    def _trial(self, entering: int, *others: int) -> "Search":
        """A copy in which this variable has entered, and only those others are free."""
        places = [*range(self.size), entering, *others, -1]
        trial = Search(
            self.dependence,
            [list(self.columns[j]) for j in places],
            [self.exponents[j] for j in places],
            [self.terms[j] for j in places],
            self.size,
        )
        trial.enter(self.size)
        return trial

    def enter(self, position: int) -> None:
        """The variable swaps places with the first free one, and one reflection takes it in."""
        k = self.size
        for items in self.columns, self.exponents, self.terms:
            _swap(items, k, position)
        self.size += 1
        self.reflectors.append(reflect(self.columns, k, self.arithmetic))

    def removal_costs(self) -> list[Fraction]:
        """The rise in rss if each term alone left: βⱼ²/Cⱼⱼ."""
        factors = self.factors()
        estimator = TriangularEstimator(
            factors, Conditioning(factors.r, self.arithmetic), self.rule
        )
        return [x**2 / c for x, c in zip(estimator.coefficients(), estimator.variances())]

    def remove(self, position: int) -> None:
        """Rotations move the term to the end of the triangle, where it becomes a free variable."""
        retire_column(self.columns, self.size, position, self.arithmetic)
        self.size -= 1
        for items in self.exponents, self.terms:
            items.insert(self.size, items.pop(position))


def terms_of(data: Data, variables: list[int]) -> list[int]:
    """The positions in [1 X y] of the intercept, of these columns of x, and of y."""
    ones = [0] if data.intercept else []
    return [*ones, *(len(ones) + j for j in variables), len(data.terms)]


def _swap(items: list[Number], i: int, j: int) -> None:
    items[i], items[j] = items[j], items[i]

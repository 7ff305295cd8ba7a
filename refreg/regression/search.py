"""The numerical core of selection: a QR factorization with QᵀX of the free variables carried along.

The columns are the terms of the model, then the free variables, then y. Under the triangle, a free
column holds the part of its variable that the model does not explain, and y's holds the residuals.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial

from refreg.arithmetic import Arithmetic, Columns, Number
from refreg.display import quoted
from refreg.errors import InputError
from refreg.linalg.householder import Reflector, reflect
from refreg.linalg.updates import combination_size, is_dependent, retire_column
from refreg.regression.data import Data
from refreg.regression.factors import Factors, weighted_columns
from refreg.regression.floating import TriangularEstimator


class DependentError(InputError):
    """The forced variables are not of full rank."""


@dataclass(frozen=True)
class Candidate:
    position: int
    extra_squares: Fraction
    reach: Number  # the root of the extra sum of squares, in the stored units of y
    doubt: Number  # how much of the reach may be rounding error


@dataclass
class Search:
    arithmetic: Arithmetic
    columns: Columns
    exponents: list[int]
    variables: list[int]  # for each column but y's, its position in x; the intercept's is -1
    observations: int
    size: int = 0  # the number of terms in the model
    reflectors: list[Reflector] = field(default_factory=list)  # of the entries so far

    @classmethod
    def start(
        cls, data: Data, forced: list[int], free: list[int], arithmetic: Arithmetic
    ) -> "Search":
        """With the intercept and the forced variables in the model."""
        columns, exponents = weighted_columns(data.with_columns(forced + free), arithmetic)
        variables = [-1] * data.intercept + forced + free
        search = cls(arithmetic, columns, exponents, variables, len(columns[0]))
        for k in range(data.intercept + len(forced)):
            if variables[k] >= 0 and search.is_dependent(k):
                raise DependentError(
                    f"the forced variable {quoted(data.names[variables[k]])} is a linear "
                    "combination of the terms before it"
                )
            search.enter(k)
        return search

    @property
    def df(self) -> int:
        return self.observations - self.size

    @property
    def free(self) -> range:
        return range(self.size, len(self.variables))

    def factors(self) -> Factors:
        columns = [*self.columns[: self.size], list(self.columns[-1])]
        exponents = [*self.exponents[: self.size], self.exponents[-1]]
        return Factors.of(columns, exponents, self.observations, self.arithmetic)

    def is_dependent(self, position: int) -> bool:
        """Whether the model explains all of this column. For y's, that is a perfect fit."""
        return is_dependent(self.columns[: self.size], self.columns[position], self.arithmetic)

    def candidates(self) -> list[Candidate]:
        """The free variables that do not depend on the model."""
        arithmetic, k, u = self.arithmetic, self.size, self.arithmetic.unit_roundoff
        size_of = partial(combination_size, self.columns[:k], arithmetic=arithmetic)
        residuals, y_size = self.columns[-1][k:], size_of(self.columns[-1])
        rho, found = arithmetic.norm(residuals), []
        for j in self.free:
            if self.is_dependent(j):
                continue
            new_part, exponent = arithmetic.normalize(self.columns[j][k:])
            length = arithmetic.norm(new_part)
            reach = abs(arithmetic.dot(new_part, residuals)) / length
            # The cap stops a nearly dependent column from claiming a tie with a clear winner.
            angle = min(
                u * size_of(self.columns[j]) / arithmetic.ldexp(length, exponent),
                arithmetic.sqrt(u),
            )
            doubt = 2 * (u * y_size + angle * rho)
            reach = reach if reach > doubt else arithmetic.zero
            found.append(
                Candidate(j, arithmetic.exact(reach, self.exponents[-1]) ** 2, reach, doubt)
            )
        return found

    def best(self, candidates: list[Candidate]) -> Candidate:
        """The largest drop in rss. Of those that equal it within rounding, the earliest in x."""
        top = max(candidates, key=lambda candidate: candidate.reach)
        tied = [c for c in candidates if top.reach - c.reach <= top.doubt + c.doubt]
        return min(tied, key=lambda candidate: self.variables[candidate.position])

    def rss_with(self, position: int) -> Fraction:
        """The rss if this variable entered, from the new residuals, since rss - drop can cancel."""
        pair = [list(self.columns[j][self.size :]) for j in (position, -1)]
        reflect(pair, 0, self.arithmetic)
        return self.arithmetic.scaled_dot(pair[1][1:], pair[1][1:], 2 * self.exponents[-1])

    def enter(self, position: int) -> None:
        """The variable swaps places with the first free one, and one reflection takes it in."""
        k = self.size
        for items in self.columns, self.exponents, self.variables:
            _swap(items, k, position)
        self.size += 1
        self.reflectors.append(reflect(self.columns, k, self.arithmetic))

    def removal_costs(self) -> list[Fraction]:
        """The rise in rss if each term alone left: βⱼ²/Cⱼⱼ."""
        estimator = TriangularEstimator(self.factors())
        units = (self.arithmetic.unit_vector(self.size, j) for j in range(self.size))
        return [estimator.estimate(f) ** 2 / estimator.variance(f) for f in units]

    def remove(self, position: int) -> None:
        """Rotations move the term to the end of the triangle, where it becomes a free variable."""
        retire_column(self.columns, self.size, position, self.arithmetic)
        self.size -= 1
        for items in self.exponents, self.variables:
            items.insert(self.size, items.pop(position))


def _swap(items: list[Number], i: int, j: int) -> None:
    items[i], items[j] = items[j], items[i]
